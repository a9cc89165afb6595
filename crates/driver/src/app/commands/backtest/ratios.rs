//! The strategies against a benchmark, on the downside, and year by year.

use std::ops::Range;

use robfolio_core::internal::text;

use super::{Backtested, Judged};
use crate::app::output::page::{Timeline, tabulate};
use crate::app::output::{CalendarYear, Sheet, Yearly};
use crate::io::{Format, Table};
use crate::report::{Axis, Bars, Plot, Section, Series};
use crate::simulate::{BacktestResult, Tracking, YearReturn};

/// Bars for more years and strategies than this are too thin to read.
const MOST_BARS: usize = 48;

/// A share of cash that is worth a column.
const SHOWN_CASH: f64 = 0.005;

/// What tracking errors are measured from.
pub(super) struct Benchmark {
    /// What the tables call it.
    pub name: String,
    /// Its return in each row that was held; NaN where it has none.
    pub returns: Vec<f64>,
    /// The place of the strategy that stands in for it, if one does.
    pub stand_in: Option<usize>,
}

impl Benchmark {
    /// The `index`, which has a return for each row of the panel, or else the benchmark that the
    /// backtest held, or else the `baseline` strategy.
    pub fn of(
        result: &BacktestResult,
        index: Option<Vec<f64>>,
        baseline: Option<usize>,
    ) -> Option<Self> {
        let named = |name: &str, returns| Self { name: name.into(), returns, stand_in: None };
        if let Some(index) = index {
            return Some(named("the benchmark's prices", index[result.rows.clone()].to_vec()));
        }
        if let Some(returns) = &result.benchmark {
            return Some(named("the benchmark's weights", returns.clone()));
        }
        let rival = &result.strategies[baseline?];
        rival.metrics?;
        Some(Self { stand_in: baseline, ..named(&rival.name, rival.net_returns.clone()) })
    }

    /// Says if the figures against it are not of the whole backtest.
    pub fn lacking(&self) -> Option<String> {
        let lacking = self.returns.iter().filter(|gain| gain.is_nan()).count();
        (lacking > 0).then(|| {
            format!(
                "`benchmark_prices` lacks {lacking} of the {} held, which the tracking error and \
                 beta leave out",
                text::count(self.returns.len(), "period")
            )
        })
    }
}

impl Backtested {
    /// The rows of the panel that were held.
    pub(super) fn rows(&self) -> Range<usize> {
        self.strategies[0].performance.rows.clone()
    }

    /// The benchmark, unless it is one of the strategies.
    pub(super) fn index(&self) -> Option<&Benchmark> {
        self.benchmark.as_ref().filter(|benchmark| benchmark.stand_in.is_none())
    }

    /// A strategy against the benchmark, after costs and over its whole record.
    pub(super) fn tracking(&self, one: &Judged) -> Option<Tracking> {
        one.performance.metrics?;
        Tracking::of(&one.performance.net_returns, &self.benchmark.as_ref()?.returns)
    }

    /// The same over the periods that are compared.
    pub(super) fn compared_tracking(&self, one: &Judged) -> Option<Tracking> {
        one.standing?;
        let benchmark = self.benchmark.as_ref()?;
        let rows = &self.verdict.rows;
        let first = self.rows().start;
        let theirs: Vec<f64> = rows.iter().map(|row| benchmark.returns[row - first]).collect();
        Tracking::of(&one.performance.net_returns_in(rows), &theirs)
    }

    pub(super) fn ratios(&self) -> Table {
        let yearly = Yearly::of(&self.subject);
        let span = self.span();
        let ratio = Format::Fixed(2);
        let cash = |one: &Judged| one.metric(|metrics| metrics.mean_cash);
        let has_cash = self.strategies.iter().filter_map(cash).any(|cash| cash.abs() >= SHOWN_CASH);
        let sheet = self
            .by_strategy()
            .formatted(format!("Sortino/{span}"), ratio, |one| {
                Some(yearly.volatility(one.standing?.sortino_ratio?))
            })
            .when(self.subject.per_year.is_some(), |sheet| {
                sheet.formatted("Calmar", ratio, |one| one.standing?.calmar_ratio)
            })
            .when(has_cash, |sheet| sheet.formatted("mean cash", Format::Percent(1), cash));
        let Some(benchmark) = &self.benchmark else {
            return sheet.table().title("Return for the downside");
        };
        sheet
            .percent(format!("active/{span}"), |one| {
                Some(yearly.mean(self.compared_tracking(one)?.active_return))
            })
            .percent(format!("tracking/{span}"), |one| {
                Some(yearly.volatility(self.compared_tracking(one)?.tracking_error))
            })
            .formatted(format!("IR/{span}"), ratio, |one| {
                Some(yearly.volatility(self.compared_tracking(one)?.information_ratio?))
            })
            .formatted("beta", ratio, |one| self.compared_tracking(one)?.beta)
            .table()
            .title(format!("Return for the downside, and against {}", benchmark.name))
    }

    /// `returns`, one for each row that was held, compounded by year. None without dates.
    pub(super) fn compounded_by_year(&self, returns: &[f64]) -> Option<Vec<YearReturn>> {
        Some(YearReturn::of(&self.panel.index()?[self.rows()], returns))
    }

    /// After costs, and up to a ruin: the returns of a fresh stake are no investor's.
    pub(super) fn years_of(&self, one: &Judged) -> Option<Vec<YearReturn>> {
        let performance = &one.performance;
        performance.metrics?;
        let mut years = self.compounded_by_year(&performance.net_returns)?;
        if let Some((row, index)) = performance.ruin.zip(self.panel.index()) {
            years.retain(|year| year.year <= index[row].date().0);
        }
        Some(years)
    }

    /// The returns by year of each strategy that has any, and then of the benchmark.
    fn all_years(&self) -> Vec<(&str, Vec<YearReturn>)> {
        let own = self.strategies.iter().filter_map(|one| Some((one.name(), self.years_of(one)?)));
        let index = self.index().and_then(|index| self.compounded_by_year(&index.returns));
        own.chain(index.map(|years| ("benchmark", years))).collect()
    }

    pub(super) fn by_year(&self) -> Option<Table> {
        let years = CalendarYear::all(&self.panel, self.rows());
        let mut sheet = Sheet::of(0..years.len()).column("year", |place| years[place].label());
        for (name, returns) in self.all_years() {
            let known = |place: usize| returns.get(place).map(|year| year.compounded);
            sheet = sheet.percent(name, |place| known(place).filter(|gain| !gain.is_nan()));
        }
        (years.len() > 1).then(|| sheet.table().title("Return by year, after costs"))
    }

    pub(super) fn years_section(&self) -> Option<Section> {
        let table = self.by_year()?;
        let years = CalendarYear::all(&self.panel, self.rows());
        let mut all = self.all_years();
        // Bars have no grey, and equal weights keep that colour throughout the page.
        let equal = self.strategies.last().map(Judged::name);
        all.retain(|(name, _)| Some(*name) != equal);
        let mut section = Section::new("Year by year");
        if years.len() * all.len() <= MOST_BARS {
            let labels = years.iter().map(CalendarYear::label);
            let mut bars = Bars::new("Return in each year", Axis::percent("After costs"), labels);
            for (name, returns) in all {
                bars = bars.series(name, returns.iter().map(|year| year.compounded));
            }
            section = section.chart(bars);
        }
        Some(tabulate(section, table))
    }

    /// Each strategy's value over the benchmark's, in the periods that the benchmark has.
    pub(super) fn relative_growth(&self) -> Option<Plot> {
        let benchmark = self.benchmark.as_ref()?;
        let time = Timeline(self.panel.index());
        let title = format!("Ahead of or behind {}", benchmark.name);
        let mut plot = Plot::new(title, time.axis(), Axis::percent("Value over its value, less 1"));
        for (place, one) in self.strategies.iter().enumerate() {
            if benchmark.stand_in == Some(place) || one.performance.metrics.is_none() {
                continue;
            }
            let mut ratio = 1.0;
            let mut points = Vec::new();
            let pairs = one.performance.net_returns.iter().zip(&benchmark.returns);
            for (row, (own, theirs)) in self.rows().zip(pairs).filter(|(_, (_, b))| **b > -1.0) {
                ratio *= (1.0 + own).max(0.0) / (1.0 + theirs);
                points.push((time.at(row), ratio - 1.0));
            }
            let line = Series::line(one.name(), points);
            plot = plot.series(if self.is_equal_weights(one) { line.muted() } else { line });
        }
        Some(plot.horizontal(0.0, "level"))
    }
}
