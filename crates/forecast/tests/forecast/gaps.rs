//! Holidays, halts and young assets, against the truth and against the same data without gaps.

use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Returns, Stream};
use robfolio_forecast::Error;

use crate::data::*;
use crate::suite::Fitter;

const SAMPLES: u64 = 100;

/// The mean forecast with the gaps that `cut` makes over the mean one without, entry by entry.
fn ratios(fit: Fitter, assets: usize, cut: impl Fn(&Mat<f64>, u64) -> Returns) -> Mat<f64> {
    let mut cut_sum = Mat::<f64>::zeros(assets, assets);
    let mut whole_sum = Mat::<f64>::zeros(assets, assets);
    for seed in 0..SAMPLES {
        let values = one_factor(400, assets, seed);
        cut_sum += fit(&cut(&values, seed)).unwrap().fit.moments.scatter();
        whole_sum += fit(&returns(&values)).unwrap().fit.moments.scatter();
    }
    Mat::from_fn(assets, assets, |i, j| cut_sum[(i, j)] / whole_sum[(i, j)])
}

#[track_caller]
fn assert_near_one(ratios: &Mat<f64>, tolerance: f64) {
    assert_close(&entries(ratios.as_ref()), &vec![1.0; ratios.nrows().pow(2)], tolerance);
}

/// Carried prices would take a fifth and more off the covariances.
pub fn holidays_lower_neither_risk_nor_correlation(fit: Fitter) {
    let own = ratios(fit, 4, |values, seed| with_gaps(values, never, at_random(values, 0.2, seed)));
    assert_near_one(&own, 0.07);
    let shared = ratios(fit, 4, |values, _| with_gaps(values, never, |i, j| j < 2 && i % 5 == 2));
    assert_near_one(&shared, 0.07);
    let lost =
        ratios(fit, 4, |values, seed| with_gaps(values, at_random(values, 0.2, seed), never));
    assert_near_one(&lost, 0.07);
}

/// Whether it lasts to this day, has just ended, or began before the window.
pub fn a_halt_does_not_lower_the_risk(fit: Fitter) {
    for assets in [1, 4] {
        for halt in [340..400, 335..395, 0..200] {
            let ratios = ratios(fit, assets, |values, _| {
                let halted = with_gaps(values, never, |i, j| j == 0 && halt.contains(&i));
                halted.last(390).unwrap()
            });
            assert_near_one(&ratios, 0.1);
        }
    }
}

pub fn weekly_quotes_among_daily_ones_keep_their_correlation(fit: Fitter) {
    let weekly = |values: &Mat<f64>, _| with_gaps(values, never, |i, j| j == 0 && i % 5 != 4);
    // The margin for 80 returns is 8%.
    assert_near_one(&ratios(fit, 4, weekly), 0.15);
}

pub fn a_young_asset_costs_the_others_nothing(fit: Fitter) {
    let young = |values: &Mat<f64>| with_gaps(values, |i, j| j == 0 && i < 340, never);
    let ratios = ratios(fit, 6, |values, _| young(values));
    assert!((1.0..1.25).contains(&ratios[(0, 0)]), "{ratios:?}");
    assert!((1..6).all(|j| (0.9..1.2).contains(&ratios[(0, j)])), "{ratios:?}");

    // The others' correlations are as near the truth as without it, which dropping rows is not.
    let truth = Mat::from_fn(5, 5, |i, j| if i == j { 1.0 } else { 0.36 });
    let mut errors = [0.0; 3];
    for seed in 0..30 {
        let values = one_factor(400, 6, seed);
        let others = returns(&values).select_columns(&[1, 2, 3, 4, 5]).unwrap();
        let late = returns(&values).last(60).unwrap();
        for (sum, given) in errors.iter_mut().zip([young(&values), others, late]) {
            let correlation = fit(&given).unwrap().fit.moments.correlation();
            let first = correlation.nrows() - 5;
            *sum += (correlation.submatrix(first, first, 5, 5).to_owned() - &truth).norm_l2();
        }
    }
    let [beside_it, without_it, in_its_rows] = errors;
    assert!(beside_it < 1.1 * without_it && beside_it < 0.8 * in_its_rows, "{errors:?}");
}

/// With 30 returns, a regression on 40 other assets would leave it no risk at all.
pub fn a_young_assets_hedged_risk_is_not_understated(fit: Fitter) {
    const ASSETS: usize = 41;
    let mut understatements = [0.0; 2];
    for seed in 0..30 {
        let values = one_factor(600, ASSETS, seed);
        let cut = with_gaps(&values, |i, j| j == 0 && i < 570, never);
        for (sum, returns) in understatements.iter_mut().zip([cut, returns(&values)]) {
            let moments = fit(&returns).unwrap().fit.moments;
            let mut hedged = vec![0.0; ASSETS];
            hedged[0] = 1.0;
            let factor = linalg::cholesky(moments.scatter()).unwrap();
            linalg::solve_cholesky(factor.as_ref(), &mut hedged);
            let truth =
                0.36 * hedged.iter().sum::<f64>().powi(2) + 0.64 * linalg::dot(&hedged, &hedged);
            *sum += truth / moments.volatility(&hedged).powi(2) / 30.0;
        }
    }
    let [young, old] = understatements;
    assert!(young < 1.25 * old, "{young} against {old}");
}

pub fn a_twin_with_holidays_stays_a_twin(fit: Fitter) {
    let three = one_factor(500, 3, 0);
    let values = Mat::from_fn(500, 4, |i, j| three[(i, j.max(1) - 1)]);
    let cut = with_gaps(&values, never, |i, j| j == 0 && i % 10 == 3);
    let correlation = fit(&cut).unwrap().fit.moments.correlation()[(0, 1)];
    assert!((0.98..1.0).contains(&correlation), "{correlation}");
}

pub fn an_asset_without_a_history_gets_the_largest_risk(fit: Fitter) {
    let draws = one_factor(200, 3, 0);
    let values = Mat::from_fn(200, 3, |i, j| draws[(i, j)] * [1e-4, 0.01, 0.02][j]);
    for count in [0, 1, 9] {
        let moments =
            fit(&with_gaps(&values, |i, j| j == 0 && i < 200 - count, never)).unwrap().fit.moments;
        assert_eq!(moments.scatter()[(0, 0)], moments.scatter()[(2, 2)]);
        assert_eq!((moments.location()[0], moments.scatter()[(0, 1)]), (0.0, 0.0));
        assert!(moments.warnings()[0].contains(&format!("A1 ({count})")));
    }
    let error = fit(&with_gaps(&values, |i, _| i > 1, never)).unwrap_err();
    assert!(matches!(error, Error::TooFewReturns { returns: 2, needed: 3, .. }));
}

pub fn cash_with_gaps_is_cash(fit: Fitter) {
    let risky = one_factor(200, 3, 0);
    let values = Mat::from_fn(200, 3, |i, j| if j == 0 { 1e-4 } else { risky[(i, j)] });
    let cut = with_gaps(&values, |i, j| j == 0 && i < 100, |i, j| j == 0 && i % 7 == 0);
    let moments = fit(&cut).unwrap().fit.moments;
    assert_close(&moments.location()[..1], &[1e-4], 1e-12);
    assert!(moments.scatter()[(0, 0)] < 1e-30);
    assert_eq!(
        moments.scatter()[(1, 2)],
        fit(&returns(&values)).unwrap().fit.moments.scatter()[(1, 2)]
    );
}

/// Lives that need not overlap, holidays, twins, a wild value, and more assets than rows.
pub fn any_gaps_give_a_definite_matrix_in_any_order_and_units(fit: Fitter) {
    proptest!(cases(60), |(rows in 24..120_usize, assets in 1..40_usize, seed: u64)| {
        let mut stream = Stream::new(seed, 2);
        let draws = contaminated(rows, assets, seed);
        let mut values = Mat::from_fn(rows, assets, |i, j| draws[(i, j - usize::from(j % 7 == 6))]);
        values[(rows / 2, assets - 1)] = 1e3;
        let life = |_| {
            let start = (stream.uniform() * (rows - 20) as f64) as usize;
            start..start + 20 + (2.0 * stream.uniform() * rows as f64) as usize
        };
        let lives = Vec::from_iter((0..assets).map(life));
        let holidays = at_random(&values, 0.3 * stream.uniform(), seed);
        let cut = |values: &Mat<f64>| with_gaps(values, |i, j| !lives[j].contains(&i), &holidays);
        let forecast = fit(&cut(&values)).unwrap();
        let scatter = forecast.fit.moments.scatter();
        assert!(linalg::cholesky(scatter).is_some());
        assert_close(&[forecast.row_weights.iter().sum()], &[1.0], 1e-12);

        let reversed = Vec::from_iter((0..assets).rev());
        let other = cut(&(&values * 1e-4)).select_columns(&reversed).unwrap();
        let other = fit(&other).unwrap().fit.moments;
        let restored =
            Mat::from_fn(assets, assets, |i, j| 1e8 * other.scatter()[(reversed[i], reversed[j])]);
        assert_same_matrix(restored.as_ref(), scatter, 1e-6);
    });
}

/// Neither the zeros of a gap nor the move that ends it make a row an outlier.
pub fn rows_are_judged_by_the_assets_that_they_have(fit: Fitter) {
    let values = one_factor(600, 4, 3);
    let cut =
        with_gaps(&values, |i, j| j == 0 && i < 300, |i, j| j == 1 && (100..199).contains(&i));
    let fit = fit(&cut).unwrap().fit;
    let distances = fit.distances.unwrap();
    let location = fit.moments.location();
    let last_two = fit.moments.scatter().submatrix(2, 2, 2, 2).to_owned();
    let squares =
        squared_distances(&values.subcols(2, 2).to_owned(), &location[2..], last_two.as_ref());
    // χ²(2, 0.975) is −2 ln 0.025.
    let stretch = fit.cutoff / (-2.0 * 0.025_f64.ln()).sqrt();
    for row in [100, 150, 199] {
        assert_close(&[distances[row]], &[stretch * squares[row].sqrt()], 1e-8);
    }
    assert_eq!(fit.classical_distances, None);
}
