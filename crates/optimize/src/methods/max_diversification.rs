//! The most diversified portfolio.

use super::proportions::with_fixed_budget;
use crate::region::Region;
use crate::risk::is_riskless;
use crate::singularity::Singularity;
use crate::solve::efficient::solve_target;
use crate::solve::selection::Solves;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::{Allocator, Error, Portfolio, Problem};

/// The highest ratio of the assets' weighted volatilities to the portfolio's own.
///
/// max Σwᵢσᵢ / σ(w). It is the tangency portfolio of assets that all have the same Sharpe ratio, so
/// the means play no part. It has no settings.
///
/// Source: Choueifaty and Coignard, "Toward Maximum Diversification" (2008).
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Unsupported`] for costs or a neutral book.
/// - [`Error::Singular`] if risky assets can be mixed to have no variance.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, MaxDiversification, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.0; 2], mat![[1e-4, 1e-4], [1e-4, 9e-4]], 100)?;
/// let portfolio = MaxDiversification::new().allocate(&Problem::new(&moments))?;
///
/// // Two assets are held in inverse proportion to their volatilities, whatever their correlation.
/// assert!((portfolio.weights[0] - 0.75).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[must_use]
pub struct MaxDiversification;

impl MaxDiversification {
    /// There is nothing to set.
    pub fn new() -> Self {
        Self
    }
}

impl Allocator for MaxDiversification {
    fn name(&self) -> String {
        "max-diversification".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        let region = problem.region_for_scatter()?;
        problem.invested(&region, self.name())?;
        let moments = problem.moments;
        let variances = moments.scatter().diagonal().column_vector();
        let volatilities = variances.iter().map(|variance| variance.max(0.0).sqrt()).collect();
        let rewarded = moments.clone().with_location(volatilities).map_err(Error::solver)?;
        let target = FrontierTarget::Sharpe { rate: 0.0 };
        let solve = |part: &Region<'_>| {
            let without_interest = Region { cash_rate: 0.0, ..part.clone() };
            let weights = match solve_target(&rewarded, &without_interest, target)? {
                Attainment::Met(weights) => weights,
                Attainment::Missed { .. } => {
                    let need = "constraints that allow a long position in a risky asset";
                    return Err(Error::Missing { user: self.name(), need });
                }
                Attainment::Unbounded => {
                    let reason = "ever larger short sales keep raising the diversification ratio";
                    return Err(Error::Unbounded { reason });
                }
            };
            let volatility = moments.volatility(&weights);
            if is_riskless(moments, volatility) {
                let consequence = "the diversification ratio has no maximum";
                return Err(Singularity::behind(moments, &weights).error(consequence));
            }
            let ratio = rewarded.expected_return(&weights) / volatility;
            Ok((problem.solved(part, weights)?, ratio))
        };
        problem.select(&with_fixed_budget(&region)?, Solves::for_target(&region, target), solve)
    }
}
