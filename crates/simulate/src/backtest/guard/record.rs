//! What a guard did, and how its promise was kept.

use std::ops::Range;

use robfolio_core::internal::text;

use super::promise::{Guard, Promise};

/// How one strategy kept a [`Guard`]'s promise, from its first purchase on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GuardRecord {
    /// What was promised.
    pub promise: Promise,
    /// How often the limit was put to the test: the periods for a value at risk, and otherwise the
    /// holding periods.
    pub trials: usize,
    /// The trials that broke it, after costs. A target is passed in many, as it should be.
    pub breaches: Vec<Breach>,
    /// The exposure at each rebalancing.
    pub sizings: Vec<Sizing>,
    /// The mean of those exposures, each counted by the periods that it was held for.
    pub mean_exposure: f64,
    /// The constant exposure that would just have kept the promise, had the future been known. There
    /// is none if the unscaled portfolio had no such risk.
    pub hindsight_exposure: Option<f64>,
    /// The root mean square return after costs.
    pub volatility: f64,
}

/// A trial that broke the limit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Breach {
    /// Its rows of the panel.
    pub rows: Range<usize>,
    /// The loss or the volatility, as a positive fraction.
    pub realised: f64,
}

/// How a guard sized one position.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sizing {
    /// The first row of the panel that it is held for.
    pub row: usize,
    /// The multiple of the strategy's weights that is held. Halted positions are not scaled.
    pub exposure: f64,
    /// What set it.
    pub sized_by: SizedBy,
    /// σ̂, the volatility forecast for the unscaled weights.
    pub volatility: f64,
    /// Whether σ̂ came from the window, since the strategy stated none or its window failed.
    pub is_from_window: bool,
    /// k: the limit is expected at this multiple of the forecast volatility.
    pub multiple: f64,
    /// How many past scores were known.
    pub scores: usize,
    /// Whether those were too few, so that k rests on a cautious prior.
    pub is_assumed: bool,
    /// Whether the trade passes the strategy's limit on turnover, as no exposure that the guard
    /// allows lies within it.
    pub exceeds_turnover: bool,
}

/// What set an exposure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SizedBy {
    /// The promise itself.
    Promise,
    /// The promise would allow more than the most leverage.
    MaxLeverage,
    /// It would allow more than the strategy's limit on turnover can reach.
    MaxTurnover,
}

impl GuardRecord {
    /// The share of the trials that broke the limit.
    pub fn breach_rate(&self) -> f64 {
        self.breaches.len() as f64 / self.trials.max(1) as f64
    }

    /// The deepest breach.
    pub fn worst(&self) -> Option<&Breach> {
        self.breaches.iter().max_by(|a, b| a.realised.total_cmp(&b.realised))
    }

    pub(in crate::backtest) fn warnings(
        &self,
        name: &str,
        date: impl Fn(usize) -> String,
    ) -> Vec<String> {
        let total = text::count(self.sizings.len(), "rebalancing");
        let tally = |applies: fn(&Sizing) -> bool, what: &str| {
            let mut cases = self.sizings.iter().filter(|sizing| applies(sizing));
            let first = date(cases.next()?.row);
            Some(format!("{name}, in {} of {total} (first: {first}): {what}", 1 + cases.count()))
        };
        let mut warnings = Vec::new();
        warnings.extend(tally(|sizing| sizing.exceeds_turnover, GUARD_WON));
        warnings.extend(tally(|sizing| sizing.sized_by == SizedBy::MaxTurnover, TURNOVER_WON));
        if let Some(last) = self.sizings.last().filter(|last| last.is_assumed) {
            warnings.push(format!("{name}, to the end: {}", last.assumption(self.promise)));
        }
        warnings
    }
}

const GUARD_WON: &str = "the scaled trade passes `max_turnover`, as no exposure that the guard \
    allows lies within it; the guard wins";
const TURNOVER_WON: &str = "`max_turnover` keeps the exposure below what the guard allows";

impl Sizing {
    fn assumption(&self, promise: Promise) -> String {
        let (trial, risk) = match promise {
            Promise::ValueAtRisk { .. } => ("period", "value at risk"),
            Promise::RiskCap { .. } => ("holding period", "volatility at the cap"),
            Promise::TargetRisk { .. } => ("period", "volatility"),
        };
        format!(
            "the guard's record is too short, with {} out of sample of the {} that it needs, so it \
             assumes a {risk} of {:.2} times the forecast volatility; give more history or a \
             shorter `window`",
            text::count(self.scores, trial),
            promise.scores_needed(),
            self.multiple
        )
    }

    pub(in crate::backtest) fn warnings(&self, guard: &Guard) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.is_assumed {
            warnings.push(self.assumption(guard.promise()));
        }
        if self.exceeds_turnover {
            warnings.push(GUARD_WON.into());
        }
        if self.sized_by == SizedBy::MaxTurnover {
            warnings.push(TURNOVER_WON.into());
        }
        warnings
    }
}
