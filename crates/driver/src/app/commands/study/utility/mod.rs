//! The true utility of each method's portfolios.

mod page;

use robfolio_core::internal::text;

use super::design::Design;
use super::figures::{Study, keyed, shown};
use super::part::part_or_whole;
use super::sampling::{self, Contest};
use crate::Pipeline;
use crate::app::command::Command;
use crate::app::error::{Error, Result};
use crate::app::methods::Level;
use crate::app::options::{Options, defaults};
use crate::app::output::{Findings, Sheet, Tree, object};
use crate::app::run::Run;
use crate::io::Table;
use crate::report::Page;
use crate::simulate::{Record, Utility, UtilityResult};

struct Utilities {
    design: Design,
    result: UtilityResult,
}

fn study(options: &Options) -> Utility {
    Utility::new()
        .samples(sampling::samples(Command::Utility, options))
        .sample_size(options.sample_size.value())
        .seed(options.seed())
        .infeasible_when(Pipeline::is_infeasible)
}

fn keys(design: &Design) -> Vec<(String, f64)> {
    design.entrants.iter().filter_map(|one| Some((one.name.clone(), one.level?.value()))).collect()
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    if options.max_risk.peek().is_some() || options.max_var.peek().is_some() {
        return Err(Error::usage(
            "this study varies `risk_aversion`; `study exceedance` takes risk limits",
        ));
    }
    let aversions = options.risk_aversion.or(defaults::RISK_AVERSIONS.to_vec());
    let levels = |_| Ok(aversions.into_iter().map(Level::RiskAversion).collect());
    let contest = Contest::new(run, levels)?;
    let Contest { design, population, .. } = &contest;
    let arms = contest.arms(keys(design));
    let study = study(options);
    let part = |range| study.run_range(population, &arms, range, run.progress);
    let whole =
        || Ok(findings(design.clone(), options, study.run(population, &arms, run.progress)?));
    part_or_whole(run, design, part, whole)
}

pub(super) fn summarize(
    design: Design,
    options: &Options,
    records: &[Record],
) -> Result<Box<dyn Findings>> {
    let result = study(options).summarize(&keys(&design), records)?;
    Ok(findings(design, options, result))
}

fn findings(design: Design, options: &Options, result: UtilityResult) -> Box<dyn Findings> {
    let subject = sampling::subject(Command::Utility, options, &design);
    Utilities { design, result }.about(subject)
}

impl Study for Utilities {
    fn finding(&self) -> Vec<String> {
        let rows = &self.result.results;
        let Some(first) = rows.first().map(|row| &row.label) else { return Vec::new() };
        let mut finding = Vec::new();
        for rival in rows.chunk_by(|a, b| a.label == b.label).skip(1) {
            let levels = |sign: f64| {
                let clear = rival.iter().filter(|row| {
                    row.advantage
                        .is_some_and(|gap| gap.error.is_some_and(|e| sign * gap.value > 2.0 * e))
                });
                text::list(clear.map(|row| text::number(row.risk_aversion)))
            };
            let name = &rival[0].label;
            finding.push(match (levels(1.0).as_str(), levels(-1.0).as_str()) {
                ("", "") => {
                    format!("{name} and {first} are within two standard errors of each other.")
                }
                (wins, "") => format!("{name} beats {first} at a risk aversion of {wins}."),
                ("", loses) => format!("{name} loses to {first} at a risk aversion of {loses}."),
                (wins, loses) => {
                    format!(
                        "{name} beats {first} at a risk aversion of {wins}, and loses at {loses}."
                    )
                }
            });
        }
        if finding.is_empty() {
            finding.push(format!(
                "These are the true utilities of {first}; -m takes more to compare."
            ));
        }
        finding
    }

    fn table(&self) -> Table {
        let sheet = Sheet::of(&self.result.results)
            .column("method", |row| &row.label)
            .column("aversion", |row| row.risk_aversion)
            .column("utility", |row| shown(row.utility, 100.0, 4))
            .column("over the first", |row| shown(row.advantage, 100.0, 4))
            .column("return", |row| shown(row.mean_return, 100.0, 4))
            .column("volatility", |row| shown(row.mean_volatility, 100.0, 3));
        let period = self.design.subject.period();
        sheet.table().title(format!("True figures in percent per {period}, ± one standard error"))
    }

    fn rows(&self) -> Vec<Tree<'_>> {
        let rows = self.result.results.iter().zip(&self.design.entrants).map(|(row, entrant)| {
            let head = object! {
                "method" => entrant.method.as_deref(),
                "estimator" => &*entrant.estimator,
                "risk_aversion" => row.risk_aversion,
                "solved" => row.solved,
            };
            head.and(keyed("utility", row.utility))
                .and(keyed("advantage", row.advantage))
                .and(keyed("mean_return", row.mean_return))
                .and(keyed("mean_volatility", row.mean_volatility))
                .and(keyed("infeasible", row.infeasible))
                .and(keyed("failed", row.failed))
        });
        rows.collect()
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn warnings(&self) -> &[String] {
        &self.result.warnings
    }
}
