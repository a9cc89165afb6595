//! The two axes and the grid of an x-y chart.

use super::canvas::{Canvas, FONT, GRID, SOFT, TextStyle};
use super::path::{Point, Rect};
use super::scale::Scale;
use super::ticks;
use crate::text::widest;

/// The scales of a plotting area whose axes have been drawn.
pub(crate) struct Frame<'a> {
    pub(crate) x: Scale<'a>,
    pub(crate) y: Scale<'a>,
}

impl<'a> Frame<'a> {
    /// Draws the axes around an area of that height, and fits the scales to it.
    pub(crate) fn draw(canvas: &mut Canvas, x: Scale<'a>, y: Scale<'a>, height: f64) -> Self {
        canvas.paragraph(&y.axis.label, TextStyle::SOFT);
        let top = canvas.height + 10.0;
        let y = y.between(top + height, top);
        let levels = ticks::vertical(&y);
        let left = widest(levels.iter().map(|tick| &tick.label), FONT).max(30.0) + 8.0;
        let x = x.between(left, canvas.width - 8.0);
        for tick in &levels {
            let level = y.at(tick.value);
            let colour = if tick.value == 0.0 { "#aab2ba" } else { GRID };
            canvas.rule((x.start, level), (x.end, level), colour);
            canvas.text(&tick.label, (left - 7.0, level), TextStyle::SOFT.flush_right());
        }
        draw_horizontal_axis(canvas, &x, top, y.start);
        Self { x, y }
    }

    /// The pixel of a point of the data.
    pub(crate) fn at(&self, (x, y): Point) -> Point {
        (self.x.at(x), self.y.at(y))
    }

    pub(crate) fn area(&self) -> Rect {
        Rect { left: self.x.start, top: self.y.end, right: self.x.end, bottom: self.y.start }
    }
}

/// Draws an axis at `bottom` with grid lines up to `top`, and moves the canvas's height below it.
pub(crate) fn draw_horizontal_axis(canvas: &mut Canvas, scale: &Scale, top: f64, bottom: f64) {
    for tick in ticks::horizontal(scale, canvas.width) {
        let x = scale.at(tick.value);
        canvas.rule((x, top), (x, bottom), GRID);
        canvas.rule((x, bottom), (x, bottom + 4.0), SOFT);
        let centre = (tick.centre(scale, canvas.width), bottom + 15.0);
        canvas.text(&tick.label, centre, TextStyle::SOFT.centred());
    }
    canvas.rule((scale.start, bottom), (scale.end, bottom), SOFT);
    canvas.height = bottom + 26.0;
    canvas.paragraph(&scale.axis.label, TextStyle::SOFT.centred());
}
