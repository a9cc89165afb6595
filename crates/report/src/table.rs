//! Tables of text.

use maud::{Markup, html};

use crate::text::{clean, prose};

/// Rows beyond this many are folded away until the reader asks for them.
const MOST_OPEN_ROWS: usize = 30;

/// A table of cells that are already written out. Columns of numbers are aligned to the right, a
/// table too wide for the screen scrolls by itself, and one of over thirty rows starts folded.
#[derive(Clone, Debug)]
#[must_use]
pub struct Table {
    title: String,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// An empty table with these column heads. If all are empty, it has no head.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let header = header.into_iter().map(Into::into).collect();
        Self { title: String::new(), header, rows: Vec::new() }
    }

    /// A line above the table.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Adds a row. Its first cell names it.
    pub fn row(mut self, cells: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.rows.push(cells.into_iter().map(Into::into).collect());
        self
    }

    fn is_numeric(&self, column: usize) -> bool {
        let is_number = |cell: &String| {
            let digits = cell.trim_start_matches(['-', '−', '+', '±', '<', '>', ' ']);
            digits.starts_with(|c: char| c.is_ascii_digit()) || ["", "n/a"].contains(&digits)
        };
        column > 0 && self.rows.iter().filter_map(|row| row.get(column)).all(is_number)
    }

    /// The CSS class of a column: `n` for numbers, and `prose` for sentences. Those need a least
    /// width, or a phone would set them one word to a line.
    fn class(&self, column: usize) -> Option<&'static str> {
        let mut cells = self.rows.iter().filter_map(|row| row.get(column));
        let is_prose = column > 0 && cells.any(|cell| cell.len() > 24);
        if self.is_numeric(column) {
            Some("n")
        } else if is_prose {
            Some("prose")
        } else {
            None
        }
    }

    pub(crate) fn markup(&self) -> Markup {
        let columns = self.rows.iter().map(Vec::len).fold(self.header.len(), usize::max);
        let classes: Vec<_> = (0..columns).map(|column| self.class(column)).collect();
        let table = html! {
            div.scroll tabindex="0" {
                table {
                    @if self.header.iter().any(|head| !head.is_empty()) { thead { tr {
                        @for (head, class) in self.header.iter().zip(&classes) {
                            th scope="col" class=[class] { (clean(head)) }
                        }
                    } } }
                    tbody {
                        @for row in &self.rows { tr {
                            @for (cell, class) in row.iter().zip(&classes) {
                                td class=[class] { (prose(cell)) }
                            }
                        } }
                    }
                }
            }
        };
        html! {
            @if !self.title.is_empty() { p.title { (prose(&self.title)) } }
            @if self.rows.len() <= MOST_OPEN_ROWS {
                (table)
            } @else {
                details { summary { "Table of " (self.rows.len()) " rows" } (table) }
            }
        }
    }
}
