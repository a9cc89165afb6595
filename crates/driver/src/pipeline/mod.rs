//! An estimator and an allocator, joined into a strategy.

mod error;
mod factors;
mod parts;
mod resamples;
mod tracking;

use std::fmt;

use crate::optimize::{self, Allocator, Constraints, LimitUse, Portfolio};
use crate::realized::Forecaster;
use crate::scatter::internal::near_singularity;
use crate::simulate::{self, Calibrated, Calibration, Resampling};
use crate::{Carry, Decision, Estimator, Failure, Moments, Panel, Returns, Strategy, Target};
pub use error::PipelineError;
pub(crate) use parts::{Method, Terms};
pub(crate) use resamples::{MOST_RESAMPLES, ResamplePlan, check_resamplable};
pub(crate) use tracking::with_index;

/// Returns in, weights out: any estimator feeding any allocator, once or as a [`Strategy`].
///
/// It supplies what the allocator needs beyond the moments: scenarios, resamples, factors, holdings.
///
/// ```
/// use robfolio::prelude::*;
///
/// let (returns, _) = Reader::new().from("2017").read(&[example::fx()])?.returns()?.complete()?;
/// let pipeline = Pipeline::new(Sample::new(), Chance::new(Limit::Volatility(0.004)))
///     .constraints(Constraints::new().max_weight(0.4))
///     .resamples(50);
/// let portfolio = pipeline.allocate(&returns)?;
/// assert!(portfolio.volatility < 0.004);
/// # Ok::<(), Failure>(())
/// ```
#[must_use]
pub struct Pipeline {
    name: String,
    estimator: Box<dyn Estimator>,
    method: Method,
    pub(crate) constraints: Constraints,
    pub(crate) plan: ResamplePlan,
    factors: Option<Panel>,
    index: Option<Panel>,
    window: Option<usize>,
}

/// A portfolio, with what it was made from.
pub(crate) struct Solution {
    pub portfolio: Portfolio,
    pub moments: Moments,
    pub calibration: Option<Calibration>,
}

impl Solution {
    /// What a backtest needs of it.
    pub fn target(&self) -> Target {
        let Portfolio { weights, volatility, warnings, .. } = &self.portfolio;
        Target::new(weights.clone()).with_volatility(*volatility).with_warnings(warnings.clone())
    }
}

impl Pipeline {
    /// Allocates on the estimator's moments. It is named `estimator/allocator`.
    pub fn new(estimator: impl Estimator + 'static, allocator: impl Allocator + 'static) -> Self {
        Self::of(Box::new(estimator), Method::Allocator(Box::new(allocator)))
    }

    /// Allocates on a forecast covariance, called `name`, and the mean of the window.
    ///
    /// Each window must be cut from the data that the forecaster was made from. It is found there
    /// by its last date, or without dates by its values, and the forecast is for the period after it.
    pub fn forecast(
        name: impl Into<String>,
        forecaster: Forecaster,
        allocator: impl Allocator + 'static,
    ) -> Self {
        Self::new(forecaster.named(name), allocator)
    }

    /// The highest return under a risk cap that allows for estimation error.
    ///
    /// The number of resamples is that of `calibrated`, and their seed the pipeline's.
    pub fn calibrated(estimator: impl Estimator + 'static, calibrated: Calibrated) -> Self {
        Self::of(Box::new(estimator), Method::Calibrated(calibrated))
    }

    pub(crate) fn of(estimator: Box<dyn Estimator>, method: Method) -> Self {
        Self {
            name: format!("{}/{}", estimator.name(), method.name()),
            estimator,
            method,
            constraints: Constraints::new(),
            plan: ResamplePlan::default(),
            factors: None,
            index: None,
            window: None,
        }
    }

    /// What tables call it.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The limits on the weights. One on turnover does not apply to the first purchase, nor to
    /// reinvesting the proceeds of a delisting.
    pub fn constraints(self, constraints: Constraints) -> Self {
        Self { constraints, ..self }
    }

    /// Uses only the last so many `rows` of each window, for the estimate, the scenarios and the
    /// resamples alike. Strategies with windows of different lengths can then share a backtest.
    pub fn window(self, rows: usize) -> Self {
        Self { window: Some(rows), ..self }
    }

    /// The number of resamples, for allocators that need them; 100 by default.
    pub fn resamples(mut self, count: usize) -> Self {
        self.plan.count = count;
        self
    }

    /// How they are drawn; by the bootstrap by default.
    pub fn resampling(mut self, scheme: Resampling) -> Self {
        self.plan.scheme = scheme;
        self
    }

    /// The rows of each resample, in place of random ones.
    pub fn resample_rows(mut self, rows: Vec<Vec<usize>>) -> Self {
        self.plan.rows = Some(rows);
        self
    }

    /// The seed of the resamples. The estimator keeps its own.
    pub fn seed(mut self, seed: u64) -> Self {
        self.plan.seed = seed;
        self
    }

    /// The predictors of the predictable portfolio, matched to each window by date.
    pub fn factors(self, factors: Panel) -> Self {
        Self { factors: Some(factors), ..self }
    }

    /// The returns of a benchmark whose weights are not known, as a panel of one column. They are
    /// matched to each window by date, and [replicated](crate::risk::Replication) on its assets, in
    /// place of any benchmark that the constraints have.
    pub fn benchmark_returns(self, index: Panel) -> Self {
        Self { index: Some(index), ..self }
    }

    /// The portfolio to hold after `returns`. Its warnings include the estimator's.
    ///
    /// # Errors
    ///
    /// Those of the estimator and of the allocator, as they are, or a [`PipelineError`] if the parts
    /// do not fit together. [`is_infeasible`](Self::is_infeasible) tells limits out of reach.
    pub fn allocate(&self, returns: &Returns) -> Result<Portfolio, Failure> {
        self.decide(&Decision::new(returns))
    }

    /// As [`allocate`](Self::allocate), with holdings or a place in a longer panel.
    ///
    /// # Errors
    ///
    /// As for [`allocate`](Self::allocate).
    pub fn decide(&self, decision: &Decision<'_>) -> Result<Portfolio, Failure> {
        let Solution { mut portfolio, moments, .. } = self.solve(decision, &mut Carry::new())?;
        portfolio.warnings.extend(near_singularity(
            &moments,
            &portfolio.weights,
            &self.estimator.name(),
        ));
        Ok(portfolio)
    }

    /// Whether a pipeline's error says that sound input has no portfolio within the limits.
    pub fn is_infeasible(failure: &Failure) -> bool {
        matches!(failure.downcast_ref(), Some(simulate::Error::CapOutOfReach { .. }))
            || failure.downcast_ref().is_some_and(optimize::Error::is_infeasible)
    }

    pub(crate) fn solve(
        &self,
        decision: &Decision<'_>,
        carry: &mut Carry,
    ) -> Result<Solution, Failure> {
        self.check()?;
        let (mut solution, warnings) =
            self.on_terms(decision, |terms, decision| match &self.method {
                Method::Allocator(allocator) => {
                    self.by_allocator(&**allocator, terms, decision, carry)
                }
                Method::Calibrated(calibrated) => self.by_calibration(calibrated, terms, decision),
            })?;
        solution.portfolio.warnings.extend(warnings);
        Ok(solution)
    }

    /// Where other `weights` than its own stand in the limits, and their tracking error.
    pub(crate) fn usage(
        &self,
        decision: &Decision<'_>,
        moments: &Moments,
        weights: &[f64],
    ) -> Result<(Vec<LimitUse>, Option<f64>), Failure> {
        let (usage, _) =
            self.on_terms(decision, |terms, _| Ok(terms.problem(moments).usage(weights)?))?;
        Ok(usage)
    }

    /// Does `work` with the constraints and the rows of one decision. It also gives the warnings of
    /// replicating a benchmark.
    fn on_terms<T>(
        &self,
        decision: &Decision<'_>,
        work: impl FnOnce(&Terms<'_>, &Decision<'_>) -> Result<T, Failure>,
    ) -> Result<(T, Vec<String>), Failure> {
        let mut decision = *decision;
        let recent;
        if let Some(rows) = self.window.filter(|&rows| rows < decision.window.observations()) {
            recent = decision.window.last(rows)?;
            decision.window = &recent;
        }
        let decision = &decision;
        let tracked =
            self.index.as_ref().map(|index| with_index(&self.constraints, index, decision));
        let tracked = tracked.transpose()?;
        let constraints =
            tracked.as_ref().map_or(&self.constraints, |(constraints, _)| constraints);
        let done = work(&Terms::new(constraints, decision), decision)?;
        Ok((done, tracked.map(|(_, warnings)| warnings).unwrap_or_default()))
    }

    /// Refuses parts that do not fit together, which needs no data.
    pub(crate) fn check(&self) -> Result<(), PipelineError> {
        if self.method.resamples() {
            check_resamplable(&*self.estimator, &self.method.name())?;
        }
        Ok(())
    }

    fn by_allocator(
        &self,
        allocator: &dyn Allocator,
        terms: &Terms<'_>,
        decision: &Decision<'_>,
        carry: &mut Carry,
    ) -> Result<Solution, Failure> {
        let moments = self.estimator.moments_at(decision, carry)?;
        let mut problem = terms.problem(&moments).returns(decision.window);
        let resamples;
        if allocator.needs_resamples() {
            resamples = self.plan.moments(&*self.estimator, decision)?;
            problem = problem.resamples(&resamples);
        }
        let factors;
        if let Some(all) = &self.factors {
            factors = factors::matching(all, decision)?;
            problem = problem.factors(&factors);
        }
        let mut portfolio = allocator.allocate(&problem)?;
        portfolio.warnings.splice(..0, moments.warnings().iter().cloned());
        Ok(Solution { portfolio, moments, calibration: None })
    }

    fn by_calibration(
        &self,
        calibrated: &Calibrated,
        terms: &Terms<'_>,
        decision: &Decision<'_>,
    ) -> Result<Solution, Failure> {
        let calibrated = calibrated.clone().seed(self.plan.seed_for(decision));
        let calibration = match calibrated.allocate(decision.window, &*self.estimator, terms) {
            Ok(calibration) => calibration,
            // The estimator's or the solver's own error, which callers may want to downcast.
            Err(simulate::Error::Failed(failure)) => return Err(failure),
            Err(other) => return Err(other.into()),
        };
        let moments = calibration.moments.clone();
        let mut portfolio =
            terms.problem(&moments).portfolio("calibrated", calibration.weights.clone())?;
        portfolio.warnings.splice(..0, calibration.warnings.iter().cloned());
        Ok(Solution { portfolio, moments, calibration: Some(calibration) })
    }
}

impl Strategy for Pipeline {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn target(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Target, Failure> {
        Ok(self.solve(decision, carry)?.target())
    }

    fn uses_holdings(&self) -> bool {
        self.constraints.needs_holdings()
    }

    fn max_turnover(&self) -> Option<f64> {
        self.constraints.turnover_limit()
    }

    fn carries(&self) -> bool {
        self.estimator.carries()
    }

    fn accepts_gaps(&self) -> bool {
        self.estimator.accepts_gaps() && !self.method.reads_rows()
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline").field("name", &self.name).finish_non_exhaustive()
    }
}
