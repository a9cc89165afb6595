//! The minimum covariance determinant from deterministic starts.

use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::fit::Estimate;
use crate::reweight::SubsetProblem;
use crate::search::deterministic::{self, nearest};
use crate::search::{Candidate, fast_mcd};
use crate::settings::Size;
use crate::{Consistency, Error, Fit};

/// The minimum covariance determinant from six deterministic starts.
///
/// It seeks the h rows whose covariance has the least determinant, and scales and reweights them,
/// as [`Mcd`](crate::Mcd) does. Its starts are six quick robust estimates in place of random
/// subsets, so it depends neither on a seed nor on the order of the rows, and needs no luck with
/// many assets. It follows a change of each asset's units, but is not exactly affine equivariant.
///
/// Source: Hubert, Rousseeuw and Verdonck (2012), "A deterministic algorithm for robust location
/// and scatter".
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`coverage`](Self::coverage) | 0.75 | 0.5 to 1 |
/// | [`subset_size`](Self::subset_size) | from the coverage | p + 1 to n |
/// | [`consistency`](Self::consistency) | `Quantile` | see [`Consistency`] |
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than p + 2 rows.
/// - [`Error::Setting`] if a setting is out of its range.
/// - [`Error::ExactFit`] if the rows chosen lie on a hyperplane, as with stale prices or twin
///   assets.
/// - [`Error::NoEigenvalues`] if an eigendecomposition does not converge.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::DetMcd;
///
/// let mut stream = Stream::new(1, 0);
/// let mut values = Mat::from_fn(100, 3, |_, _| 0.02 * (stream.uniform() - 0.5));
/// values[(10, 2)] = 0.5; // a bad price
/// let fit = DetMcd::new().coverage(0.9).fit(&Returns::unnamed(values)?)?;
/// assert!(fit.outlier_rows().contains(&10));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct DetMcd {
    size: Size,
    consistency: Consistency,
}

impl DetMcd {
    const NAME: &str = "det-mcd";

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

    /// How the raw scatter is scaled. The default is [`Consistency::Quantile`].
    #[must_use]
    pub fn consistency(mut self, consistency: Consistency) -> Self {
        self.consistency = consistency;
        self
    }

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`DetMcd`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        let problem = SubsetProblem::new(Self::NAME, returns, self.size)?;
        let shape = problem.shape;
        let table = &problem.table;
        // Nothing to search: one asset is solved exactly, and full coverage takes every row.
        if shape.assets == 1 || shape.size == shape.observations {
            return problem.finish(fast_mcd::univariate(table, shape.size), self.consistency);
        }
        let scale = deterministic::scale_for(shape.observations);
        let standard = deterministic::rescale(problem.standard.clone(), returns, scale);
        // Each start gives two candidates, its nearest h rows and its nearest half. They can
        // converge to different local minima.
        let half = shape.observations.div_ceil(2).max(shape.assets + 1);
        let mut candidates = Vec::new();
        for distances in deterministic::distances(returns, &standard)? {
            for size in [shape.size, half] {
                let rows = nearest(&distances, size);
                candidates.push(Candidate { rows, ..Candidate::default() });
            }
        }
        let mut best =
            fast_mcd::improve(table, 0.0, &candidates, &|subset| subset.concentrate(shape.size));
        problem.finish(best.swap_remove(0).rows, self.consistency)
    }
}

impl Estimator for DetMcd {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}
