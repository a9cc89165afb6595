//! Jorion's Bayes–Stein means.

use robfolio_core::Moments;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg::dot;

use super::risky::{Inverse, volatilities};
use crate::Error;

/// The means, drawn towards that of the minimum-variance portfolio. Cash keeps its own, which is
/// not an estimate, and would otherwise be that portfolio all by itself.
pub(super) fn shrunk(moments: &Moments, warnings: &mut Vec<String>) -> Result<Vec<f64>, Error> {
    if moments.observations() == 0 {
        let reason = "`mean=shrunk` needs means that were estimated from returns; give prices, or \
                      choose `mean=equilibrium` or a column expected_return";
        return Err(Error::Means { reason: reason.into() });
    }
    let scatter = moments.scatter();
    let volatilities = volatilities(scatter);
    let mut means = moments.location().to_vec();
    let risky: Vec<usize> = (0..means.len()).filter(|&asset| volatilities[asset] > 0.0).collect();
    if risky.len() < 2 {
        return Ok(means);
    }
    // In units of each asset's volatility, so that one tolerance suits all.
    let correlation = Mat::from_fn(risky.len(), risky.len(), |i, j| {
        scatter[(risky[i], risky[j])] / (volatilities[risky[i]] * volatilities[risky[j]])
    });
    let ones: Vec<f64> = risky.iter().map(|&asset| 1.0 / volatilities[asset]).collect();
    let ratios: Vec<f64> = risky.iter().map(|&asset| means[asset] / volatilities[asset]).collect();
    let inverse = Inverse::of(correlation.as_ref())?;
    let least_risky = inverse.solve(&ones);
    let precision = dot(&least_risky, &ones);
    let target = if precision > 1e-12 * dot(&ones, &ones) {
        dot(&least_risky, &ratios) / precision
    } else {
        // Perfect hedges: every risky mix has a net amount of 0, so none gives a level.
        risky.iter().map(|&asset| means[asset]).sum::<f64>() / risky.len() as f64
    };
    let gaps: Vec<f64> =
        ratios.iter().zip(&ones).map(|(ratio, one)| ratio - target * one).collect();
    let distance = dot(&inverse.solve(&gaps), &gaps).max(0.0);
    let prior_rows = inverse.rank() as f64 + 2.0;
    let intensity = prior_rows / (prior_rows + moments.observations() as f64 * distance);
    if inverse.rank() < risky.len() {
        warnings.push(format!(
            "the covariance of {} risky assets has rank {}, so the means are shrunk by its \
             pseudo-inverse",
            risky.len(),
            inverse.rank()
        ));
    }
    for asset in risky {
        means[asset] += intensity * (target - means[asset]);
    }
    Ok(means)
}
