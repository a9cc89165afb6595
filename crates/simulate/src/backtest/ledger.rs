//! The accounts of one strategy.

use std::ops::Range;

use robfolio_core::Panel;

use super::{Performance, Rebalancing};

/// Carries `held` through one row of the panel, and gives the portfolio's simple return.
///
/// A holding without a return turns into cash. A loss of everything closes all positions.
pub(super) fn drift(held: &mut [f64], panel: &Panel, row: usize) -> f64 {
    let (values, compounding) = (panel.values(), panel.compounding());
    let mut gain = 0.0;
    for (column, weight) in held.iter_mut().enumerate().filter(|(_, weight)| **weight != 0.0) {
        let change = compounding.to_simple(values[(row, column)]);
        if change.is_nan() {
            *weight = 0.0;
        } else {
            gain += *weight * change;
            *weight *= 1.0 + change;
        }
    }
    if is_ruin(gain) {
        held.fill(0.0);
    } else {
        held.iter_mut().for_each(|weight| *weight /= 1.0 + gain);
    }
    gain
}

/// Whether no more is left than the rounding of weights that sum to 1.
fn is_ruin(gain: f64) -> bool {
    1.0 + gain <= 1e-12
}

pub(super) struct Ledger {
    /// The weight of every asset of the panel.
    pub held: Vec<f64>,
    /// The record so far.
    pub record: Performance,
    /// The share of the value that costs have left.
    pub kept: f64,
    value: f64,
    cost: f64,
}

impl Ledger {
    pub fn new(name: String, assets: usize, rows: Range<usize>, cost: f64) -> Self {
        let record = Performance::empty(name, rows);
        Self { held: vec![0.0; assets], record, kept: 1.0, value: 1.0, cost }
    }

    /// Holds for `rows`, after trading to `target` (over the whole panel) if there is one.
    pub fn hold(&mut self, panel: &Panel, rows: Range<usize>, target: Option<Vec<f64>>) {
        let kept = target.map_or(1.0, |weights| self.trade(rows.start, weights));
        self.kept *= kept;
        self.value *= kept;
        let mut growth = 1.0;
        for row in rows {
            let gain = drift(&mut self.held, panel, row);
            growth *= 1.0 + gain;
            self.value =
                if is_ruin(gain) { 0.0 } else { (self.value * (1.0 + gain)).min(f64::MAX) };
            if self.value == 0.0 {
                self.record.ruin.get_or_insert(row);
            }
            self.record.returns.push(gain);
            self.record.growth.push(self.value);
        }
        self.record.holding_returns.push(growth - 1.0);
        self.record.net_holding_returns.push(kept * growth - 1.0);
    }

    /// Gives the share of the value that the trade's cost leaves.
    fn trade(&mut self, row: usize, weights: Vec<f64>) -> f64 {
        let turnover: f64 =
            weights.iter().zip(&self.held).map(|(to, from)| (to - from).abs()).sum();
        self.held.copy_from_slice(&weights);
        self.record.rebalancings.push(Rebalancing { row, weights, turnover });
        (1.0 - self.cost * turnover).max(0.0)
    }
}
