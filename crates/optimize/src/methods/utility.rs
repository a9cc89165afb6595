//! Mean-variance utility.

use crate::error::require_positive;
use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Portfolio, Problem};

/// max μ'w − ½ψ·w'Σw.
#[derive(Debug, Clone)]
#[must_use]
pub struct Utility {
    risk_aversion: f64,
}

impl Default for Utility {
    fn default() -> Self {
        Self { risk_aversion: 1.0 }
    }
}

impl Utility {
    /// With ψ = 1, which approximates the growth-optimal portfolio.
    pub fn new() -> Self {
        Self::default()
    }

    /// ψ, which must be positive.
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
        let (region, moments) = (problem.region_for_scatter()?, problem.moments);
        let target = FrontierTarget::Utility { aversion: self.risk_aversion };
        problem.solved(&region, solve_target(moments, &region, target)?.nearest_weights()?)
    }
}
