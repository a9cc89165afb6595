use proptest::prelude::*;
use robfolio_optimize::{Allocator, Constraints, Frontier, MinVariance, Problem};

use crate::market::{Case, pair, uncorrelated};
use crate::support::{assert_near, assert_weights, mix, refusal, seeded, tangent};

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn rises_evenly_from_minimum_variance_to_the_highest_return(seed: u64) {
        let case = Case::random(seed);
        let points = Frontier::new().points(6).run(&case.problem()).unwrap().points;
        let step = (points[5].expected_return - points[0].expected_return) / 5.0;
        prop_assert!(step >= -1e-10);
        assert_near(points[0].volatility, case.least_volatility(), 1e-12);
        for pair in points.windows(2) {
            assert_near(pair[1].expected_return - pair[0].expected_return, step, 1e-8);
            prop_assert!(pair[1].volatility >= pair[0].volatility - 1e-9);
        }
        for point in &points[1..5] {
            let alone = MinVariance::new().min_return(point.expected_return);
            assert_near(alone.allocate(&case.problem()).unwrap().volatility, point.volatility, 1e-7);
        }
        if case.limits.is_bounded() {
            let loss = tangent(&case.moments, &points[5].weights, 0.0, -1.0);
            case.limits.assert_optimal(&points[5].weights, &loss, &[]);
        }
    }

    #[test]
    fn resampled_is_the_mean_of_the_resamples_frontiers(seed: u64) {
        let case = Case::long_only(seed, 60, 6).resampled(2);
        let frontier = Frontier::new().points(4);
        let [first, second] = [0, 1].map(|j| frontier.run(&Problem::new(&case.resamples[j])).unwrap());
        let found = frontier.resampled(true).run(&case.problem()).unwrap();
        for (k, point) in found.points.iter().enumerate() {
            let mean = mix(0.5, &first.points[k].weights, 0.5, &second.points[k].weights);
            assert_weights(&point.weights, &mean, 1e-12);
        }
    }
}

#[test]
fn ends_at_the_calmest_mix_of_the_best_assets() {
    let moments = uncorrelated(&[0.0, 0.01, 0.01], &[0.01, 0.01, 0.02]);
    let frontier = Frontier::new().points(2).run(&Problem::new(&moments)).unwrap();
    assert_weights(&frontier.points[1].weights, &[0.0, 0.8, 0.2], 1e-12);
}

#[test]
fn unlimited_short_sales_stop_at_the_best_asset_and_say_so() {
    let (moments, short) = (pair(), Constraints::new().allow_short(true));
    let frontier = Frontier::new().run(&Problem::new(&moments).constraints(&short)).unwrap();
    assert_near(frontier.points[19].expected_return, 0.02, 1e-15);
    assert!(frontier.warnings[0].contains("stops at 0.02"));
}

#[test]
fn refuses_too_few_or_too_many_points_and_missing_resamples() {
    let moments = pair();
    for points in [0, 1, 10_001, usize::MAX] {
        refusal(
            Frontier::new().points(points).run(&Problem::new(&moments)),
            &["`points`", "10000"],
        );
    }
    refusal(Frontier::new().resampled(true).run(&Problem::new(&moments)), &["`resamples`"]);
}
