//! Tables as aligned text.

use std::fmt::{self, Formatter};

use unicode_width::UnicodeWidthStr;

use super::cell::Cell;
use super::table::Table;
use crate::text::{printable, shorten};

const WIDTH: usize = 100;
/// Two columns of this width and their gap fit on a line.
const WIDEST_CELL: usize = 40;
const GAP: usize = 2;

struct Column {
    /// The header, its rule and the cells.
    lines: Vec<String>,
    width: usize,
    is_numeric: bool,
}

impl Column {
    /// With `room`, text is left whole, to be wrapped at that width.
    fn new(table: &Table, column: usize, room: Option<usize>) -> Self {
        let cells = || table.rows.iter().map(|row| row.get(column).unwrap_or(&Cell::Empty));
        let show = |cell: &Cell| match cell {
            Cell::Text(text) if room.is_some() => printable(text).into_owned(),
            _ => shorten(&cell.show(table.formats[column]), WIDEST_CELL),
        };
        let mut lines = vec![shorten(&table.headers[column], WIDEST_CELL), String::new()];
        lines.extend(cells().map(show));
        let width =
            lines.iter().map(|line| line.width()).max().unwrap_or(0).min(room.unwrap_or(WIDTH));
        lines[1] = "-".repeat(width);
        let is_numeric = cells().any(|cell| !matches!(cell, Cell::Text(_) | Cell::Empty));
        Self { lines, width, is_numeric }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_table(self, f)
    }
}

fn write_table(table: &Table, f: &mut Formatter<'_>) -> fmt::Result {
    for line in table.title.iter().flat_map(|title| wrap(&printable(title), WIDTH)) {
        writeln!(f, "{line}")?;
    }
    let mut columns: Vec<Column> =
        (0..table.headers.len()).map(|column| Column::new(table, column, None)).collect();
    // The last column may take the rest of the line, and wraps where it would be cut short.
    if let [before @ .., last] = &mut columns[..] {
        let room = WIDTH.saturating_sub(before.iter().map(|column| column.width + GAP).sum());
        if room >= WIDEST_CELL {
            *last = Column::new(table, before.len(), Some(room));
        }
    }
    let Some((first, mut rest)) = columns.split_first() else { return Ok(()) };
    // Without headers, their line and the rule below it are left out.
    let skipped = if table.headers.iter().all(String::is_empty) { 2 } else { 0 };
    // Each block repeats the first column, and holds as many others as fit, but at least one.
    loop {
        let mut used = first.width;
        let fits = |column: &&Column| {
            used += GAP + column.width;
            used <= WIDTH
        };
        let fitting = rest.iter().take_while(fits).count();
        let (block, later) = rest.split_at(fitting.max(1).min(rest.len()));
        for line in skipped..first.lines.len() {
            write_line(f, std::iter::once(first).chain(block), line)?;
        }
        if later.is_empty() {
            return Ok(());
        }
        writeln!(f)?;
        rest = later;
    }
}

fn write_line<'a>(
    f: &mut Formatter<'_>,
    columns: impl Iterator<Item = &'a Column>,
    line: usize,
) -> fmt::Result {
    let mut text = String::new();
    let mut indent = 0;
    for column in columns {
        let cell = &column.lines[line];
        let padding = " ".repeat(column.width.saturating_sub(cell.width()));
        if cell.width() > column.width {
            text += &wrap(cell, column.width).join(&format!("\n{}", " ".repeat(indent)));
        } else if column.is_numeric {
            text.extend([padding.as_str(), cell]);
        } else {
            text.extend([cell, padding.as_str()]);
        }
        text += &" ".repeat(GAP);
        indent += column.width + GAP;
    }
    writeln!(f, "{}", text.trim_end())
}

fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').map(|word| shorten(word, width)) {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width => line.extend([" ", &word]),
            _ => lines.push(word),
        }
    }
    lines
}
