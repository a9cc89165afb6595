//! The Cholesky factors of eight matrices, and their inverses.

use pulp::Simd;

use super::triangle;
use crate::kernels::{FLAT, LEAST_PIVOT, Lane, dispatch, get, parts, set};

/// start − Σ aₖbₖ.
#[inline(always)]
fn less_dot<S: Simd>(simd: S, mut start: S::f64s, a: &[Lane], b: &[Lane], part: usize) -> S::f64s {
    for (a, b) in a.iter().zip(b) {
        start = simd.negate_mul_add_e_f64s(get::<S>(a, part), get::<S>(b, part), start);
    }
    start
}

/// M ← L. A pivot lost in rounding is raised to that level, and marked by a 1 in `flat`.
/// The column below it is only noise, which would grow from pivot to pivot, so that is made zero.
pub fn cholesky(matrix: &mut [Lane], flat: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, matrix: &mut [Lane], flat: &mut [Lane]) {
        let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
        let (share, least) = (simd.splat_f64s(FLAT), simd.splat_f64s(LEAST_PIVOT));
        for k in 0..flat.len() {
            for part in 0..parts::<S>() {
                let (head, below) = matrix[triangle(k)..].split_at_mut(k + 1);
                let diagonal = get::<S>(&head[k], part);
                let pivot = less_dot(simd, diagonal, &head[..k], &head[..k], part);
                let floor = simd.mul_add_e_f64s(diagonal, share, least);
                let is_sound = simd.greater_than_f64s(pivot, floor);
                set::<S>(&mut flat[k], part, simd.select_f64s(is_sound, zero, one));
                let root = simd.sqrt_f64s(simd.select_f64s(is_sound, pivot, floor));
                let reciprocal = simd.div_f64s(one, root);
                set::<S>(&mut head[k], part, reciprocal);
                let reciprocal = simd.select_f64s(is_sound, reciprocal, zero);
                let (mut below, mut j) = (below, k + 1);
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

/// Works out the column of L that ends the row `head`, in `R` rows from row `first`, which begins
/// `below`. Gives the rows after them.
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
    let (mut rows, mut sums) = ([&[][..]; R], [reciprocal; R]);
    for r in 0..R {
        rows[r] = &block[r * first + triangle(r)..][..k + 1];
        sums[r] = get::<S>(&rows[r][k], part);
    }
    for at in 0..k {
        let entry = get::<S>(&head[at], part);
        for r in 0..R {
            sums[r] = simd.negate_mul_add_e_f64s(entry, get::<S>(&rows[r][at], part), sums[r]);
        }
    }
    for r in 0..R {
        set::<S>(&mut block[r * first + triangle(r) + k], part, simd.mul_f64s(sums[r], reciprocal));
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
                let solved = simd.mul_f64s(get::<S>(&b[j], part), get::<S>(&row[j], part));
                set::<S>(&mut b[j], part, solved);
                for (b, entry) in b.iter_mut().zip(&row[..j]) {
                    let (entry, old) = (get::<S>(entry, part), get::<S>(b, part));
                    set::<S>(b, part, simd.negate_mul_add_e_f64s(entry, solved, old));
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
                    let sum = less_dot(simd, simd.splat_f64s(0.0), &row[k..j], &column[k..j], part);
                    let entry = simd.mul_f64s(sum, get::<S>(&row[j], part));
                    set::<S>(&mut column[j], part, entry);
                    set::<S>(&mut row[k], part, entry);
                }
            }
        }
    }
    dispatch!(run(matrix, column));
}
