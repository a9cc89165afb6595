//! Summaries, Gini's coefficient and the comparison of volatilities.

use proptest::prelude::*;
use robfolio_simulate::{Summary, VolatilityComparison, gini};

use crate::common::{all_close, close, config, refused, returns, says};

#[test]
fn a_summary_interpolates_its_quartiles() {
    let s = Summary::of(&[7.0, 1.0, 10.0, 2.0]).unwrap();
    let found = [s.min, s.lower_quartile, s.median, s.upper_quartile, s.max, s.range, s.mean];
    all_close(&found, &[1.0, 1.75, 4.5, 7.75, 10.0, 9.0, 5.0], 0.0);
    close(s.standard_deviation, 18f64.sqrt(), 1e-15);
    assert_eq!((Summary::of(&[]), Summary::of(&[1.0, f64::NAN])), (None, None));
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn gini_is_its_definition(values in prop::collection::vec(-0.5..1.0f64, 0..12)) {
        let gaps: f64 = values.iter().flat_map(|a| values.iter().map(move |b| (a - b).abs())).sum();
        let total: f64 = values.iter().sum();
        prop_assert_eq!(gini(&values).is_some(), total > 0.0);
        if let Some(found) = gini(&values) {
            close(found * 2.0 * values.len() as f64 * total, gaps, 1e-12);
        }
    }
}

#[test]
fn the_interval_covers_the_true_gap_about_as_often_as_it_says() {
    let covers = |&seed: &u64| {
        let data = returns(2, 600, seed);
        let comparison = VolatilityComparison::new().resamples(300).confidence(0.9).seed(seed);
        let gap = comparison.run(data.column(0), data.column(1)).unwrap().difference;
        (gap.low..gap.high).contains(&(0.01 - 0.025))
    };
    // Three binomial standard errors.
    close((0..400).filter(covers).count() as f64 / 400.0, 0.9, 0.045);
}

#[test]
fn both_series_are_cut_at_the_same_places() {
    let data = returns(1, 50, 0);
    let double: Vec<f64> = data.column(0).iter().map(|value| 2.0 * value + 0.01).collect();
    let gap = VolatilityComparison::new().run(&double, data.column(0)).unwrap();
    let ratio = gap.ratio.unwrap();
    all_close(&[ratio.low, ratio.estimate, ratio.high], &[2.0; 3], 1e-12);
    says(&gap.warnings, "fewer than 10 blocks of 8");
    assert_eq!(VolatilityComparison::new().run(&double, &[0.1; 50]).unwrap().ratio, None);
}

#[test]
fn unusable_series_are_refused() {
    let comparison = VolatilityComparison::new();
    refused(comparison.run(&[0.0; 9], &[0.0; 8]), "9 and 8");
    refused(comparison.run(&[0.0; 3], &[0.0; 3]), "observations");
    refused(comparison.run(&[0.0; 4], &[0.0, f64::NAN, 0.0, 0.0]), "value 1 is NaN");
    refused(comparison.block_length(5).run(&[0.0; 9], &[0.0; 9]), "block length");
}
