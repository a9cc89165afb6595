//! A line of the command line as a job, so that it can run in this process.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use robfolio::app::{Command, Form, Job, Spec};

/// `line` is what follows `robfolio`. Each flag and its value are separate words.
pub fn job(line: &str) -> Result<Job> {
    let is_named = |command: &Command| line.starts_with(command.name());
    let command = Command::ALL.into_iter().find(is_named).context("no such command")?;
    let words = shlex::split(&line[command.name().len()..]).context("a quote is not closed")?;
    let mut words = words.into_iter();
    let mut job = Job::new(command);
    let mut given: BTreeMap<String, Vec<String>> = BTreeMap::new();
    while let Some(word) = words.next() {
        let Some(spec) = job.options.specs().find(|spec| is_flag_of(spec, &word)) else {
            job.files.push(word.into());
            continue;
        };
        let mut value = || words.next().with_context(|| format!("{word} needs a value"));
        let values = given.entry(spec.name.clone()).or_default();
        match spec.form {
            Form::Switch => values.push("true".into()),
            Form::List => values.extend(value()?.split(',').map(String::from)),
            Form::Word | Form::Path | Form::Repeated => values.push(value()?),
        }
    }
    for (name, values) in given {
        job.options.set(command, &name, &values)?;
    }
    Ok(job)
}

fn is_flag_of(spec: &Spec, word: &str) -> bool {
    word == format!("--{}", spec.name)
        || spec.letter().is_some_and(|letter| word == format!("-{letter}"))
}
