//! True utility against risk aversion.

use super::Utilities;
use crate::app::commands::study::charts::{WHISKERS, curves, figures, interval};
use crate::report::{Axis, Page, Plot, Section};
use crate::simulate::{MonteCarlo, UtilityRow};

impl Utilities {
    pub(super) fn draw(&self, page: Page) -> Page {
        let (rows, period) = (&self.result.results, self.design.subject.period());
        let chart = |title: &str, what: &str, from: &[UtilityRow], figure: Figure| {
            let y = Axis::percent(format!("{what} a {period}"));
            let plot = Plot::new(title, Axis::number("Risk aversion (log scale)").log(), y);
            curves(plot, from.iter().map(|r| (&*r.label, r.risk_aversion, figure(r))), interval)
        };
        type Figure = fn(&UtilityRow) -> Option<MonteCarlo>;
        let mut section = Section::new("Utility")
            .text(format!(
                "Each method picks a portfolio from a sample, and is judged on all the data by its \
                 mean return less half the risk aversion times its variance. {WHISKERS}"
            ))
            .chart(chart("True utility", "Utility", rows, |row| row.utility));
        if let Some(rivals) = rows.iter().position(|row| row.label != rows[0].label) {
            let (first, rivals) = (&rows[0].label, &rows[rivals..]);
            let gains =
                chart(&format!("Gain over the first method, {first}"), "Utility", rivals, |r| {
                    r.advantage
                });
            section = section.chart(gains.horizontal(0.0, "no gain").note(
                "The samples are paired, so these whiskers are the ones to judge a difference by.",
            ));
        }
        let parts = Section::new("Where it comes from").side_by_side([
            chart("True return", "Return", rows, |row| row.mean_return),
            chart("True volatility", "Volatility", rows, |row| row.mean_volatility),
        ]);
        page.section(section).section(parts).section(figures(self))
    }
}
