//! The latest standardised losses, kept in order of size.

use std::collections::VecDeque;

/// Older scenarios are dropped: forty years of days, and a bound on the work for intraday data.
const MOST_SCENARIOS: usize = 10_000;

#[derive(Default)]
pub(crate) struct Scenarios {
    by_age: VecDeque<f64>,
    ascending: Vec<f64>,
}

impl Scenarios {
    pub fn count(&self) -> usize {
        self.ascending.len()
    }

    pub fn is_full(&self) -> bool {
        self.count() == MOST_SCENARIOS
    }

    pub fn add(&mut self, loss: f64) {
        if self.is_full()
            && let Some(oldest) = self.by_age.pop_front()
        {
            self.ascending.remove(self.place_of(oldest));
        }
        self.by_age.push_back(loss);
        self.ascending.insert(self.place_of(loss), loss);
    }

    fn place_of(&self, loss: f64) -> usize {
        self.ascending.partition_point(|&other| other < loss)
    }

    /// The losses from the ⌈(n + 1)(1 − level)⌉-th smallest up, or the worst alone if there are too
    /// few. One more loss like these passes the first of them with a chance of at most `level`.
    pub fn tail(&self, level: f64) -> &[f64] {
        // The nudge keeps 100 · 0.07 and its like from rounding down to the wrong side.
        let beyond = ((self.count() + 1) as f64 * level + 1e-9).floor() as usize;
        &self.ascending[self.count().saturating_sub(beyond.max(1))..]
    }
}
