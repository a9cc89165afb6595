//! How long computations report back without printing.

/// Hears of a long computation's advance, from any thread, and can stop it.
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
