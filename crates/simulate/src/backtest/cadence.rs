//! Rebalancing by the calendar.

use robfolio_core::Stamp;

/// A stretch of the calendar, at whose last close a backtest rebalances.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cadence {
    /// Monday to Sunday.
    Week,
    /// A calendar month.
    Month,
    /// Three months, ending with March, June, September or December.
    Quarter,
    /// A calendar year.
    Year,
}

impl Cadence {
    /// `week`, `month`, `quarter` or `year`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Week => "week",
            Self::Month => "month",
            Self::Quarter => "quarter",
            Self::Year => "year",
        }
    }

    /// A number that two dates share if they lie in the same week, month, quarter or year.
    pub(super) fn ordinal(self, stamp: Stamp) -> i64 {
        let (year, month, _) = stamp.date();
        let months = 12 * i64::from(year) + i64::from(month - 1);
        match self {
            Self::Week => stamp.day_number() - i64::from(stamp.weekday()),
            Self::Month => months,
            Self::Quarter => months / 3,
            Self::Year => months / 12,
        }
    }
}
