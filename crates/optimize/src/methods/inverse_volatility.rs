//! Weights in inverse proportion to volatility.

use robfolio_core::faer::Mat;
use robfolio_core::internal::text::flags_as_settings;

use super::proportions::{inverse_volatilities, long_region, summing_to, within_limits};
use crate::{Allocator, Error, Portfolio, Problem};

/// The long portfolio with wᵢ ∝ 1/σᵢ, which ignores correlations and means.
///
/// It is [`Erc`](crate::Erc) for uncorrelated assets, and meets limits in the same way: the assets
/// that no limit touches keep their proportions, and a warning says that others do not. It has no
/// settings.
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Unsupported`] for costs, a neutral book, or a limit on the number of assets.
/// - [`Error::Singular`] if an asset has no variance.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, InverseVolatility, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.0; 2], mat![[1e-4, 1e-4], [1e-4, 9e-4]], 100)?;
/// let portfolio = InverseVolatility::new().allocate(&Problem::new(&moments))?;
/// assert!((portfolio.weights[0] - 0.75).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[must_use]
pub struct InverseVolatility;

impl InverseVolatility {
    /// There is nothing to set.
    pub fn new() -> Self {
        Self
    }
}

impl Allocator for InverseVolatility {
    fn name(&self) -> String {
        "inverse-volatility".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        let region = problem.region_for_scatter()?;
        let count = region.count();
        let long = long_region(problem, &region, &self.name(), |_| true)?;
        let sizes = inverse_volatilities(problem.moments, 0..count)?;
        let free = summing_to(long.invested(), &sizes);
        let Some(breach) = long.breach(&free) else {
            return problem.fixed(&region, &self.name(), free);
        };
        let scatter = problem.moments.scatter();
        let variances =
            Mat::from_fn(count, count, |i, j| if i == j { scatter[(i, i)] } else { 0.0 });
        let shared = within_limits(&long, variances.as_ref(), &vec![1.0; count], &sizes)?;
        let mut portfolio = problem.fixed(&region, &self.name(), shared.weights)?;
        portfolio.warnings.push(flags_as_settings(&format!(
            "the weights were moved off their proportions, which break {breach}"
        )));
        Ok(portfolio)
    }
}
