//! Rows on their way to a file, in either format that holds one table.

use std::io::{self, Write};

use super::cell::Cell;
use super::{csv, parquet};

/// Where a table goes, and in which format.
#[doc(hidden)]
pub enum RowWriter<'a> {
    /// Text with every digit.
    Csv(&'a mut dyn Write),
    /// Typed columns.
    Parquet(&'a mut dyn Write),
}

impl RowWriter<'_> {
    /// Writes `count` rows, which are made as they are needed and never all held. A short one is
    /// padded with empty cells.
    pub fn write(
        self,
        headers: &[&str],
        count: usize,
        row: &dyn Fn(usize) -> Vec<Cell>,
    ) -> io::Result<()> {
        match self {
            Self::Csv(to) => csv::write(headers, (0..count).map(row), to),
            Self::Parquet(to) => parquet::write(headers, count, row, to),
        }
    }
}
