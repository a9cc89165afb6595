//! The layout that bars and box plots share: one labelled row for each category.

use super::canvas::{Canvas, FONT, TextStyle};
use super::frame::draw_horizontal_axis;
use super::scale::Scale;
use crate::text::{shorten, widest};

/// More rows than this make a chart too long to take in.
pub(crate) const MOST_ROWS: usize = 30;

pub(crate) struct Rows<'a> {
    pub(crate) scale: Scale<'a>,
    pub(crate) top: f64,
    pub(crate) bottom: f64,
    /// Where the marks of each row start.
    pub(crate) tops: Vec<f64>,
}

impl<'a> Rows<'a> {
    /// Draws the names and the axis for rows whose marks are `height` high, leaving `margin` free
    /// on the right. Long names go above their rows rather than beside them.
    pub(crate) fn draw(
        canvas: &mut Canvas,
        scale: Scale<'a>,
        names: &[&str],
        height: f64,
        margin: f64,
    ) -> Self {
        let name_width = widest(names, FONT);
        let is_above = name_width > 0.33 * canvas.width;
        let (left, headroom) = if is_above { (6.0, 22.0) } else { (name_width + 10.0, 8.0) };
        let scale = scale.between(left, canvas.width - margin);
        let top = canvas.height;
        let pitch = headroom + height;
        let bottom = top + pitch * names.len() as f64 + 8.0;
        draw_horizontal_axis(canvas, &scale, top, bottom);
        let tops: Vec<f64> =
            (0..names.len()).map(|row| top + pitch * row as f64 + headroom).collect();
        for (name, top) in names.iter().zip(&tops) {
            if is_above {
                let name = shorten(name, FONT, canvas.width - left - 4.0);
                canvas.text(&name, (left + 4.0, top - 9.0), TextStyle::LABEL.sized(FONT));
            } else {
                canvas.text(name, (left - 8.0, top + height / 2.0), TextStyle::INK.flush_right());
            }
        }
        Self { scale, top, bottom, tops }
    }
}

/// The indices of the `count` greatest `sizes`, in their own order.
pub(crate) fn largest_indices(sizes: &[f64], count: usize) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..sizes.len()).collect();
    indices.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
    indices.truncate(count);
    indices.sort_unstable();
    indices
}
