//! The benchmark as a portfolio.

use crate::vector::scaled;
use crate::{Allocator, Error, Portfolio, Problem};

/// The weights of the [`benchmark`](crate::Constraints::benchmark) itself, such as 60/40.
///
/// Under a [`budget`](crate::Constraints::budget) that their sum misses, they are scaled to the
/// nearest sum that it allows. It has no settings. [`MinTracking`](crate::MinTracking) adapts to
/// other constraints.
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Missing`] without a benchmark.
/// - [`Error::Breach`] if the benchmark breaks a constraint.
/// - [`Error::Unsupported`] for costs.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Benchmark, Constraints, Problem};
///
/// let scatter = mat![[1e-4, 0.0], [0.0, 1e-5]];
/// let moments = Moments::new(["stocks", "bonds"], vec![0.0; 2], scatter, 100)?;
/// let policy = Constraints::new().benchmark([("stocks", 0.6), ("bonds", 0.4)]);
/// let portfolio = Benchmark::new().allocate(&Problem::new(&moments).constraints(&policy))?;
/// assert_eq!(portfolio.weights, [0.6, 0.4]);
/// assert_eq!(portfolio.tracking_error, Some(0.0));
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[must_use]
pub struct Benchmark;

impl Benchmark {
    /// There is nothing to set.
    pub fn new() -> Self {
        Self
    }
}

impl Allocator for Benchmark {
    fn name(&self) -> String {
        "benchmark".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        problem.refuse_costs(self.name())?;
        let region = problem.region()?;
        let weights = &region.benchmark_for(format!("`method={}`", self.name()))?.benchmark;
        let sum: f64 = weights.iter().sum();
        let allowed = sum + region.unspent(weights);
        let is_scaled = !region.is_fully_invested() && sum > 0.0 && allowed > 0.0;
        let factor = if is_scaled { allowed / sum } else { 1.0 };
        problem.fixed(&region, &self.name(), scaled(factor, weights))
    }
}
