//! Places labels inside a plot, clear of each other and, where possible, of the marks.

use super::canvas::{Canvas, TextStyle};
use super::path::{Point, Rect};
use crate::text::{shorten, width};

const HEIGHT: f64 = 14.0;
/// Directions from a point to its label, the most readable first.
const AROUND: [Point; 8] =
    [(1., 0.), (-1., 0.), (0., -1.), (0., 1.), (1., -1.), (-1., -1.), (1., 1.), (-1., 1.)];

/// The labels of one plot. Each is placed greedily, so the earlier ones get the better places.
pub(crate) struct Labels {
    area: Rect,
    taken: Vec<Rect>,
    /// What a label had better not cover.
    pub(crate) marks: Vec<Point>,
}

impl Labels {
    pub(crate) fn new(area: Rect) -> Self {
        Self { area, taken: Vec::new(), marks: Vec::new() }
    }

    /// Keeps all labels off a point.
    pub(crate) fn reserve(&mut self, (x, y): Point) {
        self.taken.push(Rect::new(x - 3.0, y - 3.0, 6.0, 6.0));
    }

    /// Labels a point, unless there is no room next to it.
    pub(crate) fn beside(&mut self, canvas: &mut Canvas, text: &str, point: Point) {
        self.place(canvas, text, 150.0, AROUND.map(|direction| (point, direction)));
    }

    /// Labels a straight line, preferably near its end.
    pub(crate) fn along(&mut self, canvas: &mut Canvas, text: &str, from: Point, to: Point) {
        // A sloping line leaves only the corners on either side of it free.
        let is_sloping = from.0 != to.0 && from.1 != to.1;
        let corners = [AROUND[5], AROUND[6], AROUND[4], AROUND[7]];
        let corners = &corners[..if is_sloping { 2 } else { 4 }];
        let places = [1.0, 0.0, 0.85, 0.15, 0.7, 0.3, 0.5].into_iter().flat_map(|share| {
            let point = (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
            corners.iter().map(move |&direction| (point, direction))
        });
        self.place(canvas, text, 0.6 * (self.area.right - self.area.left), places);
    }

    /// Draws `text` at the free place that covers the fewest marks, if any place is free. A place
    /// is a point and a direction from it.
    fn place(
        &mut self,
        canvas: &mut Canvas,
        text: &str,
        room: f64,
        places: impl IntoIterator<Item = (Point, Point)>,
    ) {
        let text = shorten(text, TextStyle::LABEL.size, room);
        let width = width(&text, TextStyle::LABEL.size);
        let boxes = places.into_iter().map(|((x, y), (dx, dy))| {
            let gap = if dx * dy == 0.0 { 6.0 } else { 3.5 };
            let left = x + dx * gap + (dx - 1.0) * width / 2.0;
            (Rect::new(left, y + dy * gap + (dy - 1.0) * HEIGHT / 2.0, width, HEIGHT), dx)
        });
        let covered = |rect: &Rect| self.marks.iter().filter(|&&mark| rect.contains(mark)).count();
        let best = boxes.filter(|(rect, _)| self.is_free(rect)).min_by_key(|(r, _)| covered(r));
        if let Some((rect, side)) = best.filter(|_| !text.is_empty()) {
            // Anchored towards the point, so that a narrower font does not drift away from it.
            let (x, text_style) = match side {
                1.0 => (rect.left, TextStyle::LABEL),
                -1.0 => (rect.right, TextStyle::LABEL.flush_right()),
                _ => (rect.left + width / 2.0, TextStyle::LABEL.centred()),
            };
            canvas.text(&text, (x, rect.top + HEIGHT / 2.0), text_style);
            self.taken.push(rect);
        }
    }

    fn is_free(&self, rect: &Rect) -> bool {
        self.area.contains((rect.left, rect.top))
            && self.area.contains((rect.right, rect.bottom))
            && !self.taken.iter().any(|taken| taken.overlaps(rect))
    }
}
