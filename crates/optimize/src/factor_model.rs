//! The regression behind the most predictable portfolio.

use robfolio_core::faer::Mat;

/// The regression behind [`Predictable`](crate::Predictable):
/// returns = intercepts + B'(lagged factors) + residuals.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FactorModel {
    /// The factors' names.
    pub factors: Vec<String>,
    /// Each asset's fitted return when all factors are 0.
    pub intercepts: Vec<f64>,
    /// The loadings B, factors by assets. A factor that is constant or a mix of others has zeros.
    pub loadings: Mat<f64>,
    /// The variance of each asset's residuals, with divisor n − 1.
    pub residual_variances: Vec<f64>,
    /// The model's covariance, B'cov(F)B + diag(residual variances), assets by assets.
    pub covariance: Mat<f64>,
}
