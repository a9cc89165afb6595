//! The minimum covariance determinant.

use robfolio_core::{Carry, Failure, Moments, Returns};

use super::estimator;
use crate::fit::Estimate;
use crate::reweight::Problem;
use crate::search::fast_mcd::{converge, explore, univariate};
use crate::search::warm;
use crate::settings::{Size, Starts, options};
use crate::{Consistency, Error, MAX_STARTS};

/// The h rows whose covariance has the least determinant, reweighted (Rousseeuw and Van Driessen 1999).
///
/// The search is FastMCD, from 500 random starts by default, and ends with exchanges of two rows
/// (Hawkins 1994). For one asset it is exact.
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

estimator!(Mcd, "mcd";
    fn carries(&self) -> bool {
        self.warm_start
    }

    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        Ok(self.estimate_after(returns, self.warm_start.then_some(carry))?.moments)
    }
);

impl Mcd {
    options!(size, starts, consistency, assume_centered);

    /// On rolling windows, starts from the previous window's best subsets and a few fresh starts.
    ///
    /// It acts through [`Estimator::moments_after`](robfolio_core::Estimator::moments_after) and
    /// [`fit_after`](Self::fit_after). Off by default.
    #[must_use]
    pub fn warm_start(mut self, warm_start: bool) -> Self {
        self.warm_start = warm_start;
        self
    }

    /// As [`fit`](Self::fit), for one of a run of rolling windows that share `carry`.
    pub fn fit_after(&self, returns: &Returns, carry: &mut Carry) -> Result<crate::Fit, Error> {
        let estimate = self.estimate_after(returns, self.warm_start.then_some(carry))?;
        Ok(crate::diagnostics::diagnose(returns, estimate))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        self.estimate_after(returns, None)
    }

    fn estimate_after(
        &self,
        returns: &Returns,
        carry: Option<&mut Carry>,
    ) -> Result<Estimate, Error> {
        let mut problem = Problem::new(Self::NAME, returns, self.size)?;
        let (shape, table, seed) = (problem.shape, &problem.table, self.starts.seed);
        let starts =
            self.starts.resolve(Starts::USUAL, MAX_STARTS, shape, &mut problem.warnings)?;
        let rows = if shape.size == shape.observations {
            (0..shape.size).collect()
        } else if shape.assets == 1 {
            univariate(table, shape.size)
        } else if let Some(carry) = carry {
            warm::search(returns, table, shape.size, starts, seed, carry)
        } else {
            converge(table, shape.size, &explore(table, shape.size, starts, seed))
                .swap_remove(0)
                .rows
        };
        if self.assume_centered {
            problem.centre_at_zero();
        }
        problem.finish(rows, self.consistency)
    }
}
