//! Replications: running them in parallel, and reading them back in order.

use std::ops::Range;

use rayon::prelude::*;
use robfolio_core::{Progress, Stream};

use crate::Error;
use crate::error::check_cancelled;

/// A whole run holds only so many records at once.
const BATCH_SIZE: usize = 512;

/// One replication of any study, as plain data to store or send.
///
/// The layout of `values` is fixed: every later release reads these, and one that records more
/// will do so in another field. Figures are fractions per period, and all are finite. Store them
/// without rounding, or the merged result will differ in its last digits.
///
/// | study | `values` |
/// |---|---|
/// | [`Exceedance`](crate::Exceedance), [`Utility`](crate::Utility) | Three for each arm. Solved: 0, the true mean return, the true risk (the limit's measure; for utility, the volatility). Infeasible: 1 and two `None`. Failed: three `None`. |
/// | [`RandomPortfolios`](crate::RandomPortfolios) | The portfolio's columns, ascending. Then seven for each strategy, or seven `None`: volatility, net volatility, mean return, net mean return, turnover, windows, failed windows. |
/// | [`Contamination`](crate::Contamination) | Four for each shape, distance, share and estimator (the last varies fastest), or four `None`: shape bias, divergence, location error, excess risk. |
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The replication's number, from 0.
    pub index: usize,
    /// What it measured; `None` where there is nothing to measure.
    pub values: Vec<Option<f64>>,
    /// Warnings and reasons of failure, each with the place of its strategy, arm or estimator.
    pub notes: Vec<(usize, String)>,
}

impl Record {
    /// A record from its stored fields.
    pub fn new(index: usize, values: Vec<Option<f64>>, notes: Vec<(usize, String)>) -> Self {
        Self { index, values, notes }
    }

    pub(super) fn refuse(&self, problem: &str) -> Error {
        let problem = format!("{problem}; run all parts with the same options");
        Error::Records { index: self.index, problem }
    }

    pub(super) fn malformed(&self) -> Error {
        self.refuse("does not hold what this study records")
    }
}

/// The seed of a replication, unrelated to those that strategies derive from the same seed and index.
pub(super) fn replication_seed(seed: u64, index: usize) -> u64 {
    Stream::derive(Stream::derive(seed, u64::MAX), index as u64)
}

/// What turns records, in the order of their indices, into a study's result.
pub(super) trait Summarizer {
    type Result;

    /// The number of values in a record.
    fn width(&self) -> usize;

    fn add(&mut self, record: &Record) -> Result<(), Error>;

    fn finish(self) -> Result<Self::Result, Error>;
}

/// A study with its data, ready to replicate.
pub(super) struct Replications<'a> {
    pub total: usize,
    pub replicate: Box<dyn Fn(usize) -> Result<Record, Error> + Sync + 'a>,
    pub progress: &'a dyn Progress,
}

impl Replications<'_> {
    /// The records of some replications, in order.
    pub fn run_range(&self, range: Range<usize>) -> Result<Vec<Record>, Error> {
        if range.start > range.end || range.end > self.total {
            return Err(Error::Range { start: range.start, end: range.end, total: self.total });
        }
        self.progress.start(range.len() as u64);
        self.run_batch(range)
    }

    /// Runs every replication and summarises them, a batch at a time so that memory stays bounded.
    pub fn run_all<S: Summarizer>(&self, mut summarizer: S) -> Result<S::Result, Error> {
        self.progress.start(self.total as u64);
        for start in (0..self.total).step_by(BATCH_SIZE) {
            let records =
                self.run_batch(start..start.saturating_add(BATCH_SIZE).min(self.total))?;
            records.iter().try_for_each(|record| summarizer.add(record))?;
        }
        summarizer.finish()
    }

    fn run_batch(&self, range: Range<usize>) -> Result<Vec<Record>, Error> {
        let one = |index| {
            check_cancelled(self.progress)?;
            (self.replicate)(index).inspect(|_| self.progress.advance(1))
        };
        // One task for each, as replications are long and uneven.
        range.into_par_iter().with_max_len(1).map(one).collect()
    }
}

/// Summarises records that must be those of replications `0..total`, in any order.
pub(super) fn merge<S: Summarizer>(
    records: &[Record],
    total: usize,
    mut summarizer: S,
) -> Result<S::Result, Error> {
    let mut ordered: Vec<&Record> = records.iter().collect();
    ordered.sort_by_key(|record| record.index);
    let missing = |index: usize, end: usize| Error::Records {
        index,
        problem: format!("is missing; add a part with `range` {index}..{end}"),
    };
    for (expected, record) in ordered.into_iter().enumerate() {
        let index = record.index;
        let found = record.values.len();
        let width = summarizer.width();
        if index >= total {
            return Err(record.refuse(&format!("is beyond the study's {total}")));
        } else if index < expected {
            let problem = "is there twice; give ranges that do not overlap".into();
            return Err(Error::Records { index, problem });
        } else if index > expected {
            return Err(missing(expected, index));
        } else if found != width {
            return Err(record.refuse(&format!("has {found} values where this study has {width}")));
        } else if !record.values.iter().flatten().all(|value| value.is_finite()) {
            return Err(record.malformed());
        }
        summarizer.add(record)?;
    }
    if records.len() < total { Err(missing(records.len(), total)) } else { summarizer.finish() }
}
