use proptest::prelude::*;
use robfolio_optimize::{Allocator, Problem, Utility};

use crate::market::{Case, pair};
use crate::support::{assert_weights, seeded, tangent};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn is_optimal(seed: u64, exponent in -1.0..3.0) {
        let (case, aversion) = (Case::random(seed), 10f64.powf(exponent));
        let found = Utility::new().risk_aversion(aversion).allocate(&case.problem()).unwrap();
        let gradient = tangent(&case.moments, &found.weights, aversion * found.volatility, -1.0);
        case.limits.assert_optimal(&found.weights, &gradient, &[]);
    }
}

#[test]
fn runs_from_the_best_asset_to_minimum_variance() {
    let moments = pair();
    let at = |aversion| Utility::new().risk_aversion(aversion).allocate(&Problem::new(&moments));
    assert_weights(&at(1e-9).unwrap().weights, &[0.0, 1.0], 0.0);
    // The second weight is 0.2 + (μ₂ − μ₁) / ψ(σ₁² + σ₂²).
    assert_weights(&at(100.0).unwrap().weights, &[0.6, 0.4], 1e-14);
    assert_weights(&at(1e15).unwrap().weights, &[0.8, 0.2], 1e-12);
}
