//! The smallest values of eight series at once, one in each place of a lane.
//!
//! Each value is quantised to a 15-bit *key* of the same order. Four keys are packed into a 64-bit
//! word and compared by one subtraction (SIMD within a register), so an AVX-512 instruction
//! compares 32 values. A binary search of at most 15 counting passes finds the key at the wanted
//! rank. Only values that share that key are then compared exactly, so the result is exact.

use pulp::Simd;

use crate::kernels::{LANES, Lane, Lanes, capped, dispatch, load, parts, store};

/// The value of key 0. A key is five bits of exponent, counted from here, and ten of mantissa.
/// Values beyond that range share the first or the last key.
const LEAST_VALUE: f64 = 1.0 / (1 << 17) as f64;

/// The bits of a value that lie below its key.
const DROPPED_BITS: u32 = 42;

/// The number of keys, and also the guard bit set above each packed key. Subtracting a threshold
/// clears the guard exactly if the key is below it, and no borrow reaches the next field.
const KEYS: u64 = 1 << 15;

/// A word holds the keys of four rows; this is 1 in each of their fields.
const ONES: u64 = 0x0001_0001_0001_0001;

/// So many words are counted at once, which keeps the sum of the four fields within 16 bits.
const COUNTABLE: usize = 1 << 13;

/// The least value that has this key.
const fn value_of(key: u64) -> f64 {
    f64::from_bits(LEAST_VALUE.to_bits() + (key << DROPPED_BITS))
}

/// Scratch space for selections.
#[derive(Debug)]
pub struct Selector {
    words: Lanes,
    tied: Vec<(u64, usize)>,
}

impl Selector {
    /// For series of `count` values.
    pub fn new(count: usize) -> Self {
        Self { words: Lanes::zeros(count.div_ceil(4)), tied: Vec::new() }
    }

    /// Sets the weight of each series' `keep` smallest values to 1, and the others to 0.
    ///
    /// The values are not negative, and a NaN counts as the largest. Of equal ones the earlier are kept.
    pub fn keep_smallest(&mut self, values: &[Lane], keep: usize, weights: &mut [Lane]) {
        let words = &mut self.words[..];
        let Some((ends, counts)) = dispatch!(bisect(values, keep, words, weights)) else { return };
        for lane in (0..LANES).filter(|&lane| counts[lane] > keep as u64) {
            // Too many were marked, as several values share the last key. Rank those by their bits,
            // which order as non-negative floats do, and unmark the surplus.
            let end = ends[lane];
            let mut count = 0;
            let low = if end == 1 { 0 } else { value_of(end - 1).to_bits() };
            self.tied.resize(values.len() + 1, (0, 0));
            for (row, (value, weight)) in values.iter().zip(&*weights).enumerate() {
                self.tied[count] = (value[lane].to_bits(), row);
                count += usize::from((value[lane].to_bits() >= low) & (weight[lane] != 0.0));
            }
            let tied = &mut self.tied[..count];
            let kept = count + keep - counts[lane] as usize;
            tied.select_nth_unstable(kept);
            tied[kept..].iter().for_each(|&(_, row)| weights[row][lane] = 0.0);
        }
    }
}

/// Finds for each series, by binary search, a key with `keep` values below it or as few more as can
/// be, and sets the weights of those values to 1.
///
/// Gives `None` if every series has exactly `keep`, and otherwise each one's key and count.
#[inline(always)]
fn bisect<S: Simd>(
    simd: S,
    values: &[Lane],
    keep: usize,
    words: &mut [Lane],
    weights: &mut [Lane],
) -> Option<([u64; LANES], [u64; LANES])> {
    let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
    let wanted = simd.splat_u64s(keep as u64);
    let all = simd.splat_u64s(4 * words.len() as u64);
    let mut ends = [0; LANES];
    let mut counts = [0; LANES];
    let mut has_ties = false;
    for part in 0..parts::<S>() {
        pack(simd, values, part, words);
        // The thresholds are repeated in all four fields of a word.
        let (mut low, mut high) = (simd.splat_u64s(0), simd.splat_u64s(KEYS * ONES));
        let mut count = simd.splat_u64s(values.len() as u64);
        let mut half_range = KEYS * ONES;
        let mut is_exact = false;
        // Too few keys lie below `low`; `count` of them, which is enough, lie below `high`.
        while half_range != ONES && !is_exact {
            half_range /= 2;
            let middle = simd.add_u64s(low, simd.splat_u64s(half_range));
            let found = simd.sub_u64s(all, count_at_least(simd, words, part, middle));
            let is_short = is_above(simd, wanted, found);
            low = simd.select_u64s(is_short, middle, low);
            high = simd.select_u64s(is_short, high, middle);
            count = simd.select_u64s(is_short, count, found);
            is_exact = simd.first_true_m64s(is_above(simd, count, wanted)) >= S::F64_LANES;
        }
        // Turn the key back into a value, and mark by comparing the values themselves.
        let end = shift::<S, -48>(high);
        let limit = simd.add_u64s(
            shift::<S, { DROPPED_BITS as i32 }>(end),
            simd.splat_u64s(LEAST_VALUE.to_bits()),
        );
        // The last key has no upper limit.
        let weight_beyond = simd.select_f64s(is_above(simd, simd.splat_u64s(KEYS), end), zero, one);
        let limit = simd.transmute_f64s_u64s(limit);
        for (weight, value) in weights.iter_mut().zip(values) {
            let is_within = simd.less_than_f64s(load::<S>(value, part), limit);
            store::<S>(weight, part, simd.select_f64s(is_within, one, weight_beyond));
        }
        S::as_mut_simd_u64s(&mut ends).0[part] = end;
        S::as_mut_simd_u64s(&mut counts).0[part] = count;
        has_ties |= !is_exact;
    }
    if has_ties { Some((ends, counts)) } else { None }
}

/// Packs the guarded keys four to a word. The last word is filled up with the last key.
#[inline(always)]
fn pack<S: Simd>(simd: S, values: &[Lane], part: usize, words: &mut [Lane]) {
    let (blocks, rest) = values.as_chunks::<4>();
    for (word, block) in words.iter_mut().zip(blocks) {
        store::<S>(word, part, word_of(simd, block, part));
    }
    if !rest.is_empty() {
        let mut block = [[f64::MAX; LANES]; 4];
        block[..rest.len()].copy_from_slice(rest);
        store::<S>(&mut words[blocks.len()], part, word_of(simd, &block, part));
    }
}

/// The keys of four rows in one word, each with its guard bit.
#[inline(always)]
fn word_of<S: Simd>(simd: S, block: &[Lane; 4], part: usize) -> S::f64s {
    let mut word = simd.splat_u64s(0);
    for value in block {
        let value = capped(simd, load::<S>(value, part), value_of(KEYS - 1));
        let value = simd.max_f64s(value, simd.splat_f64s(LEAST_VALUE));
        let top = shift::<S, { -(DROPPED_BITS as i32) }>(simd.transmute_u64s_f64s(value));
        word = simd.add_u64s(shift::<S, 16>(word), top);
    }
    // One addition both subtracts the bits of the least value and sets the guard, in every field.
    let offset = KEYS.wrapping_sub(LEAST_VALUE.to_bits() >> DROPPED_BITS).wrapping_mul(ONES);
    simd.transmute_f64s_u64s(simd.add_u64s(word, simd.splat_u64s(offset)))
}

/// How many keys are at or above the one that fills each field of `key`.
#[inline(always)]
fn count_at_least<S: Simd>(simd: S, words: &[Lane], part: usize, key: S::u64s) -> S::u64s {
    let mut total = simd.splat_u64s(0);
    for words in words.chunks(COUNTABLE) {
        let mut counts = simd.splat_u64s(0);
        for word in words {
            let gaps = simd.sub_u64s(simd.transmute_u64s_f64s(load::<S>(word, part)), key);
            counts =
                simd.add_u64s(counts, simd.and_u64s(shift::<S, -15>(gaps), simd.splat_u64s(ONES)));
        }
        // Sum the four fields into the top one.
        counts = simd.add_u64s(counts, shift::<S, 32>(counts));
        counts = simd.add_u64s(counts, shift::<S, 16>(counts));
        total = simd.add_u64s(total, shift::<S, -48>(counts));
    }
    total
}

/// a > b as signed numbers, which every instruction set compares at once.
#[inline(always)]
fn is_above<S: Simd>(simd: S, a: S::u64s, b: S::u64s) -> S::m64s {
    simd.greater_than_i64s(simd.transmute_i64s_u64s(a), simd.transmute_i64s_u64s(b))
}

/// Shifts each word left, or right if `BY` is negative. The compiler turns the loop into one vector
/// shift.
#[inline(always)]
fn shift<S: Simd, const BY: i32>(mut words: S::u64s) -> S::u64s {
    for word in pulp::bytemuck::cast_slice_mut::<_, u64>(std::slice::from_mut(&mut words)) {
        *word = if BY < 0 { *word >> BY.unsigned_abs() } else { *word << BY.unsigned_abs() };
    }
    words
}
