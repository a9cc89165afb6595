//! Linear algebra on one subset, with its rows or its columns along the lanes.
//!
//! The matrices are those of [`batch`](super::batch), but square: each row is `width` whole lanes.

use pulp::Simd;

use super::{
    FLAT, LANES, LEAST_PIVOT, Lane, Strip, capped, dispatch, get, outer_products, parts, set,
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
            for (place, &(row, weight)) in terms.iter().enumerate() {
                for (block, lane) in rows[row * size..].as_chunks().0[..width].iter().enumerate() {
                    plain[block * PACKED + place] = *lane;
                    for part in 0..parts::<S>() {
                        let scaled = simd.mul_f64s(get::<S>(lane, part), simd.splat_f64s(weight));
                        set::<S>(&mut weighted[block * PACKED + place], part, scaled);
                    }
                }
            }
            for (down, band) in moments.chunks_exact_mut(LANES * width).enumerate() {
                let scalars = &plain[down * PACKED..][..terms.len()];
                for across in down..width {
                    for part in 0..parts::<S>() {
                        let (vectors, zeros) = (&weighted[across * PACKED..], simd.splat_f64s(0.0));
                        let sums = outer_products(simd, vectors, part, scalars, [zeros; LANES]);
                        for f in 0..LANES {
                            let entry = &mut band[f * width + across];
                            let total = simd.add_f64s(get::<S>(entry, part), sums[f]);
                            set::<S>(entry, part, total);
                        }
                    }
                }
            }
        }
    }
    dispatch!(run(rows, size, terms, packed, moments));
}

/// start − Σ aₖbₖ, in four chains that do not wait for each other.
#[inline(always)]
fn less_combination<S: Simd>(
    simd: S,
    start: S::f64s,
    a: &[f64],
    b: &[Lane],
    part: usize,
) -> S::f64s {
    let zero = simd.splat_f64s(0.0);
    let mut sums = [start, zero, zero, zero];
    let ((a_blocks, a_rest), (b_blocks, b_rest)) =
        (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for r in 0..4 {
            sums[r] =
                simd.negate_mul_add_e_f64s(simd.splat_f64s(a[r]), get::<S>(&b[r], part), sums[r]);
        }
    }
    let mut sum = simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum = simd.negate_mul_add_e_f64s(simd.splat_f64s(*a), get::<S>(b, part), sum);
    }
    sum
}

/// The Cholesky factor of a moment matrix, its inverse, and their scratch space.
#[derive(Debug)]
pub struct Factors {
    /// L' and W by block of columns and then by row, and then W by rows.
    storage: super::Lanes,
    row: Vec<f64>,
    width: usize,
    /// The squares of L's diagonal.
    pub pivots: Vec<f64>,
    /// The columns whose pivot was lost in rounding, and raised to that level.
    pub flat: Vec<usize>,
}

impl Factors {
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

    /// Factors M with `ridge` added to its diagonal, the count excepted.
    pub fn update(&mut self, moments: &[Lane], ridge: f64) {
        dispatch!(factor(self, moments, ridge));
    }
}

#[inline(always)]
fn factor<S: Simd>(simd: S, factors: &mut Factors, moments: &[Lane], ridge: f64) {
    let (size, width) = (factors.pivots.len(), factors.width);
    let (upper, rest) = factors.storage.split_at_mut(size * width);
    let (inverse, whitener) = rest.split_at_mut(size * width);
    factors.flat.clear();
    for j in 0..size {
        let (home, place) = (j / LANES, j % LANES);
        let (row, given) = (&mut factors.row[..j], &moments[j * width..][..width]);
        let mut pivot = given[home][place] + if j > 0 { ridge } else { 0.0 };
        let floor = pivot * FLAT + LEAST_PIVOT;
        for (entry, above) in row.iter_mut().zip(&upper[home * size..]) {
            *entry = above[place];
            pivot -= *entry * *entry;
        }
        let is_sound = pivot > floor;
        if !is_sound {
            pivot = floor;
            factors.flat.push(j);
        }
        factors.pivots[j] = pivot;
        let reciprocal = simd.splat_f64s(1.0 / pivot.sqrt());
        let onward = if is_sound { reciprocal } else { simd.splat_f64s(0.0) };
        for part in 0..parts::<S>() {
            for block in home..width {
                let (column, start) = (&mut upper[block * size..], get::<S>(&given[block], part));
                let sum = less_combination(simd, start, row, column, part);
                set::<S>(&mut column[j], part, simd.mul_f64s(sum, onward));
            }
            for block in 0..=home {
                let (column, first) = (&mut inverse[block * size..], block * LANES);
                let start = get::<S>(&UNIT[if block == home { place } else { LANES }], part);
                let sum = less_combination(simd, start, &row[first..], &column[first..], part);
                let entry = simd.mul_f64s(sum, reciprocal);
                set::<S>(&mut column[j], part, entry);
                set::<S>(&mut whitener[j * width + block], part, entry);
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

/// Each row's Σⱼ₌₁ (Wx)ⱼ², taking a strip of the data and two rows of W at a time.
pub fn distances(factors: &Factors, strips: &[Strip], squares: &mut [Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, factors: &Factors, strips: &[Strip], out: &mut [Lane]) {
        let (assets, stride) = (factors.pivots.len() - 1, factors.width * LANES);
        let whitener = factors.whitener().as_flattened();
        for (out, strips) in out.as_chunks_mut::<4>().0.iter_mut().zip(strips.chunks_exact(assets))
        {
            for part in 0..parts::<S>() {
                let mut total = [simd.splat_f64s(0.0); 4];
                if assets % 2 == 1 {
                    let offset = simd.splat_f64s(whitener[stride]);
                    let slope = simd.splat_f64s(whitener[stride + 1]);
                    for r in 0..4 {
                        let z = simd.mul_add_e_f64s(slope, get::<S>(&strips[0][r], part), offset);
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
                            let x = get::<S>(&strip[r], part);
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
                    set::<S>(&mut out[r], part, capped(simd, total[r], 1e300));
                }
            }
        }
    }
    dispatch!(run(factors, strips, squares));
}
