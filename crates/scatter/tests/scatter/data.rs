//! Seeded data, and plain arithmetic to check results with.

use proptest::test_runner::{Config, RngSeed};
use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::internal::linalg;
use robfolio_core::{Panel, Returns, Stream};

/// The same `count` cases in every run.
pub fn cases(count: u32) -> Config {
    Config {
        cases: count,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}

pub fn returns(values: &Mat<f64>) -> Returns {
    Returns::unnamed(values.clone()).unwrap()
}

/// What is left of log returns when some cells have no price at all, and others carry the last one.
pub fn with_gaps(
    values: &Mat<f64>,
    is_absent: impl Fn(usize, usize) -> bool,
    is_carried: impl Fn(usize, usize) -> bool,
) -> Returns {
    let (rows, assets) = values.shape();
    let mut left = values.clone();
    let mut unquoted = Vec::new();
    for asset in 0..assets {
        let mut behind = 0.0;
        for row in 0..rows {
            behind += values[(row, asset)];
            if is_absent(row, asset) {
                left[(row, asset)] = f64::NAN;
                behind = 0.0;
            } else if is_carried(row, asset) {
                left[(row, asset)] = 0.0;
                unquoted.push((row, asset));
            } else {
                left[(row, asset)] = std::mem::take(&mut behind);
            }
        }
    }
    let names = (1..=assets).map(|number| format!("A{number}"));
    let panel = Panel::new(names, left).unwrap().with_missing(unquoted).unwrap();
    panel.window_with_gaps(0..rows, &Vec::from_iter(0..assets)).unwrap()
}

/// Marks each cell with this chance.
pub fn at_random(
    values: &Mat<f64>,
    chance: f64,
    seed: u64,
) -> impl Fn(usize, usize) -> bool + use<> {
    let mut stream = Stream::new(seed, 1);
    let draws = Mat::from_fn(values.nrows(), values.ncols(), |_, _| stream.uniform());
    move |row, asset| draws[(row, asset)] < chance
}

/// Marks no cell.
pub fn never(_: usize, _: usize) -> bool {
    false
}

/// Independent standard normal values.
pub fn normal(rows: usize, assets: usize, seed: u64) -> Mat<f64> {
    let mut stream = Stream::new(seed, 0);
    Mat::from_fn(rows, assets, |_, _| normal_quantile(stream.uniform()))
}

/// Normal values with unit variances and correlations of 0.36.
pub fn one_factor(rows: usize, assets: usize, seed: u64) -> Mat<f64> {
    let draws = normal(rows, assets + 1, seed);
    Mat::from_fn(rows, assets, |i, j| 0.6 * draws[(i, assets)] + 0.8 * draws[(i, j)])
}

/// One-factor values of which every tenth row is five times as wide.
pub fn contaminated(rows: usize, assets: usize, seed: u64) -> Mat<f64> {
    let clean = one_factor(rows, assets, seed);
    Mat::from_fn(rows, assets, |i, j| clean[(i, j)] * if i % 10 == 0 { 5.0 } else { 1.0 })
}

pub fn pick(values: &Mat<f64>, rows: &[usize]) -> Mat<f64> {
    Mat::from_fn(rows.len(), values.ncols(), |i, j| values[(rows[i], j)])
}

/// ln det of the covariance of some rows.
pub fn log_det(values: &Mat<f64>, rows: &[usize]) -> f64 {
    let covariance = linalg::mean_and_covariance(pick(values, rows).as_ref()).1;
    linalg::eigenvalues(covariance.as_ref()).unwrap().iter().map(|value| value.ln()).sum()
}

/// (x − m)'S⁻¹(x − m) for each row.
pub fn squared_distances(values: &Mat<f64>, location: &[f64], scatter: MatRef<f64>) -> Vec<f64> {
    let factor = linalg::cholesky(scatter).unwrap();
    let distance = |i| {
        let residual: Vec<f64> =
            (0..location.len()).map(|j| values[(i, j)] - location[j]).collect();
        let mut solved = residual.clone();
        linalg::solve_cholesky(factor.as_ref(), &mut solved);
        linalg::dot(&residual, &solved)
    };
    (0..values.nrows()).map(distance).collect()
}

pub fn mean_variance(scatter: MatRef<f64>) -> f64 {
    (0..scatter.nrows()).map(|j| scatter[(j, j)]).sum::<f64>() / scatter.nrows() as f64
}

pub fn entries(matrix: MatRef<f64>) -> Vec<f64> {
    matrix.col_iter().flat_map(|column| column.iter().copied()).collect()
}

/// Every difference is within `tolerance` times the largest expected size.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let allowed = tolerance * expected.iter().fold(0.0, |size, value| value.abs().max(size));
    for (place, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= allowed, "at {place}: {found}, expected {expected}");
    }
}

#[track_caller]
pub fn assert_same_matrix(found: MatRef<f64>, expected: MatRef<f64>, tolerance: f64) {
    assert_close(&entries(found), &entries(expected), tolerance);
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
