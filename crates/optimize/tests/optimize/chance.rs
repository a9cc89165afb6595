use proptest::prelude::*;
use robfolio_core::Moments;
use robfolio_optimize::{
    Allocator, Chance, Limit, MaxReturn, MinVariance, Portfolio, Problem, SampleSize, Utility,
};

use crate::market::{Case, pair, uncorrelated};
use crate::support::{Z, assert_weights, mix, nearest, refusal, seeded, subsets, tangent};

/// The limit on volatility, that on value at risk, or utility, from tight to loose.
fn method(case: &Case, form: usize, multiple: f64) -> Chance {
    let risk = multiple * case.least_volatility();
    match form {
        0 => Chance::new(Limit::Volatility(risk)),
        1 => Chance::new(Limit::value_at_risk(Z * risk, 0.05)),
        _ => Chance::utility(0.5 / risk),
    }
}

fn mean_return(case: &Case, weights: &[f64]) -> f64 {
    let returns = case.resamples.iter().map(|one| one.expected_return(weights));
    returns.sum::<f64>() / case.resamples.len() as f64
}

fn kept<'a>(case: &'a Case, found: &'a Portfolio) -> impl Iterator<Item = &'a Moments> {
    let dropped = found.discarded.as_ref().unwrap();
    (0..case.resamples.len()).filter(|j| !dropped.contains(j)).map(|j| &case.resamples[j])
}

fn objective(case: &Case, form: usize, multiple: f64, found: &Portfolio) -> f64 {
    let worst = kept(case, found).map(|one| one.volatility(&found.weights)).fold(0.0, f64::max);
    let aversion = if form == 2 { 0.5 / (multiple * case.least_volatility()) } else { 0.0 };
    mean_return(case, &found.weights) - 0.5 * aversion * worst * worst
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn lazy_equals_all_cones(seed: u64, form in 0..3usize, multiple in 1.0..2.0) {
        let case = Case::random(seed).resampled(25);
        let lazy = method(&case, form, multiple).discard(0.16);
        match (lazy.allocate(&case.problem()), lazy.all_cones(true).allocate(&case.problem())) {
            (Ok(lazy), Ok(plain)) => {
                prop_assert_eq!(lazy.discarded, plain.discarded);
                assert_weights(&lazy.weights, &plain.weights, 1e-4);
            }
            (Err(lazy), Err(plain)) => prop_assert!((nearest(&lazy) - nearest(&plain)).abs() < 2e-7),
            differing => panic!("{differing:?}"),
        }
    }

    #[test]
    fn lazy_equals_all_cones_on_assets_of_unlike_risk(seed: u64, form in 0..3usize, risk in 0.002..0.05) {
        let case = Case::shaped(seed, 30, 5).resampled(8);
        let case = case.changed(|i, j| case.returns.values()[(i, j)] * [1e-3, 0.1, 1.0, 1.0, 10.0][j]);
        let multiple = risk / case.least_volatility();
        let lazy = method(&case, form, multiple).discard(0.0);
        match (lazy.allocate(&case.problem()), lazy.all_cones(true).allocate(&case.problem())) {
            (Ok(lazy), Ok(plain)) => {
                let [lazy, plain] = [lazy, plain].map(|found| objective(&case, form, multiple, &found));
                prop_assert!((lazy - plain).abs() < 1e-8, "{lazy} and {plain}");
            }
            (lazy, plain) => prop_assert!(lazy.is_err_and(|e| e.is_infeasible()) && plain.is_err()),
        }
    }

    #[test]
    fn is_optimal_and_breaks_only_the_discarded(seed: u64, form in 0..2usize, multiple in 1.0..2.5) {
        let case = Case::random(seed).resampled(29);
        // Minimum variance meets this cap in every resample, so there must be an answer.
        let (a, b) = [(1.0, 0.0), (Z, -1.0)][form];
        let calmest = MinVariance::new().allocate(&case.problem()).unwrap().weights;
        let risk = |one: &Moments| a * one.volatility(&calmest) + b * one.expected_return(&calmest);
        let cap = multiple * case.resamples.iter().map(risk).fold(0.0, f64::max);
        let limit = [Limit::Volatility(cap), Limit::value_at_risk(cap, 0.05)][form];
        let found = Chance::new(limit).discard(0.2).allocate(&case.problem()).unwrap();
        prop_assert!(found.discarded.as_ref().unwrap().len() <= 5);
        let cut = |one| (tangent(one, &found.weights, a, b), cap);
        let cuts: Vec<_> = kept(&case, &found).map(cut).collect();
        let add = |sum: Vec<f64>, one: &Moments| mix(1.0, &sum, -1.0 / 29.0, one.location());
        let loss = case.resamples.iter().fold(vec![0.0; case.limits.count], add);
        case.limits.assert_optimal(&found.weights, &loss, &cuts);
    }

    #[test]
    fn no_discard_lowers_the_objective(seed: u64, form in 0..3usize, multiple in 1.1..2.0) {
        let case = Case::random(seed).resampled(20);
        let mut last = f64::NEG_INFINITY;
        for discards in 0..6 {
            let chance = method(&case, form, multiple).discard(f64::from(discards) / 20.0);
            let found = chance.allocate(&case.problem());
            let value = match found {
                Ok(found) => objective(&case, form, multiple, &found),
                // The limit is then out of reach, and must say so.
                Err(error) => {
                    prop_assert!(nearest(&error) > multiple * case.least_volatility());
                    f64::NEG_INFINITY
                }
            };
            prop_assert!(value >= last - 1e-9, "{value} after {last}");
            last = value;
        }
    }

    #[test]
    fn never_beats_exhaustive_search(seed: u64, multiple in 1.1..1.6) {
        let case = Case::long_only(seed, 50, 4).resampled(7);
        let chance = method(&case, 0, multiple);
        // Every subset must be judged by the mean of all seven.
        let add = |sum: Vec<f64>, one: &Moments| mix(1.0, &sum, 1.0 / 7.0, one.location());
        let mean = case.resamples.iter().fold(vec![0.0; 4], add);
        let with_mean = |j: usize| Moments::of(&case.returns, mean.clone(), case.resamples[j].scatter().to_owned());
        let best = subsets(7, 5).filter_map(|subset| {
            let resamples: Vec<_> = subset.into_iter().map(|j| with_mean(j).unwrap()).collect();
            let found = chance.clone().discard(0.0).allocate(&case.problem().resamples(&resamples));
            found.ok().map(|found| mean_return(&case, &found.weights))
        });
        let best = best.fold(f64::NEG_INFINITY, f64::max);
        match chance.clone().discard(0.3).allocate(&case.problem()) {
            Ok(found) => prop_assert!(mean_return(&case, &found.weights) <= best + 1e-10),
            // Greedy discards may miss a feasible choice, but not if all seven can be kept.
            Err(error) => {
                let all_kept = chance.discard(0.0).allocate(&case.problem()).unwrap_err();
                prop_assert!(nearest(&error) <= nearest(&all_kept));
            }
        }
    }

    #[test]
    fn the_nearest_limit_can_be_met(seed: u64) {
        let case = Case::random(seed).resampled(20);
        let within = |cap| Chance::new(Limit::Volatility(cap)).discard(0.1).allocate(&case.problem());
        let least = nearest(&refusal(within(1e-4), &["`max_risk`", "18 of 20 resamples"]));
        within(least).unwrap();
        nearest(&within(least - 2e-7).unwrap_err());
    }

    #[test]
    fn one_resample_gives_the_classical_portfolio(seed: u64) {
        let case = Case::random(seed);
        let problem = case.problem().resamples(std::slice::from_ref(&case.moments));
        let limit = Limit::Volatility(1.3 * case.least_volatility());
        let weights = |allocator: &dyn Allocator| allocator.allocate(&problem).unwrap().weights;
        assert_weights(&weights(&Chance::new(limit)), &weights(&MaxReturn::new(limit)), 1e-4);
        let classical = weights(&Utility::new().risk_aversion(20.0));
        assert_weights(&weights(&Chance::utility(20.0)), &classical, 1e-4);
    }
}

#[test]
fn discards_its_way_out_of_an_infeasible_start() {
    let moments = pair();
    let wild = |size: f64| uncorrelated(&[0.01, 0.02], &[size, 2.0 * size]);
    let resamples = [pair(), wild(0.03), wild(0.009), wild(0.05)];
    let problem = Problem::new(&moments).resamples(&resamples);
    let limit = Limit::Volatility(f64::hypot(0.4 * 0.01, 0.6 * 0.02));
    let found = Chance::new(limit).discard(0.5).allocate(&problem).unwrap();
    assert_eq!(found.discarded.unwrap(), [3, 1]);
    assert_weights(&found.weights, &[0.4, 0.6], 1e-10);
    refusal(Chance::new(limit).discard(0.25).allocate(&problem), &["3 of 4", "0.0268329"]);
}

#[test]
fn a_step_that_overshoots_is_not_taken_for_the_answer() {
    // Unlimited short sales and one all but riskless asset send the first step far away.
    let case = Case::shaped(11_555_926_771_643_286_260, 30, 5).resampled(8);
    let case = case.changed(|i, j| case.returns.values()[(i, j)] * if j == 0 { 1e-3 } else { 1.0 });
    let lazy = Chance::utility(8.0).discard(0.2);
    let found = lazy.allocate(&case.problem()).unwrap().weights;
    assert_weights(&found, &lazy.all_cones(true).allocate(&case.problem()).unwrap().weights, 1e-4);
}

#[test]
fn stops_discarding_when_nothing_binds() {
    let case = Case::long_only(0, 60, 5).resampled(20);
    let found = Chance::new(Limit::Volatility(1.0)).discard(0.5).allocate(&case.problem()).unwrap();
    assert_eq!(found.discarded, Some(Vec::new()));
    assert!(found.weights.contains(&1.0));
}

#[test]
fn reports_the_guarantee_of_its_own_size() {
    let case = Case::long_only(0, 60, 3).resampled(100);
    let chance = method(&case, 0, 1.5).discard(0.29);
    let guarantee = chance.allocate(&case.problem()).unwrap().guarantee.unwrap();
    assert_eq!((guarantee.resamples, guarantee.discards, guarantee.assets), (100, 29, 3));
    let needed = |breach| SampleSize::new(3).discards(29).breach(breach).run().unwrap().resamples;
    assert_eq!([needed(guarantee.breach), needed(guarantee.breach - 1e-6)], [100, 101]);
    let few = case.problem().resamples(&case.resamples[..2]);
    assert_eq!(chance.allocate(&few).unwrap().guarantee, None);
}
