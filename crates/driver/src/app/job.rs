//! One command with its options and inputs.

use std::path::PathBuf;

use super::error::Result;
use super::output::{Findings, Outcome};
use super::{Command, Error, Options, commands};
use crate::Progress;
use crate::io::Source;

/// Everything that a run depends on.
#[derive(Debug)]
pub struct Job {
    /// What to do.
    pub command: Command,
    /// How.
    pub options: Options,
    /// The files and folders of data; for `merge`, the parts.
    pub files: Vec<PathBuf>,
    /// What stands in for files.
    pub memory: InMemory,
}

/// Inputs that are not on disk.
#[derive(Debug, Default)]
pub struct InMemory {
    /// Data, read after the files.
    pub data: Vec<Source>,
    /// In place of `--factors`.
    pub factors: Option<Source>,
    /// In place of `--holdings`.
    pub holdings: Option<Source>,
    /// In place of `--resample-file`.
    pub resamples: Option<Source>,
    /// The JSON of parts of a study, for `merge`.
    pub parts: Vec<String>,
}

/// A job under way.
pub(super) struct Run<'a> {
    pub job: &'a Job,
    pub options: &'a Options,
    pub progress: &'a dyn Progress,
    pub warnings: Vec<String>,
    /// Warnings of options in the wrong unit, which may also be why a run is refused.
    pub doubts: Vec<String>,
}

impl Job {
    /// A job with no option and no input yet.
    pub fn new(command: Command) -> Self {
        let (options, memory) = (Options::default(), InMemory::default());
        Self { command, options, files: Vec::new(), memory }
    }

    /// Fills in the options and the files that are not given from a TOML file.
    pub fn configure(&mut self, path: &std::path::Path) -> Result<()> {
        let has_files = !self.files.is_empty() || !self.memory.data.is_empty();
        self.files.extend(self.options.configure(path, has_files)?);
        Ok(())
    }

    /// The number of replications of a study, which `--range` picks from.
    pub fn replications(&self) -> Option<usize> {
        commands::study::replications(self.command, &self.options)
    }

    /// Does the work, on `--threads` threads if that is given.
    pub fn run(&self, progress: &dyn Progress) -> Result<Outcome> {
        let Some(threads) = self.options.threads.get() else {
            return self.outcome(progress);
        };
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
                Error::usage(format!("cannot start {threads} threads ({error}); lower --threads"))
            })?;
        pool.install(|| self.outcome(progress))
    }

    fn outcome(&self, progress: &dyn Progress) -> Result<Outcome> {
        if self.command == Command::Merge {
            return commands::study::merge(self);
        }
        let options = &self.options;
        let mut run = Run { job: self, options, progress, warnings: vec![], doubts: vec![] };
        let findings = self.findings(&mut run).map_err(|error| error.with_doubts(&run.doubts))?;
        let warnings = options.idle().chain(run.doubts).chain(run.warnings).collect();
        let outcome =
            Outcome::new(self.command, options.seed(), options.used(), warnings, findings);
        Ok(outcome.of_files(&self.files))
    }

    fn findings(&self, run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
        Ok(match self.command {
            Command::Inspect => Box::new(commands::inspect::run(run)?),
            Command::Estimate => Box::new(commands::estimate::run(run)?),
            Command::Optimize => Box::new(commands::optimize::run(run)?),
            Command::Frontier => Box::new(commands::frontier::run(run)?),
            Command::Realized => Box::new(commands::realized::run(run)?),
            Command::Backtest => Box::new(commands::backtest::run(run)?),
            Command::RandomPortfolios => commands::study::portfolios::run(run)?,
            Command::Exceedance => commands::study::exceedance::run(run)?,
            Command::Utility => commands::study::utility::run(run)?,
            Command::Contamination => commands::study::contamination::run(run)?,
            Command::Simulate => commands::simulate::run(run)?,
            Command::SampleSize => Box::new(commands::sample_size::run(run)?),
            Command::Merge => return Err(Error::usage("merge reads parts, and runs nothing")),
        })
    }
}
