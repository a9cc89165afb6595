//! The column of times of day, where dates do not carry their own.

use super::body::Body;
use super::header::Header;
use crate::cell::date::Style;
use crate::cell::time::TimeStyle;
use crate::cell::words::{Role, normalise_name};
use crate::cell::{Kind, is_digits};

/// The column of times that goes with the column `date`, whose dates are in one of `styles`.
pub(super) fn time_column(
    body: &Body,
    header: &Header,
    date: usize,
    styles: &[Style],
) -> Option<usize> {
    let has_own_times = body.cells(date).any(|cell| {
        let mut moments = styles.iter().filter_map(|style| style.parse(cell));
        moments.any(|moment| moment.stamp.micros_of_day() != 0)
    });
    if has_own_times {
        return None;
    }
    let is_readable = |column: usize| {
        let style = time_style(body, column);
        10 * body.cells(column).filter(|cell| style.parse(cell).is_some()).count()
            >= 9 * body.cells(column).count()
    };
    let dates: Vec<&str> = body.cells(date).collect();
    let repeats_dates = dates.windows(2).any(|pair| pair[0] == pair[1]);
    let is_named = |&column: &usize| {
        let is_time = header.role(column) == Some(Role::Time) && column != date;
        // ORA is also a ticker, and its price of 10.15 a time.
        let is_price = body.kind(column) == Kind::Number
            && !repeats_dates
            && !body.is_constant(column)
            && normalise_name(header.name(column)) != "time";
        let is_sure = header.name(column).len() > 3
            && column.abs_diff(date) == 1
            && body.kind(column) == Kind::Text;
        is_time && body.kind(column) != Kind::Empty && !is_price && (is_sure || is_readable(column))
    };
    // Without a header, digits such as 093000 right after the date.
    let is_packed = |&column: &usize| {
        let is_timed = repeats_dates || body.cells(column).all(|cell| cell == "000000");
        let is_long =
            body.cells(column).all(|cell| is_digits(cell) && matches!(cell.len(), 5 | 6 | 8 | 9));
        header.names.is_empty()
            && body.kind(column) == Kind::Number
            && is_timed
            && is_long
            && is_readable(column)
    };
    let mut columns = 0..body.kinds.len().min(64);
    columns
        .find(is_named)
        .or_else(|| body.columns_of(Kind::Time).next())
        .or_else(|| Some(date + 1).filter(is_packed))
}

/// How the times in a column are written. Packed digits are judged by the longest cell, as
/// spreadsheets drop leading zeros.
pub(super) fn time_style(body: &Body, column: usize) -> TimeStyle {
    let longest = body.cells(column).filter(|cell| is_digits(cell)).map(str::len).max();
    let is_fraction = |cell| TimeStyle::Fraction.parse(cell).is_some();
    match longest {
        _ if body.kind(column) != Kind::Number => TimeStyle::Clock,
        None | Some(1) if body.cells(column).all(is_fraction) => TimeStyle::Fraction,
        None => TimeStyle::Clock,
        Some(..=4) => TimeStyle::Digits(4),
        Some(5 | 6) => TimeStyle::Digits(6),
        Some(_) => TimeStyle::Digits(9),
    }
}
