//! Correlation matrices in colour.

use std::collections::BTreeMap;

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::summary::mean;

use super::cluster;
use crate::chart::{Caption, Chart, Drawing};
use crate::draw::canvas::{Canvas, INK, TextStyle};
use crate::draw::palette::Palette;
use crate::draw::path::{Path, Rect};
use crate::text::{shorten, widest, with_true_minus};

const MOST_CELLS: usize = 100;
/// Shades on either side of zero.
pub(super) const SHADES: i32 = 20;
/// The colour of a cell without a value.
pub(super) const UNDEFINED: &str = "#c5cad0";
const NAME_SIZE: f64 = 11.0;

/// A correlation matrix, from orange at −1 through white to blue at 1; grey where undefined.
///
/// Names and values are written where they fit. Beyond 100 assets, a cell is the mean of a block.
///
/// ```
/// use robfolio_core::faer::mat;
/// use robfolio_report::HeatMap;
///
/// let covariance = mat![[4.0, -1.0], [-1.0, 1.0]];
/// let map = HeatMap::correlation("Correlations", ["stocks", "bonds"], covariance.as_ref());
/// assert!(map.to_svg().contains("−0.50"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct HeatMap {
    caption: Caption,
    names: Vec<String>,
    correlations: Mat<f64>,
    order: Vec<usize>,
}

impl From<HeatMap> for Chart {
    fn from(chart: HeatMap) -> Self {
        Self::new(chart.caption.clone(), chart)
    }
}

impl HeatMap {
    /// The correlations of a covariance or correlation matrix, read from its lower triangle.
    pub fn correlation(
        title: impl Into<String>,
        names: impl IntoIterator<Item = impl Into<String>>,
        scatter: MatRef<'_, f64>,
    ) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let count = names.len();
        let correlations = Mat::from_fn(count, count, |i, j| correlation(scatter, i, j));
        Self { caption: Caption::new(title), names, correlations, order: (0..count).collect() }
    }

    /// Puts assets side by side that are correlated under `scatter` (average-linkage clustering).
    /// Maps that are clustered by the same matrix can be compared cell by cell.
    pub fn clustered_by(mut self, scatter: MatRef<'_, f64>) -> Self {
        let count = self.names.len();
        let similarity = |i, j| Some(correlation(scatter, i, j)).filter(|r| !r.is_nan());
        let similarity = Mat::from_fn(count, count, |i, j| similarity(i, j).unwrap_or(0.0));
        self.order = cluster::order(similarity);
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

    fn block_size(&self) -> usize {
        self.names.len().div_ceil(MOST_CELLS).max(1)
    }

    /// The mean correlation between two blocks, without that of an asset with itself.
    fn cell(&self, rows: &[usize], columns: &[usize]) -> Option<f64> {
        let pairs = rows.iter().flat_map(|&i| columns.iter().map(move |&j| (i, j)));
        let pairs = pairs.filter(|(i, j)| i != j || rows.len() == 1);
        let values: Vec<f64> =
            pairs.map(|p| self.correlations[p]).filter(|r| !r.is_nan()).collect();
        (!values.is_empty()).then(|| mean(&values))
    }

    fn draw_cells(&self, canvas: &mut Canvas, left: f64, top: f64, side: f64) {
        let blocks: Vec<&[usize]> = self.order.chunks(self.block_size()).collect();
        let size = side / blocks.len() as f64;
        // One path for each shade, with runs of equal cells merged, keeps the SVG small.
        let mut tiles = BTreeMap::<Option<i32>, Path>::new();
        let mut values = Vec::new();
        for (index, rows) in blocks.iter().enumerate() {
            let y = top + size * index as f64;
            let cells: Vec<_> = blocks.iter().map(|columns| self.cell(rows, columns)).collect();
            let mut x = left;
            for run in cells.chunk_by(|a, b| a.map(shade) == b.map(shade)) {
                let tile = Rect::new(x, y, size * run.len() as f64, size);
                tiles.entry(run[0].map(shade)).or_default().add_rect(tile);
                x = tile.right;
            }
            let centre = |column: usize| (left + size * (column as f64 + 0.5), y + size / 2.0);
            values.extend(cells.iter().enumerate().filter_map(|(j, r)| Some((centre(j), (*r)?))));
        }
        for (shade, path) in &tiles {
            canvas.tile(path, &shade.map_or(UNDEFINED.into(), colour));
        }
        if size < 26.0 {
            // The cells are too small for their values.
            return;
        }
        for (centre, value) in values {
            // In small cells there is no room for the leading zero.
            let text = with_true_minus(format!("{value:.2}"));
            let text = if size < 38.0 { text.replace("0.", ".") } else { text };
            let ink = if value.abs() > 0.72 { "#fff" } else { INK };
            canvas.text(&text, centre, TextStyle::INK.sized(10.0).coloured(ink).centred());
        }
    }
}

/// NaN where the matrix has no such entry or an asset has no variance.
fn correlation(scatter: MatRef<'_, f64>, i: usize, j: usize) -> f64 {
    if i.max(j) >= scatter.nrows().min(scatter.ncols()) {
        return f64::NAN;
    }
    let (i, j) = (i.max(j), i.min(j));
    let value = scatter[(i, j)] / scatter[(i, i)].sqrt() / scatter[(j, j)].sqrt();
    if value.is_finite() { value.clamp(-1.0, 1.0) } else { f64::NAN }
}

fn shade(correlation: f64) -> i32 {
    (correlation * f64::from(SHADES)).round() as i32
}

/// A shade's colour, interpolated from near white through a middle tone to a dark one.
pub(super) fn colour(shade: i32) -> String {
    let [middle, end] = if shade < 0 {
        [[240.0, 165.0, 95.0], [150.0, 55.0, 0.0]]
    } else {
        [[125.0, 180.0, 218.0], [5.0, 65.0, 125.0]]
    };
    let depth = 2.0 * f64::from(shade.abs()) / f64::from(SHADES);
    let (from, to, share) =
        if depth < 1.0 { ([248.0; 3], middle, depth) } else { (middle, end, depth - 1.0) };
    let [red, green, blue] = [0, 1, 2].map(|c| (from[c] + share * (to[c] - from[c])) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn draw_key(canvas: &mut Canvas, centre: f64) {
    let step = 5.0;
    let top = canvas.height + 10.0;
    for shade in -SHADES..=SHADES {
        let x = centre + step * f64::from(shade);
        canvas.tile(&Path::rect(Rect::new(x - step / 2.0, top, step, 9.0)), &colour(shade));
        if shade % (SHADES / 2) == 0 {
            let label = with_true_minus((f64::from(shade) / f64::from(SHADES)).to_string());
            canvas.text(&label, (x, top + 19.0), TextStyle::SOFT.sized(NAME_SIZE).centred());
        }
    }
    canvas.height = top + 28.0;
}

impl Drawing for HeatMap {
    fn remark(&self) -> Option<String> {
        let size = self.block_size();
        let all = self.names.len();
        (size > 1)
            .then(|| format!("Each cell is a mean over {size} by {size} of the {all} assets."))
    }

    fn draw(&self, canvas: &mut Canvas, _: &Palette) {
        if self.names.is_empty() {
            return canvas.nothing_to_draw();
        }
        let count = self.names.len() as f64;
        let side_within = |room: f64| room.min(560.0).min(64.0 * count);
        let name_width = widest(&self.names, NAME_SIZE).min(0.22 * canvas.width);
        let cell = side_within(canvas.width - name_width - 6.0) / count;
        let text_style = TextStyle::INK.sized(NAME_SIZE.min(cell / 1.2)).flush_right();
        let has_names = text_style.size >= 9.0;
        let margin = if has_names { name_width + 6.0 } else { 0.0 };
        let side = side_within(canvas.width - margin);
        let left = ((canvas.width - side) / 2.0).max(margin);
        let top = canvas.height + 2.0;
        self.draw_cells(canvas, left, top, side);
        if has_names {
            for (index, &asset) in self.order.iter().enumerate() {
                let name = shorten(&self.names[asset], text_style.size, name_width);
                let offset = cell * (index as f64 + 0.5);
                canvas.text(&name, (left - 5.0, top + offset), text_style);
                canvas.text(&name, (left + offset, top + side + 5.0), text_style.upright());
            }
        }
        canvas.height = top + side + margin;
        draw_key(canvas, left + side / 2.0);
    }
}
