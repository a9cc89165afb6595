//! The highest return within a cap on risk.

use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// The highest expected return within a [`Limit`] on the volatility or the Gaussian value at risk.
///
/// max μ'w, with σ(w) ≤ v, or with zσ(w) − μ'w ≤ L.
///
/// The limit holds in the estimate. The optimum favours the weights whose risk the estimate
/// understates, so the true risk is often above it: [`Chance`](crate::Chance) and
/// [`Robust`](crate::Robust) allow for that. The limit is the only setting, and has no default.
///
/// Sources: Markowitz, "Portfolio Selection" (1952); Telser, "Safety First and Hedging" (1955).
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Limit`] if no portfolio is within the limit. It gives the least risk there is.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Limit, MaxReturn, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let problem = Problem::new(&moments);
///
/// let portfolio = MaxReturn::new(Limit::Volatility(0.012)).allocate(&problem)?;
/// assert!((portfolio.volatility - 0.012).abs() < 1e-12);
///
/// // A loss of more than 1% in only one period of twenty.
/// let portfolio = MaxReturn::new(Limit::value_at_risk(0.01, 0.05)).allocate(&problem)?;
/// assert!(portfolio.value_at_risk.is_some_and(|loss| (loss - 0.01).abs() < 1e-12));
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct MaxReturn {
    limit: Limit,
}

impl MaxReturn {
    /// The highest return within `limit`.
    pub fn new(limit: Limit) -> Self {
        Self { limit }
    }
}

impl Allocator for MaxReturn {
    fn name(&self) -> String {
        "max-return".into()
    }

    fn check(&self) -> Result<(), Error> {
        self.limit.check()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let attainment =
            solve_target(problem.moments, &region, FrontierTarget::within(self.limit))?;
        let weights = attainment.weights_or_else(|nearest| self.limit.missed(nearest, ""))?;
        let mut portfolio = problem.solved(&region, weights)?;
        portfolio.value_at_risk = self.limit.value_at_risk_of(problem.moments, &portfolio.weights);
        Ok(portfolio)
    }
}
