//! The three routes to the predictable portfolio, and the comparison of their answers.

use robfolio::optimize::{Algorithm, Allocator, Error, Portfolio, Predictable, Problem};
use robfolio::{Moments, Returns};

use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;

pub const ROUTES: [(&str, Algorithm); 3] =
    [("power", Algorithm::Power), ("QR", Algorithm::Qr), ("Cholesky", Algorithm::Cholesky)];

/// Weights that differ by less than this are the same.
const SAME: f64 = 1e-8;

pub fn predict(
    method: Predictable,
    returns: &Returns,
    factors: &Returns,
) -> Result<Portfolio, Error> {
    method.allocate(&Problem::new(&Moments::sample(returns)).returns(returns).factors(factors))
}

/// The largest difference of two portfolios' weights.
pub fn distance(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

pub fn check_same(results: &mut StudyResults, key: &str, statement: &str, difference: f64) {
    let ours = Estimate::exact(difference).with_least_slack(SAME);
    results
        .add_finding(key, statement, Unit::Scientific, ours)
        .claim("the same", Claim::at_most(SAME));
}
