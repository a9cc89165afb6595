//! faer's routines for `f64` on one thread, compiled once here and not again in every crate.

use faer::linalg::matmul::{self, triangular};
use faer::linalg::triangular_solve;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};

/// Σaᵢbᵢ over the shorter slice, in a fixed order that vectorises.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a_blocks, a_rest) = a[..length].as_chunks::<8>();
    let (b_blocks, b_rest) = b[..length].as_chunks::<8>();
    // Eight independent sums: the compiler may not reorder one floating-point sum into SIMD lanes.
    let mut sums = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    sums.iter().sum::<f64>() + rest
}

/// Σxᵢ, in a fixed order that vectorises.
fn sum(values: &[f64]) -> f64 {
    let (blocks, rest) = values.as_chunks::<8>();
    let add =
        |sums: [f64; 8], block: &[f64; 8]| std::array::from_fn(|lane| sums[lane] + block[lane]);
    blocks.iter().fold([0.0; 8], add).iter().chain(rest).sum()
}

/// target ← factor·AB, or target + factor·AB.
pub fn multiply_into(
    target: MatMut<'_, f64>,
    accumulate: Accum,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
    factor: f64,
) {
    matmul::matmul(target, accumulate, a, b, factor, Par::Seq);
}

/// AB.
pub fn multiply(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    multiply_into(product.as_mut(), Accum::Replace, a, b, 1.0);
    product
}

/// Ax.
pub fn apply(a: MatRef<'_, f64>, x: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.nrows()];
    let target = MatMut::from_column_major_slice_mut(&mut product, a.nrows(), 1);
    multiply_into(target, Accum::Replace, a, MatRef::from_column_major_slice(x, x.len(), 1), 1.0);
    product
}

/// factor·A'A, exactly symmetric.
pub fn gram(a: MatRef<'_, f64>, factor: f64) -> Mat<f64> {
    use triangular::BlockStructure::{Rectangular, TriangularLower};
    let size = a.ncols();
    let mut product = Mat::zeros(size, size);
    triangular::matmul(
        product.as_mut(),
        TriangularLower,
        Accum::Replace,
        a.transpose(),
        Rectangular,
        a,
        Rectangular,
        factor,
        Par::Seq,
    );
    for j in 0..size {
        for i in j + 1..size {
            product[(j, i)] = product[(i, j)];
        }
    }
    product
}

/// The columns' means, and the columns less their means. A constant column gives exact zeros.
pub fn centre(values: MatRef<'_, f64>) -> (Vec<f64>, Mat<f64>) {
    let mut centred = values.to_owned();
    let means = (0..values.ncols()).map(|j| {
        let column = centred.col_as_slice_mut(j);
        // Measured from its first value, a constant column sums to exactly 0.
        let first = column.first().copied().unwrap_or(0.0);
        column.iter_mut().for_each(|x| *x -= first);
        let offset = sum(column) / column.len().max(1) as f64;
        column.iter_mut().for_each(|x| *x -= offset);
        first + offset
    });
    (means.collect(), centred)
}

/// The mean and the covariance with divisor n − 1.
pub fn mean_and_covariance(values: MatRef<'_, f64>) -> (Vec<f64>, Mat<f64>) {
    let (mean, centred) = centre(values);
    (mean, gram(centred.as_ref(), 1.0 / (values.nrows().max(2) - 1) as f64))
}

/// The lower triangular L with LL' = A, if A is positive definite.
pub fn cholesky(a: MatRef<'_, f64>) -> Option<Mat<f64>> {
    a.llt(Side::Lower).ok().map(|factor| factor.L().to_owned())
}

/// B ← L⁻¹B for lower triangular L.
pub fn solve_lower(lower: MatRef<'_, f64>, b: MatMut<'_, f64>) {
    triangular_solve::solve_lower_triangular_in_place(lower, b, Par::Seq);
}

/// B ← U⁻¹B for upper triangular U.
pub fn solve_upper(upper: MatRef<'_, f64>, b: MatMut<'_, f64>) {
    triangular_solve::solve_upper_triangular_in_place(upper, b, Par::Seq);
}

/// b ← (LL')⁻¹b.
pub fn solve_cholesky(lower: MatRef<'_, f64>, b: &mut [f64]) {
    let rows = b.len();
    let mut column = MatMut::from_column_major_slice_mut(b, rows, 1);
    solve_lower(lower, column.as_mut());
    solve_upper(lower.transpose(), column);
}

/// The ascending eigenvalues of a symmetric matrix, and its eigenvectors as columns.
pub fn eigen(a: MatRef<'_, f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let parts = a.self_adjoint_eigen(Side::Lower).ok()?;
    Some((parts.S().column_vector().iter().copied().collect(), parts.U().to_owned()))
}

/// The ascending eigenvalues of a symmetric matrix.
pub fn eigenvalues(a: MatRef<'_, f64>) -> Option<Vec<f64>> {
    a.self_adjoint_eigenvalues(Side::Lower).ok()
}

/// Thin Q and R with QR = A's columns in the returned order, and |R|'s diagonal falling.
pub fn pivoted_qr(a: MatRef<'_, f64>) -> (Mat<f64>, Mat<f64>, Vec<usize>) {
    let parts = a.col_piv_qr();
    (parts.compute_thin_Q(), parts.thin_R().to_owned(), parts.P().arrays().0.to_vec())
}

/// Some F with FF' = A for positive semidefinite A: Cholesky's where it exists, else from the eigenvectors.
pub fn square_root(a: MatRef<'_, f64>) -> Option<Mat<f64>> {
    cholesky(a).or_else(|| {
        let (values, vectors) = eigen(a)?;
        Some(Mat::from_fn(a.nrows(), a.ncols(), |i, j| vectors[(i, j)] * values[j].max(0.0).sqrt()))
    })
}
