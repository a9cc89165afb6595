use proptest::prelude::*;
use robfolio_optimize::{Allocator, Constraints, Error, Limit, MaxReturn, Problem};

use crate::market::{Case, pair, uncorrelated};
use crate::support::{Z, assert_near, assert_weights, nearest, refusal, seeded, tangent};

/// The answer under a·σ + b·μ'w ≤ cap is optimal, or else the nearest cap is the least there is.
fn certify(case: &Case, limit: impl Fn(f64) -> Limit, cap: f64, (a, b): (f64, f64)) {
    match MaxReturn::new(limit(cap)).allocate(&case.problem()) {
        Ok(found) => {
            let slope = |a, b| tangent(&case.moments, &found.weights, a, b);
            case.limits.assert_optimal(&found.weights, &slope(0.0, -1.0), &[(slope(a, b), cap)]);
        }
        Err(error) => {
            let least = nearest(&error);
            assert!(least > cap);
            MaxReturn::new(limit(least)).allocate(&case.problem()).unwrap();
            nearest(&MaxReturn::new(limit(least - 2e-7)).allocate(&case.problem()).unwrap_err());
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn is_optimal_within_a_volatility(seed: u64, multiple in 0.8..3.0) {
        let case = Case::random(seed);
        certify(&case, Limit::Volatility, multiple * case.least_volatility(), (1.0, 0.0));
    }

    #[test]
    fn is_optimal_within_a_value_at_risk(seed: u64, multiple in 1.0..5.0) {
        let case = Case::random(seed);
        let limit = |loss| Limit::value_at_risk(loss, 0.05);
        certify(&case, limit, multiple * case.least_volatility(), (Z, -1.0));
    }
}

#[test]
fn two_assets_meet_the_cap_exactly() {
    let moments = pair();
    let within = |limit| MaxReturn::new(limit).allocate(&Problem::new(&moments));
    let volatility = f64::hypot(0.4 * 0.01, 0.6 * 0.02);
    assert_weights(&within(Limit::Volatility(volatility)).unwrap().weights, &[0.4, 0.6], 1e-13);
    let loss = Z * volatility - 0.016;
    let found = within(Limit::value_at_risk(loss, 0.05)).unwrap();
    assert_weights(&found.weights, &[0.4, 0.6], 1e-9);
    assert_near(found.value_at_risk.unwrap(), loss, 1e-15);
    assert_eq!(within(Limit::Volatility(1e9)).unwrap().weights, [0.0, 1.0]);
}

#[test]
fn a_cap_out_of_reach_gives_the_least_volatility() {
    let result = MaxReturn::new(Limit::Volatility(0.001)).allocate(&Problem::new(&pair()));
    refusal(result, &["`max_risk` 0.001", "0.00894428"]);
}

#[test]
fn equal_means_give_minimum_variance() {
    let moments = uncorrelated(&[0.01, 0.01], &[0.01, 0.02]);
    let found = MaxReturn::new(Limit::Volatility(0.015)).allocate(&Problem::new(&moments));
    assert_weights(&found.unwrap().weights, &[0.8, 0.2], 1e-14);
}

#[test]
fn short_sales_that_lower_the_value_at_risk_without_end_are_unbounded() {
    let moments = uncorrelated(&[0.0, 0.1], &[0.01, 0.01]);
    let short = Constraints::new().allow_short(true);
    let problem = Problem::new(&moments).constraints(&short);
    let result = MaxReturn::new(Limit::value_at_risk(0.05, 0.05)).allocate(&problem);
    let error = refusal(result, &["`max_weight`"]);
    assert!(matches!(error, Error::Unbounded { .. }) && !error.is_infeasible());
}
