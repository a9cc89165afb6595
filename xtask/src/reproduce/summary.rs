//! The one page that holds every verdict.

use super::data::Setup;
use super::finding::{Finding, Verdict};
use super::outcome::Outcome;
use super::studies::Study;

pub fn markdown(setup: &Setup, sections: &[(Study, Outcome)], strays: &[String]) -> String {
    let data = if setup.is_real() {
        "Market data"
    } else {
        "**Synthetic markets**, which test the methods and say nothing of the papers' markets"
    };
    let form = setup.size(
        "The quick form: it has few replications, so a small effect may not show",
        "The full form: the papers' replication counts and whole grids",
    );
    let findings = || sections.iter().flat_map(|(_, outcome)| &outcome.findings);
    let counts = Verdict::ALL.map(|verdict| {
        let count = findings().filter(|finding| finding.verdict() == Some(verdict)).count();
        format!("{count} {}", verdict.words())
    });
    let mut text = format!(
        "# Reproduction\n\n{data}. {form}.\n\nClaims: {}. A ± is one standard error.\n\n",
        counts.join(", ")
    );
    if strays.is_empty() {
        text += &format!(
            "All {} results are within their recorded bands.\n",
            findings().filter_map(|finding| finding.ours).count()
        );
    } else {
        text += "**Results outside their recorded bands:**\n\n";
        text.extend(strays.iter().map(|stray| format!("- {stray}\n")));
    }
    text.extend(sections.iter().map(|(study, outcome)| section(setup, *study, outcome)));
    text
}

fn section(setup: &Setup, study: Study, outcome: &Outcome) -> String {
    let mut text = format!("\n## {}\n\n{}\n", study.title(), outcome.data);
    text +=
        &table(["claim", "paper", "ours", "verdict"], outcome.findings.iter().filter_map(claim));
    if setup.is_real() {
        let header = ["figure", "independent run", "ours", "within error"];
        text += &table(header, outcome.findings.iter().filter_map(comparison));
    }
    text += &outcome.addendum;
    let name = study.name();
    let figures = outcome.figures.iter().map(|(figure, _)| format!("{figure}.svg"));
    let tables = (!outcome.tables.is_empty()).then(|| "tables.txt".to_string());
    let link = |file| format!("[{file}]({name}/{file})");
    let links: Vec<String> = tables.into_iter().chain(figures).map(link).collect();
    if !links.is_empty() {
        text += &format!("\nFiles: {}.\n", links.join(", "));
    }
    if !outcome.warnings.is_empty() {
        text += &format!("Warnings: {}, after the tables.\n", outcome.warnings.len());
    }
    text
}

fn claim(finding: &Finding) -> Option<[String; 4]> {
    let (paper, verdict) = (finding.claim.clone()?.0, finding.verdict()?.words().into());
    Some([finding.statement.clone(), paper, finding.show_ours(), verdict])
}

fn comparison(finding: &Finding) -> Option<[String; 4]> {
    let theirs = finding.unit.show(finding.independent?.0);
    let agrees = if finding.agrees() { "yes" } else { "**no**" };
    Some([finding.statement.clone(), theirs, finding.show_ours(), agrees.into()])
}

/// Nothing if there are no rows.
pub fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let body: String = rows.map(|row| format!("| {} |\n", row.join(" | "))).collect();
    if body.is_empty() {
        return body;
    }
    format!("\n| {} |\n|{}\n{body}", header.join(" | "), "---|".repeat(N))
}
