//! The turnover limit Σ|wᵢ − hᵢ| ≤ T as one row, whose coefficients are the signs of the trades.
//!
//! A holding is a bound on its weight from the side that the weight is on. With λ the row's
//! multiplier, the weight rests there until its reduced cost falls to 0, and it goes back, or rises
//! to 2λ, and it crosses over.

use robfolio_core::internal::linalg::dot;

use super::{ActiveSet, Side};
use crate::region::{Region, Row, Turnover};

#[derive(Debug, Clone, Copy)]
pub(super) struct Trades<'a> {
    pub holdings: &'a [f64],
    /// The row's place among the constraints.
    pub row: usize,
}

/// The row for the trades that lead to `weights`.
pub(super) fn row(region: &Region<'_>, turnover: Turnover<'_>, weights: &[f64]) -> Row {
    let sign = |i: usize| {
        let held = turnover.holdings[i];
        let buys = held < region.upper[i] && (weights[i] > held || held <= region.lower[i]);
        if buys { 1.0 } else { -1.0 }
    };
    let coefficients: Vec<f64> = (0..region.count()).map(sign).collect();
    let max = turnover.limit + dot(&coefficients, turnover.holdings);
    Row { coefficients, min: f64::NEG_INFINITY, max }
}

impl ActiveSet<'_> {
    /// The bounds of a weight, narrowed to its side of the holding.
    pub(super) fn side_of_holding(&self, trades: Trades<'_>, weight: usize) -> (f64, f64) {
        let (lower, upper) = (self.lower[weight], self.upper[weight]);
        let held = trades.holdings[weight];
        let buys = self.constraints[trades.row].row.coefficients[weight] > 0.0;
        if buys { (lower.max(held), upper) } else { (lower, upper.min(held)) }
    }

    /// The weights that rest at their holdings, and have room on the other side.
    pub(super) fn resting(&self, trades: Trades<'_>) -> impl Iterator<Item = usize> {
        (0..self.weights).filter(move |&i| {
            let held = trades.holdings[i];
            self.sides[i] != Side::Inside
                && self.x[i] == held
                && self.lower[i] < held
                && held < self.upper[i]
        })
    }

    /// Turns a resting weight's purchase into a sale, or its sale into a purchase.
    pub(super) fn cross(&mut self, row: usize, weight: usize) {
        let row = &mut self.constraints[row].row;
        row.coefficients[weight] = -row.coefficients[weight];
        row.max += 2.0 * row.coefficients[weight] * self.x[weight];
    }
}
