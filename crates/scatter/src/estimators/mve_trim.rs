//! The ellipsoid around the rows that survive trimming.

use robfolio_core::Returns;

use super::estimator;
use crate::ellipsoid::Ellipsoid;
use crate::fit::Estimate;
use crate::reweight::Problem;
use crate::search::{Subset, Table, share};
use crate::settings::{Size, options};
use crate::{Consistency, Error, VolumeStep};

/// A longer volume path is thinned to about this many evenly spaced points.
const MOST_STEPS: usize = 100;

/// Drops the farthest row until h are left, and fits an ellipsoid around those (after Meucci 2005).
///
/// It is scaled and reweighted as [`Mve`](crate::Mve) is. [`Fit::volume_path`](crate::Fit::volume_path)
/// runs from all the rows down to half of them; a jump in it shows where the outliers end.
/// A tight cluster of 1/(p + 1) of the rows masks itself and is never dropped; depending on the
/// other rows a smaller one can, too. Its breakdown point is thus only an upper bound.
#[derive(Debug, Clone, Default)]
pub struct MveTrim {
    size: Size,
    consistency: Consistency,
}

estimator!(MveTrim, "mve-trim", fit with estimate_with_path);

impl MveTrim {
    options!(size, consistency);

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        let problem = Problem::new(Self::NAME, returns, self.size)?;
        self.finish(&problem, &trim(&problem.table, problem.shape.size))
    }

    fn estimate_with_path(&self, returns: &Returns) -> Result<Estimate, Error> {
        let problem = Problem::new(Self::NAME, returns, self.size)?;
        let dropped = trim(&problem.table, problem.shape.half().min(problem.shape.size));
        let estimate = self.finish(&problem, &dropped)?;
        Ok(Estimate { volume_path: volume_path(&problem, &dropped), ..estimate })
    }

    fn finish(&self, problem: &Problem, dropped: &[usize]) -> Result<Estimate, Error> {
        let shape = problem.shape;
        let rows = survivors(shape.observations, &dropped[..shape.observations - shape.size]);
        let ellipsoid = Ellipsoid::enclosing(&mut Subset::new(&problem.table), &rows);
        let estimate = ellipsoid.finish(problem, rows, self.consistency)?;
        let breakdown_point = estimate.breakdown_point.min(1.0 / (shape.assets + 1) as f64);
        Ok(Estimate { breakdown_point, ..estimate })
    }
}

/// The rows in the order dropped, until `size` are left. Dropping the farthest shrinks the
/// determinant most.
fn trim(table: &Table, size: usize) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..table.observations).collect();
    let (mut subset, mut dropped) = (Subset::new(table), Vec::new());
    subset.fit(&rows);
    while rows.len() > size {
        let (distances, mut farthest) = (subset.distances(), (0, f64::NEG_INFINITY));
        for (place, &row) in rows.iter().enumerate() {
            if distances[row] >= farthest.1 {
                farthest = (place, distances[row]);
            }
        }
        let row = rows.remove(farthest.0);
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
fn volume_path(problem: &Problem, dropped: &[usize]) -> Vec<VolumeStep> {
    let (table, shape) = (&problem.table, problem.shape);
    let stride = dropped.len().div_ceil(MOST_STEPS).max(1);
    let is_shown = |&count: &usize| {
        count % stride == 0 || count == dropped.len() || count == shape.observations - shape.size
    };
    let counts: Vec<usize> = (0..=dropped.len()).filter(is_shown).collect();
    let steps = share(counts.len(), 200 * table.cost(), &|places| {
        let mut subset = Subset::new(table);
        let step = |&count: &usize| {
            let rows = survivors(shape.observations, &dropped[..count]);
            Ellipsoid::enclosing(&mut subset, &rows);
            let log_volume = subset.log_volume(rows.len()) + 0.5 * problem.standard.log_det();
            subset.flat_assets().is_empty().then_some(VolumeStep { rows: rows.len(), log_volume })
        };
        counts[places].iter().filter_map(step).collect::<Vec<_>>()
    });
    steps.concat()
}
