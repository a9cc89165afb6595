//! The most diversified portfolio.

use super::max_sharpe::on_straight_end;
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
        let ratio =
            |weights: &[f64]| rewarded.expected_return(weights) / moments.volatility(weights);
        let solve = |part: &Region<'_>| {
            let without_interest = Region { cash_rate: 0.0, ..part.clone() };
            let mut warning = None;
            let weights = match solve_target(&rewarded, &without_interest, target)? {
                Attainment::Met(weights) => weights,
                Attainment::Missed { .. } => {
                    let need = "constraints that allow a long position in a risky asset";
                    return Err(Error::Missing { user: self.name(), need });
                }
                Attainment::Unbounded => {
                    let reason = "ever larger short sales keep raising the diversification ratio";
                    warning = Some(
                        "a riskless asset can be sold short without limit, so more leverage has the \
                         same diversification ratio; leave it out, or bound its weight"
                            .to_string(),
                    );
                    on_straight_end(&rewarded, &without_interest, ratio)?
                        .ok_or(Error::Unbounded { reason })?
                }
            };
            if is_riskless(moments, moments.volatility(&weights)) {
                let consequence = "the diversification ratio has no maximum";
                return Err(Singularity::behind(moments, &weights).error(consequence));
            }
            let merit = ratio(&weights);
            let mut portfolio = problem.solved(part, weights)?;
            portfolio.warnings.extend(warning);
            Ok((portfolio, merit))
        };
        problem.select(&with_fixed_budget(&region)?, Solves::for_target(&region, target), solve)
    }
}
