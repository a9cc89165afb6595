//! Joining the saved parts of a study into the whole.

use robfolio_core::internal::text;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::design::Design;
use super::{contamination, exceedance, portfolios, utility};
use crate::app::command::Command;
use crate::app::error::{Error, Result};
use crate::app::files::read_text;
use crate::app::options::{Options, words};
use crate::app::output::Outcome;
use crate::app::run::Run;
use crate::app::versions::FORMAT_VERSION;
use crate::simulate::Record;

const LARGEST_FILE: u64 = 1 << 32;

#[derive(Deserialize)]
struct Versioned {
    format_version: u32,
}

/// A part in format version 1.
#[derive(Deserialize)]
struct Stored {
    command: String,
    version: String,
    seed: u64,
    settings: Map<String, Value>,
    warnings: Vec<String>,
    design: Design,
    records: Vec<StoredRecord>,
}

#[derive(Deserialize)]
struct StoredRecord {
    index: usize,
    values: Vec<Option<f64>>,
    notes: Vec<(usize, String)>,
}

impl Stored {
    fn parse(text: &str) -> Result<Self> {
        let refuse = |error: serde_json::Error| {
            Error::data(format!("it is not a part of a study ({error}); make one with `range`"))
        };
        match serde_json::from_str::<Versioned>(text).map_err(refuse)?.format_version {
            FORMAT_VERSION => serde_json::from_str(text).map_err(refuse),
            other => {
                Err(Error::data(format!("it has format version {other}; install a newer robfolio")))
            }
        }
    }

    /// What makes it a part of another study than `first`.
    fn difference(&self, first: &Self) -> Option<String> {
        let mut keys = self.settings.keys().chain(first.settings.keys());
        let setting = keys.find(|key| self.settings.get(*key) != first.settings.get(*key));
        match setting {
            _ if self.command != first.command => Some("its study".into()),
            _ if self.seed != first.seed => Some("`seed`".into()),
            Some(key) => Some(text::setting(key)),
            None => (!self.design.is_same_as(&first.design)).then(|| "its data".into()),
        }
    }
}

pub(in crate::app) fn merge(run: &Run<'_>) -> Result<Outcome> {
    let mut parts = Vec::new();
    for path in run.files {
        parts.push((path.display().to_string(), Stored::parse(&read_text(path, LARGEST_FILE)?)));
    }
    let in_memory = run.memory.parts.iter().enumerate();
    parts.extend(in_memory.map(|(place, text)| (format!("part {place}"), Stored::parse(text))));
    let mut parts = parts.into_iter().map(|(name, part)| match part {
        Ok(part) => Ok((name, part)),
        Err(error) => Err(error.within(name)),
    });
    let Some((first_name, mut whole)) = parts.next().transpose()? else {
        return Err(Error::usage("give the parts that a study wrote with `range`"));
    };
    for part in parts {
        let (name, part) = part?;
        if let Some(what) = part.difference(&whole) {
            return Err(Error::data(format!(
                "{name} differs from {first_name} in {what}; run all parts with the same data and options"
            )));
        }
        if part.version != whole.version {
            let versions = format!("{} and {}", whole.version, part.version);
            whole.warnings.push(format!("the parts were made by robfolio {versions}"));
        }
        whole.records.extend(part.records);
    }
    summarize(whole).map_err(|error| Error::data(error.message))
}

fn summarize(whole: Stored) -> Result<Outcome> {
    let Stored { command, seed, settings, warnings, design, records, .. } = whole;
    let no_study = || Error::data(format!("'{command}' is not a study; give what `range` wrote"));
    let command = Command::named(&command).ok_or_else(no_study)?;
    let mut options = Options::default();
    for (name, value) in &settings {
        // The design names the estimators, which may be a caller's own and unknown here.
        if name != "estimator" && options.spec(name)?.fits(command) {
            options.set(command, name, &words(value))?;
        }
    }
    let records: Vec<Record> =
        records.into_iter().map(|one| Record::new(one.index, one.values, one.notes)).collect();
    let findings = match command {
        Command::RandomPortfolios => portfolios::summarize(design, &options, &records),
        Command::Exceedance => exceedance::summarize(design, &options, &records),
        Command::Utility => utility::summarize(design, &options, &records),
        Command::Contamination => contamination::summarize(design, &options, &records),
        _ => Err(no_study()),
    };
    Ok(Outcome::new(command, seed, settings, warnings, findings?))
}
