//! How long computations report back without printing.

/// Hears of a long computation's advance, from any thread, and can stop it.
///
/// ```
/// use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
///
/// /// Gives up after a thousand steps.
/// struct Impatient(AtomicU64);
///
/// impl robfolio_core::Progress for Impatient {
///     fn advance(&self, steps: u64) {
///         self.0.fetch_add(steps, Relaxed);
///     }
///
///     fn cancelled(&self) -> bool {
///         self.0.load(Relaxed) >= 1000
///     }
/// }
/// ```
pub trait Progress: Sync {
    /// A stage of `steps` steps begins.
    fn start(&self, steps: u64) {
        let _ = steps;
    }

    /// So many more steps are done.
    fn advance(&self, steps: u64) {
        let _ = steps;
    }

    /// Whether to give up. The computation then returns its crate's `Cancelled` error.
    fn cancelled(&self) -> bool {
        false
    }
}

/// Shows nothing and never cancels.
#[derive(Debug, Clone, Copy, Default)]
pub struct Silent;

impl Progress for Silent {}
