//! Dates and clock times.

use std::fmt;
use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

use crate::Error;

const EPOCH: Date = date(1970, 1, 1);
const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400 * SECOND;
/// The years 1 to 9999, in microseconds from the epoch.
const RANGE: std::ops::Range<i64> = -719_162 * DAY..2_932_897 * DAY;

/// A date and clock time in the years 1 to 9999, to the microsecond and without a time zone.
///
/// It prints and parses as ISO 8601. Midnight prints as the date alone, unless formatted with `{:#}`.
///
/// ```
/// use robfolio_core::Stamp;
///
/// let open: Stamp = "2015-01-15 09:30".parse()?;
/// assert_eq!(open.to_string(), "2015-01-15T09:30:00");
/// assert_eq!(open.midnight().to_string(), "2015-01-15");
/// # Ok::<(), robfolio_core::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stamp(i64);

impl Stamp {
    /// Microseconds in a day.
    pub const DAY: i64 = DAY;

    /// Midnight at the start of that day, if the calendar has it.
    pub fn from_date(year: i32, month: u32, day: u32) -> Option<Self> {
        let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        Self::from_micros(date.ok()?.duration_since(EPOCH).as_secs() * SECOND)
    }

    /// So many microseconds after 1970-01-01T00:00, if that is within range.
    #[inline]
    pub fn from_micros(micros: i64) -> Option<Self> {
        RANGE.contains(&micros).then_some(Self(micros))
    }

    /// Microseconds since 1970-01-01T00:00.
    pub fn micros(self) -> i64 {
        self.0
    }

    /// Whole days since 1970-01-01.
    #[inline]
    pub fn day_number(self) -> i64 {
        self.0.div_euclid(DAY)
    }

    /// Microseconds since midnight.
    #[inline]
    pub fn micros_of_day(self) -> i64 {
        self.0.rem_euclid(DAY)
    }

    /// The start of the day.
    #[must_use]
    #[inline]
    pub fn midnight(self) -> Self {
        Self(self.0 - self.micros_of_day())
    }

    /// The year, the month from 1 and the day from 1.
    pub fn date(self) -> (i32, u32, u32) {
        let date = EPOCH.saturating_add(SignedDuration::from_hours(24 * self.day_number()));
        (date.year().into(), date.month() as u32, date.day() as u32)
    }

    /// Days since Monday.
    pub fn weekday(self) -> u32 {
        (self.day_number() + 3).rem_euclid(7) as u32
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.date();
        write!(f, "{year:04}-{month:02}-{day:02}")?;
        let seconds = self.micros_of_day() / SECOND;
        let fraction = self.micros_of_day() % SECOND;
        if f.alternate() || self.micros_of_day() != 0 {
            write!(f, "T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
        }
        match fraction {
            0 => Ok(()),
            _ if fraction % 1000 == 0 => write!(f, ".{:03}", fraction / 1000),
            _ => write!(f, ".{fraction:06}"),
        }
    }
}

impl fmt::Debug for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Stamp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let time = text.trim().parse::<DateTime>().ok();
        time.and_then(|time| i64::try_from(time.duration_since(EPOCH.into()).as_micros()).ok())
            .and_then(Self::from_micros)
            .ok_or_else(|| Error::Date { text: text.into() })
    }
}
