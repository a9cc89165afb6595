//! The SIMD inner loops, compiled for each instruction set and chosen at run time.
//!
//! Data comes in [`Lane`]s of eight numbers on every machine. A kernel walks a lane in as many
//! *parts* as the machine's vector registers need (one for AVX-512, two for AVX2, four for NEON),
//! so one register blocking serves them all.
//!
//! | module | the eight numbers of a lane are |
//! |---|---|
//! | [`batch`] | the same quantity of eight different subsets |
//! | [`single`] | eight neighbouring rows or columns of one subset |
//! | [`select`], [`scale`] | eight values of one series |
//!
//! A kernel is a plain function around a generic `run`, which `dispatch!` instantiates for each
//! instruction set. Everything that `run` calls must be `#[inline(always)]`, and it should avoid
//! closures: code that is not inlined is compiled without the target features, and is many times
//! slower. Small arrays such as `sums` are meant to stay in registers. They hold independent
//! accumulators, which hide the latency of a fused multiply-add.
#![allow(clippy::needless_range_loop, reason = "register blocks are indexed in step")]

pub mod batch;
pub mod scale;
pub mod select;
pub mod single;
#[cfg(test)]
mod tests;

use std::ops::{Deref, DerefMut};

use pulp::Simd;

/// The numbers in a [`Lane`].
pub const LANES: usize = 8;

/// Eight numbers that are worked on together.
pub type Lane = [f64; LANES];

/// One column of 32 consecutive rows.
pub type Strip = [Lane; 4];

/// The rows in a [`Strip`].
pub const STRIP: usize = 4 * LANES;

/// A Cholesky pivot below this share of its diagonal entry is rounding: the rows lie on a hyperplane.
pub const FLAT: f64 = 1e-12;

/// The least pivot, for a standardised column that is zero on all the rows.
const LEAST_PIVOT: f64 = 1e-20;

/// Calls `kernel(simd, arguments…)` with the best instruction set of this machine.
macro_rules! dispatch {
    ($kernel:ident($($argument:expr),*)) => {
        match $crate::kernels::instruction_set() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(simd) => {
                pulp::Simd::vectorize(simd, #[inline(always)] || $kernel(simd, $($argument),*))
            }
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(simd) => {
                pulp::Simd::vectorize(simd, #[inline(always)] || $kernel(simd, $($argument),*))
            }
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => {
                pulp::Simd::vectorize(simd, #[inline(always)] || $kernel(simd, $($argument),*))
            }
            _ => $kernel(pulp::Scalar::new(), $($argument),*),
        }
    };
}
pub(crate) use dispatch;

#[cfg(test)]
thread_local! {
    /// Lets a test run the kernels of a lesser machine.
    pub static FORCED: std::cell::Cell<Option<pulp::Arch>> = const { std::cell::Cell::new(None) };
}

/// The best instruction set of this machine. pulp caches the detection.
#[inline(always)]
pub fn instruction_set() -> pulp::Arch {
    #[cfg(test)]
    if let Some(forced) = FORCED.get() {
        return forced;
    }
    pulp::Arch::new()
}

/// The number of this machine's vectors that make up a lane.
#[inline(always)]
fn parts<S: Simd>() -> usize {
    LANES / S::F64_LANES
}

/// Vector number `part` of a lane.
#[inline(always)]
fn load<S: Simd>(lane: &Lane, part: usize) -> S::f64s {
    S::as_simd_f64s(lane).0[part]
}

/// Overwrites vector number `part` of a lane.
#[inline(always)]
fn store<S: Simd>(lane: &mut Lane, part: usize, value: S::f64s) {
    S::as_mut_simd_f64s(lane).0[part] = value;
}

/// Σᵣ vectors\[r\] · scalars\[r\]\[f\] for each f, added to `sums`.
#[inline(always)]
fn outer_products<S: Simd, const F: usize>(
    simd: S,
    vectors: &[Lane],
    part: usize,
    scalars: &[[f64; F]],
    mut sums: [S::f64s; F],
) -> [S::f64s; F] {
    for (vector, scalars) in vectors.iter().zip(scalars) {
        let vector = load::<S>(vector, part);
        for f in 0..F {
            sums[f] = simd.mul_add_e_f64s(vector, simd.splat_f64s(scalars[f]), sums[f]);
        }
    }
    sums
}

/// `count`, raised by 1 where value ≤ limit.
#[inline(always)]
fn count_if_within<S: Simd>(simd: S, count: S::f64s, value: S::f64s, limit: S::f64s) -> S::f64s {
    let is_within = simd.less_than_or_equal_f64s(value, limit);
    simd.add_f64s(count, simd.select_f64s(is_within, simd.splat_f64s(1.0), simd.splat_f64s(0.0)))
}

/// min(`value`, `most`), and `most` for a NaN. The hardware's own minimum treats NaN differently
/// from one instruction set to the next.
#[inline(always)]
fn capped<S: Simd>(simd: S, value: S::f64s, most: f64) -> S::f64s {
    let most = simd.splat_f64s(most);
    simd.select_f64s(simd.less_than_f64s(value, most), value, most)
}

/// Σ ln xᵢ of positive numbers, with few logarithms and no overflow.
pub fn log_product(values: impl Iterator<Item = f64>) -> f64 {
    let mut logarithm = 0.0;
    let mut product = 1.0_f64;
    for value in values {
        product *= value;
        if !(1e-100..1e100).contains(&product) {
            logarithm += product.ln();
            product = 1.0;
        }
    }
    logarithm + product.ln()
}

/// A buffer of lanes, aligned so that no load straddles two cache lines. It allocates a little
/// extra and skips to the first aligned number, which needs no `unsafe`.
#[derive(Debug)]
pub struct Lanes {
    values: Vec<f64>,
    offset: usize,
}

impl Lanes {
    pub fn zeros(count: usize) -> Self {
        let mut values = vec![0.0; count * LANES + LANES - 1];
        let offset = values.as_ptr().align_offset(size_of::<Lane>()).min(LANES - 1);
        values.truncate(offset + count * LANES);
        Self { values, offset }
    }
}

impl Deref for Lanes {
    type Target = [Lane];

    #[inline]
    fn deref(&self) -> &[Lane] {
        self.values[self.offset..].as_chunks().0
    }
}

impl DerefMut for Lanes {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Lane] {
        self.values[self.offset..].as_chunks_mut().0
    }
}
