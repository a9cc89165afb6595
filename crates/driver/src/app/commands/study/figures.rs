//! Figures with their Monte Carlo errors, in tables, CSV and JSON.

use std::io::{self, Write};

use serde_json::Value;

use crate::app::Tree;
use crate::app::output::object;
use crate::io::{Cell, Table};
use crate::simulate::MonteCarlo;

/// `12.3 ±0.4`, after scaling.
pub(super) fn shown(figure: impl Into<Option<MonteCarlo>>, scale: f64, decimals: usize) -> Cell {
    let Some(figure) = figure.into() else { return Cell::Empty };
    let error =
        figure.error.map_or(String::new(), |error| format!(" ±{:.decimals$}", scale * error));
    format!("{:.decimals$}{error}", scale * figure.value).into()
}

/// `key` and `key_error`.
pub(super) fn keyed<'a>(key: &str, figure: impl Into<Option<MonteCarlo>>) -> Tree<'a> {
    let figure = figure.into();
    object! {
        key => figure.map(|figure| figure.value),
        format!("{key}_error") => figure.and_then(|figure| figure.error),
    }
}

/// Flat JSON objects as a CSV table, so that both have the same names.
pub(super) fn write_rows(rows: Vec<Tree<'_>>, to: &mut dyn Write) -> io::Result<()> {
    let mut table = None;
    for row in rows {
        let Tree::Object(entries) = row else { continue };
        let table = table.get_or_insert_with(|| Table::new(entries.iter().map(|entry| &entry.0)));
        table.push(entries.into_iter().map(|(_, value)| match value {
            Tree::Value(Value::String(text)) => Cell::Text(text),
            Tree::Value(Value::Number(number)) => {
                number.as_i64().map_or(number.as_f64().into(), Cell::Integer)
            }
            _ => Cell::Empty,
        }));
    }
    table.map_or(Ok(()), |table| table.write_csv(to))
}
