//! An index as weights on other assets.

use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, summary};
use robfolio_core::{Moments, Returns};
use robfolio_risk::{Error, Replication};

use crate::tail::normals;

/// One factor of 1%, and 1% of noise in each asset.
fn market(rows: usize, assets: usize, seed: u64) -> Mat<f64> {
    let shocks = normals(rows * (assets + 1), seed);
    Mat::from_fn(rows, assets, |row, column| {
        0.01 * (shocks[row] + shocks[rows * (column + 1) + row])
    })
}

/// Weights that fall with the rank, and 0.1% of noise from names that are not among the assets.
fn index(values: &Mat<f64>, seed: u64) -> Vec<f64> {
    let sizes: Vec<f64> = (1..=values.ncols()).map(|rank| 1.0 / rank as f64).collect();
    let total: f64 = sizes.iter().sum();
    let spanned = linalg::apply(values.as_ref(), &sizes);
    spanned
        .iter()
        .zip(normals(values.nrows(), seed))
        .map(|(sum, noise)| sum / total + 0.001 * noise)
        .collect()
}

fn tracking_error(values: &Mat<f64>, weights: &[f64], index: &[f64]) -> f64 {
    let gains = linalg::apply(values.as_ref(), weights);
    summary::standard_deviation(&Vec::from_iter(gains.iter().zip(index).map(|(a, b)| a - b)))
}

#[test]
fn the_formula_is_the_tracking_error_in_the_sample_with_twins_and_cash() {
    let plain = market(100, 4, 1);
    let index = index(&plain, 2);
    let values = Mat::from_fn(
        100,
        6,
        |row, column| if column == 5 { 1e-4 } else { plain[(row, column % 4)] },
    );
    let returns = Returns::unnamed(values.clone()).unwrap();
    let replica = Replication::of(&returns, &index).unwrap();
    let weights = [0.3, -0.2, 0.1, 0.4, 0.2, 0.2];
    let active: Vec<f64> = weights.iter().zip(&replica.weights).map(|(w, b)| w - b).collect();
    let formula = Moments::sample(&returns).volatility(&active).hypot(replica.residual);
    assert!((formula / tracking_error(&values, &weights, &index) - 1.0).abs() < 1e-10);
}

#[test]
fn with_more_assets_than_rows_the_residual_is_near_that_out_of_sample() {
    let mut ratios = Vec::new();
    for seed in 0..20 {
        let past = market(60, 100, seed);
        let replica =
            Replication::of(&Returns::unnamed(past.clone()).unwrap(), &index(&past, 100 + seed));
        let replica = replica.unwrap();
        assert!(replica.warnings[0].contains("60 rows are few"));
        let future = market(500, 100, 200 + seed);
        let realised = tracking_error(&future, &replica.weights, &index(&future, 300 + seed));
        ratios.push(realised / replica.residual);
    }
    let ratio = summary::median(&mut ratios);
    assert!((0.8..1.25).contains(&ratio), "{ratio}");
}

#[test]
fn an_index_on_other_dates_is_refused() {
    let returns = Returns::unnamed(market(50, 2, 3)).unwrap();
    let refusal = Replication::of(&returns, &[f64::NAN; 50]);
    assert!(matches!(refusal, Err(Error::Overlap { found: 0, .. })));
}
