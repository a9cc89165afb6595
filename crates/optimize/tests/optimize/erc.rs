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
fn meets_any_budgets() {
    for seed in 0..20 {
        let case = Case::long_only(seed, 60, 6);
        let budgets = [1e-3, 0.0, 2.0, 5.0, 0.5, 2.499];
        let named = case.moments.assets().iter().zip(budgets);
        let found = Erc::new().budgets(named).allocate(&case.problem()).unwrap();
        assert_weights(&found.risk_contributions, &budgets.map(|budget| budget / 10.0), 1e-10);
        assert!(found.weights[1] == 0.0 && found.warnings.is_empty());
    }
}

#[test]
fn budgets_must_cover_the_assets_and_may_cover_more() {
    let moments = pair();
    let with = |budgets: &[(&str, f64)]| {
        Erc::new().budgets(budgets.iter().copied()).allocate(&Problem::new(&moments))
    };
    let found = with(&[("A1", 1.0), ("A2", 4.0), ("delisted", 9.0)]).unwrap();
    assert_weights(&found.weights, &[0.5, 0.5], 1e-11);
    refusal(with(&[("A1", 1.0)]), &["risk budgets", "A2"]);
    refusal(with(&[("A1", 0.0), ("A2", 0.0)]), &["every asset is 0"]);
    refusal(with(&[("A1", 1.0), ("A2", -1.0)]), &["risk budget of A2", "at least 0"]);
}

#[test]
fn assets_that_no_limit_touches_still_share_equally() {
    let case = Case::long_only(5, 80, 6);
    let free = Erc::new().allocate(&case.problem()).unwrap().weights;
    let limited = Constraints::new()
        .bounds("A1", None, 0.5 * free[0])
        .bounds("A2", 1.5 * free[1], None)
        .group("barred", ["A3"], 0.0, 0.0);
    let found = Erc::new().allocate(&case.problem().constraints(&limited)).unwrap();
    assert_weights(&found.weights[..3], &[0.5 * free[0], 1.5 * free[1], 0.0], 1e-12);
    let shares = &found.risk_contributions;
    assert_weights(&shares[3..], &[shares[3]; 3], 1e-8);
    assert!(shares[0] < shares[3] && shares[1] > shares[3]);
    assert!(found.warnings[0].contains("in place of 16.67%"), "{:?}", found.warnings);
}

#[test]
fn limits_may_fix_the_sum_by_themselves() {
    let moments = uncorrelated(&[0.0; 4], &[0.01, 0.02, 0.01, 0.03]);
    let split = Constraints::new()
        .group("stocks", ["A1", "A2"], 0.6, 0.6)
        .bounds("A3", 0.1, 0.1)
        .bounds("A4", 0.3, 0.3);
    let found = Erc::new().allocate(&Problem::new(&moments).constraints(&split)).unwrap();
    assert_weights(&found.weights[2..], &[0.1, 0.3], 1e-9);
    assert!(found.weights[0] > found.weights[1] && found.weights[1] > 0.15, "{found:?}");
}

#[test]
fn needs_every_long_portfolio_to_be_risky() {
    let cash = uncorrelated(&[0.0; 2], &[0.01, 0.0]);
    refusal(Erc::new().allocate(&Problem::new(&cash)), &["A2 has no variance"]);
    let opposed =
        Moments::new(["a", "b"], vec![0.0; 2], mat![[1.0, -2.0], [-2.0, 4.0]], 9).unwrap();
    assert!(matches!(Erc::new().allocate(&Problem::new(&opposed)), Err(Error::Singular { .. })));
}
