//! The promises of every forecast on ordinary data.

use proptest::prelude::*;
use robfolio_core::Stream;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use crate::data::*;
use crate::suite::{Fitter, scatter};

/// From far more rows than assets to fewer.
fn on_random_data(check: impl Fn(Mat<f64>, u64)) {
    proptest!(cases(24), |(rows in 8..120_usize, assets in 1..30_usize, seed: u64)| {
        check(contaminated(rows, assets, seed), seed ^ 1);
    });
}

fn assert_definite(fit: Fitter, values: &Mat<f64>) {
    let fit = fit(&returns(values)).unwrap().fit;
    let scatter = fit.moments.scatter();
    assert_eq!(scatter, scatter.transpose());
    let eigenvalues = linalg::eigenvalues(scatter).unwrap();
    assert!(eigenvalues[0] > 0.0);
    let condition = eigenvalues[values.ncols() - 1] / eigenvalues[0];
    assert_close(&[fit.condition_number.unwrap()], &[condition], 1e-9);
    let squares: Vec<f64> = fit.distances.unwrap().iter().map(|d| d * d).collect();
    assert_close(&squares, &squared_distances(values, fit.moments.location(), scatter), 1e-8);
}

/// The scatter is symmetric and positive definite, and the diagnostics are its own.
pub fn definite(fit: Fitter) {
    on_random_data(|values, _| assert_definite(fit, &values));
}

/// It is so with many more assets than rows, and with about as many.
pub fn wide(fit: Fitter) {
    for rows in [3, 20, 99, 100, 101] {
        assert_definite(fit, &contaminated(rows, 100, rows as u64));
    }
}

/// Multiplying each asset by its own factor multiplies its part of the forecast, and no more.
fn assert_follows_units(fit: Fitter, values: &Mat<f64>, factors: &[f64]) {
    let assets = values.ncols();
    let scaled = Mat::from_fn(values.nrows(), assets, |i, j| values[(i, j)] * factors[j]);
    let before = fit(&returns(values)).unwrap();
    let after = fit(&returns(&scaled)).unwrap();
    let scatter = after.fit.moments.scatter();
    let restored = Mat::from_fn(assets, assets, |i, j| scatter[(i, j)] / factors[i] / factors[j]);
    assert_same_matrix(restored.as_ref(), before.fit.moments.scatter(), 1e-7);
    assert_close(&after.row_weights, &before.row_weights, 1e-7);
    assert_close(&[after.level], &[before.level], 1e-7);
}

/// It follows a change of each asset's units, and of its sign.
pub fn units(fit: Fitter) {
    on_random_data(|values, seed| {
        let draws = normal(values.ncols(), 2, seed);
        let factor = |j| (3.0 * draws[(j, 0)]).exp().copysign(draws[(j, 1)]);
        assert_follows_units(fit, &values, &Vec::from_iter((0..values.ncols()).map(factor)));
    });
}

/// It gives the same answer at scales from 1e-100 to 1e50.
pub fn any_scale(fit: Fitter) {
    on_random_data(|values, _| {
        for scale in [1e-100, 1e-8, 1e8, 1e50] {
            assert_follows_units(fit, &values, &vec![scale; values.ncols()]);
        }
    });
}

/// The order of the assets does not matter.
pub fn asset_order(fit: Fitter) {
    on_random_data(|values, seed| {
        let assets = values.ncols();
        let mut order = Vec::from_iter(0..assets);
        Stream::new(seed, 0).choose(&mut order, assets);
        let shuffled = Mat::from_fn(values.nrows(), assets, |i, j| values[(i, order[j])]);
        let before = scatter(fit, &values);
        let expected = Mat::from_fn(assets, assets, |i, j| before[(order[i], order[j])]);
        assert_same_matrix(scatter(fit, &shuffled).as_ref(), expected.as_ref(), 1e-7);
    });
}

/// One thread and two give the same bytes.
pub fn any_threads(fit: Fitter) {
    let returns = returns(&contaminated(320, 150, 3));
    assert_eq!(on_threads(1, || fit(&returns)).unwrap(), on_threads(2, || fit(&returns)).unwrap());
}

/// The mean of the forecasts for so many draws of the data.
pub fn mean_scatter(fit: Fitter, samples: u64, draw: impl Fn(u64) -> Mat<f64>) -> Mat<f64> {
    let total = (0..samples).map(|seed| scatter(fit, &draw(seed))).reduce(|sum, next| sum + next);
    total.unwrap() / samples as f64
}

/// On clean normal data the variances are on average within 3% of the truth, which is 1.
pub fn unbiased(fit: Fitter) {
    // Enough samples for a standard error of under 1%.
    let cases = [
        (500, 1, 1000),
        (500, 3, 500),
        (60, 5, 500),
        (500, 25, 150),
        (60, 90, 150),
        (500, 200, 60),
    ];
    for (rows, assets, samples) in cases {
        let mean = mean_scatter(fit, samples, |seed| one_factor(rows, assets, seed));
        let variance = mean_variance(mean.as_ref());
        assert!((variance - 1.0).abs() < 0.03, "{variance} at {rows} rows of {assets} assets");
    }
}

/// 750 rows of eight assets, in whose last `recent` rows each asset is multiplied by `factor`.
fn after_a_change(fit: Fitter, recent: usize, factor: impl Fn(usize) -> f64) -> Mat<f64> {
    mean_scatter(fit, 30, |seed| {
        let clean = one_factor(750, 8, seed);
        Mat::from_fn(750, 8, |i, j| clean[(i, j)] * if i + recent < 750 { 1.0 } else { factor(j) })
    })
}

/// A quarter after all volatilities triple, the variances are at least half of the way there. A
/// year after they triple or halve, the volatilities are within 15%.
pub fn follows_the_market(fit: Fitter) {
    let variance = |recent, factor| mean_variance(after_a_change(fit, recent, |_| factor).as_ref());
    let after_a_quarter = variance(70, 3.0);
    assert!((5.0..9.0).contains(&after_a_quarter), "{after_a_quarter}");
    for factor in [3.0, 0.5] {
        let ratio = variance(250, factor).sqrt() / factor;
        assert!((ratio - 1.0).abs() < 0.15, "{ratio} for {factor}");
    }
}

/// A year after one asset's volatility grows, even tenfold, all volatilities are within 15%.
pub fn follows_one_asset(fit: Fitter) {
    for factor in [3.0, 10.0] {
        let truth = |asset| if asset == 0 { factor } else { 1.0 };
        let mean = after_a_change(fit, 250, truth);
        for asset in 0..8 {
            let ratio = mean[(asset, asset)].sqrt() / truth(asset);
            assert!((ratio - 1.0).abs() < 0.15, "{ratio} for asset {asset} at {factor}");
        }
    }
}

/// A year after an asset turns against the others, so has its forecast. The sample's has not.
pub fn follows_a_correlation(fit: Fitter) {
    let mean = after_a_change(fit, 250, |asset| if asset == 0 { -1.0 } else { 1.0 });
    assert!(mean[(0, 1)] < -0.1 && mean[(1, 2)] > 0.3, "{mean:?}");
}
