//! Outliers, their dates and their drivers.

use robfolio_core::faer::Mat;
use robfolio_core::{Moments, Stamp};
use robfolio_scatter::{Mcd, Sample};

use crate::data::*;

#[test]
fn an_outlier_has_its_date_and_the_assets_that_drive_it() {
    let mut values = normal(120, 5, 1);
    (values[(30, 1)], values[(70, 0)], values[(70, 4)]) = (40.0, 45.0, -35.0);
    let date = |row: usize| format!("{}-{:02}-01", 2000 + row / 12, row % 12 + 1).parse().unwrap();
    let index: Vec<Stamp> = (0..120).map(date).collect();
    let fit = Mcd::new().fit(&returns(&values).with_index(index).unwrap()).unwrap();
    let outlier = |row| fit.outliers.iter().find(|outlier| outlier.row == row).unwrap();
    let drivers = |row| Vec::from_iter(outlier(row).drivers.iter().map(|d| (&*d.asset, d.value)));
    assert_eq!(outlier(30).date, Some(date(30)));
    assert_eq!(drivers(30), [("A2", 40.0)]);
    assert_eq!(drivers(70), [("A1", 45.0), ("A5", -35.0)]);
    assert!((outlier(30).drivers[0].share - 1.0).abs() < 0.03);
}

#[test]
fn outliers_that_mask_each_other_show_only_in_the_robust_distances() {
    let clean = normal(100, 3, 2);
    let values = Mat::from_fn(100, 3, |i, j| clean[(i, j)] + if i < 20 { 10.0 } else { 0.0 });
    let (fit, sample) =
        (Mcd::new().fit(&returns(&values)).unwrap(), Moments::sample(&returns(&values)));
    let (robust, classical) = (fit.distances.unwrap(), fit.classical_distances.unwrap());
    let squares: Vec<f64> = classical.iter().map(|distance| distance * distance).collect();
    assert_close(&squares, &squared_distances(&values, sample.location(), sample.scatter()), 1e-10);
    assert!(robust[..20].iter().all(|&distance| distance > fit.cutoff));
    assert!(classical[..20].iter().filter(|&&distance| distance > fit.cutoff).count() < 5);
    assert_close(&[fit.cutoff.powi(2)], &[9.348403604496145], 1e-10);
    assert_eq!(fit.breakdown_point, 0.25);
}

#[test]
fn a_singular_scatter_has_no_distances_and_says_why() {
    let fit = Sample::new().fit(&returns(&normal(5, 8, 3))).unwrap();
    assert_eq!((fit.distances, fit.classical_distances, fit.condition_number), (None, None, None));
    assert!(fit.moments.warnings()[0].contains("singular"));
}

#[test]
fn a_near_copy_is_named() {
    let draws = normal(60, 3, 4);
    let value = |i, j| if j == 2 { draws[(i, 0)] + 1e-5 * draws[(i, 2)] } else { draws[(i, j)] };
    let fit = Sample::new().fit(&returns(&Mat::from_fn(60, 3, value))).unwrap();
    assert!(fit.warnings[0].contains("replicate A3"), "{:?}", fit.warnings);
}
