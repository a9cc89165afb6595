//! A table of results.

use std::io::{self, Write};

use super::cell::{Cell, Format};
use super::csv;
use super::rows::RowWriter;

/// Rows under headers, for CSV, for Parquet or, through [`Display`](std::fmt::Display), for the terminal.
///
/// Terminal text ends with a line end and stays within 100 columns: long names are shortened, a
/// last column of prose is wrapped, and a wide table is split into blocks that repeat the first
/// column.
///
/// ```
/// use robfolio_io::{Format, Table};
///
/// let mut table = Table::new(["asset", "weight"]).format(1, Format::Percent(1));
/// table.push(["=gold".into(), 0.125.into()]);
/// assert_eq!(table.to_csv(), "asset,weight\n'=gold,0.125\n");
/// assert_eq!(table.to_string(), "asset  weight\n-----  ------\n=gold   12.5%\n");
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Table {
    pub(super) title: Option<String>,
    pub(super) headers: Vec<String>,
    pub(super) formats: Vec<Format>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table without rows. If all headers are empty, the terminal shows no header line.
    pub fn new(headers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let headers: Vec<String> = headers.into_iter().map(Into::into).collect();
        Self { formats: vec![Format::General; headers.len()], headers, ..Self::default() }
    }

    /// A line above the table, on the terminal only.
    #[must_use]
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = Some(title.into());
        self
    }

    /// The format of the numbers in one column, counted from 0.
    #[must_use]
    pub fn format(mut self, column: usize, format: Format) -> Self {
        if let Some(own) = self.formats.get_mut(column) {
            *own = format;
        }
        self
    }

    /// The format of the numbers in every column.
    #[must_use]
    pub fn format_all(mut self, format: Format) -> Self {
        self.formats.fill(format);
        self
    }

    /// Adds a row. A short one is padded with empty cells, and a long one adds unnamed columns.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let row: Vec<Cell> = row.into_iter().collect();
        let columns = self.headers.len().max(row.len());
        self.headers.resize(columns, String::new());
        self.formats.resize(columns, Format::General);
        self.rows.push(row);
    }

    /// The headers.
    pub fn headers(&self) -> &[String] {
        &self.headers
    }

    /// The rows as they were added.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// The line given to [`title`](Self::title).
    #[doc(hidden)]
    pub fn heading(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The rows with numbers in their formats, and text as it was added: not shortened or escaped.
    #[doc(hidden)]
    pub fn shown_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let show = |(cell, &format): (&Cell, &Format)| cell.show(format);
        self.rows.iter().map(move |row| row.iter().zip(&self.formats).map(show).collect())
    }

    /// The table as CSV. Text that a spreadsheet would run gets a leading apostrophe, and control
    /// characters are spelled out; this crate's readers undo both.
    pub fn to_csv(&self) -> String {
        let mut text = String::new();
        let columns = self.headers.len();
        csv::push_row(&mut text, self.headers.iter().map(Cell::from), columns);
        for row in &self.rows {
            csv::push_row(&mut text, row.iter(), columns);
        }
        text
    }

    /// Writes [`to_csv`](Self::to_csv).
    ///
    /// # Errors
    ///
    /// Any error of the writer.
    pub fn write_csv(&self, mut to: impl Write) -> io::Result<()> {
        self.write(RowWriter::Csv(&mut to))
    }

    /// Writes the table as a Parquet file, compressed with Snappy.
    ///
    /// Each column gets the narrowest type that holds its cells: 64-bit integers, doubles, dates,
    /// timestamps without a zone, or text. Empty cells and NaN are null. Text is stored as it is,
    /// and a header that repeats an earlier one gets `.1`, `.2` and so on after it.
    ///
    /// ```
    /// use robfolio_io::{Holdings, Source, Table};
    ///
    /// let mut table = Table::new(["asset", "weight"]);
    /// table.push(["gold".into(), 1.0.into()]);
    /// let mut file = Vec::new();
    /// table.write_parquet(&mut file)?;
    /// assert!(Holdings::read(&Source::bytes("weights.parquet", file)).is_ok());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Any error of the writer.
    pub fn write_parquet(&self, mut to: impl Write) -> io::Result<()> {
        self.write(RowWriter::Parquet(&mut to))
    }

    /// Writes the table in the writer's format.
    #[doc(hidden)]
    pub fn write(&self, to: RowWriter<'_>) -> io::Result<()> {
        let headers: Vec<&str> = self.headers.iter().map(String::as_str).collect();
        to.write(&headers, self.rows.len(), &|row| self.rows[row].clone())
    }
}
