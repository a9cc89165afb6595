//! The ellipsoid around the rows that survive trimming.

use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::ellipsoid::Ellipsoid;
use crate::fit::Estimate;
use crate::parallel::map_chunks;
use crate::reweight::SubsetProblem;
use crate::search::{Subset, Table};
use crate::settings::Size;
use crate::{Consistency, Error, Fit, VolumeStep};

/// A longer volume path is thinned to about this many evenly spaced points.
const MOST_STEPS: usize = 100;

/// Drops the farthest row until h are left, and fits an ellipsoid around those.
///
/// From weights wᵢ = 1/h, it takes m = Σwx/Σw and S = Σw(x − m)(x − m)', and multiplies wᵢ by
/// max(1, d²ᵢ) until no row is outside. The ellipsoid is scaled and reweighted as that of
/// [`Mve`](crate::Mve) is. [`Fit::volume_path`] runs from all the rows down to half of them; a jump
/// in it shows where the outliers end.
///
/// A tight cluster of 1/(p + 1) of the rows masks itself and is never dropped; depending on the
/// other rows a smaller one can, too. Its breakdown point is thus only an upper bound.
///
/// Source: after Meucci (2005), "Risk and Asset Allocation".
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
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::MveTrim;
///
/// let mut stream = Stream::new(1, 0);
/// let mut values = Mat::from_fn(100, 3, |_, _| 0.02 * (stream.uniform() - 0.5));
/// values[(10, 2)] = 0.5; // a bad price
/// let fit = MveTrim::new().fit(&Returns::unnamed(values)?)?;
/// assert!(fit.outlier_rows().contains(&10));
/// // Dropping the bad row shrinks the ellipsoid by a factor of more than e.
/// assert!(fit.volume_path[0].log_volume - fit.volume_path[1].log_volume > 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct MveTrim {
    size: Size,
    consistency: Consistency,
}

impl MveTrim {
    const NAME: &str = "mve-trim";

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
    /// See [`MveTrim`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate_with_path(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        let problem = SubsetProblem::new(Self::NAME, returns, self.size)?;
        self.finish(&problem, &trim(&problem.table, problem.shape.size))
    }

    /// The path fits up to a hundred more ellipsoids, so only `fit` pays for it.
    fn estimate_with_path(&self, returns: &Returns) -> Result<Estimate, Error> {
        let problem = SubsetProblem::new(Self::NAME, returns, self.size)?;
        let dropped = trim(&problem.table, problem.shape.half().min(problem.shape.size));
        let estimate = self.finish(&problem, &dropped)?;
        Ok(Estimate { volume_path: volume_path(&problem, &dropped), ..estimate })
    }

    fn finish(&self, problem: &SubsetProblem, dropped: &[usize]) -> Result<Estimate, Error> {
        let shape = problem.shape;
        let rows = survivors(shape.observations, &dropped[..shape.observations - shape.size]);
        let ellipsoid = Ellipsoid::enclosing(&mut Subset::new(&problem.table), &rows);
        let estimate = ellipsoid.finish(problem, rows, self.consistency)?;
        let breakdown_point = estimate.breakdown_point.min(1.0 / (shape.assets + 1) as f64);
        Ok(Estimate { breakdown_point, ..estimate })
    }
}

impl Estimator for MveTrim {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}

/// The rows in the order dropped, until `size` are left. Dropping the farthest shrinks the
/// determinant most.
fn trim(table: &Table, size: usize) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..table.observations).collect();
    let mut subset = Subset::new(table);
    let mut dropped = Vec::new();
    subset.fit(&rows);
    while rows.len() > size {
        let distances = subset.distances();
        let mut farthest = 0;
        let mut largest = f64::NEG_INFINITY;
        for (place, &row) in rows.iter().enumerate() {
            if distances[row] >= largest {
                farthest = place;
                largest = distances[row];
            }
        }
        let row = rows.remove(farthest);
        subset.toggle(&[row]);
        dropped.push(row);
    }
    dropped
}

fn survivors(observations: usize, dropped: &[usize]) -> Vec<usize> {
    let mut is_kept = vec![true; observations];
    dropped.iter().for_each(|&row| is_kept[row] = false);
    (0..observations).filter(|&row| is_kept[row]).collect()
}

/// The path, less any points whose rows lie on a hyperplane and so have no volume.
fn volume_path(problem: &SubsetProblem, dropped: &[usize]) -> Vec<VolumeStep> {
    let table = &problem.table;
    let shape = problem.shape;
    let stride = dropped.len().div_ceil(MOST_STEPS).max(1);
    let is_shown = |&count: &usize| {
        count % stride == 0 || count == dropped.len() || count == shape.observations - shape.size
    };
    let counts: Vec<usize> = (0..=dropped.len()).filter(is_shown).collect();
    let steps = map_chunks(counts.len(), 200 * table.cost(), &|chunk| {
        let mut subset = Subset::new(table);
        let step = |&count: &usize| {
            let rows = survivors(shape.observations, &dropped[..count]);
            Ellipsoid::enclosing(&mut subset, &rows);
            let log_volume = subset.log_volume(rows.len()) + 0.5 * problem.standard.log_det();
            subset.flat_assets().is_empty().then_some(VolumeStep { rows: rows.len(), log_volume })
        };
        counts[chunk].iter().filter_map(step).collect::<Vec<_>>()
    });
    steps.concat()
}
