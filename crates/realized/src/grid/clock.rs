//! Time zones and daylight saving.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use robfolio_core::Quote;

use super::session::SECOND;
use crate::Error;

/// An instant, and what the exchange's clock showed. Instants order the hour that the clock repeats.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Moment {
    /// Microseconds since 1970, in UTC.
    pub instant: i64,
    /// The same by the local clock.
    pub clock: i64,
}

impl Moment {
    pub fn plus(self, micros: i64) -> Self {
        Self { instant: self.instant + micros, clock: self.clock + micros }
    }

    /// The first of the times `anchor + k·interval` on the clock that is not before this one.
    pub fn round_up(self, anchor: i64, interval: i64) -> Self {
        self.plus((anchor - self.clock).rem_euclid(interval))
    }
}

/// The clock by which days and sessions are counted: a named zone's, or else the file's own.
#[derive(Debug, Clone)]
pub(super) struct Clock(Option<TimeZone>);

impl Clock {
    pub fn new(zone: Option<&str>) -> Result<Self, Error> {
        let known = |name| {
            let expected = "a zone's name, such as America/New_York or UTC";
            TimeZone::get(name).map_err(|_| Error::setting("--timezone", expected, name))
        };
        Ok(Self(zone.map(known).transpose()?))
    }

    pub fn has_zone(&self) -> bool {
        self.0.is_some()
    }

    /// A quote without an offset is in UTC if there is a zone to convert it to.
    pub fn read(&self, quote: &Quote) -> Moment {
        let written = quote.time.micros();
        let instant = written - i64::from(quote.utc_offset.unwrap_or(0)) * SECOND;
        let clock = match (&self.0, Timestamp::from_microsecond(instant)) {
            (Some(zone), Ok(time)) => instant + i64::from(zone.to_offset(time).seconds()) * SECOND,
            _ => written,
        };
        Moment { instant, clock }
    }
}
