use proptest::prelude::*;
use robfolio_optimize::{Allocator, Constraints, Error, MaxSharpe, MinVariance, Problem};

use crate::market::{Case, pair};
use crate::support::{assert_weights, refusal, seeded, tangent};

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
                let no_asset_earns = case.moments.location().iter().all(|mean| *mean <= rate);
                prop_assert!(earning.is_err() || no_asset_earns);
            }
            Err(error) => {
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
    refusal(MaxSharpe::new().risk_free(0.015).allocate(&problem), &["risk-free", "--max-weight"]);
}
