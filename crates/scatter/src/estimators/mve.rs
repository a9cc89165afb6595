//! The minimum volume ellipsoid.

use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::ellipsoid::Ellipsoid;
use crate::fit::Estimate;
use crate::reweight::Problem;
use crate::search::screen::{Objective, Screen};
use crate::search::{Subset, share};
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
        let mut problem = Problem::new(Self::NAME, returns, self.size)?;
        let (shape, table) = (problem.shape, &problem.table);
        let starts =
            self.starts.resolve(Starts::USUAL, MAX_STARTS, shape, &mut problem.warnings)?;
        let (size, seed) = (shape.size, self.starts.seed);
        let candidates =
            Screen { table, size, seed, starts: 0..starts, objective: Objective::Volume }.run();
        let refined = share(candidates.len(), 200 * table.cost(), &|places| {
            let mut subset = Subset::new(table);
            places.map(|place| refine(&mut subset, &candidates[place].rows)).collect::<Vec<_>>()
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

struct Refined {
    ellipsoid: Ellipsoid,
    log_volume: f64,
    covered: Vec<usize>,
}

fn refine(subset: &mut Subset, rows: &[usize]) -> Refined {
    let size = rows.len();
    let mut around = |rows: &[usize]| {
        let ellipsoid = Ellipsoid::smallest(subset, rows);
        let refined = Refined {
            ellipsoid,
            log_volume: subset.log_volume(size),
            covered: subset.nearest(size),
        };
        (refined.covered != rows, refined)
    };
    let (mut has_moved, mut best) = around(rows);
    while has_moved {
        let next;
        (has_moved, next) = around(&best.covered);
        if next.log_volume >= best.log_volume {
            break;
        }
        best = next;
    }
    best
}
