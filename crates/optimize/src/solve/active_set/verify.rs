//! The check that decides whether an answer stands or goes to Clarabel.

use robfolio_core::internal::linalg::dot;

use super::{ActiveSet, Side, Stall};
use crate::vector::{add_product, add_scaled, max_abs};

/// The residual that an answer's optimality conditions may have, relative to their terms.
const RESIDUAL: f64 = 1e-9;

impl ActiveSet<'_> {
    /// Recomputes the optimality conditions, which the steps only updated.
    pub fn verify(&self) -> Result<(), Stall> {
        let mut gradient = self.linear.clone();
        add_product(&mut gradient, self.hessian, &self.x);
        let slack = RESIDUAL * (max_abs(&self.linear) + self.curvature * max_abs(&self.x));
        for constraint in &self.constraints {
            add_scaled(&mut gradient, constraint.multiplier, &constraint.row.coefficients);
        }
        let variables_hold = gradient.iter().zip(&self.sides).all(|(slope, side)| match side {
            Side::Inside => slope.abs() <= slack,
            bound => slope * bound.outward() <= slack,
        });
        let rows_hold = (self.constraints[1..].iter())
            .all(|row| row.multiplier * row.side.outward() * row.size >= -slack);
        let trades_hold = self.trades.is_none_or(|trades| {
            let most = 2.0 * self.constraints[trades.row].multiplier + slack;
            self.resting(trades).all(|i| gradient[i].abs() <= most)
        });
        // A row with a multiplier must be tight. Where H is nearly 0, steps can let it drift.
        let drift = RESIDUAL * max_abs(&self.x).max(1.0);
        let are_tight = self.constraints.iter().all(|constraint| {
            let bound = match constraint.side {
                Side::Inside => return true,
                Side::Lower => constraint.row.min,
                Side::Upper => constraint.row.max,
            };
            (dot(&constraint.row.coefficients, &self.x) - bound).abs() <= drift * constraint.size
        });
        if are_tight && variables_hold && rows_hold && trades_hold {
            Ok(())
        } else {
            Err(Stall::Degenerate)
        }
    }
}
