//! The highest return within a cap on risk.

use crate::region::Region;
use crate::solve::efficient::solve_target;
use crate::solve::selection::Solves;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// The highest expected return within a [`Limit`] on the volatility or the Gaussian value at risk.
///
/// max μ'w, with σ(w) ≤ v, or with zσ(w) − μ'w ≤ L. With [`tracking`](Self::tracking) the only
/// limit is that of the constraints on the tracking error.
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
    limit: Option<Limit>,
}

impl MaxReturn {
    /// The highest return within `limit`.
    pub fn new(limit: Limit) -> Self {
        Self { limit: Some(limit) }
    }

    /// The highest return within the constraints'
    /// [`max_tracking_error`](crate::Constraints::max_tracking_error). Without one it gives
    /// [`Error::Missing`].
    pub fn tracking() -> Self {
        Self { limit: None }
    }
}

impl Allocator for MaxReturn {
    fn name(&self) -> String {
        "max-return".into()
    }

    fn check(&self) -> Result<(), Error> {
        self.limit.map_or(Ok(()), Limit::check)
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        if self.limit.is_none() && region.tracking_limit().is_none() {
            let need = "a limit: `max_risk`, `max_var` or `max_tracking_error`";
            return Err(Error::Missing { user: self.name(), need });
        }
        let moments = problem.moments;
        let target = self.limit.map_or(FrontierTarget::Highest, FrontierTarget::within);
        problem.select(&region, Solves::for_target(&region, target), |part: &Region<'_>| {
            let attainment = solve_target(moments, part, target)?;
            let weights = match self.limit {
                Some(limit) => attainment.weights_or_else(|nearest| limit.missed(nearest, ""))?,
                None => attainment.nearest_weights()?,
            };
            let earned = part.net_return(moments.location(), &weights);
            let value_at_risk = self
                .limit
                .and_then(|limit| limit.value_at_risk_of(moments, part.cash_rate, &weights));
            Ok((Portfolio { value_at_risk, ..problem.solved(part, weights)? }, earned))
        })
    }
}
