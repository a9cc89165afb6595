//! The projection congruent subset.

use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::fit::Estimate;
use crate::reweight::SubsetProblem;
use crate::search::{Subset, congruence};
use crate::settings::{Size, Starts};
use crate::{Consistency, Error, Fit};

/// The bounds on the default number of starts.
const LEAST_DEFAULT_STARTS: usize = 100;
const MOST_DEFAULT_STARTS: usize = 10_000;

/// The projection congruent subset (PCS), reweighted.
///
/// It seeks the subset H of m = ⌊(n + p + 1)/2⌋ rows of least incongruence. That is the mean, over
/// hyperplanes through p random rows of H, of ln(mean of r² over H / mean of the m smallest r² of
/// all rows), where r is a row's distance from the hyperplane. It sees through tight clusters of
/// outliers, which attract [`Mcd`](crate::Mcd). Concentration steps extend H to h rows; the choice
/// of h, the scaling and the reweighting are those of MCD.
///
/// Source: Vakili and Schmitt (2014), "Finding multivariate outliers with FastPCS".
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`coverage`](Self::coverage) | 0.75 | 0.5 to 1 |
/// | [`subset_size`](Self::subset_size) | from the coverage | p + 1 to n |
/// | [`starts`](Self::starts) | enough for a 99% chance of a clean one, from 100 to 10,000 | 1 to [`MAX_STARTS`](crate::MAX_STARTS) |
/// | [`seed`](Self::seed) | 0 | any |
/// | [`consistency`](Self::consistency) | `Quantile` | see [`Consistency`] |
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
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::Pcs;
///
/// let mut stream = Stream::new(1, 0);
/// let mut values = Mat::from_fn(100, 3, |_, _| 0.02 * (stream.uniform() - 0.5));
/// values[(10, 2)] = 0.5; // a bad price
/// let fit = Pcs::new().coverage(0.5).seed(7).fit(&Returns::unnamed(values)?)?;
/// assert!(fit.outlier_rows().contains(&10));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Pcs {
    size: Size,
    starts: Starts,
    consistency: Consistency,
}

impl Pcs {
    const NAME: &str = "pcs";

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

    /// The number of random starts, from 1 to [`MAX_STARTS`](crate::MAX_STARTS).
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

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Pcs`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        let mut problem = SubsetProblem::new(Self::NAME, returns, self.size)?;
        let shape = problem.shape;
        let table = &problem.table;
        let default =
            (Starts::needed(shape) as usize).clamp(LEAST_DEFAULT_STARTS, MOST_DEFAULT_STARTS);
        let starts =
            self.starts.resolve(default, MOST_DEFAULT_STARTS, shape, &mut problem.warnings)?;
        if shape.size == shape.observations {
            return problem.finish((0..shape.size).collect(), self.consistency);
        }
        // Congruence chooses only the core; concentration steps then extend it to h rows.
        let core = shape.half().min(shape.size);
        let mut rows = congruence::search(table, core, starts, self.starts.seed);
        if shape.size > core {
            let mut subset = Subset::new(table);
            subset.fit(&rows);
            subset.concentrate(shape.size);
            rows = subset.members();
        }
        problem.finish(rows, self.consistency)
    }
}

impl Estimator for Pcs {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}
