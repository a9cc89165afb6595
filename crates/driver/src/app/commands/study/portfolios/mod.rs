//! Estimators ranked over random sets of assets.

mod page;

use robfolio_core::internal::text;

use super::design::{Design, entrants};
use super::figures::{Study, keyed, shown};
use super::part::part_or_whole;
use super::sampling::replications_to_run;
use crate::app::error::Result;
use crate::app::options::Options;
use crate::app::output::{Findings, Sheet, Subject, Tree, object};
use crate::app::run::Run;
use crate::app::strategies::as_strategies;
use crate::app::workload::Workload;
use crate::io::Table;
use crate::report::Page;
use crate::simulate::{RandomPortfolios, RandomPortfoliosResult, Record};

struct Ranked {
    assets: Vec<String>,
    result: RandomPortfoliosResult,
}

fn study(options: &Options) -> RandomPortfolios {
    RandomPortfolios::new()
        .size(options.size.value())
        .portfolios(options.portfolios.value())
        .seed(options.seed())
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let walk = run.walk()?;
    let panel = &walk.history.panel;
    let one = run.walk_workload(&walk, Some(options.size.value()));
    let advice = "lower `portfolios` or `size`, raise `every`, or run it in parts with `range`";
    Workload { estimates: one.estimates * replications_to_run(run), advice, ..one }.check()?;

    let entrants = entrants(&walk.entries, false);
    let design = Design::new(Subject::from(panel), panel.assets(), panel.values(), entrants);
    let named = run.walkers(&walk)?.into_iter().zip(design.names());
    let pipelines: Vec<_> = named.map(|(pipeline, name)| pipeline.named(name)).collect();
    let strategies = as_strategies(&pipelines);
    let study = study(options).backtest(walk.backtest.clone());
    let part = |range| study.run_range(panel, &strategies, range, run.progress);
    let whole =
        || Ok(findings(design.clone(), options, study.run(panel, &strategies, run.progress)?));
    part_or_whole(run, &design, part, whole)
}

pub(super) fn summarize(
    design: Design,
    options: &Options,
    records: &[Record],
) -> Result<Box<dyn Findings>> {
    let result = study(options).summarize(&design.names(), records)?;
    Ok(findings(design, options, result))
}

fn findings(
    design: Design,
    options: &Options,
    result: RandomPortfoliosResult,
) -> Box<dyn Findings> {
    let portfolios = text::count(options.portfolios.value(), "random portfolio");
    let subject = format!("{portfolios} of {} from {}", options.size.value(), design.subject);
    Ranked { assets: design.assets, result }.about(subject)
}

impl Study for Ranked {
    fn finding(&self) -> Vec<String> {
        let rows = self.result.strategies.iter();
        let best = rows.min_by(|a, b| a.mean_rank.value.total_cmp(&b.mean_rank.value));
        let best = best.map(|row| {
            format!(
                "{} has the least risk out of sample, with a mean rank of {:.2} out of {}.",
                row.name,
                row.mean_rank.value,
                self.result.strategies.len()
            )
        });
        let test = self.result.friedman.as_ref().map(|test| {
            format!(
                "The ranks {} (Friedman χ² = {:.1}, p = {}). All portfolios share one history, so \
                 another period may rank them otherwise.",
                if test.p_value < 0.05 { "differ" } else { "do not differ beyond noise" },
                test.statistic,
                text::number(test.p_value)
            )
        });
        best.into_iter().chain(test).collect()
    }

    fn table(&self) -> Table {
        let sheet = Sheet::of(&self.result.strategies)
            .column("strategy", |row| &row.name)
            .column("rank", |row| shown(row.mean_rank, 1.0, 2))
            .column("volatility %", |row| shown(row.mean_volatility, 100.0, 3))
            .column("return %", |row| shown(row.mean_return, 100.0, 3))
            .column("turnover %", |row| shown(row.mean_turnover, 100.0, 1))
            .column("failed windows", |row| format!("{} of {}", row.failed_windows, row.windows));
        sheet.table().title("Means per holding period, before costs, ± one standard error")
    }

    fn rows(&self) -> Vec<Tree<'_>> {
        let rows = self.result.strategies.iter().map(|row| {
            object! { "name" => &*row.name }
                .and(keyed("mean_rank", row.mean_rank))
                .and(keyed("mean_volatility", row.mean_volatility))
                .and(keyed("mean_return", row.mean_return))
                .and(keyed("mean_turnover", row.mean_turnover))
                .and(object! { "windows" => row.windows, "failed_windows" => row.failed_windows })
        });
        rows.collect()
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn json(&self) -> Tree<'_> {
        object! {
            "assets" => &self.assets[..],
            "estimators" => Tree::List(self.rows()),
            "friedman" => self.result.friedman.as_ref().map(|test| object! {
                "statistic" => test.statistic,
                "p_value" => test.p_value,
            }),
            "portfolios" => Tree::list(self.result.portfolios.iter().map(|portfolio| object! {
                "index" => portfolio.index,
                "columns" => &portfolio.columns[..],
                "volatility" => Tree::list(portfolio.strategies.iter().map(|one| one.volatility)),
                "turnover" => Tree::list(portfolio.strategies.iter().map(|one| one.turnover)),
            })),
        }
    }

    fn warnings(&self) -> &[String] {
        &self.result.warnings
    }
}
