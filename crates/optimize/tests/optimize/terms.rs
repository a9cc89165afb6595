//! The terms of a mandate, on problems that can be solved by hand.

use robfolio_optimize::*;

use crate::market::{Case, pair, uncorrelated};
use crate::support::{assert_near, assert_weights, refusal};

fn limit_named<'a>(portfolio: &'a Portfolio, name: &str) -> &'a LimitUse {
    portfolio.limits.iter().find(|limit| limit.name == name).unwrap()
}

fn calmest(constraints: &Constraints) -> Result<Portfolio, Error> {
    let moments = uncorrelated(&[0.01, 0.02, 0.03], &[0.01; 3]);
    MinVariance::new().allocate(&Problem::new(&moments).constraints(constraints))
}

fn index() -> Constraints {
    Constraints::new().benchmark([("A1", 0.5), ("A2", 0.3), ("A3", 0.2)])
}

#[test]
fn results_say_which_limits_bind() {
    let overweight = LinearLimit::new("tilt", [("A1", 100.0)]).active().at_least(10.0);
    let loose = LinearLimit::new("loose", [("A2", 1.0)]).at_most(0.9);
    let found = calmest(&index().limit(overweight).limit(loose).bounds("A3", None, 0.1)).unwrap();
    assert_weights(&found.weights, &[0.6, 0.3, 0.1], 1e-12);
    let tilt = limit_named(&found, "tilt");
    assert_near(tilt.value, 10.0, 1e-9);
    assert!(tilt.binds && tilt.min == Some(10.0) && tilt.max.is_none());
    assert!(!limit_named(&found, "loose").binds && limit_named(&found, "weight of A3").binds);
    assert_near(found.tracking_error.unwrap(), 0.01 * 0.02f64.sqrt(), 1e-12);
}

#[test]
fn conflicts_name_the_terms_that_take_part() {
    let beta = LinearLimit::new("beta", [("A1", 2.0), ("A2", 1.0), ("A3", 1.0)]).at_least(1.5);
    let capped = index().limit(beta).bounds("A1", None, 0.4).bounds("A2", None, 0.9);
    let error = refusal(calmest(&capped), &["`limit` beta", "`max_weight` 0.4 of A1"]);
    assert!(error.is_infeasible() && !error.to_string().contains("A2"), "{error}");
    let short = Constraints::new().bounds("A1", -0.5, -0.25).max_gross(1.2);
    refusal(calmest(&short), &["`max_gross` 1.2", "least gross exposure", "1.5"]);
    let barred = index().bounds("A3", None, 0.0).max_tracking_error(0.001);
    refusal(calmest(&barred), &["`max_tracking_error` 0.001", "of A3", "0.00244949"]);
    refusal(calmest(&Constraints::new().budget(1.5, 2.0).max_weight(0.4)), &["`budget` 1.5:2"]);
    refusal(calmest(&Constraints::new().max_tracking_error(0.01)), &["needs a benchmark"]);
}

#[test]
fn a_conflict_among_many_bounds_names_just_those_of_its_group() {
    let moments = uncorrelated(&[0.0; 200], &[0.01; 200]);
    let grouped = Constraints::new().group("pair", ["A7", "A150"], 0.05, 1.0);
    let bounded =
        moments.assets().iter().fold(grouped, |all, asset| all.bounds(asset, 0.001, 0.02));
    let result = MinVariance::new().allocate(&Problem::new(&moments).constraints(&bounded));
    let Err(Error::Conflict { constraints, .. }) = result else { panic!("{result:?}") };
    assert_eq!(constraints[1..], ["--max-weight 0.02 of A7", "--max-weight 0.02 of A150"]);
}

#[test]
fn cash_earns_its_rate() {
    let moments = pair();
    let with_cash = Constraints::new().budget(0.0, 1.0).cash_rate(0.005);
    let problem = Problem::new(&moments).constraints(&with_cash);
    // Each asset gets its excess return over ψ times its variance.
    let found = Utility::new().risk_aversion(250.0).allocate(&problem).unwrap();
    assert_weights(&found.weights, &[0.2, 0.15], 1e-12);
    assert_near(found.expected_return, 0.002 + 0.003 + 0.65 * 0.005, 1e-15);
    let tangent = MaxSharpe::new().risk_free(0.005).allocate(&problem).unwrap();
    assert_weights(&tangent.weights, &[4.0 / 7.0, 3.0 / 7.0], 1e-10);
    refusal(MaxSharpe::new().allocate(&problem), &["`risk_free`", "rate on cash"]);
    let idle = MinVariance::new().allocate(&problem).unwrap();
    assert!(idle.weights == [0.0; 2] && idle.warnings[0].contains("all cash"));
}

#[test]
fn a_neutral_book_uses_its_gross_exposure() {
    let moments = uncorrelated(&[0.01, 0.02, 0.03], &[0.01; 3]);
    let neutral = Constraints::new().allow_short(true).budget(0.0, 0.0).max_gross(2.0);
    let problem = Problem::new(&moments).constraints(&neutral);
    for allocator in [&Utility::new() as &dyn Allocator, &MaxSharpe::new()] {
        let found = allocator.allocate(&problem).unwrap();
        assert_weights(&found.weights, &[-1.0, 0.0, 1.0], 1e-6);
        assert!(limit_named(&found, "gross exposure").binds);
    }
}

#[test]
fn a_method_refuses_by_name_what_it_has_no_use_for() {
    let case = Case::long_only(0, 60, 3);
    let allocators: [&dyn Allocator; 7] = [
        &Equal::new(),
        &Erc::new(),
        &Hrp::new(),
        &InverseVolatility::new(),
        &MaxDiversification::new(),
        &Eigen::new(),
        &Predictable::new(),
    ];
    let costly = Constraints::new().costs(TradingCosts::new(0.001));
    let neutral = Constraints::new().allow_short(true).budget(0.0, 0.0);
    for allocator in allocators {
        for (constraints, setting) in [(&costly, "`cost_aware`"), (&neutral, "`budget`")] {
            let result = allocator.allocate(&case.problem().constraints(constraints));
            refusal(result, &[&allocator.name(), setting]);
        }
    }
}

#[test]
fn proportions_fill_as_much_of_the_budget_as_the_limits_allow() {
    let moments = uncorrelated(&[0.0; 3], &[0.01, 0.02, 0.04]);
    let allocators: [&dyn Allocator; 4] =
        [&Erc::new(), &Hrp::new(), &InverseVolatility::new(), &MaxDiversification::new()];
    for allocator in allocators {
        let under = |constraints: Constraints| {
            allocator.allocate(&Problem::new(&moments).constraints(&constraints)).unwrap().weights
        };
        let full: Vec<f64> = under(Constraints::new()).iter().map(|weight| 0.9 * weight).collect();
        assert_weights(&under(Constraints::new().budget(0.5, 0.9)), &full, 1e-10);
        assert_weights(
            &under(Constraints::new().budget(0.5, 1.0).max_weight(0.3)),
            &[0.3; 3],
            1e-7,
        );
    }
}

#[test]
fn a_benchmark_grows_over_absent_members_and_shrinks_to_a_budget() {
    let moments = pair();
    let of = |constraints: Constraints| {
        Benchmark::new().allocate(&Problem::new(&moments).constraints(&constraints))
    };
    let found = of(index()).unwrap();
    assert_weights(&found.weights, &[0.625, 0.375], 1e-15);
    assert!(found.warnings[0].contains("A3"));
    assert_weights(&of(index().budget(0.8, 0.8)).unwrap().weights, &[0.5, 0.3], 1e-15);
    refusal(of(index().max_weight(0.6)), &["benchmark", "`max_weight` 0.6", "A1"]);
    refusal(of(Constraints::new()), &["needs a benchmark"]);
}

#[test]
fn a_halted_holding_counts_toward_every_limit() {
    let moments = uncorrelated(&[0.03, 0.02, 0.01], &[0.01; 3]);
    let sector = LinearLimit::new("sector", [("A1", 1.0), ("halted", 1.0)]).at_most(0.5);
    let whole = Constraints::new().limit(sector).budget(0.9, 0.9).max_assets(3).max_gross(2.0);
    let sleeve = whole.on_sleeve(&[("halted".into(), 0.2)], 0.0);
    let found =
        Utility::new().allocate(&Problem::new(&moments).constraints(&sleeve)).unwrap().scaled(0.8);
    assert_weights(&found.weights, &[0.3, 0.4, 0.0], 1e-12);
    let expected = [
        ("sector", 0.5, 0.5),
        ("budget", 0.9, 0.9),
        ("gross exposure", 0.9, 2.0),
        ("assets held", 3.0, 3.0),
    ];
    for (name, value, max) in expected {
        assert_near(limit_named(&found, name).value, value, 1e-12);
        assert_near(limit_named(&found, name).max.unwrap(), max, 1e-12);
    }
}

#[test]
fn costs_leave_what_is_not_worth_a_trade_exactly_as_held() {
    let case = Case::long_only(4, 80, 5).resampled(10);
    let held = [0.1, 0.3, 0.2, 0.25, 0.15];
    let costly = Constraints::new().costs(TradingCosts::new(0.5));
    let problem = case.problem().constraints(&costly).holdings(&held);
    let allocators: [&dyn Allocator; 6] = [
        &MinVariance::new(),
        &Utility::new(),
        &MinCvar::new(),
        &MaxReturn::new(Limit::Volatility(0.1)),
        &Chance::utility(5.0),
        &Robust::new(0.1),
    ];
    for allocator in allocators {
        let found = allocator.allocate(&problem).unwrap();
        assert_eq!(found.weights, held, "{}", allocator.name());
        assert_eq!(found.trading_cost, Some(0.0));
    }
}
