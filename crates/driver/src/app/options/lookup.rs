//! Setting options by name, and telling which of them a run used.

use std::path::Path;

use robfolio_core::internal::text::setting;
use serde_json::{Map, Value as Json};

use super::names::EstimatorSpec;
use super::setting::{AnySetting, Setting, Spec};
use super::table::Options;
use crate::app::command::Command;
use crate::app::error::{Error, Result};
use crate::app::own::OwnEstimator;
use crate::io::nearest;

/// Options that do not change the figures, or that results state on their own.
const UNRECORDED: [&str; 7] = ["format", "output", "report", "truth", "seed", "threads", "range"];

/// The options that name files to write. Any other file is read.
const OUTPUTS: [&str; 3] = ["output", "report", "truth"];

/// Limits, which are refused where they would be ignored.
const LIMITS: [&str; 3] = ["max-risk", "max-var", "min-return"];

/// Pairs that say one thing in two ways.
const RIVALS: &[[&str; 2]] = &[
    ["guard-var", "guard-risk"],
    ["guard-var", "target-risk"],
    ["guard-risk", "target-risk"],
    ["coverage", "subset-size"],
    ["resample-file", "resamples"],
    ["resample-file", "resampling"],
    ["covariance", "estimator"],
];

impl Options {
    /// Every option's description.
    pub fn specs(&self) -> impl Iterator<Item = &Spec> {
        self.all().into_iter().map(|option| option.spec())
    }

    /// The description of the option with that name, in which `_` may stand for `-`.
    pub fn spec(&self, name: &str) -> Result<&Spec> {
        let wanted = name.replace('_', "-");
        self.specs().find(|spec| spec.name == wanted).ok_or_else(|| {
            Error::usage(match nearest(&wanted, self.specs().map(|spec| spec.name.as_str())) {
                Some(near) => format!("there is no option '{name}'; did you mean {near}?"),
                None => format!("there is no option '{name}'; `robfolio help COMMAND` lists them"),
            })
        })
    }

    /// Gives an option of `command` its value: one word, or one for each item of a list.
    pub fn set(&mut self, command: Command, name: &str, words: &[String]) -> Result<()> {
        if !self.spec(name)?.fits(command) {
            return Err(Error::usage(format!("{} does not take '{name}'", command.name())));
        }
        self.assign(name, words, Path::new(""))
    }

    /// Gives `estimator` its words, in which the names of `own` stand for those estimators.
    pub fn set_estimators(
        &mut self,
        command: Command,
        words: &[String],
        own: &[OwnEstimator],
    ) -> Result<()> {
        // This checks that the command takes it, and that no rival option is given.
        self.set(command, "estimator", &["sample".into()])?;
        let specs = EstimatorSpec::parse_among(words, own);
        self.estimator.give(specs.map_err(|reason| Error::usage(reason).within("`estimator`"))?);
        Ok(())
    }

    /// Options with nothing given but these names and words.
    pub(in crate::app) fn of_words(settings: &[(String, String)]) -> Result<Self> {
        let mut options = Self::default();
        for (name, word) in settings {
            options.assign(name, std::slice::from_ref(word), Path::new(""))?;
        }
        Ok(options)
    }

    /// The files that options name as inputs.
    pub(in crate::app) fn input_paths(&self) -> impl Iterator<Item = &Path> {
        let inputs = self.all().into_iter().filter(|one| !OUTPUTS.contains(&&*one.spec().name));
        inputs.filter_map(AnySetting::path)
    }

    pub(super) fn assign(&mut self, name: &str, words: &[String], folder: &Path) -> Result<()> {
        let name = self.spec(name)?.name.clone();
        if let Some(rival) = self.given_rival(&name) {
            return Err(Error::usage(format!(
                "give {} or {}, not both",
                setting(rival),
                setting(&name)
            )));
        }
        let mut settings = self.all_mut().into_iter().filter(|option| option.spec().name == name);
        settings.try_for_each(|option| option.set(words, folder))
    }

    pub(super) fn is_given(&self, name: &str) -> bool {
        self.all().iter().any(|option| option.spec().name == name && option.is_given())
    }

    pub(super) fn given_rival(&self, name: &str) -> Option<&'static str> {
        let pairs = RIVALS.iter().copied().filter(|pair| pair.contains(&name));
        pairs.flatten().find(|&other| other != name && self.is_given(other))
    }

    pub(in crate::app) fn seed(&self) -> u64 {
        self.seed.value()
    }

    /// Whether some figure is given per year, and so is not known until the data are read.
    pub(in crate::app) fn has_yearly_figures(&self) -> bool {
        let risks = self.max_risk.peek().into_iter().flatten();
        let others = [&self.min_return, &self.risk_free].map(Setting::peek);
        risks.chain(others.into_iter().flatten()).any(|amount| amount.is_yearly)
    }

    /// The options that shaped the result, as a configuration would hold them.
    pub(in crate::app) fn used(&self) -> Map<String, Json> {
        let recorded = |option: &dyn AnySetting| {
            let name = &option.spec().name;
            let value = option.used().filter(|_| !UNRECORDED.contains(&name.as_str()))?;
            Some((name.clone(), value.clone()))
        };
        self.all().into_iter().filter_map(recorded).collect()
    }

    fn unused(&self) -> impl Iterator<Item = &str> {
        let idle = self.all().into_iter().filter(|one| one.is_given() && one.used().is_none());
        idle.map(|option| option.spec().name.as_str()).filter(|name| !UNRECORDED.contains(name))
    }

    /// Refuses a limit that none of `methods` took.
    pub(in crate::app) fn refuse_ignored_limits(&self, methods: &str) -> Result<()> {
        let Some(limit) = self.unused().find(|name| LIMITS.contains(name)) else {
            return Ok(());
        };
        let able = match limit {
            "max-risk" => "`method=max-return`, resampled, chance, calibrated or robust",
            "max-var" => "`method=max-return`, chance or historical-var",
            _ => "`method=min-variance`",
        };
        Err(Error::data(format!(
            "{methods} cannot honour {}; leave it out, or use {able}",
            setting(limit)
        )))
    }

    /// A warning for each option that was given and not used.
    pub(in crate::app) fn idle(&self) -> impl Iterator<Item = String> {
        self.unused().map(|name| format!("{} has no effect on this run", setting(name)))
    }
}
