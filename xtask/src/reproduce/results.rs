//! All that one study produced.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use robfolio::io::Table;
use robfolio::report::Chart;

use super::estimate::{Estimate, Unit};
use super::finding::Finding;

#[derive(Default)]
pub struct StudyResults {
    /// The data and the replication counts, in a sentence or two.
    pub data: String,
    pub findings: Vec<Finding>,
    /// Markdown for the summary, after the findings.
    pub addendum: String,
    pub tables: Vec<(String, Table)>,
    pub figures: Vec<(String, Chart)>,
    pub warnings: Vec<String>,
}

impl StudyResults {
    pub fn new(data: String) -> Self {
        Self { data, ..Self::default() }
    }

    /// Adds a figure of ours, to which the caller may then attach a claim.
    pub fn add_finding(
        &mut self,
        key: impl Into<String>,
        statement: impl Into<String>,
        unit: Unit,
        ours: impl Into<Option<Estimate>>,
    ) -> &mut Finding {
        self.findings.push_mut(Finding::new(key.into(), statement.into(), unit, ours.into()))
    }

    pub fn table(&mut self, name: impl Into<String>, table: Table) {
        self.tables.push((name.into(), table));
    }

    pub fn figure(&mut self, name: impl Into<String>, chart: impl Into<Chart>) {
        self.figures.push((name.into(), chart.into()));
    }

    /// Writes each table as CSV and each figure as SVG, and all tables and warnings as one text.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let mut text = format!("{}\n", self.data);
        for (name, table) in &self.tables {
            save(&folder.join(format!("{name}.csv")), &table.to_csv())?;
            text += &format!("\n{table}");
        }
        for (name, chart) in &self.figures {
            save(&folder.join(format!("{name}.svg")), &chart.to_svg())?;
        }
        text.extend(self.warnings.iter().map(|warning| format!("\nwarning: {warning}\n")));
        save(&folder.join("tables.txt"), &text)
    }
}

pub fn save(path: &Path, text: &str) -> Result<()> {
    let context = || format!("cannot write {}", path.display());
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).with_context(context)?;
    }
    fs::write(path, text).with_context(context)
}
