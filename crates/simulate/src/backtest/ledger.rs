//! The accounts of one strategy: its value, its costs and its record.

use std::ops::Range;

use robfolio_core::Panel;

use super::book::{Book, is_ruin};
use super::performance::{Performance, Rebalancing};

pub(super) struct Ledger {
    pub book: Book,
    /// The record so far.
    pub record: Performance,
    /// The share of the value that costs have left.
    pub kept_overall: f64,
    value: f64,
    cost: f64,
}

impl Ledger {
    pub fn new(name: String, assets: usize, rows: Range<usize>, cost: f64) -> Self {
        let record = Performance::empty(name, rows);
        Self { book: Book::new(assets), record, kept_overall: 1.0, value: 1.0, cost }
    }

    /// Holds for `rows`, after trading to `target` (over the whole panel). There is none if the
    /// rebalancing failed.
    pub fn hold(&mut self, panel: &Panel, rows: Range<usize>, target: Option<Vec<f64>>) {
        let kept = match target {
            Some(weights) => self.trade(rows.start, weights),
            None => {
                self.book.is_stuck = true;
                1.0
            }
        };
        self.kept_overall *= kept;
        self.value *= kept;
        let mut growth = 1.0;
        for row in rows.clone() {
            let period = self.book.drift(panel, row);
            let gain = period.gain;
            growth *= 1.0 + gain;
            self.value =
                if is_ruin(gain) { 0.0 } else { (self.value * (1.0 + gain)).min(f64::MAX) };
            if self.value == 0.0 {
                self.record.ruin.get_or_insert(row);
            }
            // A trade's cost falls in the first period that it is held for.
            let paid = if row == rows.start { 1.0 - kept } else { 0.0 };
            self.record.returns.push(gain);
            self.record.net_returns.push(gain - paid * (1.0 + gain));
            self.record.invested.push(period.is_invested);
            self.record.growth.push(self.value);
        }
        self.record.holding_rows.push(rows);
        self.record.holding_returns.push(growth - 1.0);
        self.record.net_holding_returns.push(kept * growth - 1.0);
    }

    /// Gives the share of the value that the trade's cost leaves.
    fn trade(&mut self, row: usize, weights: Vec<f64>) -> f64 {
        let turnover = self.book.trade(&weights);
        let kept = (1.0 - self.cost * turnover).max(0.0);
        self.record.rebalancings.push(Rebalancing { row, weights, turnover, cost: 1.0 - kept });
        kept
    }
}
