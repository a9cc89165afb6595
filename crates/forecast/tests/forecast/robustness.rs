//! What `tempered` promises beyond the baseline.

use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use crate::data::*;
use crate::properties::mean_scatter;
use crate::suite::{Fitter, IEWMA, TEMPERED, scatter};

const ROWS: usize = 500;

/// The most by which two forecasts can disagree on the ratio of two portfolios' volatilities.
fn change_of_shape(before: &Mat<f64>, after: &Mat<f64>) -> f64 {
    let factor = linalg::cholesky(before.as_ref()).unwrap();
    let mut relative = after.clone();
    linalg::solve_lower(factor.as_ref(), relative.as_mut());
    linalg::solve_lower(factor.as_ref(), relative.as_mut().transpose_mut());
    let eigenvalues = linalg::eigenvalues(relative.as_ref()).unwrap();
    (eigenvalues[eigenvalues.len() - 1] / eigenvalues[0]).sqrt()
}

/// The change of shape, and the ratio of the mean variances, when `spoil` is added to the data.
fn effect(fit: Fitter, clean: &Mat<f64>, spoil: impl Fn(usize, usize) -> f64) -> (f64, f64) {
    let spoilt = Mat::from_fn(ROWS, clean.ncols(), |i, j| clean[(i, j)] + spoil(i, j));
    let before = scatter(fit, clean);
    let after = scatter(fit, &spoilt);
    let level = mean_variance(after.as_ref()) / mean_variance(before.as_ref());
    (change_of_shape(&before, &after), level)
}

#[test]
fn one_wild_cell_barely_moves_the_shape_or_the_level() {
    proptest!(cases(12), |(assets in 5..20_usize, age in 20..400_usize, seed: u64)| {
        let clean = one_factor(ROWS, assets, seed);
        let cell = |size| move |i, j| if (i, j) == (ROWS - 1 - age, 1) { size } else { 0.0 };
        for size in [40.0, -1e4, 1e30] {
            let (shape, level) = effect(TEMPERED, &clean, cell(size));
            assert!(shape < 1.1 && (level - 1.0).abs() < 0.1, "{shape} and {level} for {size}");
        }
        assert!(effect(IEWMA, &clean, cell(-1e4)).0 > 10.0);
    });
}

#[test]
fn one_wild_row_barely_moves_the_shape_and_counts_in_the_level() {
    proptest!(cases(12), |(assets in 5..20_usize, age in 20..400_usize, seed: u64)| {
        let clean = one_factor(ROWS, assets, seed);
        let direction = &one_factor(1, assets, seed ^ 1);
        let row = |size: f64| move |i, j| if i == ROWS - 1 - age { size * direction[(0, j)] } else { 0.0 };
        for size in [20.0, 1e4, 1e30] {
            let (shape, level) = effect(TEMPERED, &clean, row(size));
            assert!(shape < 1.25, "{shape} for {size}");
            assert!(level > 1e-5 * size * size, "{level} for {size}");
        }
        assert!(effect(IEWMA, &clean, row(1e4)).0 > 2.0);
    });
}

/// The last row has the most weight, so the limits are wider; but they hold at any size.
#[test]
fn a_bad_last_price_has_a_bounded_effect() {
    proptest!(cases(12), |(assets in 10..30_usize, seed: u64)| {
        let clean = one_factor(ROWS, assets, seed);
        for size in [40.0, 1e30] {
            let cell = |i, j| if (i, j) == (ROWS - 1, 1) { size } else { 0.0 };
            let (shape, level) = effect(TEMPERED, &clean, cell);
            assert!(shape < 1.2 && (0.8..1.5).contains(&level), "{shape} and {level} for {size}");
        }
    });
}

#[test]
fn an_asset_that_has_stood_still_for_two_years_keeps_a_tenth_of_its_volatility() {
    let variance = |fit| {
        mean_scatter(fit, 20, |seed| {
            let clean = one_factor(1000, 8, seed);
            Mat::from_fn(1000, 8, |i, j| if j == 0 && i >= 500 { 0.0 } else { clean[(i, j)] })
        })[(0, 0)]
    };
    assert!(variance(TEMPERED).sqrt() > 0.1, "{}", variance(TEMPERED));
    assert!(variance(IEWMA).sqrt() < 0.1);
}

/// Rows that a forecast was fitted to lie near it, the more so the fewer they are.
#[test]
fn new_rows_lie_as_far_out_as_it_says() {
    for (rows, assets) in [(500, 25), (120, 60), (60, 60), (40, 100)] {
        let mut distances = Vec::new();
        for seed in 0..40 {
            let forecast = scatter(TEMPERED, &one_factor(rows, assets, seed));
            let new_rows = one_factor(20, assets, seed + 100);
            distances.extend(squared_distances(&new_rows, &vec![0.0; assets], forecast.as_ref()));
        }
        let per_asset = distances.iter().sum::<f64>() / (distances.len() * assets) as f64;
        assert!((per_asset - 1.0).abs() < 0.1, "{per_asset} at {rows} rows of {assets} assets");
    }
}
