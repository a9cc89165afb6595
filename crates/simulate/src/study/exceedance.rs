//! How often a risk limit that holds in the sample breaks in the population.

use std::ops::Range;

use robfolio_core::internal::{summary, text};
use robfolio_core::{Failure, Progress, Returns};

use super::record::{Summarizer, merge};
use super::sampling::{DEFAULT_SAMPLE_SIZE, Sampling, Trial};
use super::tally::{Notes, RunningMean};
use super::{Arm, MonteCarlo, Record};
use crate::Error;
use crate::error::{positive, probability};

/// A risk above its limit by less than this share is the solver's rounding.
const ROUNDING: f64 = 1e-7;

/// A limit on a portfolio's risk in the population.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// The standard deviation is at most this.
    Volatility(f64),
    /// The empirical `level`-quantile of the returns is a loss of at most `loss`.
    ValueAtRisk {
        /// The loss, a positive number.
        loss: f64,
        /// The tail's probability, such as 0.05.
        level: f64,
    },
}

impl Limit {
    /// The volatility or loss that must not be exceeded.
    pub fn value(self) -> f64 {
        let (Self::Volatility(value) | Self::ValueAtRisk { loss: value, .. }) = self;
        value
    }

    fn risk(self, returns: &mut [f64]) -> f64 {
        match self {
            Self::Volatility(_) => summary::standard_deviation(returns),
            Self::ValueAtRisk { level, .. } => -summary::quantile(returns, level),
        }
    }

    fn check(self) -> Result<(), Error> {
        match self {
            Self::Volatility(value) => positive("--max-risk", value),
            Self::ValueAtRisk { loss, level } => {
                positive("--max-var", loss)?;
                probability("--var-level", level)
            }
        }
    }
}

/// Draws samples from a population, lets each arm pick weights, and checks its limit on the population.
///
/// ```
/// use robfolio_core::{EqualWeights, Silent};
/// use robfolio_simulate::{Arm, Exceedance, Limit, Market};
///
/// let population = Market::new().run()?.returns;
/// let arms = [Arm::new("equal", Limit::Volatility(0.005), &EqualWeights)];
/// let study = Exceedance::new().samples(20).run(&population, &arms, &Silent)?;
/// assert_eq!(study.results[0].exceedance.map(|share| share.value), Some(1.0));
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Exceedance {
    sampling: Sampling,
}

/// What an [`Exceedance`] study found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ExceedanceResult {
    /// One row per arm, in the order given.
    pub results: Vec<ExceedanceRow>,
    /// The arms' warnings and failures, each kind once.
    pub warnings: Vec<String>,
}

/// One arm's results. Those over solved samples are `None` if there is none.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ExceedanceRow {
    /// The arm's label.
    pub label: String,
    /// Its limit.
    pub limit: Limit,
    /// The number of samples that it solved.
    pub solved: usize,
    /// The share of solved samples whose true risk breaks the limit.
    pub exceedance: Option<MonteCarlo>,
    /// The true mean return, over solved samples.
    pub mean_return: Option<MonteCarlo>,
    /// The true volatility or value at risk, over solved samples.
    pub mean_risk: Option<MonteCarlo>,
    /// The share of all samples in which the limit could not be met.
    pub infeasible: MonteCarlo,
    /// The share of all samples that failed for another reason.
    pub failed: MonteCarlo,
}

impl Exceedance {
    #[doc(hidden)]
    pub const DEFAULT_SAMPLES: usize = Sampling::DEFAULT_SAMPLES;
    #[doc(hidden)]
    pub const DEFAULT_SAMPLE_SIZE: usize = DEFAULT_SAMPLE_SIZE;

    /// 1,000 samples of 200 rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of samples, which are the replications.
    #[must_use]
    pub fn samples(mut self, count: usize) -> Self {
        self.sampling.samples = count;
        self
    }

    /// The rows in a sample, drawn from the population with replacement.
    #[must_use]
    pub fn sample_size(mut self, rows: usize) -> Self {
        self.sampling.sample_size = rows;
        self
    }

    /// The seed of the samples.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.sampling.seed = seed;
        self
    }

    /// Tells which of a strategy's errors mean that no portfolio meets its constraints.
    /// [`Error::CapOutOfReach`] always does. The others count as failures, and are warned of.
    #[must_use]
    pub fn infeasible_when(mut self, test: fn(&Failure) -> bool) -> Self {
        self.sampling.is_infeasible = test;
        self
    }

    /// Runs every replication. `progress` gets a step for each.
    ///
    /// # Errors
    ///
    /// If a setting or a limit is out of its range, there is no arm, the population has fewer than
    /// two rows, or `progress` cancels. A strategy's failure is counted, and is no error.
    pub fn run(
        &self,
        population: &Returns,
        arms: &[Arm<'_, Limit>],
        progress: &dyn Progress,
    ) -> Result<ExceedanceResult, Error> {
        let breach_table = self.breach_table(arms.iter().map(Arm::key).collect())?;
        self.sampling.replications(population, arms, Limit::risk, progress)?.run_all(breach_table)
    }

    /// Runs some replications, for [`summarize`](Self::summarize).
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and [`Error::Range`] if `range` is not within the samples.
    pub fn run_range(
        &self,
        population: &Returns,
        arms: &[Arm<'_, Limit>],
        range: Range<usize>,
        progress: &dyn Progress,
    ) -> Result<Vec<Record>, Error> {
        self.breach_table(arms.iter().map(Arm::key).collect())?;
        self.sampling.replications(population, arms, Limit::risk, progress)?.run_range(range)
    }

    /// What [`run`](Self::run) gives, from the arms' [keys](Arm::key) and all records in any order.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run) for the settings, and [`Error::Records`] unless the records are
    /// those of every replication, once each.
    pub fn summarize(
        &self,
        arms: &[(String, Limit)],
        records: &[Record],
    ) -> Result<ExceedanceResult, Error> {
        merge(records, self.sampling.samples, self.breach_table(arms.to_vec())?)
    }

    /// Checks the settings, and gives an empty table of results.
    fn breach_table(&self, keys: Vec<(String, Limit)>) -> Result<BreachTable, Error> {
        self.sampling.check()?;
        keys.iter().try_for_each(|(_, limit)| limit.check())?;
        let names =
            keys.iter().map(|(label, at)| format!("{label} at {}", text::number(at.value())));
        let notes = Notes::new("method and limit", names)?;
        Ok(BreachTable {
            arms: vec![ArmTally::default(); keys.len()],
            keys,
            notes,
            total: self.sampling.samples,
        })
    }
}

struct BreachTable {
    keys: Vec<(String, Limit)>,
    arms: Vec<ArmTally>,
    notes: Notes,
    total: usize,
}

#[derive(Clone, Default)]
struct ArmTally {
    mean: RunningMean,
    risk: RunningMean,
    breaches: usize,
    infeasible: usize,
    failed: usize,
}

impl Summarizer for BreachTable {
    type Result = ExceedanceResult;

    fn width(&self) -> usize {
        Trial::WIDTH * self.arms.len()
    }

    fn add(&mut self, record: &Record) -> Result<(), Error> {
        for ((tally, key), trial) in self.arms.iter_mut().zip(&self.keys).zip(Trial::read(record)?)
        {
            match trial {
                Trial::Solved { mean, risk } => {
                    tally.mean.add(mean);
                    tally.risk.add(risk);
                    tally.breaches += usize::from(risk > key.1.value() * (1.0 + ROUNDING));
                }
                Trial::Infeasible => tally.infeasible += 1,
                Trial::Failed => tally.failed += 1,
            }
        }
        self.notes.add(record)
    }

    fn finish(self) -> Result<ExceedanceResult, Error> {
        let row = |((label, limit), tally): ((String, Limit), ArmTally)| {
            let solved = tally.mean.count;
            ExceedanceRow {
                label,
                limit,
                solved,
                exceedance: (solved > 0).then(|| MonteCarlo::share(tally.breaches, solved)),
                mean_return: tally.mean.estimate(),
                mean_risk: tally.risk.estimate(),
                infeasible: MonteCarlo::share(tally.infeasible, self.total),
                failed: MonteCarlo::share(tally.failed, self.total),
            }
        };
        let results = self.keys.into_iter().zip(self.arms).map(row).collect();
        Ok(ExceedanceResult { results, warnings: self.notes.warnings(self.total, "sample") })
    }
}
