//! What other crates, benchmarks and tests need beyond the estimators. It is no part of the public
//! interface, may change in any release, and trusts its callers for rows and lengths.

use robfolio_core::{Moments, Returns};

pub use crate::conditioning::near_singularity;
pub use crate::estimators::constant_asset_warning;
use crate::fit::Estimate;
pub use crate::incomplete::{
    Conditional, Overlap, Precision, lift_eigenvalues, short_history_margin, strangers_warning,
};
pub use crate::kernels::select::median;
use crate::reweight::SubsetProblem;
use crate::search::Subset;
use crate::settings::Size;
use crate::{Error, Fit};

/// Adds the diagnostics to moments that another crate estimated, and that one row can ruin.
pub fn diagnose(returns: &Returns, moments: Moments) -> Fit {
    crate::diagnostics::diagnose(returns, Estimate::new(moments))
}

/// The same for an estimator that accepts gaps: each row is judged by the assets that it has.
pub fn diagnose_with_gaps(returns: &Returns, moments: Moments) -> Fit {
    crate::diagnostics::diagnose_with_gaps(returns, Estimate::new(moments))
}

/// Returns that are ready for concentration steps.
#[derive(Debug)]
pub struct Concentration<'a>(SubsetProblem<'a>);

impl<'a> Concentration<'a> {
    /// For subsets of `size` rows.
    pub fn new(returns: &'a Returns, size: usize) -> Result<Self, Error> {
        SubsetProblem::new("mcd", returns, Size::Rows(size)).map(Self)
    }

    /// ln det of the covariance of `rows`, and the rows nearest to them.
    ///
    /// Nothing is reused from an earlier step, so it takes (n + h)p² floating-point operations.
    pub fn step(&self, rows: &[usize]) -> Result<(f64, Vec<usize>), Error> {
        let mut subset = Subset::new(&self.0.table);
        let divisor = self.0.fit(&mut subset, rows)?;
        Ok((self.0.log_det(&subset, divisor), subset.nearest(self.0.shape.size)))
    }
}
