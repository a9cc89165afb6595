//! The moment at which a search must give what it has.

use std::time::{Duration, Instant};

/// Longer time limits are as good as none, and could overflow an `Instant`.
const LONGEST_SECONDS: f64 = 1e8;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub const NEVER: Self = Self(None);

    pub fn after(seconds: f64) -> Self {
        Self(Some(Instant::now() + Duration::from_secs_f64(seconds.clamp(0.0, LONGEST_SECONDS))))
    }

    /// Always finite, so that it can be handed to a solver.
    pub fn seconds_left(self) -> f64 {
        match self.0 {
            Some(end) => end.saturating_duration_since(Instant::now()).as_secs_f64(),
            None => LONGEST_SECONDS,
        }
    }

    pub fn has_passed(self) -> bool {
        self.seconds_left() == 0.0
    }

    /// This deadline, or `seconds` from now if that is later.
    pub fn at_least(self, seconds: f64) -> Self {
        Self::after(self.seconds_left().max(seconds))
    }

    /// This deadline, or `seconds` from now if that is sooner.
    pub fn at_most(self, seconds: f64) -> Self {
        Self::after(self.seconds_left().min(seconds))
    }
}
