//! Strategies that see a sample and are judged on the population.

use robfolio_core::internal::{linalg, summary};
use robfolio_core::{Carry, DEFAULT_SEED, Decision, Failure, Progress, Returns, Strategy, Stream};

use super::Record;
use super::record::{Replications, replication_seed};
use crate::Error;
use crate::decide::decide;
use crate::error::{at_least, check_cancelled, require_memory, require_rows};

/// The rows in a sample, in every study that draws samples.
pub(super) const DEFAULT_SAMPLE_SIZE: usize = 200;
/// One competitor of an [`Exceedance`](crate::Exceedance) or [`Utility`](crate::Utility) study.
///
/// The strategy's [`Decision::period`] is the replication's number. One that resamples should
/// derive its seed from it, so that the study averages over its resampling noise as well.
#[derive(Clone)]
#[non_exhaustive]
pub struct Arm<'a, Level> {
    /// What the results call it.
    pub label: String,
    /// What it is judged by: its [`Limit`](crate::Limit), or its risk aversion.
    pub level: Level,
    /// The rule, already set up for that level.
    pub strategy: &'a dyn Strategy,
}

impl<'a, Level: Copy> Arm<'a, Level> {
    /// A strategy under a label, with what it is judged by.
    pub fn new(label: impl Into<String>, level: Level, strategy: &'a dyn Strategy) -> Self {
        Self { label: label.into(), level, strategy }
    }

    /// The label and level, which is all that `summarize` needs of an arm.
    pub fn key(&self) -> (String, Level) {
        (self.label.clone(), self.level)
    }
}

impl<Level: std::fmt::Debug> std::fmt::Debug for Arm<'_, Level> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut arm = f.debug_struct("Arm");
        arm.field("label", &self.label).field("level", &self.level).finish_non_exhaustive()
    }
}

/// What became of one arm in one sample.
#[derive(Clone, Copy)]
pub(super) enum Trial {
    /// The portfolio's mean return and risk in the population.
    Solved {
        mean: f64,
        risk: f64,
    },
    Infeasible,
    Failed,
}

impl Trial {
    pub const WIDTH: usize = 3;

    /// The trial as a [`Record`] stores it.
    fn values(self) -> [Option<f64>; Self::WIDTH] {
        match self {
            Self::Solved { mean, risk } => [Some(0.0), Some(mean), Some(risk)],
            Self::Infeasible => [Some(1.0), None, None],
            Self::Failed => [None; 3],
        }
    }

    /// The trials of every arm.
    pub fn read(record: &Record) -> Result<Vec<Self>, Error> {
        let trial = |values: &[Option<f64>]| match *values {
            [Some(0.0), Some(mean), Some(risk)] => Ok(Self::Solved { mean, risk }),
            [Some(1.0), None, None] => Ok(Self::Infeasible),
            [None, None, None] => Ok(Self::Failed),
            _ => Err(record.malformed()),
        };
        record.values.chunks(Self::WIDTH).map(trial).collect()
    }
}

/// The settings that the exceedance and utility studies share.
#[derive(Debug, Clone)]
pub(super) struct Sampling {
    pub samples: usize,
    pub sample_size: usize,
    pub seed: u64,
    pub is_infeasible: fn(&Failure) -> bool,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            samples: Self::DEFAULT_SAMPLES,
            sample_size: DEFAULT_SAMPLE_SIZE,
            seed: DEFAULT_SEED,
            is_infeasible: |_| false,
        }
    }
}

impl Sampling {
    pub const DEFAULT_SAMPLES: usize = 1000;
    pub fn check(&self) -> Result<(), Error> {
        at_least("--samples", 1, self.samples)?;
        at_least("--sample-size", 2, self.sample_size)
    }

    /// All arms see the same samples. `risk` measures a portfolio's returns, and may reorder them.
    pub fn replications<'a, Level: Copy + Sync>(
        &'a self,
        population: &'a Returns,
        arms: &'a [Arm<'a, Level>],
        risk: fn(Level, &mut [f64]) -> f64,
        progress: &'a dyn Progress,
    ) -> Result<Replications<'a>, Error> {
        require_rows("a population to draw samples from", 2, population.observations())?;
        require_memory("--sample-size", self.sample_size, population.assets().len() + 1)?;
        let columns: Vec<usize> = (0..population.assets().len()).collect();
        let replicate = move |index| {
            let sample = self.draw(population, index)?;
            let decision = Decision::new(&sample).at(index, &columns);
            let mut record = Record::new(index, Vec::new(), Vec::new());
            for (place, arm) in arms.iter().enumerate() {
                check_cancelled(progress)?;
                let (trial, notes) = match decide(arm.strategy, &decision, &mut Carry::new()) {
                    Ok(target) => {
                        let mut returns = linalg::apply(population.values(), &target.weights);
                        let mean = summary::mean(&returns);
                        let risk = risk(arm.level, &mut returns);
                        (Trial::Solved { mean, risk }, target.warnings)
                    }
                    Err(failure) if self.means_infeasible(&failure) => (Trial::Infeasible, vec![]),
                    Err(failure) => (Trial::Failed, vec![format!("failed: {failure}")]),
                };
                record.values.extend(trial.values());
                record.notes.extend(notes.into_iter().map(|note| (place, note)));
            }
            // A strategy that was cut short must not be recorded as having failed.
            check_cancelled(progress)?;
            Ok(record)
        };
        Ok(Replications { total: self.samples, replicate: Box::new(replicate), progress })
    }

    fn draw(&self, population: &Returns, index: usize) -> Result<Returns, Error> {
        let mut stream = Stream::new(replication_seed(self.seed, index), 0);
        let rows: Vec<usize> =
            (0..self.sample_size).map(|_| stream.below(population.observations())).collect();
        Ok(population.select_rows(&rows)?)
    }

    fn means_infeasible(&self, failure: &Failure) -> bool {
        matches!(failure.downcast_ref(), Some(Error::CapOutOfReach { .. }))
            || (self.is_infeasible)(failure)
    }
}
