//! A backtest as tables, CSV and JSON.

use std::io::{self, Write};

use robfolio_core::internal::{summary, text};

use super::{Backtested, Judged};
use crate::app::Tree;
use crate::app::options::Choice;
use crate::app::output::{Findings, Sheet, note, object};
use crate::io::{Format, Table};
use crate::report::Page;
use crate::simulate::{Metrics, Summary};

impl Judged {
    pub(super) fn name(&self) -> &str {
        &self.performance.name
    }

    pub(super) fn metric(&self, figure: impl Fn(Metrics) -> f64) -> Option<f64> {
        self.performance.metrics.map(figure)
    }

    fn sharpe_ratio(&self) -> Option<f64> {
        self.performance.metrics?.sharpe_ratio
    }

    /// The compound return after costs over `periods` periods.
    pub(super) fn net_return(&self, periods: f64) -> Option<f64> {
        let share = periods / self.performance.returns.len() as f64;
        self.metric(|metrics| metrics.net_growth.powf(share) - 1.0)
    }
}

impl Backtested {
    fn by_strategy(&self) -> Sheet<&Judged> {
        Sheet::of(&self.strategies).column("strategy", Judged::name)
    }

    pub(super) fn comparison(&self) -> Table {
        let (period, per_year) = (self.subject.period(), self.subject.per_year);
        let (periods, span) = per_year.map_or((1.0, period), |periods| (periods, "yr"));
        let has_failures = self.strategies.iter().any(|one| !one.performance.failures.is_empty());
        self.by_strategy()
            .formatted(format!("vol/{period}"), Format::Percent(3), |one| {
                one.metric(|m| m.volatility)
            })
            .with(per_year, |sheet, _| {
                sheet.percent("vol/yr", |one| one.metric(|m| m.volatility * periods.sqrt()))
            })
            .percent(format!("return/{span}"), |one| one.net_return(periods))
            .formatted(format!("Sharpe/{span}"), Format::Fixed(2), |one| {
                one.sharpe_ratio().map(|ratio| ratio * periods.sqrt())
            })
            .formatted("drawdown", Format::Percent(1), |one| one.metric(|m| m.max_drawdown))
            .formatted("turnover", Format::Percent(1), |one| one.metric(|m| m.turnover))
            .formatted("costs", Format::Percent(1), |one| one.metric(|m| m.costs))
            .with(has_failures.then_some(()), |sheet, ()| {
                sheet.column("failed", |one| one.performance.failures.len())
            })
            .table()
            .title(self.held())
    }

    fn held(&self) -> String {
        let rows = &self.strategies[0].performance.rows;
        let (first, last) = (self.panel.row_label(rows.start), self.panel.row_label(rows.end - 1));
        format!(
            "Out of sample, {} from {first} to {last}",
            text::count(rows.len(), self.subject.period())
        )
    }

    pub(super) fn ex_post(&self) -> Option<Table> {
        let rows = self.strategies.iter().flat_map(|one| one.ex_post.iter().map(move |x| (one, x)));
        let table = Sheet::of(rows)
            .column("strategy", |(one, _)| one.name())
            .column("judged by", |(_, (measure, _))| measure.name())
            .formatted("vol/day", Format::Percent(3), |(_, (_, x))| summary::mean(&x.volatility))
            .formatted("Gini of weights", Format::Fixed(3), |(_, (_, x))| {
                summary::mean(&x.weight_gini)
            })
            .formatted("Gini of risk", Format::Fixed(3), |(_, (_, x))| summary::mean(&x.risk_gini))
            .table();
        (!table.rows().is_empty())
            .then(|| table.title("Ex post, open to close: means over the days"))
    }

    pub(super) fn excess(&self) -> Option<Table> {
        let baseline = self.strategies[self.baseline?].name();
        let rows = self.strategies.iter().filter_map(|one| Some((one, one.excess.as_ref()?)));
        type Figure = fn(&Summary) -> f64;
        let figures: [(&str, Figure); 5] = [
            ("mean", |x| x.mean),
            ("median", |x| x.median),
            ("deviation", |x| x.standard_deviation),
            ("least", |x| x.min),
            ("greatest", |x| x.max),
        ];
        let mut sheet = Sheet::of(rows).column("strategy", |(one, _)| one.name());
        for (header, figure) in figures {
            sheet = sheet.formatted(header, Format::Percent(4), |(_, excess)| figure(excess));
        }
        let period = self.subject.period();
        Some(
            sheet
                .table()
                .title(format!("Excess return per {period} over {baseline}, before costs")),
        )
    }

    fn strategy_json<'a>(&self, one: &'a Judged) -> Tree<'a> {
        let performance = &one.performance;
        object! {
            "name" => one.name(),
            "returns" => &performance.returns[..],
            "growth" => &performance.growth[..],
            "volatility" => one.metric(|m| m.volatility),
            "mean_return" => one.metric(|m| m.mean_return),
            "sharpe_ratio" => one.sharpe_ratio(),
            "max_drawdown" => one.metric(|m| m.max_drawdown),
            "turnover" => one.metric(|m| m.turnover),
            "costs" => one.metric(|m| m.costs),
            "net_growth" => one.metric(|m| m.net_growth),
            "volatility_above_least" => one.above_least.map(|gap| object! {
                "estimate" => gap.estimate,
                "low" => gap.low,
                "high" => gap.high,
            }),
            "summary" => summary_json(Summary::of(&performance.returns).as_ref()),
            "excess" => summary_json(one.excess.as_ref()),
            "ex_post" => Tree::list(one.ex_post.iter().map(|(measure, judged)| object! {
                "measure" => measure.name(),
                "volatility" => summary_json(Summary::of(&judged.volatility).as_ref()),
                "weight_gini" => summary_json(Summary::of(&judged.weight_gini).as_ref()),
                "risk_gini" => summary_json(Summary::of(&judged.risk_gini).as_ref()),
            })),
            "rebalancings" => Tree::list(performance.rebalancings.iter().map(|trade| object! {
                "date" => self.panel.row_label(trade.row),
                "weights" => &trade.weights[..],
                "turnover" => trade.turnover,
            })),
            "failures" => Tree::list(performance.failures.iter().map(|failure| object! {
                "date" => &*failure.date,
                "reason" => &*failure.reason,
            })),
        }
    }
}

fn summary_json<'a>(summary: Option<&Summary>) -> Option<Tree<'a>> {
    summary.map(|summary| {
        object! {
            "count" => summary.count,
            "mean" => summary.mean,
            "median" => summary.median,
            "standard_deviation" => summary.standard_deviation,
            "lower_quartile" => summary.lower_quartile,
            "upper_quartile" => summary.upper_quartile,
            "min" => summary.min,
            "max" => summary.max,
            "range" => summary.range,
        }
    })
}

impl Findings for Backtested {
    fn subject(&self) -> String {
        self.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        let least = self.least.map(|place| &self.strategies[place]);
        let Some((name, volatility)) =
            least.and_then(|one| Some((one.name(), one.metric(|m| m.volatility)?)))
        else {
            return Vec::new();
        };
        let volatility = self.subject.volatility(volatility);
        let others = |is_clear: bool| {
            let chosen =
                |one: &&Judged| one.above_least.is_some_and(|gap| (gap.low > 0.0) == is_clear);
            text::list(self.strategies.iter().filter(chosen).map(Judged::name))
        };
        let noise = match (others(true).as_str(), others(false).as_str()) {
            ("", "") => "The history is too short to tell that from noise.".into(),
            (clear, "") => {
                format!("Its lead over {clear} is more than noise (95% block bootstrap).")
            }
            ("", close) => format!("Its lead over {close} is within noise (95% block bootstrap)."),
            (clear, close) => format!(
                "Its lead over {clear} is more than noise; over {close} it is not (95% block \
                 bootstrap)."
            ),
        };
        vec![format!("{name} had the least volatility out of sample, {volatility}."), noise]
    }

    fn tables(&self) -> Vec<Table> {
        let legend = note([
            "Return and drawdown are after costs. Turnover is per rebalancing, and costs are a share \
             of the final value.",
        ]);
        [self.comparison(), legend].into_iter().chain(self.ex_post()).chain(self.excess()).collect()
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_csv(&self, to: &mut dyn Write) -> io::Result<()> {
        let sheet = self
            .by_strategy()
            .column("volatility", |one| one.metric(|m| m.volatility))
            .column("mean_return", |one| one.metric(|m| m.mean_return))
            .column("sharpe_ratio", Judged::sharpe_ratio)
            .column("max_drawdown", |one| one.metric(|m| m.max_drawdown))
            .column("turnover", |one| one.metric(|m| m.turnover))
            .column("costs", |one| one.metric(|m| m.costs))
            .column("net_growth", |one| one.metric(|m| m.net_growth))
            .column("failures", |one| one.performance.failures.len());
        sheet.table().write_csv(to)
    }

    fn json(&self) -> Tree<'_> {
        let rows = self.strategies[0].performance.rows.clone();
        object! {
            "assets" => self.panel.assets(),
            "index" => self.panel.index().map(|index| Tree::dates(&index[rows])),
            "periods_per_year" => self.subject.per_year,
            "baseline" => self.baseline.map(|place| self.strategies[place].name()),
            "strategies" => Tree::list(self.strategies.iter().map(|one| self.strategy_json(one))),
        }
    }
}
