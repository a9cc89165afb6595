//! What a strategy holds, and how that drifts with prices.

use robfolio_core::Panel;

/// A portfolio of which so much waits in cash says more about cash than about its strategy.
const MOSTLY_CASH: f64 = 0.5;

/// Cash that a failed rebalancing left is ignored below this share of the value.
const NEGLIGIBLE_CASH: f64 = 0.01;

/// Positions as shares of the portfolio's value. What they leave of 1 is cash.
#[derive(Clone)]
pub(super) struct Book {
    /// The weight of every asset of the panel.
    pub weights: Vec<f64>,
    /// The cash that delistings have brought since the last trade.
    pub proceeds: f64,
    /// Whether anything was bought, since the start or the last ruin.
    pub is_open: bool,
    /// Whether the last rebalancing failed.
    pub is_stuck: bool,
}

impl Book {
    /// All in cash.
    pub fn new(assets: usize) -> Self {
        Self { weights: vec![0.0; assets], proceeds: 0.0, is_open: false, is_stuck: false }
    }

    /// Moves to the `target` weights, and gives the turnover Σ|target − held|.
    pub fn trade(&mut self, target: &[f64]) -> f64 {
        let turnover = target.iter().zip(&self.weights).map(|(to, from)| (to - from).abs()).sum();
        self.weights.copy_from_slice(target);
        self.proceeds = 0.0;
        self.is_open = true;
        self.is_stuck = false;
        turnover
    }

    /// Carries the positions through one row of the panel.
    ///
    /// A holding without a return turns into cash, unless its trading is only suspended. A loss of
    /// everything closes all positions.
    pub fn drift(&mut self, panel: &Panel, row: usize) -> Period {
        let values = panel.values();
        let compounding = panel.compounding();
        let mut gain = 0.0;
        let mut holds_something = false;
        for (column, weight) in self.weights.iter_mut().enumerate() {
            if *weight == 0.0 {
                continue;
            }
            let change = compounding.to_simple(values[(row, column)]);
            if !change.is_nan() {
                gain += *weight * change;
                *weight *= 1.0 + change;
            } else if !is_suspended(panel, row, column) {
                self.proceeds += std::mem::take(weight);
                continue;
            }
            holds_something = true;
        }
        let idle_from = if self.is_stuck { NEGLIGIBLE_CASH } else { MOSTLY_CASH };
        let is_invested = holds_something && self.proceeds < idle_from;
        if is_ruin(gain) {
            *self = Self::new(self.weights.len());
        } else {
            self.weights.iter_mut().for_each(|weight| *weight /= 1.0 + gain);
            self.proceeds /= 1.0 + gain;
        }
        Period { gain, is_invested }
    }
}

/// How a book fared in one row.
pub(super) struct Period {
    /// Its simple return.
    pub gain: f64,
    /// False if it sat in idle cash.
    pub is_invested: bool,
}

/// Whether no more is left than the rounding of weights that sum to 1.
pub(super) fn is_ruin(gain: f64) -> bool {
    1.0 + gain <= 1e-12
}

/// Whether a cell without a return lies in a gap of the asset's life that is long enough for a halt.
/// Only data given as returns have such cells: a halted price is carried, and returns 0.
pub(super) fn is_suspended(panel: &Panel, row: usize, column: usize) -> bool {
    let is_gap = |&row: &usize| panel.is_missing(row, column);
    let from_here = (row..).take(Panel::HALT_ROWS).take_while(is_gap).count();
    let before = (0..row).rev().take(Panel::HALT_ROWS).take_while(is_gap).count();
    from_here > 0 && before + from_here >= Panel::HALT_ROWS && panel.column(column)[row].is_nan()
}
