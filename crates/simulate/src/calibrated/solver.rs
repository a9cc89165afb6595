//! What calibration needs from an optimizer.

use robfolio_core::{Failure, Moments};

/// The two problems that [`Calibrated`](crate::Calibrated) needs solved, under the caller's own
/// constraints.
///
/// With μ and Σ the location and scatter of the moments, and w within those constraints, they are
/// max μ'w subject to √(w'Σw) ≤ cap, and min w'Σw. Both are solved on many resamples, from several
/// threads. A pair of closures is a solver too.
///
/// # Examples
///
/// A choice of one asset, held in full:
///
/// ```
/// use robfolio_core::{Failure, Moments, faer::mat};
/// use robfolio_simulate::CappedSolver;
///
/// struct OneAsset;
///
/// fn holdings(moments: &Moments) -> impl Iterator<Item = Vec<f64>> {
///     let count = moments.assets().len();
///     (0..count).map(move |held| (0..count).map(|asset| f64::from(asset == held)).collect())
/// }
///
/// impl CappedSolver for OneAsset {
///     fn max_return(&self, moments: &Moments, cap: f64) -> Result<Option<Vec<f64>>, Failure> {
///         let allowed = holdings(moments).filter(|w| moments.volatility(w) <= cap);
///         Ok(allowed.max_by(|a, b| moments.expected_return(a).total_cmp(&moments.expected_return(b))))
///     }
///
///     fn min_variance(&self, moments: &Moments) -> Result<Vec<f64>, Failure> {
///         let risk = |w: &[f64]| moments.volatility(w);
///         Ok(holdings(moments).min_by(|a, b| risk(a).total_cmp(&risk(b))).ok_or("no assets")?)
///     }
/// }
///
/// let scatter = mat![[1e-4, 0.0], [0.0, 4e-4]];
/// let moments = Moments::new(["bonds", "stocks"], vec![0.001, 0.002], scatter, 100)?;
/// assert_eq!(OneAsset.max_return(&moments, 0.015)?, Some(vec![1.0, 0.0]));
/// assert_eq!(OneAsset.max_return(&moments, 0.005)?, None);
/// # Ok::<(), Failure>(())
/// ```
pub trait CappedSolver: Sync {
    /// The weights of highest expected return with √(w'Σw) ≤ `cap`, or `None` if there are none.
    ///
    /// # Errors
    ///
    /// Any failure of the solver. A cap that is too low is not one, and must give `None`.
    fn max_return(&self, moments: &Moments, cap: f64) -> Result<Option<Vec<f64>>, Failure>;

    /// The weights of least variance.
    ///
    /// # Errors
    ///
    /// Any failure of the solver, or constraints that no weights meet.
    fn min_variance(&self, moments: &Moments) -> Result<Vec<f64>, Failure>;
}

/// A pair of closures, `max_return` first.
impl<A, B> CappedSolver for (A, B)
where
    A: Fn(&Moments, f64) -> Result<Option<Vec<f64>>, Failure> + Sync,
    B: Fn(&Moments) -> Result<Vec<f64>, Failure> + Sync,
{
    fn max_return(&self, moments: &Moments, cap: f64) -> Result<Option<Vec<f64>>, Failure> {
        self.0(moments, cap)
    }

    fn min_variance(&self, moments: &Moments) -> Result<Vec<f64>, Failure> {
        self.1(moments)
    }
}
