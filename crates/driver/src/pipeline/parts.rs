//! The interchangeable parts of a pipeline.

use std::borrow::Cow;

use crate::optimize::{Allocator, Constraints, Error, Limit, MaxReturn, MinVariance, Problem};
use crate::simulate::{Calibrated, CappedSolver};
use crate::{Decision, Failure, Moments};

/// How the weights are chosen.
pub(crate) enum Method {
    Allocator(Box<dyn Allocator>),
    Calibrated(Calibrated),
}

impl Method {
    pub fn name(&self) -> String {
        match self {
            Self::Allocator(allocator) => allocator.name(),
            Self::Calibrated(_) => "calibrated".into(),
        }
    }

    /// Whether it runs the estimator on resamples.
    pub fn resamples(&self) -> bool {
        self.needs_resamples() || matches!(self, Self::Calibrated(_))
    }

    /// Whether it works on the rows themselves, and would take a gap for a day without a move.
    pub fn reads_rows(&self) -> bool {
        self.resamples() || matches!(self, Self::Allocator(allocator) if allocator.needs_returns())
    }

    /// Whether the pipeline must draw resamples for it. Calibration draws its own.
    pub fn needs_resamples(&self) -> bool {
        matches!(self, Self::Allocator(allocator) if allocator.needs_resamples())
    }
}

/// The constraints of one decision, with what is held.
pub(crate) struct Terms<'a> {
    constraints: Cow<'a, Constraints>,
    holdings: Option<&'a [f64]>,
}

impl<'a> Terms<'a> {
    pub fn new(constraints: &'a Constraints, decision: &Decision<'a>) -> Self {
        let mut constraints = Cow::Borrowed(constraints);
        if let Some(limit) = constraints.turnover_limit().filter(|_| decision.forced_sales > 0.0) {
            let left = (limit - decision.forced_sales).max(0.0);
            constraints = Cow::Owned(constraints.into_owned().max_turnover(left));
        }
        if !decision.frozen.is_empty() || decision.proceeds != 0.0 {
            constraints = Cow::Owned(constraints.on_sleeve(decision.frozen, decision.proceeds));
        }
        // Buying from cash turns over at least 1, so the first purchase is free of a turnover limit.
        if decision.holdings.is_none() && constraints.needs_holdings() {
            constraints = Cow::Owned(constraints.into_owned().max_turnover(None));
        }
        Self { constraints, holdings: decision.holdings }
    }

    pub fn problem(&'a self, moments: &'a Moments) -> Problem<'a> {
        let problem = Problem::new(moments).constraints(&self.constraints);
        match self.holdings {
            Some(holdings) => problem.holdings(holdings),
            None => problem,
        }
    }
}

impl CappedSolver for Terms<'_> {
    fn max_return(&self, moments: &Moments, cap: f64) -> Result<Option<Vec<f64>>, Failure> {
        match MaxReturn::new(Limit::Volatility(cap)).allocate(&self.problem(moments)) {
            Ok(portfolio) => Ok(Some(portfolio.weights)),
            Err(Error::Limit { .. }) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn min_variance(&self, moments: &Moments) -> Result<Vec<f64>, Failure> {
        // Paying costs would keep the weights near the holdings, and so above the least variance.
        let costless = Constraints::clone(&self.constraints).without_costs();
        Ok(MinVariance::new().allocate(&self.problem(moments).constraints(&costless))?.weights)
    }
}
