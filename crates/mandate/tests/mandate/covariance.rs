//! A covariance of the user's own.

use robfolio_core::faer::{Mat, Side, mat};
use robfolio_mandate::{Error, own_covariance};

use crate::support::*;

fn culprits(matrix: Mat<f64>) -> Vec<String> {
    let assets: Vec<String> = (0..matrix.nrows()).map(|at| format!("A{at}")).collect();
    match own_covariance(&assets, matrix) {
        Err(Error::Covariance { assets, .. }) => assets,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_assets_at_fault_are_named_and_no_others() {
    assert_eq!(culprits(mat![[1e-4, 0.0], [0.0, -1e-4]]), ["A1"]);
    assert_eq!(culprits(mat![[4.0, 0.0, 2.5], [0.0, 1.0, 0.0], [2.5, 0.0, 1.0]]), ["A0", "A2"]);
    let mut matrix = Mat::from_fn(30, 30, |i, j| if i == j { 1e-4 } else { 2e-5 });
    for (i, j, value) in [(3, 11, 9e-5), (3, 27, 9e-5), (11, 27, -5e-5)] {
        matrix[(i, j)] = value;
        matrix[(j, i)] = value;
    }
    assert_eq!(culprits(matrix), ["A3", "A11", "A27"]);
}

#[test]
fn cash_and_twins_pass_unchanged() {
    let matrix = mat![[4e-4, 4e-4, 0.0], [4e-4, 4e-4, 0.0], [0.0, 0.0, 0.0]];
    let moments = own_covariance(&names(&["A", "twin", "cash"]), matrix.clone()).unwrap();
    assert!(moments.scatter() == matrix && moments.warnings().is_empty());
}

#[test]
fn a_rounded_singular_matrix_is_mended_with_a_warning() {
    // The third asset is the sum of the others, and √½ is rounded up.
    let matrix = mat![[1.0, 0.0, 0.70713], [0.0, 1.0, 0.70713], [0.70713, 0.70713, 1.0]] * 1e-4;
    let moments = own_covariance(&names(&["A", "B", "C"]), matrix).unwrap();
    mentions(&moments.warnings()[0], &["shrunk"]);
    let least = moments.scatter().self_adjoint_eigenvalues(Side::Lower).unwrap()[0];
    assert!((0.0..1e-14).contains(&least), "{least}");
}
