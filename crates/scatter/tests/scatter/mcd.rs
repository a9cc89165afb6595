//! MCD against its definition.

use proptest::prelude::*;
use robfolio_core::Stream;
use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::{chi_square_cdf, chi_square_quantile};
use robfolio_core::internal::{linalg, summary};
use robfolio_scatter::internal::Concentration;
use robfolio_scatter::{Consistency, Mcd, Pcs};

use crate::data::*;

fn brute_force(values: &Mat<f64>, size: usize) -> (f64, Vec<usize>) {
    let masks = (0..1_u32 << values.nrows()).filter(|mask| mask.count_ones() as usize == size);
    let subsets = masks.map(|mask| (0..32).filter(|row| mask >> row & 1 == 1).collect::<Vec<_>>());
    subsets.map(|rows| (log_det(values, &rows), rows)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_concentration_step_never_raises_the_determinant(
        rows in 60..400_usize, assets in 1..20_usize, seed: u64,
    ) {
        let (values, size) = (contaminated(rows, assets, seed), 2 * rows / 3);
        let returns = returns(&values);
        let concentration = Concentration::new(&returns, size).unwrap();
        let mut subset = Stream::new(seed, 1).choose(&mut Vec::from_iter(0..rows), size).to_vec();
        for _ in 0..6 {
            let (before, next) = concentration.step(&subset).unwrap();
            prop_assert!((before - log_det(&values, &subset)).abs() < 1e-9);
            prop_assert!(next.len() == size && log_det(&values, &next) <= before + 1e-9);
            subset = next;
        }
    }

    #[test]
    fn it_equals_brute_force(
        rows in 8..13_usize, assets in 1..4_usize, coverage in 0.5..0.9, seed: u64,
    ) {
        let values = contaminated(rows, assets, seed);
        let raw = Mcd::new().coverage(coverage).fit(&returns(&values)).unwrap().raw.unwrap();
        let (least, subset) = brute_force(&values, raw.subset.len());
        prop_assert_eq!(raw.subset, subset);
        prop_assert!((raw.log_det - least).abs() < 1e-8);
    }

    #[test]
    fn no_exchange_of_two_rows_lowers_the_determinant(
        rows in 20..45_usize, assets in 2..6_usize, seed: u64,
    ) {
        let values = contaminated(rows, assets, seed);
        let raw = Mcd::new().starts(1).fit(&returns(&values)).unwrap().raw.unwrap();
        for other in (0..rows).filter(|row| !raw.subset.contains(row)) {
            for place in 0..raw.subset.len() {
                let mut exchanged = raw.subset.clone();
                exchanged[place] = other;
                prop_assert!(log_det(&values, &exchanged) > raw.log_det - 1e-9);
            }
        }
    }

    #[test]
    fn one_asset_is_exact_for_any_subset_size(size in 4..12_usize, seed: u64) {
        let values = contaminated(12, 1, seed);
        let raw = Mcd::new().subset_size(size).fit(&returns(&values)).unwrap().raw.unwrap();
        prop_assert_eq!(raw.subset, brute_force(&values, size).1);
    }

    #[test]
    fn it_withstands_all_rows_but_h_being_arbitrary(
        rows in prop_oneof![30..120_usize, 601..900_usize, 5001..6000_usize],
        assets in 1..5_usize,
        coverage in 0.5..0.9,
        distance in 4..40_i32,
        spread in -1..=1_i32,
        seed: u64,
    ) {
        let (mut values, mcd) = (one_factor(rows, assets, seed), Mcd::new().coverage(coverage));
        let size = mcd.fit(&returns(&values)).unwrap().raw.unwrap().subset.len();
        for (i, j) in (size..rows).flat_map(|i| (0..assets).map(move |j| (i, j))) {
            let far = 10_f64.powi(distance);
            values[(i, j)] = far + values[(i, j)] * far.powi(spread) / 10.0;
        }
        let fit = mcd.fit(&returns(&values)).unwrap();
        prop_assert_eq!(fit.raw.unwrap().subset, Vec::from_iter(0..size));
        prop_assert!((0.2..3.0).contains(&mean_variance(fit.moments.scatter())));
    }
}

#[test]
fn every_route_ends_in_a_subset_that_a_step_keeps_on_any_threads() {
    // In batches, in nested groups, with one finalist, and one start at a time.
    for (rows, assets, starts) in [(300, 12, 500), (3000, 16, 500), (12_000, 4, 500), (500, 70, 16)]
    {
        let (values, mcd) = (contaminated(rows, assets, 4), Mcd::new().starts(starts));
        let fit = on_threads(1, || mcd.fit(&returns(&values))).unwrap();
        assert_eq!(fit, on_threads(2, || mcd.fit(&returns(&values))).unwrap());
        let subset = fit.raw.unwrap().subset;
        let (mean, covariance) = linalg::mean_and_covariance(pick(&values, &subset).as_ref());
        let distances = squared_distances(&values, &mean, covariance.as_ref());
        let radius = subset.iter().map(|&row| distances[row]).fold(0.0, f64::max);
        assert_eq!(distances.iter().filter(|&&distance| distance <= radius).count(), subset.len());
    }
}

#[test]
fn the_final_estimate_is_that_of_the_rows_within_the_raw_cutoff() {
    let values = contaminated(5000, 3, 6);
    let fit = Mcd::new().fit(&returns(&values)).unwrap();
    let (raw, limit) = (fit.raw.unwrap(), chi_square_quantile(3.0, 0.975));
    let distances = squared_distances(&values, &raw.location, raw.scatter.as_ref());
    let kept: Vec<usize> = (0..5000).filter(|&row| distances[row] < limit).collect();
    let (mean, covariance) = linalg::mean_and_covariance(pick(&values, &kept).as_ref());
    assert_eq!(fit.kept.unwrap(), kept);
    assert_close(fit.moments.location(), &mean, 1e-10);
    // The small-sample factor is all but 1 here, and the consistency factor is not that of 88% kept.
    let expected = covariance * (0.975 / chi_square_cdf(5.0, limit));
    assert_same_matrix(fit.moments.scatter(), expected.as_ref(), 1e-3);
}

#[test]
fn median_consistency_puts_the_median_distance_where_theory_has_it() {
    let values = contaminated(101, 4, 7);
    let fit = Mcd::new().consistency(Consistency::Median).fit(&returns(&values)).unwrap();
    let raw = fit.raw.unwrap();
    let mut distances = squared_distances(&values, &raw.location, raw.scatter.as_ref());
    assert_close(&[summary::median(&mut distances)], &[chi_square_quantile(4.0, 0.5)], 1e-10);
}

#[test]
fn a_location_held_at_zero_gives_moments_around_zero() {
    let values = contaminated(100, 3, 8);
    let fit = Mcd::new().assume_centered(true).fit(&returns(&values)).unwrap();
    assert_eq!(fit.moments.location(), [0.0; 3]);
    let products = linalg::gram(pick(&values, &fit.kept.unwrap()).as_ref(), 1.0);
    let expected = &products * (fit.moments.scatter()[(0, 0)] / products[(0, 0)]);
    assert_same_matrix(fit.moments.scatter(), expected.as_ref(), 1e-10);
}

#[test]
fn pcs_sees_through_a_tight_cluster_that_attracts_mcd() {
    let mut values = normal(200, 8, 9);
    for (i, j) in (0..70).flat_map(|i| (0..8).map(move |j| (i, j))) {
        values[(i, j)] = 0.01 * values[(i, j)] + if j == 0 { 8.0 } else { 0.0 };
    }
    let returns = returns(&values);
    assert!(Mcd::new().coverage(0.5).fit(&returns).unwrap().raw.unwrap().subset[0] < 70);
    assert!(Pcs::new().coverage(0.5).fit(&returns).unwrap().raw.unwrap().subset[0] >= 70);
}
