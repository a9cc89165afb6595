//! Equal risk contributions.

use robfolio_core::Moments;

use crate::region::Region;
use crate::risk::typical_volatility;
use crate::singularity::Singularity;
use crate::solve::efficient::solve_target;
use crate::solve::risk_parity::equalise_risk;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Portfolio, Problem};

/// An asset with less than this share of the typical volatility has none.
const LEAST_VOLATILITY: f64 = 1e-10;

/// Equal risk contributions, or risk parity: the long portfolio in which every asset has the same
/// share of the variance.
///
/// wᵢ(Σw)ᵢ / w'Σw = 1/p. It is the minimiser of ½y'Σy − Σ ln yᵢ, scaled to sum to 1.
///
/// There is only one such portfolio, so it cannot adapt to constraints. It has no settings.
///
/// Sources: Maillard, Roncalli and Teïletche, "The Properties of Equally Weighted Risk Contribution
/// Portfolios" (2010); Spinu, "An Algorithm for Computing Risk Parity Weights" (2013).
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Breach`] if the portfolio breaks a constraint.
/// - [`Error::Singular`] if an asset, or a long mix of assets, has no variance.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Erc, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let portfolio = Erc::new().allocate(&Problem::new(&moments))?;
///
/// // Uncorrelated assets are held in inverse proportion to their volatilities.
/// assert!((portfolio.weights[0] - 2.0 / 3.0).abs() < 1e-12);
/// assert!((portfolio.risk_contributions[0] - 0.5).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[must_use]
pub struct Erc;

impl Erc {
    /// There is nothing to set.
    pub fn new() -> Self {
        Self
    }
}

impl Allocator for Erc {
    fn name(&self) -> String {
        "erc".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        let region = problem.region_for_scatter()?;
        let moments = problem.moments;
        let Some(sizes) = equalise_risk(moments.scatter(), inverse_volatilities(moments)?) else {
            // The objective then falls without end, along a long portfolio without variance.
            let long_only = Region::long_only(moments.assets());
            let riskless = solve_target(moments, &long_only, FrontierTarget::LeastVariance)?
                .nearest_weights()?;
            return Err(
                Singularity::behind(moments, &riskless).error("risk cannot be shared equally")
            );
        };
        let total: f64 = sizes.iter().sum();
        problem.fixed(&region, &self.name(), sizes.iter().map(|size| size / total).collect())
    }
}

/// The answer if all correlations were equal, and so a good start.
fn inverse_volatilities(moments: &Moments) -> Result<Vec<f64>, Error> {
    let least = LEAST_VOLATILITY * typical_volatility(moments);
    let mut inverses = Vec::with_capacity(moments.assets().len());
    for (i, asset) in moments.assets().iter().enumerate() {
        let volatility = moments.scatter()[(i, i)].sqrt();
        if volatility <= least {
            let cause = Singularity::RisklessAssets(vec![asset.clone()]);
            return Err(cause.error("it cannot bear a share of the risk"));
        }
        inverses.push(volatility.recip());
    }
    Ok(inverses)
}
