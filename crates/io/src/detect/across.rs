//! Refusing tables that have a column for each date. Read as they stand, each date would be an asset.

use robfolio_core::Stamp;

use super::body::Body;
use super::clock::Clock;
use crate::Error;
use crate::bytes::record::Record;
use crate::cell::date::Style;
use crate::cell::words::month;
use crate::cell::{Kind, is_digits};
use crate::impostor::are_dates;

/// How many cells of a line are looked at.
const CELLS: usize = 40;

/// Refuses a table that has one line of dates, at its top.
pub(super) fn refuse_dates(file: &str, body: &Body) -> Result<(), Error> {
    refuse(file, body, "dates", |row| {
        let dates = row.fields().take(CELLS).filter(|field| Kind::of(field) == Kind::Date).count();
        dates >= 3 && 3 * dates > 2 * row.filled().min(CELLS)
    })
}

/// Refuses names of months, or dates that pass for names or numbers, at the top of a table. Above
/// rows with dates of their own, those are futures contracts, vintages or numeric tickers.
pub(super) fn refuse_periods(file: &str, body: &Body, clock: Option<&Clock>) -> Result<(), Error> {
    // One date in every row says when the file was made.
    let clock = clock.filter(|clock| !body.is_constant(clock.date[0]));
    if clock.is_none_or(|clock| clock.styles == [Style::Year]) {
        let has_labels = clock.is_some() || body.kind(0) == Kind::Text;
        refuse(file, body, "months", |row| {
            has_months(row) || (has_labels && counts_to_twelve(row))
        })?;
    }
    if clock.is_none() {
        let has_labels = body.kind(0) == Kind::Text;
        refuse(file, body, "dates", |row| has_dates(row) || (has_labels && has_quarters(row)))?;
    }
    Ok(())
}

fn refuse(
    file: &str,
    body: &Body,
    what: &str,
    is_heading: impl Fn(&Record) -> bool,
) -> Result<(), Error> {
    let mut top = body.above.iter().rev().take(2).chain(body.rows.first().copied());
    match top.find(|row| is_heading(row)) {
        Some(row) if body.rows.iter().skip(1).all(|row| !is_heading(row)) => Err(Error::line(
            file,
            row.line,
            None,
            format!("the {what} run across; transpose the table, so that each date has a row"),
        )),
        _ => Ok(()),
    }
}

/// Three months in turn. MAR and DEC are tickers too, but seldom stand beside FEB and NOV.
fn has_months(row: &Record) -> bool {
    let names = row.fields().take(CELLS).map(|name| {
        let number = name.strip_suffix(['月', '월']).and_then(|number| number.parse().ok());
        number.or_else(|| month(name).filter(|_| name.len() < 24))
    });
    let months: Vec<Option<u32>> = names.collect();
    let follow = |a: u32, b: u32| a % 12 + 1 == b;
    months.windows(3).any(|three| match *three {
        [Some(a), Some(b), Some(c)] => follow(a, b) && follow(b, c) || follow(c, b) && follow(b, a),
        _ => false,
    })
}

fn counts_to_twelve(row: &Record) -> bool {
    row.fields().take(CELLS).filter_map(|name| name.parse::<u32>().ok()).eq(1..=12)
}

/// Q1 to Q4. With Q5 they are quintiles.
fn has_quarters(row: &Record) -> bool {
    let has = |name: &str| row.fields().take(CELLS).any(|field| field.eq_ignore_ascii_case(name));
    ["Q1", "Q2", "Q3", "Q4"].into_iter().all(has) && !has("Q5")
}

/// Several dates side by side, also as numbers, as `1960 [YR1960]`, or after the X that R prefixes.
fn has_dates(row: &Record) -> bool {
    let names = row.fields().take(CELLS).map(|name| {
        let name = name.split(" [").next().unwrap_or(name);
        ["X", "FY", "Y"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name)
    });
    let names: Vec<&str> = names.collect();
    let point = |name: &&str| {
        Some((Stamp::from_micros(0)?, name.parse().ok().filter(|_| is_digits(name))?))
    };
    let numbers: Vec<(Stamp, f64)> = names.iter().filter_map(point).collect();
    let is_numbered = 2 * numbers.len() > names.len() && are_dates(&numbers, false);
    is_numbered || names.windows(3).any(|three| three.iter().all(|n| Kind::of(n) == Kind::Date))
}
