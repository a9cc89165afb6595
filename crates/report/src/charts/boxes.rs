//! Box plots.

use robfolio_core::internal::summary::quantile;

use crate::Axis;
use crate::chart::{Caption, Chart, Drawing};
use crate::draw::canvas::{Canvas, INK, SOFT};
use crate::draw::palette::{Palette, Style};
use crate::draw::path::{Path, Rect};
use crate::draw::rows::{self, Rows};
use crate::draw::scale::Scale;
use crate::draw::thin;

const BOX_HEIGHT: f64 = 14.0;

#[derive(Clone, Debug)]
struct BoxStatistics {
    quartiles: [f64; 3],
    whiskers: [f64; 2],
    /// The values outside the whiskers.
    beyond: Vec<f64>,
}

impl BoxStatistics {
    fn of(mut values: Vec<f64>) -> Option<Self> {
        let quartiles = [0.25, 0.5, 0.75].map(|share| quantile(&mut values, share));
        let reach = 1.5 * (quartiles[2] - quartiles[0]);
        let fences = quartiles[0] - reach..=quartiles[2] + reach;
        let (inside, beyond): (Vec<f64>, _) = values.into_iter().partition(|v| fences.contains(v));
        let end = |pick: fn(f64, f64) -> f64| inside.iter().copied().reduce(pick);
        Some(Self { quartiles, whiskers: [end(f64::min)?, end(f64::max)?], beyond })
    }

    fn extremes(&self) -> impl Iterator<Item = f64> {
        self.beyond.iter().chain(&self.whiskers).copied()
    }

    fn draw(&self, canvas: &mut Canvas, scale: &Scale, top: f64, colour: &str) {
        let [lower, median, upper] = self.quartiles.map(|value| scale.at(value));
        let middle = top + BOX_HEIGHT / 2.0;
        let bottom = top + BOX_HEIGHT;
        for (from, to) in [(lower, self.whiskers[0]), (upper, self.whiskers[1])] {
            canvas.rule((from, middle), (scale.at(to), middle), SOFT);
        }
        let outline = Path::rect(Rect { left: lower, top, right: upper, bottom });
        canvas.fill(&outline, colour, 0.35);
        canvas.stroke(&outline, colour, 1.0, None);
        canvas.stroke(&Path::line([(median, top), (median, bottom)]), INK, 1.6, None);
        let mut dots = Path::default();
        for dot in thin::markers(self.beyond.iter().map(|&v| (scale.at(v), middle)).collect()) {
            dots.add_line([dot, dot]);
        }
        canvas.stroke(&dots, colour, 3.2, None);
    }
}

/// Tukey's box plots: the quartiles, whiskers to the last values within 1.5 interquartile ranges of
/// them, and a dot for each value beyond. Of more than thirty samples, the widest are shown.
///
/// ```
/// use robfolio_report::{Axis, Boxes};
///
/// let boxes = Boxes::new("Returns", Axis::percent("Return a month"))
///     .sample("stocks", [0.02, -0.01, 0.03, 0.01, -0.19]);
/// assert!(boxes.to_svg().contains("−10%"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Boxes {
    caption: Caption,
    axis: Axis,
    samples: Vec<(String, Option<BoxStatistics>)>,
}

impl From<Boxes> for Chart {
    fn from(chart: Boxes) -> Self {
        Self::new(chart.caption.clone(), chart)
    }
}

impl Boxes {
    /// An empty chart.
    pub fn new(title: impl Into<String>, axis: Axis) -> Self {
        Self { caption: Caption::new(title), axis, samples: Vec::new() }
    }

    /// Adds the box of the finite `values`.
    pub fn sample(
        mut self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        let values = values.into_iter().filter(|&value| self.axis.admits(value)).collect();
        self.samples.push((name.into(), BoxStatistics::of(values)));
        self
    }

    /// A sentence or two under the chart: how to read it, or where its data came from.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.caption.note = note.into();
        self
    }

    /// A standalone SVG file, 900 pixels wide, with the title, legend and note inside.
    pub fn to_svg(&self) -> String {
        Chart::from(self.clone()).to_svg()
    }
}

impl Drawing for Boxes {
    fn remark(&self) -> Option<String> {
        let most = rows::MOST_ROWS;
        let all = self.samples.len();
        (all > most).then(|| format!("The {most} of {all} with the widest range are shown."))
    }

    fn draw(&self, canvas: &mut Canvas, palette: &Palette) {
        if self.samples.iter().all(|(_, summary)| summary.is_none()) {
            return canvas.nothing_to_draw();
        }
        let range = |s: &BoxStatistics| {
            s.extremes().fold(f64::MIN, f64::max) - s.extremes().fold(f64::MAX, f64::min)
        };
        let ranges: Vec<f64> =
            self.samples.iter().map(|s| s.1.as_ref().map_or(-1.0, range)).collect();
        let shown =
            rows::largest_indices(&ranges, rows::MOST_ROWS).into_iter().map(|i| &self.samples[i]);
        let (names, summaries): (Vec<&str>, Vec<_>) =
            shown.map(|(name, summary)| (name.as_str(), summary.as_ref())).unzip();
        let values = summaries.iter().flatten().flat_map(|summary| summary.extremes());
        let rows =
            Rows::draw(canvas, Scale::new(&self.axis, values, 0.03), &names, BOX_HEIGHT, 8.0);
        let has_colours = names.iter().any(|name| palette.knows(name));
        for ((name, summary), &top) in names.iter().zip(summaries).zip(&rows.tops) {
            let style = if has_colours { palette.style(name) } else { Style::Numbered(0) };
            if let Some(summary) = summary {
                canvas.named(name, |canvas| summary.draw(canvas, &rows.scale, top, style.colour()));
            }
        }
    }
}
