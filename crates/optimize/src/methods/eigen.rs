//! Eigenportfolios.

use robfolio_core::faer::Mat;

use crate::problem::check_scatter;
use crate::solve::pencil::ScatterRange;
use crate::{Algorithm, Allocator, Error, Portfolio, Problem};

/// An eigenportfolio: an eigenvector of Σ, scaled to Σ|wᵢ| = 1 with Σwᵢ ≥ 0.
///
/// That of the smallest eigenvalue solves min w'Σw / w'w. That of the largest is the first
/// principal component. Eigenvalues of 0 are skipped, with a warning. The portfolio sells short and
/// is not fully invested, whatever the constraints say.
///
/// Sources: Steele, "On the Eigen Structure of the Mean Variance Efficient Set" (1995); Jarek,
/// "Analiza portfela o maksymalnej przewidywalności", algorithm 3.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`rank`](Self::rank) | 0, the smallest eigenvalue | below the rank of Σ |
/// | [`algorithm`](Self::algorithm) | [`Algorithm::Qr`] | |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Unsupported`] for any bound, group or limit on turnover.
/// - [`Error::Mismatch`] if Σ has no eigenvalue of that rank above 0.
/// - [`Error::Singular`] if no asset varies.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Eigen, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.0; 2], mat![[2e-4, 1e-4], [1e-4, 2e-4]], 100)?;
/// let problem = Problem::new(&moments);
///
/// // The spread of two correlated assets is calmest, and their mean the most volatile.
/// assert!((Eigen::new().allocate(&problem)?.weights[1] + 0.5).abs() < 1e-9);
/// assert!((Eigen::new().rank(1).allocate(&problem)?.weights[1] - 0.5).abs() < 1e-9);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Eigen {
    rank: usize,
    algorithm: Algorithm,
}

impl Default for Eigen {
    fn default() -> Self {
        Self { rank: Self::DEFAULT_RANK, algorithm: Algorithm::Qr }
    }
}

impl Eigen {
    #[doc(hidden)]
    pub const DEFAULT_RANK: usize = 0;

    /// The eigenportfolio of the smallest eigenvalue, by inverse iteration.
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
        let moments = problem.moments;
        let count = moments.assets().len();
        check_scatter(moments)?;
        let range = ScatterRange::of(moments.scatter())?;
        let weights = match self.rank {
            // The highest w'w / w'Σw is the least w'Σw / w'w.
            0 => range.maximise(Mat::identity(count, count).as_ref(), self.algorithm)?,
            rank if rank < range.rank() => range.eigenportfolio(rank)?,
            rank => {
                let reason = format!("it is {rank}, and these run from 0 to {}", range.rank() - 1);
                return Err(Error::Mismatch { what: "eigenportfolio of `eigen_rank`", reason });
            }
        };
        let mut portfolio = problem.unconstrained(weights)?;
        portfolio.warnings.extend(range.warning());
        Ok(portfolio)
    }
}
