//! Reading one field: a number, a date, a time or the name of a column.

pub(crate) mod date;
mod digits;
pub(crate) mod number;
pub(crate) mod time;
pub(crate) mod words;

use date::{Order, Style};
pub(crate) use digits::{is_digits, split_digits, starts_with_digit, ungrouped, whole_digits};
use number::{DecimalMark, Value};

/// What a field looks like before anything is known of its column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Empty,
    Missing,
    /// Dates written as numbers are among these.
    Number,
    Date,
    Time,
    Text,
}

impl Kind {
    pub fn of(field: &str) -> Self {
        let is_date = |order| Style::Calendar(order).parse(field).is_some();
        match number::parse(field, DecimalMark::Point) {
            Value::Missing if field.is_empty() => Self::Empty,
            Value::Missing => Self::Missing,
            Value::Plain(_) | Value::Percent(_) => Self::Number,
            Value::Unreadable if !field.bytes().any(|byte| byte.is_ascii_digit()) => Self::Text,
            Value::Unreadable if number::parse(field, DecimalMark::Comma) != Value::Unreadable => {
                Self::Number
            }
            Value::Unreadable if field.contains(':') && time::parse(field).is_some() => Self::Time,
            Value::Unreadable if Order::ALL.into_iter().any(is_date) => Self::Date,
            Value::Unreadable => Self::Text,
        }
    }
}
