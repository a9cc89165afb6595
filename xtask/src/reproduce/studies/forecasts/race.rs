//! Minimum variance on each estimator, against minimum variance on shrinkage.

use anyhow::{Context, Result, ensure};
use robfolio::prelude::*;
use robfolio::simulate::{Performance, VolatilityComparison};
use robfolio::{Carry, Decision, Windowed};

use super::markets::History;
use crate::reproduce::estimate::Estimate;

/// The rows of an estimator that weighs them all alike.
pub const SHORT_WINDOW: usize = 250;

/// An estimator's name in the tables, and how to make it.
pub type Entrant = (&'static str, fn() -> Box<dyn Estimator>);

pub const TEMPERED: Entrant = ("tempered", || Box::new(Tempered::new()));
pub const IEWMA: Entrant = ("iewma", || Box::new(Iewma::new()));
pub const NONLINEAR: Entrant =
    ("nonlinear", || Box::new(Windowed::new(Nonlinear::new(), SHORT_WINDOW)));
pub const SHRINKAGE: Entrant =
    ("shrinkage", || Box::new(Windowed::new(Shrinkage::new(), SHORT_WINDOW)));

/// Tells the gain of a forecast from that of merely seeing more rows.
pub const LONGER_SHRINKAGE: Entrant =
    ("shrinkage-500", || Box::new(Windowed::new(Shrinkage::new(), 500)));

/// An estimator that reads other returns than those that its portfolio earns.
pub struct Misinformed {
    pub estimator: Box<dyn Estimator>,
    pub reads: Panel,
}

impl Estimator for Misinformed {
    fn name(&self) -> String {
        self.estimator.name()
    }

    fn moments(&self, _: &Returns) -> Result<Moments, Failure> {
        Err("a misinformed estimator needs to know its window's place".into())
    }

    fn moments_at(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Moments, Failure> {
        let rows = decision.period - decision.window.observations()..decision.period;
        let columns = decision.columns.ok_or("the window is no part of a panel")?;
        self.estimator.moments(&self.reads.window(rows, columns)?)
    }
}

/// One estimator's two backtests.
pub struct Run {
    long: Performance,
    short: Performance,
}

/// How one run stands to another.
pub struct Outcome {
    /// The relative change in volatility, long only and with short sales.
    pub long: Estimate,
    pub short: Estimate,
    /// The ratio of the long-only turnovers.
    pub turnover: f64,
}

impl Run {
    pub fn new(history: &History, estimator: impl Fn() -> Box<dyn Estimator>) -> Result<Self> {
        let panel = Panel::from(history.returns.clone());
        let backtest = |allow_short| {
            let constraints = Constraints::new().allow_short(allow_short);
            let pipeline = Pipeline::new(estimator(), MinVariance::new()).constraints(constraints);
            let walk = Backtest::new().window(history.window).every(history.every);
            let performance = walk.run(&panel, &[&pipeline], &Silent)?.strategies.remove(0);
            let failures = &performance.failures;
            ensure!(failures.is_empty(), "{} failed: {:?}", performance.name, failures[0]);
            Ok(performance)
        };
        Ok(Self { long: backtest(false)?, short: backtest(true)? })
    }

    pub fn against(&self, base: &Self) -> Result<Outcome> {
        let turnover = |run: &Self| run.long.metrics.map(|all| all.turnover).context("no trades");
        Ok(Outcome {
            long: change_in_volatility(&self.long, &base.long)?,
            short: change_in_volatility(&self.short, &base.short)?,
            turnover: turnover(self)? / turnover(base)?,
        })
    }
}

fn change_in_volatility(own: &Performance, base: &Performance) -> Result<Estimate> {
    let gap = VolatilityComparison::new().run(&own.returns, &base.returns)?;
    let ratio = gap.ratio.context("the base portfolio has no risk")?;
    Ok(Estimate::of_history(ratio.estimate - 1.0, Estimate::of_interval(ratio).error))
}
