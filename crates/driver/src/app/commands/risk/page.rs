//! The report on the risk of what is held.

use robfolio_core::internal::text;

use super::Measured;
use crate::app::output::page::{Timeline, descending, signed, tabulate};
use crate::app::output::{Sheet, Yearly, percent};
use crate::io::Table;
use crate::report::{Axis, Bars, Page, Plot, Section, Series};
use crate::risk::Trial;

/// The breaches that are listed, deepest first.
const DEEPEST: usize = 10;

const DEFINITIONS: &str = "The value at risk (VaR) is the loss that is passed with the stated \
    chance; the conditional value at risk (CVaR) is the mean loss when that happens. Both replay \
    today's weights on the past, with each past return rescaled from the volatility of its time to \
    today's. Cash is taken to earn nothing, and trading to cost nothing.";

const TESTS: &str = "A p-value below 0.05 speaks against the value at risk: Kupiec's that it was \
    broken too often or too seldom, and Christoffersen's that its breaches came in runs.";

impl Measured {
    pub(super) fn draw(&self, page: Page) -> Page {
        let yearly = Yearly::of(&self.subject);
        let terms = format!("{}, {}", self.confidence(), self.span());
        let tail = &self.tail;
        let mut page = page
            .key_figure(
                yearly.label("Volatility"),
                percent(yearly.volatility(self.portfolio.volatility)),
            )
            .key_figure(format!("VaR ({terms})"), signed(self.amount(tail.value_at_risk)))
            .key_figure(
                format!("CVaR ({terms})"),
                signed(self.amount(tail.conditional_value_at_risk)),
            );
        if let Some(coverage) = tail.coverage {
            let label = format!("Past breaches, of {} promised", percent(self.level));
            page = page.key_figure(label, percent(coverage.breach_rate()));
        }

        page = page.section(tabulate(Section::new("Risk today"), self.figures()).text(DEFINITIONS));
        let sources = Section::new("Sources of risk").chart(self.shares());
        page =
            self.composition.draw(page.section(tabulate(sources, self.contributions(usize::MAX))));
        let past = Section::new("The worst of the past").chart(self.drawdowns());
        page = page.section(self.worst().into_iter().fold(past, tabulate));
        match self.record() {
            Some(record) => {
                let section = Section::new("Has this value at risk held?").chart(self.trials());
                page.section(tabulate(tabulate(section, record).text(TESTS), self.deepest()))
            }
            None => page,
        }
    }

    fn shares(&self) -> Bars {
        let portfolio = &self.portfolio;
        let order = descending(&portfolio.risk_contributions);
        let names = order.iter().map(|&j| &portfolio.assets[j]);
        Bars::new("Weights and shares of risk", Axis::percent("Share of the portfolio"), names)
            .series("weight", order.iter().map(|&j| portfolio.weights[j]))
            .series("share of risk", order.iter().map(|&j| portfolio.risk_contributions[j]))
            .note("The shares of risk sum to 100%. A negative one hedges the rest.")
    }

    fn drawdowns(&self) -> Plot {
        let time = Timeline(self.replay.returns().index());
        let mut of_peak = 1.0_f64;
        let mut falls = Vec::new();
        for gain in self.replay.gains() {
            of_peak = (of_peak * (1.0 + gain)).clamp(0.0, 1.0);
            falls.push(of_peak - 1.0);
        }
        let y = Axis::percent("Below the last peak").including(0.0);
        Plot::new("Had these weights been held throughout", time.axis(), y)
            .series(Series::line("", time.points(0, falls)))
    }

    fn trials(&self) -> Plot {
        let time = Timeline(self.replay.returns().index());
        let at = |trial: &Trial| time.at(trial.rows.end - 1);
        let trials = &self.tail.trials;
        let y = Axis::percent(format!(
            "Return over {}",
            text::count(self.horizon, self.subject.period())
        ));
        Plot::new("Returns against the value at risk", time.axis(), y)
            .series(Series::line("return", trials.iter().map(|one| (at(one), -one.loss))).muted())
            .series(Series::line(
                "value at risk",
                trials.iter().map(|one| (at(one), -one.value_at_risk)),
            ))
            .series(Series::points("breach", self.breaches().map(|one| (at(one), -one.loss))))
    }

    fn deepest(&self) -> Table {
        let excess = |trial: &Trial| trial.loss - trial.value_at_risk;
        let mut breaches: Vec<&Trial> = self.breaches().collect();
        breaches.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
        Sheet::of(breaches.into_iter().take(DEEPEST))
            .column("when", |trial| self.replay.returns().row_label(trial.rows.end - 1))
            .percent("value at risk", |trial| trial.value_at_risk)
            .percent("loss", |trial| trial.loss)
            .percent("beyond it", excess)
            .table()
            .title("The deepest breaches")
    }
}
