//! An estimator with a shorter window than it is given.

use crate::{Carry, Decision, Estimator, Failure, Moments, Returns};

/// Runs an estimator on the last rows of each window, so that estimators with windows of different
/// lengths can be compared on the same dates.
///
/// # Errors
///
/// Those of the estimator, and [`Error::NoObservations`](crate::Error::NoObservations) for 0 rows.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Estimator, Failure, Moments, Returns, Windowed};
///
/// struct Plain;
///
/// impl Estimator for Plain {
///     fn name(&self) -> String {
///         "plain".into()
///     }
///
///     fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
///         Ok(Moments::sample(returns))
///     }
/// }
///
/// let recent = Windowed::new(Plain, 2);
/// let returns = Returns::from_rows(["a"], &[[9.0], [1.0], [3.0]])?;
/// assert_eq!(recent.moments(&returns)?.location(), [2.0]);
/// assert_eq!(recent.name(), "plain:window=2");
/// # Ok::<(), Failure>(())
/// ```
#[derive(Debug, Clone)]
pub struct Windowed<E> {
    name: String,
    estimator: E,
    rows: usize,
}

impl<E: Estimator> Windowed<E> {
    /// `estimator` on at most so many `rows`.
    pub fn new(estimator: E, rows: usize) -> Self {
        Self { name: format!("{}:window={rows}", estimator.name()), estimator, rows }
    }

    /// What tables call it.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }
}

impl<E: Estimator> Estimator for Windowed<E> {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        self.moments_after(returns, &mut Carry::new())
    }

    fn carries(&self) -> bool {
        self.estimator.carries()
    }

    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        self.moments_at(&Decision::new(returns), carry)
    }

    fn moments_at(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Moments, Failure> {
        if self.rows >= decision.window.observations() {
            return self.estimator.moments_at(decision, carry);
        }
        let window = decision.window.last(self.rows)?;
        self.estimator.moments_at(&Decision { window: &window, ..*decision }, carry)
    }

    fn uses_order(&self) -> bool {
        self.estimator.uses_order()
    }

    fn accepts_gaps(&self) -> bool {
        self.estimator.accepts_gaps()
    }
}
