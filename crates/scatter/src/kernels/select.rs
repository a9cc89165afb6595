//! Order statistics of one series, found by counting rather than by partitioning.
//!
//! Quickselect is dominated by branch mispredictions and data movement, while counting the values
//! below a threshold vectorises well. So a few counting passes bracket the wanted rank, the handful
//! of values in the bracket are copied out, and those are ranked directly. The cost is O(n).

use pulp::Simd;

use super::{count_if_within, dispatch};

/// Up to this many values, each is ranked against all the others.
const FEW: usize = 48;

/// The size of the sample that gives the first bracket.
const SAMPLE: usize = 16;

/// Two values, with how many of a series lie at or below each, on either side of a wanted rank.
#[derive(Debug, Clone, Copy)]
pub struct Bracket {
    /// Fewer values than the rank, `below` of them, are at most `low`.
    pub low: f64,
    pub below: usize,
    /// At least as many as the rank, `within` of them, are at most `high`.
    pub high: f64,
    pub within: usize,
}

impl Bracket {
    /// The number of values in the bracket.
    #[inline]
    pub fn len(&self) -> usize {
        self.within - self.below
    }

    /// Takes note that `count` values lie at or below `value`. True if that is the new upper end.
    #[inline]
    pub fn narrow(&mut self, value: f64, count: usize, rank: usize) -> bool {
        if count < rank {
            (self.low, self.below) = (value, count);
        } else {
            (self.high, self.within) = (value, count);
        }
        count >= rank
    }

    /// The next threshold to try, by linear interpolation. Plain regula falsi would keep moving the
    /// nearer end only, so this overshoots the rank by `slack` or more, towards the farther end.
    #[inline]
    pub fn guess(&self, rank: usize, slack: usize) -> f64 {
        let (under, over) = (rank - self.below, self.within - rank);
        let past = (slack + under.min(over) / 8).min(under.max(over) / 2);
        let aim = if under > over { under - past } else { under + past };
        self.low + (self.high - self.low) * (aim as f64 / self.len() as f64)
    }
}

/// The `rank`-th smallest value, counting from 1.
pub fn nth_smallest(values: &[f64], rank: usize, scratch: &mut Vec<f64>) -> f64 {
    if values.len() <= FEW {
        return dispatch!(nth_by_ranking(values, rank));
    }
    if scratch.len() <= values.len() {
        scratch.resize(values.len() + 1, 0.0);
    }
    let bracket = dispatch!(bracket_and_copy(values, rank, scratch));
    let inside = &mut scratch[..bracket.len()];
    let rank = rank - bracket.below;
    if inside.len() <= FEW {
        dispatch!(nth_by_ranking(inside, rank))
    } else {
        *inside.select_nth_unstable_by(rank - 1, f64::total_cmp).1
    }
}

/// The median.
pub fn median(values: &[f64], scratch: &mut Vec<f64>) -> f64 {
    let rank = values.len().div_ceil(2);
    let lower = nth_smallest(values, rank, scratch);
    if values.len() % 2 == 1 {
        lower
    } else {
        0.5 * (lower + dispatch!(next_larger(values, lower, rank)))
    }
}

/// The value of rank `rank` + 1, given that of rank `rank`.
#[inline(always)]
fn next_larger<S: Simd>(simd: S, values: &[f64], value: f64, rank: usize) -> f64 {
    if count_up_to(simd, values, value) > rank {
        return value;
    }
    let (vectors, rest) = S::as_simd_f64s(values);
    let limit = simd.splat_f64s(value);
    let none = simd.splat_f64s(f64::INFINITY);
    let mut least = none;
    for &x in vectors {
        least = simd.min_f64s(least, simd.select_f64s(simd.greater_than_f64s(x, limit), x, none));
    }
    let mut least = simd.reduce_min_f64s(least);
    for &x in rest {
        least = least.min(if x > value { x } else { f64::INFINITY });
    }
    least
}

/// The `rank`-th smallest of at most [`FEW`] values: the least that has `rank` or more at or below
/// it. It makes all n² comparisons, without a branch.
#[inline(always)]
fn nth_by_ranking<S: Simd>(simd: S, values: &[f64], rank: usize) -> f64 {
    let mut padded = [f64::INFINITY; FEW];
    padded[..values.len()].copy_from_slice(values);
    let candidates = S::as_simd_f64s(&padded[..values.len().next_multiple_of(16)]).0;
    let wanted = simd.splat_f64s(rank as f64);
    let none = simd.splat_f64s(f64::INFINITY);
    let mut least = none;
    for pair in candidates.as_chunks::<2>().0 {
        let mut counts = [simd.splat_f64s(0.0); 2];
        for &value in values {
            for r in 0..2 {
                counts[r] = count_if_within(simd, counts[r], simd.splat_f64s(value), pair[r]);
            }
        }
        for r in 0..2 {
            let is_enough = simd.greater_than_or_equal_f64s(counts[r], wanted);
            least = simd.min_f64s(least, simd.select_f64s(is_enough, pair[r], none));
        }
    }
    simd.reduce_min_f64s(least)
}

/// Brackets the rank closely, and copies the values in the bracket to `inside`.
#[inline(always)]
fn bracket_and_copy<S: Simd>(simd: S, values: &[f64], rank: usize, inside: &mut [f64]) -> Bracket {
    let mut sample = [0.0; SAMPLE];
    for place in 0..SAMPLE {
        // A golden-ratio sequence spreads evenly, and cannot alias with a period in the data.
        let share = u64::from((place as u32 + 1).wrapping_mul(0x9E37_79B9));
        sample[place] = values[((share * values.len() as u64) >> 32) as usize];
    }
    let mut bracket =
        Bracket { low: f64::NEG_INFINITY, below: 0, high: f64::INFINITY, within: values.len() };
    // First make both ends finite, by stepping through the sample's order statistics.
    let mut place = (rank * SAMPLE).div_ceil(values.len());
    while bracket.len() > 16 && (bracket.high - bracket.low).is_infinite() {
        let value = nth_by_ranking(simd, &sample, place);
        let is_above = bracket.narrow(value, count_up_to(simd, values, value), rank);
        place = match (is_above, place) {
            (true, 1) | (false, SAMPLE) => break,
            (true, _) => place.saturating_sub(3).max(1),
            (false, _) => (place + 3).min(SAMPLE),
        };
    }
    // Then interpolate. The passes are limited, as ties can keep the bracket from shrinking.
    for _ in 0..12 {
        if bracket.len() <= (values.len() / 256).max(16)
            || (bracket.high - bracket.low).is_infinite()
        {
            break;
        }
        let value = bracket.guess(rank, 4);
        bracket.narrow(value, count_up_to(simd, values, value), rank);
    }
    // Few vectors hold a value in the bracket, so each is tested whole before any copying. Values
    // at or below the low end become NaN, which fails the second comparison.
    let (low, high) = (simd.splat_f64s(bracket.low), simd.splat_f64s(bracket.high));
    let (vectors, rest) = S::as_simd_f64s(values);
    let mut count = 0;
    for (&x, numbers) in vectors.iter().zip(values.chunks_exact(S::F64_LANES)) {
        let above = simd.select_f64s(simd.greater_than_f64s(x, low), x, simd.splat_f64s(f64::NAN));
        if simd.first_true_m64s(simd.less_than_or_equal_f64s(above, high)) < S::F64_LANES {
            count = copy_inside(numbers, &bracket, inside, count);
        }
    }
    copy_inside(rest, &bracket, inside, count);
    bracket
}

/// Appends the values in the bracket to `inside[..count]`, and gives the new count. It is
/// branch-free: every value is written, and the count moves on only past those wanted.
#[inline(always)]
fn copy_inside(values: &[f64], bracket: &Bracket, inside: &mut [f64], mut count: usize) -> usize {
    for &value in values {
        inside[count] = value;
        count += usize::from((value > bracket.low) & (value <= bracket.high));
    }
    count
}

#[inline(always)]
fn count_up_to<S: Simd>(_: S, values: &[f64], limit: f64) -> usize {
    let mut count = 0;
    for &value in values {
        count += usize::from(value <= limit);
    }
    count
}

/// Marks the `keep` smallest values with 1, and the others with 0. Of equal ones the earlier win.
pub fn mark_smallest(values: &[f64], keep: usize, marks: &mut [u8], scratch: &mut Vec<f64>) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, values: &[f64], limit: f64, marks: &mut [u8]) -> usize {
        for (mark, &value) in marks.iter_mut().zip(values) {
            *mark = u8::from(value <= limit);
        }
        count_up_to(simd, values, limit)
    }
    let limit = nth_smallest(values, keep, scratch);
    let surplus = dispatch!(run(values, limit, marks)).saturating_sub(keep);
    let tied = (0..values.len()).rev().filter(|&row| values[row] == limit);
    for row in tied.take(surplus) {
        marks[row] = 0;
    }
}
