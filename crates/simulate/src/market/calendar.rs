//! The dates of simulated markets.

use robfolio_core::Stamp;

use crate::Error;

/// Monday 2000-01-03, in days since 1970.
const FIRST_DAY: i64 = 10_959;

/// So many microseconds into weekday number `day`, counted from 2000-01-03.
pub(super) fn weekday(day: usize, micros: i64) -> Result<Stamp, Error> {
    let number = i64::from(u32::try_from(day).unwrap_or(u32::MAX));
    (FIRST_DAY + number / 5 * 7 + number % 5)
        .checked_mul(Stamp::DAY)
        .and_then(|midnight| Stamp::from_micros(midnight.saturating_add(micros)))
        .ok_or_else(|| Error::Setting {
            setting: "--periods",
            allowed: "few enough to end before the year 10000".into(),
            value: day as f64,
        })
}
