use robfolio_optimize::{Allocator, Constraints, Equal, Error, MinVariance, Portfolio, Problem};

use crate::market::uncorrelated;
use crate::support::{assert_weights, refusal};

/// Minimum variance of four assets whose free weights are 0.4, 0.4, 0.1 and 0.1.
fn solve(constraints: Constraints, holdings: &[f64]) -> Result<Portfolio, Error> {
    let moments = uncorrelated(&[0.0; 4], &[0.01, 0.01, 0.02, 0.02]);
    let mut problem = Problem::new(&moments).constraints(&constraints);
    problem.holdings = Some(holdings).filter(|holdings| !holdings.is_empty());
    MinVariance::new().allocate(&problem)
}

#[track_caller]
fn assert_gives(constraints: Constraints, expected: [f64; 4]) {
    assert_weights(&solve(constraints, &[0.25; 4]).unwrap().weights, &expected, 1e-8);
}

#[test]
fn each_kind_binds() {
    let free = Constraints::new;
    assert_gives(free().max_weight(0.3), [0.3, 0.3, 0.2, 0.2]);
    assert_gives(free().min_weight(0.15), [0.35, 0.35, 0.15, 0.15]);
    assert_gives(free().max_turnover(0.2), [0.3, 0.3, 0.2, 0.2]);
    assert_gives(free().group("bonds", ["A1", "A2"], 0.0, 0.6), [0.3, 0.3, 0.2, 0.2]);
    assert_gives(
        free().group("stocks", ["A3", "A4"], 0.7, f64::INFINITY),
        [0.15, 0.15, 0.35, 0.35],
    );
}

#[test]
fn what_is_not_worth_its_turnover_stays_exactly_as_held() {
    let found = solve(Constraints::new().max_turnover(0.1), &[0.1, 0.35, 0.15, 0.4]).unwrap();
    assert_weights(&found.weights, &[0.15, 0.35, 0.15, 0.35], 1e-14);
    assert_eq!(found.weights[1..3], [0.35, 0.15]);
}

#[test]
fn constraints_may_repeat_each_other_or_leave_one_portfolio() {
    let free = Constraints::new;
    let bonds = free().group("bonds", ["A1", "A2"], 0.6, 0.6);
    assert_gives(bonds.group("stocks", ["A3", "A4"], 0.4, 0.4), [0.3, 0.3, 0.2, 0.2]);
    assert_gives(
        free().group("all", ["A1", "A2", "A3", "A4", "A1"], 1.0, 1.0),
        [0.4, 0.4, 0.1, 0.1],
    );
    for tight in [free().max_weight(0.25), free().min_weight(0.25), free().max_turnover(0.0)] {
        assert_gives(tight, [0.25; 4]);
    }
}

#[test]
fn bounds_that_miss_the_budget_give_the_nearest() {
    let error =
        refusal(solve(Constraints::new().max_weight(0.2), &[]), &["`max_weight` 0.2", "0.25"]);
    assert!(error.is_infeasible());
    refusal(solve(Constraints::new().min_weight(0.3), &[]), &["`min_weight` 0.3", "at most 0.25"]);
}

#[test]
fn a_conflict_names_its_own_constraints_and_no_other() {
    let named = |constraints| match solve(constraints, &[]) {
        Err(Error::Conflict { constraints, .. }) => constraints,
        other => panic!("{other:?}"),
    };
    let idle = Constraints::new().group("idle", ["A1", "A3"], 0.0, 0.9);
    let bonds = idle.group("bonds", ["A1", "A2"], 0.7, 1.0);
    assert_eq!(
        named(bonds.clone().max_weight(0.3)),
        ["--group bonds (0.7 to 1)", "--max-weight 0.3"]
    );
    assert_eq!(
        named(bonds.max_weight(0.8).group("stocks", ["A3", "A4"], 0.5, 1.0)),
        ["--group bonds (0.7 to 1)", "--group stocks (0.5 to 1)"]
    );
}

#[test]
fn too_little_turnover_gives_the_least_that_would_do() {
    let capped = Constraints::new().max_weight(0.4).max_turnover(0.5);
    refusal(solve(capped.clone(), &[1.0, 0.0, 0.0, 0.0]), &["`max_turnover` 0.5", "is 1.2"]);
    refusal(solve(capped.clone(), &[0.0; 4]), &["`max_turnover` 0.5", "is 1"]);
    refusal(solve(capped.clone(), &[]), &["`holdings`"]);
    refusal(solve(capped.clone(), &[1.0]), &["holdings", "expected 4"]);
    refusal(solve(capped, &[0.5, f64::NAN, 0.5, 0.0]), &["holdings", "A2"]);
}

#[test]
fn a_member_that_is_not_there_counts_as_nothing() {
    let found = solve(Constraints::new().group("bonds", ["A1", "gone"], 0.0, 0.1), &[]).unwrap();
    assert_weights(&found.weights, &[0.1, 0.6, 0.15, 0.15], 1e-12);
    assert!(found.warnings[0].contains("gone"));
    refusal(
        solve(Constraints::new().group("bonds", ["gone"], 0.1, 1.0), &[]),
        &["no member of bonds"],
    );
}

#[test]
fn equal_weights_refuse_a_constraint_that_they_break() {
    let moments = uncorrelated(&[0.0; 4], &[0.01; 4]);
    let constraints = Constraints::new().group("bonds", ["A1"], 0.3, 1.0);
    let result = Equal::new().allocate(&Problem::new(&moments).constraints(&constraints));
    refusal(result, &["equal", "`group` bonds", "0.25"]);
}
