//! Limits on the number and the size of positions, against trying every choice of assets.

use robfolio_core::Stream;
use robfolio_optimize::*;

use crate::market::{Case, returns, uncorrelated};
use crate::support::{assert_near, assert_weights, nearest, refusal, subsets};

/// An allocator, and its objective as a function of its answer.
struct Method {
    allocator: Box<dyn Allocator>,
    merit: fn(&Portfolio) -> f64,
}

fn method(allocator: impl Allocator + 'static, merit: fn(&Portfolio) -> f64) -> Method {
    Method { allocator: Box::new(allocator), merit }
}

fn quick_methods(risk: f64) -> Vec<Method> {
    vec![
        method(MinVariance::new(), |found| -found.volatility),
        method(MinTracking::new(), |found| -found.tracking_error.unwrap()),
        method(MaxReturn::new(Limit::Volatility(risk)), |found| found.expected_return),
        method(Utility::new().risk_aversion(20.0), |found| {
            found.expected_return - 10.0 * found.volatility.powi(2)
        }),
        method(MaxSharpe::new().risk_free(-0.01), |found| {
            (found.expected_return + 0.01) / found.volatility
        }),
        method(Robust::new(1.4 * risk), |found| found.worst_return.unwrap()),
    ]
}

fn name(asset: usize) -> String {
    format!("A{}", asset + 1)
}

/// A cap, a floor on a group and an equal-weighted benchmark.
fn base(count: usize, seed: u64) -> Constraints {
    let constraints =
        Constraints::new().benchmark((0..count).map(|i| (name(i), 1.0 / count as f64)));
    match seed % 3 {
        0 => constraints,
        1 => constraints.max_weight(0.55),
        _ => constraints.group("first", ["A1", "A2"], 0.2, 0.6),
    }
}

/// The best merit over the `choices`, each of which gives every asset its bounds, if it has any.
fn brute_force(
    case: &Case,
    method: &Method,
    base: &Constraints,
    choices: impl Iterator<Item = Vec<(Option<f64>, Option<f64>)>>,
) -> Option<f64> {
    let merit = |choice: Vec<(Option<f64>, Option<f64>)>| {
        let mut constraints = base.clone();
        for (asset, (min, max)) in choice.into_iter().enumerate() {
            constraints = constraints.bounds(name(asset), min, max);
        }
        match method.allocator.allocate(&case.problem().constraints(&constraints)) {
            Ok(portfolio) => Some((method.merit)(&portfolio)),
            Err(error) if error.is_infeasible() => None,
            Err(error) => panic!("{error}"),
        }
    };
    choices.filter_map(merit).reduce(f64::max)
}

fn only(count: usize, held: &[usize]) -> Vec<(Option<f64>, Option<f64>)> {
    (0..count)
        .map(|i| if held.contains(&i) { (None, None) } else { (Some(0.0), Some(0.0)) })
        .collect()
}

fn held(portfolio: &Portfolio) -> usize {
    portfolio.weights.iter().filter(|&&weight| weight != 0.0).count()
}

fn is_proven(portfolio: &Portfolio) -> bool {
    !portfolio.warnings.iter().any(|warning| warning.contains("were chosen by"))
}

/// Whether there was an answer, which must then be the `best` and claim to be.
#[track_caller]
fn assert_best(method: &Method, result: Result<Portfolio, Error>, best: Option<f64>) -> bool {
    let name = method.allocator.name();
    match (result, best) {
        (Ok(found), Some(best)) => {
            assert!(is_proven(&found), "{name}: {:?}", found.warnings);
            assert_near((method.merit)(&found), best, 1e-6 * best.abs() + 1e-9);
            true
        }
        (Err(error), None) if error.is_infeasible() => false,
        (result, best) => panic!("{name} gave {result:?}, where {best:?} can be had"),
    }
}

#[test]
fn among_few_assets_the_choice_is_proven_the_best() {
    let mut answered = 0;
    for seed in 0..12 {
        let case = Case::long_only(seed, 60, 8);
        let most = 2 + seed as usize % 2;
        let base = base(8, seed);
        let limited = base.clone().max_assets(most);
        let mut methods = quick_methods(1.5 * case.least_volatility());
        methods.push(method(MinCvar::new(), |found| -found.conditional_value_at_risk.unwrap()));
        for method in methods {
            let best =
                brute_force(&case, &method, &base, subsets(8, most).map(|set| only(8, &set)));
            let result = method.allocator.allocate(&case.problem().constraints(&limited));
            assert!(result.iter().all(|found| held(found) <= most));
            answered += usize::from(assert_best(&method, result, best));
        }
    }
    assert!(answered >= 60, "{answered} of 84");
}

#[test]
fn a_least_position_holds_on_either_side() {
    let sides = [(Some(0.0), Some(0.0)), (Some(0.2), None), (None, Some(-0.2))];
    let mut answered = 0;
    for seed in 0..6 {
        let case = Case::long_only(seed, 60, 4);
        let base = base(4, seed).allow_short(true).min_weight(-0.5).max_gross(1.8);
        let limited = base.clone().min_position(0.2);
        for method in quick_methods(1.5 * case.least_volatility()) {
            let choice = |code: usize| (0..4).map(|i| sides[code / 3usize.pow(i) % 3]).collect();
            let best = brute_force(&case, &method, &base, (0..81).map(choice));
            let result = method.allocator.allocate(&case.problem().constraints(&limited));
            let weights = result.iter().flat_map(|found| &found.weights);
            assert!(weights.clone().all(|&weight| weight == 0.0 || weight.abs() >= 0.2));
            answered += usize::from(assert_best(&method, result, best));
        }
    }
    assert!(answered >= 27, "{answered} of 36");
}

/// Among so many assets branch and bound is cut short, so this tries the exchanges.
#[test]
fn exchanges_nearly_always_find_the_best_choice() {
    const COUNT: usize = 34;
    let mut best_found = 0;
    let mut unproven = 0;
    for seed in 0..6 {
        let case = Case::long_only(seed, 150, COUNT);
        let base = base(COUNT, seed);
        let limited = base.clone().max_assets(2);
        for method in quick_methods(0.02).iter().take(4) {
            // A group that is bounded on both sides holds just one of a pair. To explain why
            // each other pair is refused would take most of the time.
            let fits = |pair: &[usize; 2]| seed % 3 != 2 || (pair[0] >= 2 && pair[1] < 2);
            let pairs = (0..COUNT).flat_map(|i| (0..i).map(move |j| [i, j])).filter(fits);
            let pairs = pairs.map(|pair| only(COUNT, &pair));
            let best = brute_force(&case, method, &base, pairs).unwrap();
            let found = method.allocator.allocate(&case.problem().constraints(&limited)).unwrap();
            let shortfall = (best - (method.merit)(&found)) / best.abs();
            assert!(held(&found) <= 2 && shortfall > -1e-7);
            assert!(shortfall < 1e-7 || !is_proven(&found), "a false proof for seed {seed}");
            best_found += usize::from(shortfall < 1e-7);
            unproven += usize::from(!is_proven(&found));
        }
    }
    println!("{best_found} of 24 were the best, and {unproven} unproven");
    assert!(best_found >= 18 && unproven > 0, "{best_found} of 24, {unproven} unproven");
}

#[test]
fn methods_that_discard_or_average_keep_the_limits_and_claim_no_proof() {
    let case = Case::long_only(3, 80, 7).resampled(20);
    let risk = 2.0 * case.least_volatility();
    let limited = Constraints::new().max_assets(2).min_position(0.3).max_weight(0.6);
    let problem = case.problem().constraints(&limited);
    let allocators: [&dyn Allocator; 3] = [
        &Chance::new(Limit::Volatility(risk)).discard(0.1),
        &Resampled::new(Limit::Volatility(risk)),
        &HistoricalVar::new(1.6 * risk),
    ];
    for allocator in allocators {
        let found = allocator.allocate(&problem).unwrap();
        assert!(held(&found) == 2 && !is_proven(&found) && found.guarantee.is_none(), "{found:?}");
        assert!(found.weights.iter().all(|&weight| weight == 0.0 || weight >= 0.3));
    }
    refusal(HistoricalVar::new(risk).exact(true).allocate(&problem), &["`exact`", "`max_assets`"]);
    refusal(Frontier::new().resampled(true).run(&problem), &["resampled", "`max_assets`"]);
    refusal(Erc::new().allocate(&problem), &["erc", "`max_assets`"]);
    refusal(Equal::new().allocate(&problem), &["equal", "`max_assets` 2", "7 assets"]);
}

#[test]
fn a_frontier_chooses_anew_at_each_point() {
    let case = Case::long_only(1, 60, 7);
    let limited = Constraints::new().max_assets(2);
    let points =
        Frontier::new().points(5).run(&case.problem().constraints(&limited)).unwrap().points;
    for point in &points {
        let earning = MinVariance::new().min_return(point.expected_return - 1e-12);
        let method = method(earning, |found| -found.volatility);
        let choices = subsets(7, 2).map(|set| only(7, &set));
        let best = brute_force(&case, &method, &Constraints::new(), choices).unwrap();
        assert!(held(point) <= 2);
        assert_near(point.volatility, -best, 1e-8);
    }
    assert!(points[0].expected_return < points[4].expected_return);
}

#[test]
fn a_refusal_gives_what_so_few_assets_can_reach() {
    let moments = uncorrelated(&[0.0; 4], &[0.02; 4]);
    let within = |cap: f64, constraints: &Constraints| {
        MaxReturn::new(Limit::Volatility(cap))
            .allocate(&Problem::new(&moments).constraints(constraints))
    };
    let two = Constraints::new().max_assets(2);
    // All four could reach the first cap, and nothing the second.
    for cap in [0.012, 0.005] {
        let least = nearest(&refusal(within(cap, &two), &["`max_risk`", "`max_assets` 2"]));
        assert_near(least, 0.02 / 2f64.sqrt(), 1e-7);
        assert_eq!(held(&within(least, &two).unwrap()), 2);
    }
    let index = two.clone().benchmark((0..4).map(|i| (name(i), 0.25))).max_tracking_error(0.005);
    refusal(within(1.0, &index), &["`max_assets` 2", "`max_tracking_error` 0.005", "is 0.01"]);
    let spread = (0..3).fold(two.clone(), |sum, i| sum.group(format!("G{i}"), [name(i)], 0.1, 1.0));
    assert!(refusal(within(1.0, &spread), &["`max_assets` 2", "`group` G"]).is_infeasible());
    refusal(within(1.0, &two.max_weight(0.4)), &["`max_assets` 2", "`max_weight` 0.4", "0.8"]);
    let odd = Constraints::new().min_position(0.4).max_weight(0.45);
    assert!(refusal(within(1.0, &odd), &["`min_position` 0.4"]).is_infeasible());
}

#[test]
fn a_limit_that_does_not_bind_changes_nothing() {
    let case = Case::long_only(2, 60, 6);
    let free = MinVariance::new().allocate(&case.problem()).unwrap();
    let loose = Constraints::new().max_assets(6);
    let found = MinVariance::new().allocate(&case.problem().constraints(&loose)).unwrap();
    assert_weights(&found.weights, &free.weights, 1e-14);
    assert!(found.warnings.is_empty() && found.limits[0].name == "assets held");
}

#[test]
fn a_tracker_of_few_names_beats_the_largest_members() {
    let stream = &mut Stream::new(0, 1);
    let moments = robfolio_core::Moments::sample(&returns(stream, 300, 80));
    let index: Vec<_> = (0..80).map(|i| (name(i), (80 - i) as f64 / 3240.0)).collect();
    let tracked = Constraints::new().benchmark(index).max_turnover(2.0);
    let solve = |constraints: &Constraints| {
        let problem = Problem::new(&moments).constraints(constraints).holdings(&[0.0125; 80]);
        MinTracking::new().allocate(&problem).unwrap()
    };
    let largest = (10..80).fold(tracked.clone(), |rest, i| rest.bounds(name(i), None, 0.0));
    let found = solve(&tracked.max_assets(10).min_position(0.05));
    assert!(held(&found) <= 10 && !is_proven(&found));
    assert!(found.tracking_error < solve(&largest).tracking_error);
}
