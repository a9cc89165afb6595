//! The one page that holds every verdict.

use super::data::Setup;
use super::finding::{Finding, Verdict};
use super::results::StudyResults;
use super::studies::Study;

/// The page. `violations` are the results that left their bands.
pub fn markdown(
    setup: &Setup,
    sections: &[(Study, StudyResults)],
    violations: &[String],
) -> String {
    let data = if setup.is_real() {
        "Market data"
    } else {
        "**Synthetic markets**, which test the methods and say nothing of the papers' markets"
    };
    let form = setup.quick_or_full(
        "The quick form: it has few replications, so a small effect may not show",
        "The full form: the papers' replication counts and whole grids",
    );
    let findings = || sections.iter().flat_map(|(_, results)| &results.findings);
    let counts = Verdict::ALL.map(|verdict| {
        let count = findings().filter(|finding| finding.verdict() == Some(verdict)).count();
        format!("{count} {}", verdict.words())
    });
    let mut text = format!(
        "# Reproduction\n\n{data}. {form}.\n\nClaims: {}. A ± is one standard error.\n\n",
        counts.join(", ")
    );
    if violations.is_empty() {
        text += &format!(
            "All {} results are within their recorded bands.\n",
            findings().filter_map(|finding| finding.ours).count()
        );
    } else {
        text += "**Results outside their recorded bands:**\n\n";
        text.extend(violations.iter().map(|violation| format!("- {violation}\n")));
    }
    text.extend(sections.iter().map(|(study, results)| section(*study, results)));
    text
}

fn section(study: Study, results: &StudyResults) -> String {
    let mut text = format!("\n## {}\n\n{}\n", study.title(), results.data);
    text +=
        &table(["claim", "paper", "ours", "verdict"], results.findings.iter().filter_map(claim));
    let others = results.findings.iter().filter(|finding| finding.claim.is_none());
    let level = |finding: &Finding| [finding.statement.clone(), finding.show_ours()];
    text += &table(["further figure", "ours"], others.map(level));
    text += &results.addendum;
    let name = study.name();
    let link = |file: &str| format!("[{file}]({name}/{file})");
    let mut links = Vec::new();
    if !results.tables.is_empty() {
        links.push(link("tables.txt"));
    }
    links.extend(results.figures.iter().map(|(figure, _)| link(&format!("{figure}.svg"))));
    if !links.is_empty() {
        text += &format!("\nFiles: {}.\n", links.join(", "));
    }
    if !results.warnings.is_empty() {
        text += &format!("Warnings: {}, after the tables.\n", results.warnings.len());
    }
    text
}

fn claim(finding: &Finding) -> Option<[String; 4]> {
    let paper = finding.claim.clone()?.0;
    let verdict = finding.verdict()?.words().into();
    Some([finding.statement.clone(), paper, finding.show_ours(), verdict])
}

/// Nothing if there are no rows.
pub fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let body: String = rows.map(|row| format!("| {} |\n", row.join(" | "))).collect();
    if body.is_empty() {
        return body;
    }
    format!("\n| {} |\n|{}\n{body}", header.join(" | "), "---|".repeat(N))
}
