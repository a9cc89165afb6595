//! The efficient frontier.

use rayon::prelude::*;
use robfolio_core::Moments;
use robfolio_core::internal::text::number;

use crate::error::require;
use crate::region::Region;
use crate::solve::efficient::{FrontierSolver, solve_target};
use crate::solve::selection::Solves;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::vector::average;
use crate::{Error, Portfolio, Problem};

const MOST_POINTS: usize = 10_000;

/// The efficient frontier: portfolios of least variance, evenly spaced in expected return.
///
/// Point k of K is min w'Σw with μ'w ≥ R₀ + (R₁ − R₀)·k/(K − 1), where R₀ is the expected return of
/// minimum variance and R₁ the highest there is. Unlimited short sales have no highest return, so
/// R₁ is then that of the best asset, with a warning. With [`costs`](crate::Constraints::costs),
/// all these returns are after costs.
///
/// Sources: Markowitz, "Portfolio Selection" (1952); for the resampled frontier Michaud, "Efficient
/// Asset Management" (1998).
///
/// | setting | default | range |
/// |---|---|---|
/// | [`points`](Self::points), K | 20 | 2 to 10,000 |
/// | [`resampled`](Self::resampled) | false | |
///
/// # Errors
///
/// Those of [every allocator](crate::Allocator#errors), and [`Error::Missing`] for a resampled
/// frontier without the problem's [`resamples`](Problem::resamples()). Such a frontier gives
/// [`Error::Unsupported`] for a limit on the number or the size of positions.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Frontier, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let frontier = Frontier::new().points(3).run(&Problem::new(&moments))?;
///
/// // Halfway from minimum variance, which earns 0.012, to the better asset.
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
        Self { points: Self::DEFAULT_POINTS, resampled: false }
    }
}

/// The frontier of one estimate.
struct Trace {
    /// Of each point.
    weights: Vec<Vec<f64>>,
    /// Where the trace was ended, if returns have no bound.
    cut_at: Option<f64>,
}

impl Frontier {
    #[doc(hidden)]
    pub const DEFAULT_POINTS: usize = 20;

    /// The classical frontier, with 20 points.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of points, both ends included: from 2 to 10,000, and 20 by default.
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
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if the number of points is out of its range.
    pub fn check(&self) -> Result<(), Error> {
        let valid = (2..=MOST_POINTS).contains(&self.points);
        require("--points", self.points as f64, valid, "from 2 to 10000")
    }

    /// Traces the frontier.
    ///
    /// # Errors
    ///
    /// See [the type](Frontier#errors).
    pub fn run(&self, problem: &Problem<'_>) -> Result<EfficientFrontier, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        if let Some(flag) = region.positions.flag() {
            if self.resampled {
                let method = "a resampled frontier".into();
                return Err(Error::Unsupported { method, constraint: flag.into() });
            }
            return self.with_choices(problem, &region);
        }
        let estimates = if self.resampled {
            problem.resampled("a resampled frontier".into())?
        } else {
            std::slice::from_ref(problem.moments)
        };
        // Gathered in order first, so that the error does not depend on the threads.
        let traces: Vec<_> =
            estimates.par_iter().map(|moments| self.trace(moments, &region)).collect();
        let traces = traces.into_iter().collect::<Result<Vec<Trace>, Error>>()?;
        let mut points = Vec::with_capacity(self.points);
        for k in 0..self.points {
            let mean = average(traces.iter().map(|trace| &trace.weights[k][..]));
            points.push(problem.solved(&region, region.clip_to_bounds(mean))?);
        }
        let warnings = self.warnings(traces.iter().find_map(|trace| trace.cut_at), &points);
        Ok(EfficientFrontier { points, warnings })
    }

    /// The frontier under limits on positions, whose assets are chosen anew for each point.
    fn with_choices(
        &self,
        problem: &Problem<'_>,
        region: &Region<'_>,
    ) -> Result<EfficientFrontier, Error> {
        let earned =
            |point: &Portfolio| region.net_return(problem.moments.location(), &point.weights);
        let first = choose_for(problem, region, FrontierTarget::LeastVariance)?;
        let last = match choose_for(problem, region, FrontierTarget::Highest) {
            Err(Error::Unbounded { .. }) => None,
            other => Some(other?),
        };
        let lowest = earned(&first);
        let highest = last.as_ref().map_or_else(|| chosen_end(problem.moments, lowest), earned);
        let targets = self.targets_between(lowest, highest, last.is_some());
        let between: Vec<_> =
            targets.par_iter().map(|&target| choose_for(problem, region, target)).collect();
        let mut points = vec![first];
        for point in between {
            points.push(match (point, &last) {
                // The search may miss a return that the last point is known to reach.
                (Err(error), Some(last)) if error.is_infeasible() => last.clone(),
                (point, _) => point?,
            });
        }
        let cut_at = last.is_none().then_some(highest);
        points.extend(last);
        let warnings = self.warnings(cut_at, &points);
        Ok(EfficientFrontier { points, warnings })
    }

    /// The targets of all points but the first, and but the last if that `is_known`.
    fn targets_between(&self, lowest: f64, highest: f64, is_known: bool) -> Vec<FrontierTarget> {
        let at = |k: usize| lowest + (highest - lowest) * k as f64 / (self.points - 1) as f64;
        (1..self.points - usize::from(is_known)).map(|k| FrontierTarget::Return(at(k))).collect()
    }

    fn warnings(&self, cut_at: Option<f64>, points: &[Portfolio]) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(end) = cut_at {
            let end =
                if self.resampled { "each resample's best asset".into() } else { number(end) };
            warnings.push(format!(
                "short sales leave no highest return, so the frontier stops at {end}; \
                 `min_weight` or `max_weight` gives it an end"
            ));
        }
        for warning in points.iter().flat_map(|point| &point.warnings) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        warnings
    }

    fn trace(&self, moments: &Moments, region: &Region<'_>) -> Result<Trace, Error> {
        // A solver only walks upward. The first walk finds the ends, and a second the points
        // between.
        let mut to_ends = FrontierSolver::new(moments, region);
        let first = to_ends.reach(FrontierTarget::LeastVariance)?.nearest_weights()?;
        let last = match to_ends.reach(FrontierTarget::Highest)? {
            Attainment::Unbounded => None,
            attainment => Some(attainment.nearest_weights()?),
        };
        let lowest = region.net_return(moments.location(), &first);
        let highest = match &last {
            Some(last) => region.net_return(moments.location(), last),
            None => chosen_end(moments, lowest),
        };
        let cut_at = last.is_none().then_some(highest);
        let mut between = FrontierSolver::new(moments, region);
        let mut weights = vec![first];
        for target in self.targets_between(lowest, highest, last.is_some()) {
            weights.push(between.reach(target)?.nearest_weights()?);
        }
        weights.extend(last);
        Ok(Trace { weights, cut_at })
    }
}

/// The portfolio for `target`, with its assets chosen within the region's limits on positions.
fn choose_for(
    problem: &Problem<'_>,
    region: &Region<'_>,
    target: FrontierTarget,
) -> Result<Portfolio, Error> {
    let moments = problem.moments;
    problem.select(region, Solves::for_target(region, target), |part: &Region<'_>| {
        let weights = match (solve_target(moments, part, target)?, target) {
            (Attainment::Missed { nearest, .. }, FrontierTarget::Return(limit)) => {
                return Err(Error::Limit {
                    flag: "--min-return",
                    limit,
                    nearest,
                    scope: String::new(),
                });
            }
            (attainment, _) => attainment.nearest_weights()?,
        };
        let merit = match target {
            FrontierTarget::Highest => part.net_return(moments.location(), &weights),
            _ => -moments.volatility(&weights),
        };
        Ok((problem.solved(part, weights)?, merit))
    })
}

/// Where a frontier without end is cut: at the best asset's expected return or, if minimum variance
/// earns more, `lowest`, then by the assets' spread above that.
fn chosen_end(moments: &Moments, lowest: f64) -> f64 {
    let worst = moments.location().iter().copied().fold(f64::MAX, f64::min);
    let best = moments.location().iter().copied().fold(f64::MIN, f64::max);
    if best > lowest { best } else { lowest + (best - worst) }
}
