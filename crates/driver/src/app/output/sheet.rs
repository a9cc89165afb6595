//! Tables written column by column, or fact by fact.

use robfolio_core::internal::text;

use crate::io::{Cell, Format, Table};

/// A table with a row for each of some items.
pub(crate) struct Sheet<T> {
    items: Vec<T>,
    columns: Vec<(String, Format, Vec<Cell>)>,
}

impl<T: Copy> Sheet<T> {
    pub fn of(items: impl IntoIterator<Item = T>) -> Self {
        Self { items: items.into_iter().collect(), columns: Vec::new() }
    }

    pub fn formatted<C: Into<Cell>>(
        mut self,
        header: impl Into<String>,
        format: Format,
        cell: impl Fn(T) -> C,
    ) -> Self {
        let cells = self.items.iter().map(|&item| cell(item).into()).collect();
        self.columns.push((header.into(), format, cells));
        self
    }

    pub fn column<C: Into<Cell>>(self, header: impl Into<String>, cell: impl Fn(T) -> C) -> Self {
        self.formatted(header, Format::General, cell)
    }

    pub fn percent<C: Into<Cell>>(self, header: impl Into<String>, cell: impl Fn(T) -> C) -> Self {
        self.formatted(header, Format::Percent(2), cell)
    }

    /// Adds columns that need something, if it is there.
    pub fn with<V>(self, needed: Option<V>, add: impl FnOnce(Self, V) -> Self) -> Self {
        match needed {
            Some(value) => add(self, value),
            None => self,
        }
    }

    /// Adds columns that are only sometimes wanted.
    pub fn when(self, is_wanted: bool, add: impl FnOnce(Self) -> Self) -> Self {
        if is_wanted { add(self) } else { self }
    }

    pub fn table(self) -> Table {
        let mut table = Table::new(self.columns.iter().map(|column| &column.0));
        let mut cells = Vec::new();
        for (place, (_, format, column)) in self.columns.into_iter().enumerate() {
            table = table.format(place, format);
            cells.push(column.into_iter());
        }
        for _ in &self.items {
            table.push(cells.iter_mut().filter_map(Iterator::next));
        }
        table
    }
}

/// Labelled figures, one to a line. Those that are missing are left out.
pub(crate) struct Facts(pub Table);

impl Facts {
    pub fn new() -> Self {
        Self(Table::new(["", ""]))
    }

    pub fn add(mut self, label: &str, value: impl Into<Cell>) -> Self {
        match value.into() {
            Cell::Empty => {}
            value => self.0.push([label.into(), value]),
        }
        self
    }
}

/// Paragraphs, wrapped and made safe as any table is.
pub(crate) fn note(paragraphs: impl IntoIterator<Item = impl Into<String>>) -> Table {
    let mut table = Table::new([""]);
    for paragraph in paragraphs {
        table.push([Cell::Text(paragraph.into())]);
    }
    table
}

/// A fraction as a percentage, for a sentence.
pub(crate) fn percent(fraction: f64) -> String {
    match 100.0 * fraction {
        value if value.abs() >= 0.1 || value == 0.0 => format!("{value:.2}%"),
        value => format!("{}%", text::number(value)),
    }
}

/// An amount of money, for a sentence: `1,234,568`, with cents only below a thousand.
pub(crate) fn money(amount: f64) -> String {
    Format::Grouped(if amount.abs() < 1000.0 { 2 } else { 0 }).show(amount)
}

/// A sum of weights as the solver meant it: a neutral exposure is 0, not 3e-18.
pub(crate) fn without_residue(sum: f64) -> f64 {
    (sum * 1e8).round() / 1e8
}
