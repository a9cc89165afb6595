//! What weights picked on a sample are worth to an investor in the population.

use std::ops::Range;

use robfolio_core::internal::{summary, text};
use robfolio_core::{Progress, Returns};

use super::record::{Summarizer, merge};
use super::sampling::{Sampling, Trial, sampling_settings};
use super::tally::{Mean, Notes};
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
    /// Its ψ.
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
    sampling_settings!();

    /// Runs every replication. `progress` gets a step for each.
    pub fn run(
        &self,
        population: &Returns,
        arms: &[Arm<'_, f64>],
        progress: &dyn Progress,
    ) -> Result<UtilityResult, Error> {
        let scores = self.scores(arms.iter().map(Arm::key).collect())?;
        self.sampling.job(population, arms, volatility, progress)?.whole(scores)
    }

    /// Runs some replications, for [`summarize`](Self::summarize).
    pub fn run_range(
        &self,
        population: &Returns,
        arms: &[Arm<'_, f64>],
        range: Range<usize>,
        progress: &dyn Progress,
    ) -> Result<Vec<Record>, Error> {
        self.scores(arms.iter().map(Arm::key).collect())?;
        self.sampling.job(population, arms, volatility, progress)?.range(range)
    }

    /// What [`run`](Self::run) gives, from the arms' [keys](Arm::key) and all records in any order.
    pub fn summarize(
        &self,
        arms: &[(String, f64)],
        records: &[Record],
    ) -> Result<UtilityResult, Error> {
        merge(records, self.sampling.samples, self.scores(arms.to_vec())?)
    }

    fn scores(&self, keys: Vec<(String, f64)>) -> Result<Scores, Error> {
        self.sampling.check()?;
        for &(_, psi) in &keys {
            require((0.0..=1e12).contains(&psi), "--risk-aversion", "from 0 to 1e12", psi)?;
        }
        let names = keys.iter().map(|(label, psi)| format!("{label} at {}", text::number(*psi)));
        let notes = Notes::new("method and risk aversion", names)?;
        let score = |(place, key): (usize, &(String, f64))| Score {
            rival: keys[..place].iter().position(|other| other.1 == key.1),
            ..Score::default()
        };
        let arms = keys.iter().enumerate().map(score).collect();
        Ok(Scores { keys, arms, notes, total: self.sampling.samples })
    }
}

struct Scores {
    keys: Vec<(String, f64)>,
    arms: Vec<Score>,
    notes: Notes,
    total: usize,
}

#[derive(Default)]
struct Score {
    /// The earlier arm that this one is compared with.
    rival: Option<usize>,
    utility: Mean,
    advantage: Mean,
    mean: Mean,
    risk: Mean,
    infeasible: usize,
}

impl Summarizer for Scores {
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
            if let Some(Trial::Solved { mean, risk }) = score.rival.map(|rival| trials[rival]) {
                score.advantage.add(own - utility(mean, risk));
            }
        }
        self.notes.add(record)
    }

    fn finish(self) -> Result<UtilityResult, Error> {
        let row = |((label, risk_aversion), score): ((String, f64), Score)| UtilityRow {
            label,
            risk_aversion,
            solved: score.utility.count,
            utility: score.utility.measured(),
            advantage: score.advantage.measured(),
            mean_return: score.mean.measured(),
            mean_volatility: score.risk.measured(),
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
