//! What all kinds of chart share: a title, a note, and the way into a page or a file.

use std::fmt::Debug;
use std::sync::Arc;

use maud::{Markup, html};

use crate::draw::canvas::{Canvas, TextStyle};
use crate::draw::palette::Palette;
use crate::text::clean;

/// The widths at which a chart is laid out. A page holds both and shows the one that suits the
/// screen, since a wide chart scaled down to a phone has text too small to read.
const WIDE: f64 = 860.0;
const NARROW: f64 = 370.0;

/// One kind of chart.
pub(crate) trait Drawing: Debug + Send + Sync {
    /// The names that need a style of their own.
    fn series_names(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The names that are drawn in grey.
    fn muted_names(&self) -> Vec<&str> {
        Vec::new()
    }

    /// A sentence on what was folded or left out, if anything was.
    fn remark(&self) -> Option<String>;

    /// Draws from the canvas's current height downwards.
    fn draw(&self, canvas: &mut Canvas, palette: &Palette);
}

#[derive(Clone, Debug)]
pub(crate) struct Caption {
    title: String,
    pub(crate) note: String,
}

impl Caption {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), note: String::new() }
    }
}

/// A chart of any kind. [`Plot`](crate::Plot), [`Areas`](crate::Areas), [`Bars`](crate::Bars),
/// [`Boxes`](crate::Boxes) and [`HeatMap`](crate::HeatMap) convert into it.
#[derive(Clone, Debug)]
pub struct Chart {
    caption: Caption,
    drawing: Arc<dyn Drawing>,
}

impl Chart {
    pub(crate) fn new(caption: Caption, drawing: impl Drawing + 'static) -> Self {
        Self { caption, drawing: Arc::new(drawing) }
    }

    pub(crate) fn title(&self) -> &str {
        &self.caption.title
    }

    /// A standalone SVG file, 900 pixels wide, with the title, legend and note inside.
    pub fn to_svg(&self) -> String {
        let mut canvas = Canvas::new(WIDE, "s".into());
        canvas.paragraph(&self.caption.title, TextStyle::TITLE);
        canvas.height += 8.0;
        self.drawing.draw(&mut canvas, &shared_palette([self]));
        canvas.height += 4.0;
        canvas.paragraph(&self.note(), TextStyle::SOFT);
        canvas.into_file(&self.caption.title)
    }

    /// The chart as part of a page, in which no other has this `number`.
    pub(crate) fn figure(&self, number: usize, is_small: bool, palette: &Palette) -> Markup {
        let layout = |class: &str, width: f64| {
            let mut canvas = Canvas::new(width, format!("{class}{number}"));
            self.drawing.draw(&mut canvas, palette);
            canvas.into_element(&self.caption.title, class)
        };
        let note = self.note();
        html! {
            figure {
                figcaption { (clean(&self.caption.title)) }
                @if is_small {
                    (layout("small", NARROW))
                } @else {
                    (layout("wide", WIDE))
                    (layout("narrow", NARROW))
                }
                @if !note.is_empty() { p.note { (clean(&note)) } }
            }
        }
    }

    /// The caller's note, and then the drawing's own remark.
    fn note(&self) -> String {
        let remark = self.drawing.remark().unwrap_or_default();
        format!("{} {remark}", self.caption.note).trim().into()
    }
}

/// The styles of the series of charts that are seen together.
pub(crate) fn shared_palette<'a>(charts: impl IntoIterator<Item = &'a Chart>) -> Palette {
    let mut groups = Vec::new();
    let mut muted = Vec::new();
    for chart in charts {
        groups.push(chart.drawing.series_names());
        muted.extend(chart.drawing.muted_names());
    }
    Palette::new(&groups, &muted)
}
