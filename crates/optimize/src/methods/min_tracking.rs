//! The least tracking error.

use crate::error::require_positive;
use crate::region::Region;
use crate::solve::quadratic::Quadratic;
use crate::solve::selection::Solves;
use crate::{Allocator, Error, Portfolio, Problem, Utility};

/// The portfolio that follows the [`benchmark`](crate::Constraints::benchmark) b most closely.
///
/// min σ(w − b), or with [`costs`](crate::Constraints::costs) min ½ψσ²(w − b) + the cost. It is b
/// itself unless a constraint rules that out, such as an excluded sector or a limit on the number
/// of assets.
///
/// Source: Roll, "A Mean/Variance Analysis of Tracking Error" (1992).
///
/// | setting | default | range |
/// |---|---|---|
/// | [`risk_aversion`](Self::risk_aversion), ψ | 1 | above 0 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and [`Error::Missing`] without a benchmark.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Constraints, MinTracking, Problem};
///
/// let scatter = mat![[1e-4, 9e-5, 0.0], [9e-5, 1e-4, 0.0], [0.0, 0.0, 1e-4]];
/// let moments = Moments::new(["oil", "gas", "food"], vec![0.0; 3], scatter, 100)?;
/// let index = [("oil", 0.2), ("gas", 0.4), ("food", 0.4)];
/// let two_names = Constraints::new().benchmark(index).max_assets(2);
///
/// // Gas stands in for most of the oil.
/// let portfolio = MinTracking::new().allocate(&Problem::new(&moments).constraints(&two_names))?;
/// assert!(portfolio.weights[0] == 0.0 && (portfolio.weights[1] - 0.59).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct MinTracking {
    risk_aversion: f64,
}

impl Default for MinTracking {
    fn default() -> Self {
        Self { risk_aversion: Utility::DEFAULT_RISK_AVERSION }
    }
}

impl MinTracking {
    /// With a risk aversion of 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// The price ψ of tracking variance against costs; 1 by default. Without costs it plays no
    /// part.
    pub fn risk_aversion(mut self, risk_aversion: f64) -> Self {
        self.risk_aversion = risk_aversion;
        self
    }
}

impl Allocator for MinTracking {
    fn name(&self) -> String {
        "min-tracking".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_positive("--risk-aversion", self.risk_aversion)
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let tracking = region.benchmark_for(self.name())?;
        let objective = Quadratic::tracking_variance(tracking).paying_costs(self.risk_aversion);
        problem.select(&region, Solves::Quickly, |part: &Region<'_>| {
            let benchmark = &tracking.benchmark;
            let weights = if part.costs.is_none() && part.breach_beyond(benchmark, 1e-12).is_none()
            {
                benchmark.clone()
            } else {
                objective.solve_uniquely(problem.moments, part, benchmark)?
            };
            let loss = 0.5 * self.risk_aversion * tracking.error_of(&weights).powi(2);
            let merit = -loss - part.cost(&weights);
            Ok((problem.solved(part, weights)?, merit))
        })
    }
}
