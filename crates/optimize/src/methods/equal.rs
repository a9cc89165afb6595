//! Equal weights.

use crate::{Allocator, Error, Portfolio, Problem};

/// 1/p in each asset. It refuses a constraint that those weights break.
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
        problem.fixed(&region, &self.name(), region.equal_weights())
    }
}
