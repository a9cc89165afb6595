//! Whether the numbers are what `--input` says: prices, returns or percents.

use robfolio_core::internal::summary::median;
use robfolio_core::internal::text::{list, number};

use crate::cell::number::{self as numbers, Value};
use crate::text::shown;
use crate::{Dataset, DecimalMark, Error, Input};

/// What academic data libraries write for a missing percent.
const SENTINELS: [f64; 2] = [-99.99, -999.0];

/// The price or the fraction in a cell, if any; or why it is refused.
#[inline]
pub(super) fn cell(text: &str, mark: DecimalMark, input: Input) -> Result<Option<f64>, String> {
    match numbers::parse(text, mark) {
        Value::Plain(value) => plain(value, input),
        Value::Missing => Ok(None),
        Value::Percent(_) if input == Input::Prices => {
            Err(format!("'{}' is no price; for returns, give `input=percent`", shown(text)))
        }
        Value::Percent(value) => plain(value, Input::Percent),
        Value::Unreadable => {
            let name = if mark == DecimalMark::Point { "point" } else { "comma" };
            Err(format!(
                "'{}' is not a number (with a decimal {name}); mend it, or leave the cell empty",
                shown(text)
            ))
        }
    }
}

/// As [`cell`], for a number that is already parsed.
#[inline]
pub(super) fn plain(value: f64, input: Input) -> Result<Option<f64>, String> {
    match input {
        _ if value.is_nan() => Ok(None),
        _ if value.is_infinite() || (input == Input::Prices && value <= 0.0) => Err(refusal(value)),
        Input::Percent if SENTINELS.contains(&value) => Ok(None),
        Input::Percent => Ok(Some(value / 100.0)),
        Input::Prices | Input::Returns => Ok(Some(value)),
    }
}

#[cold]
fn refusal(value: f64) -> String {
    if value.is_infinite() {
        "the value is infinite; mend it, or leave it missing".into()
    } else if value == 0.0 {
        "the price is zero; leave a missing price empty, or for returns give `input=returns`".into()
    } else {
        let price = number(value);
        format!(
            "the price {price} is negative; for returns, give `input=returns` or `input=percent`"
        )
    }
}

/// Refuses dated returns that cannot be returns, and warns of doubtful ones. Numbers without
/// dates may be any measurements, so they are refused only if their logarithms are asked for.
pub(super) fn check_returns(data: &mut Dataset, is_log: bool) -> Result<(), Error> {
    let is_dated = data.index.is_some();
    let mut prices = Vec::new();
    let mut like_prices = Vec::new();
    let mut large = Vec::new();
    let mut tiny = 0;
    for (column, asset) in data.assets.iter().enumerate() {
        let series = data.values.col_as_slice(column);
        let is_impossible = |value: &f64| (is_dated && *value < -1.0) || (is_log && *value <= -1.0);
        if let Some(row) = series.iter().position(is_impossible) {
            let place =
                data.index.as_ref().map_or(format!("row {row}"), |index| index[row].to_string());
            let advice = match data.input {
                Input::Returns if series[row] < -1.0 => "for percents, give `input=percent`",
                _ if series[row] < -1.0 => "mend it, or check `input`",
                _ => "it has no logarithm, so drop `log_returns`",
            };
            return Err(Error::data(format!(
                "{} has the return {} at {place}, a loss of everything or more; {advice}",
                shown(asset),
                number(series[row])
            )));
        }
        let values: Vec<f64> = series.iter().copied().filter(|value| !value.is_nan()).collect();
        let size = median(&mut values.iter().map(|value| value.abs()).collect::<Vec<_>>());
        let step = median(
            &mut values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect::<Vec<_>>(),
        );
        // Prices are positive, and move little for their size. Returns do neither.
        let is_level =
            values.len() >= 3 && values.iter().all(|&value| value > 0.0) && step < 0.15 * size;
        if is_level && is_dated && size > 0.5 {
            prices.push(shown(asset));
        } else if is_level && size > 0.03 {
            like_prices.push(shown(asset));
        } else if is_dated && size > 0.25 && data.input == Input::Returns {
            large.push(shown(asset));
        } else if values.len() >= 20 && values.iter().all(|value| value.abs() < 0.003) {
            tiny += 1;
        }
    }
    if !prices.is_empty() {
        return Err(Error::data(format!(
            "the values of {} are prices, and no returns: large, positive and steady; give \
             `input=prices`",
            list(prices)
        )));
    }
    if !like_prices.is_empty() {
        data.warnings.push(format!(
            "the values of {} are positive and steady, as prices are; if they are prices, give \
                 `input=prices`",
            list(like_prices)
        ));
    }
    if !large.is_empty() {
        data.warnings.push(format!(
            "most returns of {} are beyond ±25%; if they are percents, give `input=percent`",
            list(large)
        ));
    }
    if tiny == data.assets.len() && data.input == Input::Percent && !data.intraday {
        data.warnings.push(
            "no return is beyond ±0.3%; if the numbers are fractions, give `input=returns`".into(),
        );
    }
    Ok(())
}
