//! A study's figures with their Monte Carlo errors, in tables, CSV and JSON.

use std::io;

use serde_json::Value;

use crate::app::output::{Findings, Tree, object};
use crate::io::{Cell, RowWriter, Table};
use crate::report::Page;
use crate::simulate::MonteCarlo;

/// What a whole study found: one table, whose rows are its CSV and its JSON too.
pub(super) trait Study: Send + Sync + Sized + 'static {
    /// The answer in a sentence or two.
    fn finding(&self) -> Vec<String>;

    fn table(&self) -> Table;

    /// A flat object for each row of results.
    fn rows(&self) -> Vec<Tree<'_>>;

    fn json(&self) -> Tree<'_> {
        object! { "results" => Tree::List(self.rows()) }
    }

    fn page(&self, page: Page) -> Page;

    fn warnings(&self) -> &[String];

    /// The study as a command's findings, with one line on its data.
    fn about(self, subject: String) -> Box<dyn Findings> {
        Box::new(Whole { subject, study: self })
    }
}

struct Whole<S> {
    subject: String,
    study: S,
}

impl<S: Study> Findings for Whole<S> {
    fn subject(&self) -> String {
        self.subject.clone()
    }

    fn finding(&self) -> Vec<String> {
        self.study.finding()
    }

    fn tables(&self) -> Vec<Table> {
        vec![self.study.table()]
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        write_rows(self.study.rows(), to)
    }

    fn json(&self) -> Tree<'_> {
        self.study.json()
    }

    fn page(&self, page: Page) -> Page {
        self.study.page(page)
    }

    fn warnings(&self) -> &[String] {
        self.study.warnings()
    }
}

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

/// Flat JSON objects as a table, so that both have the same names.
fn write_rows(rows: Vec<Tree<'_>>, to: RowWriter<'_>) -> io::Result<()> {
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
    table.map_or(Ok(()), |table| table.write(to))
}
