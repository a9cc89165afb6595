//! The minimum volume ellipsoid.

use robfolio_core::Returns;

use super::estimator;
use crate::ellipsoid::Ellipsoid;
use crate::fit::Estimate;
use crate::reweight::Problem;
use crate::search::screen::{Objective, Screen};
use crate::search::{Subset, share};
use crate::settings::{Size, Starts, options};
use crate::{Consistency, Error, MAX_STARTS};

/// The smallest ellipsoid that holds h rows, reweighted (Rousseeuw 1985).
///
/// Of 500 random starts by default, the ten of least volume are refined: the smallest ellipsoid
/// around the rows covered is fitted, and the nearest rows are taken again, while the volume falls.
#[derive(Debug, Clone, Default)]
pub struct Mve {
    size: Size,
    starts: Starts,
    consistency: Consistency,
}

estimator!(Mve, "mve");

impl Mve {
    options!(size, starts, consistency);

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
