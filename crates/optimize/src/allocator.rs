//! From a problem to a portfolio.

use crate::{Error, Portfolio, Problem};

/// A way of choosing weights.
pub trait Allocator: Send + Sync {
    /// A short name for tables, such as `min-variance`.
    fn name(&self) -> String;

    /// The portfolio, checked against the problem's constraints.
    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error>;

    /// Checks the settings alone, as [`allocate`](Self::allocate) does first.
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
