//! What a strategy holds, and how that drifts with prices.

use robfolio_core::Panel;

use super::schedule::{Slot, is_suspended};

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

    /// The share of the value that is not frozen in halted assets.
    pub fn free_share(&self, slot: &Slot) -> f64 {
        1.0 - slot.halted.iter().map(|&column| self.weights[column]).sum::<f64>()
    }

    /// The weight in assets that can be traded but lack a full window, as after a halt in returns.
    pub fn forced_sales(&self, slot: &Slot) -> f64 {
        let has_left = |column: &usize| {
            slot.columns.binary_search(column).is_err() && !slot.halted.contains(column)
        };
        (0..self.weights.len()).filter(has_left).map(|column| self.weights[column]).sum()
    }

    /// The weights of all assets: halted ones stay as they are, and `exposure` times the rest of
    /// the value goes into the `target`, which has a weight for each of the slot's columns.
    pub fn around_frozen(&self, target: &[f64], slot: &Slot, exposure: f64) -> Vec<f64> {
        let mut weights = vec![0.0; self.weights.len()];
        for &column in &slot.halted {
            weights[column] = self.weights[column];
        }
        let invested = exposure * self.free_share(slot);
        for (&column, weight) in slot.columns.iter().zip(target) {
            weights[column] = weight * invested;
        }
        weights
    }

    /// Trades all that is not frozen into the `target`.
    pub fn rebalance(&mut self, target: &[f64], slot: &Slot) {
        self.trade(&self.around_frozen(target, slot, 1.0));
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
        // Proceeds wait only for the next rebalancing. After a failed one nothing reinvests them, so
        // even a little counts as idle.
        let idle_threshold = if self.is_stuck { NEGLIGIBLE_CASH } else { MOSTLY_CASH };
        let is_invested = holds_something && self.proceeds < idle_threshold;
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
