//! From returns to moments.

use crate::{Carry, Decision, Failure, Moments, Returns};

/// Anything that estimates location and scatter, so that it can feed any allocator or backtest.
///
/// Only [`name`](Self::name) and [`moments`](Self::moments) must be written. An estimator is called
/// from several threads at once, on windows in any order, so the same rows must give the same
/// answer. One that wraps another must forward the methods that have defaults, too.
///
/// # Examples
///
/// The sample variances, with every correlation taken as zero:
///
/// ```
/// use robfolio_core::{Estimator, Failure, Moments, Returns, faer::Mat};
///
/// struct Diagonal;
///
/// impl Estimator for Diagonal {
///     fn name(&self) -> String {
///         "diagonal".into()
///     }
///
///     fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
///         let sample = Moments::sample(returns);
///         let count = returns.assets().len();
///         let variance = |i, j| if i == j { sample.scatter()[(i, i)] } else { 0.0 };
///         let scatter = Mat::from_fn(count, count, variance);
///         Ok(Moments::of(returns, sample.location().to_vec(), scatter)?)
///     }
/// }
///
/// let returns = Returns::from_rows(["a", "b"], &[[0.01, 0.02], [0.03, 0.06]])?;
/// assert_eq!(Diagonal.moments(&returns)?.correlation()[(0, 1)], 0.0);
/// # Ok::<(), Failure>(())
/// ```
pub trait Estimator: Send + Sync {
    /// A short name for tables, such as `mcd`.
    fn name(&self) -> String;

    /// The estimate, without the diagnostics that cost time.
    ///
    /// # Errors
    ///
    /// Any error that says why these rows have no estimate. A backtest records it as a failed
    /// window, and goes on.
    fn moments(&self, returns: &Returns) -> Result<Moments, Failure>;

    /// Whether [`moments_after`](Self::moments_after) makes use of its `carry`.
    fn carries(&self) -> bool {
        false
    }

    /// The estimate for one of a run of rolling windows, which may reuse work on the previous one.
    ///
    /// # Errors
    ///
    /// As for [`moments`](Self::moments).
    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        let _ = carry;
        self.moments(returns)
    }

    /// The estimate for a decision, which also tells where its window stands in the whole data.
    /// This is what a pipeline calls. By default it looks at the window alone.
    ///
    /// # Errors
    ///
    /// As for [`moments`](Self::moments).
    fn moments_at(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Moments, Failure> {
        self.moments_after(decision.window, carry)
    }

    /// Whether the order of the rows matters, as it does to a forecast. Such an estimator is not
    /// run on resamples, whose rows are shuffled.
    fn uses_order(&self) -> bool {
        false
    }

    /// Whether it allows for the cells that were [not quoted](Returns::is_missing). If not, it takes
    /// their carried prices for days without a move, and must not be given a
    /// [window with gaps](crate::Panel::window_with_gaps).
    fn accepts_gaps(&self) -> bool {
        false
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

    fn moments_at(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Moments, Failure> {
        (**self).moments_at(decision, carry)
    }

    fn uses_order(&self) -> bool {
        (**self).uses_order()
    }

    fn accepts_gaps(&self) -> bool {
        (**self).accepts_gaps()
    }
}
