//! A volatility cap that is broken as rarely as asked.

mod bootstrap;
mod problem;
mod spread;

use robfolio_core::internal::text::number;
use robfolio_core::{DEFAULT_SEED, Estimator, Failure, Moments, Returns};

use crate::Error;
use crate::error::{degenerate, enough, fits, positive, require};
use bootstrap::Margin;
use problem::{Aim, Candidate, Problem};

/// Fewer rows say nothing of a fourth moment.
const FEWEST_ROWS: usize = 10;

/// One resample in so many serves to find roughly where the tightened cap lies.
const PILOT: usize = 5;

/// The two problems that [`Calibrated`] needs solved, under the caller's own constraints.
pub trait CappedSolver: Sync {
    /// The weights of highest expected return with √(w'Σw) ≤ `cap`, or `None` if there are none.
    fn max_return(&self, moments: &Moments, cap: f64) -> Result<Option<Vec<f64>>, Failure>;

    /// The weights of least variance.
    fn min_variance(&self, moments: &Moments) -> Result<Vec<f64>, Failure>;
}

/// A pair of closures, `max_return` first.
impl<A, B> CappedSolver for (A, B)
where
    A: Fn(&Moments, f64) -> Result<Option<Vec<f64>>, Failure> + Sync,
    B: Fn(&Moments) -> Result<Vec<f64>, Failure> + Sync,
{
    fn max_return(&self, moments: &Moments, cap: f64) -> Result<Option<Vec<f64>>, Failure> {
        self.0(moments, cap)
    }

    fn min_variance(&self, moments: &Moments) -> Result<Vec<f64>, Failure> {
        self.1(moments)
    }
}

/// The highest return whose true volatility exceeds a cap only with a given probability.
///
/// An optimizer picks the weights whose risk the sample understates. To measure by how much, the
/// sample plays the population: the problem is solved on each bootstrap resample, and
/// ln(σ_sample(w) / σ_resample(w)) is noted. The margin m is the 1 − breach quantile of that, widened
/// by up to a third for fat tails. The answer is that of the loosest cap with σ_sample(w) · eᵐ
/// within the one asked for. The estimator picks the weights, but σ is always the plain standard
/// deviation of the portfolio's returns.
///
/// It covers the error of estimating from independent rows, not a change of regime.
#[derive(Debug, Clone, PartialEq)]
pub struct Calibrated {
    max_risk: Option<f64>,
    breach: f64,
    resamples: Option<usize>,
    seed: u64,
}

/// A [`Calibrated`] portfolio.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// One weight per asset.
    pub weights: Vec<f64>,
    /// The estimator's moments of the sample.
    pub moments: Moments,
    /// The tightened cap at which the weights were solved on those moments.
    pub cap: f64,
    /// The upper confidence bound on the weights' true volatility; at most the cap asked for.
    pub risk_bound: f64,
    /// m: the bound is the weights' volatility in the sample times eᵐ.
    pub margin: f64,
    /// The factor by which fat tails widened the margin; 1 for Gaussian returns.
    pub tail_factor: f64,
    /// The number of resamples that were solved.
    pub resamples: usize,
    /// What the user should know, the estimator's warnings included.
    pub warnings: Vec<String>,
}

impl Default for Calibrated {
    fn default() -> Self {
        Self { max_risk: None, breach: 0.05, resamples: None, seed: DEFAULT_SEED }
    }
}

impl Calibrated {
    /// A breach probability of 5%. The cap has no default.
    pub fn new() -> Self {
        Self::default()
    }

    /// The cap on the true volatility, per period.
    #[must_use]
    pub fn max_risk(mut self, volatility: f64) -> Self {
        self.max_risk = Some(volatility);
        self
    }

    /// The probability with which the cap may be broken, up to 0.5.
    #[must_use]
    pub fn breach(mut self, probability: f64) -> Self {
        self.breach = probability;
        self
    }

    /// The number of resamples: at least 1/breach − 1, and 10/breach by default.
    #[must_use]
    pub fn resamples(mut self, count: usize) -> Self {
        self.resamples = Some(count);
        self
    }

    /// The seed of the resamples.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Calibrates the cap on `sample`. If no portfolio is safe enough, the error is
    /// [`Error::CapOutOfReach`]; the estimator's and the solver's own come as [`Error::Failed`].
    pub fn allocate(
        &self,
        sample: &Returns,
        estimator: &dyn Estimator,
        solver: &dyn CappedSolver,
    ) -> Result<Calibration, Error> {
        let (max_risk, resamples) = self.checked(sample)?;
        let problem =
            Problem::new(self, max_risk, sample, estimator, solver).map_err(Error::Failed)?;
        let (found, margin) = search(&problem, max_risk, resamples)?;
        if found.bound > max_risk {
            let nearest = rounded_up(found.bound);
            return Err(Error::CapOutOfReach { max_risk, breach: self.breach, nearest });
        }
        Ok(Calibration {
            weights: found.weights,
            warnings: problem.moments.warnings().iter().cloned().chain(margin.warning).collect(),
            moments: problem.moments,
            cap: found.cap,
            risk_bound: found.bound,
            margin: margin.value,
            tail_factor: problem.tail_factor,
            resamples: margin.solved,
        })
    }

    /// The cap and the number of resamples.
    fn checked(&self, sample: &Returns) -> Result<(f64, usize), Error> {
        let max_risk = self
            .max_risk
            .ok_or_else(|| degenerate("calibrating", "there is no cap; give --max-risk"))?;
        positive("--max-risk", max_risk)?;
        let breach = self.breach;
        require((1e-5..=0.5).contains(&breach), "--breach", "from 0.00001 to 0.5", breach)?;
        let [least, usual] =
            [1.0 / breach - 1.0, 10.0 / breach].map(|n| (n - 1e-6).ceil() as usize);
        let resamples = self.resamples.unwrap_or(usual);
        let allowed = format!("at least {least} for a --breach of {}", number(breach));
        require(resamples >= least, "--resamples", &allowed, resamples as f64)?;
        fits("--resamples", resamples, 8)?;
        enough("calibrating", FEWEST_ROWS, sample.observations())?;
        Ok((max_risk, resamples))
    }
}

/// The portfolio of the tightened cap or, if none is safe, that of least variance.
///
/// The margin changes along the frontier, so it is measured near the cap that it leads to. That of
/// least variance does not depend on the cap, which makes its bound a cap that is sure to work.
fn search(
    problem: &Problem<'_>,
    max_risk: f64,
    count: usize,
) -> Result<(Candidate, Margin), Error> {
    let tighten = |margin: &Margin| problem.tighten(margin.value).map_err(Error::Failed);
    let safest = |margin| problem.candidate(Aim::LeastVariance, margin).map_err(Error::Failed);
    // Whether too many resamples fail is for the whole number to tell.
    let pilot = problem.margin(Aim::Cap(max_risk), count.div_ceil(PILOT)).ok();
    let near = match pilot.as_ref().map(tighten).transpose()? {
        Some(Some(candidate)) => candidate.cap,
        Some(None) => safest(0.0)?.cap,
        None => max_risk,
    };
    let margin = problem.margin(Aim::Cap(near), count)?;
    if let Some(found) = tighten(&margin)? {
        return Ok((found, margin));
    }
    let margin = problem.margin(Aim::LeastVariance, count)?;
    Ok((safest(margin.value)?, margin))
}

/// To three significant digits, so that the figure still works once it has been printed.
fn rounded_up(value: f64) -> f64 {
    let scale = 10f64.powf(2.0 - value.log10().floor());
    ((value * scale).floor() + 1.0) / scale
}
