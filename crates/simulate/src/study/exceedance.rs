//! How often a risk limit that holds in the sample breaks in the population.

use std::ops::Range;

use robfolio_core::internal::{summary, text};
use robfolio_core::{Progress, Returns};

use super::record::{Summarizer, merge};
use super::sampling::{Sampling, Trial, sampling_settings};
use super::tally::{Mean, Notes};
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
                positive("--max-var", loss).and(probability("--var-level", level))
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
    sampling_settings!();

    /// Runs every replication. `progress` gets a step for each.
    pub fn run(
        &self,
        population: &Returns,
        arms: &[Arm<'_, Limit>],
        progress: &dyn Progress,
    ) -> Result<ExceedanceResult, Error> {
        let counts = self.counts(arms.iter().map(Arm::key).collect())?;
        self.sampling.job(population, arms, Limit::risk, progress)?.whole(counts)
    }

    /// Runs some replications, for [`summarize`](Self::summarize).
    pub fn run_range(
        &self,
        population: &Returns,
        arms: &[Arm<'_, Limit>],
        range: Range<usize>,
        progress: &dyn Progress,
    ) -> Result<Vec<Record>, Error> {
        self.counts(arms.iter().map(Arm::key).collect())?;
        self.sampling.job(population, arms, Limit::risk, progress)?.range(range)
    }

    /// What [`run`](Self::run) gives, from the arms' [keys](Arm::key) and all records in any order.
    pub fn summarize(
        &self,
        arms: &[(String, Limit)],
        records: &[Record],
    ) -> Result<ExceedanceResult, Error> {
        merge(records, self.sampling.samples, self.counts(arms.to_vec())?)
    }

    fn counts(&self, keys: Vec<(String, Limit)>) -> Result<Counts, Error> {
        self.sampling.check()?;
        keys.iter().try_for_each(|(_, limit)| limit.check())?;
        let names =
            keys.iter().map(|(label, at)| format!("{label} at {}", text::number(at.value())));
        let notes = Notes::new("method and limit", names)?;
        Ok(Counts {
            arms: vec![Count::default(); keys.len()],
            keys,
            notes,
            total: self.sampling.samples,
        })
    }
}

struct Counts {
    keys: Vec<(String, Limit)>,
    arms: Vec<Count>,
    notes: Notes,
    total: usize,
}

#[derive(Clone, Default)]
struct Count {
    mean: Mean,
    risk: Mean,
    breaches: usize,
    infeasible: usize,
    failed: usize,
}

impl Summarizer for Counts {
    type Result = ExceedanceResult;

    fn width(&self) -> usize {
        Trial::WIDTH * self.arms.len()
    }

    fn add(&mut self, record: &Record) -> Result<(), Error> {
        for ((count, key), trial) in self.arms.iter_mut().zip(&self.keys).zip(Trial::read(record)?)
        {
            match trial {
                Trial::Solved { mean, risk } => {
                    count.mean.add(mean);
                    count.risk.add(risk);
                    count.breaches += usize::from(risk > key.1.value() * (1.0 + ROUNDING));
                }
                Trial::Infeasible => count.infeasible += 1,
                Trial::Failed => count.failed += 1,
            }
        }
        self.notes.add(record)
    }

    fn finish(self) -> Result<ExceedanceResult, Error> {
        let row = |((label, limit), count): ((String, Limit), Count)| {
            let solved = count.mean.count;
            ExceedanceRow {
                label,
                limit,
                solved,
                exceedance: (solved > 0).then(|| MonteCarlo::share(count.breaches, solved)),
                mean_return: count.mean.measured(),
                mean_risk: count.risk.measured(),
                infeasible: MonteCarlo::share(count.infeasible, self.total),
                failed: MonteCarlo::share(count.failed, self.total),
            }
        };
        let results = self.keys.into_iter().zip(self.arms).map(row).collect();
        Ok(ExceedanceResult { results, warnings: self.notes.warnings(self.total, "sample") })
    }
}
