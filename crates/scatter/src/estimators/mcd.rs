//! The minimum covariance determinant.

use robfolio_core::{Carry, Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::fit::Estimate;
use crate::reweight::SubsetProblem;
use crate::search::fast_mcd::{converge, explore, univariate};
use crate::search::warm;
use crate::settings::{Size, Starts};
use crate::{Consistency, Error, Fit, MAX_STARTS};

/// The minimum covariance determinant (MCD), reweighted.
///
/// Of n rows and p assets, the raw estimate is the mean and covariance of the h rows whose
/// covariance has the least determinant. At coverage γ, h = ⌊2m − n + 2(n − m)γ⌋ with m = ⌊(n + p +
/// 1)/2⌋. That covariance is scaled to be consistent for normal data. The final estimate is the
/// mean and covariance, scaled again, of the rows whose raw squared distance is within χ²(p,
/// 0.975).
///
/// The search is FastMCD, and ends with exchanges of a member for another row. For one asset it is
/// exact.
///
/// Sources: Rousseeuw and Van Driessen (1999), "A fast algorithm for the minimum covariance
/// determinant estimator"; for the exchanges, Hawkins (1994); for the scaling, Pison, Van Aelst and
/// Willems (2002), "Small sample corrections for LTS and MCD".
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`coverage`](Self::coverage) | 0.75 | 0.5 to 1 |
/// | [`subset_size`](Self::subset_size) | from the coverage | p + 1 to n |
/// | [`starts`](Self::starts) | 500 | 1 to [`MAX_STARTS`] |
/// | [`seed`](Self::seed) | 0 | any |
/// | [`consistency`](Self::consistency) | `Quantile` | see [`Consistency`] |
/// | [`assume_centered`](Self::assume_centered) | off | |
/// | [`warm_start`](Self::warm_start) | off | |
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than p + 2 rows.
/// - [`Error::Setting`] if a setting is out of its range.
/// - [`Error::ExactFit`] if the rows chosen lie on a hyperplane, as with stale prices or twin
///   assets.
///
/// # Examples
///
/// ```
/// use robfolio_core::Returns;
/// use robfolio_scatter::Mcd;
///
/// let rows = [[0.01], [-0.02], [0.0], [0.02], [-0.01], [0.4], [0.015], [-0.005]];
/// let fit = Mcd::new().coverage(0.75).fit(&Returns::from_rows(["oil"], &rows)?)?;
/// assert_eq!(fit.outlier_rows(), [5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Mcd {
    size: Size,
    starts: Starts,
    consistency: Consistency,
    warm_start: bool,
    assume_centered: bool,
}

impl Mcd {
    const NAME: &str = "mcd";

    /// The default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The share γ of the rows to cover, from 0.5 (the most robust) to 1. The default is 0.75.
    #[must_use]
    pub fn coverage(mut self, coverage: f64) -> Self {
        self.size = Size::Coverage(coverage);
        self
    }

    /// The number h of rows to cover, in place of a [`coverage`](Self::coverage).
    #[must_use]
    pub fn subset_size(mut self, rows: usize) -> Self {
        self.size = Size::Rows(rows);
        self
    }

    /// The number of random starts, from 1 to [`MAX_STARTS`].
    #[must_use]
    pub fn starts(mut self, starts: usize) -> Self {
        self.starts.count = Some(starts);
        self
    }

    /// The seed of the random starts. The same seed gives the same fit on any number of threads.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.starts.seed = seed;
        self
    }

    /// How the raw scatter is scaled. The default is [`Consistency::Quantile`].
    #[must_use]
    pub fn consistency(mut self, consistency: Consistency) -> Self {
        self.consistency = consistency;
        self
    }

    /// Holds the location at zero, and measures the scatter around zero. Off by default.
    #[must_use]
    pub fn assume_centered(mut self, assume_centered: bool) -> Self {
        self.assume_centered = assume_centered;
        self
    }

    /// On rolling windows, starts from the previous window's best subsets and a few fresh starts.
    ///
    /// It acts through [`Estimator::moments_after`] and
    /// [`fit_after`](Self::fit_after). Off by default.
    #[must_use]
    pub fn warm_start(mut self, warm_start: bool) -> Self {
        self.warm_start = warm_start;
        self
    }

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Mcd`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    /// As [`fit`](Self::fit), for one of a run of rolling windows that share `carry`.
    ///
    /// # Errors
    ///
    /// See [`Mcd`](Self#errors).
    pub fn fit_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Fit, Error> {
        let estimate = self.estimate_after(returns, self.warm_start.then_some(carry))?;
        Ok(diagnose(returns, estimate))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        self.estimate_after(returns, None)
    }

    fn estimate_after(
        &self,
        returns: &Returns,
        carry: Option<&mut Carry>,
    ) -> Result<Estimate, Error> {
        let mut problem = SubsetProblem::new(Self::NAME, returns, self.size)?;
        let shape = problem.shape;
        let table = &problem.table;
        let seed = self.starts.seed;
        let starts =
            self.starts.resolve(Starts::DEFAULT_COUNT, MAX_STARTS, shape, &mut problem.warnings)?;
        let rows = if shape.size == shape.observations {
            (0..shape.size).collect()
        } else if shape.assets == 1 {
            univariate(table, shape.size)
        } else if let Some(carry) = carry {
            warm::search(returns, table, shape.size, starts, seed, carry)
        } else {
            let candidates = explore(table, shape.size, starts, seed);
            converge(table, shape.size, &candidates).swap_remove(0).rows
        };
        // The rows are chosen around their own mean even then; only the final fits are around zero.
        if self.assume_centered {
            problem.centre_at_zero();
        }
        problem.finish(rows, self.consistency)
    }
}

impl Estimator for Mcd {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }

    fn carries(&self) -> bool {
        self.warm_start
    }

    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        Ok(self.estimate_after(returns, self.warm_start.then_some(carry))?.moments)
    }
}
