//! What weights picked on a sample are worth to an investor in the population.

use std::ops::Range;

use robfolio_core::internal::{summary, text};
use robfolio_core::{Failure, Progress, Returns};

use super::record::{Summarizer, merge};
use super::sampling::{DEFAULT_SAMPLE_SIZE, Sampling, Trial};
use super::tally::{Notes, RunningMean};
use super::{Arm, MonteCarlo, Record};
use crate::Error;
use crate::error::require;

/// Draws samples from a population, and scores each arm's weights by the population's μ'w − ½ψσ².
///
/// An arm's level is its risk aversion ψ.
///
/// ```
/// use robfolio_core::{EqualWeights, Silent};
/// use robfolio_simulate::{Arm, Market, Utility};
///
/// let population = Market::new().run()?.returns;
/// let arms = [Arm::new("equal", 10.0, &EqualWeights)];
/// let study = Utility::new().samples(20).run(&population, &arms, &Silent)?;
/// assert_eq!(study.results[0].solved, 20);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Utility {
    sampling: Sampling,
}

/// What a [`Utility`] study found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct UtilityResult {
    /// One row per arm, in the order given.
    pub results: Vec<UtilityRow>,
    /// The arms' warnings and failures, each kind once.
    pub warnings: Vec<String>,
}

/// One arm's results. The means are over solved samples, and `None` if there is none.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct UtilityRow {
    /// The arm's label.
    pub label: String,
    /// Its risk aversion ψ.
    pub risk_aversion: f64,
    /// The number of samples that it solved.
    pub solved: usize,
    /// The true μ'w − ½ψσ². Add 1 for the utility of gross returns.
    pub utility: Option<MonteCarlo>,
    /// Its utility less that of the first arm with the same ψ, over the samples that both solved.
    /// The pairing makes this error the one to judge a difference by. `None` for that first arm.
    pub advantage: Option<MonteCarlo>,
    /// The true mean return.
    pub mean_return: Option<MonteCarlo>,
    /// The true volatility.
    pub mean_volatility: Option<MonteCarlo>,
    /// The share of all samples in which the constraints could not be met.
    pub infeasible: MonteCarlo,
    /// The share of all samples that failed for another reason.
    pub failed: MonteCarlo,
}

fn volatility(_: f64, returns: &mut [f64]) -> f64 {
    summary::standard_deviation(returns)
}

impl Utility {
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
    /// If a setting or a risk aversion is out of its range, there is no arm, the population has
    /// fewer than two rows, or `progress` cancels. A strategy's failure is counted, and is no
    /// error.
    pub fn run(
        &self,
        population: &Returns,
        arms: &[Arm<'_, f64>],
        progress: &dyn Progress,
    ) -> Result<UtilityResult, Error> {
        let utility_table = self.utility_table(arms.iter().map(Arm::key).collect())?;
        self.sampling.replications(population, arms, volatility, progress)?.run_all(utility_table)
    }

    /// Runs some replications, for [`summarize`](Self::summarize).
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and [`Error::Range`] if `range` is not within the samples.
    pub fn run_range(
        &self,
        population: &Returns,
        arms: &[Arm<'_, f64>],
        range: Range<usize>,
        progress: &dyn Progress,
    ) -> Result<Vec<Record>, Error> {
        self.utility_table(arms.iter().map(Arm::key).collect())?;
        self.sampling.replications(population, arms, volatility, progress)?.run_range(range)
    }

    /// What [`run`](Self::run) gives, from the arms' [keys](Arm::key) and all records in any order.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run) for the settings, and [`Error::Records`] unless the records are
    /// those of every replication, once each.
    pub fn summarize(
        &self,
        arms: &[(String, f64)],
        records: &[Record],
    ) -> Result<UtilityResult, Error> {
        merge(records, self.sampling.samples, self.utility_table(arms.to_vec())?)
    }

    /// Checks the settings, and gives an empty table of results.
    fn utility_table(&self, keys: Vec<(String, f64)>) -> Result<UtilityTable, Error> {
        self.sampling.check()?;
        for &(_, psi) in &keys {
            require((0.0..=1e12).contains(&psi), "--risk-aversion", "from 0 to 1e12", psi)?;
        }
        let names = keys.iter().map(|(label, psi)| format!("{label} at {}", text::number(*psi)));
        let notes = Notes::new("method and risk aversion", names)?;
        let score = |(place, key): (usize, &(String, f64))| ArmScore {
            baseline: keys[..place].iter().position(|other| other.1 == key.1),
            ..ArmScore::default()
        };
        let arms = keys.iter().enumerate().map(score).collect();
        Ok(UtilityTable { keys, arms, notes, total: self.sampling.samples })
    }
}

struct UtilityTable {
    keys: Vec<(String, f64)>,
    arms: Vec<ArmScore>,
    notes: Notes,
    total: usize,
}

#[derive(Default)]
struct ArmScore {
    /// The earlier arm that this one is compared with.
    baseline: Option<usize>,
    utility: RunningMean,
    advantage: RunningMean,
    mean: RunningMean,
    risk: RunningMean,
    infeasible: usize,
}

impl Summarizer for UtilityTable {
    type Result = UtilityResult;

    fn width(&self) -> usize {
        Trial::WIDTH * self.arms.len()
    }

    fn add(&mut self, record: &Record) -> Result<(), Error> {
        let trials = Trial::read(record)?;
        for ((score, (_, psi)), &trial) in self.arms.iter_mut().zip(&self.keys).zip(&trials) {
            score.infeasible += usize::from(matches!(trial, Trial::Infeasible));
            let Trial::Solved { mean, risk } = trial else { continue };
            let utility = |mean: f64, risk: f64| mean - 0.5 * psi * risk * risk;
            let own = utility(mean, risk);
            score.utility.add(own);
            score.mean.add(mean);
            score.risk.add(risk);
            if let Some(Trial::Solved { mean, risk }) =
                score.baseline.map(|baseline| trials[baseline])
            {
                score.advantage.add(own - utility(mean, risk));
            }
        }
        self.notes.add(record)
    }

    fn finish(self) -> Result<UtilityResult, Error> {
        let row = |((label, risk_aversion), score): ((String, f64), ArmScore)| UtilityRow {
            label,
            risk_aversion,
            solved: score.utility.count,
            utility: score.utility.estimate(),
            advantage: score.advantage.estimate(),
            mean_return: score.mean.estimate(),
            mean_volatility: score.risk.estimate(),
            infeasible: MonteCarlo::share(score.infeasible, self.total),
            failed: MonteCarlo::share(
                self.total - score.utility.count - score.infeasible,
                self.total,
            ),
        };
        let results = self.keys.into_iter().zip(self.arms).map(row).collect();
        Ok(UtilityResult { results, warnings: self.notes.warnings(self.total, "sample") })
    }
}
