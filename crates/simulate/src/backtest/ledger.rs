//! The accounts of one strategy: its value, its costs and its record.

use std::ops::Range;

use robfolio_core::Panel;
use robfolio_core::internal::summary;

use super::book::{Book, Costs, is_ruin};
use super::performance::{Basis, Metrics, Performance, Rebalancing};

/// What is done at a rebalancing date. The weights are over the whole panel.
pub(super) enum Order {
    /// Trade to a new target.
    Rebalance(Vec<f64>),
    /// Trade to more or less of the old one.
    Resize(Vec<f64>),
    Keep,
}

pub(super) struct Ledger<'a> {
    pub book: Book,
    /// The record so far.
    pub record: Performance,
    /// The share of the value that costs have left.
    kept_overall: f64,
    value: f64,
    /// For every period, the share of the value that was in cash by choice.
    cash: Vec<f64>,
    costs: &'a Costs,
}

impl<'a> Ledger<'a> {
    pub fn new(name: String, rows: Range<usize>, opening: &Book, costs: &'a Costs) -> Self {
        let record = Performance::empty(name, rows, opening.clone());
        Self {
            book: opening.clone(),
            record,
            kept_overall: 1.0,
            value: 1.0,
            cash: Vec::new(),
            costs,
        }
    }

    /// Carries out the `order`, and holds for `rows`.
    pub fn hold(&mut self, panel: &Panel, rows: Range<usize>, order: Order) {
        let kept = match order {
            Order::Rebalance(weights) => {
                let kept = self.pay(rows.start, &weights);
                self.book.trade(&weights);
                kept
            }
            Order::Resize(weights) => {
                let kept = self.pay(rows.start, &weights);
                self.book.resize(&weights);
                kept
            }
            Order::Keep => 1.0,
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
            self.cash.push(period.chosen_cash);
        }
        self.record.holding_rows.push(rows);
        self.record.holding_returns.push(growth - 1.0);
        self.record.net_holding_returns.push(kept * growth - 1.0);
    }

    /// Records the trade to `weights`, and gives the share of the value that its cost leaves.
    fn pay(&mut self, row: usize, weights: &[f64]) -> f64 {
        let turnover = self.book.turnover(weights);
        let kept = (1.0 - self.book.cost(weights, self.costs)).max(0.0);
        let weights = weights.to_vec();
        self.record.rebalancings.push(Rebalancing { row, weights, turnover, cost: 1.0 - kept });
        kept
    }

    /// The record, with its figures.
    pub fn close(self, basis: Basis) -> Performance {
        let mut record = self.record;
        // Neither starting holdings nor cash alone say anything of a strategy.
        let buys = |trade: &Rebalancing| trade.weights.iter().any(|&weight| weight != 0.0);
        if !record.rebalancings.iter().any(buys) {
            record.invested.fill(false);
        }
        let while_invested = self.cash.iter().zip(&record.invested).filter(|(_, is)| **is);
        let cash: Vec<f64> = while_invested.map(|(cash, _)| *cash).collect();
        let mean_cash = if cash.is_empty() { 1.0 } else { summary::mean(&cash) };
        record.metrics = Metrics::of(&record, basis, 1.0 - self.kept_overall, mean_cash);
        record
    }
}
