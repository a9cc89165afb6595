use proptest::prelude::*;
use robfolio_core::internal::linalg::{cholesky, solve_cholesky};
use robfolio_optimize::{Allocator, Constraints, MinVariance, Problem};

use crate::limits::Limits;
use crate::market::{Case, pair};
use crate::support::{assert_weights, mix, nearest, refusal, seeded, tangent};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn is_optimal(seed: u64) {
        let case = Case::random(seed);
        let weights = MinVariance::new().allocate(&case.problem()).unwrap().weights;
        case.limits.assert_optimal(&weights, &tangent(&case.moments, &weights, 1.0, 0.0), &[]);
    }

    #[test]
    fn is_optimal_at_a_return_or_names_the_highest(seed: u64, least in 0.0..0.008) {
        let case = Case::random(seed);
        let loss = mix(-1.0, case.moments.location(), 0.0, case.moments.location());
        match MinVariance::new().min_return(least).allocate(&case.problem()) {
            Ok(found) => {
                let gradient = tangent(&case.moments, &found.weights, 1.0, 0.0);
                case.limits.assert_optimal(&found.weights, &gradient, &[(loss, -least)]);
            }
            Err(error) => {
                let again = MinVariance::new().min_return(nearest(&error));
                case.limits.assert_optimal(&again.allocate(&case.problem()).unwrap().weights, &loss, &[]);
            }
        }
    }

    #[test]
    fn with_short_sales_is_the_inverse_times_ones(seed: u64) {
        let case = Case::of(Case::shaped(seed, 40, 8).returns, Limits::short(8), seed);
        let mut expected = vec![1.0; 8];
        solve_cholesky(cholesky(case.moments.scatter()).unwrap().as_ref(), &mut expected);
        let expected = mix(expected.iter().sum::<f64>().recip(), &expected, 0.0, &expected);
        let found = MinVariance::new().allocate(&case.problem()).unwrap();
        assert_weights(&found.weights, &expected, 1e-11);
    }
}

#[test]
fn is_optimal_among_many_assets() {
    for seed in 0..6 {
        let case = Case::shaped(seed, 300, 120);
        let weights = MinVariance::new().allocate(&case.problem()).unwrap().weights;
        case.limits.assert_optimal(&weights, &tangent(&case.moments, &weights, 1.0, 0.0), &[]);
    }
}

#[test]
fn a_floor_on_the_return_binds_only_above_minimum_variance() {
    let moments = pair();
    let at = |least| MinVariance::new().min_return(least).allocate(&Problem::new(&moments));
    assert_weights(&at(0.005).unwrap().weights, &[0.8, 0.2], 1e-14);
    assert_weights(&at(0.016).unwrap().weights, &[0.4, 0.6], 1e-14);
    assert_weights(&at(0.02).unwrap().weights, &[0.0, 1.0], 1e-14);
    assert_eq!(nearest(&refusal(at(0.03), &["`min_return` 0.03"])), 0.02);
}

#[test]
fn short_sales_reach_any_return() {
    let (moments, short) = (pair(), Constraints::new().allow_short(true));
    let problem = Problem::new(&moments).constraints(&short);
    let found = MinVariance::new().min_return(0.05).allocate(&problem).unwrap();
    assert_weights(&found.weights, &[-3.0, 4.0], 1e-13);
}
