//! From a problem to a portfolio.

use crate::{Error, Portfolio, Problem};

/// A way of choosing weights: from a [`Problem`] to a [`Portfolio`].
///
/// Only [`name`](Self::name) and [`allocate`](Self::allocate) must be written. An allocator of your
/// own reads the constraints from [`Problem::feasible_set`], refuses with [`Error::other`], and
/// ends with [`Problem::portfolio`], which checks its weights. A backtest calls it from several
/// threads, so the same problem must always give the same answer.
///
/// # Errors
///
/// Every allocator may give these, and lists its own besides:
/// - [`Error::Setting`] if a setting or a constraint is out of its range.
/// - [`Error::Missing`] or [`Error::Mismatch`] if a part of the problem is absent, or is not of
///   the same assets as the moments.
/// - [`Error::Conflict`] if no portfolio meets the constraints.
/// - [`Error::Indefinite`] if the scatter is no covariance, and [`Error::Observations`] if it is
///   that of a single row.
/// - [`Error::Unbounded`] or [`Error::Singular`] if unlimited short sales leave no best portfolio,
///   or no single one.
/// - [`Error::Solver`] if no solver has an answer that passes the checks.
///
/// # Example
///
/// Weights in inverse proportion to volatility, wᵢ ∝ 1/σᵢ:
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Constraints, Error, Portfolio, Problem};
///
/// struct InverseVolatility;
///
/// impl Allocator for InverseVolatility {
///     fn name(&self) -> String {
///         "inverse-volatility".into()
///     }
///
///     fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
///         let mut sizes = Vec::new();
///         for (i, asset) in problem.moments.assets().iter().enumerate() {
///             let variance = problem.moments.scatter()[(i, i)];
///             if variance == 0.0 {
///                 return Err(Error::other(format!("{asset} has no variance; leave it out")));
///             }
///             sizes.push(1.0 / variance.sqrt());
///         }
///         let total: f64 = sizes.iter().sum();
///         problem.portfolio(&self.name(), sizes.iter().map(|size| size / total).collect())
///     }
/// }
///
/// let moments = Moments::new(["a", "b"], vec![0.0; 2], mat![[1e-4, 0.0], [0.0, 9e-4]], 100)?;
/// let problem = Problem::new(&moments);
/// assert!((InverseVolatility.allocate(&problem)?.weights[0] - 0.75).abs() < 1e-12);
///
/// let capped = Constraints::new().max_weight(0.6);
/// let refusal = InverseVolatility.allocate(&problem.constraints(&capped)).unwrap_err();
/// assert!(refusal.is_infeasible());
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
pub trait Allocator: Send + Sync {
    /// A short name for tables, such as `min-variance`.
    fn name(&self) -> String;

    /// The portfolio, checked against the problem's constraints.
    ///
    /// # Errors
    ///
    /// See [the trait](Allocator#errors).
    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error>;

    /// Checks the settings alone, as [`allocate`](Self::allocate) does first. A caller can so
    /// refuse them before it has estimated anything.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if one is out of its range.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Whether the problem must have [`resamples`](Problem::resamples()).
    fn needs_resamples(&self) -> bool {
        false
    }

    /// Whether the problem must have [`returns`](Problem::returns()).
    fn needs_returns(&self) -> bool {
        false
    }
}

impl<A: Allocator + ?Sized> Allocator for Box<A> {
    fn name(&self) -> String {
        (**self).name()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        (**self).allocate(problem)
    }

    fn check(&self) -> Result<(), Error> {
        (**self).check()
    }

    fn needs_resamples(&self) -> bool {
        (**self).needs_resamples()
    }

    fn needs_returns(&self) -> bool {
        (**self).needs_returns()
    }
}
