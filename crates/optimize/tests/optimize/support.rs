//! Assertions, and the settings of the property tests.

use std::fmt::Debug;

use proptest::test_runner::{Config, RngSeed};
use robfolio_core::Moments;
use robfolio_core::internal::linalg::apply;
use robfolio_optimize::Error;

/// Φ⁻¹(0.95).
pub const Z: f64 = 1.644_853_626_951_472_2;

/// Every case grows from one number, so there is nothing to shrink.
pub fn seeded(cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(0);
    Config { cases, rng_seed, max_shrink_iters: 0, failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// The tolerance is a share of the largest weight, or of 1 if that is more.
#[track_caller]
pub fn assert_weights(found: &[f64], expected: &[f64], tolerance: f64) {
    let size = expected.iter().fold(1.0, |most, weight| weight.abs().max(most));
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance * size);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

/// The error, whose message must hold every one of `words`.
#[track_caller]
pub fn refusal<T: Debug>(result: Result<T, Error>, words: &[&str]) -> Error {
    let error = result.unwrap_err();
    let message = error.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} in: {message}");
    error
}

/// The nearest limit as its message prints it, which is what a user would type back.
#[track_caller]
pub fn nearest(error: &Error) -> f64 {
    assert!(matches!(error, Error::Limit { .. }) && error.is_infeasible(), "{error}");
    error.to_string().rsplit(' ').next().unwrap().parse().unwrap()
}

/// a·x + b·y.
pub fn mix(a: f64, x: &[f64], b: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| a * x + b * y).collect()
}

/// The gradient at `weights` of a·σ(w) + b·μ'w. Its product with any weights is at most that
/// function for a ≥ 0, and equals it at `weights`.
pub fn tangent(moments: &Moments, weights: &[f64], a: f64, b: f64) -> Vec<f64> {
    let product = apply(moments.scatter(), weights);
    mix(a / moments.volatility(weights), &product, b, moments.location())
}

/// Every way of choosing `size` of `count` things.
pub fn subsets(count: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    let masks = (0..1u32 << count).filter(move |mask| mask.count_ones() as usize == size);
    masks.map(move |mask| (0..count).filter(|i| mask >> i & 1 == 1).collect())
}
