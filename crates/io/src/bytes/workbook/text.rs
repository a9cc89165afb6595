//! A sheet's cells as text.

use std::borrow::Cow;
use std::iter::repeat_n;

use super::merged::{self, Merged};
use crate::Error;
use crate::cell::{Kind, date};
use crate::limits::{self, SizeLimit};

/// The days from the start of 1900's count to that of 1904's.
const DAYS_TO_1904: f64 = 1462.0;
pub(super) const RECALCULATE: &str = "open it in a spreadsheet program, recalculate it and save it";

/// A row and a column, from 0.
pub(super) type Place = (u32, u32);

pub(super) enum CellValue<'a> {
    Number(f64),
    /// A fraction that is shown as a percent, and so is read as one, whatever its heading says.
    Percent(f64),
    /// Days, and whether they count from 1904 rather than 1900.
    Date(f64, bool),
    Text(Cow<'a, str>),
    /// A formula whose result is not stored, as libraries that cannot calculate write it.
    Uncalculated,
}

impl CellValue<'_> {
    /// A spreadsheet's error, which is a missing value whatever its kind.
    pub const ERROR: Self = Self::Text(Cow::Borrowed("#N/A"));

    /// A number as XML has it. Anything else stays text, to be refused if it is used.
    pub fn number(text: &str) -> CellValue<'static> {
        text.trim()
            .parse()
            .map_or_else(|_| CellValue::Text(text.to_string().into()), CellValue::Number)
    }

    /// The value of a cell whose format is a percent, if `is_percent`.
    pub fn shown_as_percent(self, is_percent: bool) -> Self {
        match self {
            Self::Number(fraction) if is_percent => Self::Percent(fraction),
            other => other,
        }
    }

    /// A date in ISO 8601. A time without a date is stored with the day before 1900 began.
    pub fn iso_date(text: &str) -> CellValue<'static> {
        let text = text.trim();
        let time = ["1899-12-30T", "1899-12-31T"].iter().find_map(|day| text.strip_prefix(day));
        let day = ["T00:00:00", "T00:00:00.000"].iter().find_map(|time| text.strip_suffix(time));
        CellValue::Text(time.or(day).unwrap_or(text).to_string().into())
    }

    fn written(&self) -> String {
        match *self {
            // With an exponent, no later step takes the point for a thousands separator.
            Self::Number(number) if number.fract() != 0.0 => format!("{number:e}"),
            Self::Number(number) => number.to_string(),
            Self::Percent(fraction) => percent_text(fraction),
            Self::Date(days, is_1904) => date_text(days, is_1904),
            Self::Text(ref text) if text.is_empty() => String::new(),
            Self::Text(ref text) => {
                format!("\"{}\"", text.replace(char::is_control, " ").replace('"', "\"\""))
            }
            Self::Uncalculated => "formula without a stored value".into(),
        }
    }
}

/// A sheet that is being written out as tab-separated text.
pub(super) struct SheetText<'a> {
    file: &'a str,
    limit: SizeLimit,
    bytes: Vec<u8>,
    /// How many cells hold a number.
    pub numbers: usize,
    /// The latest cell, and where its row begins in `bytes`.
    latest: Option<Place>,
    row_start: usize,
    /// The latest row with a number or a date.
    row_of_figures: Option<u32>,
    /// The first formula without a value in the latest row that has one.
    uncalculated: Option<Place>,
    merged: Vec<Merged>,
}

impl<'a> SheetText<'a> {
    pub fn new(file: &'a str, limit: SizeLimit) -> Self {
        Self {
            file,
            limit,
            bytes: Vec::new(),
            numbers: 0,
            latest: None,
            row_start: 0,
            row_of_figures: None,
            uncalculated: None,
            merged: Vec::new(),
        }
    }

    /// The bytes written so far.
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Appends a cell. Cells must come row by row, from the left.
    pub fn put(&mut self, place: Place, value: &CellValue) -> Result<(), Error> {
        if Some(place) <= self.latest {
            return Err(Error::damaged(self.file, "a cell is out of place"));
        }
        let (row, column) = place;
        let (latest_row, latest_column) = self.latest.unwrap_or_default();
        limits::COLUMNS.check(self.file, column as usize)?;
        let cell = value.written();
        let line_ends = (row - latest_row) as usize;
        let tabs = (column - if line_ends > 0 { 0 } else { latest_column }) as usize;
        self.reserve(line_ends + tabs + cell.len())?;
        if line_ends > 0 {
            self.bytes.extend(repeat_n(b'\n', line_ends));
            self.row_start = self.bytes.len();
        }
        self.bytes.extend(repeat_n(b'\t', tabs));
        self.bytes.extend_from_slice(cell.as_bytes());
        self.latest = Some(place);
        self.note(place, value)
    }

    /// Counts the numbers, and refuses a formula without a value in a row of data, where it would
    /// pass for a gap. One in a title or a row of totals is only warned of.
    fn note(&mut self, place: Place, value: &CellValue) -> Result<(), Error> {
        let kind = match value {
            CellValue::Number(_) | CellValue::Percent(_) => Kind::Number,
            CellValue::Date(..) => Kind::Date,
            CellValue::Text(text) => Kind::of(text.trim()),
            CellValue::Uncalculated => {
                self.uncalculated =
                    self.uncalculated.filter(|first| first.0 == place.0).or(Some(place));
                Kind::Text
            }
        };
        self.numbers += usize::from(kind == Kind::Number);
        if matches!(kind, Kind::Number | Kind::Date) {
            self.row_of_figures = Some(place.0);
        }
        let is_among_figures =
            self.uncalculated.is_some_and(|(row, _)| self.row_of_figures == Some(row));
        is_among_figures.then(|| self.uncalculated_error()).flatten().map_or(Ok(()), Err)
    }

    /// Repeats `row` so many more times, if it is the latest that has cells.
    pub fn repeat_row(&mut self, row: u32, more: u32) -> Result<(), Error> {
        let Some((_, column)) = self.latest.filter(|latest| latest.0 == row) else { return Ok(()) };
        let line = self.row_start..self.bytes.len();
        self.reserve((line.len() + 1).saturating_mul(more as usize))?;
        for _ in 0..more {
            self.bytes.push(b'\n');
            self.row_start = self.bytes.len();
            self.bytes.extend_from_within(line.clone());
        }
        self.latest = Some((row + more, column));
        Ok(())
    }

    /// Moves the latest row into the one above, if all its cells fit before that one's first.
    /// No more cells may be put in the latest row, which stays as an empty line.
    pub fn fold_latest_row(&mut self) {
        let Some(upper_end) = self.row_start.checked_sub(1) else { return };
        let upper_start = memchr::memrchr(b'\n', &self.bytes[..upper_end]).map_or(0, |at| at + 1);
        let upper = &self.bytes[upper_start..upper_end];
        let lower = &self.bytes[self.row_start..];
        let Some(last) = lower.iter().rposition(|&byte| byte != b'\t') else { return };
        let lower = &lower[..=last];
        let last_column = memchr::memchr_iter(b'\t', lower).count();
        if upper.iter().position(|&byte| byte != b'\t').is_some_and(|first| first > last_column) {
            let folded = [lower, &upper[last_column..], b"\n"].concat();
            self.bytes.truncate(upper_start);
            self.bytes.extend(folded);
            self.row_start = self.bytes.len();
        }
    }

    /// Notes that the cells from `first` to `last` are shown as one.
    pub fn merge(&mut self, first: Place, last: Place) -> Result<(), Error> {
        if first == last {
            return Ok(());
        }
        limits::MERGED_RANGES.check(self.file, self.merged.len() + 1)?;
        limits::push(&mut self.merged, Merged { first, last })
    }

    pub fn uncalculated_error(&self) -> Option<Error> {
        let cell = cell_name(self.uncalculated?);
        let reason = format!("the formula in cell {cell} has no stored value; {RECALCULATE}");
        Some(Error::file(self.file, reason))
    }

    pub fn finish(self, warnings: &mut Vec<String>) -> Result<Vec<u8>, Error> {
        warnings.extend(self.uncalculated_error().map(|error| error.to_string()));
        if self.merged.is_empty() {
            return Ok(self.bytes);
        }
        let mut filled = Self::new(self.file, self.limit);
        merged::fill(&self.bytes, self.merged, &mut |piece| {
            filled.reserve(piece.len())?;
            filled.bytes.extend_from_slice(piece);
            Ok(())
        })?;
        Ok(filled.bytes)
    }

    fn reserve(&mut self, more: usize) -> Result<(), Error> {
        self.limit.check(self.file, self.bytes.len().saturating_add(more))?;
        self.bytes.try_reserve(more).map_err(|_| Error::Memory)
    }
}

/// As a spreadsheet shows it: `C10`.
fn cell_name((row, column): Place) -> String {
    let mut letters = String::new();
    let mut rest = column + 1;
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("{letters}{}", row + 1)
}

/// The same digits with another exponent, where multiplying by 100 would round them.
fn percent_text(fraction: f64) -> String {
    let text = format!("{fraction:e}");
    let parts = text.split_once('e').map(|(digits, exponent)| (digits, exponent.parse::<i32>()));
    match parts {
        Some((digits, Ok(exponent))) => format!("{digits}e{}%", exponent + 2),
        _ => text,
    }
}

/// A date, or the clock time of a cell that has no date.
fn date_text(days: f64, is_1904: bool) -> String {
    match date::from_serial(days + if is_1904 { DAYS_TO_1904 } else { 0.0 }) {
        Some(stamp) if (0.0..1.0).contains(&days) => format!("{stamp:#}").split_off(11),
        Some(stamp) => stamp.to_string(),
        None => days.to_string(),
    }
}
