//! Trading hours.

use std::fmt;
use std::str::FromStr;

use robfolio_core::Stamp;

use crate::Error;

pub(crate) const SECOND: i64 = 1_000_000;
pub(crate) const MINUTE: i64 = 60 * SECOND;

/// The hours of a trading day, both ends included, parsed from `09:00-17:00`.
///
/// One that does not end after it starts, such as `18:00-17:00`, crosses midnight.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Session {
    /// Microseconds after midnight.
    start: i64,
    end: i64,
}

impl Session {
    pub(crate) const WHOLE_DAY: Self = Self { start: 0, end: Stamp::DAY };

    /// The opening, from midnight of the date that the day is known by: negative if the evening before.
    pub(crate) fn opening(self) -> i64 {
        if self.start < self.end { self.start } else { self.start - Stamp::DAY }
    }

    pub(crate) fn closing(self) -> i64 {
        self.end
    }

    /// The number of the trading day that a clock time falls in or follows.
    pub(crate) fn day_of(self, clock: i64) -> i64 {
        (clock - self.opening()).div_euclid(Stamp::DAY)
    }
}

/// The microseconds after midnight of `HH:MM` or `HH:MM:SS`, up to 24:00.
fn time_of_day(text: &str) -> Option<i64> {
    let parts: Vec<u8> =
        text.trim().split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (hour, minute, second) = match parts[..] {
        [hour, minute] => (hour, minute, 0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let micros = ((i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second)) * SECOND;
    (minute < 60 && second < 60 && micros <= Stamp::DAY).then_some(micros)
}

impl FromStr for Session {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            let (start, end) = text.split_once(['-', '–'])?;
            let (start, end) = (time_of_day(start)? % Stamp::DAY, time_of_day(end)?);
            Some(Self { start, end: if end == 0 { Stamp::DAY } else { end } })
        };
        parse().ok_or_else(|| Error::setting("--session", "two times, as in 09:00-17:00", text))
    }
}

impl fmt::Display for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", clock_text(self.start), clock_text(self.end))
    }
}

/// `09:30`, with the seconds if there are any.
pub(crate) fn clock_text(micros: i64) -> String {
    let seconds = micros / SECOND;
    let minutes = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds % 60 == 0 { minutes } else { format!("{minutes}:{:02}", seconds % 60) }
}
