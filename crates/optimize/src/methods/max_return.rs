//! The highest return within a cap on risk.

use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// max μ'w with the volatility or the Gaussian value at risk within a [`Limit`].
#[derive(Debug, Clone)]
#[must_use]
pub struct MaxReturn {
    limit: Limit,
}

impl MaxReturn {
    /// Within `limit`.
    pub fn new(limit: Limit) -> Self {
        Self { limit }
    }
}

impl Allocator for MaxReturn {
    fn name(&self) -> String {
        "max-return".into()
    }

    fn check(&self) -> Result<(), Error> {
        self.limit.check()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let (region, moments) = (problem.region_for_scatter()?, problem.moments);
        let outcome = solve_target(moments, &region, FrontierTarget::within(self.limit))?;
        let weights = outcome.weights_or_else(|nearest| self.limit.missed(nearest, ""))?;
        let value_at_risk = self.limit.value_at_risk_of(moments, &weights);
        Ok(Portfolio { value_at_risk, ..problem.solved(&region, weights)? })
    }
}
