//! The minimum covariance determinant from deterministic starts.

use robfolio_core::Returns;

use super::estimator;
use crate::fit::Estimate;
use crate::reweight::Problem;
use crate::search::deterministic::{self, nearest};
use crate::search::{Candidate, fast_mcd};
use crate::settings::{Size, options};
use crate::{Consistency, Error};

/// MCD from six robust starts in place of random ones (Hubert, Rousseeuw and Verdonck 2012).
///
/// It does not depend on a seed or on the order of the rows, and it needs no luck with many assets.
/// It follows a change of each asset's units, but not exactly a change of basis.
#[derive(Debug, Clone, Default)]
pub struct DetMcd {
    size: Size,
    consistency: Consistency,
}

estimator!(DetMcd, "det-mcd");

impl DetMcd {
    options!(size, consistency);

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        let problem = Problem::new(Self::NAME, returns, self.size)?;
        let (shape, table) = (problem.shape, &problem.table);
        if shape.assets == 1 || shape.size == shape.observations {
            return problem.finish(fast_mcd::univariate(table, shape.size), self.consistency);
        }
        let scale = deterministic::scale_for(shape.observations);
        let standard = deterministic::rescale(problem.standard.clone(), returns, scale);
        // Each start is entered through its nearest h rows, and through its nearest half.
        let half = shape.observations.div_ceil(2).max(shape.assets + 1);
        let mut candidates = Vec::new();
        for distances in deterministic::distances(returns, &standard)? {
            for size in [shape.size, half] {
                candidates
                    .push(Candidate { rows: nearest(&distances, size), ..Candidate::default() });
            }
        }
        let mut best =
            fast_mcd::improve(table, 0.0, &candidates, &|subset| subset.concentrate(shape.size));
        problem.finish(best.swap_remove(0).rows, self.consistency)
    }
}
