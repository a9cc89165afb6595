//! The frontiers' report.

use super::{Curve, Frontiers, HELD};
use crate::app::output::page::tabulate;
use crate::app::output::{Yearly, percent};
use crate::report::{Areas, Axis, Page, Plot, Section, Series};

impl Frontiers {
    pub(super) fn draw(&self, page: Page) -> Page {
        let yearly = Yearly::of(&self.subject);
        let page = page.section(Section::new("Risk and return").chart(self.plot(yearly)));
        self.curves.iter().fold(page, |page, curve| {
            let table = self.table(curve).title("From the least risk to the highest return");
            let label = format!("{}, by {}", yearly.label("Least volatility"), curve.estimator);
            let section = Section::new(format!("Portfolios by {}", curve.estimator));
            page.key_figure(label, percent(yearly.volatility(curve.points[0].volatility)))
                .section(tabulate(section.chart(curve.weights(yearly)), table))
        })
    }

    fn plot(&self, yearly: Yearly) -> Plot {
        let first = &self.curves[0];
        let peaks: Vec<f64> = (0..first.moments.assets().len()).map(|j| first.peak(j)).collect();
        let assets = format!("assets, by {}", first.estimator);
        let x = yearly.axis("Volatility");
        let y = yearly.axis("Expected return");
        let plot = Plot::new("The frontier and the assets", x, y)
            .series(yearly.assets(&assets, &first.moments, &peaks))
            .note("In sample. Each estimator has its own view of the assets' means and risks.");
        self.curves.iter().fold(plot.tall(), |plot, curve| {
            let points = (curve.points.iter())
                .map(|one| (yearly.volatility(one.volatility), yearly.mean(one.expected_return)));
            let line = Series::line(curve.estimator.to_string(), points);
            plot.series(if curve.points.len() <= 40 { line.markers() } else { line })
        })
    }
}

impl Curve {
    /// The largest position that the frontier takes in an asset.
    fn peak(&self, asset: usize) -> f64 {
        self.points.iter().map(|point| point.weights[asset].abs()).fold(0.0, f64::max)
    }

    fn weights(&self, yearly: Yearly) -> Areas {
        // A resampled frontier need not rise at every step.
        let mut points = Vec::from_iter(&self.points);
        points.sort_by(|a, b| a.expected_return.total_cmp(&b.expected_return));
        let means = points.iter().map(|point| yearly.mean(point.expected_return));
        let x = yearly.axis("Expected return");
        let y = Axis::percent("Weight");
        let stack = Areas::new("Weights along the frontier", x, y, means);
        let held = self.points[0].assets.iter().enumerate().filter(|(j, _)| self.peak(*j) >= HELD);
        held.fold(stack, |stack, (j, asset)| {
            stack.layer(asset, points.iter().map(|p| p.weights[j]))
        })
    }
}
