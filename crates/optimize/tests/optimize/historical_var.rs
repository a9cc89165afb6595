use std::time::Instant;

use proptest::prelude::*;
use robfolio_core::internal::linalg::apply;
use robfolio_optimize::{Allocator, Error, HistoricalVar, MinVariance};

use crate::limits::Limits;
use crate::market::Case;
use crate::support::{assert_near, mix, nearest, refusal, seeded, subsets};

fn breaches(case: &Case, weights: &[f64], cap: f64) -> Vec<usize> {
    let gains = apply(case.returns.values(), weights);
    (0..gains.len()).filter(|&row| -gains[row] > cap).collect()
}

/// The highest expected return with the `rows` within the cap.
fn highest(case: &Case, rows: impl Iterator<Item = usize>, cap: f64, near: &[f64]) -> Option<f64> {
    let cut = |row| (case.returns.values().row(row).iter().map(|gain| -gain).collect(), cap);
    let (cuts, means): (Vec<_>, _) = (rows.map(cut).collect(), case.moments.location());
    case.limits.least(&mix(-1.0, means, 0.0, means), &cuts, near).map(|loss| -loss)
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn exact_equals_exhaustive_search_and_discarding_never_beats_it(seed: u64, cap in 0.0..0.03) {
        let case = Case::long_only(seed, 12, 3);
        let best = subsets(12, 10).filter_map(|rows| highest(&case, rows.into_iter(), cap, &[0.0; 3]));
        let (best, method) = (best.reduce(f64::max), HistoricalVar::new(cap).level(0.2));
        let greedy = method.allocate(&case.problem());
        match (method.exact(true).allocate(&case.problem()), best) {
            (Ok(exact), Some(best)) => {
                assert_near(exact.expected_return, best, 1e-7);
                prop_assert_eq!(exact.gap, Some(0.0));
                prop_assert_eq!(exact.discarded.unwrap(), breaches(&case, &exact.weights, cap));
                prop_assert!(!greedy.is_ok_and(|greedy| greedy.expected_return > best + 1e-9));
            }
            (Err(error), None) => prop_assert!(nearest(&error) <= nearest(&greedy.unwrap_err()) + 2e-7),
            differing => panic!("{differing:?}"),
        }
    }

    #[test]
    fn exact_equals_exhaustive_search_under_constraints(seed: u64, cap in 0.005..0.03) {
        let case = Case::shaped(seed, 11, 4);
        prop_assume!(case.limits.is_bounded());
        let Ok(exact) = HistoricalVar::new(cap).level(0.2).exact(true).allocate(&case.problem()) else {
            let near = [0.25; 4];
            prop_assert!(subsets(11, 9).all(|rows| highest(&case, rows.into_iter(), cap, &near).is_none()));
            return Ok(());
        };
        let best = subsets(11, 9).filter_map(|rows| highest(&case, rows.into_iter(), cap, &exact.weights));
        assert_near(exact.expected_return, best.fold(f64::MIN, f64::max), 1e-7);
    }

    #[test]
    fn is_optimal_and_breaks_only_the_discarded(seed: u64, multiple in 1.0..2.0) {
        let case = Case::random(seed);
        // Minimum variance meets this cap in every row, so there must be an answer.
        let calmest = MinVariance::new().allocate(&case.problem()).unwrap().weights;
        let gains = apply(case.returns.values(), &calmest);
        let cap = multiple * gains.iter().fold(0.0, |worst, gain| f64::max(worst, -gain));
        let rows = gains.len();
        let found = HistoricalVar::new(cap).level(0.1).allocate(&case.problem()).unwrap();
        let dropped = found.discarded.unwrap();
        prop_assert!(dropped.len() <= rows / 10 && found.value_at_risk.unwrap() <= cap);
        prop_assert!(breaches(&case, &found.weights, cap).iter().all(|row| dropped.contains(row)));
        let kept = (0..rows).filter(|row| !dropped.contains(row));
        assert_near(found.expected_return, highest(&case, kept, cap, &found.weights).unwrap(), 1e-7);
    }

    #[test]
    fn the_nearest_limit_can_be_met(seed: u64, exact: bool) {
        let case = Case::long_only(seed, 25, 3);
        let within = |cap| HistoricalVar::new(cap).level(0.1).exact(exact).allocate(&case.problem());
        let least = nearest(&refusal(within(-0.5), &["`max_var`"]));
        prop_assert!(within(least).unwrap().value_at_risk.unwrap() <= least + 1e-9);
        nearest(&within(least - 1e-6).unwrap_err());
    }
}

#[test]
fn a_search_cut_short_says_so_and_is_no_worse_than_discarding() {
    let case = Case::long_only(0, 200, 10);
    let method = HistoricalVar::new(2.0 * case.least_volatility()).level(0.1);
    let greedy = method.allocate(&case.problem()).unwrap();
    let found = method.exact(true).time_limit(1e-9).allocate(&case.problem()).unwrap();
    assert!(found.expected_return >= greedy.expected_return - 1e-10);
    assert!(found.gap.unwrap() > 0.0 && found.warnings[0].contains("`time_limit`"));
}

#[test]
fn the_integer_program_needs_bounded_weights() {
    let case = Case::of(Case::long_only(0, 40, 3).returns, Limits::short(3), 0);
    let result = HistoricalVar::new(0.05).exact(true).allocate(&case.problem());
    refusal(result, &["`exact`", "`min_weight`"]);
}

#[test]
fn groups_can_bound_the_weights_for_the_integer_program() {
    let returns = Case::long_only(0, 40, 2).returns;
    let grouped = Limits { groups: vec![(vec![1.0, 0.0], 0.0, 1.0)], ..Limits::short(2) };
    let method = HistoricalVar::new(0.04).exact(true);
    let [found, expected] = [grouped, Limits::long(2)]
        .map(|limits| method.allocate(&Case::of(returns.clone(), limits, 0).problem()).unwrap());
    assert_near(found.expected_return, expected.expected_return, 1e-9);
}

#[test]
fn many_assets_with_unlimited_short_sales_are_solved() {
    for (seed, assets) in [(0, 30), (1, 30), (2, 40), (3, 50)] {
        let case =
            Case::of(Case::long_only(seed, 400, assets).returns, Limits::short(assets), seed);
        let found = HistoricalVar::new(0.03).allocate(&case.problem()).unwrap();
        let dropped = found.discarded.unwrap();
        assert!(dropped.len() == 20 && found.value_at_risk.unwrap() <= 0.03);
        let kept = (0..400).filter(|row| !dropped.contains(row));
        assert_near(
            found.expected_return,
            highest(&case, kept, 0.03, &found.weights).unwrap(),
            1e-7,
        );
    }
}

#[test]
fn more_assets_than_rows_with_unlimited_short_sales_are_unbounded() {
    // Some trade then gains in every row.
    for seed in 0..10 {
        let case = Case::of(Case::long_only(seed, 25, 35).returns, Limits::short(35), seed);
        let error = refusal(HistoricalVar::new(0.03).allocate(&case.problem()), &["`min_weight`"]);
        assert!(matches!(error, Error::Unbounded { .. }));
    }
}

#[test]
fn the_time_limit_also_ends_the_discarding() {
    // Its 2,400 discards would take minutes. The margin is for a busy machine, and tests no speed.
    let case = Case::long_only(0, 6000, 80);
    let method = HistoricalVar::new(4.0 * case.least_volatility()).level(0.4).exact(true);
    let began = Instant::now();
    let found = method.time_limit(0.1).allocate(&case.problem()).unwrap();
    assert!(began.elapsed().as_secs() < 20);
    assert!(found.gap.unwrap() > 0.0 && found.warnings[0].contains("`time_limit`"));
}

#[test]
fn the_exact_form_is_advised_only_where_it_would_run_and_could_help() {
    let advice = |limits, level| {
        let case = Case::of(Case::long_only(0, 40, 3).returns, limits, 0);
        refusal(HistoricalVar::new(-0.5).level(level).allocate(&case.problem()), &[]).to_string()
    };
    assert!(advice(Limits::long(3), 0.1).contains("`exact` may find one"));
    assert!(advice(Limits::short(3), 0.1).contains("`exact` with a `min_weight`"));
    assert!(!advice(Limits::long(3), 0.01).contains("`exact`"));
}
