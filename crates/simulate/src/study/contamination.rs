//! What outliers do to estimators.

use std::ops::Range;

use robfolio_core::{DEFAULT_SEED, Estimator, Progress};

use super::losses::{LOSSES, Truth};
use super::record::{Job, Summarizer, merge, replication_seed};
use super::tally::{Mean, Notes};
use super::{MonteCarlo, Record};
use crate::error::{at_least, go_on};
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
    /// ln(λ_max / λ_min), which ignores the scale of S.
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
            shares: vec![0.0, 0.05, 0.1, 0.2],
            shapes: vec![OutlierShape::Shifted, OutlierShape::PointMass, OutlierShape::CellWise],
            distances: vec![3.0, 10.0],
            samples: 100,
            sample_size: 200,
            seed: DEFAULT_SEED,
        }
    }
}

impl Contamination {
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
    pub fn run(
        &self,
        estimators: &[&dyn Estimator],
        progress: &dyn Progress,
    ) -> Result<ContaminationResult, Error> {
        let grid = self.grid(estimators.iter().map(|estimator| estimator.name()))?;
        self.job(estimators, progress)?.whole(grid)
    }

    /// Runs some replications, for [`summarize`](Self::summarize).
    pub fn run_range(
        &self,
        estimators: &[&dyn Estimator],
        range: Range<usize>,
        progress: &dyn Progress,
    ) -> Result<Vec<Record>, Error> {
        self.grid(estimators.iter().map(|estimator| estimator.name()))?;
        self.job(estimators, progress)?.range(range)
    }

    /// What [`run`](Self::run) gives, from the estimators' names and all records in any order.
    /// The market is not used.
    pub fn summarize(
        &self,
        names: &[String],
        records: &[Record],
    ) -> Result<ContaminationResult, Error> {
        merge(records, self.samples, self.grid(names.iter().cloned())?)
    }

    fn cells(&self) -> Vec<Outliers> {
        let mut cells = Vec::new();
        for &shape in &self.shapes {
            for &distance in &self.distances {
                cells.extend(self.shares.iter().map(|&share| Outliers { share, shape, distance }));
            }
        }
        cells
    }

    fn grid(&self, names: impl Iterator<Item = String>) -> Result<Grid, Error> {
        at_least("--samples", 1, self.samples)?;
        at_least("--sample-size", 2, self.sample_size)?;
        let (cells, notes) = (self.cells(), Notes::new("estimator", names)?);
        cells.first().ok_or(Error::Empty { what: "share, shape and distance of outliers" })?;
        cells.iter().try_for_each(Outliers::check)?;
        let means = vec![[Mean::default(); LOSSES]; cells.len() * notes.names().len()];
        Ok(Grid { cells, means, notes, total: self.samples })
    }

    fn job<'a>(
        &'a self,
        estimators: &'a [&dyn Estimator],
        progress: &'a dyn Progress,
    ) -> Result<Job<'a>, Error> {
        let (market, cells) = (self.market.clone().periods(self.sample_size), self.cells());
        let model = market.clone().outliers(cells[0]).model()?;
        let (truth, width) = (Truth::new(model.truth.clone())?, LOSSES * estimators.len());
        let replicate = move |index| {
            let market = market.clone().seed(replication_seed(self.seed, index));
            let mut record = Record::new(index, Vec::new(), Vec::new());
            for (number, &cell) in cells.iter().enumerate() {
                let is_clean = |cell: &Outliers| cell.share == 0.0;
                if let Some(same) =
                    cells[..number].iter().position(is_clean).filter(|_| is_clean(&cell))
                {
                    record.values.extend_from_within(same * width..(same + 1) * width);
                    continue;
                }
                let sample = market.clone().outliers(cell).draw(&model)?.returns;
                for (place, estimator) in estimators.iter().enumerate() {
                    go_on(progress)?;
                    let (losses, notes) = truth.judge(*estimator, &sample);
                    record.values.extend(losses);
                    record.notes.extend(notes.into_iter().map(|note| (place, note)));
                }
            }
            record.notes.sort();
            record.notes.dedup();
            Ok(record)
        };
        Ok(Job { total: self.samples, replicate: Box::new(replicate), progress })
    }
}

struct Grid {
    cells: Vec<Outliers>,
    means: Vec<[Mean; LOSSES]>,
    notes: Notes,
    total: usize,
}

impl Summarizer for Grid {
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
        let keys =
            self.cells.iter().flat_map(|cell| self.notes.names().map(move |name| (cell, name)));
        let results = keys.zip(&self.means).map(|((cell, name), means)| {
            let [shape_bias, divergence, location_error, excess_risk] = means.map(|m| m.measured());
            ContaminationRow {
                estimator: name.clone(),
                share: cell.share,
                shape: cell.shape,
                distance: cell.distance,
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
