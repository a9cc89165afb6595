//! Minimum variance.

use crate::error::require_finite;
use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Portfolio, Problem};

/// The portfolio of least variance, if wanted with a floor R on its expected return.
///
/// min w'Σw, with μ'w ≥ R if R is set. Without it the means play no part.
///
/// Source: Markowitz, "Portfolio Selection" (1952).
///
/// | setting | default | range |
/// |---|---|---|
/// | [`min_return`](Self::min_return), R | none | finite |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Limit`] if no portfolio is expected to earn R. It gives the highest return there is.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, MinVariance, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let problem = Problem::new(&moments);
///
/// // Uncorrelated assets are held in inverse proportion to their variances.
/// assert!((MinVariance::new().allocate(&problem)?.weights[0] - 0.8).abs() < 1e-12);
///
/// let earning = MinVariance::new().min_return(0.016).allocate(&problem)?;
/// assert!((earning.weights[0] - 0.4).abs() < 1e-12);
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

    /// The floor R on the expected return, per period; none by default.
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
        let region = problem.region_for_scatter()?;
        let solve = |target| solve_target(problem.moments, &region, target);
        let weights = match self.min_return {
            None => solve(FrontierTarget::LeastVariance)?.nearest_weights()?,
            Some(limit) => {
                let missed = |nearest| Error::Limit {
                    flag: "--min-return",
                    limit,
                    nearest,
                    scope: String::new(),
                };
                solve(FrontierTarget::Return(limit))?.weights_or_else(missed)?
            }
        };
        problem.solved(&region, weights)
    }
}
