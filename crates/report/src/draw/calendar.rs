//! Ticks at round dates and clock times. Values are days since 1970.

use robfolio_core::Stamp;

/// Candidates with more ticks than this are not even written out.
const MOST_TICKS: usize = 40;

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MINUTE: i64 = 60_000_000;
/// 1970-01-05, from which weeks are counted.
const MONDAY: i64 = 4 * Stamp::DAY;

/// A date in days since 1970, and how it is written.
type DateLabel = (f64, String);
/// Sets of ticks between two dates, from fine to coarse.
pub(crate) fn candidates(low: f64, high: f64) -> Vec<Vec<DateLabel>> {
    // Clamped to the years 1 to 9999.
    let micros = |days: f64| (days.clamp(-719_162.0, 2_932_896.0) * Stamp::DAY as f64) as i64;
    let (low, high) = (micros(low), micros(high));
    let minutes = [1, 5, 15, 30, 60, 120, 180, 360, 720].map(|count| count * MINUTE);
    let days = [1, 2, 7, 14].map(|count| count * Stamp::DAY);
    let months = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12_000, 24_000];
    let by_clock =
        minutes.into_iter().chain(days).filter_map(|step| by_fixed_step(low, high, step));
    by_clock.chain(months.into_iter().filter_map(|step| by_months(low, high, step))).collect()
}

/// Ticks every `step` microseconds, if that suits the range.
fn by_fixed_step(low: i64, high: i64, step: i64) -> Option<Vec<DateLabel>> {
    let (first, last) = (-(MONDAY - low).div_euclid(step), (high - MONDAY).div_euclid(step));
    // Clock times only within two days, and single days only within a few months.
    let longest = if step < Stamp::DAY { 2 } else { 100 } * Stamp::DAY;
    if last - first >= MOST_TICKS as i64 || high - low >= longest {
        return None;
    }
    let stamps = (first..=last).filter_map(|index| Stamp::from_micros(MONDAY + index * step));
    let ticks = stamps.enumerate().map(|(index, stamp)| {
        let (year, month, day) = stamp.date();
        let minute = stamp.micros_of_day() / MINUTE;
        let date = format!("{day} {}", MONTHS[month as usize - 1]);
        let time = format!("{:02}:{:02}", minute / 60, minute % 60);
        let starts_year = month == 1 && i64::from(day - 1) * Stamp::DAY < step;
        let label = match (index, minute) {
            (0, 1..) => format!("{date} {time}"),
            (_, 1..) => time,
            _ if index == 0 || starts_year => format!("{date} {year}"),
            _ => date,
        };
        date_label(stamp, label)
    });
    Some(ticks.collect())
}

/// Ticks at the first of every `step`-th month, unless there would be too many.
fn by_months(low: i64, high: i64, step: i32) -> Option<Vec<DateLabel>> {
    let index = |micros| {
        let (year, month, _) = Stamp::from_micros(micros)?.date();
        Some((year * 12 + month as i32 - 1) / step)
    };
    let (first, last) = (index(low)?, index(high)?);
    let ticks = (first..=last).map(|index| index * step).filter_map(|months| {
        let year = months / 12;
        let month = months as usize % 12;
        let stamp = Stamp::from_date(year, month as u32 + 1, 1)?;
        let label = if step < 12 { format!("{} {year}", MONTHS[month]) } else { year.to_string() };
        (low..=high).contains(&stamp.micros()).then(|| date_label(stamp, label))
    });
    (last - first < MOST_TICKS as i32).then(|| ticks.collect())
}

fn date_label(stamp: Stamp, label: String) -> DateLabel {
    (stamp.micros() as f64 / Stamp::DAY as f64, label)
}
