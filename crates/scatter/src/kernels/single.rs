//! Linear algebra on one subset, with its rows or its columns along the lanes.
//!
//! As in [`batch`](super::batch), M = Σ w·xx' is the moment matrix of rows with a leading 1, LL' =
//! M, and the *whitener* is W = L⁻¹. Here the matrices are stored square: each row is `width` whole
//! lanes.

use pulp::Simd;

use super::{
    FLAT, LANES, LEAST_PIVOT, Lane, Strip, capped, dispatch, load, outer_products, parts, store,
};

/// The rows that [`accumulate`] packs at a time.
pub const PACKED: usize = 32;

/// Adds Σ w·xx' over the listed (row, w) to the upper triangle of M.
///
/// The rows are `size` apart. They are read in whole lanes, so M's surplus rows and columns get
/// numbers without meaning. `packed` is scratch of 2 · [`PACKED`] · `width` lanes.
pub fn accumulate(
    rows: &[f64],
    size: usize,
    terms: &[(usize, f64)],
    packed: &mut [Lane],
    moments: &mut [Lane],
) {
    #[inline(always)]
    fn run<S: Simd>(
        simd: S,
        rows: &[f64],
        size: usize,
        terms: &[(usize, f64)],
        packed: &mut [Lane],
        moments: &mut [Lane],
    ) {
        let width = size.div_ceil(LANES);
        let (plain, weighted) = packed.split_at_mut(PACKED * width);
        for terms in terms.chunks(PACKED) {
            // Pack the scattered rows, as a matrix product packs its panels, so that the inner loop
            // reads contiguous memory.
            for (place, &(row, weight)) in terms.iter().enumerate() {
                for (block, lane) in rows[row * size..].as_chunks().0[..width].iter().enumerate() {
                    plain[block * PACKED + place] = *lane;
                    for part in 0..parts::<S>() {
                        let scaled = simd.mul_f64s(load::<S>(lane, part), simd.splat_f64s(weight));
                        store::<S>(&mut weighted[block * PACKED + place], part, scaled);
                    }
                }
            }
            // Then update M in tiles of 8 × 8, on and above the diagonal.
            for (down, band) in moments.chunks_exact_mut(LANES * width).enumerate() {
                let scalars = &plain[down * PACKED..][..terms.len()];
                for across in down..width {
                    for part in 0..parts::<S>() {
                        let vectors = &weighted[across * PACKED..];
                        let zeros = simd.splat_f64s(0.0);
                        let sums = outer_products(simd, vectors, part, scalars, [zeros; LANES]);
                        for f in 0..LANES {
                            let entry = &mut band[f * width + across];
                            let total = simd.add_f64s(load::<S>(entry, part), sums[f]);
                            store::<S>(entry, part, total);
                        }
                    }
                }
            }
        }
    }
    dispatch!(run(rows, size, terms, packed, moments));
}

/// start − Σ aₖbₖ, with four accumulators to hide the latency of the multiply-adds.
#[inline(always)]
fn subtract_products<S: Simd>(
    simd: S,
    start: S::f64s,
    a: &[f64],
    b: &[Lane],
    part: usize,
) -> S::f64s {
    let zero = simd.splat_f64s(0.0);
    let mut sums = [start, zero, zero, zero];
    let (a_blocks, a_rest) = a.as_chunks::<4>();
    let (b_blocks, b_rest) = b[..a.len()].as_chunks::<4>();
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for r in 0..4 {
            sums[r] =
                simd.negate_mul_add_e_f64s(simd.splat_f64s(a[r]), load::<S>(&b[r], part), sums[r]);
        }
    }
    let mut sum = simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum = simd.negate_mul_add_e_f64s(simd.splat_f64s(*a), load::<S>(b, part), sum);
    }
    sum
}

/// The Cholesky factor of a moment matrix, its inverse, and their scratch space.
#[derive(Debug)]
pub struct Cholesky {
    /// Three matrices: L' and W, each by block of columns and then by row, and W again by rows.
    storage: super::Lanes,
    /// The row of L being worked on.
    row: Vec<f64>,
    width: usize,
    /// The squares of L's diagonal.
    pub pivots: Vec<f64>,
    /// The columns that are linear combinations of earlier ones, to within [`FLAT`].
    pub flat: Vec<usize>,
}

impl Cholesky {
    pub fn new(size: usize) -> Self {
        let width = size.div_ceil(LANES);
        let storage = super::Lanes::zeros(3 * size * width);
        Self { storage, row: vec![0.0; size], width, pivots: vec![1.0; size], flat: Vec::new() }
    }

    /// W by rows, with zeros above the diagonal.
    #[inline]
    pub fn whitener(&self) -> &[Lane] {
        &self.storage[2 * self.pivots.len() * self.width..]
    }

    /// Wⱼ, up to the diagonal.
    #[inline]
    pub fn whitener_row(&self, j: usize) -> &[f64] {
        &self.whitener()[j * self.width..].as_flattened()[..=j]
    }

    /// Factors M with `ridge` added to its diagonal, except to the first entry, which is the count.
    pub fn update(&mut self, moments: &[Lane], ridge: f64) {
        dispatch!(factor(self, moments, ridge));
    }
}

/// Computes row j of L' and row j of W in one pass, since both subtract the same combination of the
/// earlier rows.
#[inline(always)]
fn factor<S: Simd>(simd: S, cholesky: &mut Cholesky, moments: &[Lane], ridge: f64) {
    let size = cholesky.pivots.len();
    let width = cholesky.width;
    let (upper, rest) = cholesky.storage.split_at_mut(size * width);
    let (inverse, whitener) = rest.split_at_mut(size * width);
    cholesky.flat.clear();
    for j in 0..size {
        let diagonal_block = j / LANES;
        let place = j % LANES;
        let row = &mut cholesky.row[..j];
        let given = &moments[j * width..][..width];
        let mut pivot = given[diagonal_block][place] + if j > 0 { ridge } else { 0.0 };
        let floor = pivot * FLAT + LEAST_PIVOT;
        for (entry, above) in row.iter_mut().zip(&upper[diagonal_block * size..]) {
            *entry = above[place];
            pivot -= *entry * *entry;
        }
        let is_regular = pivot > floor;
        // A pivot lost in rounding is raised to a floor, so that W stays finite.
        if !is_regular {
            pivot = floor;
            cholesky.flat.push(j);
        }
        cholesky.pivots[j] = pivot;
        let reciprocal = simd.splat_f64s(1.0 / pivot.sqrt());
        // Below such a pivot the column is only noise, which would grow from pivot to pivot.
        let column_scale = if is_regular { reciprocal } else { simd.splat_f64s(0.0) };
        for part in 0..parts::<S>() {
            for block in diagonal_block..width {
                let column = &mut upper[block * size..];
                let start = load::<S>(&given[block], part);
                let sum = subtract_products(simd, start, row, column, part);
                store::<S>(&mut column[j], part, simd.mul_f64s(sum, column_scale));
            }
            // Forward substitution, for row j of LW = I.
            for block in 0..=diagonal_block {
                let column = &mut inverse[block * size..];
                let first = block * LANES;
                let start =
                    load::<S>(&UNIT[if block == diagonal_block { place } else { LANES }], part);
                let sum = subtract_products(simd, start, &row[first..], &column[first..], part);
                let entry = simd.mul_f64s(sum, reciprocal);
                store::<S>(&mut column[j], part, entry);
                store::<S>(&mut whitener[j * width + block], part, entry);
            }
        }
    }
}

/// The unit vectors, and then the zero vector.
static UNIT: [Lane; LANES + 1] = {
    let mut lanes = [[0.0; LANES]; LANES + 1];
    let mut place = 0;
    while place < LANES {
        lanes[place][place] = 1.0;
        place += 1;
    }
    lanes
};

/// Each row's squared Mahalanobis distance Σⱼ₌₁ (Wx)ⱼ².
///
/// It takes a strip of 32 data rows and two rows of W at a time, so that each load of the data
/// feeds two multiply-adds, on eight independent accumulators.
pub fn distances(cholesky: &Cholesky, strips: &[Strip], squares: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, cholesky: &Cholesky, strips: &[Strip], out: &mut [Lane]) {
        let assets = cholesky.pivots.len() - 1;
        let stride = cholesky.width * LANES;
        let whitener = cholesky.whitener().as_flattened();
        for (out, strips) in out.as_chunks_mut::<4>().0.iter_mut().zip(strips.chunks_exact(assets))
        {
            for part in 0..parts::<S>() {
                let mut total = [simd.splat_f64s(0.0); 4];
                // With an odd number of assets, the first row of W has no partner.
                if assets % 2 == 1 {
                    let offset = simd.splat_f64s(whitener[stride]);
                    let slope = simd.splat_f64s(whitener[stride + 1]);
                    for r in 0..4 {
                        let z = simd.mul_add_e_f64s(slope, load::<S>(&strips[0][r], part), offset);
                        total[r] = simd.mul_f64s(z, z);
                    }
                }
                for pair in 0..assets / 2 {
                    let j = 1 + assets % 2 + 2 * pair;
                    let upper = &whitener[j * stride..][..j + 2];
                    let lower = &whitener[(j + 1) * stride..][..j + 2];
                    let mut a = [simd.splat_f64s(upper[0]); 4];
                    let mut b = [simd.splat_f64s(lower[0]); 4];
                    for ((u, l), strip) in upper[1..].iter().zip(&lower[1..]).zip(strips) {
                        for r in 0..4 {
                            let x = load::<S>(&strip[r], part);
                            a[r] = simd.mul_add_e_f64s(simd.splat_f64s(*u), x, a[r]);
                            b[r] = simd.mul_add_e_f64s(simd.splat_f64s(*l), x, b[r]);
                        }
                    }
                    for r in 0..4 {
                        total[r] = simd.mul_add_e_f64s(a[r], a[r], total[r]);
                        total[r] = simd.mul_add_e_f64s(b[r], b[r], total[r]);
                    }
                }
                for r in 0..4 {
                    store::<S>(&mut out[r], part, capped(simd, total[r], 1e300));
                }
            }
        }
    }
    dispatch!(run(cholesky, strips, squares));
}
