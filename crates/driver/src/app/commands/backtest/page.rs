//! A backtest's report.

use robfolio_core::internal::{summary, text};

use super::output::LEGEND;
use super::verdict::noun;
use super::{Backtested, Judged};
use crate::app::options::with_flags;
use crate::app::output::page::{Timeline, growth_axis, signed, tabulate};
use crate::app::output::{Sheet, Yearly, percent};
use crate::report::{Areas, Axis, Bars, Page, Plot, Section, Series};
use crate::simulate::{Criterion, Promise};

/// The most strategies whose weights are drawn.
const MOST_STACKS: usize = 8;

impl Backtested {
    pub(super) fn draw(&self, page: Page) -> Page {
        let mut comparison = tabulate(Section::new("Comparison"), self.comparison()).text(LEGEND);
        comparison = match self.gaps() {
            Some(gaps) => comparison.chart(gaps),
            None => comparison.text("There is too little here to tell differences from noise."),
        };
        comparison = tabulate(comparison, self.ratios());
        if let Some(excess) = self.excess() {
            comparison = tabulate(comparison, excess);
        }
        let performance = Section::new("Performance").chart(self.growth()).chart(self.drawdown());
        let mut sections = vec![comparison];
        sections.extend(self.promises().map(|promises| promises.section()));
        sections.push(self.relative_growth().into_iter().fold(performance, Section::chart));
        sections.extend(self.years_section());
        sections.extend(self.risk());
        sections.push(self.trading());
        sections.extend(self.failures());
        sections.into_iter().fold(self.key_figures(page), Page::section)
    }

    fn key_figures(&self, page: Page) -> Page {
        let Some((winner, standing)) = self.winner() else { return page };
        let yearly = Yearly::of(&self.subject);
        let mut page = page
            .key_figure(
                format!("{}, {}", yearly.label("Volatility"), winner.name()),
                percent(yearly.volatility(standing.volatility)),
            )
            .key_figure(
                yearly.label("Its return") + ", after costs",
                signed(percent(yearly.compounded(standing.compound_return))),
            )
            .key_figure("Its deepest drawdown", percent(standing.max_drawdown));
        if let Some(record) = winner.guard() {
            if let Some(rate) = record.promise.breach_rate() {
                let label = format!("Its breaches, against {} promised", percent(rate));
                page = page.key_figure(label, percent(record.breach_rate()));
            }
            page = page.key_figure("Its mean exposure", format!("{:.2}", record.mean_exposure));
        }
        match self.strategies.last().and_then(|equal| equal.standing) {
            Some(equal) if !self.is_equal_weights(winner) => page.key_figure(
                yearly.label("Volatility") + ", equal weights",
                percent(yearly.volatility(equal.volatility)),
            ),
            _ => page,
        }
    }

    fn timeline(&self) -> Timeline<'_> {
        Timeline(self.panel.index())
    }

    /// The strategies that solved some window. The others held only cash, and are not drawn.
    fn traded(&self) -> impl Iterator<Item = &Judged> {
        self.strategies.iter().filter(|one| one.performance.metrics.is_some())
    }

    /// A line for each strategy, with equal weights in grey.
    fn lines(&self, title: &str, y: Axis, points: impl Fn(&Judged) -> Vec<(f64, f64)>) -> Plot {
        self.traded().fold(Plot::new(title, self.timeline().axis(), y), |plot, one| {
            let line = Series::line(one.name(), points(one));
            plot.series(if self.is_equal_weights(one) { line.muted() } else { line })
        })
    }

    /// A strategy's `values`, after `initial` on the eve of its first period.
    fn path(&self, one: &Judged, initial: f64, values: &[f64]) -> Vec<(f64, f64)> {
        let eve = one.performance.rows.start.checked_sub(1);
        let values = eve.map(|_| initial).into_iter().chain(values.iter().copied());
        self.timeline().points(eve.unwrap_or(0), values)
    }

    fn growth(&self) -> Plot {
        let values = self.traded().flat_map(|one| one.performance.growth.iter().copied());
        let axis = growth_axis("Value of 1 invested", values);
        self.lines("Growth after costs", axis, |one| self.path(one, 1.0, &one.performance.growth))
    }

    fn drawdown(&self) -> Plot {
        self.lines("Drawdown after costs", Axis::percent("Fall from the last peak"), |one| {
            let falls: Vec<f64> = one.performance.drawdowns().iter().map(|fall| -fall).collect();
            self.path(one, 0.0, &falls)
        })
    }

    fn risk(&self) -> Option<Section> {
        let rolling = self.rolling().map(|plot| Section::new("Risk").chart(plot));
        let Some(table) = self.ex_post() else { return rolling };
        let section = rolling.unwrap_or_else(|| Section::new("Risk"));
        let mut judged = self.traded().filter_map(|one| one.ex_post.first());
        let measure = judged.next().map_or("", |(measure, _)| measure);
        let axis = Axis::percent("Volatility from open to close").including(0.0);
        let plot = self.lines(&format!("Each day's risk, by {measure}"), axis, |one| {
            let days = one.ex_post.iter().take(1).flat_map(|(_, days)| &days.volatility);
            self.timeline().points(one.performance.rows.start, days.copied())
        });
        Some(tabulate(section.chart(plot), table))
    }

    /// Volatility over a quarter of a year, or less if the history is short.
    fn rolling(&self) -> Option<Plot> {
        let rows = &self.strategies[0].performance.rows;
        let quarter = self.subject.per_year.map_or(60, |periods| (periods / 4.0) as usize);
        let span = Some(quarter.max(12).min(rows.len() / 3)).filter(|&span| span >= 3)?;
        let yearly = Yearly::of(&self.subject);
        let title =
            format!("Volatility over the last {}", text::count(span, self.subject.period()));
        let rolling = |one: &Judged| -> Vec<f64> {
            let windows =
                one.performance.net_returns.windows(span).map(summary::standard_deviation);
            windows.map(|volatility| yearly.volatility(volatility)).collect()
        };
        // One strategy that blows up would flatten all others.
        let mut all: Vec<f64> = self.traded().flat_map(rolling).collect();
        let usual = summary::median(&mut all);
        let most = summary::quantile(&mut all, 1.0);
        let axis = if usual > 0.0 && most > 20.0 * usual {
            Axis::percent(yearly.label("Volatility") + " (log scale)").log()
        } else {
            yearly.axis("Volatility").including(0.0)
        };
        let plot = self
            .lines(&title, axis, |one| self.timeline().points(rows.start + span - 1, rolling(one)));
        let record = self.strategies.iter().find_map(Judged::guard);
        Some(match record.map(|record| record.promise) {
            Some(Promise::RiskCap { volatility, .. }) => {
                plot.horizontal(yearly.volatility(volatility), "cap")
            }
            Some(Promise::TargetRisk { volatility, .. }) => {
                plot.horizontal(yearly.volatility(volatility), "target")
            }
            _ => plot,
        })
    }

    fn gaps(&self) -> Option<Bars> {
        let (winner, _) = self.winner()?;
        let (names, gaps): (Vec<&str>, Vec<_>) =
            self.traded().filter_map(|one| Some((one.name(), one.behind()?))).unzip();
        let yearly = Yearly::of(&self.subject);
        let noun = noun(self.verdict.criterion);
        let label = format!("Difference in {noun}");
        let (factor, axis) = match self.verdict.criterion {
            Criterion::Sharpe => (yearly.volatility(1.0), Axis::number(yearly.label(&label))),
            Criterion::Drawdown => (1.0, Axis::percent(label)),
            Criterion::Return => (yearly.mean(1.0), yearly.axis(&label)),
            _ => (yearly.volatility(1.0), yearly.axis(&label)),
        };
        let scaled = |gap: f64| factor * gap;
        let title = format!("Is it more than noise? How far behind {} in {noun}", winner.name());
        let bars = Bars::new(title, axis, names)
            .series("", gaps.iter().map(|gap| scaled(gap.estimate)))
            .intervals(gaps.iter().map(|gap| (scaled(gap.low), scaled(gap.high))))
            .note(
                "Whiskers are 95% intervals from a paired block bootstrap; one that reaches zero is \
                 within noise. They do not allow for the winner having been picked afterwards.",
            );
        (!gaps.is_empty()).then_some(bars)
    }

    fn trading(&self) -> Section {
        let axis = Axis::percent("Bought plus sold, of the portfolio's value").including(0.0);
        let turnover = self.lines("Turnover at each rebalancing", axis, |one| {
            let trades = one.performance.rebalancings.iter().skip(1);
            trades.map(|trade| (self.timeline().at(trade.row), trade.turnover)).collect()
        });
        let mut section = Section::new("Trading and weights");
        if self.traded().any(|one| one.performance.rebalancings.len() > 1) {
            section = section.chart(turnover.note("Without the first purchase."));
        }
        let chosen: Vec<&Judged> =
            self.traded().filter(|one| !self.is_equal_weights(one)).collect();
        let stacks = chosen.iter().take(MOST_STACKS).filter_map(|one| self.weights(one));
        let section = stacks.fold(section, Section::chart);
        match chosen.len().saturating_sub(MOST_STACKS) {
            0 => section,
            more => section.text(format!("--format json has the weights of the other {more}.")),
        }
    }

    fn weights(&self, one: &Judged) -> Option<Areas> {
        let held = one.performance.held_weights(&self.panel).ok()?;
        let time = self.timeline();
        let title = format!("Weights held by {}", one.name());
        let rows = one.performance.rows.clone().map(|row| time.at(row));
        let stack = Areas::new(title, time.axis(), Axis::percent("Weight"), rows).stepped();
        let assets = self.panel.assets().iter().enumerate();
        Some(assets.fold(stack, |stack, (j, asset)| stack.layer(asset, held.iter().map(|w| w[j]))))
    }

    fn failures(&self) -> Option<Section> {
        let firsts = self.strategies.iter().filter_map(|one| {
            Some((one.name(), &one.performance, one.performance.failures.first()?))
        });
        let table = Sheet::of(firsts)
            .column("strategy", |(name, ..)| name)
            .column("failed", |(_, all, _)| {
                format!("{} of {}", all.failures.len(), all.failures.len() + all.rebalancings.len())
            })
            .column("first", |(.., first)| &first.date)
            .column("because", |(.., first)| with_flags(&first.reason))
            .table();
        let section = Section::new("Windows that could not be solved").text(
            "Holdings then stay as they are. A strategy that solved no window is in no chart.",
        );
        (!table.rows().is_empty()).then(|| tabulate(section, table))
    }
}
