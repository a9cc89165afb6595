//! Minimum variance.

use crate::error::require_finite;
use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Portfolio, Problem};

/// min w'Σw, if wanted with μ'w at least a given return (Markowitz 1952).
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, MinVariance, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.0; 2], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let portfolio = MinVariance::new().allocate(&Problem::new(&moments))?;
/// assert!((portfolio.weights[0] - 0.8).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct MinVariance {
    min_return: Option<f64>,
}

impl MinVariance {
    /// With no floor on the expected return.
    pub fn new() -> Self {
        Self::default()
    }

    /// The least expected return, per period.
    pub fn min_return(mut self, min_return: f64) -> Self {
        self.min_return = Some(min_return);
        self
    }
}

impl Allocator for MinVariance {
    fn name(&self) -> String {
        "min-variance".into()
    }

    fn check(&self) -> Result<(), Error> {
        self.min_return.map_or(Ok(()), |least| require_finite("--min-return", least))
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let (region, moments) = (problem.region_for_scatter()?, problem.moments);
        let weights = match self.min_return {
            None => {
                solve_target(moments, &region, FrontierTarget::LeastVariance)?.nearest_weights()?
            }
            Some(limit) => solve_target(moments, &region, FrontierTarget::Return(limit))?
                .weights_or_else(|nearest| Error::Limit {
                    flag: "--min-return",
                    limit,
                    nearest,
                    scope: String::new(),
                })?,
        };
        problem.solved(&region, weights)
    }
}
