//! The tangency portfolio.

use crate::error::require_finite;
use crate::risk::is_riskless;
use crate::singularity::Singularity;
use crate::solve::efficient::solve_target;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::{Allocator, Error, Portfolio, Problem};

/// max (μ'w − r)/σ(w), for a risk-free rate r. Some portfolio must be expected to earn more than r.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct MaxSharpe {
    risk_free: f64,
}

impl MaxSharpe {
    /// With r = 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// r, per period.
    pub fn risk_free(mut self, rate: f64) -> Self {
        self.risk_free = rate;
        self
    }
}

impl Allocator for MaxSharpe {
    fn name(&self) -> String {
        "max-sharpe".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_finite("--risk-free", self.risk_free)
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let moments = problem.moments;
        let rate = self.risk_free;
        let attainment = solve_target(moments, &region, FrontierTarget::Sharpe { rate })?;
        if attainment == Attainment::Unbounded {
            let reason = "minimum variance earns no more than the risk-free rate, so ever larger \
                          short sales never lower the Sharpe ratio";
            return Err(Error::Unbounded { reason });
        }
        let weights = attainment.met(|highest| Error::RiskFree { rate, highest })?;
        if is_riskless(moments, moments.volatility(&weights)) {
            let consequence = "a portfolio without risk beats the risk-free rate, and the Sharpe ratio has no maximum";
            return Err(Singularity::behind(moments, &weights).error(consequence));
        }
        problem.solved(&region, weights)
    }
}
