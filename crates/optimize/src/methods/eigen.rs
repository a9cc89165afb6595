//! Eigenportfolios.

use robfolio_core::faer::Mat;

use crate::problem::check_scatter;
use crate::solve::pencil::ScatterRange;
use crate::{Algorithm, Allocator, Error, Portfolio, Problem};

/// An eigenvector of Σ, scaled to Σ|wᵢ| = 1 with Σwᵢ ≥ 0 (Steele 1995).
///
/// It sells short and is not fully invested whatever the constraints say, and it refuses any
/// bound, group or turnover limit. Eigenvalues of 0 are skipped.
#[derive(Debug, Clone)]
#[must_use]
pub struct Eigen {
    rank: usize,
    algorithm: Algorithm,
}

impl Default for Eigen {
    fn default() -> Self {
        Self { rank: 0, algorithm: Algorithm::Qr }
    }
}

impl Eigen {
    /// That of the smallest eigenvalue, by inverse iteration.
    pub fn new() -> Self {
        Self::default()
    }

    /// Which eigenvalue, from 0 for the smallest. Others than that take a full decomposition.
    pub fn rank(mut self, rank: usize) -> Self {
        self.rank = rank;
        self
    }

    /// The route to the smallest eigenvalue; [`Algorithm::Qr`] by default.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }
}

impl Allocator for Eigen {
    fn name(&self) -> String {
        "eigen".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        problem.refuse_constraints(self.name())?;
        let (moments, count) = (problem.moments, problem.moments.assets().len());
        check_scatter(moments)?;
        let range = ScatterRange::of(moments.scatter())?;
        let weights = match self.rank {
            0 => range.maximise(Mat::identity(count, count).as_ref(), self.algorithm)?,
            rank if rank < range.rank() => range.eigenportfolio(rank)?,
            rank => {
                let reason = format!("it is {rank}, and these run from 0 to {}", range.rank() - 1);
                return Err(Error::Mismatch { what: "eigenportfolio of --eigen-rank", reason });
            }
        };
        let mut portfolio = Portfolio::new(moments, weights);
        portfolio.warnings.extend(range.warning());
        Ok(portfolio)
    }
}
