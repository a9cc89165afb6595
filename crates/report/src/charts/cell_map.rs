//! Suspect cells of a table of returns, in colour.

use std::collections::BTreeMap;

use robfolio_core::faer::{Mat, MatRef};

use super::heat_map::{SHADES, UNDEFINED, colour};
use crate::chart::{Caption, Chart, Drawing};
use crate::draw::canvas::{Canvas, TextStyle};
use crate::draw::palette::Palette;
use crate::draw::path::{Path, Rect};
use crate::text::{shorten, widest};

/// The most tiles across and down.
const MOST_PERIODS: usize = 300;
const MOST_ASSETS: usize = 100;

const TALLEST_TILE: f64 = 16.0;
const TALLEST_MAP: f64 = 640.0;
const NAME_SIZE: f64 = 11.0;

/// The residuals, in standard deviations, that get the palest and the darkest colour.
const PALEST: f64 = 2.5;
const DARKEST: f64 = 10.0;

/// Assets by periods: blue where a cell is too high, orange where it is too low, and grey where it
/// is missing. The colour deepens from 2.5 standard deviations to 10.
///
/// Beyond 300 periods or 100 assets, a tile shows the worst cell of a block.
///
/// ```
/// use robfolio_core::faer::mat;
/// use robfolio_report::CellMap;
///
/// let residuals = mat![[0.0, f64::NAN], [-8.0, 0.0]];
/// let map = CellMap::new("Suspects", ["gold", "oil"], ["May", "June"], residuals.as_ref());
/// assert!(map.to_svg().contains("June"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CellMap {
    caption: Caption,
    assets: Vec<String>,
    periods: Vec<String>,
    residuals: Mat<f64>,
}

impl From<CellMap> for Chart {
    fn from(chart: CellMap) -> Self {
        Self::new(chart.caption.clone(), chart)
    }
}

impl CellMap {
    /// `residuals` has a row for each period and a column for each asset. They are in standard
    /// deviations, with 0 for a regular cell and NaN for a missing one.
    pub fn new(
        title: impl Into<String>,
        assets: impl IntoIterator<Item = impl Into<String>>,
        periods: impl IntoIterator<Item = impl Into<String>>,
        residuals: MatRef<'_, f64>,
    ) -> Self {
        Self {
            caption: Caption::new(title),
            assets: assets.into_iter().take(residuals.ncols()).map(Into::into).collect(),
            periods: periods.into_iter().take(residuals.nrows()).map(Into::into).collect(),
            residuals: residuals.to_owned(),
        }
    }

    /// A sentence or two under the chart: how to read it, or where its data came from.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.caption.note = note.into();
        self
    }

    /// A standalone SVG file, 900 pixels wide, with the title and note inside.
    pub fn to_svg(&self) -> String {
        Chart::from(self.clone()).to_svg()
    }

    /// The periods and the assets in a tile.
    fn block(&self) -> (usize, usize) {
        (self.periods.len().div_ceil(MOST_PERIODS), self.assets.len().div_ceil(MOST_ASSETS))
    }

    /// The shade of the block that begins at this cell; `None` if it is mostly missing, and has no
    /// suspect.
    fn shade(&self, period: usize, asset: usize) -> Option<i32> {
        let (across, down) = self.block();
        let across = across.min(self.periods.len() - period);
        let down = down.min(self.assets.len() - asset);
        let mut worst = 0.0_f64;
        let mut missing = 0;
        for column in asset..asset + down {
            for &residual in &self.residuals.col_as_slice(column)[period..period + across] {
                missing += usize::from(residual.is_nan());
                if residual.abs() > worst.abs() {
                    worst = residual;
                }
            }
        }
        if worst == 0.0 {
            return (2 * missing <= across * down).then_some(0);
        }
        let depth = ((worst.abs() / PALEST).ln() / (DARKEST / PALEST).ln()).clamp(0.0, 1.0);
        Some(((0.25 + 0.75 * depth) * f64::from(SHADES)).copysign(worst).round() as i32)
    }

    fn draw_tiles(&self, canvas: &mut Canvas, left: f64, top: f64, line_height: f64) {
        let (across, down) = self.block();
        let width = (canvas.width - left) / self.periods.len().div_ceil(across) as f64;
        // One path for each shade, with runs of equal tiles merged, keeps the SVG small.
        let mut tiles = BTreeMap::<Option<i32>, Path>::new();
        for (line, asset) in (0..self.assets.len()).step_by(down).enumerate() {
            let periods = (0..self.periods.len()).step_by(across);
            let shades: Vec<_> = periods.map(|period| self.shade(period, asset)).collect();
            let y = top + line_height * line as f64;
            let mut x = left;
            for run in shades.chunk_by(|a, b| a == b) {
                let tile = Rect::new(x, y, width * run.len() as f64, line_height);
                tiles.entry(run[0]).or_default().add_rect(tile);
                x = tile.right;
            }
        }
        for (shade, path) in &tiles {
            canvas.tile(path, &shade.map_or(UNDEFINED.into(), colour));
        }
    }

    /// Names as many periods as fit, each under its place.
    fn draw_periods(&self, canvas: &mut Canvas, left: f64, y: f64) {
        let room = canvas.width - left;
        let name_width = widest(&self.periods, NAME_SIZE).min(0.5 * room);
        let count = ((room / (name_width + 40.0)) as usize).clamp(1, self.periods.len());
        for place in 0..count {
            let share = (place as f64 + 0.5) / count as f64;
            let name = &self.periods[(share * self.periods.len() as f64) as usize];
            let style = TextStyle::SOFT.sized(NAME_SIZE).centred();
            canvas.text(&shorten(name, NAME_SIZE, name_width), (left + share * room, y), style);
        }
    }
}

impl Drawing for CellMap {
    fn remark(&self) -> Option<String> {
        let (across, down) = self.block();
        (across * down > 1)
            .then(|| format!("Each tile shows the worst of {} cells.", across * down))
    }

    fn draw(&self, canvas: &mut Canvas, _: &Palette) {
        if self.assets.is_empty() || self.periods.is_empty() {
            return canvas.nothing_to_draw();
        }
        let lines = self.assets.len().div_ceil(self.block().1) as f64;
        let line_height = TALLEST_TILE.min(TALLEST_MAP / lines);
        let style = TextStyle::INK.sized(NAME_SIZE.min(line_height / 1.2)).flush_right();
        let has_names = style.size >= 9.0 && self.block().1 == 1;
        let name_width = widest(&self.assets, NAME_SIZE).min(0.22 * canvas.width);
        let left = if has_names { name_width + 6.0 } else { 0.0 };
        let top = canvas.height + 2.0;
        self.draw_tiles(canvas, left, top, line_height);
        if has_names {
            for (line, name) in self.assets.iter().enumerate() {
                let y = top + line_height * (line as f64 + 0.5);
                canvas.text(&shorten(name, style.size, name_width), (left - 5.0, y), style);
            }
        }
        let bottom = top + line_height * lines;
        self.draw_periods(canvas, left, bottom + 12.0);
        canvas.height = bottom + 22.0;
    }
}
