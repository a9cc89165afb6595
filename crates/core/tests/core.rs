//! The shared types against closed forms, the calendar and R's distribution functions.

use robfolio_core::faer::{Mat, mat};
use robfolio_core::internal::{distributions as law, linalg, summary, text};
use robfolio_core::{Moments, Panel, Returns, Stamp, Stream, Year};

fn close(got: f64, want: f64) {
    assert!((got - want).abs() <= 1e-9 * want.abs(), "{got} is not {want}");
}

#[test]
fn bad_values_are_refused_by_asset_and_row() {
    for bad in [f64::NAN, f64::INFINITY, -1e200] {
        let error = Returns::from_rows(["a", "b"], &[[0.0, 0.0], [0.0, bad]]).unwrap_err();
        assert!(error.to_string().starts_with("b has") && error.to_string().contains("row 1"));
    }
    assert!(Returns::from_rows(["a", "a"], &[[0.0, 0.0]]).is_err());
    assert!(Returns::from_rows(["a", "b"], &[vec![0.0, 0.0], vec![0.0]]).is_err());
    assert!(Moments::new(["a", "b"], vec![0.0; 2], mat![[1.0, 0.5], [0.4, 1.0]], 9).is_err());
    assert!(Moments::new(["a"], vec![0.0], mat![[-1.0]], 9).is_err());
}

#[test]
fn selections_keep_their_labels() {
    let index = (1..=3).map(|day| Stamp::from_date(2020, 1, day).unwrap()).collect();
    let values = mat![[1.0, f64::NAN], [2.0, 5.0], [3.0, 6.0]];
    let panel = Panel::new(["a", "b"], values).unwrap().with_index(index).unwrap();
    let window = panel.window(1..3, &[1]).unwrap();
    assert_eq!((window.assets(), window.column(0)), (&["b".to_string()][..], &[5.0, 6.0][..]));
    assert_eq!(window.row_label(0), "2020-01-02");
    assert_eq!(window.select_rows(&[1, 1]).unwrap().index(), None);
    assert!(panel.window(0..2, &[1]).unwrap_err().to_string().contains("2020-01-01"));
    assert!(panel.window(0..4, &[0]).is_err() && panel.window(1..2, &[2]).is_err());
    assert!(panel.select_columns(&[0, 0]).is_err() && panel.select_columns(&[]).is_err());
}

#[test]
fn sample_moments_match_a_hand_calculation() {
    let returns = Returns::from_rows(["a", "b"], &[[1.0, 2.0], [2.0, 6.0], [3.0, 4.0]]).unwrap();
    let moments = Moments::sample(&returns);
    assert_eq!(moments.location(), [2.0, 4.0]);
    assert_eq!(moments.scatter(), mat![[1.0, 1.0], [1.0, 4.0]]);
    close(moments.volatility(&[0.5, 0.5]), 1.75_f64.sqrt());
    close(moments.risk_contributions(&[0.5, 0.5])[0], 2.0 / 7.0);
    close(moments.correlation()[(0, 1)], 0.5);
}

#[test]
fn stamps_follow_the_calendar() {
    for text in ["0001-01-01", "1926-07-31", "2024-02-29T23:59:59.250", "9999-12-31T00:00:01"] {
        assert_eq!(text.parse::<Stamp>().unwrap().to_string(), text);
    }
    assert_eq!(Stamp::from_date(2001, 9, 9).unwrap().day_number(), 1_000_000_000 / 86_400);
    assert_eq!(Stamp::from_date(2015, 1, 15).unwrap().weekday(), 3);
    assert_eq!(Stamp::from_date(2023, 2, 29), None);
    assert_eq!(Stamp::from_micros(i64::MAX), None);
}

#[test]
fn the_frequency_is_read_from_the_dates() {
    let per_year = |days: Vec<i64>| {
        let index: Vec<_> =
            days.iter().filter_map(|d| Stamp::from_micros(d * Stamp::DAY)).collect();
        let returns = Returns::unnamed(Mat::zeros(index.len(), 1)).unwrap();
        returns.with_index(index).unwrap().periods_per_year()
    };
    assert_eq!(per_year((0..70).filter(|day| day % 7 < 5).collect()), Some(252.0));
    assert_eq!(per_year((0..70).collect()), Some(365.0));
    assert_eq!(per_year((0..70).step_by(7).collect()), Some(52.0));
    assert_eq!(per_year(vec![0, 31, 59, 90]), Some(12.0));

    let weekdays = |days: i64| (0..days).filter(|day| day % 7 < 5);
    // Twenty holidays a year, a closure of four months, and a few days only.
    assert_eq!(per_year(weekdays(3650).filter(|day| day % 13 != 0).collect()), Some(252.0));
    assert_eq!(per_year(weekdays(500).filter(|d| !(200..320).contains(d)).collect()), Some(252.0));
    for days in 2..70 {
        assert_eq!(per_year(weekdays(days).collect()), Some(252.0), "{days} days");
    }
    // 365.25 · 6/7, half of 365.25 · 5/7, twice a week, twice a month, and every four weeks.
    assert_eq!(per_year((0..=700).filter(|day| day % 7 < 6).collect()), Some(313.0));
    assert_eq!(per_year((0..=28).filter(|day| day % 7 < 6).collect()), Some(313.0));
    assert_eq!(per_year(weekdays(701).step_by(2).collect()), Some(130.0));
    assert_eq!(per_year((0..=700).filter(|day| matches!(day % 7, 0 | 3)).collect()), Some(104.0));
    assert_eq!(per_year((0..=48).map(|half| half * 1461 / 96).collect()), Some(24.0));
    assert_eq!(per_year((0..700).step_by(28).collect()), Some(13.0));
}

#[test]
fn dropped_rows_and_an_override_keep_the_length_of_a_period() {
    let days = (0..700).filter(|day| day % 7 < 5);
    let index: Vec<Stamp> = days.filter_map(|day| Stamp::from_micros(day * Stamp::DAY)).collect();
    let values = Mat::from_fn(index.len(), 1, |row, _| if row % 2 == 0 { 0.0 } else { f64::NAN });
    let panel = Panel::new(["a"], values).unwrap().with_index(index).unwrap();
    let (returns, warnings) = panel.complete().unwrap();
    assert_eq!(returns.periods_per_year(), Some(252.0));
    assert!(warnings[0].contains("a lacks 250 and ends on"), "{warnings:?}");
    let window = panel.with_year(Year::new(260.0).unwrap()).window(0..1, &[0]).unwrap();
    assert_eq!(window.periods_per_year(), Some(260.0));
    assert!([0.0, -1.0, f64::NAN, f64::INFINITY].iter().all(|&bad| Year::new(bad).is_err()));
}

#[test]
fn unquoted_cells_follow_windows_and_resamples_and_five_make_a_halt() {
    let gap = (2..7).map(|row| (row, 1));
    let panel = Panel::new(["a", "b"], Mat::zeros(9, 2)).unwrap().with_missing(gap).unwrap();
    let halted: Vec<usize> = (0..=9).filter(|&row| panel.is_halted(row, 1)).collect();
    assert_eq!(halted, [7]);
    assert!(!panel.is_halted(7, 0));
    let resample = panel.window(1..4, &[1, 0]).unwrap().select_rows(&[2, 0, 2]).unwrap();
    assert_eq!([0, 1, 2].map(|row| resample.is_missing(row, 0)), [true, false, true]);
    assert!(!resample.is_missing(0, 1));
    let quoted = Returns::new(["a", "b"], Mat::zeros(2, 2)).unwrap();
    assert_eq!(panel.window(0..2, &[0, 1]).unwrap(), quoted);
    assert!(panel.with_missing([(9, 0)]).is_err());
}

#[test]
fn impossible_risks_are_never_given_as_zero() {
    let error = Moments::new(["a", "b"], vec![0.0; 2], mat![[1.0, 3.0], [3.0, 1.0]], 9);
    assert!(error.unwrap_err().to_string().contains("b and a"));
    let twins = Moments::new(["a", "b"], vec![0.0; 2], mat![[0.1, 0.3], [0.3, 0.9]], 9).unwrap();
    assert!(twins.volatility(&[3.0, -1.0]) < 1e-7);
    for bad in [f64::NAN, f64::INFINITY] {
        assert!(twins.volatility(&[bad, 0.5]).is_nan());
        assert!(twins.risk_contributions(&[bad, 0.5]).iter().all(|share| share.is_nan()));
    }
    // Each pair is possible, but the three cannot all be opposed.
    let opposed = Mat::from_fn(3, 3, |i, j| if i == j { 1.0 } else { -0.9 });
    let opposed = Moments::new(["a", "b", "c"], vec![0.0; 3], opposed, 9).unwrap();
    assert!(opposed.volatility(&[1.0; 3]).is_nan());
}

#[test]
fn streams_are_uniform_and_unrelated() {
    let mut pairs = [0.0_f64; 16];
    for index in 0..16_000 {
        pairs[4 * Stream::new(1, index).below(4) + Stream::new(1, index + 1).below(4)] += 1.0;
    }
    let statistic: f64 = pairs.iter().map(|count| (count - 1000.0).powi(2) / 1000.0).sum();
    assert!(statistic < law::chi_square_quantile(15.0, 0.9999), "{statistic}");
    assert_ne!(Stream::derive(1, 2), Stream::derive(2, 1));
}

#[test]
fn distributions_match_closed_forms_and_tables() {
    close(law::normal_quantile(0.975), 1.959963984540054);
    close(law::normal_cdf(-1.959963984540054), 0.025);
    close(law::chi_square_quantile(1.0, 0.975), 5.023886187314888);
    for probability in [1e-6, 0.3, 0.5, 0.999_999] {
        close(law::chi_square_quantile(2.0, probability), -2.0 * f64::ln_1p(-probability));
        for degrees in [1.0, 7.0, 471.0, 111_156.0] {
            let back = law::chi_square_cdf(degrees, law::chi_square_quantile(degrees, probability));
            assert!((back / probability - 1.0).abs() < 1e-7, "{degrees} {probability} {back}");
        }
    }
}

#[test]
fn factorisations_multiply_back() {
    let mut stream = Stream::new(0, 0);
    let tall = Mat::from_fn(9, 4, |_, _| stream.uniform());
    let (q, r, order) = linalg::pivoted_qr(tall.as_ref());
    let reordered = Mat::from_fn(9, 4, |i, j| tall[(i, order[j])]);
    assert!((linalg::multiply(q.as_ref(), r.as_ref()) - reordered).norm_max() < 1e-13);
    for matrix in [linalg::gram(tall.as_ref(), 1.0), linalg::gram(tall.transpose(), 1.0)] {
        let root = linalg::square_root(matrix.as_ref()).unwrap();
        assert!((linalg::gram(root.transpose(), 1.0) - matrix).norm_max() < 1e-12);
    }
}

#[test]
fn summaries_and_wording() {
    assert_eq!(summary::quantile(&mut [4.0, 1.0, 3.0, 2.0], 0.25), 1.75);
    close(summary::standard_deviation(&[1.0, 2.0, 6.0]), 7.0_f64.sqrt());
    let numbers = [0.028_371_9, 0.04, 1200.0, 3e-9, 0.030_001].map(text::number);
    assert_eq!(numbers, ["0.02837", "0.04", "1200", "3.000e-9", "0.03000"]);
    assert_eq!(text::list(["a", "b", "c"]), "a, b and c");
    assert_eq!(text::list(0..10), "0, 1, 2, 3, 4, 5, 6, 7 and 2 more");
}

#[test]
fn a_catch_up_move_follows_a_carried_price_and_no_other_gap() {
    let nan = f64::NAN;
    let values = mat![
        [0.1, nan, 0.1, 0.1],
        [0.0, nan, nan, 0.1],
        [0.0, 0.2, nan, 0.1],
        [0.3, 0.2, 0.3, 0.1]
    ];
    let panel = Panel::new(["halted", "young", "holed", "whole"], values).unwrap();
    let panel = panel.with_missing([(1, 0), (2, 0), (1, 2), (2, 2)]).unwrap();
    let returns = panel.window_with_gaps(0..4, &[0, 1, 2, 3]).unwrap();
    let spans = |column| [0, 1, 2, 3].map(|row| returns.periods_spanned(row, column));
    assert_eq!([0, 1, 2, 3].map(spans), [[1, 0, 0, 3], [0, 0, 1, 1], [1, 0, 0, 1], [1; 4]]);
    assert_eq!([0, 1, 2, 3].map(|column| returns.is_absent(1, column)), [false, true, true, false]);
    assert_eq!([0, 1, 2, 3].map(|column| returns.has_gaps_in(column)), [true, true, true, false]);
    assert_eq!(returns.column(1), [0.0, 0.0, 0.2, 0.2]);

    assert_eq!(returns.last(1).unwrap().periods_spanned(0, 0), 3);
    assert_eq!(returns.select_rows(&[3, 0, 3]).unwrap().periods_spanned(2, 0), 3);
    assert_eq!(panel.window_with_gaps(0..4, &[3]), panel.window(0..4, &[3]));
    assert!(!panel.window_with_gaps(2..4, &[1]).unwrap().has_gaps());
    assert!(panel.window_with_gaps(0..5, &[0]).is_err());

    let back = Panel::from(returns);
    assert!(back.column(1)[0].is_nan() && !back.is_missing(0, 1));
    assert!(back.column(2)[1].is_nan() && back.is_missing(1, 2));
}

#[test]
fn another_location_keeps_the_rest_of_the_moments() {
    let moments = Moments::new(["a"], vec![0.0], mat![[4.0]], 9).unwrap();
    let moments = moments.with_effective_observations(5.0).with_warnings(["mind".to_string()]);
    let moved = moments.clone().with_location(vec![0.5]).unwrap();
    assert_eq!(moved.location(), [0.5]);
    assert_eq!(moved.with_location(vec![0.0]).unwrap(), moments);
    assert!(moments.clone().with_location(vec![f64::NAN]).is_err());
    assert!(moments.with_location(vec![0.0; 2]).is_err());
}
