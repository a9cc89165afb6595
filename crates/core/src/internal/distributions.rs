//! The normal and chi-square distributions, to nearly full precision and without panics.

use statrs::function::erf::erfc_inv;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, ln_gamma};

/// Φ(x).
pub fn normal_cdf(x: f64) -> f64 {
    let tail = 0.5 * chi_square_tail(1.0, x * x);
    if x < 0.0 { tail } else { 1.0 - tail }
}

/// Φ⁻¹(probability).
pub fn normal_quantile(probability: f64) -> f64 {
    -std::f64::consts::SQRT_2 * erfc_inv(2.0 * probability)
}

/// P[χ²(degrees) ≤ x].
pub fn chi_square_cdf(degrees: f64, x: f64) -> f64 {
    checked_gamma_lr(degrees / 2.0, x / 2.0).unwrap_or(if x > 0.0 { 1.0 } else { 0.0 })
}

/// P[χ²(degrees) > x].
pub fn chi_square_tail(degrees: f64, x: f64) -> f64 {
    checked_gamma_ur(degrees / 2.0, x / 2.0).unwrap_or(if x > 0.0 { 0.0 } else { 1.0 })
}

/// The x with P[χ²(degrees) ≤ x] = probability, by Newton's method inside a shrinking bracket.
pub fn chi_square_quantile(degrees: f64, probability: f64) -> f64 {
    if probability <= 0.0 {
        return 0.0;
    }
    if probability >= 1.0 {
        return f64::INFINITY;
    }
    let shape = degrees / 2.0;
    let log_normaliser = ln_gamma(shape) + shape * std::f64::consts::LN_2;
    // Wilson and Hilferty's cube-root approximation starts the iteration.
    let spread = 2.0 / (9.0 * degrees);
    let root = 1.0 - spread + normal_quantile(probability) * spread.sqrt();
    let mut x = degrees * root.max(0.01).powi(3);
    let mut low = 0.0;
    let mut high = f64::INFINITY;
    for _ in 0..200 {
        // In the upper half the tail keeps digits that 1 − tail would lose.
        let excess = if probability > 0.5 {
            1.0 - probability - chi_square_tail(degrees, x)
        } else {
            chi_square_cdf(degrees, x) - probability
        };
        if excess > 0.0 {
            high = x;
        } else {
            low = x;
        }
        let density = ((shape - 1.0) * x.ln() - x / 2.0 - log_normaliser).exp();
        let next = x - excess / density;
        if (next - x).abs() <= 1e-11 * x {
            return next;
        }
        // A step that leaves the bracket is replaced by bisection.
        x = if next > low && next < high { next } else { (low + high.min(3.0 * x)) / 2.0 };
    }
    x
}
