//! Equal weights.

use crate::{Allocator, Error, Portfolio, Problem};

/// The same weight in every asset: wᵢ = 1/p.
///
/// It needs no estimate, which makes it the benchmark that estimates must beat. It has no settings.
///
/// Source: DeMiguel, Garlappi and Uppal, "Optimal Versus Naive Diversification: How Inefficient Is
/// the 1/N Portfolio Strategy?" (2009).
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Breach`] if equal weights break a constraint.
/// - [`Error::Unsupported`] for costs or a neutral book.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Equal, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// assert_eq!(Equal::new().allocate(&Problem::new(&moments))?.weights, [0.5, 0.5]);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[must_use]
pub struct Equal;

impl Equal {
    /// There is nothing to set.
    pub fn new() -> Self {
        Self
    }
}

impl Allocator for Equal {
    fn name(&self) -> String {
        "equal".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        let region = problem.region()?;
        problem.invested(&region, self.name())?;
        problem.fixed(&region, &self.name(), region.equal_weights())
    }
}
