//! The cellwise MCD against planted cells, closed forms and its own objective.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Returns};
use robfolio_scatter::internal::{Conditional, Precision};
use robfolio_scatter::{CellFit, CellMcd, DetMcd, Error};

use crate::data::*;

const NEIGHBOURS: f64 = 0.9;

fn chain_correlation(assets: usize) -> Mat<f64> {
    Mat::from_fn(assets, assets, |i, j| NEIGHBOURS.powi(i.abs_diff(j) as i32))
}

/// Normal values that are correlated as 0.9^|i − j|.
fn chain(rows: usize, assets: usize, seed: u64) -> Mat<f64> {
    let root = linalg::cholesky(chain_correlation(assets).as_ref()).unwrap();
    linalg::multiply(normal(rows, assets, seed).as_ref(), root.transpose())
}

/// With a tenth of the cells at ±5, and which those are.
fn spoiled(clean: &Mat<f64>, seed: u64) -> (Mat<f64>, impl Fn(usize, usize) -> bool + use<>) {
    let is_bad = at_random(clean, 0.1, seed);
    let is_high = at_random(clean, 0.5, !seed);
    let bad = |i, j| if is_high(i, j) { 5.0 } else { -5.0 };
    let value = |i, j| if is_bad(i, j) { bad(i, j) } else { clean[(i, j)] };
    (Mat::from_fn(clean.nrows(), clean.ncols(), value), is_bad)
}

fn steins_loss(estimator: &dyn Estimator, returns: &Returns) -> f64 {
    let mut whitened = estimator.moments(returns).unwrap().scatter().to_owned();
    let root = linalg::cholesky(chain_correlation(whitened.ncols()).as_ref()).unwrap();
    linalg::solve_lower(root.as_ref(), whitened.as_mut());
    linalg::solve_lower(root.as_ref(), whitened.as_mut().transpose_mut());
    let eigenvalues = linalg::eigenvalues(whitened.as_ref()).unwrap();
    eigenvalues.iter().map(|value| value - value.ln() - 1.0).sum()
}

fn fit(returns: &Returns) -> CellFit {
    CellMcd::new().fit(returns).unwrap()
}

fn places(found: &CellFit) -> Vec<(usize, usize)> {
    found.outliers.iter().map(|cell| (cell.row, cell.column)).collect()
}

/// RobPy's loss is about 1.7, and that of the sample covariance of the clean data 0.87.
#[test]
fn bad_cells_in_most_rows_leave_a_small_loss_even_with_missing_ones() {
    let mut losses = [0.0; 3];
    for seed in 0..8 {
        let values = spoiled(&chain(250, 20, seed), seed).0;
        let gappy = with_gaps(&values, at_random(&values, 0.05, seed + 100), never);
        losses[0] += steins_loss(&CellMcd::new(), &returns(&values)) / 8.0;
        losses[1] += steins_loss(&CellMcd::new(), &gappy) / 8.0;
        losses[2] += steins_loss(&DetMcd::new(), &returns(&values)) / 8.0;
    }
    let [whole, gappy, by_rows] = losses;
    assert!(whole < 1.7 && gappy < 1.25 * whole && by_rows > 50.0, "{losses:?}");
}

#[test]
fn planted_cells_are_flagged_and_their_true_values_expected() {
    let clean = chain(250, 20, 0);
    let (values, is_bad) = spoiled(&clean, 0);
    let found = fit(&returns(&values));
    let (hits, false_alarms): (Vec<_>, Vec<_>) =
        found.outliers.iter().partition(|cell| is_bad(cell.row, cell.column));
    assert_eq!(hits.len(), entries(values.as_ref()).iter().filter(|x| x.abs() == 5.0).count());
    assert!(false_alarms.len() < 110, "{}", false_alarms.len());
    // Between two kept neighbours the error has a variance of 0.105, and beside one of 0.19.
    let squares = hits.iter().map(|cell| (cell.expected - clean[(cell.row, cell.column)]).powi(2));
    assert!(squares.sum::<f64>() / (hits.len() as f64) < 0.2);
}

#[test]
fn clean_data_lose_about_one_cell_in_a_hundred_and_no_variance() {
    for (rows, assets, samples) in [(2000, 1, 10), (2000, 5, 3), (250, 20, 8)] {
        let mut flagged = 0;
        let mut ratio = 0.0;
        for seed in 0..samples {
            let values = chain(rows, assets, seed);
            let found = fit(&returns(&values));
            flagged += found.outliers.len();
            let sample = linalg::mean_and_covariance(values.as_ref()).1;
            ratio += mean_variance(found.fit.moments.scatter()) / mean_variance(sample.as_ref());
        }
        let share = flagged as f64 / (rows * assets) as f64 / samples as f64;
        assert!((0.007..0.015).contains(&share), "{share} at {rows} by {assets}");
        assert_close(&[ratio / samples as f64], &[1.0], 0.03);
    }
}

/// The textbook formulas, from the blocks of the covariance.
fn regress(scatter: &Mat<f64>, row: &[f64], on: &[usize], asset: usize) -> (f64, f64) {
    let block = Mat::from_fn(on.len(), on.len(), |i, j| scatter[(on[i], on[j])]);
    let links = Vec::from_iter(on.iter().map(|&other| scatter[(other, asset)]));
    let mut slopes = links.clone();
    linalg::solve_cholesky(linalg::cholesky(block.as_ref()).unwrap().as_ref(), &mut slopes);
    let expected = on.iter().zip(&slopes).map(|(&other, slope)| slope * row[other]).sum();
    (expected, scatter[(asset, asset)] - linalg::dot(&slopes, &links))
}

#[test]
fn hiding_and_showing_cells_in_any_order_gives_the_regressions_on_the_rest() {
    let values = chain(200, 8, 1);
    let scatter = linalg::mean_and_covariance(values.as_ref()).1;
    let precision = Precision::of(scatter.as_ref()).unwrap();
    let mut conditional = Conditional::new(&precision);
    let hides = at_random(&values, 0.5, 0);
    for period in 0..200 {
        let is_hidden = Vec::from_iter((0..8).map(|j| j > 1 && hides(period, j)));
        conditional.hide_only(&is_hidden);
        let mut row = Vec::from_iter(values.row(period).iter().copied());
        conditional.fill(&mut row);
        let shown = Vec::from_iter((0..8).filter(|&j| !is_hidden[j]));
        for asset in 0..8 {
            let others = Vec::from_iter(shown.iter().copied().filter(|&j| j != asset));
            let (expected, variance) = regress(&scatter, &row, &others, asset);
            let residual = conditional.pull(asset, &row) * conditional.variance(asset);
            let found = [row[asset] - residual, conditional.variance(asset), 1.0];
            assert_close(&found, &[expected, variance, 1.0], 1e-10);
        }
        let block = Mat::from_fn(shown.len(), shown.len(), |i, j| scatter[(shown[i], shown[j])]);
        let log_det = Precision::of(block.as_ref()).unwrap().log_det;
        assert_close(&[precision.log_det + conditional.log_det_change()], &[log_det], 1e-10);
    }
}

#[test]
fn expected_values_are_the_regressions_on_the_kept_cells_of_the_row() {
    let values = spoiled(&chain(120, 8, 2), 2).0;
    let found = fit(&returns(&values));
    let flagged = places(&found);
    let location = found.fit.moments.location();
    let scatter = found.fit.moments.scatter().to_owned();
    for period in 0..120 {
        let row = Vec::from_iter((0..8).map(|j| values[(period, j)] - location[j]));
        for asset in 0..8 {
            let is_kept = |&j: &usize| j != asset && !flagged.contains(&(period, j));
            let kept = Vec::from_iter((0..8).filter(is_kept));
            let (expected, variance) = regress(&scatter, &row, &kept, asset);
            let residual = (row[asset] - expected) / (variance * 119.0 / 120.0).sqrt();
            let own = [found.expected[(period, asset)], found.residuals[(period, asset)], 1.0];
            assert_close(&own, &[location[asset] + expected, residual, 1.0], 1e-8);
        }
    }
}

/// Anderson (1957): the old asset's moments from all rows, and the regression from the shared ones.
#[test]
fn at_full_coverage_a_late_start_gives_the_maximum_likelihood_estimate() {
    let values = chain(400, 2, 3);
    let cut = with_gaps(&values, |i, j| j == 1 && i < 150, never);
    let found = CellMcd::new().coverage(1.0).fit(&cut).unwrap();
    assert_eq!(found.outliers, []);
    let (mean, all) = linalg::mean_and_covariance(values.as_ref());
    let (late_mean, late) = linalg::mean_and_covariance(values.subrows(150, 250));
    let slope = late[(0, 1)] / late[(0, 0)];
    let unexplained = (late[(1, 1)] - slope * late[(0, 1)]) * (249.0 / 250.0) * (400.0 / 399.0);
    let margin: f64 = (1.0 + 8.0 / 250.0) / (1.0 + 8.0 / 400.0);
    let covariance = slope * all[(0, 0)] * margin.sqrt();
    let variance = (unexplained + slope * slope * all[(0, 0)]) * margin;
    let expected = [all[(0, 0)], covariance, covariance, variance];
    assert_close(&entries(found.fit.moments.scatter()), &expected, 5e-3);
    let young_mean = late_mean[1] + slope * (mean[0] - late_mean[0]);
    assert!((found.fit.moments.location()[1] - young_mean).abs() < 5e-3);
}

#[test]
fn a_catch_up_move_is_judged_against_its_whole_gap() {
    let mut values = chain(300, 6, 4);
    for row in 100..110 {
        // Ten days of a rise in all assets, which the halted one makes up for at once.
        values.row_mut(row).fill(1.5);
    }
    values[(201, 2)] += 8.0;
    let is_carried = |i, j| j == 2 && ((100..109).contains(&i) || i == 200);
    let found = fit(&with_gaps(&values, never, is_carried));
    assert_close(&[found.expected[(109, 2)]], &[15.0], 0.1);
    let flagged = places(&found);
    assert!(flagged.contains(&(201, 2)) && (100..110).all(|row| !flagged.contains(&(row, 2))));
}

#[test]
fn holidays_lower_neither_risk_nor_correlation() {
    let values = chain(2000, 4, 5);
    let cut = fit(&with_gaps(&values, never, at_random(&values, 0.1, 5))).fit.moments;
    assert_same_matrix(cut.scatter(), fit(&returns(&values)).fit.moments.scatter(), 0.04);
}

#[test]
fn a_crash_that_fits_the_correlations_is_kept_and_a_pair_of_wild_twins_is_not() {
    let draws = chain(300, 10, 6);
    let mut values = Mat::from_fn(300, 10, |i, j| draws[(i, j.max(1))]);
    values.row_mut(50).fill(-3.5);
    values[(60, 0)] = 30.0;
    values[(60, 1)] = 30.0;
    let found = fit(&returns(&values));
    let flagged = places(&found);
    assert!(flagged.iter().all(|&(row, _)| row != 50), "{flagged:?}");
    assert!(flagged.contains(&(60, 0)) && flagged.contains(&(60, 1)));
    assert!(found.fit.moments.correlation()[(0, 1)] > 0.999);
    assert!(found.fit.warnings[0].contains("replicate A1 and A2"));
}

/// The mean of 200 correlations from 50 rows has a standard error of under 0.01.
#[test]
fn a_young_asset_keeps_its_correlations_and_gets_its_margin() {
    let mut mean = Mat::<f64>::zeros(2, 2);
    for seed in 0..200 {
        let young = with_gaps(&one_factor(600, 2, seed), |i, j| j == 0 && i < 550, never);
        mean += CellMcd::new().moments(&young).unwrap().scatter().to_owned() / 200.0;
    }
    let correlation = mean[(0, 1)] / (mean[(0, 0)] * mean[(1, 1)]).sqrt();
    assert!((correlation - 0.36).abs() < 0.04, "{mean:?}");
    assert!((1.0..1.25).contains(&mean[(0, 0)]), "{mean:?}");
}

#[test]
fn a_young_twin_does_not_make_suspects_of_its_elder() {
    let draws = one_factor(400, 3, 7);
    let values = Mat::from_fn(400, 4, |i, j| draws[(i, j.min(2))]);
    let found = fit(&with_gaps(&values, |i, j| j == 3 && i < 300, never));
    assert!(found.outliers.len() < 40, "{}", found.outliers.len());
    assert!(found.fit.moments.correlation()[(2, 3)] > 0.99);
}

#[test]
fn the_order_of_the_assets_does_not_matter() {
    let given = returns(&spoiled(&chain(150, 7, 8), 8).0);
    let order = [3, 6, 0, 2, 5, 1, 4];
    let before = fit(&given).fit.moments;
    let after = fit(&given.select_columns(&order).unwrap()).fit.moments;
    let expected = Mat::from_fn(7, 7, |i, j| before.scatter()[(order[i], order[j])]);
    assert_same_matrix(after.scatter(), expected.as_ref(), 1e-8);
}

#[test]
fn cash_has_no_risk_and_disturbs_nothing() {
    let risky = chain(100, 3, 9);
    let values = Mat::from_fn(100, 4, |i, j| if j == 0 { 1e-4 } else { risky[(i, j - 1)] });
    let found = fit(&with_gaps(&values, |i, j| j == 0 && i < 30, never));
    let moments = &found.fit.moments;
    assert_eq!(
        moments.scatter().submatrix(1, 1, 3, 3),
        fit(&returns(&risky)).fit.moments.scatter()
    );
    assert_eq!((moments.location()[0], moments.scatter()[(0, 0)]), (1e-4, 0.0));
    assert_eq!(found.expected[(0, 0)], 1e-4);
    assert!(found.outliers.iter().all(|cell| cell.column > 0));
}

#[test]
fn about_as_many_assets_as_rows_give_a_regular_scatter_and_a_warning() {
    for rows in [20, 39, 40, 41, 80] {
        let found = fit(&returns(&one_factor(rows, 40, 0)));
        let least = linalg::eigenvalues(found.fit.moments.scatter()).unwrap()[0];
        assert!(least > 0.1, "{least} at {rows} rows, for a true 0.64");
        assert!(found.fit.warnings[0].contains(&format!("as few as {rows}")));
        assert!(found.outliers.len() < rows * 40 / 20, "{} at {rows}", found.outliers.len());
    }
}

#[test]
fn no_more_cells_are_flagged_than_the_coverage_allows() {
    let mut values = chain(100, 3, 10);
    (0..30).for_each(|row| values[(row, 1)] = 20.0 + row as f64);
    for (estimator, most) in [(CellMcd::new(), 25), (CellMcd::new().subset_size(90), 10)] {
        let found = estimator.fit(&returns(&values)).unwrap();
        assert!(found.outliers.iter().filter(|cell| cell.column == 1).count() <= most);
    }
    let found = CellMcd::new().coverage(0.6).fit(&returns(&values)).unwrap();
    assert!((0..30).all(|row| places(&found).contains(&(row, 1))));
}

#[test]
fn too_short_a_history_and_stale_prices_are_refused_by_name() {
    let values = chain(100, 3, 11);
    let error =
        CellMcd::new().fit(&with_gaps(&values, |i, j| j == 1 && i < 95, never)).unwrap_err();
    assert!(matches!(&error, Error::TooFewReturns { asset, returns: 5, .. } if asset == "A2"));
    let stale = Mat::from_fn(100, 3, |i, j| if j == 2 && i < 80 { 0.0 } else { values[(i, j)] });
    let error = CellMcd::new().fit(&returns(&stale)).unwrap_err();
    assert!(matches!(&error, Error::ExactFit { assets, rows: 80, .. } if assets == &["A3"]));
}
