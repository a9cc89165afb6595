//! Runs of ASCII digits.

pub(crate) fn is_digits(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole number, without the `.0` that pandas adds in a column of floats.
pub(crate) fn whole_digits(field: &str) -> Option<&str> {
    Some(field.strip_suffix(".0").unwrap_or(field)).filter(|digits| is_digits(digits))
}

/// The digits of a whole number that a spreadsheet wrote with thousands separators, as it does
/// with any number in a column so formatted, dates and keys too.
pub(crate) fn ungrouped(field: &str) -> Option<String> {
    let (first, rest) = split_digits(field);
    let separator = rest.chars().next().filter(|c| ",. '\u{a0}\u{202f}".contains(*c))?;
    let is_grouped = (1..=3).contains(&first.len())
        && rest.split(separator).skip(1).all(|group| group.len() == 3 && is_digits(group));
    is_grouped.then(|| field.replace(separator, ""))
}

pub(crate) fn starts_with_digit(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_digit())
}

/// Splits off the leading digits.
pub(crate) fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The value of up to nine digits.
pub(super) fn digits_value(digits: &str) -> u32 {
    digits.bytes().take(9).fold(0, |value, digit| 10 * value + u32::from(digit - b'0'))
}
