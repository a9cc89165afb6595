//! How many replications a study has, and what the studies that draw samples share.

use robfolio_core::internal::text;

use super::design::{Design, entrants};
use crate::app::command::Command;
use crate::app::error::Result;
use crate::app::history::History;
use crate::app::methods::Level;
use crate::app::options::{Options, defaults};
use crate::app::output::Subject;
use crate::app::run::Run;
use crate::app::strategies::entries;
use crate::app::tuning::Scope;
use crate::app::workload::Workload;
use crate::simulate::Arm;
use crate::{Pipeline, Returns, Year};

/// `None` for a command that is no study.
pub(in crate::app) fn replications(command: Command, options: &Options) -> Option<usize> {
    match command {
        Command::RandomPortfolios => Some(options.portfolios.value()),
        Command::Exceedance | Command::Utility | Command::Contamination => {
            Some(samples(command, options))
        }
        _ => None,
    }
}

pub(super) fn samples(command: Command, options: &Options) -> usize {
    options.samples.or(defaults::samples(command))
}

/// The replications of the whole study, or of the part that is asked for.
pub(super) fn replications_to_run(run: &Run<'_>) -> f64 {
    let all = replications(run.command, run.options).unwrap_or(0);
    run.options.range.peek().map_or(all, |range| range.len().min(all)) as f64
}

/// `1000 samples of 200 rows, drawn from …`.
pub(super) fn subject(command: Command, options: &Options, design: &Design) -> String {
    let samples = text::count(samples(command, options), "sample");
    format!("{samples} of {} rows, drawn from {}", options.sample_size.value(), design.subject)
}

/// A study in which each method picks a portfolio from samples of the data.
pub(super) struct Contest {
    pub design: Design,
    pub population: Returns,
    /// One for each entrant.
    pipelines: Vec<Pipeline>,
}

impl Contest {
    /// Every estimator with every method, at each of the `levels`, which may be given per year.
    pub fn new(
        run: &mut Run<'_>,
        levels: impl FnOnce(Option<Year>) -> Result<Vec<Level>>,
    ) -> Result<Self> {
        let options = run.options;
        let estimators = run.estimators();
        for estimator in &estimators {
            // A sample is no stretch of the history, which some forecasts need.
            Scope::new(estimator, options)?.fitter()?;
        }
        let population = run.returns(None)?;
        let history = History::of(population.clone().into());
        let levels: Vec<_> = levels(history.year())?.into_iter().map(Some).collect();
        let entries = entries(options, &estimators, &run.methods(), &levels)?;

        let rows = options.sample_size.value();
        let per_sample = run.estimates_per_decision(entries.iter().map(|entry| entry.method));
        Workload {
            estimates: replications_to_run(run) * per_sample,
            advice: "lower `samples` or `sample_size`, or run the study in parts with `range`",
            ..Workload::of_one(rows, population.assets().len())
        }
        .check()?;
        let subject = Subject::from(&population);
        let entrants = entrants(&entries, true);
        let design = Design::new(subject, population.assets(), population.values(), entrants);
        let pipelines = run.pipelines(&entries, &history, rows)?;
        Ok(Self { design, population, pipelines })
    }

    /// The entrants as the library takes them, from each one's name and level.
    pub fn arms<T: Copy>(&self, keys: Vec<(String, T)>) -> Vec<Arm<'_, T>> {
        let arms = keys.into_iter().zip(&self.pipelines);
        arms.map(|((name, level), pipeline)| Arm::new(name, level, pipeline)).collect()
    }
}
