//! Numbers and lists as messages write them.

use std::time::Duration;

/// Four significant digits or more, without an exponent in the range that returns have.
pub fn number(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-6..1e9).contains(&value.abs()) {
        return format!("{value:.3e}");
    }
    let decimals = (3.0 - value.abs().log10().floor()).max(0.0) as usize;
    let text = format!("{value:.decimals$}");
    let is_exact = decimals > 0 && text.parse() == Ok(value);
    if is_exact { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// `A, B and C`; beyond eight items, the rest are counted.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(8).map(|item| item.to_string()).collect();
    let last = match items.count() {
        0 => shown.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) }
}

/// `15m`, in the largest unit that divides the length.
pub fn duration(length: Duration) -> String {
    let micros = length.as_micros();
    let units = [(3_600_000_000, "h"), (60_000_000, "m"), (1_000_000, "s"), (1000, "ms")];
    let (size, unit) =
        units.into_iter().find(|unit| micros.is_multiple_of(unit.0)).unwrap_or((1, "us"));
    format!("{}{unit}", micros / size)
}

/// `1 day`, `2 days`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A setting as messages name it, for each front door to spell its own way: `` `max_risk` `` for
/// `max-risk`.
pub fn setting(name: &str) -> String {
    format!("`{}`", name.replace('-', "_"))
}

/// `text` with each flag in it named as a [`setting`]. The public fields of errors were released
/// holding flags, and keep them.
pub fn flags_as_settings(text: &str) -> String {
    let name = |word: &str| match word.strip_prefix("--") {
        Some(flag) if flag.starts_with(|letter: char| letter.is_ascii_lowercase()) => {
            let is_part = |letter: char| letter.is_ascii_lowercase() || letter == '-';
            let (name, rest) = flag.split_at(flag.find(|x| !is_part(x)).unwrap_or(flag.len()));
            setting(name) + rest
        }
        _ => word.into(),
    };
    Vec::from_iter(text.split(' ').map(name)).join(" ")
}
