//! What a row says of one asset besides its value.

use super::scale;
use crate::bytes::record::Record;
use crate::cell::date::Moment;
use crate::cell::number::{self, Value};
use crate::detect::clock::Clock;
use crate::detect::{Plan, Series};
use crate::text::shown;
use crate::{Error, Input};

/// A row without an asset is harmless only if it has no value either.
pub(super) fn unnamed_row(file: &str, plan: &Plan, record: &Record) -> Result<(), Error> {
    match number::parse(record.get(plan.series[0].value), plan.mark) {
        Value::Missing => Ok(()),
        _ => Err(Error::line(
            file,
            record.line,
            None,
            "it has a value but names no asset; fill in the name",
        )),
    }
}

/// The bar's open, adjusted as its close is. Vendors write 0 for an open that they do not know.
#[inline]
pub(super) fn open(
    record: &Record,
    series: &Series,
    plan: &Plan,
    close: f64,
) -> Result<Option<f64>, String> {
    let price = |column| match number::parse(record.get(column), plan.mark) {
        Value::Plain(0.0) => Ok(None),
        _ => scale::cell(record.get(column), plan.mark, Input::Prices),
    };
    let Some(column) = series.open else { return Ok(None) };
    match series.unadjusted {
        Some(unadjusted) => Ok(price(column)?
            .zip(price(unadjusted)?)
            .map(|(open, unadjusted)| open * (close / unadjusted))),
        None => price(column),
    }
}

/// The date in the nearest column of dates to the left, where tables stand side by side.
pub(super) fn own_moment(
    record: &Record,
    series: &Series,
    clock: &Clock,
) -> Result<Moment, String> {
    let before = &clock.beside[..clock.beside.partition_point(|&column| column < series.value)];
    let text = record.get(before.last().copied().unwrap_or(clock.date[0]));
    let day = clock.day(text).and_then(|day| clock.timed(day, record));
    day.ok_or_else(|| format!("'{}' cannot be read as the date of its value; mend it", shown(text)))
}
