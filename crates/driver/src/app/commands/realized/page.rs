//! The realized measures' report.

use robfolio_core::internal::summary;

use super::{Measures, volatility};
use crate::app::options::Choice;
use crate::app::output::page::{descending, tabulate};
use crate::app::output::percent;
use crate::faer::Mat;
use crate::realized::{Day, Measure, Measured};
use crate::report::{Axis, HeatMap, Page, Plot, Section, Series};

/// The most assets with a chart of their own, the days dated in a chart, and the jumps listed.
const MOST_ASSETS: usize = 6;
const LABELLED: usize = 5;
const LISTED: usize = 15;

impl Measures {
    pub(super) fn draw(&self, mut page: Page) -> Page {
        let assets = self.grid.assets();
        let all = Vec::from_iter(0..assets.len());
        for (measure, measured) in self.measures() {
            let levels: Vec<f64> = all.iter().map(|&j| volatility(measured, j)).collect();
            let label = format!("Volatility a day, by {}", measure.name());
            page = page.key_figure(label, percent(summary::mean(&levels)));
        }
        page = page.key_figure("Days", self.measured.days.len().to_string());
        let note = if self.finds_jumps() {
            page = page.key_figure("Jumps", self.jumps().len().to_string());
            "Days with a jump are marked on the rcov line, which counts it; the largest are dated."
        } else {
            "This measure does not look for jumps; --measure rowcov-mcd finds and marks them."
        };
        let title = if let [only] = assets { only } else { "The average asset" };
        let daily = Section::new("Day by day").chart(self.daily(title, &all, LABELLED).note(note));
        page = page.section(tabulate(daily, self.largest_jumps(LISTED)));

        let section = tabulate(Section::new("Assets"), self.assets());
        if assets.len() == 1 {
            return page.section(section);
        }
        let levels: Vec<f64> = all.iter().map(|&j| volatility(&self.measured, j)).collect();
        let (shown, section) = match descending(&levels).get(..=MOST_ASSETS) {
            Some([most @ .., _]) => {
                (most.to_vec(), section.text(format!("The {MOST_ASSETS} most volatile are drawn.")))
            }
            _ => (all, section),
        };
        let charts = shown.into_iter().map(|j| self.daily(&assets[j], &[j], 1));
        page.section(section.side_by_side(charts)).section(self.correlations())
    }

    /// RCov first, so that the measure asked for is drawn over it.
    fn measures(&self) -> impl Iterator<Item = (Measure, &Measured)> {
        let plain = self.plain.iter().map(|plain| (Measure::Rcov, plain));
        plain.chain([(self.measure, &self.measured)])
    }

    /// The mean volatility of `assets` by each measure, and the days on which one led a jump.
    fn daily(&self, title: &str, assets: &[usize], labelled: usize) -> Plot {
        let point = |day: &Day| {
            let each: Vec<f64> = assets.iter().map(|&j| day.covariance[(j, j)].sqrt()).collect();
            (day.date, summary::mean(&each))
        };
        let y = Axis::percent("Volatility from open to close").including(0.0);
        let plot =
            self.measures().fold(Plot::new(title, Axis::date(), y), |plot, (measure, all)| {
                let line = Series::line(measure.name(), all.days.iter().map(point));
                plot.series(if measure == self.measure { line } else { line.muted() })
            });
        let days =
            self.measured.days.iter().zip(&self.plain.as_ref().unwrap_or(&self.measured).days);
        let has_jump = |day: &Day| day.jumps.iter().any(|jump| assets.contains(&jump.asset));
        let mut marks: Vec<_> =
            days.filter(|(day, _)| has_jump(day)).map(|(_, plain)| point(plain)).collect();
        marks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let labels: Vec<String> = marks.iter().take(labelled).map(|m| m.0.to_string()).collect();
        plot.series(Series::points("day with a jump", marks).labels(labels))
    }

    fn correlations(&self) -> Section {
        let assets = self.grid.assets();
        let total = |measured: &Measured| {
            let zero = Mat::<f64>::zeros(assets.len(), assets.len());
            measured.days.iter().fold(zero, |sum, day| sum + &day.covariance)
        };
        let own = total(&self.measured);
        let maps = self.measures().map(|(measure, measured)| {
            let title = format!("Correlations by {}", measure.name());
            HeatMap::correlation(title, assets, total(measured).as_ref()).clustered_by(own.as_ref())
        });
        let section = Section::new("Correlations").text("From the days' covariances, summed.");
        if self.plain.is_some() {
            section.side_by_side(maps)
        } else {
            maps.fold(section, Section::chart)
        }
    }
}
