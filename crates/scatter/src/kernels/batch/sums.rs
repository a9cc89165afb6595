//! Sums and products down eight series at once, one in each place of a lane.

use pulp::Simd;

use crate::kernels::{LANES, Lane, dispatch, get, parts, set};

/// Σ wᵢxᵢ of each series.
pub fn weighted_sum(values: &[Lane], weights: &[Lane]) -> Lane {
    #[inline(always)]
    fn run<S: Simd>(simd: S, values: &[Lane], weights: &[Lane]) -> Lane {
        let count = values.len().min(weights.len());
        let (values, weights) =
            (values[..count].as_chunks::<4>(), weights[..count].as_chunks::<4>());
        let mut result = [0.0; LANES];
        for part in 0..parts::<S>() {
            let mut sums = [simd.splat_f64s(0.0); 4];
            for (x, w) in values.1.iter().zip(weights.1) {
                sums[0] = simd.mul_add_e_f64s(get::<S>(x, part), get::<S>(w, part), sums[0]);
            }
            for (x, w) in values.0.iter().zip(weights.0) {
                for r in 0..4 {
                    sums[r] =
                        simd.mul_add_e_f64s(get::<S>(&x[r], part), get::<S>(&w[r], part), sums[r]);
                }
            }
            let sum =
                simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
            set::<S>(&mut result, part, sum);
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
                    simd.max_f64s(largest, simd.mul_f64s(get::<S>(x, part), get::<S>(w, part)));
            }
            set::<S>(&mut result, part, largest);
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
            let factor = simd.div_f64s(simd.splat_f64s(1.0), get::<S>(divisor, part));
            for (total, value) in totals.iter_mut().zip(values) {
                let sum = simd.mul_add_e_f64s(factor, get::<S>(value, part), get::<S>(total, part));
                set::<S>(total, part, sum);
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

    #[inline]
    pub fn multiply(&mut self, factors: &Lane) {
        for lane in 0..LANES {
            let bits = (self.mantissas[lane] * factors[lane]).to_bits();
            self.exponents[lane] += (bits >> 52) as i64 - 1023;
            self.mantissas[lane] = f64::from_bits(bits & ((1 << 52) - 1) | 1.0_f64.to_bits());
        }
    }

    /// Numbers in the same order as the products: log₂, made linear between powers of two.
    #[inline]
    pub fn order(&self) -> Lane {
        std::array::from_fn(|lane| self.exponents[lane] as f64 + (self.mantissas[lane] - 1.0))
    }
}
