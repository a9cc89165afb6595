//! A guard's section of a report.

use super::{Guarded, Promises};
use crate::app::lists::distinct;
use crate::app::output::page::{Timeline, tabulate};
use crate::report::{Axis, Plot, Section, Series};

/// Exposures that lie further apart than this factor are drawn on a log scale.
const WIDEST_LINEAR_RANGE: f64 = 30.0;

impl Promises<'_> {
    pub fn section(&self) -> Section {
        let mut section = tabulate(Section::new("The guard"), self.promised_and_kept());
        if let Some(rate) = self.promise.breach_rate() {
            section = section.chart(self.breaches_so_far(rate));
        }
        if let Some(deepest) = self.deepest() {
            section = tabulate(section.chart(self.depths()), deepest);
        }
        section = tabulate(section.chart(self.exposure_over_time()), self.exposure_ranges());
        self.by_year().into_iter().fold(section, tabulate)
    }

    fn timeline(&self) -> Timeline<'_> {
        Timeline(self.panel.index())
    }

    fn plot(&self, title: &str, y: Axis, series: impl Fn(Guarded<'_>) -> Series) -> Plot {
        let mut plot = Plot::new(title, self.timeline().axis(), y);
        for &one in &self.all {
            plot = plot.series(if one.is_context { series(one).muted() } else { series(one) });
        }
        plot
    }

    fn breaches_so_far(&self, rate: f64) -> Plot {
        let time = self.timeline();
        let last = time.at(self.end - 1);
        let axis = Axis::count("Breaches so far").including(0.0);
        let mut plot = self.plot("Promised against actual breaches", axis, |one| {
            let mut steps = vec![(time.at(one.record.sizings[0].row), 0.0)];
            for (earlier, breach) in one.record.breaches.iter().enumerate() {
                let date = time.at(breach.rows.end - 1);
                steps.extend([(date, earlier as f64), (date, (earlier + 1) as f64)]);
            }
            steps.push((last, one.record.breaches.len() as f64));
            Series::line(one.name, steps)
        });
        // A strategy that invests late, or on dates of its own, has other trials.
        let spans = self.all.iter().map(|one| (one.record.sizings[0].row, one.record.trials));
        for (first, trials) in distinct(spans) {
            let ends = [(time.at(first), 0.0), (last, rate * trials as f64)];
            plot = plot.series(Series::line("promised", ends).dashed().muted());
        }
        plot.note("Above the dashed line the guard holds less, until the promise has caught up.")
    }

    fn depths(&self) -> Plot {
        let time = self.timeline();
        let axis = Axis::percent(format!("The {}", self.depth_label())).including(0.0);
        let plot = self.plot("When the limit was broken, and by how much", axis, |one| {
            let breaches = one.record.breaches.iter();
            Series::points(
                one.name,
                breaches.map(|breach| (time.at(breach.rows.end - 1), self.depth(breach.realised))),
            )
        });
        plot.horizontal(self.depth(self.promise.limit()), "limit")
            .note("The guard limits how often this happens, not how far it goes.")
    }

    fn exposure_over_time(&self) -> Plot {
        let time = self.timeline();
        let sizings = self.all.iter().flat_map(|one| &one.record.sizings);
        let least = sizings.clone().map(|sizing| sizing.exposure).fold(f64::INFINITY, f64::min);
        let most = sizings.map(|sizing| sizing.exposure).fold(0.0, f64::max);
        let axis = if least > 0.0 && most > WIDEST_LINEAR_RANGE * least {
            Axis::number("Multiple of the weights (log scale)").log()
        } else {
            Axis::number("Multiple of the weights").including(0.0)
        };
        let plot = self.plot("Exposure over time", axis, |one| {
            let mut steps = Vec::new();
            for (rows, exposure) in self.exposures(one.record) {
                let until = rows.end.min(self.end - 1);
                steps.extend([(time.at(rows.start), exposure), (time.at(until), exposure)]);
            }
            Series::line(one.name, steps)
        });
        plot.note("As set at each rebalancing. Below 1 the rest is cash; above 1 it is borrowed.")
    }
}
