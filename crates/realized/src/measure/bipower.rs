//! Bipower covariation.

use std::f64::consts::PI;

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg;

use super::results::{DayEstimate, Treatment};

/// With B(x) = (π/2)·n/(n−1)·Σ|xᵢ||xᵢ₋₁|, the covariation of x and y is (B(x+y) − B(x−y))/4.
/// Each series is scaled by √B first, so that a calm asset is not lost beside a volatile one.
pub(super) fn measure(returns: MatRef<'_, f64>) -> DayEstimate {
    let (rows, assets) = returns.shape();
    if rows < 2 {
        return DayEstimate::without_jumps(linalg::gram(returns, 1.0), Treatment::Unweighted);
    }
    let factor = PI / 2.0 * rows as f64 / (rows - 1) as f64;
    let variation = |series: &dyn Fn(usize) -> f64| {
        factor * (1..rows).map(|row| (series(row) * series(row - 1)).abs()).sum::<f64>()
    };
    let scales: Vec<f64> =
        (0..assets).map(|j| variation(&|row| returns[(row, j)]).sqrt()).collect();
    let scaled = Mat::from_fn(rows, assets, |row, j| match scales[j] {
        0.0 => 0.0,
        scale => returns[(row, j)] / scale,
    });
    let mut correlation = Mat::identity(assets, assets);
    for i in 0..assets {
        for j in 0..i {
            let combined = |sign: f64| variation(&|row| scaled[(row, i)] + sign * scaled[(row, j)]);
            correlation[(i, j)] = (combined(1.0) - combined(-1.0)) / 4.0;
            correlation[(j, i)] = correlation[(i, j)];
        }
    }
    let mut treatment = Treatment::Regular;
    // A matrix built pair by pair need not be positive semidefinite. The square root drops its
    // negative eigenvalues.
    if linalg::cholesky(correlation.as_ref()).is_none()
        && let Some(root) = linalg::square_root(correlation.as_ref())
    {
        correlation = linalg::gram(root.transpose(), 1.0);
        treatment = Treatment::Projected;
    }
    let covariance =
        Mat::from_fn(assets, assets, |i, j| correlation[(i, j)] * (scales[i] * scales[j]));
    DayEstimate::without_jumps(covariance, treatment)
}
