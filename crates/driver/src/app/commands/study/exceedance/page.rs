//! Broken limits against the promised share.

use robfolio_core::internal::text;

use super::{Exceeded, risk_name};
use crate::app::commands::study::charts::{
    WHISKERS, bars, curves, figures, interval, share_interval,
};
use crate::app::lists::distinct;
use crate::app::output::percent;
use crate::report::{Axis, Chart, Page, Plot, Section};
use crate::simulate::{ExceedanceRow, MonteCarlo};

impl Exceeded {
    pub(super) fn draw(&self, page: Page) -> Page {
        let risks = distinct(self.result.results.iter().map(|row| risk_name(row.limit)));
        let page = risks.into_iter().map(|risk| self.limits_on(risk)).fold(page, Page::section);
        page.section(figures(self))
    }

    /// Each promised share, and a label that says whose it is.
    fn promised(&self) -> Vec<(f64, String)> {
        let label = |share: f64| {
            let promising = self.design.entrants.iter().zip(&self.promises);
            let promising = promising.filter(|(_, promise)| **promise == Some(share));
            let methods = distinct(promising.filter_map(|(entrant, _)| entrant.method.as_ref()));
            format!(
                "{}% promised ({})",
                text::number((1e6 * share).round() / 1e4),
                text::list(methods)
            )
        };
        let shares = distinct(self.promises.iter().flatten().copied());
        shares.into_iter().map(|share| (share, label(share))).collect()
    }

    fn limits_on(&self, risk: &str) -> Section {
        let rows = self.result.results.iter().filter(|row| risk_name(row.limit) == risk);
        let rows: Vec<&ExceedanceRow> = rows.collect();
        let limits = distinct(rows.iter().map(|row| row.limit.value()));
        let period = self.design.subject.period();
        type Figure = fn(&ExceedanceRow) -> Option<MonteCarlo>;
        let chart = |title: &str, y: Axis, figure: Figure, whiskers, marks: Vec<(f64, String)>| {
            // One limit makes no curve, and bars have room for one promise.
            if limits.len() == 1 && marks.len() <= 1 {
                let bars = bars(title, y, rows.iter().map(|r| (&*r.label, figure(r))), whiskers);
                return Chart::from(
                    marks.into_iter().fold(bars, |b, (at, by)| b.reference(at, by)),
                );
            }
            let plot = Plot::new(title, Axis::percent(format!("Limit on {risk} a {period}")), y);
            let plot = marks.into_iter().fold(plot, |plot, (at, by)| plot.horizontal(at, by));
            curves(plot, rows.iter().map(|r| (&*r.label, r.limit.value(), figure(r))), whiskers)
                .into()
        };
        let heading = match limits[..] {
            [only] => format!("A {risk} limit of {} a {period}", percent(only)),
            _ => format!("Limits on {risk}"),
        };
        let share = |of: &str| Axis::percent(format!("Share of {of} samples")).including(0.0);
        let title = "How often the true risk breaks the limit";
        let y = share("the solved");
        let breaches = chart(title, y, |row| row.exceedance, share_interval, self.promised());
        let title = "What it earns";
        let y = Axis::percent(format!("True return a {period}"));
        let returns = chart(title, y, |row| row.mean_return, interval, Vec::new());
        let section = Section::new(heading).text(format!(
            "Each method picks a portfolio from a sample, and is judged on all the data. {WHISKERS}"
        ));
        let section = section.chart(breaches).chart(returns);
        if rows.iter().all(|row| row.infeasible.value == 0.0) {
            return section;
        }
        let title = "How often no portfolio meets the limit";
        let y = share("all");
        section.chart(chart(title, y, |row| Some(row.infeasible), share_interval, Vec::new()))
    }
}
