//! From returns to moments.

use std::any::Any;

use crate::{Failure, Moments, Returns};

/// Anything that estimates location and scatter, so that it can feed any allocator or backtest.
pub trait Estimator: Send + Sync {
    /// A short name for tables, such as `mcd`.
    fn name(&self) -> String;

    /// The estimate, without the diagnostics that cost time.
    fn moments(&self, returns: &Returns) -> Result<Moments, Failure>;

    /// Whether [`moments_after`](Self::moments_after) makes use of its `carry`.
    fn carries(&self) -> bool {
        false
    }

    /// The estimate for one of a run of rolling windows, which may reuse work on the previous one.
    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        let _ = carry;
        self.moments(returns)
    }
}

impl<E: Estimator + ?Sized> Estimator for Box<E> {
    fn name(&self) -> String {
        (**self).name()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        (**self).moments(returns)
    }

    fn carries(&self) -> bool {
        (**self).carries()
    }

    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        (**self).moments_after(returns, carry)
    }
}

/// What one rolling window leaves for the next. Only whoever stored it knows its type.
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
