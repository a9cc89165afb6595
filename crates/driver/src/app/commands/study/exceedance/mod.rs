//! How often each method breaks its risk limit.

mod page;

use robfolio_core::internal::text;

use super::design::{Design, Entrant};
use super::figures::{Study, keyed, shown};
use super::part::part_or_whole;
use super::sampling::{self, Contest};
use crate::Pipeline;
use crate::app::command::Command;
use crate::app::error::{Error, Result};
use crate::app::methods::Level;
use crate::app::options::{Options, Scaling};
use crate::app::output::{Findings, Sheet, Tree, object};
use crate::app::run::Run;
use crate::io::{Format, Table};
use crate::report::Page;
use crate::simulate::{Exceedance, ExceedanceResult, ExceedanceRow, Limit, Record};

struct Exceeded {
    design: Design,
    result: ExceedanceResult,
    /// For each entrant, the share of breaches that its method promises, if it does.
    promises: Vec<Option<f64>>,
}

fn study(options: &Options) -> Exceedance {
    Exceedance::new()
        .samples(sampling::samples(Command::Exceedance, options))
        .sample_size(options.sample_size.value())
        .seed(options.seed())
        .infeasible_when(Pipeline::is_infeasible)
}

fn keys(design: &Design, options: &Options) -> Vec<(String, Limit)> {
    let limit = |level| match level {
        Level::MaxVar(loss) => Limit::ValueAtRisk { loss, level: options.var_level.value() },
        other => Limit::Volatility(other.value()),
    };
    design.entrants.iter().filter_map(|one| Some((one.name.clone(), limit(one.level?)))).collect()
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    if options.max_risk.peek().is_none() && options.max_var.peek().is_none() {
        return Err(Error::usage(
            "give the limits to test, such as `max_risk` 0.04,0.055 or `max_var` 0.05",
        ));
    }
    let levels = |year| {
        let risks = options.max_risk.per_period(Scaling::Volatility, year)?;
        let losses = options.max_var.get().unwrap_or_default();
        let risks = risks.into_iter().map(Level::MaxRisk);
        Ok(risks.chain(losses.into_iter().map(Level::MaxVar)).collect())
    };
    let contest = Contest::new(run, levels)?;
    let Contest { design, population, .. } = &contest;
    let arms = contest.arms(keys(design, options));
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
    let result = study(options).summarize(&keys(&design, options), records)?;
    Ok(findings(design, options, result))
}

fn risk_name(limit: Limit) -> &'static str {
    if matches!(limit, Limit::Volatility(_)) { "volatility" } else { "value-at-risk" }
}

fn findings(design: Design, options: &Options, result: ExceedanceResult) -> Box<dyn Findings> {
    let promise = |entrant: &Entrant| match entrant.method.as_deref() {
        Some("chance") => Some(options.discard.value()),
        Some("calibrated") => Some(options.breach.value()),
        _ => None,
    };
    let promises = design.entrants.iter().map(promise).collect();
    let subject = sampling::subject(Command::Exceedance, options, &design);
    Exceeded { design, result, promises }.about(subject)
}

impl Exceeded {
    fn each(&self) -> impl Iterator<Item = (&ExceedanceRow, (&Entrant, &Option<f64>))> {
        self.result.results.iter().zip(self.design.entrants.iter().zip(&self.promises))
    }
}

impl Study for Exceeded {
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

    fn table(&self) -> Table {
        let sheet = Sheet::of(self.each())
            .column("method", |(row, _)| &row.label)
            .column("limit on", |(row, _)| risk_name(row.limit))
            .column("limit", |(row, _)| row.limit.value())
            .column("breaches %", |(row, _)| shown(row.exceedance, 100.0, 1))
            .formatted("promised", Format::Percent(1), |(_, (_, promise))| *promise)
            .column("true return %", |(row, _)| shown(row.mean_return, 100.0, 4))
            .column("infeasible %", |(row, _)| shown(row.infeasible, 100.0, 1));
        let period = self.design.subject.period();
        sheet.table().title(format!("Limits and returns per {period}, ± one standard error"))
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

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn warnings(&self) -> &[String] {
        &self.result.warnings
    }
}
