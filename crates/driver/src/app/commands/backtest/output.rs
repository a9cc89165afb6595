//! A backtest as tables and CSV.

use std::io;

use robfolio_core::internal::summary;

use super::{Backtested, Judged};
use crate::ExPost;
use crate::app::output::promises::Promises;
use crate::app::output::{Findings, Sheet, Tree, Yearly, note};
use crate::io::{Format, RowWriter, Table};
use crate::report::Page;
use crate::simulate::{Standing, Summary};

pub(super) const LEGEND: &str = "All figures are after costs. Turnover is per rebalancing, without \
    the first purchase, and costs are a share of the final value.";

impl Backtested {
    /// What the tables' figures are per: `yr`, or the period if they cannot be annualised.
    pub(super) fn span(&self) -> &'static str {
        if self.subject.per_year.is_some() { "yr" } else { self.subject.period() }
    }

    pub(super) fn by_strategy(&self) -> Sheet<&Judged> {
        Sheet::of(&self.strategies).column("strategy", Judged::name)
    }

    pub(super) fn comparison(&self) -> Table {
        let yearly = Yearly::of(&self.subject);
        let period = self.subject.period();
        let span = self.span();
        let of = |figure: fn(Standing) -> f64| move |one: &Judged| one.standing.map(figure);

        let mut sheet = self.by_strategy();
        sheet = sheet.formatted(format!("vol/{period}"), Format::Percent(3), of(|s| s.volatility));
        if self.subject.per_year.is_some() {
            sheet =
                sheet.percent("vol/yr", |one| Some(yearly.volatility(one.standing?.volatility)));
        }
        sheet = sheet
            .percent(format!("return/{span}"), |one| {
                Some(yearly.compounded(one.standing?.compound_return))
            })
            .formatted(format!("Sharpe/{span}"), Format::Fixed(2), |one| {
                Some(yearly.volatility(one.standing?.sharpe_ratio?))
            })
            .formatted("drawdown", Format::Percent(1), of(|s| s.max_drawdown))
            .formatted("turnover", Format::Percent(1), |one| one.standing?.turnover)
            .formatted("costs", Format::Percent(1), of(|s| s.costs));
        if self.strategies.iter().any(|one| !one.performance.failures.is_empty()) {
            sheet = sheet.column("failed", |one| one.performance.failures.len());
        }
        let is_whole = self.verdict.rows.len() == self.strategies[0].performance.rows.len();
        sheet.table().title(match self.compared_periods() {
            Some(periods) if is_whole => format!("Out of sample, {periods}"),
            Some(periods) => format!("Out of sample, on the {periods} in which all are invested"),
            None => "Out of sample, the strategies are never all invested".into(),
        })
    }

    pub(super) fn ex_post(&self) -> Option<Table> {
        let first = self.strategies[0].performance.rows.start;
        let mean_volatility = |judged: &ExPost| {
            let days = self.verdict.rows.iter().map(|row| judged.volatility[row - first]);
            Summary::of(&Vec::from_iter(days)).map(|days| days.mean)
        };
        let rows = self.strategies.iter().flat_map(|one| {
            one.ex_post.iter().map(move |(measure, judged)| (one, measure, judged))
        });
        let table = Sheet::of(rows)
            .column("strategy", |(one, ..)| one.name())
            .column("judged by", |(_, measure, _)| measure)
            .formatted("vol/day", Format::Percent(3), |(.., judged)| mean_volatility(judged))
            .formatted("Gini of weights", Format::Fixed(3), |(.., judged)| {
                summary::mean(&judged.weight_gini)
            })
            .formatted("Gini of risk", Format::Fixed(3), |(.., judged)| {
                summary::mean(&judged.risk_gini)
            })
            .table();
        (!table.rows().is_empty())
            .then(|| table.title("Ex post, open to close: means over the days"))
    }

    pub(super) fn excess(&self) -> Option<Table> {
        let baseline = self.strategies[self.baseline?].name();
        let rows = self.strategies.iter().filter_map(|one| Some((one, one.net_excess.as_ref()?)));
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
            sheet.table().title(format!("Excess return per {period} over {baseline}, after costs")),
        )
    }
}

impl Findings for Backtested {
    fn subject(&self) -> String {
        self.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        let mut finding = self.verdict_in_words();
        finding.extend(self.promises().map(|promises| promises.finding()));
        finding
    }

    fn tables(&self) -> Vec<Table> {
        let mut tables = vec![self.comparison(), note([LEGEND]), self.ratios()];
        tables.extend(self.by_year());
        tables.extend(self.promises().iter().flat_map(Promises::tables));
        tables.extend(self.ex_post());
        tables.extend(self.excess());
        tables
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let sheet = self
            .by_strategy()
            .column("volatility", |one| one.metric(|m| m.volatility))
            .column("mean_return", |one| one.metric(|m| m.mean_return))
            .column("sharpe_ratio", |one| one.performance.metrics?.sharpe_ratio)
            .column("max_drawdown", |one| one.metric(|m| m.max_drawdown))
            .column("turnover", |one| one.metric(|m| m.turnover))
            .column("costs", |one| one.metric(|m| m.costs))
            .column("net_growth", |one| one.metric(|m| m.net_growth))
            .column("failures", |one| one.performance.failures.len())
            .column("net_sharpe_ratio", |one| one.performance.metrics?.net_sharpe_ratio)
            .column("compared_volatility", |one| Some(one.standing?.volatility))
            .column("compared_return", |one| Some(one.standing?.compound_return))
            .column("compared_sharpe_ratio", |one| one.standing?.sharpe_ratio)
            .column("compared_max_drawdown", |one| Some(one.standing?.max_drawdown))
            .column("sortino_ratio", |one| one.performance.metrics?.sortino_ratio)
            .column("calmar_ratio", |one| one.performance.metrics?.calmar_ratio)
            .column("mean_cash", |one| one.metric(|m| m.mean_cash))
            .when(self.benchmark.is_some(), |sheet| {
                sheet
                    .column("active_return", |one| Some(self.tracking(one)?.active_return))
                    .column("tracking_error", |one| Some(self.tracking(one)?.tracking_error))
                    .column("information_ratio", |one| self.tracking(one)?.information_ratio)
                    .column("beta", |one| self.tracking(one)?.beta)
            })
            .when(self.promises().is_some(), |sheet| {
                sheet
                    .column("trials", |one| Some(one.guard()?.trials))
                    .column("breaches", |one| Some(one.guard()?.breaches.len()))
                    .column("breach_rate", |one| Some(one.guard()?.breach_rate()))
                    .column("worst_breach", |one| Some(one.guard()?.worst()?.realised))
                    .column("mean_exposure", |one| Some(one.guard()?.mean_exposure))
                    .column("hindsight_exposure", |one| one.guard()?.hindsight_exposure)
            });
        sheet.table().write(to)
    }

    fn json(&self) -> Tree<'_> {
        self.tree()
    }
}
