use proptest::prelude::*;
use robfolio_optimize::{Allocator, Constraints, Error, MaxSharpe, MinVariance, Problem};

use crate::market::{Case, pair, uncorrelated};
use crate::support::{assert_near, assert_weights, refusal, seeded, tangent};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn is_optimal(seed: u64, rate in -0.002..0.004) {
        let case = Case::random(seed);
        match MaxSharpe::new().risk_free(rate).allocate(&case.problem()) {
            Ok(found) => {
                let ratio = (found.expected_return - rate) / found.volatility;
                let gradient = tangent(&case.moments, &found.weights, ratio, -1.0);
                prop_assert!(ratio > 0.0);
                case.limits.assert_optimal(&found.weights, &gradient, &[]);
            }
            Err(Error::RiskFree { .. }) => {
                let earning = MinVariance::new().min_return(rate + 1e-8).allocate(&case.problem());
                prop_assert!(earning.is_err_and(|error| error.is_infeasible()));
            }
            Err(error) => {
                let calmest = MinVariance::new().allocate(&case.problem()).unwrap();
                prop_assert!(calmest.expected_return <= rate);
                prop_assert!(!case.limits.is_bounded() && matches!(error, Error::Unbounded { .. }), "{error}");
            }
        }
    }
}

#[test]
fn uncorrelated_assets_get_excess_return_over_variance() {
    let found = MaxSharpe::new().risk_free(0.005).allocate(&Problem::new(&pair())).unwrap();
    assert_weights(&found.weights, &[50.0 / 87.5, 37.5 / 87.5], 1e-13);
}

#[test]
fn needs_a_return_above_the_rate() {
    let (moments, capped) = (pair(), Constraints::new().max_weight(0.6));
    let problem = Problem::new(&moments);
    let at = |rate, problem| MaxSharpe::new().risk_free(rate).allocate(&problem);
    assert!(refusal(at(0.02, problem), &["risk-free"]).is_infeasible());
    refusal(at(0.018, problem.constraints(&capped)), &["risk-free", "0.016"]);
}

#[test]
fn with_short_sales_has_no_tangent_above_minimum_variance() {
    let (moments, short) = (pair(), Constraints::new().allow_short(true));
    let problem = Problem::new(&moments).constraints(&short);
    refusal(MaxSharpe::new().risk_free(0.015).allocate(&problem), &["risk-free", "`max_weight`"]);
}

#[test]
fn short_sales_can_beat_a_rate_that_no_asset_beats() {
    let moments = uncorrelated(&[-0.001, -0.01], &[0.01, 0.02]);
    let under = |floor| {
        let short = Constraints::new().allow_short(true).min_weight(floor);
        MaxSharpe::new().allocate(&Problem::new(&moments).constraints(&short))
    };
    // Selling s of the second asset earns 0.009s − 0.001, and the ratio rises with s.
    assert_weights(&under(-0.5).unwrap().weights, &[1.5, -0.5], 1e-12);
    refusal(under(-0.1), &["risk-free", "-0.0001"]);
}

#[test]
fn cash_at_the_risk_free_rate_leaves_only_the_leverage_open() {
    let moments = uncorrelated(&[0.0, 0.003, -0.008], &[0.0, 0.01, 0.02]);
    let short = Constraints::new().allow_short(true);
    let found = MaxSharpe::new().allocate(&Problem::new(&moments).constraints(&short)).unwrap();
    assert_near(found.expected_return / found.volatility, f64::hypot(0.3, 0.4), 1e-12);
    assert!(found.warnings[0].contains("same Sharpe ratio"));
}
