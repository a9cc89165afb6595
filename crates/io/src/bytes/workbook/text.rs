//! A sheet's cells as text.

use std::borrow::Cow;
use std::iter::repeat_n;

use crate::cell::{Kind, date};
use crate::{Error, limits};

const MOST_ROWS: u32 = 1 << 20;

pub(super) enum Value<'a> {
    Number(f64),
    /// Days, and whether they count from 1904 rather than 1900.
    Date(f64, bool),
    Text(Cow<'a, str>),
}

pub(super) struct Text<'a> {
    file: &'a str,
    pub bytes: Vec<u8>,
    pub has_numbers: bool,
    /// The row and column being written.
    at: (u32, u32),
}

impl<'a> Text<'a> {
    pub fn new(file: &'a str) -> Self {
        Self { file, bytes: Vec::new(), has_numbers: false, at: (0, 0) }
    }

    /// Cells come row by row, from the left.
    pub fn put(&mut self, (row, column): (u32, u32), value: &Value) -> Result<(), Error> {
        let cell = match *value {
            // With an exponent, no later step takes the point for a thousands separator.
            Value::Number(number) if number.fract() != 0.0 => format!("{number:e}"),
            Value::Number(number) => number.to_string(),
            Value::Date(days, is_1904) => spell(days, is_1904),
            Value::Text(ref text) => {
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
        self.has_numbers = self.has_numbers
            || match value {
                Value::Text(text) => Kind::of(text) == Kind::Number,
                Value::Number(_) => true,
                Value::Date(..) => false,
            };
        Ok(())
    }
}

/// A date, or the clock time of a cell that has no date.
fn spell(days: f64, is_1904: bool) -> String {
    match date::from_serial(days + if is_1904 { 1462.0 } else { 0.0 }) {
        Some(stamp) if (0.0..1.0).contains(&days) => format!("{stamp:#}").split_off(11),
        Some(stamp) => stamp.to_string(),
        None => days.to_string(),
    }
}
