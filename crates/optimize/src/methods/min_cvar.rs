//! Minimum conditional value at risk.

use robfolio_core::Moments;

use super::tail::describe_tail;
use crate::error::require_tail_share;
use crate::solve::riskless_trades::explain_failure;
use crate::solve::scenarios::cvar::least_cvar;
use crate::solve::scenarios::losses::RowLosses;
use crate::{Allocator, Error, Portfolio, Problem};

/// The least mean loss over the worst share α of the rows: min a + Σ(−rₜ'w − a)⁺/(αn)
/// (Rockafellar, Uryasev 2000). The moments only describe the result.
#[derive(Debug, Clone)]
#[must_use]
pub struct MinCvar {
    level: f64,
}

impl Default for MinCvar {
    fn default() -> Self {
        Self { level: 0.05 }
    }
}

impl MinCvar {
    /// With α = 0.05.
    pub fn new() -> Self {
        Self::default()
    }

    /// α.
    pub fn level(mut self, level: f64) -> Self {
        self.level = level;
        self
    }
}

impl Allocator for MinCvar {
    fn name(&self) -> String {
        "min-cvar".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_tail_share(self.level)
    }

    fn needs_returns(&self) -> bool {
        true
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region()?;
        let returns = problem.scenarios(self.name())?;
        let losses = RowLosses::new(returns);
        let weights = least_cvar(&region, losses, self.level)
            .map_err(|error| explain_failure(error, &Moments::sample(returns), &region))?;
        let mut portfolio = problem.solved(&region, weights)?;
        describe_tail(&mut portfolio, losses, self.level);
        Ok(portfolio)
    }
}
