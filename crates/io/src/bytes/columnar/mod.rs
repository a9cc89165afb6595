//! Parquet and Arrow files, given as tab-separated text with a line per row.
//!
//! Every layout and check of text thus holds for them too. The text is made a batch of rows at a
//! time as it is read, and never held whole. Its numbers have the shortest digits that read back to
//! the same bits.

mod arrow;
mod column;
mod input;
mod pandas;
mod parquet;
mod partition;

use std::io::{self, Cursor, Read};
use std::rc::Rc;

use robfolio_core::internal::text::list;

use crate::cell::Kind;
use crate::cell::words::{Role, role};
use crate::store::Store;
use crate::text::shown;
use crate::{Error, limits};
use column::{Batches, Cells, Column, ColumnFile};
use input::Input;
pub(super) use partition::stem;

/// About how many cells are turned into text at a time, and in how many rows at most.
const BATCH_CELLS: usize = 1 << 16;
const BATCH_ROWS: usize = 1024;

#[derive(Clone, Copy)]
pub(super) enum ColumnFormat {
    Parquet,
    Arrow,
}

impl ColumnFormat {
    /// The format of a file that begins so.
    pub fn of(start: &[u8]) -> Option<Self> {
        // A table of text may begin with the same letters, but has no control character next.
        let has = |magic| {
            let next = start.strip_prefix(magic).and_then(<[u8]>::first);
            next.is_some_and(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
        };
        if has(parquet::MAGIC) {
            return Some(Self::Parquet);
        }
        (has(arrow::FILE_MAGIC) || start.starts_with(arrow::MESSAGE_MAGIC)).then_some(Self::Arrow)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Parquet => "Parquet",
            Self::Arrow => "Arrow",
        }
    }
}

/// An opened file, which can be read from its start any number of times.
pub(super) struct ColumnTable {
    input: Input,
    file: Box<dyn ColumnFile>,
    /// The columns that are read, in the order of the text.
    columns: Vec<Column>,
    /// The lines of names.
    header: Vec<u8>,
    /// The cells that the file's folders give each row, with a tab after each.
    row_start: Vec<u8>,
}

impl ColumnTable {
    pub fn open(
        format: ColumnFormat,
        store: Store,
        name: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let input = Input::new(store, name);
        let (file, schema) = match format {
            ColumnFormat::Parquet => parquet::open(&input)?,
            ColumnFormat::Arrow => arrow::open(&input)?,
        };
        let mut columns = schema.columns;
        limits::COLUMNS.check(name, columns.len())?;
        let left_out = list(schema.left_out.iter().map(|column| shown(column)));
        if columns.is_empty() {
            return Err(Error::file(name, "it has no columns of plain numbers, dates or text"));
        }
        if !schema.left_out.is_empty() {
            warnings.push(format!(
                "{name}: left out the columns that hold no plain numbers, dates or text: {left_out}"
            ));
        }
        let mut names = pandas::arrange(&mut columns, schema.pandas.as_deref(), name)?;
        let mut constants = Cells::default();
        let mut keys = partition::keys(name);
        // Other keys, such as the year, would pass for an asset's prices.
        keys.retain(|(key, _)| {
            matches!(role(key), Some(Role::Date | Role::Ticker))
                && columns.iter().all(|column| column.name != *key)
        });
        let mut row_start = Vec::new();
        for (place, (key, value)) in keys.into_iter().enumerate() {
            constants.push_text(value.as_bytes())?;
            row_start.extend_from_slice(constants.get(place).unwrap_or_default());
            row_start.push(b'\t');
            names.insert(place, vec![key]);
        }
        Ok(Self { input, file, columns, header: header_lines(&names)?, row_start })
    }

    pub fn text(self: Rc<Self>) -> impl Read {
        let batches = self.file.batches(self.input.anew(), &self.columns);
        let cells = self.columns.iter().map(|_| Cells::default()).collect();
        Text { pending: Cursor::new(self.header.clone()), table: self, batches, cells }
    }
}

/// A line for each level of the names. Each column has its name at one level or more.
fn header_lines(names: &[Vec<String>]) -> Result<Vec<u8>, Error> {
    let levels = names.iter().map(Vec::len).max().unwrap_or(0);
    // A line of nothing but numbers, such as codes of securities, would pass for the first row.
    // With its first characters spelled out it is text, and names are read through such escapes.
    let is_numeric = names.iter().flatten().all(|name| Kind::of(name) == Kind::Number);
    let written = |name: &str| {
        let mut characters = name.chars();
        match characters.next().filter(|_| is_numeric) {
            Some(first) => format!("{}{}", first.escape_unicode(), characters.as_str()),
            None => name.into(),
        }
    };
    let mut columns = Vec::new();
    for parts in names {
        let mut cells = Cells::default();
        for level in 0..levels {
            cells.push_text(written(parts.get(level).map_or("", String::as_str)).as_bytes())?;
        }
        columns.push(cells);
    }
    let mut lines = Vec::new();
    push_rows(&mut lines, &[], &columns, levels)?;
    Ok(lines)
}

fn push_rows(
    text: &mut Vec<u8>,
    start: &[u8],
    columns: &[Cells],
    rows: usize,
) -> Result<(), Error> {
    let cell_bytes: usize = columns.iter().map(Cells::bytes).sum();
    text.try_reserve(cell_bytes + rows * (start.len() + columns.len()))
        .map_err(|_| Error::Memory)?;
    for row in 0..rows {
        text.extend_from_slice(start);
        for column in columns {
            text.extend_from_slice(column.get(row).unwrap_or_default());
            text.push(b'\t');
        }
        text.pop();
        text.push(b'\n');
    }
    Ok(())
}

/// One reading of a table.
struct Text {
    table: Rc<ColumnTable>,
    batches: Box<dyn Batches>,
    /// The latest batch, by column.
    cells: Vec<Cells>,
    pending: Cursor<Vec<u8>>,
}

impl Text {
    fn next_batch(&mut self) -> Result<(), Error> {
        self.cells.iter_mut().for_each(Cells::clear);
        let most = (BATCH_CELLS / self.cells.len()).clamp(1, BATCH_ROWS);
        let rows = self.batches.next(most, &mut self.cells)?;
        self.pending.set_position(0);
        self.pending.get_mut().clear();
        push_rows(self.pending.get_mut(), &self.table.row_start, &self.cells, rows)
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.position() == self.pending.get_ref().len() as u64 {
            self.next_batch().map_err(io::Error::other)?;
        }
        self.pending.read(buffer)
    }
}
