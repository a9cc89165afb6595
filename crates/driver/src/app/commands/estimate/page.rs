//! An estimate's report.

use robfolio_core::internal::distributions::chi_square_quantile;
use robfolio_core::internal::text;

use super::Estimated;
use crate::Moments;
use crate::app::output::page::{Timeline, return_boxes, tabulate};
use crate::app::output::percent;
use crate::faer::Mat;
use crate::report::{Axis, HeatMap, Page, Plot, Section, Series};

/// The outliers that are dated in a chart, and those listed.
const LABELLED: usize = 5;
const LISTED: usize = 12;

impl Estimated {
    pub(super) fn draw(&self, mut page: Page) -> Page {
        let fit = &self.fit;
        if let Some(weighting) = &self.weighting {
            page = self.draw_forecast(page, weighting);
        } else if let Some(suspects) = &self.suspects {
            page = self.draw_cells(page, suspects);
        } else if let Some(distances) = &fit.distances {
            let share = fit.outliers.len() as f64 / distances.len() as f64;
            page = page
                .key_figure("Outliers", fit.outliers.len().to_string())
                .key_figure("Their share of the observations", percent(share))
                .section(self.distances(distances));
        }
        if self.weighting.is_none() {
            page = page.key_figure("Breakdown point", percent(fit.breakdown_point));
        }
        if let Some(shrinkage) = fit.shrinkage {
            page = page.key_figure("Shrinkage", percent(shrinkage));
        }
        if let Some(condition) = fit.condition_number {
            page = page.key_figure("Condition number", text::number(condition));
        }
        let values = self.returns.values();
        let known = |row, j| if self.span(row, j) == 1 { values[(row, j)] } else { f64::NAN };
        let known = Mat::from_fn(values.nrows(), values.ncols(), known);
        let boxes = return_boxes(&self.subject, self.returns.assets(), known.as_ref());
        page = page.section(tabulate(Section::new("Assets").chart(boxes), self.assets()));
        match self.dependence() {
            Some(section) => page.section(section),
            None => page,
        }
    }

    /// Logarithmic if one far outlier would press all else against the axis.
    fn distance_axis(&self, label: String, distances: &[f64]) -> Axis {
        let is_far = distances.iter().any(|&distance| distance > 6.0 * self.fit.cutoff);
        if is_far && distances.iter().all(|&distance| distance > 1e-3) {
            return Axis::number(label + " (log scale)").log();
        }
        Axis::number(label)
    }

    /// Each row's distance against `x`, with the farthest outliers dated.
    fn cloud(&self, title: &str, axis: Axis, x: impl Fn(usize) -> f64, distances: &[f64]) -> Plot {
        let outliers: Vec<usize> = self.farthest().iter().map(|outlier| outlier.row).collect();
        let regular = (0..distances.len()).filter(|&row| distances[row] < self.fit.cutoff);
        let point = |row: usize| (x(row), distances[row]);
        let labels = outliers.iter().take(LABELLED).map(|&row| self.returns.row_label(row));
        let y = self.distance_axis(format!("Distance under {}", self.estimator), distances);
        Plot::new(title, axis, y)
            .series(Series::points("regular", regular.map(point)).muted())
            .series(Series::points("outlier", outliers.iter().copied().map(point)).labels(labels))
            .horizontal(self.fit.cutoff, "cutoff")
    }

    fn distances(&self, distances: &[f64]) -> Section {
        let cutoff = self.fit.cutoff;
        let mut section = Section::new("Outliers");
        if let Some(classical) = self.fit.classical_distances.as_ref().filter(|_| !self.is_sample())
        {
            let masked = self.fit.outliers.iter().filter(|one| classical[one.row] < cutoff).count();
            let axis = self.distance_axis("Classical distance".into(), classical);
            let plot = self.cloud("Distance against distance", axis, |r| classical[r], distances);
            section = section
                .chart(plot.vertical(cutoff, "cutoff").diagonal("").tall().note(format!(
                "Outliers in the upper left are hidden by the sample covariance: {masked} of {}. On \
                 the diagonal the two estimates agree.",
                self.fit.outliers.len()
            )));
        }
        let time = Timeline(self.returns.index());
        let plot = self.cloud("Distances over time", time.axis(), |row| time.at(row), distances);
        let plot = plot.note(format!(
            "Mahalanobis distances, not squared. Normal data pass the cutoff of {cutoff:.2} in 2.5% \
             of the observations."
        ));
        tabulate(section.chart(plot), self.outliers(LISTED))
    }

    /// The correlations and ellipses, if there are two assets.
    fn dependence(&self) -> Option<Section> {
        let own = &self.fit.moments;
        let sample = Moments::sample(&self.returns);
        let mut estimates = vec![(self.estimator.to_string(), own)];
        let fitted = own.correlation();
        let classical = sample.correlation();
        let count = own.assets().len();
        // With gaps there is no sample covariance to compare with.
        let stands_alone = self.is_sample() || self.skips_gaps;
        let interest = |&[i, j]: &[usize; 2]| {
            let change = fitted[(i, j)] - if stands_alone { 0.0 } else { classical[(i, j)] };
            change.abs().max(0.0)
        };
        let pairs = (0..count).flat_map(|j| (0..j).map(move |i| [i, j]));
        let pair = pairs.max_by(|a, b| interest(a).total_cmp(&interest(b)))?;
        let [a, b] = pair.map(|j| &own.assets()[j]);
        let why = if stands_alone {
            format!("{a} and {b} are the most closely correlated pair.")
        } else {
            estimates.insert(0, ("sample".into(), &sample));
            let from = classical[pair.into()];
            let to = fitted[pair.into()];
            format!("The correlation of {a} and {b} changes most, from {from:.2} to {to:.2}.")
        };
        let maps = estimates.iter().map(|(name, moments)| {
            HeatMap::correlation(format!("Correlations by {name}"), own.assets(), moments.scatter())
                .clustered_by(own.scatter())
        });
        let section = Section::new("Correlations").text("Assets that move together are adjacent.");
        let section = match estimates.len() {
            1 => maps.fold(section, Section::chart),
            _ => section.side_by_side(maps),
        };
        Some(section.chart(self.ellipses(pair, &estimates, why)))
    }

    fn ellipses(&self, pair: [usize; 2], estimates: &[(String, &Moments)], why: String) -> Plot {
        let radius = chi_square_quantile(2.0, 0.975).sqrt();
        let value = |row: usize, j: usize| self.returns.column(j)[row];
        // One crash would shrink the ellipses to a dot.
        let is_near = |row: usize, j: usize| {
            estimates.iter().any(|(_, moments)| {
                let reach = 2.5 * radius * moments.scatter()[(j, j)].sqrt();
                reach == 0.0 || (value(row, j) - moments.location()[j]).abs() <= reach
            })
        };
        let (near, far): (Vec<usize>, Vec<usize>) = (0..self.returns.observations())
            .filter(|&row| pair.iter().all(|&j| self.span(row, j) == 1))
            .partition(|&row| pair.iter().all(|&j| is_near(row, j)));
        let beyond = match text::list(far.iter().map(|&row| self.returns.row_label(row))).as_str() {
            "" => String::new(),
            rows => format!(" Beyond the frame: {rows}."),
        };
        let assets = self.returns.assets();
        let period = self.subject.period();
        let [x, y] = pair.map(|j| Axis::percent(format!("{}, return a {period}", assets[j])));
        let points = near.iter().map(|&row| (value(row, pair[0]), value(row, pair[1])));
        let plot = Plot::new("Tolerance ellipses", x, y)
            .series(Series::points("returns", points).muted())
            .note(format!("{why} Each ellipse would hold 97.5% of normal data.{beyond}"));
        estimates.iter().fold(plot.tall(), |plot, (name, moments)| {
            let scatter = pair.map(|i| pair.map(|j| moments.scatter()[(i, j)]));
            plot.series(Series::ellipse(name, pair.map(|j| moments.location()[j]), scatter, radius))
        })
    }
}
