//! The efficient frontier.

use rayon::prelude::*;
use robfolio_core::Moments;
use robfolio_core::internal::text::number;

use crate::error::require;
use crate::region::Region;
use crate::solve::efficient::FrontierSolver;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::vector::average;
use crate::{Error, Portfolio, Problem};

const MOST_POINTS: usize = 10_000;

/// Portfolios of least variance, evenly spaced in expected return from minimum variance up.
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Frontier, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let frontier = Frontier::new().points(3).run(&Problem::new(&moments))?;
/// assert!((frontier.points[1].expected_return - 0.016).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Frontier {
    points: usize,
    resampled: bool,
}

/// The result of a [`Frontier`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct EfficientFrontier {
    /// From minimum variance to the highest return.
    pub points: Vec<Portfolio>,
    /// What the user should know, each point's own warnings included once.
    pub warnings: Vec<String>,
}

impl Default for Frontier {
    fn default() -> Self {
        Self { points: 20, resampled: false }
    }
}

struct Trace {
    weights: Vec<Vec<f64>>,
    /// Where the trace was ended, if returns have no bound.
    cut_at: Option<f64>,
}

impl Frontier {
    /// The classical frontier, with 20 points.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of points, both ends included: from 2 to 10,000.
    pub fn points(mut self, points: usize) -> Self {
        self.points = points;
        self
    }

    /// Averages the frontiers of the problem's resamples, point by point (Michaud 1998).
    pub fn resampled(mut self, resampled: bool) -> Self {
        self.resampled = resampled;
        self
    }

    /// Whether the problem must have [`resamples`](Problem::resamples()).
    pub fn needs_resamples(&self) -> bool {
        self.resampled
    }

    /// Checks the settings alone, as [`run`](Self::run) does first.
    pub fn check(&self) -> Result<(), Error> {
        let valid = (2..=MOST_POINTS).contains(&self.points);
        require("--points", self.points as f64, valid, "from 2 to 10000")
    }

    /// Traces the frontier. Unlimited short sales have no highest return, so it then ends at that
    /// of the best asset.
    pub fn run(&self, problem: &Problem<'_>) -> Result<EfficientFrontier, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let estimates = match self.resampled {
            true => problem.resampled("a resampled frontier".into())?,
            false => std::slice::from_ref(problem.moments),
        };
        let traces: Vec<_> = estimates.par_iter().map(|one| self.trace(one, &region)).collect();
        let traces = traces.into_iter().collect::<Result<Vec<Trace>, Error>>()?;
        let point = |k: usize| {
            let weights = average(traces.iter().map(|trace| &trace.weights[k][..]));
            problem.solved(&region, region.clip_to_bounds(weights))
        };
        let points = (0..self.points).map(point).collect::<Result<Vec<_>, _>>()?;
        let mut warnings = Vec::new();
        if let Some(end) = traces.iter().find_map(|trace| trace.cut_at) {
            let end =
                if self.resampled { "each resample's best asset".into() } else { number(end) };
            warnings.push(format!(
                "short sales leave no highest return, so the frontier stops at {end}; \
                 --min-weight or --max-weight gives it an end"
            ));
        }
        for warning in points.iter().flat_map(|point| &point.warnings) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        Ok(EfficientFrontier { points, warnings })
    }

    fn trace(&self, moments: &Moments, region: &Region<'_>) -> Result<Trace, Error> {
        let mut ends = FrontierSolver::new(moments, region);
        let first = ends.reach(FrontierTarget::LeastVariance)?.nearest_weights()?;
        let lowest = moments.expected_return(&first);
        let (highest, last) = match ends.reach(FrontierTarget::Highest)? {
            Attainment::Unbounded => (open_end(moments, lowest), None),
            outcome => outcome
                .nearest_weights()
                .map(|last| (moments.expected_return(&last), Some(last)))?,
        };
        let cut_at = last.is_none().then_some(highest);
        let mut between = FrontierSolver::new(moments, region);
        let mut weights = vec![first];
        for k in 1..self.points - usize::from(last.is_some()) {
            let target = lowest + (highest - lowest) * k as f64 / (self.points - 1) as f64;
            weights.push(between.reach(FrontierTarget::Return(target))?.nearest_weights()?);
        }
        weights.extend(last);
        Ok(Trace { weights, cut_at })
    }
}

/// The best asset's expected return or, if minimum variance beats that, the assets' spread above it.
fn open_end(moments: &Moments, lowest: f64) -> f64 {
    let means = moments.location().iter().copied();
    let (worst, best) = (means.clone().fold(f64::MAX, f64::min), means.fold(f64::MIN, f64::max));
    if best > lowest { best } else { lowest + (best - worst) }
}
