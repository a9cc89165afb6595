//! The key to a chart's series, in as many lines as it needs.

use super::canvas::{Canvas, FONT, TextStyle};
use super::palette::Style;
use super::path::{Path, Rect};
use crate::text::{shorten, width};

const LINE_HEIGHT: f64 = 19.0;

/// An entry shows a line, a marker or both; with neither, a filled square.
pub(crate) struct Entry<'a> {
    pub(crate) name: &'a str,
    pub(crate) style: Style,
    pub(crate) has_line: bool,
    pub(crate) has_marker: bool,
    pub(crate) dash: Option<&'static str>,
}

impl<'a> Entry<'a> {
    pub(crate) fn filled(name: &'a str, style: Style) -> Self {
        Self { name, style, has_line: false, has_marker: false, dash: None }
    }

    fn sample_width(&self) -> f64 {
        if self.has_line { 24.0 } else { 12.0 }
    }

    fn draw_sample(&self, canvas: &mut Canvas, x: f64, y: f64) {
        let colour = self.style.colour();
        let width = self.sample_width();
        if self.has_line {
            canvas.stroke(&Path::line([(x + 1.0, y), (x + width, y)]), colour, 2.0, self.dash);
        }
        if self.has_marker {
            let mut marker = Path::default();
            marker.add_marker(self.style.number(), (x + width / 2.0, y), 3.8);
            canvas.fill(&marker, colour, 1.0);
        }
        if !self.has_line && !self.has_marker {
            canvas.paint(&Path::rect(Rect::new(x, y - 6.0, width, 12.0)), self.style);
        }
    }
}

/// Draws the entries that have a name.
pub(crate) fn draw(canvas: &mut Canvas, entries: &[Entry]) {
    let mut x = 0.0;
    for entry in entries.iter().filter(|entry| !entry.name.is_empty()) {
        let indent = entry.sample_width() + 6.0;
        let name = shorten(entry.name, FONT, canvas.width - indent);
        let length = indent + width(&name, FONT);
        if x == 0.0 || x + length > canvas.width {
            x = 0.0;
            canvas.height += LINE_HEIGHT;
        }
        let y = canvas.height - LINE_HEIGHT / 2.0;
        entry.draw_sample(canvas, x, y);
        canvas.text(&name, (x + indent, y), TextStyle::INK);
        x += length + 14.0;
    }
    if x > 0.0 {
        canvas.height += 6.0;
    }
}
