//! Work that one rolling window saves the next.

use std::any::Any;

/// What one rolling window leaves for the next. Only whoever stored it knows its type.
///
/// It is a cache, such as MCD's best subsets, and may be emptied at any window so that windows can
/// be solved in parallel. What must last through a whole backtest belongs in a
/// [`Controller`](crate::Controller).
#[derive(Debug, Default)]
pub struct Carry(Option<Box<dyn Any + Send>>);

impl Carry {
    /// Nothing: the next fit starts cold.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves `state` for the next window.
    pub fn store<T: Any + Send>(&mut self, state: T) {
        self.0 = Some(Box::new(state));
    }

    /// Empties the carry, and gives what it held if that is a `T`.
    pub fn take<T: Any>(&mut self) -> Option<T> {
        self.0.take()?.downcast().ok().map(|state| *state)
    }
}
