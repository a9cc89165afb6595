//! Robust scales of one series: Qn and τ.
//!
//! Qn is an order statistic of the n(n − 1)/2 pairwise distances, which are never all formed. After
//! one sort, the pairs within a given distance can be counted in O(n). A few such counts bracket
//! the wanted rank until at most 2n distances remain, and only those are listed.

use std::hint::select_unpredictable;

use pulp::Simd;

use super::select::{Bracket, median, nth_smallest};
use super::{LANES, dispatch};

/// 1 / (√2 Φ⁻¹(5/8)), which makes Qn estimate a normal standard deviation.
const QN_CONSISTENCY: f64 = 2.219144465985076;

/// Qn's small-sample factors for 2 to 12 values.
const QN_SMALL: [f64; 11] = [
    0.399356, 0.99365, 0.51321, 0.84401, 0.6122, 0.85877, 0.66993, 0.87344, 0.72014, 0.88906,
    0.75743,
];

/// The number of independent two-pointer scans that [`count_pairs`] interleaves.
const WALKS: usize = 4;

/// The τ location ignores values beyond this many median absolute deviations.
const TAU_LOCATION: f64 = 4.5;

/// The τ scale clips values at this many median absolute deviations.
const TAU_SCALE: f64 = 3.0;

/// E min(Z², b²) for standard normal Z and b = 3Φ⁻¹(3/4).
const TAU_CONSISTENCY: f64 = 0.9247153921761315;

/// A robust estimator of the standard deviation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// The first quartile of the pairwise distances (Rousseeuw and Croux 1993).
    Qn,
    /// A clipped root mean square (Yohai and Zamar 1988), which is several times quicker.
    Tau,
}

/// Scratch space for scales, so that many can be computed without allocating.
#[derive(Debug, Default)]
pub struct ScaleWorkspace {
    /// The values' bits, as integers that sort in the same order.
    keys: Vec<i64>,
    values: Vec<f64>,
    /// The pairwise distances that lie in the final bracket.
    between: Vec<f64>,
    scratch: Vec<f64>,
    /// For each sorted value, the index of the first value that is farther from it than the
    /// bracket's low end, than its high end, and than the present guess.
    ends: [Vec<u32>; 3],
}

impl ScaleWorkspace {
    /// The scale of two or more values; 0 if about half of them are equal.
    pub fn of(&mut self, scale: Scale, values: &[f64]) -> f64 {
        match scale {
            Scale::Qn => self.qn(values),
            Scale::Tau => self.tau(values).1,
        }
    }

    /// The τ location and scale, with the constants of Maronna and Zamar (2002).
    pub fn tau(&mut self, values: &[f64]) -> (f64, f64) {
        let centre = median(values, &mut self.scratch);
        self.values.clear();
        self.values.extend(values.iter().map(|value| (value - centre).abs()));
        let spread = median(&self.values, &mut self.scratch);
        if spread < f64::MIN_POSITIVE {
            (centre, 0.0)
        } else {
            dispatch!(tau(values, centre, spread))
        }
    }

    fn qn(&mut self, values: &[f64]) -> f64 {
        // Integers sort faster than floats. Flipping all but the sign bit of negative numbers maps
        // floats to integers of the same order, and is its own inverse.
        let flip = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
        self.keys.clear();
        self.keys.extend(values.iter().map(|value| flip(value.to_bits() as i64)));
        self.keys.sort_unstable();
        self.values.clear();
        self.values.extend(self.keys.iter().map(|&key| f64::from_bits(flip(key) as u64)));
        // Sentinels, so that the scans need no test for the end.
        self.values.extend([f64::INFINITY; 2 * WALKS]);
        let count = values.len();
        let n = values.len() as f64;
        let factor = match QN_SMALL.get(count - 2) {
            Some(&factor) => factor,
            None if count % 2 == 1 => 1.0 / (1.0 + (1.60188 + (-2.1284 - 5.172 / n) / n) / n),
            None => 1.0 / (1.0 + (3.67561 + (1.9654 + (6.987 - 77.0 / n) / n) / n) / n),
        };
        QN_CONSISTENCY * factor * self.nth_distance((count / 2 + 1) * (count / 2) / 2)
    }

    /// The `rank`-th smallest distance between two of the finite sorted `values`.
    fn nth_distance(&mut self, rank: usize) -> f64 {
        let sorted = &self.values[..];
        let [lows, highs, ends] = &mut self.ends;
        let count = sorted.len() - 2 * WALKS;
        lows.clear();
        lows.extend(1..=sorted.len() as u32);
        highs.clear();
        highs.resize(sorted.len(), count as u32);
        ends.resize(sorted.len(), 0);
        let range = sorted[count - 1] - sorted[0];
        let pairs = count * (count - 1) / 2;
        let mut bracket = Bracket { low: 0.0, below: 0, high: range, within: pairs };
        // For normal data, the first quartile of the distances is about a third of the IQR.
        let mut guess = (sorted[3 * count / 4] - sorted[count / 4]) / 3.0;
        for pass in 0.. {
            if bracket.len() <= 2 * count || bracket.high <= bracket.low.next_up() {
                break;
            }
            let found = count_pairs(sorted, guess, ends);
            let is_new_high = bracket.narrow(guess, found, rank);
            std::mem::swap(if is_new_high { &mut *highs } else { &mut *lows }, ends);
            guess = if pass >= 6 {
                // Interpolation has stalled. Bisecting the bits ends within 64 more passes.
                f64::from_bits(bracket.low.to_bits().midpoint(bracket.high.to_bits()))
            } else if bracket.within == pairs {
                // Small distances are spread almost evenly, so their count is nearly proportional.
                (guess * (rank + count / 2) as f64 / found.max(1) as f64).min(range)
            } else {
                bracket.guess(rank, count / 4)
            };
        }
        // The bracket cannot be narrowed further, so the distances in it are all tied.
        if bracket.len() > 2 * count {
            let is_zero = bracket.below == 0 && count_pairs(sorted, 0.0, ends) >= rank;
            return if is_zero { 0.0 } else { bracket.high };
        }
        // Most values have only a few distances in the bracket. Always writing four, and letting
        // the next value overwrite the surplus, avoids a mispredicted loop exit per value.
        self.between.resize(2 * count + 4, 0.0);
        let mut found = 0;
        for ((from, &low), &high) in sorted[..count].iter().zip(&*lows).zip(&*highs) {
            let run = &sorted[low as usize..];
            let length = (high - low) as usize;
            let cells = &mut self.between[found..];
            cells[..4].iter_mut().zip(&run[..4]).for_each(|(cell, to)| *cell = to - from);
            (4..length).for_each(|at| cells[at] = run[at] - from);
            found += length;
        }
        nth_smallest(&self.between[..found], rank - bracket.below, &mut self.scratch)
    }
}

/// Counts the pairs at most `limit` apart, and sets `ends[i]` to the first value farther above
/// value i.
///
/// This is a two-pointer scan of 2n branch-free steps, over values that end in sentinels. Each step
/// depends on the one before, so a single scan is bound by load latency. It is therefore cut into
/// [`WALKS`] stretches, which are interleaved for instruction-level parallelism.
fn count_pairs(sorted: &[f64], limit: f64, ends: &mut [u32]) -> usize {
    let count = sorted.len() - 2 * WALKS;
    let steps = (2 * count).div_ceil(WALKS);
    let ends = &mut ends[..sorted.len()];
    let is_near = |from: usize, to: usize| sorted[to] - sorted[from] <= limit;
    // Each step advances one pointer, so after `taken` steps from + to = taken. A binary search
    // along that diagonal finds where each stretch starts.
    let mut walks: [(usize, usize); WALKS] = std::array::from_fn(|walk| {
        let taken = (walk * steps).min(2 * count);
        let (mut low, mut high) = (taken.saturating_sub(count), taken / 2);
        while low < high {
            let from = low.midpoint(high);
            let is_ahead = is_near(from, taken - from - 1);
            (low, high) = select_unpredictable(is_ahead, (low, from), (from + 1, high));
        }
        (low, taken - low)
    });
    for _ in 0..steps {
        for (from, to) in &mut walks {
            let is_near = is_near(*from, *to);
            ends[*from] = *to as u32;
            *to += usize::from(is_near);
            *from += usize::from(!is_near);
        }
    }
    // A stretch may stop within a value whose end the next one had found.
    for (from, mut to) in walks {
        while is_near(from, to) {
            to += 1;
        }
        ends[from] = to as u32;
    }
    ends[..count].iter().map(|&end| end as usize).sum::<usize>() - count * (count + 1) / 2
}

/// The τ location and scale, given the median `centre` and the median absolute deviation `spread`.
/// The compiler vectorises the loops, as each place of a block has its own accumulator.
#[inline(always)]
fn tau<S: Simd>(_: S, values: &[f64], centre: f64, spread: f64) -> (f64, f64) {
    let (blocks, rest) = values.as_chunks::<LANES>();
    let mut weights = [0.0; LANES];
    let mut moments = [0.0; LANES];
    let mut squares = [0.0; LANES];
    let reach = 1.0 / (TAU_LOCATION * spread);
    for block in blocks {
        add_biweights(block, centre, reach, &mut weights, &mut moments);
    }
    add_biweights(rest, centre, reach, &mut weights, &mut moments);
    let location = centre + moments.iter().sum::<f64>() / weights.iter().sum::<f64>();
    for block in blocks {
        add_clipped_squares(block, location, 1.0 / spread, &mut squares);
    }
    add_clipped_squares(rest, location, 1.0 / spread, &mut squares);
    let mean_square = squares.iter().sum::<f64>() / values.len() as f64;
    (location, spread * (mean_square / TAU_CONSISTENCY).sqrt())
}

/// Accumulates Tukey's biweight w = (1 − u²)₊² of u = (x − centre)·reach, and w·(x − centre).
#[inline(always)]
fn add_biweights(
    values: &[f64],
    centre: f64,
    reach: f64,
    weights: &mut [f64],
    moments: &mut [f64],
) {
    for (place, value) in values.iter().enumerate() {
        let root = 1.0 - ((value - centre) * reach).powi(2);
        let weight = if root > 0.0 { root * root } else { 0.0 };
        weights[place] += weight;
        moments[place] += weight * (value - centre);
    }
}

/// Accumulates min(u², 3²) of u = (x − location)·unit.
#[inline(always)]
fn add_clipped_squares(values: &[f64], location: f64, unit: f64, squares: &mut [f64]) {
    for (place, value) in values.iter().enumerate() {
        let square = ((value - location) * unit).powi(2);
        squares[place] +=
            if square < TAU_SCALE * TAU_SCALE { square } else { TAU_SCALE * TAU_SCALE };
    }
}
