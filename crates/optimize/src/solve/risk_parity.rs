//! min ½y'Σy − Σ bᵢ ln yᵢ, at whose optimum every asset's risk contribution yᵢ(Σy)ᵢ is bᵢ.
//!
//! Sources: Griveau-Billion, Richard and Roncalli, "A Fast Algorithm for Computing High-Dimensional
//! Risk Parity Portfolios" (2013); Spinu, "An Algorithm for Computing Risk Parity Weights" (2013).

use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::{self, dot};

use crate::vector::{add_scaled, column};

/// How far from its budget each risk contribution should end, as a share of it.
const SOUGHT: f64 = 1e-11;

/// How far it may end where rounding allows no better.
const ACCEPTED: f64 = 1e-7;

const MOST_SWEEPS: usize = 100;
const MOST_NEWTON_STEPS: usize = 300;

/// The optimum from a positive start `y`; `None` if a long portfolio without variance leaves none.
///
/// Coordinate descent is quickest on ordinary data. Newton's method takes over if that is slow.
/// The `budgets` are positive, and in any unit.
pub(crate) fn share_risk(
    scatter: MatRef<'_, f64>,
    budgets: &[f64],
    mut y: Vec<f64>,
) -> Option<Vec<f64>> {
    // Newton's damping needs a factor of at least 1 on every logarithm.
    let least = budgets.iter().copied().fold(f64::INFINITY, f64::min);
    let budgets: Vec<f64> = budgets.iter().map(|budget| budget / least).collect();
    let has_converged =
        coordinate_descent(scatter, &budgets, &mut y) || damped_newton(scatter, &budgets, &mut y);
    has_converged.then_some(y)
}

/// The furthest that a risk contribution is from its budget, given the `product` Σy.
fn imbalance(y: &[f64], product: &[f64], budgets: &[f64]) -> f64 {
    let misses = (0..y.len()).map(|i| (y[i] * product[i] / budgets[i] - 1.0).abs());
    misses.max_by(f64::total_cmp).unwrap_or(0.0)
}

/// Cyclical coordinate descent, at O(p²) a sweep. Says whether it converged.
fn coordinate_descent(scatter: MatRef<'_, f64>, budgets: &[f64], y: &mut [f64]) -> bool {
    let total: f64 = budgets.iter().sum();
    let mut product = linalg::apply(scatter, y);
    for _ in 0..MOST_SWEEPS {
        // The best multiple of y has y'Σy = Σbᵢ. Taking it removes the slowest mode.
        let factor = (total / dot(y, &product)).sqrt();
        if !factor.is_finite() {
            return false;
        }
        y.iter_mut().chain(&mut product).for_each(|value| *value *= factor);
        if imbalance(y, &product, budgets) <= SOUGHT {
            // Σy was only ever updated, so rounding may have built up in it.
            return imbalance(y, &linalg::apply(scatter, y), budgets) <= ACCEPTED;
        }
        for i in 0..y.len() {
            let covariances = column(scatter, i);
            let next =
                positive_root(covariances[i], product[i] - covariances[i] * y[i], budgets[i]);
            add_scaled(&mut product, next - y[i], covariances);
            y[i] = next;
        }
    }
    false
}

/// The size y at which an asset's risk contribution is its budget: variance·y² + with_others·y =
/// budget, where `with_others` is its covariance with the rest of the portfolio.
#[inline]
fn positive_root(variance: f64, with_others: f64, budget: f64) -> f64 {
    let root = (with_others * with_others + 4.0 * variance * budget).sqrt();
    // Of the two equal forms, the one that subtracts nothing of like size.
    if with_others > 0.0 {
        2.0 * budget / (root + with_others)
    } else {
        (root - with_others) / (2.0 * variance)
    }
}

/// Damped Newton steps, which converge however ill conditioned Σ is, since the objective is
/// self-concordant. Says whether they did.
fn damped_newton(scatter: MatRef<'_, f64>, budgets: &[f64], y: &mut [f64]) -> bool {
    let mut last_imbalance = f64::INFINITY;
    for _ in 0..MOST_NEWTON_STEPS {
        let product = linalg::apply(scatter, y);
        let imbalance = imbalance(y, &product, budgets);
        let is_at_rounding = imbalance <= ACCEPTED && imbalance >= last_imbalance;
        if imbalance <= SOUGHT || is_at_rounding {
            return true;
        }
        last_imbalance = imbalance;
        let mut hessian = scatter.to_owned();
        for (i, size) in y.iter().enumerate() {
            hessian[(i, i)] += budgets[i] * size.powi(-2);
        }
        let Some(lower) = linalg::cholesky(hessian.as_ref()) else { return false };
        let gradient: Vec<f64> = (0..y.len()).map(|i| product[i] - budgets[i] / y[i]).collect();
        let mut step = gradient.clone();
        linalg::solve_cholesky(lower.as_ref(), &mut step);
        // Damping by the Newton decrement keeps y positive, with no line search.
        let decrement = dot(&step, &gradient).max(0.0).sqrt();
        add_scaled(y, -1.0 / (1.0 + decrement), &step);
    }
    false
}
