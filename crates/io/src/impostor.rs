//! Knowing by its values that a column of numbers is no asset.
//!
//! Dates, counters and identifiers barely move, so a minimum-variance portfolio puts everything in
//! them. Cash, pegged and halted prices barely move either. So stillness is never the evidence:
//! each test looks for a pattern that a price would show only by a long run of coincidences.

use robfolio_core::Stamp;

use crate::cell::date::DAY_ZEROS;

/// A value and its row's date. Without dates, the stamps mean nothing.
type Point = (Stamp, f64);

/// What a column holds in place of prices or returns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Impostor {
    Dates,
    /// The year, month, day or weekday of each row.
    DatePart,
    Counter,
    /// The days that are left, as to an expiry.
    Countdown,
    Flags,
    Identifier,
    Volumes,
    /// A dividend yield, a market value or the like, known by its name.
    Figure,
    Percents,
}

impl Impostor {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Dates => "dates",
            Self::DatePart => "a part of the date",
            Self::Counter => "a count of the rows",
            Self::Countdown => "a count of days",
            Self::Flags => "flags or codes",
            Self::Identifier => "an identifier or a count",
            Self::Volumes => "volumes",
            Self::Figure => "another figure than a price",
            Self::Percents => "percents",
        }
    }
}

/// What a column seems to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Finding {
    pub what: Impostor,
    /// Whether no real asset would look so.
    pub is_sure: bool,
}

/// Fewer values show no pattern, except that of dates.
const FEWEST_VALUES: usize = 6;

/// What `points` are, if they are no asset's. They may run either way in time.
pub(crate) fn judge(points: &[Point], is_dated: bool, is_prices: bool) -> Option<Finding> {
    let found = |what, is_sure| Some(Finding { what, is_sure });
    if are_dates(points, is_dated) {
        return found(Impostor::Dates, true);
    }
    if points.len() < FEWEST_VALUES {
        return None;
    }
    if !are_whole(points) {
        let is_suspect = is_prices && leaps_without_drifting(points, is_dated);
        return if is_suspect { found(Impostor::Volumes, false) } else { None };
    }
    let least = values(points).fold(f64::INFINITY, f64::min);
    let most = values(points).fold(f64::NEG_INFINITY, f64::max);
    let steps = points.len() - 1;
    let changes = count_steps(points, |step| step != 0.0);
    let counted = count_steps(points, |step| step == 1.0).max(count_steps(points, |s| s == -1.0));
    if is_dated && is_date_part(points, changes > 0) {
        found(Impostor::DatePart, true)
    } else if is_dated && is_countdown(points) {
        found(Impostor::Countdown, true)
    } else if counted == steps || (4 * counted >= 3 * steps && (0.0..=1.0).contains(&least)) {
        found(Impostor::Counter, (0.0..=1.0).contains(&least))
    } else if least >= -1.0 && most <= 1.0 && changes > 0 {
        // One zero among ones is a missing price of cash.
        found(Impostor::Flags, values(points).filter(|&value| value == least).count() > 1)
    } else if is_prices && most <= 12.0 && changes >= 3 && most >= 2.0 * least {
        found(Impostor::Flags, false)
    } else if least >= 1900.0 && most <= 2100.0 && changes == counted && changes > 0 {
        found(Impostor::DatePart, false)
    } else if leaps_without_drifting(points, is_dated) && (is_prices || most >= 1000.0) {
        let large = values(points).filter(|&value| value >= 1000.0).count();
        found(Impostor::Volumes, 2 * large > points.len())
    } else if (changes == 0 && least >= 1000.0 && least % 50.0 != 0.0)
        || (changes > 0 && 10 * changes <= steps && least >= 1e6)
    {
        // Cash is a round sum, and hardly a share costs a million.
        found(Impostor::Identifier, false)
    } else {
        None
    }
}

fn values(points: &[Point]) -> impl Iterator<Item = f64> {
    points.iter().map(|point| point.1)
}

fn are_whole(points: &[Point]) -> bool {
    // Any huge float is whole, and nanoseconds since 1970 are the largest count there is.
    values(points).all(|value| value.fract() == 0.0 && value.abs() < 1e19)
}

fn count_steps(points: &[Point], test: impl Fn(f64) -> bool) -> usize {
    points.windows(2).filter(|pair| test(pair[1].1 - pair[0].1)).count()
}

/// Whether the values change at least twice, and nine changes in ten go one way by a size that
/// passes `test`. A long table may repeat a date, and start again with each asset.
fn advances(points: &[Point], test: impl Fn(f64) -> bool) -> bool {
    let changes = count_steps(points, |step| step != 0.0);
    let forward = count_steps(points, |step| step > 0.0 && test(step));
    let backward = count_steps(points, |step| step < 0.0 && test(-step));
    changes >= 2 && 10 * forward.max(backward) >= 9 * changes
}

/// Whether the values are dates written as numbers: 20210131, 202101, 2021, 2021.25, a count of
/// days or a Unix time.
pub(crate) fn are_dates(points: &[Point], is_dated: bool) -> bool {
    let within = |least: f64, most: f64| values(points).all(|value| (least..most).contains(&value));
    if points.len() < 3 || points[0].1 < 1800.0 {
        return false;
    }
    if within(1800.0, 2200.0) {
        return are_years(points, is_dated);
    }
    if !are_whole(points) {
        if is_dated {
            return are_day_counts(points, true);
        }
        // A spreadsheet's day with its time, which falls on a whole minute.
        let is_minute = |days: f64| (days * 1440.0 - (days * 1440.0).round()).abs() < 0.01;
        return points.len() >= 8
            && within(30_000.0, 60_000.0)
            && values(points).all(is_minute)
            && advances(points, |step| step < 5.0)
            && count_steps(points, |step| (step * 100.0 - (step * 100.0).round()).abs() > 0.01)
                > 0;
    }
    let is_day = |century: i64, value: f64| {
        let digits = value as i64;
        let year = century + digits / 10_000;
        Stamp::from_date(year as i32, (digits / 100 % 100) as u32, (digits % 100) as u32).is_some()
    };
    if are_year_last(points) {
        return true;
    }
    if within(18e6, 22e6) {
        return values(points).all(|value| is_day(0, value))
            && count_steps(points, |step| step != 0.0) > 0;
    }
    // A year, and after it the number of a period, of which there are at `most` so many.
    let is_numbered = |scale: f64, most: f64| {
        within(1800.0 * scale, 2200.0 * scale)
            && values(points).all(|value| (1.0..=most).contains(&(value % scale)))
            && advances(points, |step| step <= scale)
    };
    // Weeks and quarters need a turn of the year to be told from a small count.
    let has_turn = |sizes: &[f64]| count_steps(points, |step| sizes.contains(&step.abs())) > 0;
    let is_period = is_numbered(100.0, 12.0)
        || (is_numbered(100.0, 53.0) && has_turn(&[48.0, 49.0]) && points.len() >= 8)
        || (is_numbered(10.0, 4.0) && has_turn(&[7.0]) && points.len() >= FEWEST_VALUES);
    // Days of one month could be any count, so the month must turn.
    let is_short = within(100_000.0, 1e6)
        && points.len() >= 8
        && values(points).all(|value| is_day(2000, value))
        && advances(points, |_| true)
        && count_steps(points, |step| step.abs() >= 70.0) > 0;
    is_period || is_short || are_day_counts(points, is_dated) || are_unix_times(points, is_dated)
}

/// Whether the values are 31012021, 310121 or 12021, or the same with the month first, and advance
/// by at most a quarter.
fn are_year_last(points: &[Point]) -> bool {
    let layouts: [fn(i64) -> [i64; 3]; 5] = [
        |n| [n % 10_000, n / 10_000 % 100, n / 1_000_000],
        |n| [n % 10_000, n / 1_000_000, n / 10_000 % 100],
        |n| [2000 + n % 100, n / 100 % 100, n / 10_000],
        |n| [2000 + n % 100, n / 10_000, n / 100 % 100],
        |n| [n % 10_000, n / 10_000, 1],
    ];
    let fits = |layout: fn(i64) -> [i64; 3]| {
        let day = |&(stamp, value): &Point| {
            let [year, month, day] = layout(value as i64);
            let date = Stamp::from_date(year as i32, month.try_into().ok()?, day.try_into().ok()?)?;
            (1900..2100).contains(&year).then(|| (stamp, date.day_number() as f64))
        };
        let days: Option<Vec<Point>> = points.iter().map(day).collect();
        days.is_some_and(|days| advances(&days, |step| step <= 93.0))
    };
    points.len() >= 8 && layouts.into_iter().any(fits)
}

/// Years, whole or with a fraction for the month or the quarter.
fn are_years(points: &[Point], is_dated: bool) -> bool {
    let is_own = |point: &Point| (point.1.floor() - f64::from(point.0.date().0)).abs() <= 1.0;
    if points.len() < 4 || (is_dated && !points.iter().all(is_own)) {
        return false;
    }
    let steps_by = |size: f64| {
        count_steps(points, |step| (step.abs() - size).abs() < 0.011 * size.min(0.99) + 0.007)
    };
    let steps = points.len() - 1;
    // 2020.12 is followed by 2021.01.
    let is_year_and_month = steps_by(0.89) > 0 && steps_by(0.01) + steps_by(0.89) == steps;
    let is_even = [1.0, 0.25, 1.0 / 12.0].into_iter().any(|size| steps_by(size) == steps);
    (is_even || is_year_and_month) && advances(points, |_| true)
}

fn are_day_counts(points: &[Point], is_dated: bool) -> bool {
    if is_dated {
        // Cash that earns one a day counts the days too, but not from a known origin.
        let is_near = |zero: i64, &(stamp, value): &Point| {
            ((stamp.day_number() - zero) as f64 - value).abs() <= 7.0
        };
        return points.len() >= FEWEST_VALUES
            && count_steps(points, |step| step != 0.0) > 0
            && DAY_ZEROS.iter().any(|&(zero, ..)| points.iter().all(|point| is_near(zero, point)));
    }
    let is_recent =
        |value: f64| (14_000.0..60_000.0).contains(&value) || (7e5..7.6e5).contains(&value);
    let single_days = count_steps(points, |step| step.abs() == 1.0);
    let is_daily = advances(points, |step| step <= 5.0)
        && 2 * single_days > count_steps(points, |step| step != 0.0);
    let periods = [6.0..=8.0, 28.0..=33.0, 88.0..=94.0, 362.0..=368.0];
    points.len() >= 4
        && values(points).all(is_recent)
        && (is_daily || periods.iter().any(|days| advances(points, |step| days.contains(&step))))
}

fn are_unix_times(points: &[Point], is_dated: bool) -> bool {
    // From 1980 to 2052, in seconds or in milli-, micro- or nanoseconds.
    let is_in = |unit: &f64| values(points).all(|value| (3e8..2.6e9).contains(&(value / unit)));
    let Some(unit) = [1.0, 1e3, 1e6, 1e9].into_iter().find(is_in) else { return false };
    let is_time = |&(stamp, value): &Point| {
        let seconds = value / unit;
        if is_dated {
            (seconds / 86_400.0 - stamp.day_number() as f64).abs() <= 32.0
        } else {
            seconds.ceil() % 60.0 == 0.0
        }
    };
    points.iter().all(is_time) && advances(points, |_| true)
}

/// Whether each value is its row's year or, if it `varies`, its month, quarter, day or weekday.
fn is_date_part(points: &[Point], varies: bool) -> bool {
    let is =
        |part: fn(Stamp) -> u32| points.iter().all(|&(at, value)| f64::from(part(at)) == value);
    let parts: [fn(Stamp) -> u32; 7] = [
        |at| at.date().1,
        |at| at.date().1.div_ceil(3),
        |at| at.date().2,
        |at| at.weekday(),
        |at| at.weekday() + 1,
        |at| (at.weekday() + 1) % 7 + 1,
        |at| at.date().0.unsigned_abs() * 100 + at.date().1,
    ];
    // The last, 202101, is as telling as the year when it stands still.
    is(|at| at.date().0.unsigned_abs()) || is(parts[6]) || (varies && parts.into_iter().any(is))
}

/// Whether nine values in ten fall by just the days that have passed. Cash may rise so, but nothing
/// falls so.
fn is_countdown(points: &[Point]) -> bool {
    let falls = |pair: &&[Point]| {
        let days = pair[1].0.day_number() - pair[0].0.day_number();
        days != 0 && pair[0].1 - pair[1].1 == days as f64
    };
    // Even steps are those of any counter.
    count_steps(points, |step| step.abs() > 1.0) > 0
        && 10 * points.windows(2).filter(falls).count() >= 9 * (points.len() - 1)
}

/// Volumes leap from row to row, yet are hardly further apart after many rows than after one.
/// Prices that leap so drift apart with the square root of time.
fn leaps_without_drifting(points: &[Point], is_dated: bool) -> bool {
    let points = &points[..points.len().min(500)];
    let steps = points.len() - 1;
    let span = points[0].0.day_number().abs_diff(points[steps].0.day_number());
    let days = if is_dated { (span as f64 / steps as f64).max(1.0) } else { 30.0 };
    // 10% for daily rows, 21% for monthly and 39% for yearly ones.
    let leap = 1.0 + 0.09 * days.powf(0.25);
    let is_leap = |pair: &&[Point]| pair[0].1.max(pair[1].1) > leap * pair[0].1.min(pair[1].1);
    if steps < 9
        || 2 * points.windows(2).filter(is_leap).count() <= steps
        || values(points).any(|value| value < 0.0)
    {
        return false;
    }
    let mean_distance = |lag: usize| {
        let pairs = points.iter().zip(&points[lag..]);
        let distances = pairs.map(|(a, b)| (a.1 - b.1).abs() / (a.1 + b.1).max(f64::MIN_POSITIVE));
        distances.sum::<f64>() / (points.len() - lag) as f64
    };
    let lag = (steps / 3).min(25);
    mean_distance(lag) < (lag as f64).powf(0.25) * 1.1 * mean_distance(1)
}
