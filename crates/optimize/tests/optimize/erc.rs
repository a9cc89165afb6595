use proptest::prelude::*;
use robfolio_core::Moments;
use robfolio_core::faer::mat;
use robfolio_optimize::{Allocator, Constraints, Erc, Error, Problem};

use crate::market::{Case, pair, uncorrelated};
use crate::support::{assert_weights, refusal, seeded};

fn assert_shared_equally(case: &Case, tolerance: f64) {
    let (found, count) = (Erc::new().allocate(&case.problem()).unwrap(), case.limits.count);
    case.limits.assert_hold(&found.weights);
    assert_weights(&found.risk_contributions, &vec![1.0 / count as f64; count], tolerance);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn shares_the_risk_equally(seed: u64, assets in 1..60usize) {
        assert_shared_equally(&Case::long_only(seed, 80, assets), 1e-11);
    }

    #[test]
    fn shares_it_between_assets_that_all_but_cancel(seed: u64) {
        let case = Case::long_only(seed, 80, 8);
        let values = case.returns.values();
        let hedged = |i, j| if j < 4 { values[(i, j)] } else { 1e-3 * values[(i, j)] - values[(i, j - 4)] };
        assert_shared_equally(&case.changed(hedged), 1e-8);
    }
}

#[test]
fn uncorrelated_assets_get_inverse_volatilities() {
    let moments = uncorrelated(&[0.0; 3], &[1e-4, 2e-4, 4e-4]);
    let found = Erc::new().allocate(&Problem::new(&moments)).unwrap();
    assert_weights(&found.weights, &[4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0], 1e-14);
}

#[test]
fn refuses_only_the_constraints_that_it_breaks() {
    let moments = pair();
    let under = |cap| {
        Erc::new()
            .allocate(&Problem::new(&moments).constraints(&Constraints::new().max_weight(cap)))
    };
    assert_weights(&under(0.7).unwrap().weights, &[2.0 / 3.0, 1.0 / 3.0], 1e-14);
    assert!(refusal(under(0.6), &["erc", "`max_weight` 0.6", "A1"]).is_infeasible());
}

#[test]
fn needs_every_long_portfolio_to_be_risky() {
    let cash = uncorrelated(&[0.0; 2], &[0.01, 0.0]);
    refusal(Erc::new().allocate(&Problem::new(&cash)), &["A2 has no variance"]);
    let opposed =
        Moments::new(["a", "b"], vec![0.0; 2], mat![[1.0, -2.0], [-2.0, 4.0]], 9).unwrap();
    assert!(matches!(Erc::new().allocate(&Problem::new(&opposed)), Err(Error::Singular { .. })));
}
