//! What outliers do to estimators.

use std::ops::Range;

use robfolio_core::{DEFAULT_SEED, Estimator, Progress};

use super::losses::{LOSSES, Truth};
use super::record::{Replications, Summarizer, merge, replication_seed};
use super::sampling::DEFAULT_SAMPLE_SIZE;
use super::tally::{Notes, RunningMean};
use super::{MonteCarlo, Record};
use crate::error::{at_least, check_cancelled};
use crate::{Error, Market, OutlierShape, Outliers};

/// Measures estimators against the truth, for every share, shape and distance of outliers.
///
/// A replication draws one clean sample and spoils it in each way, so all rows share their noise.
///
/// ```
/// use robfolio_simulate::{Contamination, Market, OutlierShape};
///
/// let study = Contamination::new().market(Market::new().asset_count(10)).sample_size(250);
/// let study = study.shares([0.0, 0.2]).shapes([OutlierShape::PointMass]).distances([5.0]);
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Contamination {
    market: Market,
    shares: Vec<f64>,
    shapes: Vec<OutlierShape>,
    distances: Vec<f64>,
    samples: usize,
    sample_size: usize,
    seed: u64,
}

/// What a [`Contamination`] study found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ContaminationResult {
    /// One row per shape, distance, share and estimator; the last varies fastest.
    pub results: Vec<ContaminationRow>,
    /// The estimators' warnings and failures, each kind once.
    pub warnings: Vec<String>,
}

/// One estimator's mean losses under one kind of outliers; `None` if it failed in every sample.
///
/// Each is 0 for a perfect estimate (m, S) of the true (μ, Σ). λ are the eigenvalues of Σ⁻¹S.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ContaminationRow {
    /// The estimator's name.
    pub estimator: String,
    /// The outliers' share.
    pub share: f64,
    /// Their shape.
    pub shape: OutlierShape,
    /// Their distance.
    pub distance: f64,
    /// The error in shape, ln(λ_max / λ_min), which ignores the scale of S.
    pub shape_bias: Option<MonteCarlo>,
    /// Stein's loss Σ(λ − ln λ − 1), which does not.
    pub divergence: Option<MonteCarlo>,
    /// The Mahalanobis distance of m from μ.
    pub location_error: Option<MonteCarlo>,
    /// The share by which the true volatility of S's minimum-variance portfolio (with short sales)
    /// exceeds the least possible.
    pub excess_risk: Option<MonteCarlo>,
    /// The share of samples with no estimate, or a singular one.
    pub failed: MonteCarlo,
}

impl Default for Contamination {
    fn default() -> Self {
        Self {
            market: Market::new(),
            shares: Self::DEFAULT_SHARES.to_vec(),
            shapes: Self::DEFAULT_SHAPES.to_vec(),
            distances: Self::DEFAULT_DISTANCES.to_vec(),
            samples: Self::DEFAULT_SAMPLES,
            sample_size: Self::DEFAULT_SAMPLE_SIZE,
            seed: DEFAULT_SEED,
        }
    }
}

impl Contamination {
    #[doc(hidden)]
    pub const DEFAULT_SHARES: &[f64] = &[0.0, 0.05, 0.1, 0.2];
    #[doc(hidden)]
    pub const DEFAULT_SHAPES: &[OutlierShape] =
        &[OutlierShape::Shifted, OutlierShape::PointMass, OutlierShape::CellWise];
    #[doc(hidden)]
    pub const DEFAULT_DISTANCES: &[f64] = &[3.0, 10.0];
    #[doc(hidden)]
    pub const DEFAULT_SAMPLES: usize = 100;
    #[doc(hidden)]
    pub const DEFAULT_SAMPLE_SIZE: usize = DEFAULT_SAMPLE_SIZE;
    /// 100 samples of 200 rows of the default [`Market`]; shares 0, 0.05, 0.1 and 0.2, all shapes,
    /// distances 3 and 10.
    pub fn new() -> Self {
        Self::default()
    }

    /// The clean market. The study sets its periods, seed and outliers.
    #[must_use]
    pub fn market(mut self, market: Market) -> Self {
        self.market = market;
        self
    }

    /// The values of [`Outliers::share`].
    #[must_use]
    pub fn shares(mut self, shares: impl IntoIterator<Item = f64>) -> Self {
        self.shares = shares.into_iter().collect();
        self
    }

    /// The values of [`Outliers::shape`].
    #[must_use]
    pub fn shapes(mut self, shapes: impl IntoIterator<Item = OutlierShape>) -> Self {
        self.shapes = shapes.into_iter().collect();
        self
    }

    /// The values of [`Outliers::distance`].
    #[must_use]
    pub fn distances(mut self, distances: impl IntoIterator<Item = f64>) -> Self {
        self.distances = distances.into_iter().collect();
        self
    }

    /// The number of clean samples, which are the replications.
    #[must_use]
    pub fn samples(mut self, count: usize) -> Self {
        self.samples = count;
        self
    }

    /// The rows in a sample.
    #[must_use]
    pub fn sample_size(mut self, rows: usize) -> Self {
        self.sample_size = rows;
        self
    }

    /// The seed of the samples.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Runs every replication. `progress` gets a step for each.
    ///
    /// # Errors
    ///
    /// If a setting is out of its range, a list is empty, the true covariance is singular, or
    /// `progress` cancels. An estimator's failure is counted, and is no error.
    pub fn run(
        &self,
        estimators: &[&dyn Estimator],
        progress: &dyn Progress,
    ) -> Result<ContaminationResult, Error> {
        let loss_table = self.loss_table(estimators.iter().map(|estimator| estimator.name()))?;
        self.replications(estimators, progress)?.run_all(loss_table)
    }

    /// Runs some replications, for [`summarize`](Self::summarize).
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and [`Error::Range`] if `range` is not within the samples.
    pub fn run_range(
        &self,
        estimators: &[&dyn Estimator],
        range: Range<usize>,
        progress: &dyn Progress,
    ) -> Result<Vec<Record>, Error> {
        self.loss_table(estimators.iter().map(|estimator| estimator.name()))?;
        self.replications(estimators, progress)?.run_range(range)
    }

    /// What [`run`](Self::run) gives, from the estimators' names and all records in any order.
    /// The market is not used.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run) for the settings, and [`Error::Records`] unless the records are
    /// those of every replication, once each.
    pub fn summarize(
        &self,
        names: &[String],
        records: &[Record],
    ) -> Result<ContaminationResult, Error> {
        merge(records, self.samples, self.loss_table(names.iter().cloned())?)
    }

    /// Every combination of shape, distance and share, in the order of the results.
    fn scenarios(&self) -> Vec<Outliers> {
        let mut scenarios = Vec::new();
        for &shape in &self.shapes {
            for &distance in &self.distances {
                scenarios.extend(self.shares.iter().map(|&share| Outliers {
                    share,
                    shape,
                    distance,
                }));
            }
        }
        scenarios
    }

    /// Checks the settings, and gives an empty table of results.
    fn loss_table(&self, names: impl Iterator<Item = String>) -> Result<LossTable, Error> {
        at_least("--samples", 1, self.samples)?;
        at_least("--sample-size", 2, self.sample_size)?;
        let scenarios = self.scenarios();
        let notes = Notes::new("estimator", names)?;
        if scenarios.is_empty() {
            return Err(Error::Empty { what: "share, shape and distance of outliers" });
        }
        scenarios.iter().try_for_each(Outliers::check)?;
        let means = vec![[RunningMean::default(); LOSSES]; scenarios.len() * notes.names().len()];
        Ok(LossTable { scenarios, means, notes, total: self.samples })
    }

    fn replications<'a>(
        &'a self,
        estimators: &'a [&dyn Estimator],
        progress: &'a dyn Progress,
    ) -> Result<Replications<'a>, Error> {
        let market = self.market.clone().periods(self.sample_size);
        let scenarios = self.scenarios();
        let model = market.clone().outliers(scenarios[0]).model()?;
        let truth = Truth::new(model.truth.clone())?;
        let width = LOSSES * estimators.len();
        let replicate = move |index| {
            let market = market.clone().seed(replication_seed(self.seed, index));
            let mut record = Record::new(index, Vec::new(), Vec::new());
            for (number, &scenario) in scenarios.iter().enumerate() {
                // Without outliers, shape and distance make no difference, so the losses are copied.
                let is_clean = |scenario: &Outliers| scenario.share == 0.0;
                if is_clean(&scenario)
                    && let Some(same) = scenarios[..number].iter().position(is_clean)
                {
                    record.values.extend_from_within(same * width..(same + 1) * width);
                    continue;
                }
                let sample = market.clone().outliers(scenario).draw(&model)?.returns;
                for (place, estimator) in estimators.iter().enumerate() {
                    check_cancelled(progress)?;
                    let (losses, notes) = truth.score(*estimator, &sample);
                    record.values.extend(losses);
                    record.notes.extend(notes.into_iter().map(|note| (place, note)));
                }
            }
            record.notes.sort();
            record.notes.dedup();
            Ok(record)
        };
        Ok(Replications { total: self.samples, replicate: Box::new(replicate), progress })
    }
}

/// The running mean of each loss, for every scenario and estimator.
struct LossTable {
    scenarios: Vec<Outliers>,
    means: Vec<[RunningMean; LOSSES]>,
    notes: Notes,
    total: usize,
}

impl Summarizer for LossTable {
    type Result = ContaminationResult;

    fn width(&self) -> usize {
        LOSSES * self.means.len()
    }

    fn add(&mut self, record: &Record) -> Result<(), Error> {
        for (means, losses) in self.means.iter_mut().zip(record.values.chunks(LOSSES)) {
            if losses.iter().any(|loss| loss.is_some() != losses[0].is_some()) {
                return Err(record.malformed());
            }
            means.iter_mut().zip(losses.iter().flatten()).for_each(|(mean, &loss)| mean.add(loss));
        }
        self.notes.add(record)
    }

    fn finish(self) -> Result<ContaminationResult, Error> {
        let keys = self
            .scenarios
            .iter()
            .flat_map(|scenario| self.notes.names().map(move |name| (scenario, name)));
        let results = keys.zip(&self.means).map(|((scenario, name), means)| {
            let [shape_bias, divergence, location_error, excess_risk] = means.map(|m| m.estimate());
            ContaminationRow {
                estimator: name.clone(),
                share: scenario.share,
                shape: scenario.shape,
                distance: scenario.distance,
                shape_bias,
                divergence,
                location_error,
                excess_risk,
                failed: MonteCarlo::share(self.total - means[0].count, self.total),
            }
        });
        let warnings = self.notes.warnings(self.total, "sample");
        Ok(ContaminationResult { results: results.collect(), warnings })
    }
}
