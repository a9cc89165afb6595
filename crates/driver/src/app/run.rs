//! A command under way: what it was given, and what it has to warn of.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::command::Command;
use super::options::{Options, Setting};
use super::units::Doubt;
use crate::io::Source;
use crate::simulate::{self, Scores, Scoring};
use crate::{Estimator, Mandate, Panel, Progress, Strategy};

/// Inputs that are not on disk.
#[derive(Default)]
pub struct InMemory {
    /// Data, read after the files.
    pub data: Vec<Source>,
    /// What stands in for the files that options name, by the option's name, such as `holdings`.
    pub sides: BTreeMap<String, Source>,
    /// The JSON of parts of a study, for `merge`.
    pub parts: Vec<String>,
    /// The caller's own strategies, which `backtest` runs after those of the options.
    pub strategies: Vec<Arc<dyn Strategy>>,
    /// What spreads a walk through history over other machines.
    pub relay: Option<Arc<dyn Relay>>,
}

/// Stands between a command and its estimates, so that those can be made elsewhere.
pub trait Relay: Send + Sync {
    /// Strategies that give the same targets as `own`.
    fn strategies<'a>(&'a self, own: &[&'a dyn Strategy]) -> Vec<Box<dyn Strategy + 'a>>;

    /// What [`Scoring::run`] gives.
    fn scores(
        &self,
        scoring: &Scoring,
        panel: &Panel,
        estimators: &[&dyn Estimator],
        progress: &dyn Progress,
    ) -> Result<Scores, simulate::Error>;
}

impl fmt::Debug for InMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("InMemory");
        fields.field("data", &self.data).field("sides", &self.sides).finish_non_exhaustive()
    }
}

pub(super) struct Run<'a> {
    pub command: Command,
    pub options: &'a Options,
    pub files: &'a [PathBuf],
    pub memory: &'a InMemory,
    pub progress: &'a dyn Progress,
    pub warnings: Vec<String>,
    /// Warnings of options in the wrong unit, which may also be why a run is refused.
    pub doubts: Vec<Doubt>,
    /// The asset table, once it is read.
    pub mandate: Option<Mandate>,
}

impl Run<'_> {
    /// Whether the input that an option names is given, without counting as a use of it.
    pub fn has_side(&self, option: &Setting<PathBuf>) -> bool {
        option.peek().is_some() || self.memory.sides.contains_key(option.name())
    }

    /// The source in memory for an option if there is one, and otherwise the file that it names.
    pub fn side(&self, option: &Setting<PathBuf>) -> Option<Source> {
        let path = option.get();
        self.memory.sides.get(option.name()).cloned().or(path.map(Source::path))
    }
}
