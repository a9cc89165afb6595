//! One option: what it accepts, what it was given, and whether the run used it.

use std::path::Path;
use std::sync::OnceLock;

use robfolio_core::internal::text;
use serde_json::Value as Json;

use super::value::{Form, Value, words};
use crate::app::command::{Command, Commands};
use crate::app::error::{Error, Result};

/// An option, as the help describes it.
#[derive(Debug, Clone)]
pub struct Spec {
    /// Its flag without the dashes, which is also its key in a configuration.
    pub name: String,
    /// The heading that it is listed under.
    pub heading: &'static str,
    /// What stands for its value.
    pub placeholder: &'static str,
    /// The Rust type of its value, from which Python's signatures are made.
    pub value_type: &'static str,
    /// What it does, in one line.
    pub(super) purpose: &'static str,
    /// Its default as it would be typed, if that is the same in every command.
    pub(super) default: Option<String>,
    /// How its value is written.
    pub form: Form,
    /// The words that it accepts, if they are a fixed set.
    pub choices: Vec<&'static str>,
    /// Whether its value may look like a flag.
    pub may_start_with_hyphen: bool,
    pub(super) commands: Commands,
    pub(super) bounds: Bounds,
}

impl Spec {
    /// Its short flag, if it has one.
    pub fn letter(&self) -> Option<char> {
        match self.name.as_str() {
            "estimator" => Some('e'),
            "method" => Some('m'),
            "output" => Some('o'),
            _ => None,
        }
    }

    /// Whether `command` takes it.
    pub fn fits(&self, command: Command) -> bool {
        self.commands.contains(command)
    }
}

/// The numbers that an option accepts.
#[derive(Debug, Clone, Copy)]
pub(super) enum Bounds {
    Any,
    Positive,
    Within(f64, f64),
}

impl Bounds {
    fn check<T: Value>(self, word: &str) -> Result<(), String> {
        let number = word.trim().parse().ok().or_else(|| T::parse(word).ok()?.number());
        match (self, number) {
            (Self::Positive, Some(number)) if number <= 0.0 => {
                Err(format!("{word} is not above 0"))
            }
            (Self::Within(low, high), Some(number)) if number < low || number > high => {
                Err(format!("{word} is not from {} to {}", text::number(low), text::number(high)))
            }
            _ => Ok(()),
        }
    }
}

/// Reading a setting records the value that the run used, so that the result can state it and the
/// user can be told of an option that had no effect.
#[derive(Debug)]
pub(crate) struct Setting<T> {
    spec: Spec,
    given: Option<T>,
    default: Option<T>,
    used: OnceLock<Json>,
}

impl<T: Value> Setting<T> {
    pub(super) fn new(spec: Spec) -> Self {
        Self { spec, given: None, default: None, used: OnceLock::new() }
    }

    pub(super) fn with_default(mut self, default: T) -> Self {
        let words = words(&default.to_json());
        let short = words.iter().map(|word| word.strip_suffix(".0").unwrap_or(word));
        self.spec.default = Some(Vec::from_iter(short).join(","));
        self.default = Some(default);
        self
    }

    fn record(&self, value: T) -> T {
        self.used.get_or_init(|| value.to_json());
        value
    }

    /// Records what the run made of the value, in place of the value itself.
    pub(super) fn record_as(&self, used: Json) {
        self.used.get_or_init(|| used);
    }

    pub fn name(&self) -> &str {
        &self.spec.name
    }

    pub fn fits(&self, command: Command) -> bool {
        self.spec.fits(command)
    }

    /// What messages call it.
    pub fn label(&self) -> String {
        text::setting(&self.spec.name)
    }

    /// What was given, without counting as a use.
    pub fn peek(&self) -> Option<&T> {
        self.given.as_ref()
    }

    /// What was given, which then counts as used. The default is ignored.
    pub fn get(&self) -> Option<T> {
        self.given.clone().map(|value| self.record(value))
    }

    pub(super) fn give(&mut self, value: T) {
        self.given = Some(value);
    }

    /// Takes back what was given.
    pub fn take(&mut self) -> Option<T> {
        self.given.take()
    }

    /// What was given, or else the default in the table, which the option must have.
    pub fn value(&self) -> T {
        let value = self.given.as_ref().or(self.default.as_ref());
        self.record(value.expect("the table gives this option a default").clone())
    }

    /// What was given, or else a default that depends on the command or on other options.
    pub fn or(&self, default: T) -> T {
        self.record(self.given.clone().unwrap_or(default))
    }

    /// Passes what was given to a builder's method, and otherwise leaves the builder's default.
    pub fn apply<B>(&self, builder: B, set: impl FnOnce(B, T) -> B) -> B {
        match self.get() {
            Some(value) => set(builder, value),
            None => builder,
        }
    }
}

impl Setting<bool> {
    pub fn on(&self) -> bool {
        self.get().unwrap_or(false)
    }
}

impl<T: Value> Setting<Vec<T>> {
    /// The value of a list that must hold only one here.
    pub fn single(&self) -> Result<Option<T>> {
        only_value(&self.label(), self.get().unwrap_or_default())
    }

    pub fn single_or(&self, default: T) -> Result<T> {
        Ok(self.single()?.unwrap_or_else(|| self.record(vec![default]).remove(0)))
    }
}

/// The value of a list that must hold at most one.
pub(crate) fn only_value<T>(label: &str, mut values: Vec<T>) -> Result<Option<T>> {
    if values.len() > 1 {
        let count = values.len();
        return Err(Error::usage(format!(
            "{label} takes one value in this command, and has {count}"
        )));
    }
    Ok(values.pop())
}

/// A setting of any type.
pub(super) trait AnySetting {
    fn spec(&self) -> &Spec;
    fn is_given(&self) -> bool;
    fn used(&self) -> Option<&Json>;
    /// The file that was given, if the option names one.
    fn path(&self) -> Option<&Path>;
    /// Parses `words`. Relative paths are taken from `folder`.
    fn set(&mut self, words: &[String], folder: &Path) -> Result<()>;
}

impl<T: Value> AnySetting for Setting<T> {
    fn spec(&self) -> &Spec {
        &self.spec
    }

    fn is_given(&self) -> bool {
        self.given.is_some()
    }

    fn used(&self) -> Option<&Json> {
        self.used.get()
    }

    fn path(&self) -> Option<&Path> {
        self.given.as_ref()?.path()
    }

    fn set(&mut self, words: &[String], folder: &Path) -> Result<()> {
        let parsed = T::parse_all(words).and_then(|value| {
            words.iter().try_for_each(|word| self.spec.bounds.check::<T>(word))?;
            Ok(value.relative_to(folder))
        });
        self.given = Some(parsed.map_err(|reason| Error::usage(reason).within(self.label()))?);
        Ok(())
    }
}
