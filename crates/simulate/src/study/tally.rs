//! Running means and shares with their Monte Carlo errors, and the notes of a study.

use super::Record;
use crate::Error;
use crate::digest::Digest;

/// A mean or a share over replications.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MonteCarlo {
    /// The mean or share.
    pub value: f64,
    /// Its Monte Carlo standard error. For a mean it is s/√n, and `None` for a single replication.
    /// For a share it is half the width of Wilson's interval at one standard deviation, which is
    /// close to √(p(1 − p)/n) but never 0.
    pub error: Option<f64>,
}

impl MonteCarlo {
    pub(super) fn share(hits: usize, count: usize) -> Self {
        let n = count.max(1) as f64;
        let value = hits as f64 / n;
        Self { value, error: Some((n * value * (1.0 - value) + 0.25).sqrt() / (n + 1.0)) }
    }
}

/// Welford's (1962) running mean and sum of squares.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct RunningMean {
    pub count: usize,
    mean: f64,
    squares: f64,
}

impl RunningMean {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squares += step * (value - self.mean);
    }

    /// The mean with its standard error, if there is any value.
    pub fn estimate(&self) -> Option<MonteCarlo> {
        let n = self.count as f64;
        let error = (self.count > 1).then(|| (self.squares / (n - 1.0) / n).sqrt());
        (self.count > 0).then_some(MonteCarlo { value: self.mean, error })
    }
}

/// The notes of every strategy, arm or estimator, by kind.
pub(super) struct Notes(Vec<(String, Digest)>);

impl Notes {
    /// Refuses a study that has no `what` to compare.
    pub fn new(what: &'static str, names: impl Iterator<Item = String>) -> Result<Self, Error> {
        let digests: Vec<_> = names.map(|name| (name, Digest::default())).collect();
        if digests.is_empty() { Err(Error::Empty { what }) } else { Ok(Self(digests)) }
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &String> {
        self.0.iter().map(|(name, _)| name)
    }

    pub fn add(&mut self, record: &Record) -> Result<(), Error> {
        for (place, note) in &record.notes {
            let (_, digest) = self.0.get_mut(*place).ok_or_else(|| record.malformed())?;
            digest.add(record.index, note);
        }
        Ok(())
    }

    pub fn warnings(&self, total: usize, noun: &str) -> Vec<String> {
        let label = |index| format!("replication {index}");
        self.0.iter().flat_map(|(name, digest)| digest.lines(name, total, noun, label)).collect()
    }
}
