//! The projection congruent subset.

use robfolio_core::Returns;

use super::estimator;
use crate::fit::Estimate;
use crate::reweight::Problem;
use crate::search::{Subset, congruence};
use crate::settings::{Size, Starts, options};
use crate::{Consistency, Error};

/// The bounds on the default number of starts.
const STARTS: (usize, usize) = (100, 10_000);

/// The half of the rows that hangs together best along its own directions (Vakili and Schmitt 2014).
///
/// It sees through tight clusters of outliers, which attract [`Mcd`](crate::Mcd). Concentration
/// steps extend the subset to h rows, and it is reweighted as MCD's is. By default there are enough
/// starts for a 99% chance of a clean one, from 100 to 10,000.
#[derive(Debug, Clone, Default)]
pub struct Pcs {
    size: Size,
    starts: Starts,
    consistency: Consistency,
}

estimator!(Pcs, "pcs");

impl Pcs {
    options!(size, starts, consistency);

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        let mut problem = Problem::new(Self::NAME, returns, self.size)?;
        let (shape, table) = (problem.shape, &problem.table);
        let default = (Starts::needed(shape) as usize).clamp(STARTS.0, STARTS.1);
        let starts = self.starts.resolve(default, STARTS.1, shape, &mut problem.warnings)?;
        if shape.size == shape.observations {
            return problem.finish((0..shape.size).collect(), self.consistency);
        }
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
