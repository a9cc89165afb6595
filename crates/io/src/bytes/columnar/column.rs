//! What the values of a column mean, and how each is written as text.

use std::io::Write;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use robfolio_core::Stamp;

use super::input::Input;
use crate::text::shown;
use crate::{Error, limits};

const SECOND: i128 = 1_000_000;
const DAY: i128 = 86_400 * SECOND;
/// Longer text is cut. It is then still too long for a name, and can only be a remark.
pub(super) const TEXT_BYTES: usize = 2 * limits::NAME_BYTES.most as usize;
/// Enough for any number, date or time.
const NUMBER_BYTES: usize = 64;

/// A file whose columns can be read from its first row.
pub(super) trait ColumnFile {
    fn batches(&self, input: Input, columns: &[Column]) -> Box<dyn Batches>;
}

pub(super) trait Batches {
    /// Adds up to `most` rows to the cells of each column, and says how many. 0 is the end.
    fn next(&mut self, most: usize, cells: &mut [Cells]) -> Result<usize, Error>;
}

/// What a file says of its columns.
#[derive(Default)]
pub(super) struct Schema {
    pub columns: Vec<Column>,
    /// The names of those that hold lists, structures and the like.
    pub left_out: Vec<String>,
    /// The JSON in which pandas describes its frame.
    pub pandas: Option<Vec<u8>>,
}

#[derive(Clone)]
pub(super) struct Column {
    pub name: String,
    /// Its place among the columns that the file stores.
    pub place: usize,
    pub meaning: Meaning,
}

/// What a stored integer, or a stored run of bytes, stands for.
#[derive(Clone, PartialEq)]
pub(super) enum Meaning {
    /// Itself: a number, or text.
    Plain,
    Truth,
    /// The bits of a float of half precision.
    HalfFloat,
    /// Itself over ten to this power.
    Decimal(i32),
    /// Days since 1970.
    Date,
    /// Ticks since 1970, so many to a second. With a zone they are in UTC, and shown on its clock.
    Instant(i64, Option<TimeZone>),
    /// Ticks since midnight, so many to a second.
    Time(i64),
    /// Periods of several days, each of which stands for its last: `length` × n + `first_end`.
    Days {
        length: i64,
        first_end: i64,
    },
    /// The same in months, counted from January 1970.
    Months {
        length: i64,
        first_end: i64,
    },
    /// Mondays to Fridays since 1970.
    BusinessDays,
}

/// The zone with this name in the IANA database, or this offset.
pub(super) fn zone(name: &str, file: &str) -> Result<TimeZone, Error> {
    static PARSER: jiff::fmt::temporal::DateTimeParser = jiff::fmt::temporal::DateTimeParser::new();
    let offset = name.strip_prefix("UTC").filter(|rest| !rest.is_empty());
    PARSER.parse_time_zone(offset.unwrap_or(name)).map_err(|_| {
        Error::file(
            file,
            format!("its time zone {} is unknown; save its times in UTC", shown(name)),
        )
    })
}

/// Text of any bytes, no longer than a cell may be.
pub(super) fn short_text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&bytes[..bytes.len().min(TEXT_BYTES)]).into_owned()
}

/// Some cells of one column, as text.
#[derive(Default)]
pub(super) struct Cells {
    text: Vec<u8>,
    /// Where each ends in `text`.
    ends: Vec<usize>,
}

impl Cells {
    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<&[u8]> {
        let end = *self.ends.get(row)?;
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        Some(&self.text[start..end])
    }

    /// Adds the cell that `write` writes, in no more than `room` bytes.
    #[inline]
    fn push(&mut self, room: usize, write: impl FnOnce(&mut Vec<u8>)) -> Result<(), Error> {
        self.text.try_reserve(room).map_err(|_| Error::Memory)?;
        write(&mut self.text);
        limits::push(&mut self.ends, self.text.len())
    }

    pub fn push_null(&mut self) -> Result<(), Error> {
        self.push(0, |_| {})
    }

    /// Adds what [`get`](Self::get) gave.
    pub fn push_cell(&mut self, cell: &[u8]) -> Result<(), Error> {
        self.push(cell.len(), |text| text.extend_from_slice(cell))
    }

    pub fn push_text(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let is_bare = |byte: &u8| (byte.is_ascii_graphic() && *byte != b'"') || *byte == b' ';
        if bytes.len() <= TEXT_BYTES && bytes.iter().all(is_bare) {
            return self.push_cell(bytes);
        }
        let text = short_text(bytes).replace(char::is_control, " ").replace('"', "\"\"");
        self.push_cell(format!("\"{text}\"").as_bytes())
    }

    #[inline]
    pub fn push_float(&mut self, value: f64) -> Result<(), Error> {
        self.push(NUMBER_BYTES, |text| write_float(text, value))
    }

    pub fn push_integer(&mut self, value: i128, meaning: &Meaning) -> Result<(), Error> {
        self.push(NUMBER_BYTES, |text| {
            if write_integer(text, value, meaning).is_none() {
                // This is no date, so the row is refused where it is used.
                _ = write!(text, "out of range ({value})");
            }
        })
    }
}

#[inline]
fn write_float(text: &mut Vec<u8>, value: f64) {
    if value.is_nan() {
        return;
    }
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format(value).as_bytes();
    text.extend_from_slice(digits.strip_suffix(b".0").unwrap_or(digits));
    // With an exponent, no later step takes the point in 1.234 for a thousands separator.
    if matches!(digits, [.., b'.', _, b'0'..=b'9', _]) {
        text.extend_from_slice(b"e0");
    }
}

/// `None`, with nothing written, for a date beyond the calendar.
fn write_integer(text: &mut Vec<u8>, value: i128, meaning: &Meaning) -> Option<()> {
    let micros = |per_second: i64| Some(value.checked_mul(SECOND)?.div_euclid(per_second.into()));
    let period_end = |length: i64, first_end: i64| {
        value.checked_mul(length.into())?.checked_add(first_end.into())
    };
    match *meaning {
        Meaning::Plain | Meaning::Decimal(0) => _ = write!(text, "{value}"),
        Meaning::Truth => _ = write!(text, "{}", value != 0),
        Meaning::HalfFloat => write_float(text, half_float(value as u16)),
        // Parsing rounds once, where dividing by a power of ten could round twice.
        Meaning::Decimal(scale) => {
            write_float(text, format!("{value}e{}", -i64::from(scale)).parse().ok()?);
        }
        Meaning::Date => _ = write!(text, "{}", day(value)?),
        Meaning::Instant(per_second, None) => _ = write!(text, "{}", stamp(micros(per_second)?)?),
        Meaning::Instant(per_second, Some(ref zone)) => {
            let utc = stamp(micros(per_second)?)?.micros();
            let second = Timestamp::from_second(utc.div_euclid(SECOND as i64)).ok()?;
            let offset = zone.to_offset(second).seconds();
            let clock = stamp(i128::from(utc) + i128::from(offset) * SECOND)?;
            let sign = if offset < 0 { '-' } else { '+' };
            let minutes = offset.abs() / 60;
            _ = write!(text, "{clock:#}{sign}{:02}:{:02}", minutes / 60, minutes % 60);
        }
        Meaning::Time(per_second) => {
            let clock = stamp(micros(per_second).filter(|micros| (0..DAY).contains(micros))?)?;
            let dated = format!("{clock:#}");
            text.extend_from_slice(dated.split_once('T')?.1.as_bytes());
        }
        Meaning::Days { length, first_end } => {
            _ = write!(text, "{}", day(period_end(length, first_end)?)?);
        }
        Meaning::Months { length, first_end } => {
            let next = i32::try_from(period_end(length, first_end)?).ok()?.checked_add(1)?;
            let month = 1 + next.rem_euclid(12) as u32;
            let first_of_next = Stamp::from_date(1970 + next.div_euclid(12), month, 1)?;
            _ = write!(text, "{}", day(i128::from(first_of_next.day_number()) - 1)?);
        }
        Meaning::BusinessDays => {
            // 1970 began on a Thursday, three days after a Monday.
            let since_monday = i128::from(i32::try_from(value).ok()?) + 3;
            let days = 7 * since_monday.div_euclid(5) + since_monday.rem_euclid(5) - 3;
            _ = write!(text, "{}", day(days)?);
        }
    }
    Some(())
}

fn stamp(micros: i128) -> Option<Stamp> {
    Stamp::from_micros(micros.try_into().ok()?)
}

fn day(days: i128) -> Option<Stamp> {
    stamp(days.checked_mul(DAY)?)
}

/// IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
fn half_float(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let size = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2_f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2_f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// An integer from its bytes, the most significant first. `None` if it needs over 128 bits.
pub(super) fn integer<'a>(bytes: impl Iterator<Item = &'a u8>, is_signed: bool) -> Option<i128> {
    let mut bytes = bytes.peekable();
    let is_negative = is_signed && **bytes.peek()? >= 0x80;
    let mut value = -i128::from(is_negative);
    for &byte in bytes {
        value = value.checked_mul(256)? | i128::from(byte);
    }
    Some(value)
}
