//! One command with its options and inputs.

use std::path::{Path, PathBuf};

use super::command::{Command, SINGLE_FITS};
use super::commands;
use super::error::{Error, Result};
use super::guard;
use super::options::Options;
use super::output::{Findings, Outcome};
use super::run::{InMemory, Run};
use super::versions::WINDOWED_FITS_VERSION;
use crate::Progress;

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
    /// What the user should know of how a configuration was read.
    notes: Vec<String>,
}

impl Job {
    /// A job with no option and no input yet.
    pub fn new(command: Command) -> Self {
        let options = Options::default();
        Self { command, options, files: vec![], memory: InMemory::default(), notes: vec![] }
    }

    /// Fills in the options and the files that are not given from a TOML file.
    pub fn configure(&mut self, path: &Path) -> Result<()> {
        let has_files = !self.files.is_empty() || !self.memory.data.is_empty();
        let has_window = self.options.window.peek().is_some();
        let configuration = self.options.configure(path, has_files)?;
        self.files.extend(configuration.files);
        self.notes.extend(configuration.notes);

        // One file can serve a backtest and a single fit, and in version 1 its window meant nothing
        // to the fit. Such a file must go on giving the same portfolio.
        if configuration.version < WINDOWED_FITS_VERSION
            && SINGLE_FITS.contains(self.command)
            && !has_window
            && !guard::is_asked(&self.options)
            && let Some(rows) = self.options.window.take()
        {
            self.notes.push(format!(
                "window in {} has no effect on this run; to use only the last {rows} rows, give \
                 `window` {rows}, or write version = {WINDOWED_FITS_VERSION} in that file",
                path.display()
            ));
        }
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
                Error::usage(format!("cannot start {threads} threads ({error}); lower `threads`"))
            })?;
        pool.install(|| self.outcome(progress))
    }

    fn outcome(&self, progress: &dyn Progress) -> Result<Outcome> {
        let Self { command, options, files, memory, notes } = self;
        let mut run = Run {
            command: *command,
            options,
            files,
            memory,
            progress,
            warnings: vec![],
            doubts: vec![],
            mandate: None,
        };
        let work: fn(&mut Run<'_>) -> Result<Box<dyn Findings>> = match command {
            Command::Inspect => commands::inspect::run,
            Command::Estimate => commands::estimate::run,
            Command::Optimize => commands::optimize::run,
            Command::Frontier => commands::frontier::run,
            Command::Realized => commands::realized::run,
            Command::Backtest => commands::backtest::run,
            Command::Score => commands::score::run,
            Command::Risk => commands::risk::run,
            Command::RandomPortfolios => commands::study::portfolios::run,
            Command::Exceedance => commands::study::exceedance::run,
            Command::Utility => commands::study::utility::run,
            Command::Contamination => commands::study::contamination::run,
            Command::Simulate => commands::simulate::run,
            Command::SampleSize => commands::sample_size::run,
            // Its settings and warnings are those that the parts recorded.
            Command::Merge => return commands::study::merge(&run),
        };
        let findings = work(&mut run).map_err(|mut error| {
            // An option in the wrong unit may be the real cause, and a refusal shows no warnings.
            for doubt in &run.doubts {
                error.message += &format!(". Note that {}", doubt.warning);
            }
            error
        })?;

        let mut settings = options.used();
        let doubts = run.doubts.into_iter().filter(|doubt| settings.contains_key(doubt.option));
        let mut warnings = notes.clone();
        warnings
            .extend(options.idle().chain(doubts.map(|doubt| doubt.warning)).chain(run.warnings));
        if SINGLE_FITS.contains(*command) && settings.contains_key("window") {
            // Written as a configuration, the settings repeat the run.
            settings.insert("version".into(), WINDOWED_FITS_VERSION.into());
        }
        Ok(Outcome::new(*command, options.seed(), settings, warnings, findings).of_files(files))
    }
}
