//! The commands.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::prelude::*;
use robfolio::Progress;
use robfolio::app::{self, Command, ESTIMATORS, Error, Family, Form, Options};

use crate::failure;
use crate::outcome::Outcome;
use crate::own::Own;
use crate::relay::{Parts, Role};
use crate::sources::Given;
use crate::threads::{self, Inbox, Place};

/// A command with its checked options and its data, to be run once.
#[pyclass(module = "robfolio._robfolio")]
pub struct Job {
    /// With the inbox that its questions for `code` reach.
    job: Option<(app::Job, Inbox)>,
    /// The package's `Own`, which calls the user's code.
    code: Py<PyAny>,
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

/// The options that make a single fit or portfolio a longer piece of work: a grid of trades, a
/// replay of history, a search among sets of assets, or a file of any size.
const LENGTHY: [&str; 10] = [
    "interval",
    "session",
    "timezone",
    "guard-var",
    "guard-risk",
    "target-risk",
    "max-assets",
    "min-position",
    "covariance",
    "benchmark-prices",
];

fn place(
    command: Command,
    options: &[(String, Vec<String>)],
    data: &[Given<'_>],
    own: &Own,
) -> Place {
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
        && options.iter().all(|(name, _)| !LENGTHY.contains(&name.as_str()));
    match given("threads") {
        Some(_) => Place::Apart,
        None if own.has_code() => Place::OwnPool,
        None if is_brief => Place::Here,
        None => Place::Shared,
    }
}

#[pymethods]
impl Job {
    #[new]
    #[pyo3(signature = (name, options, data, sides, own = None))]
    fn new(
        py: Python<'_>,
        name: &str,
        options: Vec<(String, Vec<String>)>,
        data: Vec<Given<'_>>,
        sides: HashMap<String, Given<'_>>,
        own: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let code = own.as_ref().map_or_else(|| py.None(), |own| own.clone().unbind());
        let own: Own = own.map(|own| own.extract()).transpose()?.unwrap_or_default();
        let inbox = Inbox::new();
        let mut job = app::Job::new(command(name)?);
        for (name, words) in &options {
            let given = if name == "estimator" {
                job.options.set_estimators(job.command, words, &own.estimators(&inbox.caller())?)
            } else {
                job.options.set(job.command, name, words)
            };
            given.map_err(failure)?;
        }
        let place = place(job.command, &options, &data, &own);
        job.memory.strategies = own.strategies(&inbox.caller());
        job.memory.data = data.into_iter().map(Given::into_source).collect::<PyResult<_>>()?;
        for (option, given) in sides {
            job.memory.sides.insert(option, given.into_source()?);
        }
        Ok(Self { replications: job.replications(), job: Some((job, inbox)), code, place })
    }

    fn run(&mut self, py: Python<'_>) -> PyResult<Outcome> {
        self.run_with(py, None)?.map(Outcome::new).map_err(failure)
    }

    /// The number of strategies of a backtest or of estimators of a score. It reads the data and
    /// checks the options, and solves nothing.
    fn count_parts(&mut self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.run_for_parts(py, Role::Count)?.count().unwrap_or(0))
    }

    /// What one of those contributes, for [`join`](Self::join).
    fn solve_part(&mut self, py: Python<'_>, place: usize) -> PyResult<String> {
        Ok(self.run_for_parts(py, Role::Solve(place))?.solved())
    }

    /// What [`run`](Self::run) gives, from all the parts in their order.
    fn join(&mut self, py: Python<'_>, parts: Vec<String>) -> PyResult<Outcome> {
        let parts = Arc::new(Parts::new(Role::Join(parts)));
        self.run_with(py, Some(parts))?.map(Outcome::new).map_err(failure)
    }
}

impl Job {
    fn run_with(
        &mut self,
        py: Python<'_>,
        parts: Option<Arc<Parts>>,
    ) -> PyResult<Result<app::Outcome, Error>> {
        let once = || failure(Error::usage("a job runs only once"));
        let (mut job, inbox) = self.job.take().ok_or_else(once)?;
        if let Some(parts) = &parts {
            job.memory.relay = Some(parts.clone());
        }
        let work = move |progress: &dyn Progress| match &parts {
            Some(parts) => job.run(&parts.progress(progress)),
            None => job.run(progress),
        };
        match self.place {
            Place::Here => threads::run(py, Place::Here, work),
            place => threads::run_and_answer(self.code.bind(py), inbox, place, work),
        }
    }

    fn run_for_parts(&mut self, py: Python<'_>, role: Role) -> PyResult<Arc<Parts>> {
        let parts = Arc::new(Parts::new(role));
        match self.run_with(py, Some(Arc::clone(&parts)))? {
            Err(error) if parts.count().is_none() => Err(failure(error)),
            // A later error comes of the parts that were left out, or will come again in the join.
            _ => Ok(parts),
        }
    }
}

/// The whole study, from the JSON of its parts.
#[pyfunction]
pub fn merge(py: Python<'_>, parts: Vec<String>) -> PyResult<Outcome> {
    let mut job = app::Job::new(Command::Merge);
    job.memory.parts = parts;
    let outcome = threads::run(py, Place::Shared, move |progress| job.run(progress))?;
    outcome.map(Outcome::new).map_err(failure)
}

/// An option's name, its help, its form, the Rust type of its value, and its choices.
type Spec = (String, String, &'static str, &'static str, Vec<&'static str>);

/// The options that a command takes.
#[pyfunction]
pub fn specs(name: &str) -> PyResult<Vec<Spec>> {
    let command = command(name)?;
    let options = Options::default();
    let specs = options.specs().filter(|spec| spec.fits(command)).cloned();
    let described = specs.map(|spec| {
        let help = spec.help_in(command);
        let form = match spec.form {
            Form::Switch => "switch",
            Form::Word => "word",
            Form::Path => "path",
            Form::List => "list",
            Form::Repeated => "repeated",
        };
        (spec.name, help, form, spec.value_type, spec.choices)
    });
    Ok(described.collect())
}
