//! Least squares of returns on factors.

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg::{self, dot, multiply};

use crate::FactorModel;
use crate::solve::pencil::numerical_rank;
use crate::vector::positive_or_one;

/// A factor that the others explain but for this share of its size adds nothing.
const COLLINEAR: f64 = 1e-9;

/// A factor whose standard deviation is below this share of its mean is constant. The returns of
/// compounded cash differ by 1e-16 of its price, which is 1e-12 or more of a daily rate.
const CONSTANT: f64 = 1e-9;

/// The regression of each asset's returns on the same factors, with an intercept.
pub(super) struct Regression {
    /// The mean returns.
    pub means: Vec<f64>,
    pub intercepts: Vec<f64>,
    /// B, factors by assets.
    pub loadings: Mat<f64>,
    /// V, the covariance of the returns.
    pub total: Mat<f64>,
    /// V̂, that of the fitted values.
    pub explained: Mat<f64>,
    /// The number of independent factors.
    pub rank: usize,
}

/// Scales each centred factor to length 1, so that its unit has no say in the rank. Gives the
/// lengths.
fn standardise(design: &mut Mat<f64>, means: &[f64]) -> Vec<f64> {
    let mut lengths = Vec::with_capacity(means.len());
    for (j, mean) in means.iter().enumerate() {
        let column = design.col_as_slice_mut(j);
        let length = dot(column, column).sqrt();
        if length > CONSTANT * mean.abs() * (column.len() as f64).sqrt() {
            column.iter_mut().for_each(|value| *value /= length);
        } else {
            // What is left of a constant factor is rounding.
            column.fill(0.0);
        }
        lengths.push(positive_or_one(length));
    }
    lengths
}

impl Regression {
    /// Regresses each column of `returns` on the same rows of `factors`, by a pivoted QR.
    pub fn fit(returns: MatRef<'_, f64>, factors: MatRef<'_, f64>) -> Self {
        // Centring both sides takes the place of the intercept.
        let (means, centred) = linalg::centre(returns);
        let (factor_means, mut design) = linalg::centre(factors);
        let lengths = standardise(&mut design, &factor_means);
        let (q, r, order) = linalg::pivoted_qr(design.as_ref());
        let rank = numerical_rank(r.as_ref(), COLLINEAR);
        // The fitted values are QQ'Y, so Q'Y has their covariance, and R⁻¹Q'Y is the loadings.
        let mut coefficients = multiply(q.subcols(0, rank).transpose(), centred.as_ref());
        let divisor = 1.0 / (returns.nrows() - 1) as f64;
        let explained = linalg::gram(coefficients.as_ref(), divisor);
        linalg::solve_upper(r.submatrix(0, 0, rank, rank), coefficients.as_mut());
        // Back to the factors' own order and units.
        let mut loadings = Mat::zeros(factors.ncols(), returns.ncols());
        for (i, &factor) in order[..rank].iter().enumerate() {
            for asset in 0..returns.ncols() {
                loadings[(factor, asset)] = coefficients[(i, asset)] / lengths[factor];
            }
        }
        let intercept = |j: usize| means[j] - dot(loadings.col_as_slice(j), &factor_means);
        let intercepts = (0..means.len()).map(intercept).collect();
        let total = linalg::gram(centred.as_ref(), divisor);
        Self { means, intercepts, loadings, total, explained, rank }
    }

    /// w'V̂w / w'Vw.
    pub fn r_squared(&self, weights: &[f64]) -> f64 {
        let variance = |matrix: &Mat<f64>| dot(&linalg::apply(matrix.as_ref(), weights), weights);
        (variance(&self.explained) / variance(&self.total)).clamp(0.0, 1.0)
    }

    /// The model with uncorrelated residuals, for `factors` of these names.
    pub fn into_model(self, factors: &[String]) -> FactorModel {
        let mut covariance = self.explained;
        let mut residual_variances = Vec::with_capacity(self.means.len());
        for i in 0..self.means.len() {
            let residual = (self.total[(i, i)] - covariance[(i, i)]).max(0.0);
            covariance[(i, i)] += residual;
            residual_variances.push(residual);
        }
        FactorModel {
            factors: factors.to_vec(),
            residual_variances,
            intercepts: self.intercepts,
            loadings: self.loadings,
            covariance,
        }
    }
}
