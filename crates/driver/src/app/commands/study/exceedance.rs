//! How often each method breaks its risk limit.

use std::io::{self, Write};

use robfolio_core::internal::text;

use super::figures::{keyed, shown, write_rows};
use super::part::Part;
use super::{Design, Entrant, replications, sample_size, sampled, sampling_subject};
use crate::Pipeline;
use crate::app::error::Result;
use crate::app::job::Run;
use crate::app::methods::{Level, MethodName};
use crate::app::options::Scaling;
use crate::app::output::{Findings, Sheet, object};
use crate::app::{Command, Error, Options, Tree};
use crate::io::{Format, Table};
use crate::report::Page;
use crate::simulate::{Arm, Exceedance, ExceedanceResult, ExceedanceRow, Limit, Record};

pub(super) struct Exceeded {
    pub subject: String,
    pub design: Design,
    pub result: ExceedanceResult,
    /// For each entrant, the share of breaches that its method promises, if it does.
    pub promises: Vec<Option<f64>>,
}

fn study(options: &Options) -> Exceedance {
    Exceedance::new()
        .samples(replications(Command::Exceedance, options).unwrap_or(0))
        .sample_size(sample_size(options))
        .seed(options.seed())
        .infeasible_when(Pipeline::is_infeasible)
}

fn keys(design: &Design, options: &Options) -> Vec<(String, Limit)> {
    let limit = |level| match level {
        Level::MaxVar(loss) => Limit::ValueAtRisk { loss, level: options.var_level.or(0.05) },
        other => Limit::Volatility(other.value()),
    };
    design.entrants.iter().filter_map(|one| Some((one.name.clone(), limit(one.level?)))).collect()
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    if options.max_risk.peek().is_none() && options.max_var.peek().is_none() {
        return Err(Error::usage(
            "give the limits to test, such as --max-risk 0.04,0.055 or --max-var 0.05",
        ));
    }
    let levels = |year| {
        let risks = options.max_risk.per_period(Scaling::Volatility, year)?;
        let losses = options.max_var.get().unwrap_or_default();
        let risks = risks.into_iter().map(Level::MaxRisk);
        Ok(risks.chain(losses.into_iter().map(Level::MaxVar)).collect())
    };
    let (design, population, pipelines) = sampled(run, MethodName::MAX_RETURN, levels)?;
    let arms = keys(&design, options).into_iter().zip(&pipelines);
    let arms: Vec<_> =
        arms.map(|((name, limit), pipeline)| Arm::new(name, limit, pipeline)).collect();
    let study = study(options);
    Ok(match options.range.get() {
        Some(range) => Box::new(Part {
            records: study.run_range(&population, &arms, range, run.progress)?,
            design,
        }),
        None => Exceeded::boxed(design, options, study.run(&population, &arms, run.progress)?),
    })
}

pub(super) fn summarize(
    design: Design,
    options: &Options,
    records: &[Record],
) -> Result<Box<dyn Findings>> {
    let result = study(options).summarize(&keys(&design, options), records)?;
    Ok(Exceeded::boxed(design, options, result))
}

pub(super) fn risk_name(limit: Limit) -> &'static str {
    if matches!(limit, Limit::Volatility(_)) { "volatility" } else { "value-at-risk" }
}

impl Exceeded {
    fn boxed(design: Design, options: &Options, result: ExceedanceResult) -> Box<dyn Findings> {
        let promise = |entrant: &Entrant| match entrant.method.as_deref() {
            Some("chance") => Some(options.discard.or(0.05)),
            Some("calibrated") => Some(options.breach.or(0.05)),
            _ => None,
        };
        let promises = design.entrants.iter().map(promise).collect();
        let subject = sampling_subject(Command::Exceedance, options, &design);
        Box::new(Self { subject, design, result, promises })
    }

    fn each(&self) -> impl Iterator<Item = (&ExceedanceRow, (&Entrant, &Option<f64>))> {
        self.result.results.iter().zip(self.design.entrants.iter().zip(&self.promises))
    }

    fn rows(&self) -> Vec<Tree<'_>> {
        let rows = self.each().map(|(row, (entrant, promise))| {
            let head = object! {
                "method" => entrant.method.as_deref(),
                "estimator" => &*entrant.estimator,
                "risk" => risk_name(row.limit),
                "limit" => row.limit.value(),
                "promised" => *promise,
                "solved" => row.solved,
            };
            head.and(keyed("exceedance", row.exceedance))
                .and(keyed("mean_return", row.mean_return))
                .and(keyed("mean_risk", row.mean_risk))
                .and(keyed("infeasible", row.infeasible))
                .and(keyed("failed", row.failed))
        });
        rows.collect()
    }
}

impl Findings for Exceeded {
    fn subject(&self) -> String {
        self.subject.clone()
    }

    fn finding(&self) -> Vec<String> {
        let rows = &self.result.results;
        let Some(limit) = rows.first().map(|row| row.limit) else { return Vec::new() };
        let shares = rows.iter().filter(|row| row.limit == limit).filter_map(|row| {
            Some(format!("{:.1}% with {}", 100.0 * row.exceedance?.value, row.label))
        });
        let limit = format!("a {} limit of {}", risk_name(limit), text::number(limit.value()));
        vec![match text::list(shares).as_str() {
            "" => format!("No method could meet {limit} in any sample."),
            shares => format!("Of the samples solved, the true risk breaks {limit} in {shares}."),
        }]
    }

    fn tables(&self) -> Vec<Table> {
        let sheet = Sheet::of(self.each())
            .column("method", |(row, _)| &row.label)
            .column("limit on", |(row, _)| risk_name(row.limit))
            .column("limit", |(row, _)| row.limit.value())
            .column("breaches %", |(row, _)| shown(row.exceedance, 100.0, 1))
            .formatted("promised", Format::Percent(1), |(_, (_, promise))| *promise)
            .column("true return %", |(row, _)| shown(row.mean_return, 100.0, 4))
            .column("infeasible %", |(row, _)| shown(row.infeasible, 100.0, 1));
        let period = self.design.subject.period();
        vec![sheet.table().title(format!("Limits and returns per {period}, ± one standard error"))]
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
