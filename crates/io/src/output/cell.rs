//! The entries of a table, and the formats of numbers.

use robfolio_core::Stamp;
use robfolio_core::internal::text;

/// How the terminal shows a number. CSV always has every digit, and fractions rather than percents.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Format {
    /// Four significant digits or more.
    #[default]
    General,
    /// So many decimals.
    Fixed(u8),
    /// Times 100, with so many decimals and a percent sign.
    Percent(u8),
    /// With an exponent, and so many decimals.
    Scientific(u8),
    /// So many decimals, with commas between the thousands.
    Grouped(u8),
}

impl Format {
    #[doc(hidden)]
    pub fn show(self, value: f64) -> String {
        let text = match self {
            Self::Fixed(decimals) if value.abs() < 1e12 => format!("{value:.*}", decimals.into()),
            Self::Percent(decimals) if value.abs() < 1e10 => {
                format!("{:.*}%", decimals.into(), 100.0 * value)
            }
            Self::Percent(_) => format!("{}%", text::number(100.0 * value)),
            Self::Scientific(decimals) => format!("{value:.*e}", decimals.into()),
            Self::Grouped(decimals) if value.abs() < 1e18 => grouped(value, decimals),
            Self::General | Self::Fixed(_) | Self::Grouped(_) => text::number(value),
        };
        // What rounds to zero has no sign.
        match text.strip_prefix('-') {
            Some(size) if size.bytes().all(|byte| b"0.%e".contains(&byte)) => size.into(),
            _ => text,
        }
    }
}

fn grouped(value: f64, decimals: u8) -> String {
    let mut text = format!("{value:.*}", decimals.into());
    let first_digit = usize::from(text.starts_with('-'));
    let mut end = text.find('.').unwrap_or(text.len());
    while end > first_digit + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

/// One entry of a [`Table`](crate::Table). Text, numbers, dates and options of them convert with `into()`.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing. A number that is NaN shows the same.
    #[default]
    Empty,
    /// Text, which stays text wherever it is shown.
    Text(String),
    /// A count.
    Integer(i64),
    /// A number in its column's format.
    Number(f64),
    /// A number in a format of its own.
    Formatted(f64, Format),
}

impl Cell {
    /// The cell as text, with a number in `format` unless it has its own. Nothing is escaped.
    pub(super) fn show(&self, format: Format) -> String {
        match *self {
            Self::Text(ref text) => text.clone(),
            Self::Integer(count) => count.to_string(),
            Self::Number(value) if !value.is_nan() => format.show(value),
            Self::Formatted(value, own) if !value.is_nan() => own.show(value),
            _ => String::new(),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<&String> for Cell {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Stamp> for Cell {
    fn from(stamp: Stamp) -> Self {
        Self::Text(stamp.to_string())
    }
}

impl From<i64> for Cell {
    fn from(count: i64) -> Self {
        Self::Integer(count)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        i64::try_from(count).map_or(Self::Number(count as f64), Self::Integer)
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
