//! The two ellipsoid estimators against geometry.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_scatter::{Mcd, Mve, MveTrim, RawFit};

use crate::data::*;

/// ½ ln det S + (p/2) ln d²₍ₕ₎.
fn log_volume(values: &Mat<f64>, raw: &RawFit) -> f64 {
    let mut distances = squared_distances(values, &raw.location, raw.scatter.as_ref());
    distances.sort_by(f64::total_cmp);
    let radius = distances[raw.subset.len() - 1];
    let eigenvalues = linalg::eigenvalues(raw.scatter.as_ref()).unwrap();
    eigenvalues.iter().map(|value| 0.5 * (value * radius).ln()).sum()
}

#[test]
fn the_volume_is_that_of_the_raw_ellipsoid_and_below_that_of_mcd() {
    for (rows, assets) in [(40, 2), (100, 5), (700, 10)] {
        let values = contaminated(rows, assets, 1);
        let raw = Mve::new().fit(&returns(&values)).unwrap().raw.unwrap();
        let trimmed = MveTrim::new().fit(&returns(&values)).unwrap().raw.unwrap();
        let mcd = Mcd::new().fit(&returns(&values)).unwrap().raw.unwrap();
        assert_close(&[raw.log_volume.unwrap()], &[log_volume(&values, &raw)], 1e-9);
        assert_close(&[trimmed.log_volume.unwrap()], &[log_volume(&values, &trimmed)], 1e-9);
        assert!(raw.log_volume.unwrap() < log_volume(&values, &mcd));
    }
}

#[test]
fn a_ring_with_a_lopsided_filling_gives_its_own_circle() {
    // With many rows, the ellipsoid is fitted to a working set of them.
    for rows in [40, 1000] {
        let inside = normal(rows, 2, 2);
        let values = Mat::from_fn(rows, 2, |i, j| match i {
            0..8 => 2.0 * (std::f64::consts::FRAC_PI_4 * (i + 2 * j) as f64).cos(),
            _ => 0.7 + 0.1 * inside[(i, j)],
        });
        let raw = Mve::new().coverage(1.0).fit(&returns(&values)).unwrap().raw.unwrap();
        assert!((0.0..0.02).contains(&(raw.log_volume.unwrap() - 4.0_f64.ln())));
    }
}

#[test]
fn trimming_drops_the_row_that_shrinks_the_determinant_most() {
    let values = contaminated(40, 3, 3);
    let subset = MveTrim::new().fit(&returns(&values)).unwrap().raw.unwrap().subset;
    let mut rows = Vec::from_iter(0..40);
    while rows.len() > subset.len() {
        let without = |place: usize| [&rows[..place], &rows[place + 1..]].concat();
        let order =
            |a: &Vec<usize>, b: &Vec<usize>| log_det(&values, a).total_cmp(&log_det(&values, b));
        rows = (0..rows.len()).map(without).min_by(order).unwrap();
    }
    assert_eq!(subset, rows);
}

#[test]
fn the_volume_path_jumps_where_the_outliers_end() {
    let mut values = one_factor(80, 3, 4);
    (0..6).for_each(|row| values[(row, row % 3)] = if row < 3 { 40.0 } else { -40.0 });
    let path = MveTrim::new().fit(&returns(&values)).unwrap().volume_path;
    assert!(path.iter().map(|step| step.rows).eq((42..=80).rev()));
    let falls = path.windows(2).map(|pair| (pair[1].rows, pair[0].log_volume - pair[1].log_volume));
    assert_eq!(falls.filter(|&(_, fall)| fall > 1.0).map(|(rows, _)| rows).min(), Some(74));
}

#[test]
fn a_tight_cluster_at_the_breakdown_bound_survives_trimming_and_a_small_one_does_not() {
    let clean = one_factor(100, 4, 5);
    let fit = |count: usize| {
        let value = |i, j| if i < count { 1e3 + 0.01 * clean[(i, j)] } else { clean[(i, j)] };
        MveTrim::new().fit(&returns(&Mat::from_fn(100, 4, value))).unwrap()
    };
    assert_eq!(fit(20).breakdown_point, 0.2);
    assert_eq!(fit(20).raw.unwrap().subset[..20], Vec::from_iter(0..20));
    assert!(fit(5).raw.unwrap().subset[0] >= 5);
}
