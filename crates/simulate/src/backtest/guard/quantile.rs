//! An order statistic of a growing sample, at a logarithmic cost for each new value.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

#[derive(Clone, Copy)]
struct Ordered(f64);

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ordered {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ordered {}

/// The sample in two heaps, of which `lower` holds the smallest values.
#[derive(Default)]
pub(super) struct GrowingSample {
    lower: BinaryHeap<Ordered>,
    upper: BinaryHeap<Reverse<Ordered>>,
}

impl GrowingSample {
    pub fn len(&self) -> usize {
        self.lower.len() + self.upper.len()
    }

    pub fn add(&mut self, value: f64) {
        self.lower.push(Ordered(value));
        self.upper.extend(self.lower.pop().map(Reverse));
    }

    /// The `rank`-th smallest value, from 1. The rank must not fall from one call to the next.
    pub fn smallest(&mut self, rank: usize) -> Option<f64> {
        while self.lower.len() < rank {
            self.lower.push(self.upper.pop()?.0);
        }
        self.lower.peek().map(|value| value.0)
    }
}
