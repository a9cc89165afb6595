//! Nonlinear shrinkage of the eigenvalues of a weighted correlation matrix.
//!
//! A sample's large eigenvalues are too large and its small ones too small. With p assets and n
//! rows, the true variance along the eigenvector of λ is near λ/|1 − (p/n)·a(λ)|², where a(z) is the
//! mean of λⱼ/(λⱼ − z) and z tends to λ from above the real line. In a finite sample
//! z stays a bandwidth away, which Ledoit and Wolf (2022) make proportional to λ.
//!
//! That fails near p = n, where the least eigenvalues approach zero and so does their bandwidth.
//! And it needs to know which eigenvalues are zero for lack of rows, but under falling weights they
//! only fade. So the bandwidth here has a floor, and one formula serves every eigenvalue.
//!
//! The largest of the eigenvalues that are mere noise are shrunk too little: from p = n on, they
//! stay at two to three times the true variance. That overstates the risk of a few directions.

/// Smaller eigenvalues are rounding. Raised to this, they all count alike.
const LEAST_EIGENVALUE: f64 = 1e-10;

/// The bandwidth's floor from p = n on, as a share of a typical eigenvalue. It fades as (p/n)².
const BANDWIDTH_FLOOR: f64 = 0.5;

/// The shrunk `eigenvalues`, which ascend, of a correlation matrix that is worth so many `rows`.
/// They are positive, and sum to the number of assets.
pub fn shrink(eigenvalues: &[f64], rows: f64) -> Vec<f64> {
    let eigenvalues: Vec<f64> =
        eigenvalues.iter().map(|value| value.max(LEAST_EIGENVALUE)).collect();
    let assets = eigenvalues.len();
    let ratio = assets as f64 / rows;
    // Ledoit and Wolf's choice, as in the `nonlinear` estimator.
    let relative_bandwidth = (ratio.min(ratio.recip()).powi(2) / assets as f64).powf(0.35);
    // The median of the eigenvalues that the rows can determine.
    let determined = (rows as usize).clamp(1, assets);
    let typical = eigenvalues[assets - 1 - (determined - 1) / 2];
    let floor = BANDWIDTH_FLOOR * ratio.min(1.0).powi(2) * typical;

    let shrink_one = |&value: &f64| {
        let bandwidth = relative_bandwidth * value + floor;
        // The real and the imaginary part of (p/n)·a(z), and the kernel's total weight.
        let mut real = 0.0;
        let mut imaginary = 0.0;
        let mut mass = 0.0;
        for other in &eigenvalues {
            let gap = other - value;
            let kernel = 1.0 / (rows * (gap * gap + bandwidth * bandwidth));
            real += kernel * other * gap;
            imaginary += kernel * other * bandwidth;
            mass += kernel * bandwidth;
        }
        // At a zero eigenvalue the formula is 0/0. The kernel's mean eigenvalue gives its limit.
        let smoothed = value.max(imaginary / mass);
        smoothed / ((1.0 - real).powi(2) + imaginary * imaginary)
    };
    let shrunk: Vec<f64> = eigenvalues.iter().map(shrink_one).collect();
    let mean = shrunk.iter().sum::<f64>() / assets as f64;
    shrunk.iter().map(|value| value / mean).collect()
}

#[cfg(test)]
mod tests {
    use robfolio_core::Stream;
    use robfolio_core::faer::Mat;
    use robfolio_core::internal::distributions::normal_quantile;
    use robfolio_core::internal::linalg;

    use super::*;
    use crate::matrix::{second_moments, standardise};

    /// With correlations of ½, the true variance along a unit vector v is ½ + ½(Σvⱼ)².
    #[test]
    fn it_finds_the_true_variances_below_at_and_above_one_row_per_asset() {
        const ASSETS: usize = 120;
        for rows in [30, 100, 119, 120, 121, 150, 600] {
            let mut stream = Stream::new(0, rows as u64);
            let draws = Mat::from_fn(rows, ASSETS + 1, |_, _| normal_quantile(stream.uniform()));
            let values = Mat::from_fn(rows, ASSETS, |i, j| draws[(i, j)] + draws[(i, ASSETS)]);
            let mut correlation = second_moments(&values, &vec![1.0; rows]);
            standardise(&mut correlation, 0.0);
            let (eigenvalues, vectors) = linalg::eigen(correlation.as_ref()).unwrap();
            for (k, shrunk) in shrink(&eigenvalues, rows as f64).iter().enumerate() {
                let truth = 0.5 + 0.5 * vectors.col_as_slice(k).iter().sum::<f64>().powi(2);
                // The top of the noise is known to be shrunk too little, but must be shrunk.
                let is_top_of_noise = k == ASSETS - 2;
                let most = if is_top_of_noise { eigenvalues[k] } else { 2.0 * truth };
                assert!((0.5 * truth..most).contains(shrunk), "{shrunk} for {truth}, {rows} rows");
            }
        }
    }
}
