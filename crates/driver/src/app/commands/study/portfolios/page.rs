//! Ranks over random portfolios.

use super::Ranked;
use crate::app::commands::study::charts::{WHISKERS, bars, figures, interval};
use crate::report::{Axis, Boxes, Page, Plot, Section, Series};

impl Ranked {
    pub(super) fn draw(&self, page: Page) -> Page {
        let (rows, portfolios) = (&self.result.strategies, &self.result.portfolios);
        let ranks = rows.iter().map(|row| (&*row.name, Some(row.mean_rank)));
        let axis = Axis::number("Mean rank; 1 is the least volatile");
        let ranks = bars("Rank by volatility out of sample", axis, ranks, interval)
            .reference((rows.len() + 1) as f64 / 2.0, "if all were alike")
            .note(WHISKERS);
        let ranks =
            self.relative().into_iter().fold(Section::new("Ranks").chart(ranks), Section::chart);

        let x = Axis::percent("Turnover per rebalancing").including(0.0);
        let mut plot =
            Plot::new("Each portfolio", x, Axis::percent("Volatility per holding period"));
        for (place, row) in rows.iter().enumerate() {
            let own = portfolios.iter().map(|portfolio| &portfolio.strategies[place]);
            plot = plot.series(Series::points(&row.name, own.map(|p| (p.turnover, p.volatility))));
        }
        let trading = Section::new("Risk and trading").chart(plot.tall().note("Before costs."));
        page.section(ranks).section(trading).section(figures(self))
    }

    /// Ranks hide how large the differences are.
    fn relative(&self) -> Option<Boxes> {
        let (first, rivals) =
            self.result.strategies.split_first().filter(|all| !all.1.is_empty())?;
        let axis = Axis::percent(format!("Volatility above that of {}", first.name)).including(0.0);
        let mut boxes = Boxes::new("How large the differences are", axis).note(format!(
            "One value for each portfolio. Below zero, it was less volatile than with {}.",
            first.name
        ));
        for (place, rival) in (1..).zip(rivals) {
            let all = self.result.portfolios.iter().map(|portfolio| &portfolio.strategies);
            boxes =
                boxes.sample(&rival.name, all.map(|p| p[place].volatility / p[0].volatility - 1.0));
        }
        Some(boxes)
    }
}
