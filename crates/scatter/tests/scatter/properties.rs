//! The promises that an estimator can make in `suite.rs`.

use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Returns, Stream};
use robfolio_scatter::{Error, Fit};

use crate::data::*;
pub use crate::hard_data::answers_or_explains as hard_data;

pub type Fitter<'a> = &'a (dyn Fn(&Returns) -> Result<Fit, Error> + Sync);

fn on_random_data(check: impl Fn(Mat<f64>, u64)) {
    proptest!(cases(12), |(rows in 30..90_usize, assets in 1..7_usize, seed: u64)| {
        check(contaminated(rows, assets, seed), seed ^ 1);
    });
}

/// Fitting xA + b gives the location mA + b and the scatter A'SA.
fn assert_follows(fit: Fitter, values: &Mat<f64>, map: &Mat<f64>, shift: f64) {
    let mapped = linalg::multiply(values.as_ref(), map.as_ref());
    let mapped = Mat::from_fn(values.nrows(), values.ncols(), |i, j| mapped[(i, j)] + shift);
    let (before, after) = (fit(&returns(values)).unwrap(), fit(&returns(&mapped)).unwrap());
    let location = linalg::apply(map.transpose(), before.moments.location());
    let location: Vec<f64> = location.iter().map(|value| value + shift).collect();
    let half = linalg::multiply(before.moments.scatter(), map.as_ref());
    let scatter = linalg::multiply(map.transpose(), half.as_ref());
    assert_close(after.moments.location(), &location, 1e-7);
    assert_same_matrix(after.moments.scatter(), scatter.as_ref(), 1e-7);
    assert_close(&after.distances.unwrap(), &before.distances.unwrap(), 1e-7);
}

fn diagonal(size: usize, entry: impl Fn(usize) -> f64) -> Mat<f64> {
    Mat::from_fn(size, size, |i, j| if i == j { entry(j) } else { 0.0 })
}

fn rotation(size: usize, seed: u64) -> Mat<f64> {
    linalg::pivoted_qr(normal(size, size, seed).as_ref()).0
}

/// It follows any change of basis.
pub fn affine(fit: Fitter) {
    on_random_data(|values, seed| {
        let size = values.ncols();
        let stretch = diagonal(size, |j| 0.3 * 2.0_f64.powi(j as i32));
        let map = linalg::multiply(rotation(size, seed).as_ref(), stretch.as_ref());
        let map = linalg::multiply(map.as_ref(), rotation(size, seed ^ 2).as_ref());
        assert_follows(fit, &values, &map, 3.0);
    });
}

/// It follows a rotation.
pub fn orthogonal(fit: Fitter) {
    on_random_data(|values, seed| {
        assert_follows(fit, &values, &rotation(values.ncols(), seed), 3.0);
    });
}

/// It follows a change of each asset's units.
pub fn units(fit: Fitter) {
    on_random_data(|values, seed| {
        let draws = normal(values.ncols(), 1, seed);
        let map = diagonal(values.ncols(), |j| (3.0 * draws[(j, 0)]).exp());
        assert_follows(fit, &values, &map, 3.0);
    });
}

/// It gives the same answer at scales from 1e-8 to 1e8.
pub fn any_scale(fit: Fitter) {
    on_random_data(|values, _| {
        for scale in [1e-8, 1e-3, 1e8] {
            assert_follows(fit, &values, &diagonal(values.ncols(), |_| scale), scale);
        }
    });
}

/// The order of the rows does not matter.
pub fn row_order(fit: Fitter) {
    on_random_data(|values, seed| {
        let mut order: Vec<usize> = (0..values.nrows()).collect();
        Stream::new(seed, 0).choose(&mut order, values.nrows());
        let before = fit(&returns(&values)).unwrap().moments;
        let after = fit(&returns(&pick(&values, &order))).unwrap().moments;
        assert_close(after.location(), before.location(), 1e-7);
        assert_same_matrix(after.scatter(), before.scatter(), 1e-7);
    });
}

fn assert_definite(values: &Mat<f64>, fit: &Fit) {
    let scatter = fit.moments.scatter();
    assert_eq!(scatter, scatter.transpose());
    let eigenvalues = linalg::eigenvalues(scatter).unwrap();
    assert!(eigenvalues[0] > 0.0);
    let condition = eigenvalues[values.ncols() - 1] / eigenvalues[0];
    assert_close(&[fit.condition_number.unwrap()], &[condition], 1e-9);
    let squares: Vec<f64> = fit.distances.as_ref().unwrap().iter().map(|d| d * d).collect();
    assert_close(&squares, &squared_distances(values, fit.moments.location(), scatter), 1e-8);
}

/// The scatter is symmetric and positive definite, and the diagnostics are its own.
pub fn definite(fit: Fitter) {
    on_random_data(|values, _| assert_definite(&values, &fit(&returns(&values)).unwrap()));
}

/// It is so with more assets than observations, too.
pub fn wide(fit: Fitter) {
    proptest!(cases(12), |(rows in 8..30_usize, assets in 29..60_usize, seed: u64)| {
        let values = contaminated(rows, assets, seed);
        assert_definite(&values, &fit(&returns(&values)).unwrap());
    });
}

/// Nothing overflows with 200 assets, whose determinant here is about 1e-1600.
pub fn many_assets(fit: Fitter) {
    let draws = one_factor(420, 200, 2);
    let values = Mat::from_fn(420, 200, |i, j| 1e-4 * draws[(i, j)]);
    let fit = fit(&returns(&values)).unwrap();
    assert_definite(&values, &fit);
    let variance = mean_variance(fit.moments.scatter()) / 1e-8;
    assert!((0.7..1.4).contains(&variance), "{variance}");
    assert!(fit.raw.is_none_or(|raw| (-4000.0..-3600.0).contains(&raw.log_det)));
}

/// One thread and two give the same bytes, on data large enough to be shared out.
pub fn any_threads(fit: Fitter) {
    let returns = returns(&contaminated(320, 30, 3));
    assert_eq!(on_threads(1, || fit(&returns)).unwrap(), on_threads(2, || fit(&returns)).unwrap());
}

/// Replaced rows ruin the raw estimate at its breakdown point, and far ones no estimate before it.
pub fn breakdown(fit: Fitter) {
    proptest!(cases(8), |(rows in 50..90_usize, assets in 1..4_usize, seed: u64)| {
        let (clean, noise) = (one_factor(rows, assets, seed), normal(rows, assets, seed ^ 1));
        let bound = (fit(&returns(&clean)).unwrap().breakdown_point * rows as f64).round() as usize;
        // The mean square about zero of the raw and of the final estimate, unless it is refused.
        let sizes = |count: usize, replaced: &dyn Fn(usize, usize) -> f64| {
            let value = |i, j| if i < count { replaced(i, j) } else { clean[(i, j)] };
            let fit = fit(&returns(&Mat::from_fn(rows, assets, value))).ok()?;
            let last = mean_variance(fit.moments.scatter()) + fit.moments.location()[0].powi(2);
            let raw = fit.raw.map(|raw| mean_variance(raw.scatter.as_ref()) + raw.location[0].powi(2));
            Some((raw.unwrap_or(last), last))
        };
        let cluster = |i, j| 1e5 + noise[(i, j)];
        let cloud = |i, j| 1e7 * noise[(i, j)];
        let copies = |_, j| clean[(rows - 1, j)];
        for (raw, last) in [sizes(bound - 1, &cluster).unwrap(), sizes(bound - 1, &cloud).unwrap()] {
            assert!(raw < 1e3 && (0.1..1e3).contains(&last), "{raw} and {last}");
        }
        let explodes = sizes(bound, &cluster).is_none_or(|(raw, _)| raw > 1e6);
        assert!(explodes || sizes(bound, &copies).is_none());
    });
}

/// On clean normal data the variances are on average within 20% at 40 rows, and 2% at 2000.
pub fn unbiased(fit: Fitter) {
    for (rows, samples, allowed) in [(40, 200, 0.2), (2000, 6, 0.02)] {
        let (mut estimated, mut observed) = (0.0, 0.0);
        for seed in 0..samples {
            let values = one_factor(rows, 3, seed);
            estimated += mean_variance(fit(&returns(&values)).unwrap().moments.scatter());
            observed += mean_variance(linalg::mean_and_covariance(values.as_ref()).1.as_ref());
        }
        let ratio = estimated / observed;
        assert!((ratio - 1.0).abs() < allowed, "{ratio} at {rows} rows");
    }
}

/// It flags a tenth of the rows that lie 15 standard deviations out, and few of the others.
pub fn finds_outliers(fit: Fitter) {
    proptest!(cases(8), |(assets in 1..6_usize, seed: u64)| {
        let mut values = one_factor(200, assets, seed);
        (0..20).for_each(|row| values[(row, row % assets)] += 15.0);
        let rows = fit(&returns(&values)).unwrap().outlier_rows();
        assert!(rows.iter().copied().take(20).eq(0..20) && rows.len() < 45, "{rows:?}");
    });
}
