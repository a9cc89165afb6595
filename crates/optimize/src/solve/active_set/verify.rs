//! The check that decides whether an answer stands or goes to Clarabel.

use robfolio_core::internal::linalg::dot;

use super::state::{ActiveSet, Side, Stall};
use crate::vector::{add_product, add_scaled, max_abs};

/// The residual that an answer's optimality conditions may have, relative to their terms.
const RESIDUAL: f64 = 1e-9;

impl ActiveSet<'_> {
    /// Recomputes the Karush–Kuhn–Tucker conditions, which the steps only updated. Feasibility is
    /// left to the region's own check.
    pub fn verify(&self) -> Result<(), Stall> {
        let mut gradient = self.linear.clone();
        add_product(&mut gradient, self.hessian, &self.x);
        for state in &self.rows {
            add_scaled(&mut gradient, state.multiplier, &state.row.coefficients);
        }
        let slack = RESIDUAL * (max_abs(&self.linear) + self.curvature * max_abs(&self.x));
        // The Lagrangian is flat in each free variable, and presses every other against its bound.
        let variables_hold = gradient.iter().enumerate().all(|(i, slope)| match self.sides[i] {
            Side::Inside => slope.abs() <= slack,
            bound => slope * bound.outward() <= slack || self.is_fixed(i),
        });
        // Each multiplier but a fixed budget's has the sign of its bound.
        let signs_hold = self.rows[self.permanent_rows..]
            .iter()
            .all(|state| state.multiplier * state.side.outward() * state.size >= -slack);
        // No weight at its holding would gain by crossing.
        let trades_hold = self.trades.is_none_or(|trades| {
            let band = 2.0 * self.rows[trades.row].multiplier + slack;
            self.resting_weights(trades).all(|i| gradient[i].abs() <= band)
        });
        if variables_hold && signs_hold && trades_hold && self.active_rows_are_tight() {
            Ok(())
        } else {
            Err(Stall::Degenerate)
        }
    }

    /// Complementary slackness. Where H is nearly 0, steps can let an active row drift.
    fn active_rows_are_tight(&self) -> bool {
        let drift = RESIDUAL * max_abs(&self.x).max(1.0);
        self.rows.iter().filter(|state| state.side != Side::Inside).all(|state| {
            let value = dot(&state.row.coefficients, &self.x);
            (value - state.bound(state.side)).abs() <= drift * state.size
        })
    }
}
