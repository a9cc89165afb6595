//! The minimum volume ellipsoid.

use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::ellipsoid::Ellipsoid;
use crate::fit::Estimate;
use crate::parallel::map_chunks;
use crate::reweight::SubsetProblem;
use crate::search::Subset;
use crate::search::screen::{Objective, Screen};
use crate::settings::{Size, Starts};
use crate::{Consistency, Error, Fit, MAX_STARTS};

/// The minimum volume ellipsoid (MVE), reweighted.
///
/// It seeks the centre and shape S that minimise ½ ln det S + (p/2) ln d²₍ₕ₎, where d²₍ₕ₎ is the
/// h-th smallest squared distance: the log-volume of the ellipsoid that holds h rows. The raw
/// scatter is S · d²₍ₕ₎ / χ²(p, h/n). The choice of h and the reweighting are those of
/// [`Mcd`](crate::Mcd).
///
/// The ten random starts of least volume are refined: the smallest ellipsoid around the rows
/// covered is fitted, and the nearest rows are taken again, while the volume falls.
///
/// Source: Rousseeuw (1985), "Multivariate estimation with high breakdown point".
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
/// use robfolio_scatter::Mve;
///
/// let mut stream = Stream::new(1, 0);
/// let mut values = Mat::from_fn(100, 3, |_, _| 0.02 * (stream.uniform() - 0.5));
/// values[(10, 2)] = 0.5; // a bad price
/// let fit = Mve::new().starts(100).seed(7).fit(&Returns::unnamed(values)?)?;
/// assert!(fit.outlier_rows().contains(&10));
/// assert!(fit.raw.is_some_and(|raw| raw.log_volume.is_some()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Mve {
    size: Size,
    starts: Starts,
    consistency: Consistency,
}

impl Mve {
    const NAME: &str = "mve";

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

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Mve`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        let mut problem = SubsetProblem::new(Self::NAME, returns, self.size)?;
        let shape = problem.shape;
        let table = &problem.table;
        let starts =
            self.starts.resolve(Starts::DEFAULT_COUNT, MAX_STARTS, shape, &mut problem.warnings)?;
        let size = shape.size;
        let seed = self.starts.seed;
        let candidates =
            Screen { table, size, seed, starts: 0..starts, objective: Objective::Volume }.run();
        let refined = map_chunks(candidates.len(), 200 * table.cost(), &|chunk| {
            let mut subset = Subset::new(table);
            chunk.map(|index| refine(&mut subset, &candidates[index].rows)).collect::<Vec<_>>()
        });
        let mut refined: Vec<Refined> = refined.into_iter().flatten().collect();
        refined.sort_by(|a, b| a.log_volume.total_cmp(&b.log_volume));
        let best = refined.swap_remove(0);
        best.ellipsoid.finish(&problem, best.covered, self.consistency)
    }
}

impl Estimator for Mve {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}

/// A candidate's ellipsoid, with the h rows that it covers.
struct Refined {
    ellipsoid: Ellipsoid,
    log_volume: f64,
    covered: Vec<usize>,
}

impl Refined {
    /// The smallest ellipsoid around `rows`, and the same number of rows nearest to its centre.
    fn around(subset: &mut Subset, rows: &[usize]) -> Self {
        let ellipsoid = Ellipsoid::smallest(subset, rows);
        let log_volume = subset.log_volume(rows.len());
        Self { ellipsoid, log_volume, covered: subset.nearest(rows.len()) }
    }
}

/// Alternates fitting an ellipsoid and choosing its rows, until they repeat or the volume stops
/// falling.
fn refine(subset: &mut Subset, rows: &[usize]) -> Refined {
    let mut best = Refined::around(subset, rows);
    let mut has_moved = best.covered != rows;
    while has_moved {
        let next = Refined::around(subset, &best.covered);
        if next.log_volume >= best.log_volume {
            break;
        }
        has_moved = next.covered != best.covered;
        best = next;
    }
    best
}
