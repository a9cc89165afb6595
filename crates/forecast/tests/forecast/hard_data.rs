//! Cash, twins, stale prices, wild values and too few rows.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_forecast::{Error, ForecastFit, Iewma, Tempered};

use crate::data::*;
use crate::properties::mean_scatter;
use crate::suite::{Fitter, scatter};

/// Four risky assets around a column of `cash`, which is the third.
fn with_cash(fit: Fitter, cash: impl Fn(usize) -> f64) -> ForecastFit {
    let risky = contaminated(300, 4, 2) * 0.01;
    let value = |i, j: usize| if j == 2 { cash(i) } else { risky[(i, j - usize::from(j > 2))] };
    let forecast = fit(&returns(&Mat::from_fn(300, 5, value))).unwrap();

    let alone = fit(&returns(&risky)).unwrap();
    let scatter = forecast.fit.moments.scatter();
    let others = [0, 1, 3, 4];
    let block = Mat::from_fn(4, 4, |i, j| scatter[(others[i], others[j])]);
    assert_eq!(block.as_ref(), alone.fit.moments.scatter());
    assert_eq!((forecast.level, &forecast.row_weights), (alone.level, &alone.row_weights));
    assert!(others.iter().all(|&other| scatter[(2, other)] == 0.0));
    assert!(forecast.clipped.iter().all(|cell| cell.asset != "A3"));
    forecast
}

pub fn cash_has_no_risk_and_disturbs_nothing(fit: Fitter) {
    for interest in [0.0, 1e-4, -2e-5] {
        let moments = with_cash(fit, |_| interest).fit.moments;
        assert_eq!((moments.location()[2], moments.scatter()[(2, 2)]), (interest, 0.0));
        assert!(moments.warnings()[0].contains("A3 never change"));
    }
    let only_cash = fit(&returns(&Mat::from_fn(50, 2, |_, j| 1e-4 * j as f64))).unwrap();
    assert_eq!(only_cash.fit.moments.scatter(), Mat::<f64>::zeros(2, 2).as_ref());
    assert_eq!(only_cash.level, 1.0);
}

/// Prices in cents, and interest that accrues over weekends, have only their own small variance.
pub fn rounded_interest_is_cash(fit: Fitter) {
    let price = |day: usize| (1e4 * 1.00015_f64.powi(day as i32)).round();
    let rounded = |day| price(day + 1) / price(day) - 1.0;
    let weekends = |day| if day % 5 == 0 { 3e-4 } else { 1e-4 };
    for cash in [&rounded as &dyn Fn(usize) -> f64, &weekends] {
        let column = Mat::from_fn(300, 1, |day, _| cash(day));
        let variance = linalg::mean_and_covariance(column.as_ref()).1[(0, 0)];
        assert_close(&[with_cash(fit, cash).fit.moments.scatter()[(2, 2)]], &[variance], 1e-12);
    }
}

/// A twin adds a direction without variance, which must not pass for a calm market.
pub fn twins_keep_their_variance(fit: Fitter) {
    let mean = mean_scatter(fit, 300, |seed| {
        let pair = one_factor(300, 2, seed);
        Mat::from_fn(300, 4, |i, j| pair[(i, j / 2)])
    });
    assert!((mean_variance(mean.as_ref()) - 1.0).abs() < 0.05, "{mean:?}");
    assert!((0.99..1.0).contains(&(mean[(0, 1)] / mean[(0, 0)])), "{mean:?}");
}

/// Most rows may be zeros, as when a file has a row for every hour and few have trades.
pub fn still_rows_lower_the_variance_by_their_share(fit: Fitter) {
    let mean = mean_scatter(fit, 100, |seed| {
        let clean = one_factor(601, 5, seed);
        Mat::from_fn(601, 5, |i, j| if i % 3 == 2 { clean[(i, j)] } else { 0.0 })
    });
    assert!((3.0 * mean_variance(mean.as_ref()) - 1.0).abs() < 0.1, "{mean:?}");
    assert!((mean[(0, 1)] / mean[(0, 0)] - 0.36).abs() < 0.1, "{mean:?}");
}

pub fn few_rows_are_served_or_counted(fit: Fitter) {
    for rows in [1, 2] {
        let error = fit(&returns(&normal(rows, 3, 0))).unwrap_err();
        assert!(matches!(error, Error::TooFewObservations { needed: 3, .. }));
        assert!(error.to_string().contains(&format!("has {rows}; give more rows")));
    }
    for assets in [1, 2, 7] {
        for rows in 3..2 * assets + 5 {
            let mean = mean_scatter(fit, 40, |seed| normal(rows, assets, seed));
            let variance = mean_variance(mean.as_ref());
            assert!((0.5..2.0).contains(&variance), "{variance} at {rows} rows of {assets} assets");
        }
    }
}

/// 400 rows of four assets, with `change` applied to each value.
fn changed(change: impl Fn(&Mat<f64>, usize, usize) -> f64) -> Mat<f64> {
    let clean = one_factor(400, 4, 5);
    Mat::from_fn(400, 4, |i, j| 0.01 * change(&clean, i, j))
}

fn hard_cases() -> Vec<Mat<f64>> {
    let mut cases = vec![
        changed(|_, _, _| 0.0),
        changed(|x, i, j| x[(i, j)].round()),
        changed(|x, i, j| x[(i % 3, j)]),
        changed(|x, i, _| x[(i, 0)]),
        changed(|x, i, j| if i % 4 == j { x[(i, j)] } else { 0.0 }),
        changed(|x, i, j| 1e-300 * x[(i, j)]),
        changed(|x, i, j| x[(i, j)] * 1e30_f64.powi(1 - j as i32)),
        changed(|x, i, j| x[(i, j)] * 1.3_f64.powi(i as i32)),
        changed(|x, i, j| x[(i, j)] * 0.3_f64.powi(i as i32)),
    ];
    for row in [0, 7, 200, 399] {
        cases.extend([
            changed(|x, i, j| if j == 2 && i < row { 0.0 } else { x[(i, j)] }),
            changed(|x, i, j| if j == 2 && i > row { 0.0 } else { x[(i, j)] }),
            changed(|x, i, j| if j == 2 && i != row { 0.0 } else { x[(i, j)] }),
            changed(|x, i, j| if i > row { 0.0 } else { x[(i, j)] }),
            changed(|x, i, j| if i == row { x[(i, j)] } else { 0.0 }),
            changed(|x, i, j| if (i, j) == (row, 1) { 1e60 } else { x[(i, j)] }),
            changed(|x, i, j| if i == row { 1e60 } else { 1e-100 * x[(i, j)] }),
        ]);
    }
    let many = normal(70, 90, 8);
    for wild in [1e-30, 1e12, 1e30] {
        cases.push(Mat::from_fn(70, 90, |i, j| many[(i, j)] * if i % 5 == 0 { wild } else { 1.0 }));
    }
    cases
}

#[track_caller]
fn assert_sound(forecast: &ForecastFit, case: usize) {
    assert!(forecast.level.is_finite() && forecast.level > 0.0, "case {case}");
    assert!((forecast.row_weights.iter().sum::<f64>() - 1.0).abs() < 1e-12, "case {case}");
    assert!(linalg::cholesky(forecast.fit.moments.correlation().as_ref()).is_some(), "case {case}");
    let distances = forecast.fit.distances.iter().flatten();
    assert!(distances.clone().all(|distance| !distance.is_nan()), "case {case}");
}

pub fn any_data_give_a_finite_answer(fit: Fitter) {
    for (case, values) in hard_cases().iter().enumerate() {
        assert_sound(&fit(&returns(values)).unwrap(), case);
    }
}

#[test]
fn so_they_do_with_the_shortest_and_the_longest_memory() {
    for (case, values) in hard_cases().iter().enumerate() {
        for memory in [0.05, 1000.0] {
            assert_sound(&Tempered::new().memory(memory).fit(&returns(values)).unwrap(), case);
            assert_sound(&Iewma::new().memory(memory).fit(&returns(values)).unwrap(), case);
        }
    }
}

#[test]
fn iewma_warns_of_too_few_rows_for_its_assets() {
    let warnings = |rows| Iewma::new().fit(&returns(&normal(rows, 20, 0))).unwrap().fit.warnings;
    assert!(warnings(30)[0].contains("30 rows for 20 assets"));
    assert_eq!(warnings(60), [""; 0]);
    let shrunk = scatter(crate::suite::IEWMA, &normal(10, 20, 0));
    assert!(linalg::eigenvalues(shrunk.as_ref()).unwrap()[0] > 0.01);
}
