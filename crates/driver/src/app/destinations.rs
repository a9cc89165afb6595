//! Where a result goes.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::command::Command;
use super::error::{Error, Result};
use super::job::Job;
use super::options::{Choice, Format};
use super::output::Outcome;
use crate::io::{Destination, Source};

/// The files that a job will write, checked before it runs.
#[derive(Debug)]
pub struct Outputs {
    /// The format of the result.
    pub format: Format,
    output: Option<Destination>,
    report: Option<Destination>,
    truth: Option<Destination>,
}

impl Outputs {
    /// Checks that each can be written, and is no input, no other output and not the `config` file.
    pub fn new(job: &Job, config: Option<&Path>) -> Result<Self> {
        let options = &job.options;
        let inputs = job.files.iter().map(PathBuf::as_path).chain(options.input_paths());
        let mut taken: Vec<Source> = inputs.chain(config).map(Source::path).collect();
        let output = options.output.peek().filter(|path| *path != Path::new("-"));
        let prints = output.is_none();
        let mut check = |path: Option<&PathBuf>| -> Result<_> {
            let Some(path) = path else { return Ok(None) };
            let destination = Destination::new(path, &taken)?;
            if prints && destination.replaces_standard_output() {
                return Err(Error::usage(format!(
                    "{} is also where the result is printed to, and one would replace the other; \
                     give another file",
                    path.display()
                )));
            }
            taken.push(Source::path(path));
            Ok(Some(destination))
        };
        let extension = output.and_then(|path| path.extension());
        let named = Format::all().into_iter().find(|(name, _)| {
            extension.is_some_and(|extension| extension.eq_ignore_ascii_case(name))
        });
        let format = options.format.get().or(named.map(|(_, format)| format));
        let is_part = options.range.peek().is_some() && job.replications().is_some();
        if is_part && (format.is_some_and(|f| f != Format::Json) || options.report.peek().is_some())
        {
            return Err(Error::usage(
                "--range writes a part of a study, as JSON only; `robfolio merge` makes the table, \
                 the CSV and the report of the whole",
            ));
        }
        let usual = match job.command {
            _ if is_part => Format::Json,
            Command::Simulate => Format::Csv,
            _ => Format::Table,
        };
        let output = check(output)?;
        let is_terminal =
            || output.as_ref().map_or_else(|| io::stdout().is_terminal(), Destination::is_terminal);
        if format == Some(Format::Parquet) && is_terminal() {
            return Err(Error::usage(
                "Parquet is binary, and would garble the terminal; give -o result.parquet, or \
                 redirect the output",
            ));
        }
        Ok(Self {
            format: format.unwrap_or(usual),
            output,
            report: check(options.report.peek())?,
            truth: check(options.truth.peek().filter(|_| job.command == Command::Simulate))?,
        })
    }

    /// Whether the result is still to be printed once the files are written.
    pub fn prints(&self) -> bool {
        self.output.is_none()
    }

    /// Writes each file whole or not at all.
    pub fn write(&self, outcome: &Outcome) -> Result<()> {
        if let Some(output) = &self.output {
            output.write_with(|to| outcome.write(self.format, to))?;
        }
        if let Some(report) = &self.report {
            report.write(outcome.html())?;
        }
        if let Some((file, truth)) = self.truth.as_ref().zip(outcome.truth()) {
            file.write_with(|to| truth.write(to))?;
        }
        Ok(())
    }
}
