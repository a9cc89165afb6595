//! Least squares of returns on factors.

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg::{self, dot, multiply};

use crate::FactorModel;
use crate::solve::pencil::rank;
use crate::vector::positive_or_one;

/// A factor that the others explain but for this share of its size adds nothing.
const COLLINEAR: f64 = 1e-9;

/// A factor whose standard deviation is below this share of its mean is constant. The returns of
/// compounded cash differ by 1e-16 of its price, which is 1e-12 or more of a daily rate.
const CONSTANT: f64 = 1e-9;

pub(crate) struct Regression {
    pub means: Vec<f64>,
    pub intercepts: Vec<f64>,
    pub loadings: Mat<f64>,
    /// V, the covariance of the returns.
    pub total: Mat<f64>,
    /// V̂, that of the fitted values.
    pub explained: Mat<f64>,
    /// The number of independent factors.
    pub rank: usize,
}

impl Regression {
    /// Regresses each column of `returns` on the same rows of `factors`, by a pivoted QR.
    pub fn fit(returns: MatRef<'_, f64>, factors: MatRef<'_, f64>) -> Self {
        let (means, centred) = linalg::centre(returns);
        let (factor_means, mut design) = linalg::centre(factors);
        let standardise = |j| {
            let column = design.col_as_slice_mut(j);
            let length = dot(column, column).sqrt();
            // What is left of a constant factor is rounding.
            let varies = length > CONSTANT * factor_means[j].abs() * (column.len() as f64).sqrt();
            column.iter_mut().for_each(|x| *x = if varies { *x / length } else { 0.0 });
            positive_or_one(length)
        };
        let lengths: Vec<f64> = (0..factors.ncols()).map(standardise).collect();
        let (q, r, order) = linalg::pivoted_qr(design.as_ref());
        let rank = rank(r.as_ref(), COLLINEAR);
        let mut solved = multiply(q.subcols(0, rank).transpose(), centred.as_ref());
        let divisor = 1.0 / (returns.nrows() - 1) as f64;
        let explained = linalg::gram(solved.as_ref(), divisor);
        linalg::solve_upper(r.submatrix(0, 0, rank, rank), solved.as_mut());
        let mut loadings = Mat::zeros(factors.ncols(), returns.ncols());
        for (i, &factor) in order[..rank].iter().enumerate() {
            (0..means.len()).for_each(|j| loadings[(factor, j)] = solved[(i, j)] / lengths[factor]);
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

    pub fn model(self, factors: &[String]) -> FactorModel {
        let mut covariance = self.explained;
        let complete = |i| {
            let residual = (self.total[(i, i)] - covariance[(i, i)]).max(0.0);
            covariance[(i, i)] += residual;
            residual
        };
        FactorModel {
            factors: factors.to_vec(),
            residual_variances: (0..self.means.len()).map(complete).collect(),
            intercepts: self.intercepts,
            loadings: self.loadings,
            covariance,
        }
    }
}
