//! Times of day, with their offsets from UTC.

use super::digits::{digits_value, is_digits, split_digits};

pub(super) const SECOND: i64 = 1_000_000;

/// Zones whose abbreviation has one common meaning, by their minutes ahead of UTC. CST, IST and
/// AST have several.
const ZONES: [(i32, &str); 19] = [
    (0, "z utc gmt ut wet"),
    (60, "cet mez bst west"),
    (120, "cest mesz eet sast"),
    (180, "msk eest trt"),
    (420, "wib ict"),
    (480, "hkt sgt awst"),
    (540, "jst kst"),
    (570, "acst"),
    (600, "aest"),
    (630, "acdt"),
    (660, "aedt"),
    (720, "nzst"),
    (780, "nzdt"),
    (-180, "brt"),
    (-240, "edt"),
    (-300, "est"),
    (-360, "mdt"),
    (-420, "pdt mst"),
    (-480, "pst"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Time {
    /// Since midnight.
    pub micros: i64,
    pub utc_offset: Option<i32>,
}

/// How a column of times is written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum TimeStyle {
    /// `9:30`, `09:30:00.25 PM`, `09:30+01:00`.
    Clock,
    /// HHMM, HHMMSS or HHMMSSmmm, of this length before a spreadsheet dropped its leading zeros.
    Digits(usize),
    /// A spreadsheet's fraction of a day.
    Fraction,
    /// A `strftime` pattern.
    Pattern(String),
}

impl TimeStyle {
    pub fn parse(&self, field: &str) -> Option<Time> {
        let micros = match self {
            Self::Digits(length) if is_digits(field) && field.len() <= *length => {
                unpack_digits(digits_value(field), *length)?
            }
            Self::Digits(_) if is_digits(field) => return None,
            Self::Clock | Self::Digits(_) => return parse(field),
            Self::Fraction => {
                let share = field
                    .replace(',', ".")
                    .parse()
                    .ok()
                    .filter(|share| (0.0..=1.0).contains(share));
                millis_of(share?) * 1000
            }
            Self::Pattern(pattern) => {
                return from_fields(&jiff::fmt::strtime::parse(pattern, field).ok()?);
            }
        };
        Some(Time { micros, utc_offset: None })
    }
}

/// Days as milliseconds. A time within 5 ms of a whole second is snapped to it, as spreadsheets
/// round the fraction of a day.
pub(super) fn millis_of(days: f64) -> i64 {
    let seconds = days * 86_400.0;
    let snapped = if (seconds - seconds.round()).abs() < 0.005 { seconds.round() } else { seconds };
    (snapped * 1000.0).round() as i64
}

pub(super) fn from_fields(fields: &jiff::fmt::strtime::BrokenDownTime) -> Option<Time> {
    let since_midnight = fields.to_time().ok()?.duration_since(jiff::civil::Time::midnight());
    Some(Time {
        micros: since_midnight.as_micros() as i64,
        utc_offset: fields.offset().map(|offset| offset.seconds()),
    })
}

fn micros(hour: u32, minute: u32, second: u32) -> Option<i64> {
    let is_valid =
        (hour < 24 && minute < 60 && second < 60) || (hour, minute, second) == (24, 0, 0);
    is_valid.then(|| i64::from(3600 * hour + 60 * minute + second) * SECOND)
}

/// The microseconds since midnight of HHMM, HHMMSS or HHMMSSmmm, as `length` says.
fn unpack_digits(value: u32, length: usize) -> Option<i64> {
    match length {
        4 => micros(value / 100, value % 100, 0),
        6 => micros(value / 10_000, value / 100 % 100, value % 100),
        9 => Some(unpack_digits(value / 1000, 6)? + i64::from(value % 1000) * 1000),
        _ => None,
    }
}

/// The number of two digits after a colon or a point, and the rest.
fn next_part(text: &str, separator: u8) -> Option<(u32, &str)> {
    let (part, rest) = split_digits(text.strip_prefix(char::from(separator))?);
    matches!(part.len(), 1 | 2).then(|| (digits_value(part), rest))
}

/// A clock time or packed digits, then perhaps a fraction of a second, AM or PM, and a zone.
pub(crate) fn parse(text: &str) -> Option<Time> {
    let (first, rest) = split_digits(text);
    let (mut time, mut rest) = if matches!(first.len(), 1 | 2) {
        let separator = *rest.as_bytes().first().filter(|byte| matches!(byte, b':' | b'.'))?;
        let (minute, rest) = next_part(rest, separator)?;
        let (second, rest) = next_part(rest, separator).unwrap_or((0, rest));
        (micros(digits_value(first), minute, second)?, rest)
    } else {
        (unpack_digits(digits_value(first), first.len())?, rest)
    };
    if let Some(after) = rest.strip_prefix(['.', ',', ':']) {
        let (fraction, after) = split_digits(after);
        let kept = &fraction[..fraction.len().min(6)];
        time += i64::from(digits_value(kept)) * 10_i64.pow(6 - kept.len() as u32);
        rest = after;
    }
    rest = rest.trim_start();
    for (word, hours) in [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)] {
        if rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)) {
            time = time % (12 * 3600 * SECOND) + hours * 3600 * SECOND;
            rest = rest[word.len()..].trim_start();
        }
    }
    Some(Time { micros: time, utc_offset: zone(rest)? })
}

/// The offset that ends a time, if one is stated; `None` if the text is no zone at all.
pub(super) fn zone(text: &str) -> Option<Option<i32>> {
    if text.is_empty() {
        return Some(None);
    }
    let (name, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
    let Some(size) = rest.trim_start().strip_prefix(['+', '-']) else {
        let known =
            ZONES.iter().find(|zone| zone.1.split(' ').any(|z| name.eq_ignore_ascii_case(z)));
        let is_zone =
            !name.is_empty() && ((rest.is_empty() && name.len() <= 5) || rest.starts_with('/'));
        return is_zone.then(|| known.map(|(minutes, _)| 60 * minutes));
    };
    let (hours, after) = split_digits(size);
    let (hours, minutes, after) = match (hours.len(), next_part(after, b':')) {
        (1 | 2, Some((minutes, after))) => (digits_value(hours), minutes, after),
        (1 | 2, None) => (digits_value(hours), 0, after),
        (4, None) => (digits_value(hours) / 100, digits_value(hours) % 100, after),
        _ => return None,
    };
    let sign = if rest.trim_start().starts_with('-') { -1 } else { 1 };
    let is_valid =
        hours <= 14 && minutes < 60 && (after.is_empty() || after.starts_with(['[', ' ']));
    is_valid.then_some(Some(sign * (3600 * hours + 60 * minutes) as i32))
}
