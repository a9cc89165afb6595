//! Bias curves.

use robfolio_core::internal::text;

use super::Contaminated;
use crate::app::commands::study::charts::{WHISKERS, curves, figures, interval, share_interval};
use crate::app::lists::distinct;
use crate::app::options::Choice;
use crate::report::{Axis, Page, Plot, Section};
use crate::simulate::{ContaminationRow, MonteCarlo};

impl Contaminated {
    pub(super) fn draw(&self, page: Page) -> Page {
        let bias = Section::new("Bias in shape").text(format!(
            "The shape bias is ln(λ max / λ min) of the estimate against the true covariance, and 0 \
             if they differ only in scale. {WHISKERS}"
        ));
        let bias =
            bias.side_by_side(self.cases(Axis::number("Shape bias"), |r| r.shape_bias, interval));
        let risk = Section::new("What it costs a portfolio")
            .text(
                "The true volatility of each estimate's minimum-variance portfolio, with short \
                 sales, above the least possible.",
            )
            .side_by_side(self.cases(Axis::percent("Excess risk"), |r| r.excess_risk, interval));
        let mut page = page.section(bias).section(risk);
        if self.result.results.iter().any(|row| row.failed.value > 0.0) {
            let cases = self.cases(Axis::percent("Samples"), |r| Some(r.failed), share_interval);
            page = page.section(Section::new("Samples with no estimate").side_by_side(cases));
        }
        page.section(figures(self))
    }

    /// A chart for each shape and distance of the outliers, all on one scale.
    fn cases(
        &self,
        y: Axis,
        figure: fn(&ContaminationRow) -> Option<MonteCarlo>,
        whiskers: fn(MonteCarlo) -> (f64, f64),
    ) -> Vec<Plot> {
        let rows = &self.result.results;
        let tops = rows.iter().filter_map(figure).map(|one| whiskers(one).1.max(one.value));
        // Above the margin that the highest curve would add to its own chart.
        let y = y.including(0.0).including(1.07 * tops.fold(0.0, f64::max));
        let chart = |(shape, distance)| {
            let own =
                rows.iter().filter(|row| (row.shape.name(), row.distance) == (shape, distance));
            let title = format!("Outliers: {shape}, at distance {}", text::number(distance));
            let plot = Plot::new(title, Axis::percent("Share of outliers"), y.clone());
            curves(plot, own.map(|row| (&*row.estimator, row.share, figure(row))), whiskers)
        };
        distinct(rows.iter().map(|row| (row.shape.name(), row.distance)))
            .into_iter()
            .map(chart)
            .collect()
    }
}
