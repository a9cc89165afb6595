//! Rows as CSV.

use std::borrow::Borrow;
use std::fmt::Write;
use std::io;

use super::cell::Cell;
use crate::text::escape_for_csv;

/// Text is passed on in pieces of about this size.
const PIECE_BYTES: usize = 1 << 16;

pub(super) fn write(
    headers: &[&str],
    rows: impl Iterator<Item = Vec<Cell>>,
    to: &mut dyn io::Write,
) -> io::Result<()> {
    let mut text = String::new();
    push_row(&mut text, headers.iter().copied().map(Cell::from), headers.len());
    for row in rows {
        push_row(&mut text, row.iter(), headers.len());
        if text.len() > PIECE_BYTES {
            to.write_all(text.as_bytes())?;
            text.clear();
        }
    }
    to.write_all(text.as_bytes())
}

/// Appends a line of so many columns. Numbers get the shortest digits that read back exactly.
pub(super) fn push_row(
    text: &mut String,
    mut cells: impl Iterator<Item = impl Borrow<Cell>>,
    columns: usize,
) {
    for column in 0..columns {
        if column > 0 {
            text.push(',');
        }
        let Some(cell) = cells.next() else { continue };
        // Writing to a string cannot fail.
        _ = match cell.borrow() {
            Cell::Text(name) => match escape_for_csv(name) {
                // Some spreadsheets split at semicolons, which would expose a formula after one.
                name if name.contains([',', ';', '"', '|']) => {
                    write!(text, "\"{}\"", name.replace('"', "\"\""))
                }
                name => text.write_str(&name),
            },
            Cell::Integer(count) => write!(text, "{count}"),
            Cell::Number(value) | Cell::Formatted(value, _) if !value.is_nan() => {
                let is_moderate = *value == 0.0 || (1e-5..1e16).contains(&value.abs());
                if is_moderate { write!(text, "{value}") } else { write!(text, "{value:e}") }
            }
            _ => Ok(()),
        };
    }
    text.push('\n');
}
