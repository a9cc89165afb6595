//! The moment matrices of eight subsets.

use pulp::Simd;

use super::triangle;
use crate::kernels::{LANES, Lane, dispatch, load, outer_products, parts, store};

/// The products of a row that [`moments`] sums at a time.
pub const PRODUCTS: usize = 12;

/// M = Σ wᵢxᵢxᵢ', from each row's products, stored by block and then by row.
pub fn moments(products: &[[f64; PRODUCTS]], weights: &[Lane], moments: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, products: &[[f64; PRODUCTS]], weights: &[Lane], out: &mut [Lane]) {
        let blocks = out.as_chunks_mut::<PRODUCTS>().0;
        for (block, products) in blocks.iter_mut().zip(products.chunks_exact(weights.len())) {
            for part in 0..parts::<S>() {
                let zeros = [simd.splat_f64s(0.0); PRODUCTS];
                let sums = outer_products(simd, weights, part, products, zeros);
                for f in 0..PRODUCTS {
                    store::<S>(&mut block[f], part, sums[f]);
                }
            }
        }
    }
    dispatch!(run(products, weights, moments));
}

/// Lays out the listed rows of each subset for [`gram`]. A shorter list is filled up with zeros.
///
/// The rows of `table` are `size` apart, and are followed by a row and a lane of zeros.
pub fn gather(
    table: &[f64],
    size: usize,
    rows: [&[usize]; LANES],
    count: usize,
    points: &mut [[Lane; 4]],
) {
    #[inline(always)]
    fn run<S: Simd>(
        _: S,
        table: &[f64],
        size: usize,
        rows: [&[usize]; LANES],
        count: usize,
        points: &mut [[Lane; 4]],
    ) {
        let groups = size.div_ceil(4);
        let blank = (table.len() - LANES) / size - 1;
        for place in 0..count {
            let mut values = [&[][..]; LANES];
            for lane in 0..LANES {
                let row = rows[lane].get(place).copied().unwrap_or(blank);
                values[lane] = &table[row * size..].as_chunks::<4>().0[..groups];
            }
            for group in 0..groups {
                let point = &mut points[group * count + place];
                for k in 0..4 {
                    // Written as whole vectors: a vector load after scalar stores would stall
                    // store-to-load forwarding in the next kernel.
                    let mut cells = [0.0; LANES];
                    for lane in 0..LANES {
                        cells[lane] = values[lane][group][k];
                    }
                    for part in 0..parts::<S>() {
                        store::<S>(&mut point[k], part, load::<S>(&cells, part));
                    }
                }
            }
        }
    }
    dispatch!(run(table, size, rows, count, points));
}

/// M = Σ xx' over `count` points, stored by groups of four coordinates and then by point.
pub fn gram(points: &[[Lane; 4]], count: usize, size: usize, moments: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, points: &[[Lane; 4]], count: usize, size: usize, out: &mut [Lane]) {
        for part in 0..parts::<S>() {
            // M is computed in tiles of 2 × 4, whose eight sums stay in registers.
            for pair in 0..size.div_ceil(2) {
                let j = 2 * pair;
                let place = 2 * (pair % 2);
                let left = &points[j / 4 * count..][..count];
                for group in 0..=j / 4 {
                    let mut sums = [[simd.splat_f64s(0.0); 4]; 2];
                    for (left, right) in left.iter().zip(&points[group * count..][..count]) {
                        for a in 0..2 {
                            let x = load::<S>(&left[place + a], part);
                            for b in 0..4 {
                                let y = load::<S>(&right[b], part);
                                sums[a][b] = simd.mul_add_e_f64s(x, y, sums[a][b]);
                            }
                        }
                    }
                    for a in 0..2 {
                        for b in 0..4 {
                            let row = j + a;
                            let column = 4 * group + b;
                            if column <= row && row < size {
                                store::<S>(&mut out[triangle(row) + column], part, sums[a][b]);
                            }
                        }
                    }
                }
            }
        }
    }
    dispatch!(run(points, count, size, moments));
}
