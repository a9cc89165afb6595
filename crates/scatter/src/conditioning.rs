//! Assets that the others all but replicate, whose weights an optimizer takes from noise.

use robfolio_core::Moments;
use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, text};

/// An asset of whose variance the others leave less than this share is nearly their copy.
pub const NEARLY_FLAT: f64 = 1e-7;

/// Below this share, a position larger than the whole portfolio is a bet on that remainder.
const CLOSE: f64 = 1e-3;

/// Lets exact twins through the factorisation, and is far below [`NEARLY_FLAT`].
const RIDGE: f64 = 1e-10;

/// Beyond so many assets only those held are examined, since the cost grows with the cube.
const MOST_EXAMINED: usize = 1000;

/// A warning if the scatter that `estimator` gave, and `weights` were chosen on, is nearly singular.
pub fn near_singularity(moments: &Moments, weights: &[f64], estimator: &str) -> Option<String> {
    let scatter = moments.scatter();
    let count = moments.assets().len();
    let is_shrunk = matches!(estimator, "shrinkage" | "ledoit-wolf" | "mrcd");
    if !is_shrunk && moments.observations() <= count {
        // Too few rows make every later asset a copy, and the estimator has said so.
        return None;
    }
    // The variance of cash is rounding, and its correlations mean nothing.
    let largest = (0..count).map(|j| scatter[(j, j)]).fold(0.0, f64::max);
    let is_risky = |j: usize| scatter[(j, j)] > 1e-16 * largest;
    let examined: Vec<usize> = (0..count)
        .filter(|&j| is_risky(j) && (count <= MOST_EXAMINED || weights[j] != 0.0))
        .collect();
    let scales: Vec<f64> = examined.iter().map(|&j| scatter[(j, j)].sqrt()).collect();
    let correlation = Mat::from_fn(examined.len(), examined.len(), |a, b| {
        let ridge = if a == b { RIDGE } else { 0.0 };
        scatter[(examined[a], examined[b])] / (scales[a] * scales[b]) + ridge
    });

    // A squared pivot is 1 − R² of the asset's regression on those before it.
    let factor = linalg::cholesky(correlation.as_ref())?;
    let copies = examined.iter().enumerate().filter(|&(place, &asset)| {
        let unexplained = factor[(place, place)].powi(2);
        unexplained < NEARLY_FLAT || (unexplained < CLOSE && weights[asset].abs() > 1.0)
    });
    near_copy_warning(copies.map(|(_, &asset)| &moments.assets()[asset]).collect(), is_shrunk)
}

pub fn near_copy_warning(copies: Vec<&String>, is_shrunk: bool) -> Option<String> {
    let alternative = if is_shrunk { "" } else { ", or use `estimator=shrinkage`" };
    (!copies.is_empty()).then(|| {
        format!(
            "the scatter is nearly singular: other assets all but replicate {}; leave one \
             out{alternative}",
            text::list(copies)
        )
    })
}
