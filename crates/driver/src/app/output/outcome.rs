//! A command's findings with the record of its run, in each format.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use robfolio_core::internal::text;
use serde_json::{Map, Value};

use super::findings::Findings;
use super::page;
use super::sheet::note;
use super::tree::{Tree, object};
use crate::app::command::Command;
use crate::app::options::{Format, with_flags, words};
use crate::app::versions::FORMAT_VERSION;
use crate::io::{RowWriter, Table};
use crate::report::Page;

/// A command's result, with what made it.
pub struct Outcome {
    command: Command,
    /// The names of the data files, without their folders, since a report gets forwarded.
    files: Vec<String>,
    seed: u64,
    settings: Map<String, Value>,
    warnings: Vec<String>,
    findings: Box<dyn Findings>,
}

impl Outcome {
    pub(in crate::app) fn new(
        command: Command,
        seed: u64,
        settings: Map<String, Value>,
        mut warnings: Vec<String>,
        findings: Box<dyn Findings>,
    ) -> Self {
        warnings.extend_from_slice(findings.warnings());
        let mut seen = HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        Self { command, files: Vec::new(), seed, settings, warnings, findings }
    }

    pub(in crate::app) fn of_files(self, paths: &[PathBuf]) -> Self {
        let names = paths.iter().map(|path| path.file_name().unwrap_or(path.as_os_str()));
        Self { files: names.map(|name| name.display().to_string()).collect(), ..self }
    }

    /// What the user should know, each once, with the settings named and not yet spelled.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn spelled_warnings(&self) -> Vec<String> {
        self.warnings.iter().map(|warning| with_flags(warning)).collect()
    }

    /// The JSON result.
    pub fn tree(&self) -> Tree<'_> {
        self.with_record(self.findings.json())
    }

    /// The true parameters of simulated data, as a result of their own.
    pub(in crate::app) fn truth(&self) -> Option<Tree<'_>> {
        Some(self.with_record(self.findings.truth()?))
    }

    fn with_record<'a>(&'a self, body: Tree<'a>) -> Tree<'a> {
        let warnings =
            if self.findings.is_part() { self.warnings.clone() } else { self.spelled_warnings() };
        let record = object! {
            "command" => self.command.name(),
            "version" => env!("CARGO_PKG_VERSION"),
            "format_version" => FORMAT_VERSION,
            "seed" => self.seed,
            "settings" => Value::Object(self.settings.clone()),
            "warnings" => &warnings[..],
        };
        record.and(body)
    }

    /// Writes the result.
    pub fn write(&self, format: Format, to: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Json => self.tree().write(to),
            Format::Csv => self.findings.write_rows(RowWriter::Csv(to)),
            Format::Parquet => self.findings.write_rows(RowWriter::Parquet(to)),
            Format::Table => {
                let finding = self.findings.finding();
                let mut blocks = vec![note([self.findings.subject()])];
                blocks.extend(self.findings.tables());
                if !finding.is_empty() {
                    blocks.push(note(finding));
                }
                let blocks: Vec<String> = blocks.iter().map(Table::to_string).collect();
                to.write_all(blocks.join("\n").as_bytes())
            }
        }
    }

    /// The report, as one HTML file.
    pub fn html(&self) -> String {
        self.page().to_html()
    }

    /// The report.
    pub fn page(&self) -> Page {
        let title = page::title(self.command);
        let page =
            Page::new(title).subtitle(self.findings.subject()).warnings(self.spelled_warnings());
        let mut page = self.findings.finding().into_iter().fold(page, Page::finding);
        page = page.setting("command", format!("robfolio {}", self.command.name()));
        if !self.files.is_empty() {
            page = page.setting("data", text::list(&self.files));
        }
        // The version of a configuration is no setting to a reader, and robfolio's own follows.
        for (name, value) in self.settings.iter().filter(|(name, _)| *name != "version") {
            page = page.setting(name, words(value).join(", "));
        }
        let page = page.setting("seed", self.seed.to_string());
        self.findings.page(page.setting("version", env!("CARGO_PKG_VERSION")))
    }
}
