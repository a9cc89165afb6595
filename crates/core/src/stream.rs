//! Random numbers that depend on a seed and an index, and never on the thread that draws them.

use std::convert::Infallible;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng, TryRng};

/// The seed of everything that is not given one.
pub const DEFAULT_SEED: u64 = 0;

/// The random numbers of one start, resample or replication: xoshiro256++, the same on every platform.
///
/// It is a [`rand::Rng`], so any `rand_distr` distribution can draw from it. That makes rand's
/// major version part of this crate's interface, as faer's is.
///
/// ```
/// use robfolio_core::Stream;
///
/// assert_eq!(Stream::new(7, 3).below(1000), Stream::new(7, 3).below(1000));
/// ```
#[derive(Debug, Clone)]
pub struct Stream(Xoshiro256PlusPlus);

/// SplitMix64's output function (Steele, Lea, Flood 2014), a bijection that spreads every bit.
#[inline]
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}

impl Stream {
    /// Stream number `index` of `seed`.
    #[inline]
    pub fn new(seed: u64, index: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(Self::derive(seed, index)))
    }

    /// A seed for part `index` of a job, whose streams are unrelated to those of other parts.
    #[inline]
    pub fn derive(seed: u64, index: u64) -> u64 {
        mix(mix(seed) ^ index)
    }

    /// A whole number in `0..count`, uniform to within count/2⁶⁴; 0 if `count` is 0.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// A uniform number strictly between 0 and 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Moves `count` items, drawn without replacement, to the front and returns them.
    pub fn choose<'a, T>(&mut self, items: &'a mut [T], count: usize) -> &'a mut [T] {
        let count = count.min(items.len());
        for place in 0..count {
            items.swap(place, place + self.below(items.len() - place));
        }
        &mut items[..count]
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}
