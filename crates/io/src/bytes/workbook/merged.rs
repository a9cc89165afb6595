//! Merged cells, of which a sheet stores only the first.
//!
//! Its value is repeated where a reader of the sheet would apply it:
//!
//! - downwards, in each row that has a value of its own, as a date stands beside the rows of its day;
//! - to the right, if it is a heading beside others, over each column that goes on below it.
//!
//! So a title stays one cell, and cells that were merged only to be larger are not doubled.

use std::collections::BTreeMap;

use crate::Error;

/// The first and the last cell, each as a row and a column.
#[derive(Clone, Copy)]
pub(super) struct Merged {
    pub first: (u32, u32),
    pub last: (u32, u32),
}

/// Passes `sheet` to `write` with its merged cells filled in.
pub(super) fn fill(
    sheet: &[u8],
    mut merged: Vec<Merged>,
    write: &mut dyn FnMut(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    merged.sort_unstable_by_key(|range| range.first);
    let mut ahead = &merged[..];
    // By column: a value that reaches down, and its last row.
    let mut carried: BTreeMap<usize, (&[u8], u32)> = BTreeMap::new();
    let mut lines = sheet.split(|&byte| byte == b'\n').peekable();
    let mut row = 0;
    while let Some(line) = lines.next() {
        let starting;
        (starting, ahead) = ahead.split_at(ahead.partition_point(|range| range.first.0 <= row));
        if line.iter().any(|&byte| byte != b'\t') {
            let mut cells = split(line);
            if starting.iter().any(|range| range.last.1 > range.first.1) {
                spread_headings(&mut cells, starting, &split(lines.peek().unwrap_or(&&[][..])));
            }
            carried.retain(|_, (_, last_row)| *last_row >= row);
            for (&column, &(value, _)) in &carried {
                set_if_empty(&mut cells, column, value);
            }
            for range in starting.iter().filter(|range| range.last.0 > row) {
                let column = range.first.1 as usize;
                if let Some(&value) = cells.get(column).filter(|value| !value.is_empty()) {
                    carried.insert(column, (value, range.last.0));
                }
            }
            for (column, cell) in cells.iter().enumerate() {
                write(if column > 0 { b"\t" } else { b"" })?;
                write(cell)?;
            }
        }
        write(b"\n")?;
        row += 1;
    }
    Ok(())
}

fn split(line: &[u8]) -> Vec<&[u8]> {
    line.split(|&byte| byte == b'\t').collect()
}

fn set_if_empty<'a>(cells: &mut Vec<&'a [u8]>, column: usize, value: &'a [u8]) {
    cells.resize(cells.len().max(column + 1), &[]);
    if cells[column].is_empty() {
        cells[column] = value;
    }
}

fn spread_headings(cells: &mut Vec<&[u8]>, ranges: &[Merged], below: &[&[u8]]) {
    // Only text is quoted, so a row with anything else holds numbers or dates.
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    if filled().count() < 2 || !filled().all(|cell| cell.starts_with(b"\"")) {
        return;
    }
    let mut free = 0;
    for range in ranges {
        let first = range.first.1 as usize;
        // Ranges overlap only in a damaged file.
        let Some(&heading) = cells.get(first).filter(|_| first >= free) else { continue };
        // A figure is no heading, even as text, which is all that a web page has.
        if !String::from_utf8_lossy(heading).contains(char::is_alphabetic) {
            continue;
        }
        free = range.last.1 as usize + 1;
        for (column, under) in below.iter().enumerate().take(free).skip(first + 1) {
            if !under.is_empty() {
                set_if_empty(cells, column, heading);
            }
        }
    }
}
