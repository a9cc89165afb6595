//! What an allocator from outside the crate has to work with.

use robfolio_optimize::{Constraints, Error, Problem};

use crate::market::uncorrelated;
use crate::support::refusal;

#[test]
fn the_constraints_can_be_read_as_numbers() {
    let moments = uncorrelated(&[0.0; 3], &[0.01; 3]);
    let constraints =
        Constraints::new().max_weight(0.5).group("g", ["A3", "A1"], 0.2, 0.7).max_turnover(1.0);
    let problem = Problem::new(&moments).constraints(&constraints);
    refusal(problem.feasible_set(), &["`holdings`"]);
    let set = problem.holdings(&[0.5, 0.5, 0.0]).feasible_set().unwrap();
    assert_eq!((set.lower, set.upper, set.max_turnover), (vec![0.0; 3], vec![0.5; 3], Some(1.0)));
    let rows: Vec<_> =
        set.rows.into_iter().map(|row| (row.coefficients, row.min, row.max)).collect();
    assert_eq!(rows, [(vec![1.0; 3], 1.0, 1.0), (vec![1.0, 0.0, 1.0], 0.2, 0.7)]);
}

#[test]
fn its_weights_are_checked() {
    let moments = uncorrelated(&[0.01, 0.03], &[0.03, 0.04]);
    let capped = Constraints::new().max_weight(0.6);
    let finish = |weights: &[f64]| {
        Problem::new(&moments).constraints(&capped).portfolio("mine", weights.to_vec())
    };
    let portfolio = finish(&[0.5, 0.5]).unwrap();
    assert_eq!((portfolio.expected_return, portfolio.volatility), (0.02, 0.025));
    assert!(refusal(finish(&[0.3, 0.7]), &["mine", "`max_weight` 0.6", "A2"]).is_infeasible());
    refusal(finish(&[0.3, 0.3]), &["full investment", "0.6"]);
    refusal(finish(&[1.0]), &["weights", "expected 2"]);
    refusal(finish(&[0.5, f64::NAN]), &["weights", "A2"]);
}

#[test]
fn its_own_error_is_shown_as_written() {
    let error = Error::other("A1 is too dear; leave it out");
    assert!(error.to_string() == "A1 is too dear; leave it out" && !error.is_infeasible());
}
