//! Minimum conditional value at risk.

use robfolio_core::Moments;

use super::tail::describe_tail;
use crate::error::require_tail_share;
use crate::region::Region;
use crate::solve::riskless_trades::explain_failure;
use crate::solve::scenarios::cvar::least_cvar;
use crate::solve::scenarios::losses::RowLosses;
use crate::solve::selection::Solves;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// The least conditional value at risk: the mean loss over the worst share α of the rows.
///
/// min a + Σₜ max(−rₜ'w − a, 0) / (αn), over the weights and a, for the n rows rₜ.
///
/// At the optimum a is the value at risk. The moments only describe the result, so a robust
/// estimator does not hide a crash from it.
///
/// Source: Rockafellar and Uryasev, "Optimization of Conditional Value-at-Risk" (2000).
///
/// | setting | default | range |
/// |---|---|---|
/// | [`level`](Self::level), α | 0.05 | above 0, at most 0.5 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Missing`] without the problem's [`returns`](Problem::returns()).
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, Returns};
/// use robfolio_optimize::{Allocator, MinCvar, Problem};
///
/// let rows = [[-0.03, 0.01], [0.01, -0.01], [0.02, 0.01], [0.01, 0.02]];
/// let returns = Returns::from_rows(["a", "b"], &rows)?;
/// let moments = Moments::sample(&returns);
/// let portfolio = MinCvar::new().level(0.25).allocate(&Problem::new(&moments).returns(&returns))?;
///
/// // The tail is one row, and a third in the first asset makes the two bad rows equally bad.
/// assert!((portfolio.weights[0] - 1.0 / 3.0).abs() < 1e-9);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct MinCvar {
    level: f64,
}

impl Default for MinCvar {
    fn default() -> Self {
        Self { level: Self::DEFAULT_LEVEL }
    }
}

impl MinCvar {
    #[doc(hidden)]
    pub const DEFAULT_LEVEL: f64 = Limit::DEFAULT_VAR_LEVEL;

    /// With a tail of 5% of the rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// The share α of the rows that is the tail; 0.05 by default.
    pub fn level(mut self, level: f64) -> Self {
        self.level = level;
        self
    }
}

impl Allocator for MinCvar {
    fn name(&self) -> String {
        "min-cvar".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_tail_share(self.level)
    }

    fn needs_returns(&self) -> bool {
        true
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region()?;
        let returns = problem.scenarios(self.name())?;
        let losses = RowLosses::new(returns, region.cash_rate);
        problem.select(&region, Solves::Slowly, |part: &Region<'_>| {
            let weights = least_cvar(part, losses, self.level)
                .map_err(|error| explain_failure(error, &Moments::sample(returns), part))?;
            let mut portfolio = problem.solved(part, weights)?;
            let tail = describe_tail(&mut portfolio, losses, self.level);
            let merit = -tail.conditional_value_at_risk - part.cost(&portfolio.weights);
            Ok((portfolio, merit))
        })
    }
}
