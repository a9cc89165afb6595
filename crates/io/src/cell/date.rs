//! Dates as people write them. A month, a quarter or a year stands for its last day.

use jiff::fmt::strtime::BrokenDownTime;
use robfolio_core::Stamp;

use super::digits::{digits_value, is_digits, split_digits, ungrouped};
use super::time::{self, SECOND, Time};
use super::words::{is_date_filler, month};

/// The order of the parts of a date, where they do not show it themselves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Dmy,
    Mdy,
    Ymd,
}

impl Order {
    pub const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];
}

/// A clock reading, and how far that clock is ahead of UTC if the file says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Moment {
    pub stamp: Stamp,
    pub utc_offset: Option<i32>,
}

impl Moment {
    pub fn local(stamp: Stamp) -> Self {
        Self { stamp, utc_offset: None }
    }

    /// Microseconds since 1970 in UTC, or by the clock if its offset is unknown.
    pub fn instant(self) -> i64 {
        self.stamp.micros() - i64::from(self.utc_offset.unwrap_or(0)) * SECOND
    }

    pub fn at(day: Stamp, time: Time) -> Option<Self> {
        Some(Self {
            stamp: Stamp::from_micros(day.micros() + time.micros)?,
            utc_offset: time.utc_offset,
        })
    }
}

/// The day from which each program counts, in days since 1970; its `date_format`; and its name.
pub(crate) const DAY_ZEROS: [(i64, &str, &str); 5] = [
    (-25_569, "serial", "spreadsheet serial number"),
    (0, "days-since-1970", "days since 1970, as in R"),
    (-3653, "days-since-1960", "days since 1960, as in SAS and Stata"),
    (-719_529, "matlab", "MATLAB day number"),
    (-24_107, "serial-1904", "spreadsheet serial number, from 1904"),
];

/// How a workbook with the 1904 date system counts.
pub(crate) const SERIAL_1904: Style = Style::Days(4);

/// How a column of dates is written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Style {
    /// Parts with separators or month names, or eight digits; then perhaps a time.
    Calendar(Order),
    /// Six digits, two for each part.
    Short(Order),
    /// `202101`.
    Month,
    /// `20211`.
    Quarter,
    /// `2021`.
    Year,
    /// Seconds since 1970 in UTC, or milli-, micro- or nanoseconds.
    Epoch,
    /// A spreadsheet's days since 1899-12-30.
    Serial,
    /// Another program's count of days, by its place in [`DAY_ZEROS`].
    Days(usize),
    /// A `strftime` pattern.
    Pattern(String),
}

impl Style {
    pub fn parse(&self, field: &str) -> Option<Moment> {
        self.parse_plain(field).or_else(|| self.parse_plain(&ungrouped(field)?))
    }

    fn parse_plain(&self, field: &str) -> Option<Moment> {
        // pandas writes whole numbers so, in a column with gaps.
        let is_whole = matches!(self, Self::Short(_) | Self::Month | Self::Quarter | Self::Year);
        let field = field.strip_suffix(".0").filter(|_| is_whole).unwrap_or(field);
        let digits_long = |length| field.len() == length && is_digits(field);
        let day = match self {
            Self::Calendar(order) => return parse_calendar(field, *order),
            Self::Pattern(pattern) => return parse_with_pattern(field, pattern),
            Self::Epoch => return parse_epoch(field),
            Self::Short(order) if digits_long(6) => {
                arrange([&field[..2], &field[2..4], &field[4..]], *order)
            }
            Self::Month if digits_long(6) => {
                month_end(year(&field[..4]).filter(|&year| year < 2200)?, digits_value(&field[4..]))
            }
            Self::Quarter if digits_long(5) => month_end(
                year(&field[..4]).filter(|&year| year < 2200)?,
                3 * digits_value(&field[4..]),
            ),
            Self::Year if digits_long(4) => month_end(year(field).filter(|&year| year < 2200)?, 12),
            Self::Serial => {
                // From 1927 to 2119. Other numbers are more likely something else.
                let days: f64 = field.replace(',', ".").parse().ok()?;
                if (1e4..8e4).contains(&days) { from_serial(days) } else { None }
            }
            Self::Days(program) => {
                let days: f64 = field.replace(',', ".").parse().ok()?;
                let serial = days + (DAY_ZEROS[*program].0 - DAY_ZEROS[0].0) as f64;
                if (0.0..8e4).contains(&serial) { from_serial(serial) } else { None }
            }
            _ => None,
        };
        day.map(Moment::local)
    }

    /// The style in words, for a column whose first date is `example`.
    pub fn describe(&self, example: &str) -> String {
        let is_plain = Order::ALL
            .map(|order| parse_calendar(example, order))
            .windows(2)
            .all(|pair| pair[0] == pair[1]);
        let words = match self {
            Self::Calendar(_) if is_plain && split_digits(example).0.len() >= 4 => "year first",
            Self::Calendar(_) if example.starts_with(char::is_alphabetic) => "month by name",
            Self::Calendar(Order::Dmy) | Self::Short(Order::Dmy) => "day first",
            Self::Calendar(Order::Mdy) | Self::Short(Order::Mdy) => "month first",
            Self::Calendar(Order::Ymd) | Self::Short(Order::Ymd) => "year first",
            Self::Month => "year and month",
            Self::Quarter => "year and quarter",
            Self::Year => "year",
            Self::Epoch => "Unix time",
            Self::Serial => DAY_ZEROS[0].2,
            Self::Days(program) => DAY_ZEROS[*program].2,
            Self::Pattern(pattern) => pattern,
        };
        format!("{words} ({example})")
    }
}

/// The time that a spreadsheet's day number stands for. Day 25,569 is 1970-01-01.
pub(crate) fn from_serial(days: f64) -> Option<Stamp> {
    Stamp::from_micros(time::millis_of(days - 25_569.0).checked_mul(1000)?)
}

/// Whether prices are hardly ever dated so: at a weekend, and not at the start or end of a month.
pub(crate) fn is_unlikely_day(stamp: Stamp) -> bool {
    let (year, month, day) = stamp.date();
    stamp.weekday() >= 5 && day > 1 && Stamp::from_date(year, month, day + 1).is_some()
}

/// A Unix time. Its size tells seconds from milli-, micro- and nanoseconds.
fn parse_epoch(field: &str) -> Option<Moment> {
    let (integer, fraction) = field.split_once(['.', ',']).unwrap_or((field, "0"));
    let (count, fraction): (i64, f64) = if is_digits(fraction) {
        let kept = &fraction[..fraction.len().min(6)];
        (integer.parse().ok()?, f64::from(digits_value(kept)) / 10_f64.powi(kept.len() as i32))
    } else {
        // A sheet's cell. In text, an exponent means that a spreadsheet dropped digits.
        let value: f64 = field.parse().ok().filter(|_| field.len() > 12)?;
        (value as i64, value.fract())
    };
    let micros = match count.unsigned_abs() {
        ..10_000_000_000 => count * SECOND + (fraction * 1e6).round() as i64,
        10_000_000_000..10_000_000_000_000 => count * 1000 + (fraction * 1e3).round() as i64,
        10_000_000_000_000..10_000_000_000_000_000 => count,
        _ => count / 1000,
    };
    Some(Moment { stamp: Stamp::from_micros(micros)?, utc_offset: Some(0) })
}

/// A year of four digits, or of two from 1950 to 2049.
fn year(digits: &str) -> Option<i32> {
    let value = digits_value(digits) as i32;
    match digits.len() {
        2 => Some(value + if value < 50 { 2000 } else { 1900 }),
        4 => (value >= 1600).then_some(value),
        _ => None,
    }
}

fn month_end(year: i32, month: u32) -> Option<Stamp> {
    (28..=31).rev().find_map(|day| Stamp::from_date(year, month, day))
}

/// The date whose three parts stand in `order`. A first part of four digits is always the year.
fn arrange([a, b, c]: [&str; 3], order: Order) -> Option<Stamp> {
    let (y, m, d) = match order {
        _ if a.len() == 4 => (a, b, c),
        Order::Ymd => (a, b, c),
        Order::Dmy => (c, b, a),
        Order::Mdy => (c, a, b),
    };
    Stamp::from_date(year(y)?, digits_value(m), digits_value(d))
        .filter(|_| m.len() <= 2 && d.len() <= 2)
}

fn parse_calendar(field: &str, order: Order) -> Option<Moment> {
    let (lead, after) = split_digits(field);
    // pandas writes whole numbers so, in a column with gaps.
    let field = if lead.len() >= 8 && after == ".0" { lead } else { field };
    let (day, rest) = if matches!(lead.len(), 8 | 12 | 14) {
        let parts = match order {
            Order::Ymd => [&lead[..4], &lead[4..6], &lead[6..8]],
            _ => [&lead[..2], &lead[2..4], &lead[4..8]],
        };
        (arrange(parts, order).filter(|day| (1800..2200).contains(&day.date().0))?, &field[8..])
    } else {
        let Some(date) = parse_separated(field, order) else { return with_year_last(field) };
        date
    };
    with_time(day, rest)
}

/// `Wed Jan 13 09:30:00 UTC 2021`, as C and Java write it.
fn with_year_last(field: &str) -> Option<Moment> {
    let (before, year) =
        field.rsplit_once(' ').filter(|(_, year)| year.len() == 4 && is_digits(year))?;
    let (date, time) = before.split_at(before[..before.find(':')?].rfind(' ')?);
    with_time(parse_separated(&format!("{date} {year}"), Order::Mdy)?.0, time)
}

/// Adds the time in `rest`, the text after a date, if there is any.
fn with_time(day: Stamp, rest: &str) -> Option<Moment> {
    let rest = rest.trim_start_matches([' ', 'T', ',', '.', '_', '-', '日', '일', '\u{a0}']);
    // Polish and Russian dates may end in an abbreviation of "year".
    if rest.is_empty() || rest == "Z" || rest == "r." || rest == "г." {
        return Some(Moment::local(day));
    }
    Moment::at(day, time::parse(rest.strip_prefix("at ").unwrap_or(rest))?)
}

/// A date of up to three numbers and month names, and the text after it.
fn parse_separated(field: &str, order: Order) -> Option<(Stamp, &str)> {
    let mut numbers = [""; 3];
    let mut count = 0;
    let mut named_month = None;
    let mut is_quarter = false;
    let mut rest = field;
    while count + usize::from(named_month.is_some()) < 3 {
        rest = rest.trim_start_matches(['-', '/', '.', ',', ' ', '\'', '\u{a0}']);
        let (number, after) = split_digits(rest);
        if rest.is_empty() || after.starts_with(':') {
            break;
        }
        if !number.is_empty() {
            numbers[count] = number;
            count += 1;
            rest = after;
            continue;
        }
        let (word, after) =
            rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        match month(word) {
            // The later of two wins, as "mar" is also Tuesday.
            Some(month) => named_month = Some(month),
            None if word.eq_ignore_ascii_case("q") => is_quarter = true,
            None if is_date_filler(word) => {}
            None => return None,
        }
        rest = after;
    }
    let period = |y: &str, part: &str| {
        let month = digits_value(part).checked_mul(if is_quarter { 3 } else { 1 })?;
        month_end(year(y)?, month).filter(|_| part.len() <= 2 && rest.is_empty())
    };
    let day_of = |y: &str, month, d: &str| Stamp::from_date(year(y)?, month, digits_value(d));
    let day = match (named_month, &numbers[..count]) {
        (None, &[a, b, c]) if !is_quarter => arrange([a, b, c], order),
        (None, &[y, part] | &[part, y]) if y.len() == 4 => period(y, part),
        (Some(month), &[y, d]) if y.len() == 4 => day_of(y, month, d),
        (Some(month), &[y, d]) if order == Order::Ymd && d.len() <= 2 => day_of(y, month, d),
        (Some(month), &[d, y]) => day_of(y, month, d),
        (Some(month), &[y]) if y.len() == 4 || (field.contains('-') && field.ends_with(y)) => {
            month_end(year(y)?, month)
        }
        _ => None,
    };
    Some((day?, rest))
}

/// A pattern without a time still lets one follow the date.
fn parse_with_pattern(field: &str, pattern: &str) -> Option<Moment> {
    if pattern == "%s" {
        return parse_epoch(field);
    }
    let (mut fields, used) = BrokenDownTime::parse_prefix(pattern, field).ok()?;
    // `strptime` has years of two digits run to 2068, and we to 2049.
    if let Some(late) = fields.year().filter(|&year| year >= 2050)
        && !["%Y", "%F", "%C"].iter().any(|whole| pattern.contains(whole))
    {
        fields.set_year(Some(late - 100)).ok()?;
    }
    let day = match (fields.to_date(), fields.day()) {
        (Ok(date), _) => {
            Stamp::from_date(date.year().into(), date.month() as u32, date.day() as u32)
        }
        (Err(_), None) => month_end(fields.year()?.into(), fields.month().unwrap_or(12) as u32),
        (Err(_), Some(_)) => None,
    };
    // "%Y" takes the 21 of 01/02/21 for the year 21.
    let day = day.filter(|day| day.date().0 >= 1000)?;
    let rest = field.get(used..)?;
    if fields.hour().is_none() {
        return with_time(day, rest);
    }
    let time = time::from_fields(&fields)?;
    Moment::at(day, Time { utc_offset: time.utc_offset.or(time::zone(rest.trim())?), ..time })
}
