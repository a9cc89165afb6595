//! A sheet's cells as text.

use std::borrow::Cow;
use std::iter::repeat_n;

use crate::cell::{Kind, date};
use crate::{Error, limits};

const MOST_ROWS: u32 = 1 << 20;

pub(super) enum CellValue<'a> {
    Number(f64),
    /// Days, and whether they count from 1904 rather than 1900.
    Date(f64, bool),
    Text(Cow<'a, str>),
}

/// A sheet that is being written out as tab-separated text.
pub(super) struct SheetText<'a> {
    file: &'a str,
    pub bytes: Vec<u8>,
    pub has_numbers: bool,
    /// The row and column being written.
    at: (u32, u32),
}

impl<'a> SheetText<'a> {
    pub fn new(file: &'a str) -> Self {
        Self { file, bytes: Vec::new(), has_numbers: false, at: (0, 0) }
    }

    /// Appends a cell. Cells must come row by row, from the left.
    pub fn put(&mut self, (row, column): (u32, u32), value: &CellValue) -> Result<(), Error> {
        let cell = match *value {
            // With an exponent, no later step takes the point for a thousands separator.
            CellValue::Number(number) if number.fract() != 0.0 => format!("{number:e}"),
            CellValue::Number(number) => number.to_string(),
            CellValue::Date(days, is_1904) => date_text(days, is_1904),
            CellValue::Text(ref text) => {
                format!("\"{}\"", text.replace(char::is_control, " ").replace('"', "\"\""))
            }
        };
        let is_repeat = (row, column) == self.at && !self.bytes.is_empty();
        if (row, column) < self.at || is_repeat || row >= MOST_ROWS {
            return Err(Error::damaged(self.file, "a cell is out of place"));
        }
        limits::COLUMNS.check(self.file, column as usize)?;
        let line_ends = (row - self.at.0) as usize;
        let tabs = (column - if line_ends > 0 { 0 } else { self.at.1 }) as usize;
        let more = line_ends + tabs + cell.len();
        limits::SHEET_BYTES.check(self.file, self.bytes.len() + more)?;
        self.bytes.try_reserve(more).map_err(|_| Error::Memory)?;
        self.bytes
            .extend(repeat_n(b'\n', line_ends).chain(repeat_n(b'\t', tabs)).chain(cell.bytes()));
        self.at = (row, column);
        if !self.has_numbers {
            self.has_numbers = match value {
                CellValue::Text(text) => Kind::of(text) == Kind::Number,
                CellValue::Number(_) => true,
                CellValue::Date(..) => false,
            };
        }
        Ok(())
    }
}

/// A date, or the clock time of a cell that has no date.
fn date_text(days: f64, is_1904: bool) -> String {
    match date::from_serial(days + if is_1904 { 1462.0 } else { 0.0 }) {
        Some(stamp) if (0.0..1.0).contains(&days) => format!("{stamp:#}").split_off(11),
        Some(stamp) => stamp.to_string(),
        None => days.to_string(),
    }
}
