//! Covariances that give some portfolio no variance.

use proptest::prelude::*;
use robfolio_core::Moments;
use robfolio_core::faer::mat;
use robfolio_core::internal::linalg::apply;
use robfolio_optimize::*;

use crate::limits::Limits;
use crate::market::{Case, uncorrelated};
use crate::support::{assert_near, assert_weights, mix, refusal, seeded, tangent};

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn answers_are_optimal_with_more_assets_than_rows(seed: u64, rows in 4..20usize) {
        let case = Case::shaped(seed, rows, 25);
        prop_assume!(case.limits.is_bounded());
        let (moments, limits) = (&case.moments, &case.limits);
        let calmest = MinVariance::new().allocate(&case.problem()).unwrap();
        let product = apply(moments.scatter(), &calmest.weights);
        limits.assert_optimal(&calmest.weights, &mix(100.0, &product, 0.0, &product), &[]);
        let weights = Utility::new().risk_aversion(50.0).allocate(&case.problem()).unwrap().weights;
        let gradient = mix(50.0, &apply(moments.scatter(), &weights), -1.0, moments.location());
        limits.assert_optimal(&weights, &gradient, &[]);
        let cap = calmest.volatility + 0.005;
        let weights = MaxReturn::new(Limit::Volatility(cap)).allocate(&case.problem()).unwrap().weights;
        let slope = |a, b| tangent(moments, &weights, a, b);
        limits.assert_optimal(&weights, &slope(0.0, -1.0), &[(slope(1.0, 0.0), cap)]);
        let points = Frontier::new().points(4).run(&case.problem()).unwrap().points;
        prop_assert!(points.is_sorted_by(|a, b| a.volatility <= b.volatility + 1e-6));
    }

    #[test]
    fn a_repeated_asset_changes_no_risk(seed: u64) {
        let case = Case::long_only(seed, 40, 5);
        let twins = case.changed(|i, j| case.returns.values()[(i, j.min(3))]);
        let four = Case::of(case.returns.select_columns(&[0, 1, 2, 3]).unwrap(), Limits::long(4), 0);
        assert_near(twins.least_volatility(), four.least_volatility(), 1e-10);
    }
}

#[test]
fn a_cap_binds_above_a_least_volatility_of_zero() {
    let case = Case::shaped(18_071_680_395_607_689_735, 9, 25);
    let found = MaxReturn::new(Limit::Volatility(0.005)).allocate(&case.problem()).unwrap();
    let slope = |a, b| tangent(&case.moments, &found.weights, a, b);
    case.limits.assert_optimal(&found.weights, &slope(0.0, -1.0), &[(slope(1.0, 0.0), 0.005)]);
}

#[test]
fn cash_is_the_least_risky_and_dilutes_the_rest() {
    let moments = uncorrelated(&[0.001, 0.01], &[0.0, 0.02]);
    let problem = Problem::new(&moments);
    let calmest = MinVariance::new().allocate(&problem).unwrap();
    assert_eq!((calmest.weights, calmest.risk_contributions), (vec![1.0, 0.0], vec![0.0; 2]));
    assert!(calmest.warnings[0].contains("no variance"));
    let diluted = MaxReturn::new(Limit::Volatility(0.005)).allocate(&problem).unwrap();
    assert_weights(&diluted.weights, &[0.75, 0.25], 1e-12);
    refusal(MaxSharpe::new().allocate(&problem), &["singular", "Sharpe"]);
}

#[test]
fn unlimited_short_sales_have_no_single_answer() {
    let case = Case::of(Case::long_only(0, 5, 9).returns, Limits::short(9), 0);
    let error =
        refusal(MinVariance::new().allocate(&case.problem()), &["singular", "-e shrinkage"]);
    assert!(!error.is_infeasible());
}

#[test]
fn one_row_and_an_indefinite_scatter_are_refused() {
    refusal(MinVariance::new().allocate(&Case::long_only(0, 1, 3).problem()), &["observations"]);
    // Each pair is a valid covariance, but equal weights have a variance of −0.2.
    let scatter = mat![[1.0, -0.8, -0.8], [-0.8, 1.0, -0.8], [-0.8, -0.8, 1.0]];
    let moments = Moments::new(["a", "b", "c"], vec![0.0; 3], scatter, 9).unwrap();
    assert_eq!(MinVariance::new().allocate(&Problem::new(&moments)), Err(Error::Indefinite));
}
