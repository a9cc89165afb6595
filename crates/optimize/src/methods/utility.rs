//! Mean-variance utility.

use crate::error::require_positive;
use crate::region::Region;
use crate::solve::efficient::solve_target;
use crate::solve::selection::Solves;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Portfolio, Problem};

/// The best trade of expected return against variance, at a risk aversion ψ.
///
/// max μ'w − ½ψ·w'Σw.
///
/// A small ψ gives the highest return, and a large one minimum variance. At ψ = 1 the objective
/// approximates the expected log return, and the portfolio the growth-optimal one.
///
/// Source: Levy and Markowitz, "Approximating Expected Utility by a Function of Mean and Variance"
/// (1979).
///
/// | setting | default | range |
/// |---|---|---|
/// | [`risk_aversion`](Self::risk_aversion), ψ | 1 | above 0 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors).
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Problem, Utility};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let portfolio = Utility::new().risk_aversion(100.0).allocate(&Problem::new(&moments))?;
///
/// // Minimum variance holds 0.2 of the second asset, and its higher mean adds 0.01/(100·0.0005).
/// assert!((portfolio.weights[1] - 0.4).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Utility {
    risk_aversion: f64,
}

impl Default for Utility {
    fn default() -> Self {
        Self { risk_aversion: Self::DEFAULT_RISK_AVERSION }
    }
}

impl Utility {
    #[doc(hidden)]
    pub const DEFAULT_RISK_AVERSION: f64 = 1.0;

    /// With a risk aversion of 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// The risk aversion ψ, which must be positive; 1 by default.
    pub fn risk_aversion(mut self, risk_aversion: f64) -> Self {
        self.risk_aversion = risk_aversion;
        self
    }
}

impl Allocator for Utility {
    fn name(&self) -> String {
        "utility".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_positive("--risk-aversion", self.risk_aversion)
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let target = FrontierTarget::Utility { aversion: self.risk_aversion };
        problem.select(&region, Solves::Quickly, |part: &Region<'_>| {
            let weights = solve_target(problem.moments, part, target)?.nearest_weights()?;
            let portfolio = problem.solved(part, weights)?;
            let penalty = 0.5 * self.risk_aversion * portfolio.volatility.powi(2);
            let utility = portfolio.expected_return - penalty - part.cost(&portfolio.weights);
            Ok((portfolio, utility))
        })
    }
}
