//! The Cholesky factors of eight matrices, and their inverses.

use pulp::Simd;

use super::triangle;
use crate::kernels::{FLAT, LEAST_PIVOT, Lane, dispatch, load, parts, store};

/// start − Σ aₖbₖ.
#[inline(always)]
fn subtract_dot<S: Simd>(
    simd: S,
    mut start: S::f64s,
    a: &[Lane],
    b: &[Lane],
    part: usize,
) -> S::f64s {
    for (a, b) in a.iter().zip(b) {
        start = simd.negate_mul_add_e_f64s(load::<S>(a, part), load::<S>(b, part), start);
    }
    start
}

/// Overwrites M with its Cholesky factor L, column by column.
///
/// A pivot lost in rounding means that the subset lies on a hyperplane. It is raised to a floor,
/// and marked by a 1 in `flat`. The column below it is only noise, which would grow from pivot to
/// pivot, so that is set to zero.
pub fn cholesky(matrix: &mut [Lane], flat: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, matrix: &mut [Lane], flat: &mut [Lane]) {
        let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
        let share = simd.splat_f64s(FLAT);
        let least = simd.splat_f64s(LEAST_PIVOT);
        for k in 0..flat.len() {
            for part in 0..parts::<S>() {
                let (head, below) = matrix[triangle(k)..].split_at_mut(k + 1);
                let diagonal = load::<S>(&head[k], part);
                let pivot = subtract_dot(simd, diagonal, &head[..k], &head[..k], part);
                let floor = simd.mul_add_e_f64s(diagonal, share, least);
                let is_regular = simd.greater_than_f64s(pivot, floor);
                store::<S>(&mut flat[k], part, simd.select_f64s(is_regular, zero, one));
                let root = simd.sqrt_f64s(simd.select_f64s(is_regular, pivot, floor));
                let reciprocal = simd.div_f64s(one, root);
                store::<S>(&mut head[k], part, reciprocal);
                let reciprocal = simd.select_f64s(is_regular, reciprocal, zero);
                let mut below = below;
                let mut j = k + 1;
                // Four rows at a time share the loads of `head`, and hide each other's latency.
                while j + 4 <= flat.len() {
                    below = eliminate::<S, 4>(simd, head, below, j, part, reciprocal);
                    j += 4;
                }
                for j in j..flat.len() {
                    below = eliminate::<S, 1>(simd, head, below, j, part, reciprocal);
                }
            }
        }
    }
    dispatch!(run(matrix, flat));
}

/// Computes column k of L for `R` rows, where `head` is row k. `below` starts at row `first`, and
/// what follows the `R` rows is returned.
#[inline(always)]
fn eliminate<'a, S: Simd, const R: usize>(
    simd: S,
    head: &[Lane],
    below: &'a mut [Lane],
    first: usize,
    part: usize,
    reciprocal: S::f64s,
) -> &'a mut [Lane] {
    let k = head.len() - 1;
    let (block, after) = below.split_at_mut(R * first + triangle(R));
    let mut rows = [&[][..]; R];
    let mut sums = [reciprocal; R];
    for r in 0..R {
        rows[r] = &block[r * first + triangle(r)..][..k + 1];
        sums[r] = load::<S>(&rows[r][k], part);
    }
    for at in 0..k {
        let entry = load::<S>(&head[at], part);
        for r in 0..R {
            sums[r] = simd.negate_mul_add_e_f64s(entry, load::<S>(&rows[r][at], part), sums[r]);
        }
    }
    for r in 0..R {
        store::<S>(
            &mut block[r * first + triangle(r) + k],
            part,
            simd.mul_f64s(sums[r], reciprocal),
        );
    }
    after
}

/// b ← L'⁻¹b.
pub fn solve_transposed(factor: &[Lane], b: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, factor: &[Lane], b: &mut [Lane]) {
        for j in (0..b.len()).rev() {
            let row = &factor[triangle(j)..][..=j];
            for part in 0..parts::<S>() {
                let solved = simd.mul_f64s(load::<S>(&b[j], part), load::<S>(&row[j], part));
                store::<S>(&mut b[j], part, solved);
                for (b, entry) in b.iter_mut().zip(&row[..j]) {
                    let entry = load::<S>(entry, part);
                    let old = load::<S>(b, part);
                    store::<S>(b, part, simd.negate_mul_add_e_f64s(entry, solved, old));
                }
            }
        }
    }
    dispatch!(run(factor, b));
}

/// L ← L⁻¹. `column` is scratch, with a lane for each row.
pub fn invert(matrix: &mut [Lane], column: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, matrix: &mut [Lane], column: &mut [Lane]) {
        let size = column.len();
        for k in 0..size {
            column[k] = matrix[triangle(k) + k];
            for j in k + 1..size {
                let row = &mut matrix[triangle(j)..][..=j];
                for part in 0..parts::<S>() {
                    let sum =
                        subtract_dot(simd, simd.splat_f64s(0.0), &row[k..j], &column[k..j], part);
                    let entry = simd.mul_f64s(sum, load::<S>(&row[j], part));
                    store::<S>(&mut column[j], part, entry);
                    store::<S>(&mut row[k], part, entry);
                }
            }
        }
    }
    dispatch!(run(matrix, column));
}
