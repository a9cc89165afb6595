//! The regression behind the most predictable portfolio.

use robfolio_core::faer::Mat;

/// returns = intercepts + B'(lagged factors) + residuals.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FactorModel {
    /// The factors' names.
    pub factors: Vec<String>,
    /// One per asset.
    pub intercepts: Vec<f64>,
    /// B, factors by assets. A factor that is constant or a mix of others has zeros.
    pub loadings: Mat<f64>,
    /// One per asset, with divisor n − 1.
    pub residual_variances: Vec<f64>,
    /// B'cov(F)B + diag(residual variances), assets by assets.
    pub covariance: Mat<f64>,
}
