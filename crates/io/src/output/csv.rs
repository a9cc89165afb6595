//! Rows as CSV.

use std::borrow::Borrow;
use std::fmt::Write;

use super::cell::Cell;
use crate::text::escape_for_csv;

/// Appends a line. Numbers get the shortest digits that read back exactly.
pub(crate) fn push_row(text: &mut String, cells: impl Iterator<Item = impl Borrow<Cell>>) {
    for (column, cell) in cells.enumerate() {
        if column > 0 {
            text.push(',');
        }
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
