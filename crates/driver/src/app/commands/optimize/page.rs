//! A portfolio's report.

use super::{HELD, Optimized};
use crate::app::output::page::{descending, signed, tabulate};
use crate::app::output::{Yearly, percent};
use crate::report::{Axis, Bars, Page, Plot, Section, Series};

impl Optimized {
    pub(super) fn draw(&self, mut page: Page) -> Page {
        let portfolio = &self.solution.portfolio;
        let yearly = Yearly::of(&self.subject);
        let mean = yearly.mean(portfolio.expected_return);
        let volatility = yearly.volatility(portfolio.volatility);
        let largest = portfolio.weights.iter().copied().fold(f64::MIN, f64::max);
        page = page
            .key_figure(yearly.label("Expected return"), signed(percent(mean)))
            .key_figure(yearly.label("Volatility"), percent(volatility));
        if self.caveat().is_some() {
            let mean = signed(percent(yearly.mean(self.all_rows.mean_return)));
            let volatility = percent(yearly.volatility(self.all_rows.volatility));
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

        let estimated = &portfolio.weights[..self.solution.moments.assets().len()];
        let sizes: Vec<f64> = estimated.iter().map(|weight| weight.abs()).collect();
        let x = yearly.axis("Volatility").including(0.0);
        let y = yearly.axis("Expected return");
        let map = Plot::new("The portfolio among its assets", x, y)
            .series(Series::points("portfolio", [(volatility, mean)]).labels(["portfolio"]))
            .series(yearly.assets("assets", &self.solution.moments, &sizes))
            .tall()
            .note(format!("In sample, by the {} estimate.", self.estimator));
        page.section(tabulate(holdings, self.weights()))
            .section(tabulate(Section::new("Risk and return").chart(map), self.facts()))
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
        let pairs = portfolio.weights.iter().zip(self.holdings.as_ref()?);
        let trades: Vec<f64> = pairs.map(|(new, old)| new - old).collect();
        let mut traded = descending(&trades);
        traded.retain(|&j| trades[j].abs() >= HELD);
        let names = traded.iter().map(|&j| &portfolio.assets[j]);
        let bars = Bars::new("Trades", Axis::percent("Change in weight"), names);
        (!traded.is_empty()).then(|| bars.series("", traded.iter().map(|&j| trades[j])))
    }
}
