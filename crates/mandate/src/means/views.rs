//! Black and Litterman's blend of means and views.

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg::{apply, dot};
use robfolio_core::internal::text::number;

use super::risky::{Inverse, volatilities};
use crate::Error;
use crate::language::ResolvedView;
use crate::names::{listed, shown};

/// A view whose volatility is below this share of its legs' summed volatilities has no risk.
const HEDGED: f64 = 1e-6;
/// A view that is missed by less than this share of the returns in question holds.
const AGREEMENT: f64 = 1e-6;

/// A view in units of its own volatility.
struct Standardised<'a> {
    view: &'a ResolvedView,
    portfolio: Vec<f64>,
    /// Σp: each asset's covariance with the portfolio.
    covariances: Vec<f64>,
    /// q − p'μ.
    surprise: f64,
    /// |q| + |p'μ|, against which a miss is measured.
    size: f64,
}

/// μ ← μ + ΣP'(PΣP' + Ω)⁻¹(Q − Pμ), where each view comes with its row of P.
pub(super) fn blend(
    means: &mut [f64],
    scatter: MatRef<'_, f64>,
    views: &[(&ResolvedView, Vec<f64>)],
) -> Result<(), Error> {
    let volatilities = volatilities(scatter);
    let mut risky = Vec::new();
    for (view, portfolio) in views.iter().filter(|(view, _)| view.confidence > 0.0) {
        risky.extend(standardised(view, portfolio, means, scatter, &volatilities)?);
    }
    if risky.is_empty() {
        return Ok(());
    }
    // PΣP' + Ω has 1/c on its diagonal. Scaling each view by √c makes that 1.
    let roots: Vec<f64> = risky.iter().map(|one| one.view.confidence.sqrt()).collect();
    let system = Mat::from_fn(risky.len(), risky.len(), |i, j| {
        if i == j {
            1.0
        } else {
            roots[i] * roots[j] * dot(&risky[i].portfolio, &risky[j].covariances)
        }
    });
    let surprises: Vec<f64> =
        risky.iter().zip(&roots).map(|(one, root)| root * one.surprise).collect();
    let pulls = Inverse::of(system.as_ref())?.solve(&surprises);

    // Only views that are certain can make the system singular, and then they must agree.
    let reached = apply(system.as_ref(), &pulls);
    let largest = risky.iter().map(|one| one.size).fold(0.0, f64::max);
    let missed =
        (0..risky.len()).filter(|&at| (reached[at] - surprises[at]).abs() > AGREEMENT * largest);
    let missed: Vec<String> = missed.map(|at| format!("'{}'", risky[at].view.name)).collect();
    if !missed.is_empty() {
        let reason =
            format!("the views {} cannot all hold; give some a confidence below 1", listed(missed));
        return Err(Error::Means { reason });
    }
    for ((one, root), pull) in risky.iter().zip(&roots).zip(&pulls) {
        for (mean, covariance) in means.iter_mut().zip(&one.covariances) {
            *mean += covariance * root * pull;
        }
    }
    Ok(())
}

/// `None` for a view without risk that holds already.
fn standardised<'a>(
    view: &'a ResolvedView,
    portfolio: &[f64],
    means: &[f64],
    scatter: MatRef<'_, f64>,
    volatilities: &[f64],
) -> Result<Option<Standardised<'a>>, Error> {
    let covariances = apply(scatter, portfolio);
    let volatility = dot(portfolio, &covariances).max(0.0).sqrt();
    let unhedged: f64 = portfolio.iter().zip(volatilities).map(|(p, risk)| p.abs() * risk).sum();
    let prior = dot(portfolio, means);
    if unhedged > 0.0 && volatility > HEDGED * unhedged {
        let scaled = |values: &[f64]| values.iter().map(|value| value / volatility).collect();
        return Ok(Some(Standardised {
            view,
            portfolio: scaled(portfolio),
            covariances: scaled(&covariances),
            surprise: (view.value - prior) / volatility,
            size: (view.value.abs() + prior.abs()) / volatility,
        }));
    }
    let gross: f64 = portfolio.iter().zip(means).map(|(p, mean)| (p * mean).abs()).sum();
    if (view.value - prior).abs() <= AGREEMENT * gross {
        return Ok(None);
    }
    let reason = format!(
        "the view '{}' is on a portfolio without risk, such as cash or the difference of twins, \
         whose return of {} is certain; remove it, or give expected_return in `asset_table`",
        shown(&view.name),
        number(prior)
    );
    Err(Error::Means { reason })
}
