//! One line, set of points or ellipse of a plot.

use std::f64::consts::TAU;

use crate::Coordinate;
use crate::draw::canvas::Canvas;
use crate::draw::frame::Frame;
use crate::draw::legend::Entry;
use crate::draw::palette::{Palette, Style};
use crate::draw::path::{Path, Point};
use crate::draw::thin;

/// A line, a set of points or an ellipse in a [`Plot`](crate::Plot).
///
/// Series of one name share their colour and legend entry; an empty name has no entry. A point
/// that is not finite is left out, and breaks a line.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    pub(super) name: String,
    pub(super) points: Vec<Point>,
    pub(super) intervals: Vec<(f64, f64)>,
    pub(super) labels: Vec<String>,
    pub(super) is_muted: bool,
    pub(super) has_line: bool,
    has_markers: bool,
    is_dashed: bool,
}

impl Series {
    /// A line through the points, in their order.
    pub fn line<X: Coordinate>(
        name: impl Into<String>,
        points: impl IntoIterator<Item = (X, f64)>,
    ) -> Self {
        Self { has_line: true, has_markers: false, ..Self::points(name, points) }
    }

    /// A marker at each point.
    pub fn points<X: Coordinate>(
        name: impl Into<String>,
        points: impl IntoIterator<Item = (X, f64)>,
    ) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().map(|(x, y)| (x.position(), y)).collect(),
            intervals: Vec::new(),
            labels: Vec::new(),
            is_muted: false,
            has_line: false,
            has_markers: true,
            is_dashed: false,
        }
    }

    /// The ellipse (z − centre)′ scatter⁻¹ (z − centre) = radius².
    pub fn ellipse(
        name: impl Into<String>,
        centre: [f64; 2],
        scatter: [[f64; 2]; 2],
        radius: f64,
    ) -> Self {
        // The Cholesky factor [a 0; b c] maps a circle onto the ellipse.
        let a = scatter[0][0].sqrt();
        let b = if a > 0.0 { scatter[1][0] / a } else { 0.0 };
        let c = (scatter[1][1] - b * b).max(0.0).sqrt();
        let points = (0..=120).map(|step| {
            let (sin, cos) = (TAU * f64::from(step) / 120.0).sin_cos();
            (centre[0] + radius * a * cos, centre[1] + radius * (b * cos + c * sin))
        });
        Self::line(name, points)
    }

    /// Marks the points of a line.
    pub fn markers(mut self) -> Self {
        self.has_markers = true;
        self
    }

    /// A vertical error bar (low, high) for each point.
    pub fn intervals(mut self, intervals: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.intervals = intervals.into_iter().collect();
        self
    }

    /// Labels for the first points. Where there is not room for all, the earlier ones win.
    pub fn labels(mut self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.labels = labels.into_iter().map(Into::into).collect();
        self
    }

    /// Dashes the line: a variant of the solid line of the same name, say.
    pub fn dashed(mut self) -> Self {
        self.is_dashed = true;
        self
    }

    /// Draws it in grey behind the others, as context or a benchmark.
    pub fn muted(mut self) -> Self {
        self.is_muted = true;
        self
    }

    pub(super) fn entry(&self, palette: &Palette) -> Entry<'_> {
        let style = if self.is_muted { Style::Muted } else { palette.style(&self.name) };
        Entry {
            name: &self.name,
            style,
            has_line: self.has_line,
            has_marker: self.has_markers || self.points.len() == 1,
            dash: if self.is_dashed { Some("4 4") } else { style.dash() },
        }
    }

    /// Draws the series with lines thinned to columns `step` wide, and returns the pixels drawn.
    pub(super) fn draw(
        &self,
        canvas: &mut Canvas,
        frame: &Frame,
        palette: &Palette,
        step: f64,
    ) -> Vec<Point> {
        let Entry { style, dash, has_marker, .. } = self.entry(palette);
        let runs = self.points.split(|&(x, y)| !frame.x.axis.admits(x) || !frame.y.axis.admits(y));
        let runs: Vec<Vec<Point>> =
            runs.map(|run| run.iter().map(|&point| frame.at(point)).collect()).collect();
        let mut drawn = Vec::new();
        canvas.stroke(&self.error_bars(frame), style.colour(), 1.2, None);
        if self.has_line {
            let mut path = Path::default();
            for run in &runs {
                let kept = if run.len() > 200 { thin::line(run, step) } else { run.clone() };
                path.add_line(kept.iter().copied());
                drawn.extend(kept);
            }
            let width = if self.points.len() > 300 { 1.3 } else { 1.9 };
            canvas.stroke(&path, style.colour(), width, dash);
        }
        if has_marker {
            let kept = thin::markers(runs.concat());
            let (radius, opacity) = match kept.len() {
                0..=40 => (3.6, 1.0),
                41..=400 => (2.6, 0.8),
                _ => (1.9, 0.65),
            };
            let mut path = Path::default();
            kept.iter().for_each(|&point| path.add_marker(style.number(), point, radius));
            canvas.fill(&path, style.colour(), opacity);
            drawn.extend(kept);
        }
        drawn
    }

    fn error_bars(&self, frame: &Frame) -> Path {
        let mut path = Path::default();
        for (&(x, y), &(low, high)) in self.points.iter().zip(&self.intervals) {
            let is_drawn = frame.x.axis.admits(x) && frame.y.axis.admits(y);
            if is_drawn && low.is_finite() && high.is_finite() {
                let x = frame.x.at(x);
                let ends = [frame.y.at(low), frame.y.at(high)];
                path.add_line(ends.map(|y| (x, y)));
                ends.into_iter().for_each(|y| path.add_line([(x - 3.0, y), (x + 3.0, y)]));
            }
        }
        path
    }
}
