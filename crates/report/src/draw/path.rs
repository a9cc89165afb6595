//! Shapes, and the compact path data that describes them.

use std::fmt::{self, Display, Write};

pub(crate) type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rect {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) right: f64,
    pub(crate) bottom: f64,
}

impl Rect {
    pub(crate) fn new(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub(crate) fn contains(&self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let shares_columns = self.left < other.right && other.left < self.right;
        shares_columns && self.top < other.bottom && other.top < self.bottom
    }
}

/// A length, written to a tenth of a pixel.
#[derive(Clone, Copy)]
pub(crate) struct Px(pub(crate) f64);

impl Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding zero turns −0 into 0.
        Display::fmt(&((self.0 * 10.0).round() / 10.0 + 0.0), f)
    }
}

/// The `d` attribute of an SVG path.
#[derive(Default)]
pub(crate) struct Path(pub(crate) String);

impl Path {
    pub(crate) fn line(points: impl IntoIterator<Item = Point>) -> Self {
        let mut path = Self::default();
        path.add_line(points);
        path
    }

    pub(crate) fn rect(rect: Rect) -> Self {
        let mut path = Self::default();
        path.add_rect(rect);
        path
    }

    /// Adds a line through `points`. A lone point shows as a dot.
    pub(crate) fn add_line(&mut self, points: impl IntoIterator<Item = Point>) {
        let mut count = 0;
        for (x, y) in points {
            self.add(format_args!("{}{},{}", if count == 0 { 'M' } else { ' ' }, Px(x), Px(y)));
            count += 1;
        }
        if count == 1 {
            self.0.push_str("m-1,0h2");
        }
    }

    pub(crate) fn add_rect(&mut self, rect: Rect) {
        let [left, top, right, bottom] = [rect.left, rect.top, rect.right, rect.bottom].map(Px);
        self.add(format_args!("M{left},{top}H{right}V{bottom}H{left}z"));
    }

    /// Adds one of five marker shapes, each about as heavy as a disc of that radius.
    pub(crate) fn add_marker(&mut self, shape: usize, (x, y): Point, radius: f64) {
        let corners: &[Point] = match shape % 5 {
            // A disc, as two half circles.
            0 => {
                let start = Px(x - radius);
                let y = Px(y);
                let r = Px(radius);
                let d = Px(2.0 * radius);
                let turn = format!("a{r},{r} 0 1 0 ");
                return self.add(format_args!("M{start},{y}{turn}{d},0{turn}-{d},0"));
            }
            // A triangle, a square, a diamond and an inverted triangle.
            1 => &[(0.0, -1.35), (1.25, 0.9), (-1.25, 0.9)],
            2 => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            3 => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            _ => &[(0.0, 1.35), (1.25, -0.9), (-1.25, -0.9)],
        };
        self.add_line(corners.iter().map(|(dx, dy)| (x + dx * radius, y + dy * radius)));
        self.0.push('z');
    }

    fn add(&mut self, commands: fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = self.0.write_fmt(commands);
    }
}
