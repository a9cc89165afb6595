//! The recorded range of every result, which tells a broken library from a paper that is wrong.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::data::Setup;
use super::finding::Finding;
use super::results::save;

const HEADER: &str =
    "# result = [centre, half width], written by `cargo xtask reproduce --record`.\n";

/// The centre and half width of each result of a study.
type Section = BTreeMap<String, [f64; 2]>;

/// The file of bands, by study.
pub struct Bands {
    path: PathBuf,
    studies: BTreeMap<String, Section>,
}

impl Bands {
    /// The quick and the full form share a file: they estimate the same things.
    pub fn load(folder: &Path, setup: &Setup) -> Result<Self> {
        let path = folder.join(if setup.is_real() { "market.toml" } else { "synthetic.toml" });
        let unreadable = || format!("cannot read the bands in {}", path.display());
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
            text => text.with_context(unreadable)?,
        };
        Ok(Self { studies: toml::from_str(&text).with_context(unreadable)?, path })
    }

    /// Replaces one study's bands, here and in the file.
    pub fn record(&mut self, study: &str, findings: &[Finding]) -> Result<()> {
        self.studies.insert(study.into(), section(findings));
        let mut text = HEADER.to_string();
        for (study, section) in &self.studies {
            text += &format!("\n[{study}]\n");
            for (key, [centre, slack]) in section {
                text += &format!("{key:?} = [{centre:.7e}, {slack:.2e}]\n");
            }
        }
        save(&self.path, &text)
    }

    /// A line for each result that is outside its band, has none, or is gone.
    pub fn violations(&self, study: &str, findings: &[Finding]) -> Vec<String> {
        let recorded = self.studies.get(study).cloned().unwrap_or_default();
        let violations = compare(&recorded, &section(findings));
        violations.into_iter().map(|violation| format!("{study}: {violation}")).collect()
    }
}

fn section(findings: &[Finding]) -> Section {
    let entry = |finding: &Finding| {
        finding.ours.map(|ours| (finding.key.clone(), [ours.value, ours.slack]))
    };
    findings.iter().filter_map(entry).collect()
}

/// A run with fewer replications than the recorded one brings its own, wider slack.
fn compare(recorded: &Section, found: &Section) -> Vec<String> {
    let gone = recorded.keys().filter(|key| !found.contains_key(*key));
    let mut violations: Vec<String> = gone.map(|key| format!("{key} has no result")).collect();
    for (key, &[value, own_slack]) in found {
        let Some(&[centre, slack]) = recorded.get(key) else {
            violations.push(format!("{key} has no recorded band"));
            continue;
        };
        let slack = slack.max(own_slack);
        if !value.is_finite() || (value - centre).abs() > slack {
            violations.push(format!("{key} is {value:.4e}, outside {centre:.4e} ± {slack:.1e}"));
        }
    }
    violations
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_strays_when_it_is_outside_unrecorded_or_gone() {
        let one = |key: &str, band| Section::from([(key.to_string(), band)]);
        let violations = |key, found| compare(&one("share", [0.5, 0.1]), &one(key, found));
        assert!(violations("share", [0.59, 0.0]).is_empty());
        assert!(violations("share", [0.69, 0.2]).is_empty());
        assert!(violations("share", [0.39, 0.0])[0].contains("outside"));
        assert!(violations("share", [f64::NAN, 0.0])[0].contains("outside"));
        assert_eq!(
            violations("new", [0.5, 0.1]),
            ["share has no result", "new has no recorded band"]
        );
    }
}
