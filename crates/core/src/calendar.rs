//! How many periods make a year, and figures a year as figures a period.

use crate::{Error, Stamp};

const DAYS_A_YEAR: f64 = 365.25;

/// The rows a year of a market that trades five days a week, between many holidays and none.
const FIVE_DAY_WEEKS: std::ops::RangeInclusive<f64> = 222.0..=277.0;

/// A count within this share of the conventional one is that one. It parts two reports a month (24)
/// from one a fortnight (26), and one in four weeks (13) from one a month (12).
const CONVENTIONAL: f64 = 0.06;

/// The number of periods in a year, which converts yearly figures to the per-period ones that
/// every estimator and allocator works in.
///
/// ```
/// use robfolio_core::Year;
///
/// let weekly = Year::new(52.0)?;
/// assert_eq!(weekly.rate_per_period(0.052), 0.052 / 52.0);
/// assert_eq!(weekly.volatility_per_period(0.1), 0.1 / 52_f64.sqrt());
/// # Ok::<(), robfolio_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Year {
    periods: f64,
}

impl Year {
    /// A year of so many periods, such as [`Panel::periods_per_year`](crate::Panel::periods_per_year).
    ///
    /// # Errors
    ///
    /// [`Error::PeriodsPerYear`] unless the number is positive and finite.
    pub fn new(periods: f64) -> Result<Self, Error> {
        if periods > 0.0 && periods.is_finite() {
            Ok(Self { periods })
        } else {
            Err(Error::PeriodsPerYear { value: periods })
        }
    }

    /// The number of periods, N.
    pub fn periods(self) -> f64 {
        self.periods
    }

    /// A yearly return or interest rate, divided by N.
    pub fn rate_per_period(self, yearly: f64) -> f64 {
        yearly / self.periods
    }

    /// A yearly volatility, divided by √N.
    pub fn volatility_per_period(self, yearly: f64) -> f64 {
        yearly / self.periods.sqrt()
    }
}

/// The rows a year that the dates imply: the conventional count for a usual calendar, and the
/// measured one for any other. Intraday data have that many days of their usual number of bars.
pub(crate) fn periods_per_year(index: &[Stamp]) -> Option<f64> {
    let mut days: Vec<i64> = index.iter().map(|stamp| stamp.day_number()).collect();
    days.dedup();
    let bars_a_day = (index.len() as f64 / days.len() as f64).round();
    Some(days_per_year(&days)? * bars_a_day)
}

fn days_per_year(days: &[i64]) -> Option<f64> {
    let mut steps: Vec<i64> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if steps.is_empty() {
        return None;
    }
    let middle = steps.len() / 2;
    let usual_step = *steps.select_nth_unstable(middle).1;

    // A market closed for weeks, or a hole in the file, says nothing about the calendar.
    steps.retain(|&step| step <= (3 * usual_step).max(14));
    let span: i64 = steps.iter().sum();
    let measured = DAYS_A_YEAR * steps.len() as f64 / span as f64;
    // A market that trades at weekends too.
    if usual_step == 1 && measured > 0.9 * DAYS_A_YEAR && days.len() > 7 {
        return Some(365.0);
    }

    let conventional = match usual_step {
        1..=2 => 252.0,
        6..=8 => 52.0,
        13..=15 => 26.0,
        27..=33 => 12.0,
        85..=95 => 4.0,
        360..=370 => 1.0,
        _ => DAYS_A_YEAR / usual_step as f64,
    };
    let is_usual = if usual_step > 2 {
        steps.len() < 8 || (measured / conventional - 1.0).abs() <= CONVENTIONAL
    } else if span >= 56 {
        FIVE_DAY_WEEKS.contains(&measured)
    } else {
        // In a few weeks one holiday, or the weekday that the data end on, moves the count far.
        // So anything above three days a week and below six will do.
        span < 14 || (157.0..300.0).contains(&measured)
    };
    if is_usual {
        Some(conventional)
    } else if measured >= 10.0 {
        Some(measured.round())
    } else {
        Some(measured)
    }
}
