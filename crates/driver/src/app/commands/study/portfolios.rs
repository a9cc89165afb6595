//! Estimators ranked over random sets of assets.

use std::io::{self, Write};

use robfolio_core::internal::text;

use super::figures::{keyed, shown, write_rows};
use super::part::Part;
use super::{Design, entrants, replications, replications_to_run};
use crate::app::error::Result;
use crate::app::estimators::EstimatorName;
use crate::app::job::Run;
use crate::app::methods::MethodName;
use crate::app::output::{Findings, Sheet, Subject, object};
use crate::app::strategies::{as_strategies, backtest, entries};
use crate::app::workload::Workload;
use crate::app::{Command, Options, Tree};
use crate::io::Table;
use crate::report::Page;
use crate::simulate::{RandomPortfolios, RandomPortfoliosResult, Record};

pub(super) struct Ranked {
    pub subject: String,
    assets: Vec<String>,
    pub result: RandomPortfoliosResult,
}

fn study(options: &Options, design: &Design) -> (RandomPortfolios, String) {
    let count = replications(Command::RandomPortfolios, options).unwrap_or(0);
    let size = options.size.or(5);
    let study = RandomPortfolios::new().backtest(backtest(options).0).size(size).portfolios(count);
    let subject =
        format!("{} of {size} from {}", text::count(count, "random portfolio"), design.subject);
    (study.seed(options.seed()), subject)
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let usual = vec![EstimatorName::SAMPLE, EstimatorName::SHRINKAGE, EstimatorName::MCD];
    let estimators = options.estimator.or(usual);
    let methods = options.method.or(vec![MethodName::MIN_VARIANCE]);
    let entries = entries(options, &estimators, &methods, &[None])?;
    let history = run.history(&estimators)?;
    let panel = &history.panel;
    let one = run.walk_workload(&entries, panel, Some(options.size.or(5)));
    let advice = "lower --portfolios or --size, raise --every, or run it in parts with --range";
    Workload { estimates: one.estimates * replications_to_run(run), advice, ..one }.check()?;
    let design = Design::new(
        Subject::from(panel),
        panel.assets(),
        panel.values(),
        entrants(&entries, false),
    );
    let pipelines = run.pipelines(entries, &history, backtest(options).1)?;
    let named =
        pipelines.into_iter().zip(design.names()).map(|(pipeline, name)| pipeline.named(name));
    let pipelines: Vec<_> = named.collect();
    let (strategies, (study, subject)) = (as_strategies(&pipelines), study(options, &design));
    Ok(match options.range.get() {
        Some(range) => Box::new(Part {
            records: study.run_range(panel, &strategies, range, run.progress)?,
            design,
        }),
        None => Box::new(Ranked {
            subject,
            result: study.run(panel, &strategies, run.progress)?,
            assets: design.assets,
        }),
    })
}

pub(super) fn summarize(
    design: Design,
    options: &Options,
    records: &[Record],
) -> Result<Box<dyn Findings>> {
    let (study, subject) = study(options, &design);
    Ok(Box::new(Ranked {
        subject,
        result: study.summarize(&design.names(), records)?,
        assets: design.assets,
    }))
}

impl Ranked {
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
}

impl Findings for Ranked {
    fn subject(&self) -> String {
        self.subject.clone()
    }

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

    fn tables(&self) -> Vec<Table> {
        let sheet = Sheet::of(&self.result.strategies)
            .column("strategy", |row| &row.name)
            .column("rank", |row| shown(row.mean_rank, 1.0, 2))
            .column("volatility %", |row| shown(row.mean_volatility, 100.0, 3))
            .column("return %", |row| shown(row.mean_return, 100.0, 3))
            .column("turnover %", |row| shown(row.mean_turnover, 100.0, 1))
            .column("failed windows", |row| format!("{} of {}", row.failed_windows, row.windows));
        vec![sheet.table().title("Means per holding period, before costs, ± one standard error")]
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_csv(&self, to: &mut dyn Write) -> io::Result<()> {
        write_rows(self.rows(), to)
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
