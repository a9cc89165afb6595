//! Selection and sums down eight series at once, one in each place of a lane.

use pulp::Simd;

use super::{LANES, Lane, dispatch, get, parts, set};

/// Per series, a value with fewer than the wanted count at or below it, and one with `count`.
#[derive(Default)]
struct Brackets {
    low: Lane,
    high: Lane,
    count: Lane,
}

/// Sets the weight of each series' `keep` smallest values to 1, and the others to 0.
///
/// The values are not negative. Of equal ones the earlier are kept.
pub fn keep_smallest(
    values: &[Lane],
    keep: usize,
    weights: &mut [Lane],
    scratch: &mut Vec<(f64, usize)>,
) {
    let brackets = dispatch!(bisect(values, keep, weights));
    for lane in 0..LANES {
        let surplus = (brackets.count[lane] as usize).saturating_sub(keep);
        if surplus == 0 {
            continue;
        }
        let (low, high) = (brackets.low[lane], brackets.high[lane]);
        scratch.resize(values.len() + 1, (0.0, 0));
        let mut count = 0;
        for (row, value) in values.iter().enumerate() {
            scratch[count] = (value[lane], row);
            count += usize::from((value[lane] > low) & (value[lane] <= high));
        }
        let doubtful = &mut scratch[..count];
        doubtful.sort_unstable_by_key(|&(value, row)| (value.to_bits(), row));
        for &(_, row) in doubtful.iter().rev().take(surplus) {
            weights[row][lane] = 0.0;
        }
    }
}

/// Halves the brackets on a logarithmic scale, and marks the values up to their upper ends.
#[inline(always)]
fn bisect<S: Simd>(simd: S, values: &[Lane], keep: usize, weights: &mut [Lane]) -> Brackets {
    let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
    let wanted = simd.splat_f64s(keep as f64);
    let mut brackets = Brackets::default();
    for part in 0..parts::<S>() {
        let (mut low, mut high) = (simd.splat_f64s(-1.0), largest(simd, values, part));
        let mut count = simd.splat_f64s(values.len() as f64);
        for _ in 0..values.len().ilog2() + 7 {
            let floor = simd.max_f64s(low, simd.mul_f64s(high, simd.splat_f64s(1e-3)));
            let middle = simd.sqrt_f64s(simd.mul_f64s(floor, high));
            let found = count_up_to(simd, values, part, middle);
            let is_enough = simd.greater_than_or_equal_f64s(found, wanted);
            low = simd.select_f64s(is_enough, low, middle);
            high = simd.select_f64s(is_enough, middle, high);
            count = simd.select_f64s(is_enough, found, count);
            if simd.first_true_m64s(simd.greater_than_f64s(count, wanted)) >= S::F64_LANES {
                break;
            }
        }
        for (weight, value) in weights.iter_mut().zip(values) {
            let is_kept = simd.less_than_or_equal_f64s(get::<S>(value, part), high);
            set::<S>(weight, part, simd.select_f64s(is_kept, one, zero));
        }
        set::<S>(&mut brackets.low, part, low);
        set::<S>(&mut brackets.high, part, high);
        set::<S>(&mut brackets.count, part, count);
    }
    brackets
}

#[inline(always)]
fn largest<S: Simd>(simd: S, values: &[Lane], part: usize) -> S::f64s {
    let mut largest = simd.splat_f64s(0.0);
    for value in values {
        largest = simd.max_f64s(largest, get::<S>(value, part));
    }
    largest
}

#[inline(always)]
fn count_up_to<S: Simd>(simd: S, values: &[Lane], part: usize, limit: S::f64s) -> S::f64s {
    let mut counts = [simd.splat_f64s(0.0); 4];
    let (blocks, rest) = values.as_chunks::<4>();
    for block in blocks {
        for r in 0..4 {
            counts[r] = super::tally(simd, counts[r], get::<S>(&block[r], part), limit);
        }
    }
    for value in rest {
        counts[0] = super::tally(simd, counts[0], get::<S>(value, part), limit);
    }
    simd.add_f64s(simd.add_f64s(counts[0], counts[1]), simd.add_f64s(counts[2], counts[3]))
}

/// Σ wᵢxᵢ and max wᵢxᵢ of each series.
pub fn weighted_sum_and_max(values: &[Lane], weights: &[Lane]) -> (Lane, Lane) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, values: &[Lane], weights: &[Lane]) -> (Lane, Lane) {
        let mut result = ([0.0; LANES], [0.0; LANES]);
        for part in 0..parts::<S>() {
            let (mut sum, mut largest) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
            for (value, weight) in values.iter().zip(weights) {
                let term = simd.mul_f64s(get::<S>(value, part), get::<S>(weight, part));
                sum = simd.add_f64s(sum, term);
                largest = simd.max_f64s(largest, term);
            }
            set::<S>(&mut result.0, part, sum);
            set::<S>(&mut result.1, part, largest);
        }
        result
    }
    dispatch!(run(values, weights))
}

/// totals ← totals + factor · values.
pub fn add_scaled(totals: &mut [Lane], factor: &Lane, values: &[Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, totals: &mut [Lane], factor: &Lane, values: &[Lane]) {
        for (total, value) in totals.iter_mut().zip(values) {
            for part in 0..parts::<S>() {
                let (factor, value) = (get::<S>(factor, part), get::<S>(value, part));
                let sum = simd.mul_add_e_f64s(factor, value, get::<S>(total, part));
                set::<S>(total, part, sum);
            }
        }
    }
    dispatch!(run(totals, factor, values));
}
