//! What both shrinking and views need: telling cash from risk, and inverting what may be singular.

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg;

use crate::Error;

/// A volatility below this share of the largest is the rounding of a constant return.
const RISKLESS: f64 = 1e-8;
/// An eigenvalue of a matrix with a unit diagonal below this is 0.
const SINGULAR: f64 = 1e-10;

/// The volatilities, with exactly 0 for cash.
pub(super) fn volatilities(scatter: MatRef<'_, f64>) -> Vec<f64> {
    let all: Vec<f64> = (0..scatter.nrows()).map(|at| scatter[(at, at)].sqrt()).collect();
    let least = RISKLESS * all.iter().copied().fold(0.0, f64::max);
    all.iter().map(|&volatility| if volatility > least { volatility } else { 0.0 }).collect()
}

/// The pseudo-inverse of a semidefinite matrix with a unit diagonal.
pub(super) enum Inverse {
    /// Cholesky's factor, which is ten times cheaper where it is safe.
    Regular(Mat<f64>),
    /// The eigenvalues, ascending, and the eigenvectors.
    Singular(Vec<f64>, Mat<f64>),
}

impl Inverse {
    pub fn of(matrix: MatRef<'_, f64>) -> Result<Self, Error> {
        let is_clear = |factor: &Mat<f64>| (0..factor.nrows()).all(|at| factor[(at, at)] > 1e-3);
        if let Some(factor) = linalg::cholesky(matrix).filter(is_clear) {
            return Ok(Self::Regular(factor));
        }
        let reason = "the covariance has no eigenvalues to invert it by; try another estimator";
        let parts = linalg::eigen(matrix).ok_or_else(|| Error::Means { reason: reason.into() })?;
        Ok(Self::Singular(parts.0, parts.1))
    }

    pub fn rank(&self) -> usize {
        match self {
            Self::Regular(factor) => factor.nrows(),
            Self::Singular(values, _) => values.iter().filter(|&&value| value > SINGULAR).count(),
        }
    }

    /// The shortest x that brings the matrix times x nearest to `target`.
    pub fn solve(&self, target: &[f64]) -> Vec<f64> {
        match self {
            Self::Regular(factor) => {
                let mut solution = target.to_vec();
                linalg::solve_cholesky(factor.as_ref(), &mut solution);
                solution
            }
            Self::Singular(values, vectors) => {
                let mut parts = linalg::apply(vectors.transpose(), target);
                for (part, &value) in parts.iter_mut().zip(values) {
                    *part = if value > SINGULAR { *part / value } else { 0.0 };
                }
                linalg::apply(vectors.as_ref(), &parts)
            }
        }
    }
}
