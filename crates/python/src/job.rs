//! The commands.

use std::collections::HashMap;

use pyo3::prelude::*;
use robfolio::app::{self, Command, ESTIMATORS, Error, Family, Form, Options};

use crate::failure;
use crate::outcome::Outcome;
use crate::sources::Given;
use crate::threads::{self, Place};

/// A command with its checked options and its data, to be run once.
#[pyclass(module = "robfolio._robfolio")]
pub struct Job {
    job: Option<app::Job>,
    place: Place,
    /// The number of replications, if it is a study.
    #[pyo3(get)]
    replications: Option<usize>,
}

fn command(name: &str) -> PyResult<Command> {
    Command::named(name).ok_or_else(|| failure(Error::usage(format!("there is no {name}"))))
}

/// The methods that solve one small problem, on one thread.
const SIMPLE: [&str; 6] = ["equal", "erc", "min-variance", "max-return", "utility", "max-sharpe"];

fn place(command: Command, options: &[(String, Vec<String>)], data: &[Given<'_>]) -> Place {
    let given = |name: &str| options.iter().find(|option| option.0 == name).map(|option| &option.1);
    let is_among = |name, known: &[&str]| {
        given(name).map(|words| words.iter().all(|word| known.contains(&word.as_str())))
    };
    let classical = ESTIMATORS.iter().filter(|listed| listed.family == Family::Classical);
    let classical: Vec<&str> = classical.map(|listed| listed.name).collect();
    let is_brief = matches!(command, Command::Estimate | Command::Optimize)
        && matches!(data, [table] if table.is_small_table())
        && is_among("estimator", &classical).unwrap_or(command == Command::Optimize)
        && is_among("method", &SIMPLE).unwrap_or(true)
        && ["interval", "session", "timezone"].into_iter().all(|name| given(name).is_none());
    match given("threads") {
        Some(_) => Place::Apart,
        None if is_brief => Place::Here,
        None => Place::Shared,
    }
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        name: &str,
        options: Vec<(String, Vec<String>)>,
        data: Vec<Given<'_>>,
        sides: HashMap<String, Given<'_>>,
    ) -> PyResult<Self> {
        let mut job = app::Job::new(command(name)?);
        for (name, words) in &options {
            job.options.set(job.command, name, words).map_err(failure)?;
        }
        let place = place(job.command, &options, &data);
        job.memory.data = data.into_iter().map(Given::into_source).collect::<PyResult<_>>()?;
        for (option, given) in sides {
            job.memory.sides.insert(option, given.into_source()?);
        }
        Ok(Self { replications: job.replications(), job: Some(job), place })
    }

    fn run(&mut self, py: Python<'_>) -> PyResult<Outcome> {
        let job = self.job.take().ok_or_else(|| failure(Error::usage("a job runs only once")))?;
        run(py, self.place, job)
    }
}

fn run(py: Python<'_>, place: Place, job: app::Job) -> PyResult<Outcome> {
    threads::run(py, place, move |progress| job.run(progress))?.map(Outcome::new).map_err(failure)
}

/// The whole study, from the JSON of its parts.
#[pyfunction]
pub fn merge(py: Python<'_>, parts: Vec<String>) -> PyResult<Outcome> {
    let mut job = app::Job::new(Command::Merge);
    job.memory.parts = parts;
    run(py, Place::Shared, job)
}

/// An option's name, its help, whether it is a list, whether a switch, and its choices.
type Spec = (String, String, bool, bool, Vec<&'static str>);

/// The options that a command takes.
#[pyfunction]
pub fn specs(name: &str) -> PyResult<Vec<Spec>> {
    let command = command(name)?;
    let options = Options::default();
    let specs = options.specs().filter(|spec| spec.fits(command)).cloned();
    let described = specs.map(|spec| {
        let help = spec.help_in(command);
        (spec.name, help, spec.form == Form::List, spec.form == Form::Switch, spec.choices)
    });
    Ok(described.collect())
}
