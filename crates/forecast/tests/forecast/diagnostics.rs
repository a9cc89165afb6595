//! What a fit tells beside the forecast.

use robfolio_core::faer::Mat;
use robfolio_core::{Estimator, Moments, Stamp};
use robfolio_forecast::{Iewma, Tempered};

use crate::data::*;
use crate::suite::{IEWMA, TEMPERED};

#[test]
fn the_moments_are_those_of_the_fit_and_have_the_windows_mean() {
    let returns = returns(&contaminated(60, 4, 1));
    let estimators: [&dyn Estimator; 2] = [&Tempered::new(), &Iewma::new()];
    for (estimator, fit) in estimators.into_iter().zip([TEMPERED, IEWMA]) {
        let moments = estimator.moments(&returns).unwrap();
        assert_eq!(moments, fit(&returns).unwrap().fit.moments);
        assert_eq!(moments.location(), Moments::sample(&returns).location());
        assert!(estimator.uses_order());
    }
}

#[test]
fn clipped_cells_have_their_place_date_and_given_value() {
    // Moves of one size, so that nothing else is clipped, behind a column of cash.
    let draws = normal(300, 6, 0);
    let mut values =
        Mat::from_fn(300, 6, |i, j| if j == 0 { 0.0 } else { 0.01_f64.copysign(draws[(i, j)]) });
    values[(100, 4)] = 0.5;
    values[(250, 2)] = -0.4;
    let date = |row: usize| Stamp::from_micros((row / 5 * 7 + row % 5) as i64 * Stamp::DAY);
    let returns = returns(&values).with_index((0..300).filter_map(date).collect()).unwrap();
    for fit in [TEMPERED, IEWMA] {
        let clipped = fit(&returns).unwrap().clipped;
        let cells = clipped.iter().map(|cell| (cell.row, cell.date, &*cell.asset, cell.value));
        assert_eq!(
            Vec::from_iter(cells),
            [(100, date(100), "A5", 0.5), (250, date(250), "A3", -0.4)]
        );
    }
}

#[test]
fn a_rows_weight_falls_with_its_age_and_under_tempered_with_its_turbulence() {
    // One asset, whose moves are all of one size but for one of ten times that.
    let value = |row, _| if row == 300 { 0.1 } else { 0.01 * (-1.0_f64).powi(row as i32) };
    let returns = returns(&Mat::from_fn(400, 1, value));
    let by_age = IEWMA(&returns).unwrap().row_weights;
    assert_close(&[by_age[300] / by_age[175]], &[2.0], 1e-12);

    let weights = TEMPERED(&returns).unwrap().row_weights;
    assert!(weights[..300].is_sorted() && weights[301..].is_sorted());
    let neighbours = (weights[299] + weights[301]) / 2.0;
    assert_close(&[weights[300] / neighbours], &[4.0 / 100.2 * 1.2_f64.sqrt()], 1e-3);
}

#[test]
fn the_level_compares_today_with_the_whole_window() {
    let clean = one_factor(1000, 15, 0);
    for fit in [TEMPERED, IEWMA] {
        for factor in [0.5, 1.0, 2.0_f64] {
            let value = |i, j| clean[(i, j)] * if i < 600 { 1.0 } else { factor };
            let level = fit(&returns(&Mat::from_fn(1000, 15, value))).unwrap().level;
            assert_close(&[level], &[factor / (0.6 + 0.4 * factor * factor).sqrt()], 0.15);
        }
    }
}
