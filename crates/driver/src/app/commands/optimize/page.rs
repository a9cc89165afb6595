//! A portfolio's report.

use super::{HELD, Optimized};
use crate::app::output::page::{descending, signed, tabulate};
use crate::app::output::{Yearly, percent};
use crate::report::{Axis, Bars, Page, Plot, Section, Series};

const BINDING: &str =
    "A limit that binds shapes the portfolio: loosening it would change the weights.";

impl Optimized {
    pub(super) fn draw(&self, mut page: Page) -> Page {
        let portfolio = &self.solution.portfolio;
        let yearly = Yearly::of(&self.subject);
        let mean = yearly.mean(portfolio.expected_return);
        let volatility = yearly.volatility(portfolio.volatility);
        let largest = portfolio.weights.iter().copied().fold(f64::MIN, f64::max);
        if self.has_means {
            page = page.key_figure(yearly.label("Expected return"), signed(percent(mean)));
        }
        page = page.key_figure(yearly.label("Volatility"), percent(volatility));
        if let Some(error) = portfolio.tracking_error {
            page =
                page.key_figure(yearly.label("Tracking error"), percent(yearly.volatility(error)));
        }
        if let Some(all_rows) = self.all_rows.filter(|_| self.caveat().is_some()) {
            let mean = signed(percent(yearly.mean(all_rows.mean_return)));
            let volatility = percent(yearly.volatility(all_rows.volatility));
            page = page
                .key_figure(yearly.label("Return") + ", on all rows", mean)
                .key_figure(yearly.label("Volatility") + ", on all rows", volatility);
        }
        page = page
            .key_figure("Assets held", self.held().count().to_string())
            .key_figure("Largest weight", percent(largest));
        if let Some(turnover) = self.turnover() {
            page = page.key_figure("Turnover", percent(turnover));
        }
        let mut holdings = Section::new("Holdings").chart(self.shares());
        if let Some(trades) = self.trades() {
            holdings = holdings.chart(trades);
        }
        page = self.composition.draw(page.section(tabulate(holdings, self.weights())));
        if let Some(limits) = self.limits() {
            page = page.section(tabulate(Section::new("Limits").text(BINDING), limits));
        }
        let mut figures = Section::new("Risk and return");
        if self.has_means {
            figures = figures.chart(self.map());
        }
        page = page.section(tabulate(figures, self.facts()));
        if let Some(guard) = &self.guard {
            page = guard.draw(page);
        }
        if let Some(orders) = &self.orders {
            let section = Section::new("Orders").text(orders.finding());
            page = page.section(orders.tables().into_iter().fold(section, tabulate));
        }
        page
    }

    fn map(&self) -> Plot {
        let portfolio = &self.solution.portfolio;
        let yearly = Yearly::of(&self.subject);
        let place =
            (yearly.volatility(portfolio.volatility), yearly.mean(portfolio.expected_return));
        let estimated = &portfolio.weights[..self.solution.moments.assets().len()];
        let sizes: Vec<f64> = estimated.iter().map(|weight| weight.abs()).collect();
        let x = yearly.axis("Volatility").including(0.0);
        let y = yearly.axis("Expected return");
        Plot::new("The portfolio among its assets", x, y)
            .series(Series::points("portfolio", [place]).labels(["portfolio"]))
            .series(yearly.assets("assets", &self.solution.moments, &sizes))
            .tall()
            .note(format!("In sample, by the {} estimate.", self.estimator))
    }

    fn shares(&self) -> Bars {
        let portfolio = &self.solution.portfolio;
        let mut held = descending(&portfolio.weights);
        held.retain(|&j| portfolio.weights[j].abs() >= HELD);
        let names = held.iter().map(|&j| &portfolio.assets[j]);
        Bars::new("Weights and risk contributions", Axis::percent("Share of the portfolio"), names)
            .series("weight", held.iter().map(|&j| portfolio.weights[j]))
            .series("share of risk", held.iter().map(|&j| portfolio.risk_contributions[j]))
            .note("The shares of risk sum to 100%.")
    }

    fn trades(&self) -> Option<Bars> {
        let portfolio = &self.solution.portfolio;
        let pairs = portfolio.weights.iter().zip(&self.before.as_ref()?.weights);
        let trades: Vec<f64> = pairs.map(|(new, old)| new - old).collect();
        let mut traded = descending(&trades);
        traded.retain(|&j| trades[j].abs() >= HELD);
        let names = traded.iter().map(|&j| &portfolio.assets[j]);
        let bars = Bars::new("Trades", Axis::percent("Change in weight"), names);
        (!traded.is_empty()).then(|| bars.series("", traded.iter().map(|&j| trades[j])))
    }
}
