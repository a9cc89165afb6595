//! Rolling MCD begun from the previous window.

use robfolio_core::faer::Mat;
use robfolio_core::internal::summary;
use robfolio_core::{Carry, Estimator, Returns};
use robfolio_scatter::{Fit, Mcd};

use crate::data::*;

fn windows(values: &Mat<f64>, length: usize) -> Vec<Returns> {
    let window = |first| returns(&values.subrows(first, length).to_owned());
    (0..=values.nrows() - length).map(window).collect()
}

fn roll(mcd: &Mcd, windows: &[Returns]) -> Vec<Fit> {
    let mut carry = Carry::new();
    windows.iter().map(|window| mcd.fit_after(window, &mut carry).unwrap()).collect()
}

/// Both searches are random, and both find the same subset in most windows. So the mean gap is
/// judged against its standard error, which a warm start that lags for a few windows exceeds.
#[test]
fn the_mean_objective_is_no_worse_than_that_of_cold_fits() {
    let log_det = |fit: &Fit| fit.raw.as_ref().unwrap().log_det;
    for (length, assets) in [(40, 5), (120, 10), (250, 20)] {
        let windows = windows(&contaminated(length + 200, assets, 1), length);
        let (warm, cold) =
            (roll(&Mcd::new().warm_start(true), &windows), roll(&Mcd::new(), &windows));
        let gaps = Vec::from_iter(warm.iter().zip(&cold).map(|(a, b)| log_det(a) - log_det(b)));
        let error = summary::standard_deviation(&gaps) / (gaps.len() as f64).sqrt();
        let gap = summary::mean(&gaps);
        println!("{length} rows: {gap} ± {error}");
        assert!(gap <= 2.0 * error && gap < 1e-4, "{length} rows: {gap} ± {error}");
    }
}

#[test]
fn it_recovers_as_soon_as_a_burst_of_outliers_can_be_left_out() {
    let mut values = one_factor(260, 4, 2);
    for (i, j) in (100..150).flat_map(|i| (0..4).map(move |j| (i, j))) {
        values[(i, j)] = 30.0 + 0.5 * values[(i, j)];
    }
    let fits = roll(&Mcd::new().warm_start(true), &windows(&values, 100));
    let is_ruined = |fit: &Fit| mean_variance(fit.raw.as_ref().unwrap().scatter.as_ref()) > 5.0;
    // h is 76, so a window can leave out 24 rows of the burst.
    let ruined = (0..fits.len()).filter(|&first| is_ruined(&fits[first]));
    assert_eq!(Vec::from_iter(ruined), Vec::from_iter(25..126));
}

#[test]
fn one_thread_and_two_give_the_same_bytes() {
    let (windows, mcd) = (windows(&contaminated(510, 40, 3), 500), Mcd::new().warm_start(true));
    assert_eq!(on_threads(1, || roll(&mcd, &windows)), on_threads(2, || roll(&mcd, &windows)));
}

#[test]
fn a_window_that_does_not_follow_on_is_fitted_cold() {
    let shapes = [(60, 4), (60, 4), (90, 4), (60, 6), (20, 6)];
    let windows =
        Vec::from_iter((0..).zip(shapes).map(|(seed, (n, p))| returns(&normal(n, p, seed))));
    assert_eq!(roll(&Mcd::new().warm_start(true), &windows), roll(&Mcd::new(), &windows));
}

#[test]
fn the_trait_carries_only_when_asked() {
    let (windows, mcd) = (windows(&contaminated(130, 10, 4), 120), Mcd::new().warm_start(true));
    assert!(mcd.carries() && !Mcd::new().carries());
    let mut carry = Carry::new();
    for (window, fit) in windows.iter().zip(roll(&mcd, &windows)) {
        assert_eq!(mcd.moments_after(window, &mut carry).unwrap(), fit.moments);
    }
}
