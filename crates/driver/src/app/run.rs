//! A command under way: what it was given, and what it has to warn of.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::command::Command;
use super::options::{Options, Setting};
use super::units::Doubt;
use crate::Progress;
use crate::io::Source;

/// Inputs that are not on disk.
#[derive(Debug, Default)]
pub struct InMemory {
    /// Data, read after the files.
    pub data: Vec<Source>,
    /// What stands in for the files that options name, by the option's name, such as `holdings`.
    pub sides: BTreeMap<String, Source>,
    /// The JSON of parts of a study, for `merge`.
    pub parts: Vec<String>,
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
}

impl Run<'_> {
    /// The source in memory for an option if there is one, and otherwise the file that it names.
    pub fn side(&self, option: &Setting<PathBuf>) -> Option<Source> {
        let path = option.get();
        self.memory.sides.get(option.name()).cloned().or(path.map(Source::path))
    }
}
