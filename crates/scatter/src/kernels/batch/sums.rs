//! Sums and products down eight series at once, one in each place of a lane.

use pulp::Simd;

use crate::kernels::{LANES, Lane, dispatch, load, parts, store};

/// Σ wᵢxᵢ of each series.
pub fn weighted_sum(values: &[Lane], weights: &[Lane]) -> Lane {
    #[inline(always)]
    fn run<S: Simd>(simd: S, values: &[Lane], weights: &[Lane]) -> Lane {
        let count = values.len().min(weights.len());
        let (value_blocks, value_rest) = values[..count].as_chunks::<4>();
        let (weight_blocks, weight_rest) = weights[..count].as_chunks::<4>();
        let mut result = [0.0; LANES];
        for part in 0..parts::<S>() {
            let mut sums = [simd.splat_f64s(0.0); 4];
            for (x, w) in value_rest.iter().zip(weight_rest) {
                sums[0] = simd.mul_add_e_f64s(load::<S>(x, part), load::<S>(w, part), sums[0]);
            }
            for (x, w) in value_blocks.iter().zip(weight_blocks) {
                for r in 0..4 {
                    sums[r] = simd.mul_add_e_f64s(
                        load::<S>(&x[r], part),
                        load::<S>(&w[r], part),
                        sums[r],
                    );
                }
            }
            let sum =
                simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
            store::<S>(&mut result, part, sum);
        }
        result
    }
    dispatch!(run(values, weights))
}

/// max wᵢxᵢ of each series.
pub fn weighted_max(values: &[Lane], weights: &[Lane]) -> Lane {
    #[inline(always)]
    fn run<S: Simd>(simd: S, values: &[Lane], weights: &[Lane]) -> Lane {
        let mut result = [0.0; LANES];
        for part in 0..parts::<S>() {
            let mut largest = simd.splat_f64s(0.0);
            for (x, w) in values.iter().zip(weights) {
                largest =
                    simd.max_f64s(largest, simd.mul_f64s(load::<S>(x, part), load::<S>(w, part)));
            }
            store::<S>(&mut result, part, largest);
        }
        result
    }
    dispatch!(run(values, weights))
}

/// totals ← totals + values / divisor.
pub fn add_ratios(totals: &mut [Lane], divisor: &Lane, values: &[Lane]) {
    #[inline(always)]
    fn run<S: Simd>(simd: S, totals: &mut [Lane], divisor: &Lane, values: &[Lane]) {
        for part in 0..parts::<S>() {
            let factor = simd.div_f64s(simd.splat_f64s(1.0), load::<S>(divisor, part));
            for (total, value) in totals.iter_mut().zip(values) {
                let sum =
                    simd.mul_add_e_f64s(factor, load::<S>(value, part), load::<S>(total, part));
                store::<S>(total, part, sum);
            }
        }
    }
    dispatch!(run(totals, divisor, values));
}

/// Eight products of positive numbers, each as a mantissa and an exponent so that none overflows.
#[derive(Debug, Clone, Copy)]
pub struct Magnitudes {
    mantissas: Lane,
    exponents: [i64; LANES],
}

impl Magnitudes {
    pub const ONE: Self = Self { mantissas: [1.0; LANES], exponents: [0; LANES] };

    /// Multiplies each product by its factor, and moves the new exponent out of the mantissa.
    #[inline]
    pub fn multiply(&mut self, factors: &Lane) {
        for lane in 0..LANES {
            let bits = (self.mantissas[lane] * factors[lane]).to_bits();
            self.exponents[lane] += (bits >> 52) as i64 - 1023;
            self.mantissas[lane] = f64::from_bits(bits & ((1 << 52) - 1) | 1.0_f64.to_bits());
        }
    }

    /// Numbers that sort as the products do, without the cost of a logarithm: log₂, interpolated
    /// linearly between powers of two.
    #[inline]
    pub fn order(&self) -> Lane {
        std::array::from_fn(|lane| self.exponents[lane] as f64 + (self.mantissas[lane] - 1.0))
    }
}
