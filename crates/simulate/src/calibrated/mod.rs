//! A volatility cap that is broken as rarely as asked.

mod bootstrap;
mod problem;
mod solver;
mod spread;

use robfolio_core::internal::text::number;
use robfolio_core::{DEFAULT_SEED, Estimator, Moments, Returns};

use crate::Error;
use crate::error::{degenerate, positive, require, require_memory, require_rows};
use bootstrap::Margin;
use problem::{Candidate, CapSearch, FrontierPoint};
pub use solver::CappedSolver;

/// Fewer rows say nothing of a fourth moment.
const FEWEST_ROWS: usize = 10;

/// A pilot run, on one resample in so many, finds roughly where the tightened cap lies.
const PILOT_DIVISOR: usize = 5;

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
///
/// The method is this project's own: a bootstrap bound on the true volatility.
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`max_risk`](Self::max_risk) | none: it must be given | above 0 |
/// | [`breach`](Self::breach) | 0.05 | 0.00001 to 0.5 |
/// | [`resamples`](Self::resamples) | 10/breach | at least 1/breach − 1 |
/// | [`seed`](Self::seed) | 0 | any |
///
/// # Errors
///
/// See [`allocate`](Self::allocate).
///
/// # Examples
///
/// One asset, and cash for the rest:
///
/// ```
/// use robfolio_core::{Estimator, Failure, Moments, Returns};
/// use robfolio_simulate::{Calibrated, Market};
///
/// struct Plain;
///
/// impl Estimator for Plain {
///     fn name(&self) -> String {
///         "plain".into()
///     }
///
///     fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
///         Ok(Moments::sample(returns))
///     }
/// }
///
/// let up_to_cap = |moments: &Moments, cap: f64| Ok(Some(vec![cap / moments.volatility(&[1.0])]));
/// let all_cash = |_: &Moments| Ok(vec![0.0]);
///
/// let sample = Market::new().asset_count(1).periods(100).run()?.returns;
/// let found = Calibrated::new().max_risk(0.005).allocate(&sample, &Plain, &(up_to_cap, all_cash))?;
/// // The cap is tightened, to leave room for the error of estimating from 100 rows.
/// assert!(found.cap < 0.005 && found.risk_bound <= 0.005);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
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
    /// The margin m: the bound is the weights' volatility in the sample times eᵐ.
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
        Self { max_risk: None, breach: Self::DEFAULT_BREACH, resamples: None, seed: DEFAULT_SEED }
    }
}

impl Calibrated {
    #[doc(hidden)]
    pub const DEFAULT_BREACH: f64 = 0.05;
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

    /// Calibrates the cap on `sample`.
    ///
    /// # Errors
    ///
    /// - [`Error::CapOutOfReach`] if no portfolio is safe enough.
    /// - [`Error::Setting`] if a setting is out of its range.
    /// - [`Error::TooFewObservations`] with fewer than 10 rows.
    /// - [`Error::Degenerate`] if no cap was given, or over half of the resamples fail.
    /// - [`Error::Failed`] with the estimator's or the solver's own failure on the sample.
    pub fn allocate(
        &self,
        sample: &Returns,
        estimator: &dyn Estimator,
        solver: &dyn CappedSolver,
    ) -> Result<Calibration, Error> {
        let (max_risk, resamples) = self.checked_settings(sample)?;
        let cap_search =
            CapSearch::new(max_risk, self.breach, self.seed, sample, estimator, solver)
                .map_err(Error::Failed)?;
        let (found, margin) = search(&cap_search, max_risk, resamples)?;
        if found.bound > max_risk {
            let nearest = rounded_up(found.bound);
            return Err(Error::CapOutOfReach { max_risk, breach: self.breach, nearest });
        }
        Ok(Calibration {
            weights: found.weights,
            warnings: cap_search.moments.warnings().iter().cloned().chain(margin.warning).collect(),
            moments: cap_search.moments,
            cap: found.cap,
            risk_bound: found.bound,
            margin: margin.value,
            tail_factor: cap_search.tail_factor,
            resamples: margin.solved,
        })
    }

    /// The cap and the number of resamples.
    fn checked_settings(&self, sample: &Returns) -> Result<(f64, usize), Error> {
        let max_risk = self
            .max_risk
            .ok_or_else(|| degenerate("calibrating", "there is no cap; give `max_risk`"))?;
        positive("--max-risk", max_risk)?;
        let breach = self.breach;
        require((1e-5..=0.5).contains(&breach), "--breach", "from 0.00001 to 0.5", breach)?;
        let [least, usual] =
            [1.0 / breach - 1.0, 10.0 / breach].map(|n| (n - 1e-6).ceil() as usize);
        let resamples = self.resamples.unwrap_or(usual);
        let allowed = format!("at least {least} for a `breach` of {}", number(breach));
        require(resamples >= least, "--resamples", &allowed, resamples as f64)?;
        require_memory("--resamples", resamples, 8)?;
        require_rows("calibrating", FEWEST_ROWS, sample.observations())?;
        Ok((max_risk, resamples))
    }
}

/// The portfolio of the tightened cap or, if none is safe, that of least variance.
///
/// The margin changes along the frontier, so it is measured near the cap that it leads to. That of
/// least variance does not depend on the cap, which makes its bound a cap that is sure to work.
fn search(
    cap_search: &CapSearch<'_>,
    max_risk: f64,
    count: usize,
) -> Result<(Candidate, Margin), Error> {
    let tighten = |margin: &Margin| cap_search.tighten(margin.value).map_err(Error::Failed);
    let safest =
        |margin| cap_search.candidate(FrontierPoint::LeastVariance, margin).map_err(Error::Failed);
    // A pilot that fails is ignored: only the full run may refuse for too many failures.
    let near = match cap_search.margin(FrontierPoint::Cap(max_risk), count.div_ceil(PILOT_DIVISOR))
    {
        Ok(pilot) => match tighten(&pilot)? {
            Some(candidate) => candidate.cap,
            None => safest(0.0)?.cap,
        },
        Err(_) => max_risk,
    };
    let margin = cap_search.margin(FrontierPoint::Cap(near), count)?;
    if let Some(found) = tighten(&margin)? {
        return Ok((found, margin));
    }
    let margin = cap_search.margin(FrontierPoint::LeastVariance, count)?;
    Ok((safest(margin.value)?, margin))
}

/// To three significant digits, so that the figure still works once it has been printed.
fn rounded_up(value: f64) -> f64 {
    let scale = 10f64.powf(2.0 - value.log10().floor());
    ((value * scale).floor() + 1.0) / scale
}
