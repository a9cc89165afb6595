//! Lines and points against two axes.

use robfolio_core::internal::text::count;

use crate::chart::{Caption, Chart, Drawing};
use crate::draw::canvas::{Canvas, SOFT};
use crate::draw::frame::Frame;
use crate::draw::labels::Labels;
use crate::draw::legend::{self, Entry};
use crate::draw::palette::Palette;
use crate::draw::path::{Path, Point};
use crate::draw::scale::Scale;
use crate::{Axis, Coordinate, Series};

const MOST_LABELS: usize = 60;

#[derive(Clone, Copy, Debug)]
enum Reference {
    Horizontal(f64),
    Vertical(f64),
    Diagonal,
}

/// An x-y plot of [`Series`], with reference lines. Long lines are thinned to the resolution of the
/// picture, keeping their extremes.
///
/// ```
/// use robfolio_report::{Axis, Plot, Series};
///
/// let breaches = Series::line("classical", [(0.04, 0.54), (0.055, 0.33), (0.08, 0.18)]);
/// let plot = Plot::new("Broken limits", Axis::percent("Limit"), Axis::percent("Share of samples"))
///     .series(breaches.markers())
///     .horizontal(0.05, "promised");
/// assert!(plot.to_svg().contains("promised"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    caption: Caption,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    references: Vec<(Reference, String)>,
    is_tall: bool,
}

impl From<Plot> for Chart {
    fn from(chart: Plot) -> Self {
        Self::new(chart.caption.clone(), chart)
    }
}

impl Plot {
    /// An empty plot.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        let caption = Caption::new(title);
        Self { caption, x, y, series: Vec::new(), references: Vec::new(), is_tall: false }
    }

    /// Adds a series, on top of the earlier ones.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Adds a dashed horizontal line, such as a cutoff or a promised level.
    pub fn horizontal(mut self, y: f64, label: impl Into<String>) -> Self {
        self.references.push((Reference::Horizontal(y), label.into()));
        self
    }

    /// Adds a dashed vertical line.
    pub fn vertical(mut self, x: impl Coordinate, label: impl Into<String>) -> Self {
        self.references.push((Reference::Vertical(x.position()), label.into()));
        self
    }

    /// Adds the dashed line y = x, as far as it crosses the plot.
    pub fn diagonal(mut self, label: impl Into<String>) -> Self {
        self.references.push((Reference::Diagonal, label.into()));
        self
    }

    /// Gives the plot more height, which suits clouds of points.
    pub fn tall(mut self) -> Self {
        self.is_tall = true;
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

    fn admits(&self, &(x, y): &Point) -> bool {
        self.x.admits(x) && self.y.admits(y)
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }

    fn scales(&self) -> (Scale<'_>, Scale<'_>) {
        let (mut xs, mut ys): (Vec<f64>, Vec<f64>) =
            self.points().filter(|point| self.admits(point)).unzip();
        let intervals = self.series.iter().flat_map(|series| &series.intervals);
        ys.extend(intervals.flat_map(|&(low, high)| [low, high]));
        for (reference, _) in &self.references {
            match *reference {
                Reference::Horizontal(y) => ys.push(y),
                Reference::Vertical(x) => xs.push(x),
                Reference::Diagonal => {}
            }
        }
        let margin = if self.x.unit == crate::axis::Unit::Date { 0.005 } else { 0.04 };
        (Scale::new(&self.x, xs, margin), Scale::new(&self.y, ys, 0.06))
    }

    /// One entry for each name, showing all that its series draw.
    fn entries(&self, palette: &Palette) -> Vec<Entry<'_>> {
        let mut entries: Vec<Entry> = Vec::new();
        for series in self.series.iter().filter(|series| !series.points.is_empty()) {
            let entry = series.entry(palette);
            match entries.iter_mut().find(|known| known.name == entry.name) {
                Some(known) => {
                    known.has_line |= entry.has_line;
                    known.has_marker |= entry.has_marker;
                }
                None => entries.push(entry),
            }
        }
        entries
    }

    /// The pixels along a reference line: none if it misses the plot.
    fn trace(&self, reference: Reference, frame: &Frame) -> Vec<Point> {
        let (left, right) = frame.x.range();
        let (bottom, top) = frame.y.range();
        let (low, high) = (left.max(bottom), right.min(top));
        let points = match reference {
            Reference::Horizontal(y) if self.y.admits(y) => vec![(left, y), (right, y)],
            Reference::Vertical(x) if self.x.admits(x) => vec![(x, bottom), (x, top)],
            // In steps, because it curves when only one axis is logarithmic.
            Reference::Diagonal if low < high => (0..=64)
                .map(|step| low + (high - low) * (f64::from(step) / 64.0).powi(2))
                .map(|value| (value, value))
                .collect(),
            _ => Vec::new(),
        };
        points.into_iter().map(|point| frame.at(point)).collect()
    }

    /// Draws the reference lines with their labels, and then the points' labels.
    fn draw_annotations(&self, canvas: &mut Canvas, frame: &Frame, mut labels: Labels) {
        let labelled = self.series.iter().flat_map(|s| s.points.iter().zip(&s.labels));
        let labelled = labelled.filter(|(point, text)| self.admits(point) && !text.is_empty());
        let labelled: Vec<_> = labelled.map(|(&p, text)| (frame.at(p), text)).collect();
        let labelled = &labelled[..labelled.len().min(MOST_LABELS)];
        labelled.iter().for_each(|&(point, _)| labels.reserve(point));
        let traces: Vec<_> = self.references.iter().map(|(r, _)| self.trace(*r, frame)).collect();
        for trace in &traces {
            canvas.stroke(&Path::line(trace.iter().copied()), SOFT, 1.0, Some("5 4"));
        }
        for (trace, (_, text)) in traces.iter().zip(&self.references) {
            if let [from, .., to] = trace[..] {
                labels.along(canvas, text, from, to);
            }
        }
        labelled.iter().for_each(|&(point, text)| labels.beside(canvas, text, point));
    }
}

impl Drawing for Plot {
    fn series_names(&self) -> Vec<&str> {
        self.series.iter().filter(|series| !series.is_muted).map(|s| s.name.as_str()).collect()
    }

    fn muted_names(&self) -> Vec<&str> {
        self.series.iter().filter(|series| series.is_muted).map(|s| s.name.as_str()).collect()
    }

    fn remark(&self) -> Option<String> {
        let lost = self.points().filter(|point| !self.admits(point)).count();
        let points = count(lost, "point");
        (lost > 0).then(|| format!("Left out: {points} with no value that these axes can show."))
    }

    fn draw(&self, canvas: &mut Canvas, palette: &Palette) {
        if !self.points().any(|point| self.admits(&point)) {
            return canvas.nothing_to_draw();
        }
        legend::draw(canvas, &self.entries(palette));
        let height = match (canvas.is_narrow(), self.is_tall) {
            (true, false) => 210.0,
            (false, true) => 400.0,
            _ => 280.0,
        };
        let (x, y) = self.scales();
        let frame = Frame::draw(canvas, x, y, height);
        let mut labels = Labels::new(frame.area());
        // Beyond eight lines, each is thinned more coarsely, so that the file stops growing.
        let lines = self.series.iter().filter(|series| series.has_line).count();
        let step = (lines as f64 / 8.0).max(1.0);
        let (back, front): (Vec<_>, Vec<_>) = self.series.iter().partition(|s| s.is_muted);
        for series in back.into_iter().chain(front) {
            canvas.named(&series.name, |canvas| {
                labels.marks.extend(series.draw(canvas, &frame, palette, step));
            });
        }
        self.draw_annotations(canvas, &frame, labels);
    }
}
