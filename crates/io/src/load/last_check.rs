//! The last check of each series, whether it came from a file or from memory: is it an asset?

use robfolio_core::Stamp;
use robfolio_core::faer::MatRef;
use robfolio_core::internal::text::list;

use crate::detect::names_a_figure;
use crate::impostor::{self, Finding, Impostor};
use crate::text::shown;
use crate::{Error, Input, Reader};

/// What a series is, if it does not behave like an asset's prices or returns.
pub(super) fn judge(
    name: &str,
    points: &[(Stamp, f64)],
    is_dated: bool,
    input: Input,
) -> Option<Finding> {
    let is_prices = input == Input::Prices;
    // Percents were divided by 100, and dates and counts show only as they were written.
    let written = |value: f64| (value * 1e8).round() / 1e6;
    let may_be = |point: &(Stamp, f64)| written(point.1).fract() == 0.0;
    let finding = match input {
        Input::Percent if points.iter().all(may_be) => {
            let points: Vec<_> = points.iter().map(|&(at, value)| (at, written(value))).collect();
            impostor::judge(&points, is_dated, false)
        }
        Input::Percent => None,
        _ => impostor::judge(points, is_dated, is_prices),
    };
    // Without dates, returns may be any measurements.
    let is_telling = |finding: &Finding| {
        is_dated || is_prices || matches!(finding.what, Impostor::Dates | Impostor::Counter)
    };
    let figure = Finding { what: Impostor::Figure, is_sure: false };
    finding.filter(is_telling).or_else(|| (is_prices && names_a_figure(name)).then_some(figure))
}

/// Refuses the series that cannot be assets, unless the user chose them, and warns of the doubtful.
/// There is an entry in `findings` for each of `assets`.
pub(super) fn verdict(
    assets: &[String],
    findings: &[Option<Finding>],
    reader: &Reader,
) -> Result<Option<String>, Error> {
    let is_counter = |finding: &Finding| finding.what == Impostor::Counter;
    // If every series rises by one a row, the data are an example, and none is a row's number.
    let is_example = findings.iter().all(|finding| finding.as_ref().is_some_and(is_counter));
    let is_chosen = !reader.assets.is_empty() || reader.columns.is_some();
    let suspects = || {
        let found = assets.iter().zip(findings).filter_map(|(name, one)| Some((name, (*one)?)));
        found.filter(|(_, finding)| finding.is_sure || !is_example)
    };
    let is_refused = |(_, finding): &(&String, Finding)| {
        finding.is_sure && finding.what != Impostor::Volumes && !is_chosen && !is_example
    };
    let describe = |(name, finding): (&String, Finding)| {
        format!("{} ({})", shown(name), finding.what.describe())
    };
    let kind = if reader.input == Input::Prices { "prices" } else { "returns" };
    let refused = list(suspects().filter(is_refused).map(describe));
    if !refused.is_empty() {
        return Err(Error::data(format!(
            "these are not {kind}: {refused}; remove them or name the real assets in `assets`, \
             and give dates as the index or with `columns`"
        )));
    }
    let doubted = list(suspects().map(describe));
    Ok((!doubted.is_empty()).then(|| {
        format!(
            "these do not behave like {kind}, and could take over a portfolio: {doubted}; if they \
             are no assets, leave them out with `assets`"
        )
    }))
}

/// A warning of a series that falls by just as much as another rises, as a dividend yield does
/// beside its price. The two would make a portfolio without risk. A security has few such figures,
/// so large tables are not searched.
pub(super) fn inverses(assets: &[String], values: MatRef<'_, f64>) -> Option<String> {
    let rows = values.nrows();
    if assets.len() > 16 {
        return None;
    }
    let moves = |column: usize| -> Vec<f64> {
        let recent = rows.saturating_sub(60).max(1)..rows;
        recent.map(|row| (values[(row, column)] / values[(row - 1, column)]).ln()).collect()
    };
    let moves: Vec<Vec<f64>> = (0..assets.len()).map(moves).collect();
    let are_inverse = |&(one, other): &(usize, usize)| {
        // Small moves drown in the rounding of a yield.
        let large = || moves[one].iter().zip(&moves[other]).filter(|(own, _)| own.abs() > 0.002);
        let opposite = large().filter(|&(own, theirs)| (own + theirs).abs() < 0.02 * own.abs());
        large().count() >= 8 && 10 * opposite.count() >= 9 * large().count()
    };
    let pairs = (0..assets.len()).flat_map(|other| (0..other).map(move |one| (one, other)));
    let describe = |(one, other): (usize, usize)| {
        format!("{} of {}", shown(&assets[other]), shown(&assets[one]))
    };
    let found = list(pairs.filter(are_inverse).map(describe));
    (!found.is_empty()).then(|| {
        format!(
            "some series are the inverse of another, as a yield is of a price, and the two seem \
             free of risk together: {found}; if one is no asset, leave it out with `assets`"
        )
    })
}
