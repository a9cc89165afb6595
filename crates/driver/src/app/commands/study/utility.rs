//! The true utility of each method's portfolios.

use std::io::{self, Write};

use robfolio_core::internal::text;

use super::figures::{keyed, shown, write_rows};
use super::part::Part;
use super::{Design, replications, sample_size, sampled, sampling_subject};
use crate::Pipeline;
use crate::app::error::Result;
use crate::app::job::Run;
use crate::app::methods::{Level, MethodName};
use crate::app::output::{Findings, Sheet, object};
use crate::app::{Command, Error, Options, Tree};
use crate::io::Table;
use crate::report::Page;
use crate::simulate::{Arm, Record, Utility, UtilityResult};

pub(super) struct Scored {
    pub subject: String,
    pub design: Design,
    pub result: UtilityResult,
}

fn study(options: &Options) -> Utility {
    Utility::new()
        .samples(replications(Command::Utility, options).unwrap_or(0))
        .sample_size(sample_size(options))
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
            "this study varies --risk-aversion; `study exceedance` takes risk limits",
        ));
    }
    let aversions = options.risk_aversion.or(vec![1.0, 10.0, 100.0]);
    let levels = |_| Ok(aversions.into_iter().map(Level::RiskAversion).collect());
    let (design, population, pipelines) = sampled(run, MethodName::UTILITY, levels)?;
    let arms = keys(&design).into_iter().zip(&pipelines);
    let arms: Vec<_> =
        arms.map(|((name, level), pipeline)| Arm::new(name, level, pipeline)).collect();
    let study = study(options);
    Ok(match options.range.get() {
        Some(range) => Box::new(Part {
            records: study.run_range(&population, &arms, range, run.progress)?,
            design,
        }),
        None => Scored::boxed(design, options, study.run(&population, &arms, run.progress)?),
    })
}

pub(super) fn summarize(
    design: Design,
    options: &Options,
    records: &[Record],
) -> Result<Box<dyn Findings>> {
    let result = study(options).summarize(&keys(&design), records)?;
    Ok(Scored::boxed(design, options, result))
}

impl Scored {
    fn boxed(design: Design, options: &Options, result: UtilityResult) -> Box<dyn Findings> {
        Box::new(Self {
            subject: sampling_subject(Command::Utility, options, &design),
            design,
            result,
        })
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
}

impl Findings for Scored {
    fn subject(&self) -> String {
        self.subject.clone()
    }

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

    fn tables(&self) -> Vec<Table> {
        let sheet = Sheet::of(&self.result.results)
            .column("method", |row| &row.label)
            .column("aversion", |row| row.risk_aversion)
            .column("utility", |row| shown(row.utility, 100.0, 4))
            .column("over the first", |row| shown(row.advantage, 100.0, 4))
            .column("return", |row| shown(row.mean_return, 100.0, 4))
            .column("volatility", |row| shown(row.mean_volatility, 100.0, 3));
        let period = self.design.subject.period();
        vec![
            sheet
                .table()
                .title(format!("True figures in percent per {period}, ± one standard error")),
        ]
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_csv(&self, to: &mut dyn Write) -> io::Result<()> {
        write_rows(self.rows(), to)
    }

    fn json(&self) -> Tree<'_> {
        object! { "results" => Tree::List(self.rows()) }
    }

    fn warnings(&self) -> &[String] {
        &self.result.warnings
    }
}
