//! What a strategy holds, and how that drifts with prices.

use robfolio_core::Panel;

use super::schedule::{Slot, is_suspended};

/// A portfolio of which so much waits in cash says more about cash than about its strategy.
const MOSTLY_CASH: f64 = 0.5;

/// Cash that a failed rebalancing left is ignored below this share of the value.
const NEGLIGIBLE_CASH: f64 = 0.01;

/// What holding a position earns or costs in a period, apart from its price.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Financing {
    /// Paid on cash, and charged on borrowed cash.
    pub cash_rate: f64,
    /// Charged on the value of short positions.
    pub borrow_fee: f64,
}

/// The cost per unit traded.
pub(super) struct Costs {
    pub usual: f64,
    /// That of every asset of the panel, if they differ.
    pub by_asset: Option<Vec<f64>>,
}

/// Positions as shares of the portfolio's value. What they leave of 1 is cash.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Book {
    /// The weight of every asset of the panel.
    pub weights: Vec<f64>,
    /// The cash that delistings have brought since the last trade.
    pub proceeds: f64,
    /// Σ|weight| of starting holdings that the panel lacks. Their value is among the `proceeds`,
    /// and the first trade pays for selling them.
    unsold: f64,
    /// Whether anything was bought, since the start or the last ruin.
    pub is_open: bool,
    /// Whether these are holdings that the user gave, and that were not traded since.
    is_given: bool,
    /// Whether the last rebalancing failed.
    pub is_stuck: bool,
    /// Whether the last target was to hold nothing.
    chose_cash: bool,
    pub financing: Financing,
}

impl Book {
    /// All in cash.
    pub fn new(assets: usize, financing: Financing) -> Self {
        Self {
            weights: vec![0.0; assets],
            proceeds: 0.0,
            unsold: 0.0,
            is_open: false,
            is_given: false,
            is_stuck: false,
            chose_cash: false,
            financing,
        }
    }

    /// The named `holdings`, which may include assets that are not among `assets`.
    pub fn holding(assets: &[String], holdings: &[(String, f64)], financing: Financing) -> Self {
        let mut book = Self::new(assets.len(), financing);
        for (name, weight) in holdings {
            match assets.iter().position(|asset| asset == name) {
                Some(column) => book.weights[column] += weight,
                None => {
                    book.proceeds += weight;
                    book.unsold += weight.abs();
                }
            }
        }
        book.is_open = holdings.iter().any(|(_, weight)| *weight != 0.0);
        book.is_given = book.is_open;
        book
    }

    /// Σ|target − held|.
    pub fn turnover(&self, target: &[f64]) -> f64 {
        self.trades(target).sum::<f64>() + self.unsold
    }

    /// The share of the value that moving to `target` costs.
    pub fn cost(&self, target: &[f64], costs: &Costs) -> f64 {
        let Some(by_asset) = &costs.by_asset else { return costs.usual * self.turnover(target) };
        let each = self.trades(target).zip(by_asset).map(|(trade, cost)| trade * cost);
        each.sum::<f64>() + costs.usual * self.unsold
    }

    fn trades(&self, target: &[f64]) -> impl Iterator<Item = f64> {
        target.iter().zip(&self.weights).map(|(to, from)| (to - from).abs())
    }

    /// Moves to the `target` weights.
    pub fn trade(&mut self, target: &[f64]) {
        self.resize(target);
        self.proceeds = 0.0;
        self.is_open = true;
        self.is_stuck = false;
        self.chose_cash = target.iter().all(|&weight| weight == 0.0);
    }

    /// Moves to more or less of the same portfolio, which reinvests no proceeds.
    pub fn resize(&mut self, weights: &[f64]) {
        self.weights.copy_from_slice(weights);
        self.unsold = 0.0;
        self.is_given = false;
    }

    /// Σweight and Σ|weight|, with the proceeds that wait to be reinvested.
    pub fn net_and_gross(&self) -> (f64, f64) {
        let all = self.weights.iter().chain([&self.proceeds]);
        (all.clone().sum(), all.map(|weight| weight.abs()).sum())
    }

    /// Σ|weight| of the assets that are not halted.
    pub fn free_gross(&self, slot: &Slot) -> f64 {
        self.free_weights(slot).iter().map(|weight| weight.abs()).sum()
    }

    /// The weights, with 0 for the halted assets.
    pub fn free_weights(&self, slot: &Slot) -> Vec<f64> {
        let mut weights = self.weights.clone();
        for &column in &slot.halted {
            weights[column] = 0.0;
        }
        weights
    }

    /// The share of the value that is not frozen in halted assets.
    pub fn free_share(&self, slot: &Slot) -> f64 {
        1.0 - slot.halted.iter().map(|&column| self.weights[column]).sum::<f64>()
    }

    /// The weights in assets that can be traded but lack a full window, as after a halt in returns.
    fn leavers(&self, slot: &Slot) -> Vec<f64> {
        let has_left = |column: &usize| {
            slot.columns.binary_search(column).is_err() && !slot.halted.contains(column)
        };
        (0..self.weights.len()).filter(has_left).map(|column| self.weights[column]).collect()
    }

    /// What may be reinvested on top of a limit on turnover: the value of what left the universe
    /// while the strategy held it.
    pub fn free_to_reinvest(&self, slot: &Slot) -> f64 {
        if self.is_given { 0.0 } else { self.proceeds + self.leavers(slot).iter().sum::<f64>() }
    }

    /// What a limit on turnover must cover before all else: selling the given holdings that are
    /// outside the universe.
    pub fn forced_sales(&self, slot: &Slot) -> f64 {
        if !self.is_given {
            return 0.0;
        }
        self.unsold + self.leavers(slot).iter().map(|weight| weight.abs()).sum::<f64>()
    }

    /// The weights of all assets: halted ones stay as they are, and the rest of
    /// the value goes into the `target`, which has a weight for each of the slot's columns.
    pub fn around_frozen(&self, target: &[f64], slot: &Slot) -> Vec<f64> {
        let mut weights = vec![0.0; self.weights.len()];
        for &column in &slot.halted {
            weights[column] = self.weights[column];
        }
        let invested = self.free_share(slot);
        for (&column, weight) in slot.columns.iter().zip(target) {
            weights[column] = weight * invested;
        }
        weights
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
        let mut cash = 1.0;
        let mut short = 0.0;
        for (column, weight) in self.weights.iter_mut().enumerate() {
            if *weight == 0.0 {
                continue;
            }
            let change = compounding.to_simple(values[(row, column)]);
            if change.is_nan() && !is_suspended(panel, row, column) {
                self.proceeds += std::mem::take(weight);
                continue;
            }
            holds_something = true;
            cash -= *weight;
            short -= weight.min(0.0);
            if !change.is_nan() {
                gain += *weight * change;
                *weight *= 1.0 + change;
            }
        }
        let Financing { cash_rate, borrow_fee } = self.financing;
        gain += cash * cash_rate - short * borrow_fee;
        let chosen_cash = cash - self.proceeds;

        // Proceeds wait only for the next rebalancing. After a failed one nothing reinvests them, so
        // even a little counts as idle.
        let idle_threshold = if self.is_stuck { NEGLIGIBLE_CASH } else { MOSTLY_CASH };
        // Stepping aside is a decision, to be judged like any other.
        let is_placed = holds_something || (self.chose_cash && !self.is_stuck);
        let is_invested = is_placed && self.proceeds < idle_threshold;
        if is_ruin(gain) {
            *self = Self::new(self.weights.len(), self.financing);
        } else {
            self.weights.iter_mut().for_each(|weight| *weight /= 1.0 + gain);
            self.proceeds = self.proceeds * (1.0 + cash_rate) / (1.0 + gain);
        }
        Period { gain, is_invested, chosen_cash }
    }
}

/// How a book fared in one row.
pub(super) struct Period {
    /// Its simple return, with interest and fees.
    pub gain: f64,
    /// False if it sat in idle cash.
    pub is_invested: bool,
    /// The share in cash at its start, without the proceeds of delistings.
    pub chosen_cash: f64,
}

/// Whether no more is left than the rounding of weights that sum to 1.
pub(super) fn is_ruin(gain: f64) -> bool {
    1.0 + gain <= 1e-12
}
