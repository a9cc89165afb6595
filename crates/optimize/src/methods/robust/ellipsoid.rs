//! The worst case within the confidence ellipsoids of Gaussian sample moments (Meucci 2005).
//!
//! Both worst cases depend on the weights only through σ(w): the return is μ'w − aσ/√n, and the
//! variance σ²(1 + b√(2/n)). So the answer lies on the efficient frontier of the ellipsoids'
//! centre.

use robfolio_core::Moments;
use robfolio_core::internal::distributions::chi_square_quantile;

use super::worst_case::{Caution, WorstCase};
use crate::Error;
use crate::region::Region;
use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;

/// The best worst case around a `centre` that is worth so many `rows`.
pub(super) fn solve(
    caution: Caution,
    centre: &Moments,
    rows: f64,
    region: &Region<'_>,
) -> Result<WorstCase, Error> {
    // The radii a and b have a degree of freedom for each mean, and for each distinct covariance.
    let count = region.count() as f64;
    let a_squared = chi_square_quantile(count, caution.mean_confidence);
    let b_squared = chi_square_quantile(count * (count + 1.0) / 2.0, caution.scatter_confidence);
    let penalty = (a_squared / rows).sqrt();
    let inflation = (1.0 + (2.0 * b_squared / rows).sqrt()).sqrt();
    let target = FrontierTarget::Volatility { cap: caution.max_risk / inflation, penalty };
    let weights = solve_target(centre, region, target)?
        .weights_or_else(|least| caution.missed(least * inflation))?;
    let volatility = centre.volatility(&weights);
    Ok(WorstCase {
        expected_return: region.expected_return(centre.location(), &weights) - penalty * volatility,
        volatility: inflation * volatility,
        weights,
        warning: None,
    })
}
