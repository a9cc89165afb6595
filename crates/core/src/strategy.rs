//! From a window of past returns to weights.

use crate::{Carry, Failure, Returns};

/// All that a strategy may know when it rebalances.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Decision<'a> {
    /// The latest returns of the assets that can be held.
    pub window: &'a Returns,
    /// The first row of the whole panel that the weights will be held for; the window ends before it.
    pub period: usize,
    /// Where each of the window's assets stands in the whole panel, if the window is part of one.
    pub columns: Option<&'a [usize]>,
    /// The weights now held in the window's assets. `None` before the first purchase, and for
    /// strategies that do not ask for them.
    pub holdings: Option<&'a [f64]>,
    /// The halted assets that are held, with their shares of the whole portfolio. They cannot be
    /// traded and are not in the window. `holdings` and the [`Target`] are shares of the rest.
    pub frozen: &'a [(String, f64)],
    /// The share of `holdings` that assets which left the universe have freed, such as the proceeds
    /// of a delisting. Reinvesting it does not count against a limit on turnover.
    pub proceeds: f64,
}

impl<'a> Decision<'a> {
    /// A decision right after `window`, with nothing held.
    pub fn new(window: &'a Returns) -> Self {
        let period = window.observations();
        Self { window, period, columns: None, holdings: None, frozen: &[], proceeds: 0.0 }
    }

    /// Places the window in its panel.
    #[must_use]
    pub fn at(mut self, period: usize, columns: &'a [usize]) -> Self {
        self.period = period;
        self.columns = Some(columns);
        self
    }
}

/// The weights that a strategy wants to hold. What they leave of 1 is cash.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// One weight per asset of the window.
    pub weights: Vec<f64>,
    /// What the user should know about them.
    pub warnings: Vec<String>,
}

impl Target {
    /// Weights with nothing to warn of.
    pub fn new(weights: Vec<f64>) -> Self {
        Self { weights, warnings: Vec::new() }
    }

    /// Adds warnings.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings);
        self
    }
}

/// A rule that picks weights from past returns: what a backtest or a study runs.
pub trait Strategy: Send + Sync {
    /// A short name for tables, such as `mcd/min-variance`.
    fn name(&self) -> String;

    /// The weights to hold next. `carry` is empty unless [`carries`](Self::carries) is true.
    fn target(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Target, Failure>;

    /// Whether the weights depend on what is held. If not, windows are solved in parallel.
    fn uses_holdings(&self) -> bool {
        false
    }

    /// Whether a window gains from the [`Carry`] of the one before.
    fn carries(&self) -> bool {
        false
    }
}

/// 1/p in each asset: the benchmark that needs no estimate.
#[derive(Debug, Clone, Copy, Default)]
pub struct EqualWeights;

impl Strategy for EqualWeights {
    fn name(&self) -> String {
        "equal".into()
    }

    fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        let count = decision.window.assets().len();
        Ok(Target::new(vec![1.0 / count as f64; count]))
    }
}
