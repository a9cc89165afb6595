//! Reads an SVG file back.

use roxmltree::{Document, Node};

pub type Point = (f64, f64);

pub struct Picture {
    pub texts: Vec<(String, Point)>,
    pub paths: Vec<Path>,
}

pub struct Path {
    /// The title of the group that holds it.
    pub name: String,
    pub fill: String,
    pub data: String,
}

impl Path {
    /// The points of the lines, which are written as absolute pairs.
    pub fn points(&self) -> Vec<Point> {
        let lines = self.data.split('a').next().unwrap_or_default();
        let pairs = lines.split(['M', ' ', 'z']).filter_map(|pair| pair.split_once(','));
        pairs.filter_map(|(x, y)| Some((x.parse().ok()?, y.parse().ok()?))).collect()
    }

    /// The first and the second x of a path that is one rectangle.
    pub fn sides(&self) -> Option<(f64, f64)> {
        let (first, rest) = self.data.strip_prefix('M')?.split_once(',')?;
        let second = rest.split_once('H')?.1.split_once('V')?.0;
        Some((first.parse().ok()?, second.parse().ok()?))
    }
}

impl Picture {
    /// Panics unless `svg` is well-formed XML.
    pub fn read(svg: &str) -> Self {
        let document = Document::parse(svg).expect("well-formed XML");
        let elements = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
        let text = |node: Node| node.text().unwrap_or_default().to_owned();
        let attribute = |node: Node, name| node.attribute(name).unwrap_or_default().to_owned();
        let number = |node: Node, name| attribute(node, name).parse::<f64>().unwrap();
        let texts = elements("text").map(|n| (text(n), (number(n, "x"), number(n, "y"))));
        let paths = elements("path").map(|node| {
            let title = node.prev_siblings().find(|sibling| sibling.has_tag_name("title"));
            let name = title.map(text).unwrap_or_default();
            Path { name, fill: attribute(node, "fill"), data: attribute(node, "d") }
        });
        Self { texts: texts.collect(), paths: paths.collect() }
    }

    pub fn has(&self, text: &str) -> bool {
        self.texts.iter().any(|(written, _)| written.contains(text))
    }

    fn place(&self, text: &str) -> Point {
        let found = self.texts.iter().find(|(written, _)| written == text);
        found.unwrap_or_else(|| panic!("no {text:?} in {:?}", self.texts)).1
    }

    pub fn x(&self, text: &str) -> f64 {
        self.place(text).0
    }

    /// The height of the middle of a text, which is 4.2 pixels above its baseline.
    pub fn y(&self, text: &str) -> f64 {
        self.place(text).1 - 4.2
    }

    pub fn points(&self, name: &str) -> Vec<Point> {
        self.paths.iter().filter(|path| path.name == name).flat_map(Path::points).collect()
    }

    /// The heights of the highest and the lowest point of a series.
    pub fn extent(&self, name: &str) -> (f64, f64) {
        let heights = self.points(name).into_iter().map(|point| point.1);
        heights.fold((f64::MAX, f64::MIN), |(top, bottom), y| (top.min(y), bottom.max(y)))
    }
}

#[track_caller]
pub fn assert_at(pixel: f64, expected: f64) {
    assert!((pixel - expected).abs() < 0.25, "at {pixel}, not at {expected}");
}
