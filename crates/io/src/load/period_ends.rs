//! Joining weekly or monthly series whose calendars end a period on different days.
//!
//! A fund dates January by the 31st and an index by its last business day. On the union of their
//! dates such a month would become two rows, in each of which one series stands still. That lowers
//! every volatility and correlation.

use std::collections::BTreeMap;

use robfolio_core::Stamp;
use robfolio_core::internal::text::count;

use super::spacing::{Spacing, spacing_name};
use crate::Frequency;

/// One asset's values, in order of date.
type Series = Vec<(Stamp, f64)>;

/// Moves the dates of each week or month onto its latest, if every series has one row a period and
/// they lie only days apart. Gives what the user should know of it.
pub(super) fn align(all: &mut [&mut Series]) -> Option<String> {
    let step = common_step(all)?;
    // Weeks end up to three days apart, as on Thursday and Sunday, and longer periods up to seven,
    // after a week of holidays. Quarters and years are matched by their last month.
    let (frequency, most_days_apart) = match step {
        7 => (Frequency::Weekly, 3),
        30.. => (Frequency::Monthly, 7),
        _ => return None,
    };

    let mut periods: BTreeMap<i64, (Stamp, Stamp)> = BTreeMap::new();
    for series in all.iter() {
        let mut last_period = None;
        for &(date, _) in series.iter() {
            let period = frequency.period(date);
            if last_period.replace(period) == Some(period) {
                return None;
            }
            let (earliest, latest) = periods.entry(period).or_insert((date, date));
            *earliest = date.min(*earliest);
            *latest = date.max(*latest);
        }
    }
    let days_apart =
        |&(earliest, latest): &(Stamp, Stamp)| latest.day_number() - earliest.day_number();
    let split = periods.values().filter(|ends| days_apart(ends) > 0).count();
    let distant = periods.values().filter(|ends| days_apart(ends) > most_days_apart).count();
    let &(earliest, latest) = periods.values().find(|ends| days_apart(ends) > 0)?;
    let name = spacing_name(step);

    // A first or last price may well fall within a period. If many do, as when one file dates a
    // month by its start, only the user knows whether they are of the same time.
    if 4 * distant > periods.len() {
        let frequency = spacing_name(frequency.days());
        return Some(format!(
            "the {name} series are dated on different days, such as {earliest} and {latest}, \
             which makes two rows of each period and understates risk; if both stand for the same \
             period, give `frequency={frequency}`"
        ));
    }
    for series in all {
        for (date, _) in series.iter_mut() {
            *date = periods[&frequency.period(*date)].1;
        }
    }
    Some(format!(
        "the {name} series end {} on different days, such as {earliest} and {latest}; each is \
         joined into one row, on the later day",
        count(split, "period")
    ))
}

/// The usual days between rows, if the series long enough to have one all have the same.
fn common_step(all: &[&mut Series]) -> Option<i64> {
    let mut common = None;
    for series in all {
        if let Spacing::Usual(days) = Spacing::of(series, 0) {
            // Daily data are the usual case, and leave at the first asset.
            if days <= 1 || common.replace(days).is_some_and(|other| other != days) {
                return None;
            }
        }
    }
    common
}
