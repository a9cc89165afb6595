//! From a window of past returns to weights.

use crate::{Carry, Decision, Failure, Panel};

/// The weights that a strategy wants to hold. What they leave of 1 is cash.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// One weight per asset of the window.
    pub weights: Vec<f64>,
    /// What the user should know about them.
    pub warnings: Vec<String>,
    /// The volatility per period that the strategy forecasts for them, if it makes a forecast.
    pub volatility: Option<f64>,
}

impl Target {
    /// Weights with nothing to warn of.
    pub fn new(weights: Vec<f64>) -> Self {
        Self { weights, warnings: Vec::new(), volatility: None }
    }

    /// States the forecast volatility, which a [`Controller`] may size the position by.
    #[must_use]
    pub fn with_volatility(mut self, volatility: f64) -> Self {
        self.volatility = Some(volatility);
        self
    }

    /// Adds warnings.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings);
        self
    }
}

/// A rule that picks weights from past returns: what a backtest or a study runs.
///
/// Only [`name`](Self::name) and [`target`](Self::target) must be written. Unless it asks for its
/// holdings, a strategy is called from several threads at once, on windows in any order.
///
/// # Examples
///
/// Everything in the asset that gained most over the window:
///
/// ```
/// use robfolio_core::{Carry, Decision, Failure, Returns, Strategy, Target};
///
/// struct Momentum;
///
/// impl Strategy for Momentum {
///     fn name(&self) -> String {
///         "momentum".into()
///     }
///
///     fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
///         let count = decision.window.assets().len();
///         let gain = |asset| decision.window.column(asset).iter().sum::<f64>();
///         let best = (0..count).max_by(|&a, &b| gain(a).total_cmp(&gain(b)));
///         Ok(Target::new((0..count).map(|asset| f64::from(Some(asset) == best)).collect()))
///     }
/// }
///
/// let window = Returns::from_rows(["a", "b"], &[[0.01, 0.02], [0.00, 0.01]])?;
/// assert_eq!(Momentum.target(&Decision::new(&window), &mut Carry::new())?.weights, [0.0, 1.0]);
/// # Ok::<(), Failure>(())
/// ```
pub trait Strategy: Send + Sync {
    /// A short name for tables, such as `mcd/min-variance`.
    fn name(&self) -> String;

    /// The weights to hold next. `carry` is empty unless [`carries`](Self::carries) is true.
    ///
    /// # Errors
    ///
    /// Any error that says why there are no weights. A backtest records it, and keeps its holdings.
    fn target(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Target, Failure>;

    /// Whether the weights depend on what is held. If not, windows are solved in parallel.
    fn uses_holdings(&self) -> bool {
        false
    }

    /// Whether a window gains from the [`Carry`] of the one before.
    fn carries(&self) -> bool {
        false
    }

    /// Whether it allows for the cells of a window that were [not quoted](crate::Returns::is_missing).
    /// If so, a backtest may offer it assets whose history is shorter than the window.
    fn accepts_gaps(&self) -> bool {
        false
    }

    /// The most that it trades at a rebalancing, Σ|target − held|, if it has such a limit. A
    /// backtest that scales its targets keeps the scaled trades within it too, as far as it can.
    fn max_turnover(&self) -> Option<f64> {
        None
    }

    /// The periods of `panel` at which it decides, if it has dates of its own in place of the
    /// backtest's. Each is a [`Decision::period`]. Such a strategy brings its weights rather than
    /// estimating them, so it is offered every asset that has a price, however young.
    fn own_periods(&self, panel: &Panel) -> Option<Vec<usize>> {
        let _ = panel;
        None
    }

    /// A new controller for one backtest, if the targets are to be scaled by their own record.
    fn controller(&self) -> Option<Box<dyn Controller>> {
        None
    }
}

/// Decides how much of a strategy's target to hold, from how its earlier targets fared.
///
/// A backtest calls it in the order of time, while the targets themselves are still found in
/// parallel. What it does not invest is cash.
///
/// # Examples
///
/// Half the position after a holding period that lost:
///
/// ```
/// use robfolio_core::{Controller, Target};
///
/// #[derive(Default)]
/// struct Cautious {
///     gain: f64,
/// }
///
/// impl Controller for Cautious {
///     fn exposure(&mut self, _: &Target) -> f64 {
///         if std::mem::take(&mut self.gain) < 0.0 { 0.5 } else { 1.0 }
///     }
///
///     fn observe(&mut self, unscaled_return: f64, _: f64) {
///         self.gain += unscaled_return;
///     }
/// }
///
/// let mut controller = Cautious::default();
/// controller.observe(-0.02, -0.021);
/// assert_eq!(controller.exposure(&Target::new(vec![1.0])), 0.5);
/// ```
pub trait Controller {
    /// The multiple of `target` to hold until the next rebalancing: a finite number of at least 0.
    fn exposure(&mut self, target: &Target) -> f64;

    /// Hears of each period: the return that the targets would have had in full, before costs, and
    /// the return of what was held, after costs.
    fn observe(&mut self, unscaled_return: f64, net_return: f64);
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
