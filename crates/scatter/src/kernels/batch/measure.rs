//! Every row's distance from eight ellipsoids or hyperplanes.

use pulp::Simd;

use super::triangle;
use crate::kernels::{LANES, Lane, STRIP, Strip, dispatch, load, parts, store};

/// a₀ + Σ aₖxₖ for `R` rows, which begin at `first` within the strips.
#[inline(always)]
fn project<S: Simd, const R: usize>(
    simd: S,
    a: &[Lane],
    part: usize,
    strips: &[Strip],
    first: usize,
) -> [S::f64s; R] {
    let mut sums = [load::<S>(&a[0], part); R];
    for (a, strip) in a[1..].iter().zip(strips) {
        let a = load::<S>(a, part);
        let x = &strip.as_flattened()[first..][..R];
        for r in 0..R {
            sums[r] = simd.mul_add_e_f64s(a, simd.splat_f64s(x[r]), sums[r]);
        }
    }
    sums
}

/// Each row's squared residual from the hyperplanes a₀ + Σ aₖxₖ = 0.
pub fn residuals(normal: &[Lane], strips: &[Strip], squares: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, normal: &[Lane], strips: &[Strip], out: &mut [Lane]) {
        let assets = normal.len() - 1;
        for (block, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let strips = &strips[block / 4 * assets..][..assets];
            for part in 0..parts::<S>() {
                let sums = project::<S, LANES>(simd, normal, part, strips, block % 4 * LANES);
                for r in 0..LANES {
                    store::<S>(&mut out[r], part, simd.mul_f64s(sums[r], sums[r]));
                }
            }
        }
    }
    dispatch!(run(normal, strips, squares));
}

/// Each row's squared Mahalanobis distance Σⱼ₌₁ (Wx)ⱼ², from each of the eight subsets.
pub fn distances(whitener: &[Lane], assets: usize, strips: &[Strip], squares: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, whitener: &[Lane], assets: usize, strips: &[Strip], out: &mut [Lane]) {
        // A block of R rows needs 3R accumulators, which must not spill from the registers.
        if S::REGISTER_COUNT >= 32 {
            distances_by::<S, 8>(simd, whitener, assets, strips, out);
        } else {
            distances_by::<S, 4>(simd, whitener, assets, strips, out);
        }
    }
    dispatch!(run(whitener, assets, strips, squares));
}

/// Takes `R` rows of the data and two of W at a time, so that each load feeds several
/// multiply-adds.
#[inline(always)]
fn distances_by<S: Simd, const R: usize>(
    simd: S,
    whitener: &[Lane],
    assets: usize,
    strips: &[Strip],
    out: &mut [Lane],
) {
    for (block, out) in out.as_chunks_mut::<R>().0.iter_mut().enumerate() {
        let strips = &strips[block * R / STRIP * assets..][..assets];
        let first = block * R % STRIP;
        for part in 0..parts::<S>() {
            let mut total = [simd.splat_f64s(0.0); R];
            // With an odd number of assets, the first row of W has no partner.
            if assets % 2 == 1 {
                total = project::<S, R>(simd, &whitener[1..3], part, strips, first);
                for r in 0..R {
                    total[r] = simd.mul_f64s(total[r], total[r]);
                }
            }
            for pair in 0..assets / 2 {
                let j = 1 + assets % 2 + 2 * pair;
                let (upper, lower) = whitener[triangle(j)..][..2 * j + 3].split_at(j + 1);
                let mut a = [load::<S>(&upper[0], part); R];
                let mut b = [load::<S>(&lower[0], part); R];
                for ((u, l), strip) in upper[1..].iter().zip(&lower[1..]).zip(strips) {
                    let (u, l) = (load::<S>(u, part), load::<S>(l, part));
                    let x = &strip.as_flattened()[first..][..R];
                    for r in 0..R {
                        a[r] = simd.mul_add_e_f64s(u, simd.splat_f64s(x[r]), a[r]);
                        b[r] = simd.mul_add_e_f64s(l, simd.splat_f64s(x[r]), b[r]);
                    }
                }
                // W is triangular, so the lower row has one entry more.
                let l = load::<S>(&lower[j + 1], part);
                let x = &strips[j].as_flattened()[first..][..R];
                for r in 0..R {
                    b[r] = simd.mul_add_e_f64s(l, simd.splat_f64s(x[r]), b[r]);
                    total[r] = simd.mul_add_e_f64s(a[r], a[r], total[r]);
                    total[r] = simd.mul_add_e_f64s(b[r], b[r], total[r]);
                }
            }
            for r in 0..R {
                store::<S>(&mut out[r], part, total[r]);
            }
        }
    }
}
