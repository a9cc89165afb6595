//! Stacked areas.

use robfolio_core::internal::summary::mean;

use crate::chart::{Caption, Chart, Drawing};
use crate::draw::canvas::{Canvas, INK};
use crate::draw::frame::Frame;
use crate::draw::legend::{self, Entry};
use crate::draw::palette::{Palette, Style};
use crate::draw::path::{Path, Point};
use crate::draw::rows::largest_indices;
use crate::draw::scale::Scale;
use crate::{Axis, Coordinate};

const MOST_LAYERS: usize = 12;
const MOST_COLUMNS: usize = 260;

/// Layers stacked on each other, such as weights over time. Negative values stack down from zero.
///
/// Of more than twelve layers, the smaller ones are folded into a grey one. Beyond 260 positions,
/// neighbours are averaged. A value that is missing or not finite takes no room.
///
/// ```
/// use robfolio_report::{Areas, Axis};
///
/// let weights = Areas::new("Weights", Axis::percent("Risk"), Axis::percent("Weight"), [0.02, 0.05])
///     .layer("bonds", [0.9, -0.2])
///     .layer("stocks", [0.1, 1.2]);
/// assert!(weights.to_svg().contains("bonds"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Areas {
    caption: Caption,
    x: Axis,
    y: Axis,
    positions: Vec<f64>,
    layers: Vec<(String, Vec<f64>)>,
    is_stepped: bool,
}

impl From<Areas> for Chart {
    fn from(chart: Areas) -> Self {
        Self::new(chart.caption.clone(), chart)
    }
}

/// The heights of a layer above zero and below it, in each column.
type Sides = [Vec<f64>; 2];

impl Areas {
    /// An empty stack over these ascending positions.
    pub fn new(
        title: impl Into<String>,
        x: Axis,
        y: Axis,
        positions: impl IntoIterator<Item = impl Coordinate>,
    ) -> Self {
        let positions = positions.into_iter().map(|x| x.position()).collect();
        let caption = Caption::new(title);
        let y = y.including(0.0);
        Self { caption, x, y, positions, layers: Vec::new(), is_stepped: false }
    }

    /// Adds a layer with a value for each position.
    pub fn layer(mut self, name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let values = values.into_iter().chain(std::iter::repeat(0.0)).take(self.positions.len());
        let values: Vec<f64> = values.map(|v| if self.y.admits(v) { v } else { 0.0 }).collect();
        if values.iter().any(|&value| value != 0.0) {
            self.layers.push((name.into(), values));
        }
        self
    }

    /// Holds each value until the next position, in place of sloping towards it.
    pub fn stepped(mut self) -> Self {
        self.is_stepped = true;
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

    /// The layers that keep their name: the greatest in mean square, which favours peaks.
    fn named_layers(&self) -> Vec<usize> {
        let size = |(_, values): &(String, Vec<f64>)| values.iter().map(|v| v * v).sum();
        largest_indices(&self.layers.iter().map(size).collect::<Vec<f64>>(), MOST_LAYERS)
    }

    /// The indices of the positions that each column averages.
    fn columns(&self) -> Vec<Vec<usize>> {
        let indices = (0..self.positions.len()).filter(|&i| self.x.admits(self.positions[i]));
        let indices: Vec<usize> = indices.collect();
        let Some((&last, rest)) = indices.split_last() else { return Vec::new() };
        let chunks = rest.chunks(rest.len().div_ceil(MOST_COLUMNS - 1).max(1));
        chunks.map(<[usize]>::to_vec).chain([vec![last]]).collect()
    }

    /// Long and short parts are summed apart, so that they do not cancel.
    fn sides(&self, layers: &[usize], columns: &[Vec<usize>]) -> Sides {
        [f64::max, f64::min].map(|side| {
            let at = |&i: &usize| layers.iter().map(|&l| side(self.layers[l].1[i], 0.0)).sum();
            columns.iter().map(|column| mean(&column.iter().map(at).collect::<Vec<_>>())).collect()
        })
    }

    /// The pixels along one edge of a layer. A single column is drawn across the whole width.
    fn edge(&self, frame: &Frame, xs: &[f64], levels: &[f64]) -> Vec<Point> {
        if let [level] = levels {
            return vec![(frame.x.start, frame.y.at(*level)), (frame.x.end, frame.y.at(*level))];
        }
        let mut edge: Vec<Point> = Vec::new();
        for (&x, &level) in xs.iter().zip(levels) {
            let (x, y) = frame.at((x, level));
            // Steps of less than a few pixels look like slopes, at twice the size.
            if let Some(&(_, held)) = edge.last().filter(|p| self.is_stepped && x - p.0 > 4.0) {
                edge.push((x, held));
            }
            edge.push((x, y));
        }
        edge.dedup();
        edge
    }
}

impl Drawing for Areas {
    fn series_names(&self) -> Vec<&str> {
        self.named_layers().into_iter().map(|layer| self.layers[layer].0.as_str()).collect()
    }

    fn remark(&self) -> Option<String> {
        let size = self.columns().first().map_or(0, Vec::len);
        (size > 1).then(|| format!("Drawn as means of {size} neighbouring values."))
    }

    fn draw(&self, canvas: &mut Canvas, palette: &Palette) {
        let named_layers = self.named_layers();
        let columns = self.columns();
        if named_layers.is_empty() || columns.is_empty() {
            return canvas.nothing_to_draw();
        }
        let folded: Vec<usize> =
            (0..self.layers.len()).filter(|l| !named_layers.contains(l)).collect();
        let other = format!("other ({})", folded.len());
        let mut entries = Vec::new();
        let mut layers = Vec::new();
        for layer in named_layers {
            let name = &self.layers[layer].0;
            entries.push(Entry::filled(name, palette.style(name)));
            layers.push(self.sides(&[layer], &columns));
        }
        if !folded.is_empty() {
            entries.push(Entry::filled(&other, Style::Muted));
            layers.push(self.sides(&folded, &columns));
        }
        legend::draw(canvas, &entries);

        // The running totals above and below zero: layer k lies between levels k and k + 1.
        let mut levels = vec![[vec![0.0; columns.len()], vec![0.0; columns.len()]]];
        for (below, layer) in layers.iter().enumerate() {
            let sum =
                |s: usize| levels[below][s].iter().zip(&layer[s]).map(|(a, b)| a + b).collect();
            levels.push([sum(0), sum(1)]);
        }
        let xs: Vec<f64> = columns.iter().map(|column| self.positions[column[0]]).collect();
        let x = Scale::new(&self.x, xs.iter().copied(), 0.0);
        let y = Scale::new(&self.y, levels[layers.len()].concat(), 0.001);
        let frame = Frame::draw(canvas, x, y, if canvas.is_narrow() { 180.0 } else { 220.0 });
        for (entry, pair) in entries.iter().zip(levels.windows(2)) {
            let mut path = Path::default();
            for (from, to) in pair[0].iter().zip(&pair[1]).filter(|(from, to)| from != to) {
                let back = self.edge(&frame, &xs, from).into_iter().rev();
                path.add_line(self.edge(&frame, &xs, to).into_iter().chain(back));
            }
            canvas.named(entry.name, |canvas| canvas.paint(&path, entry.style));
        }
        canvas.rule((frame.x.start, frame.y.at(0.0)), (frame.x.end, frame.y.at(0.0)), INK);
    }
}
