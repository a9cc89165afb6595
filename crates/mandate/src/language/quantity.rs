//! The numbers of the language: `0.3`, `30%`, `25bp`, `4%/yr`.

use super::fault::Fault;
use crate::names::shown;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Quantity {
    /// As a fraction.
    pub value: f64,
    /// Whether it was written in percent or in basis points.
    pub has_unit: bool,
    pub is_yearly: bool,
}

impl Quantity {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase().replace('−', "-");
        let yearly = text.strip_suffix("/yr").or_else(|| text.strip_suffix("/year"));
        let figure = yearly.unwrap_or(&text).trim_end();
        let units = [("%", 2), ("bp", 4), ("bps", 4)];
        let unit =
            units.iter().find_map(|&(unit, places)| Some((figure.strip_suffix(unit)?, places)));
        let (digits, places) = unit.unwrap_or((figure, 0));
        let digits = digits.trim_end();
        let plain: f64 = digits.parse().ok().filter(|value: &f64| value.abs() <= 1e60)?;
        // Moving the decimal point in the text makes 0.7% the very same float as 0.007.
        let value = format!("{digits}e-{places}").parse().unwrap_or(plain / 10_f64.powi(places));
        Some(Self { value, has_unit: unit.is_some(), is_yearly: yearly.is_some() })
    }

    /// The same where nothing else may stand. `examples` show what is wanted.
    pub fn expect(text: &str, at: usize, examples: &str) -> Result<Self, Fault> {
        let written = shown(text.trim());
        let reason = match Self::parse(text) {
            Some(quantity) => return Ok(quantity),
            None if written.is_empty() => format!("a number is missing, such as {examples}"),
            None if Self::parse(&text.replace(',', ".")).is_some() => {
                format!("write {written} with a decimal point, and without commas")
            }
            None if text.trim_start().starts_with(|first: char| first.is_alphabetic()) => format!(
                "'{written}' is not a number, such as {examples}; names go on the left, as in A - B"
            ),
            None => format!("'{written}' is not a number, such as {examples}"),
        };
        Err(Fault::new(at, reason))
    }
}

/// The value in percent. Moving the decimal point in the text keeps every digit.
pub(super) fn as_percent(value: f64) -> String {
    let text = value.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let fraction = format!("{fraction:0<2}");
    let (hundredths, rest) = fraction.split_at(2);
    let point = if rest.is_empty() { "" } else { "." };
    if value.is_finite() { format!("{whole}{hundredths}{point}{rest}%") } else { text }
}
