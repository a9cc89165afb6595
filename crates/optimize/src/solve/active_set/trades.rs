//! The turnover limit Σ|wᵢ − hᵢ| ≤ T as one row, whose coefficients are the signs of the trades.
//!
//! A holding is a bound on its weight from the side that the weight is on. With λ the row's
//! multiplier, the weight rests there while its reduced cost is between 0 and 2λ. At 0 it goes back
//! to its side. At 2λ a trade the other way pays for its turnover, and it crosses over.

use robfolio_core::internal::linalg::dot;

use super::state::{ActiveSet, Side, Trades};
use crate::region::{Region, Row, Turnover};

/// The row for the trades that lead to `weights`: Σ signᵢ·wᵢ ≤ T + Σ signᵢ·hᵢ.
pub(super) fn turnover_row(region: &Region<'_>, turnover: Turnover<'_>, weights: &[f64]) -> Row {
    let sign = |i: usize| {
        let held = turnover.holdings[i];
        // A holding on or beyond a bound can only be traded one way.
        let buys = held < region.upper[i] && (weights[i] > held || held <= region.lower[i]);
        if buys { 1.0 } else { -1.0 }
    };
    let coefficients: Vec<f64> = (0..region.count()).map(sign).collect();
    let max = turnover.limit + dot(&coefficients, turnover.holdings);
    Row { coefficients, min: f64::NEG_INFINITY, max }
}

impl ActiveSet<'_> {
    /// The bounds of a variable, narrowed under a turnover limit to its side of the holding.
    #[inline(always)]
    pub(super) fn present_bounds(&self, variable: usize) -> (f64, f64) {
        let (lower, upper) = self.own_bounds(variable);
        match self.trades {
            Some(trades) if variable < self.weight_count => {
                let held = trades.holdings[variable];
                let buys = self.rows[trades.row].row.coefficients[variable] > 0.0;
                if buys { (lower.max(held), upper) } else { (lower, upper.min(held)) }
            }
            _ => (lower, upper),
        }
    }

    /// The weights that rest at their holdings, and have room on the other side.
    #[inline(always)]
    pub(super) fn resting_weights(&self, trades: Trades<'_>) -> impl Iterator<Item = usize> {
        // Slices of one length spare this loop, which runs at every step, its bounds checks.
        let count = self.weight_count;
        let holdings = &trades.holdings[..count];
        let sides = &self.sides[..count];
        let x = &self.x[..count];
        let lower = &self.lower[..count];
        let upper = &self.upper[..count];
        (0..count).filter(move |&i| {
            let held = holdings[i];
            sides[i] != Side::Inside && x[i] == held && lower[i] < held && held < upper[i]
        })
    }

    /// Turns a resting weight's purchase into a sale, or its sale into a purchase.
    pub(super) fn reverse_trade(&mut self, row: usize, weight: usize) {
        let row = &mut self.rows[row].row;
        row.coefficients[weight] = -row.coefficients[weight];
        // The holding is on the row's right side too, with the same sign.
        row.max += 2.0 * row.coefficients[weight] * self.x[weight];
    }
}
