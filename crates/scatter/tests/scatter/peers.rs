//! Against R's robustbase and rrcov, whose figures `peers.R` wrote to `peers.txt`.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::{
    chi_square_cdf, chi_square_quantile, normal_quantile,
};
use robfolio_core::internal::summary::median;
use robfolio_scatter::{DetMcd, Mcd, Mrcd, Ogk};

use crate::data::*;

const TALL: [(usize, usize); 5] = [(30, 2), (40, 5), (78, 10), (250, 20), (1200, 4)];

/// One-factor returns with a tenth of outliers, from Park and Miller's generator, which R can repeat.
fn sample((rows, assets): (usize, usize)) -> Returns {
    let mut state = (1000 * rows + assets) as u64;
    let draw = |_| {
        state = state * 48271 % 2147483647;
        normal_quantile(state as f64 / 2147483647.0)
    };
    let draws: Vec<f64> = (0..rows * (assets + 1)).map(draw).collect();
    returns(&Mat::from_fn(rows, assets, |i, j| {
        let value = 0.6 * draws[assets * rows + i] + 0.8 * draws[j * rows + i];
        value * if i % 10 == 0 { 0.05 } else { 0.01 } * (1.0 + j as f64 / assets as f64)
    }))
}

fn figures(name: &str, (rows, assets): (usize, usize)) -> Vec<f64> {
    let key = format!("{name} {rows} {assets} ");
    let line = include_str!("peers.txt").lines().find_map(|line| line.strip_prefix(&key)).unwrap();
    line.split_whitespace().map(|figure| figure.parse().unwrap()).collect()
}

fn dropped(rows: usize, kept: &[usize]) -> Vec<f64> {
    (0..rows).filter(|row| !kept.contains(row)).map(|row| row as f64).collect()
}

#[test]
fn det_mcd_is_that_of_robustbase() {
    for shape in TALL {
        let fit = DetMcd::new().fit(&sample(shape)).unwrap();
        let raw = fit.raw.unwrap();
        let variances = Vec::from_iter((0..shape.1).map(|j| raw.scatter[(j, j)]));
        assert_close(&[raw.log_det], &figures("det-mcd.log-det", shape), 1e-10);
        assert_close(&variances, &figures("det-mcd.raw-variances", shape), 1e-6);
        assert_close(fit.moments.location(), &figures("det-mcd.location", shape), 1e-9);
    }
}

#[test]
fn the_mean_mcd_objective_of_twenty_seeds_is_no_worse_than_that_of_robustbase() {
    for shape in TALL {
        let returns = sample(shape);
        let log_det = |seed| Mcd::new().seed(seed).fit(&returns).unwrap().raw.unwrap().log_det;
        let (ours, theirs) =
            ((0..20).map(log_det).sum::<f64>() / 20.0, figures("mcd.log-det", shape));
        assert!(ours <= theirs[0] + 1e-9, "{shape:?}: {ours} against {theirs:?}");
    }
}

#[test]
fn ogk_is_that_of_rrcov_but_for_its_consistency_factors() {
    for shape in TALL {
        let (returns, assets) = (sample(shape), shape.1 as f64);
        let fit = Ogk::new().fit(&returns).unwrap();
        let raw = fit.raw.unwrap();
        assert_eq!(dropped(shape.0, &raw.subset), figures("ogk.dropped", shape));
        assert_close(&raw.location, &figures("ogk.raw-location", shape), 1e-9);
        assert_close(fit.moments.location(), &figures("ogk.location", shape), 1e-9);

        // rrcov scales the raw scatter by the median distance.
        let values = returns.values().to_owned();
        let mut distances = squared_distances(&values, &raw.location, raw.scatter.as_ref());
        let scaled = raw.scatter * (median(&mut distances) / chi_square_quantile(assets, 0.5));
        assert_close(scaled.col_as_slice(0), &figures("ogk.raw-first-column", shape), 1e-9);

        // It divides the final one by the count, and leaves it too small at the normal distribution.
        let shortfall = chi_square_cdf(assets + 2.0, chi_square_quantile(assets, 0.9)) / 0.9;
        let scaled = fit.moments.scatter() * (shortfall * (1.0 - 1.0 / raw.subset.len() as f64));
        assert_close(scaled.col_as_slice(0), &figures("ogk.first-column", shape), 1e-9);
    }
}

#[test]
fn mrcd_is_that_of_rrcov_when_half_the_rows_outnumber_the_assets() {
    for shape in [(60, 4), (100, 20), (120, 50)] {
        let fit = Mrcd::new().fit(&sample(shape)).unwrap();
        let raw = fit.raw.unwrap();
        assert_eq!(dropped(shape.0, &raw.subset), figures("mrcd.dropped", shape));
        assert!((fit.shrinkage.unwrap() - figures("mrcd.intensity", shape)[0]).abs() < 3e-4);
        assert_close(&raw.location, &figures("mrcd.location", shape), 1e-9);
        assert_close(raw.scatter.col_as_slice(0), &figures("mrcd.first-column", shape), 1e-3);
        assert_close(&[raw.log_det], &figures("mrcd.log-det", shape), 1e-4);
    }
}

/// Some starts are singular then. rrcov uses their arbitrary null vectors, which are left out here.
#[test]
fn mrcd_is_near_that_of_rrcov_with_more_assets() {
    for shape in [(50, 30), (40, 60)] {
        let fit = Mrcd::new().fit(&sample(shape)).unwrap();
        let (raw, theirs) = (fit.raw.unwrap(), figures("mrcd.dropped", shape));
        let ours = dropped(shape.0, &raw.subset);
        assert!(ours.iter().filter(|row| !theirs.contains(row)).count() <= 1);
        assert!(raw.subset.iter().all(|row| row % 10 != 0));
        assert_close(&[fit.shrinkage.unwrap()], &figures("mrcd.intensity", shape), 0.05);
        assert_close(&[raw.log_det], &figures("mrcd.log-det", shape), 2e-3);
    }
}
