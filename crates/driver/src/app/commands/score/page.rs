//! The scores' report.

use super::{LEGEND, Scored};
use crate::app::output::page::{Timeline, signed, tabulate};
use crate::report::{Axis, Bars, Page, Plot, Section, Series};

impl Scored {
    pub(super) fn draw(&self, mut page: Page) -> Page {
        let best = self.best();
        if let Some((likelihood, bias)) = best.log_likelihood.zip(best.bias) {
            page = page
                .key_figure(
                    format!("Log-likelihood, {}", best.name),
                    signed(format!("{likelihood:.3}")),
                )
                .key_figure("Its realised over forecast volatility", format!("{bias:.2}"))
                .key_figure("Periods scored", self.scores.rows.len().to_string());
        }
        let mut scores = tabulate(Section::new("Scores"), self.table()).text(LEGEND);
        if let Some(gaps) = self.gaps() {
            scores = scores.chart(gaps).chart(self.over_time());
        }
        page.section(scores).section(Section::new("Bias").chart(self.biases()))
    }

    fn gaps(&self) -> Option<Bars> {
        let (names, gaps): (Vec<&String>, Vec<_>) =
            self.rivals().filter_map(|one| Some((&one.name, one.difference?))).unzip();
        let title =
            format!("Is it more than noise? Log-likelihood less that of {}", self.best().name);
        let axis = Axis::number(format!("Difference a {}", self.subject.period()));
        let bars = Bars::new(title, axis, names)
            .series("", gaps.iter().map(|gap| gap.estimate))
            .intervals(gaps.iter().map(|gap| (gap.low, gap.high)))
            .note(
                "Whiskers are 95% intervals from a paired block bootstrap; one that reaches zero is \
                 within noise. They do not allow for the best having been picked afterwards.",
            );
        (!gaps.is_empty()).then_some(bars)
    }

    fn over_time(&self) -> Plot {
        let time = Timeline(self.panel.index());
        let best = self.best();
        let y = Axis::number(format!("Log-likelihood less that of {}, summed", best.name));
        let mut plot = Plot::new("When the differences arose", time.axis(), y)
            .horizontal(0.0, &best.name)
            .note("A steady slope is a lasting difference; a cliff is one shock.");
        for rival in self.rivals() {
            let mut total = 0.0;
            let mut points = Vec::new();
            for (period, &row) in self.scores.rows.iter().enumerate() {
                total += rival.log_likelihoods[period] - best.log_likelihoods[period];
                points.push((time.at(row), total));
            }
            plot = plot.series(Series::line(&rival.name, points));
        }
        plot
    }

    fn biases(&self) -> Bars {
        let scored = self.scores.estimators.iter().filter_map(|one| Some((&one.name, one.bias?)));
        let (names, biases): (Vec<&String>, Vec<f64>) = scored.unzip();
        Bars::new("Realised over forecast volatility", Axis::number("Ratio"), names)
            .series("", biases)
            .reference(1.0, "as forecast")
            .note(
                "For each forecast's own minimum-variance portfolio. An optimizer seeks out the \
                 risks that a forecast understates, so the ratio is usually above 1.",
            )
    }
}
