//! Daily bars that are stamped on the evening before their trading day.
//!
//! Many vendors stamp a bar with its start: midnight in Tokyo, or 17:00 in New York for currencies.
//! In UTC that is the day before, and a series that is a day early loses its correlations. A close
//! in New York is an evening in UTC too, so the weekdays decide: such bars run from Sunday to
//! Thursday.

use robfolio_core::Stamp;
use robfolio_core::internal::text::list;

use crate::detect::columns::{AS_WRITTEN, EVENING_BEFORE};
use crate::text::shown;

const HOUR: i64 = Stamp::DAY / 24;
const FRIDAY: u32 = 4;
const SATURDAY: u32 = 5;
const SUNDAY: u32 = 6;

/// One asset's values, in order of time.
pub(super) struct Series<'a> {
    pub name: &'a str,
    pub points: &'a mut [(Stamp, f64)],
    pub is_utc: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    AsWritten,
    /// The weekdays do not tell, as in a market that never closes.
    Doubtful,
    DayEarly,
}

/// Whether some day has three values, which no change of clocks explains.
pub(super) fn is_surely_intraday(points: &[(Stamp, f64)]) -> bool {
    points.windows(3).any(|three| three[0].0.day_number() == three[2].0.day_number())
}

/// Moves bars that are a day early to their trading day, unless some series is intraday or the
/// user's `date_format` says otherwise. Gives what the user should know.
pub(super) fn redate(all: &mut [Series], date_format: Option<&str>) -> Vec<String> {
    let is_told = |word: &str| date_format.is_some_and(|format| format.eq_ignore_ascii_case(word));
    if is_told(AS_WRITTEN) {
        return Vec::new();
    }
    let verdicts: Vec<Verdict> =
        all.iter().map(|series| judge(series, is_told(EVENING_BEFORE))).collect();
    let is_intraday = |(series, verdict): (&Series, &Verdict)| {
        *verdict != Verdict::DayEarly && !is_daily(series.points, |stamp| stamp)
    };
    if all.iter().zip(&verdicts).any(is_intraday) {
        return Vec::new();
    }
    let mut warnings = Vec::new();
    let judged = |wanted| all.iter().zip(&verdicts).filter(move |(_, verdict)| **verdict == wanted);
    let describe = |wanted| {
        let (first, _) = judged(wanted).next()?;
        let stamp = first.points.iter().find(|point| point.0.micros_of_day() != 0)?.0;
        Some((list(judged(wanted).map(|(series, _)| shown(series.name))), stamp))
    };
    if let Some((names, stamp)) = describe(Verdict::DayEarly) {
        warnings.push(format!(
            "the bars of {names} are stamped on the evening before their trading day, and are \
             dated by that day: {stamp} becomes {}; `date_format={AS_WRITTEN}` keeps the dates",
            trading_day(stamp)
        ));
    }
    if let Some((names, stamp)) = describe(Verdict::Doubtful) {
        warnings.push(format!(
            "the bars of {names} are stamped late in the day, as at {stamp}, and keep those \
             dates; if they begin then and belong to the next day, give \
             `date_format={EVENING_BEFORE}`"
        ));
    }
    for (series, _) in all.iter_mut().zip(verdicts).filter(|one| one.1 == Verdict::DayEarly) {
        for point in series.points.iter_mut() {
            point.0 = trading_day(point.0);
        }
    }
    warnings
}

/// The next midnight for a stamp from 11:00 on, when the day begins in New Zealand.
fn trading_day(stamp: Stamp) -> Stamp {
    Stamp::from_micros(stamp.micros() + 13 * HOUR).unwrap_or(stamp).midnight()
}

fn is_daily(points: &[(Stamp, f64)], day: impl Fn(Stamp) -> Stamp) -> bool {
    points.is_sorted_by(|a, b| day(a.0).day_number() < day(b.0).day_number())
}

fn judge(series: &Series, is_told: bool) -> Verdict {
    let points = &*series.points;
    let stamps = || points.iter().map(|point| point.0);
    let at = |time: i64| stamps().filter(|stamp| stamp.micros_of_day() == time).count();
    // Markets that trade from Sunday to Thursday close by 12:00 in UTC, or between the hours.
    let is_new_zealand = series.is_utc && at(11 * HOUR) > 0 && at(12 * HOUR) > 0;
    let earliest = if is_new_zealand { 11 * HOUR } else { 13 * HOUR };
    let is_evening = |stamp: &Stamp| {
        let time = stamp.micros_of_day();
        let is_indian_midnight = time == 18 * HOUR + HOUR / 2;
        (time >= earliest && time % HOUR == 0)
            || is_indian_midnight
            || (is_told && time >= 11 * HOUR)
    };
    let evenings = stamps().filter(is_evening).count();
    let midnights = at(0);
    // The last bar may have the time of the download.
    let is_regular = 10 * (evenings + midnights + 1) >= 9 * points.len();
    if evenings == 0 || !is_regular || !is_daily(points, trading_day) {
        return Verdict::AsWritten;
    }
    let on = |day: u32| stamps().filter(is_evening).filter(|stamp| stamp.weekday() == day).count();
    let days = points[points.len() - 1].0.day_number() - points[0].0.day_number();
    let skips_fridays = 4 * on(FRIDAY) < on(SUNDAY)
        && days <= 3 * points.len() as i64
        && (on(SATURDAY) == 0 || points.len() >= 10);
    // London's midnight is 00:00 in winter and 23:00 in summer.
    let is_london = midnights > 1 && evenings > 1 && at(23 * HOUR) == evenings;
    // Without a zone, 15:00 is the close in Riyadh as likely as midnight in Tokyo.
    let may_be_close = !series.is_utc && (13..16).any(|hour| at(hour * HOUR) > 0);
    if is_told || (skips_fridays && !may_be_close) || is_london {
        Verdict::DayEarly
    } else if skips_fridays || (series.is_utc && on(SUNDAY) > 0) {
        Verdict::Doubtful
    } else {
        Verdict::AsWritten
    }
}
