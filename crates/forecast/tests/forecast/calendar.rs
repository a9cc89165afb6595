//! The memory: its setting, and how it follows the dates.

use robfolio_core::{Estimator, Returns, Stamp, Year};
use robfolio_forecast::{Error, Iewma, Tempered};

use crate::data::*;

fn both(memory: f64) -> [Box<dyn Estimator>; 2] {
    [Box::new(Tempered::new().memory(memory)), Box::new(Iewma::new().memory(memory))]
}

/// 200 rows, each at its `time` in days from a Monday.
fn dated(time: impl Fn(i64) -> f64) -> Returns {
    let monday = Stamp::from_date(2001, 1, 1).unwrap().micros();
    let stamp = |row| Stamp::from_micros(monday + (time(row) * Stamp::DAY as f64) as i64).unwrap();
    returns(&contaminated(200, 4, 1)).with_index((0..200).map(stamp).collect()).unwrap()
}

#[test]
fn half_lives_grow_with_the_root_of_the_rows_a_year() {
    let weekday = |day: i64| (day / 5 * 7 + day % 5) as f64;
    let undated = returns(&contaminated(200, 4, 1));
    let calendars = [
        (252.0, dated(weekday)),
        (52.0, dated(|week| 7.0 * week as f64)),
        (12.0, dated(|month| (30.44 * month as f64).floor())),
        (252.0 * 8.0, dated(|bar| weekday(bar / 8) + (9 + bar % 8) as f64 / 24.0)),
        (26.0, undated.clone().with_year(Year::new(26.0).unwrap())),
    ];
    for (rows_a_year, returns) in calendars {
        let stretch = f64::sqrt(rows_a_year / 252.0);
        for (plain, stretched) in both(1.0).iter().zip(both(stretch)) {
            let found = plain.moments(&returns).unwrap();
            let expected = stretched.moments(&undated).unwrap();
            assert_same_matrix(found.scatter(), expected.scatter(), 1e-12);
        }
    }
}

#[test]
fn the_effective_rows_are_those_of_the_weights() {
    let returns = returns(&one_factor(4000, 2, 0));
    // Weights that fall by λ a row are worth (1 + λ)/(1 − λ) rows.
    let decay = 0.5_f64.powf(1.0 / 125.0);
    let found = Iewma::new().moments(&returns).unwrap().effective_observations();
    assert_close(&[found], &[(1.0 + decay) / (1.0 - decay)], 1e-6);
    for estimator in both(1000.0) {
        assert_close(
            &[estimator.moments(&returns).unwrap().effective_observations()],
            &[4000.0],
            1e-3,
        );
    }
}

#[test]
fn a_memory_out_of_range_is_refused() {
    let returns = returns(&normal(50, 2, 0));
    for memory in [0.0, -1.0, 0.049, 1001.0, f64::NAN, f64::INFINITY] {
        for estimator in both(memory) {
            let failure = estimator.moments(&returns).unwrap_err();
            assert!(matches!(failure.downcast_ref(), Some(Error::Setting { .. })));
            assert!(
                failure.to_string().contains("`memory` must be from 0.05 to 1000"),
                "{failure}"
            );
        }
    }
}
