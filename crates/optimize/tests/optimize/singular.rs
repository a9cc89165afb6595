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
    let error = refusal(
        MinVariance::new().allocate(&case.problem()),
        &["singular", "`estimator=shrinkage`"],
    );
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

/// A1 and A2 are twins, with the given means, and A3 is uncorrelated with them.
fn twins(first: f64, second: f64) -> Moments {
    let scatter = mat![[1e-4, 1e-4, 0.0], [1e-4, 1e-4, 0.0], [0.0, 0.0, 4e-4]];
    Moments::new(["A1", "A2", "A3"], vec![first, second, 0.01], scatter, 100).unwrap()
}

#[test]
fn twins_are_refused_only_if_they_can_be_traded_without_limit() {
    let moments = twins(0.01, 0.01);
    let grouped = |member, min, max| {
        let constraints = Constraints::new().allow_short(true).group("g", [member], min, max);
        MinVariance::new().allocate(&Problem::new(&moments).constraints(&constraints))
    };
    assert_weights(&grouped("A1", 0.1, 0.1).unwrap().weights, &[0.1, 0.7, 0.2], 1e-8);
    assert_near(grouped("A2", 0.1, 0.3).unwrap().weights[2], 0.2, 1e-8);
    for unpinned in [grouped("A3", 0.1, 0.1), grouped("A1", 0.1, f64::INFINITY)] {
        let error = refusal(unpinned, &["A1 and A2", "leave one of them out"]);
        assert!(!error.to_string().contains("shrinkage"));
    }
}

#[test]
fn a_floor_on_the_dearer_twin_leaves_one_optimum() {
    let moments = twins(0.009, 0.01);
    let floored = Constraints::new().allow_short(true).group("g", ["A1"], 0.1, f64::INFINITY);
    let found = Utility::new().allocate(&Problem::new(&moments).constraints(&floored)).unwrap();
    assert_weights(&found.weights, &[0.1, 0.7, 0.2], 1e-6);
}

#[test]
fn shrinkage_is_advised_only_for_a_want_of_rows() {
    let cash = uncorrelated(&[0.001, 0.01], &[0.0, 0.02]);
    let problem = Problem::new(&cash);
    for message in [
        MinVariance::new().allocate(&problem).unwrap().warnings.concat(),
        MaxSharpe::new().allocate(&problem).unwrap_err().to_string(),
        Erc::new().allocate(&problem).unwrap_err().to_string(),
    ] {
        assert!(message.contains("leave A1 out") && !message.contains("shrinkage"), "{message}");
    }
    let warning = |moments: &Moments| {
        MinVariance::new().allocate(&Problem::new(moments)).unwrap().warnings.concat()
    };
    let hedged =
        Moments::new(["a", "b"], vec![0.0; 2], mat![[1.0, -2.0], [-2.0, 4.0]], 90).unwrap();
    assert!(warning(&hedged).contains("a and b") && !warning(&hedged).contains("shrinkage"));
    assert!(warning(&Case::long_only(0, 4, 40).moments).contains("`estimator=shrinkage`"));
}
