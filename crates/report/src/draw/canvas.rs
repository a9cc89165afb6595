//! An SVG under construction. All markup of a chart is written here, and all its text escaped.

use maud::{Markup, PreEscaped, html};

use super::palette::Style;
use super::path::{Path, Point, Px};
use crate::text::{clean, wrap};

pub(crate) const INK: &str = "#1c2530";
pub(crate) const SOFT: &str = "#56606b";
pub(crate) const GRID: &str = "#e4e8ec";
/// The size of ordinary text.
pub(crate) const FONT: f64 = 12.0;
const FAMILY: &str = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";
/// White strokes on a tile of 6 by 6 pixels.
const HATCHES: [&str; 4] =
    ["M-1,1 1,-1M0,6 6,0M5,7 7,5", "M2.2,3h1.6", "M-1,5 1,7M0,0 6,6M5,-1 7,1", "M3,0v6"];

/// How text is set.
#[derive(Clone, Copy)]
pub(crate) struct TextStyle {
    pub(crate) size: f64,
    pub(crate) colour: &'static str,
    anchor: Option<&'static str>,
    is_bold: bool,
    has_halo: bool,
    is_upright: bool,
}

impl TextStyle {
    pub(crate) const INK: Self = Self {
        size: FONT,
        colour: INK,
        anchor: None,
        is_bold: false,
        has_halo: false,
        is_upright: false,
    };
    pub(crate) const SOFT: Self = Self { colour: SOFT, ..Self::INK };
    pub(crate) const TITLE: Self = Self { size: 16.0, is_bold: true, ..Self::INK };
    /// Outlined in white, to stay legible on top of marks.
    pub(crate) const LABEL: Self = Self { size: 11.0, has_halo: true, ..Self::INK };

    pub(crate) fn centred(self) -> Self {
        Self { anchor: Some("middle"), ..self }
    }

    pub(crate) fn flush_right(self) -> Self {
        Self { anchor: Some("end"), ..self }
    }

    /// Turned to read from bottom to top.
    pub(crate) fn upright(self) -> Self {
        Self { is_upright: true, ..self }
    }

    pub(crate) fn sized(self, size: f64) -> Self {
        Self { size, ..self }
    }

    pub(crate) fn coloured(self, colour: &'static str) -> Self {
        Self { colour, ..self }
    }
}

/// A drawing of fixed width that grows downwards.
pub(crate) struct Canvas {
    pub(crate) width: f64,
    /// How far down the drawing reaches so far.
    pub(crate) height: f64,
    /// Starts every id, since all SVGs of a page share one set of them.
    id: String,
    /// The styles whose hatch patterns have been defined in `body`.
    hatched: Vec<Style>,
    body: String,
}

impl Canvas {
    pub(crate) fn new(width: f64, id: String) -> Self {
        Self { width, height: 0.0, id, hatched: Vec::new(), body: String::new() }
    }

    pub(crate) fn is_narrow(&self) -> bool {
        self.width < 500.0
    }

    /// One line of text, whose middle is at the height of the point.
    pub(crate) fn text(&mut self, text: &str, (x, y): Point, text_style: TextStyle) {
        let turn = text_style.is_upright.then(|| format!("rotate(-90 {} {})", Px(x), Px(y)));
        let halo = |value| text_style.has_halo.then_some(value);
        self.push(html! {
            text x=(Px(x)) y=(Px(y + 0.35 * text_style.size)) fill=(text_style.colour) text-anchor=[text_style.anchor]
                font-size=[(text_style.size != FONT).then_some(Px(text_style.size))]
                font-weight=[text_style.is_bold.then_some(600)] transform=[turn]
                stroke=[halo("#fff")] stroke-width=[halo("3")] paint-order=[halo("stroke")]
                { (clean(text)) }
        });
    }

    /// Wrapped text across the whole width, below everything drawn so far.
    pub(crate) fn paragraph(&mut self, text: &str, text_style: TextStyle) {
        let x = if text_style.anchor.is_some() { self.width / 2.0 } else { 0.0 };
        let size = if text_style.is_bold { 1.14 * text_style.size } else { text_style.size };
        for line in wrap(text, size, self.width) {
            self.text(&line, (x, self.height + 0.7 * text_style.size), text_style);
            self.height += 1.4 * text_style.size;
        }
    }

    pub(crate) fn stroke(&mut self, path: &Path, colour: &str, width: f64, dash: Option<&str>) {
        if !path.0.is_empty() {
            self.push(html! {
                path d=(path.0) fill="none" stroke=(colour) stroke-width=(width)
                    stroke-dasharray=[dash] {}
            });
        }
    }

    /// A thin straight line.
    pub(crate) fn rule(&mut self, from: Point, to: Point, colour: &str) {
        self.stroke(&Path::line([from, to]), colour, 1.0, None);
    }

    pub(crate) fn fill(&mut self, path: &Path, colour: &str, opacity: f64) {
        if !path.0.is_empty() {
            self.push(html! {
                path d=(path.0) fill=(colour) fill-opacity=[(opacity < 1.0).then_some(opacity)] {}
            });
        }
    }

    /// A fill without smoothed edges, so that no seams show between neighbours.
    pub(crate) fn tile(&mut self, path: &Path, colour: &str) {
        self.push(html! { path d=(path.0) fill=(colour) shape-rendering="crispEdges" {} });
    }

    /// A fill in the colour and hatching of a series.
    pub(crate) fn paint(&mut self, path: &Path, style: Style) {
        if style.cycle() == 0 {
            return self.fill(path, style.colour(), if style == Style::Muted { 0.55 } else { 1.0 });
        }
        let id = format!("{}-{}", self.id, style.number());
        if !self.hatched.contains(&style) {
            self.hatched.push(style);
            self.push(html! {
                pattern id=(id) width="6" height="6" patternUnits="userSpaceOnUse" {
                    path d="M0,0H6V6H0z" fill=(style.colour()) {}
                    path d=(HATCHES[style.cycle() - 1]) stroke="#fff" stroke-width="1.5" {}
                }
            });
        }
        self.fill(path, &format!("url(#{id})"), 1.0);
    }

    /// Groups what `draw` draws under a name, which browsers show when it is pointed at.
    pub(crate) fn named(&mut self, name: &str, draw: impl FnOnce(&mut Self)) {
        self.body.push_str("<g>");
        self.push(html! { title { (clean(name)) } });
        draw(self);
        self.body.push_str("</g>");
    }

    /// Says so in place of a chart that has no data.
    pub(crate) fn nothing_to_draw(&mut self) {
        self.height += 16.0;
        self.paragraph("No data to draw", TextStyle::SOFT.centred());
        self.height += 16.0;
    }

    pub(crate) fn into_element(self, title: &str, class: &str) -> Markup {
        html! {
            svg class=(class) viewBox={ "0 0 " (self.width) " " (self.height.ceil()) }
                role="img" aria-label=(clean(title)) { (self.contents()) }
        }
    }

    /// A file of its own, with a margin and a white ground that keep it legible on dark pages.
    pub(crate) fn into_file(self, title: &str) -> String {
        let (width, height) = (self.width + 40.0, self.height.ceil() + 28.0);
        let file = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
                viewBox={ "-20 -14 " (width) " " (height) } role="img" font-family=(FAMILY) {
                title { (clean(title)) }
                rect x="-20" y="-14" width=(width) height=(height) fill="#fff" {}
                (self.contents())
            }
        };
        file.into_string() + "\n"
    }

    fn contents(&self) -> Markup {
        html! {
            g font-size=(FONT) stroke-linejoin="round" stroke-linecap="round" {
                (PreEscaped(&self.body))
            }
        }
    }

    fn push(&mut self, markup: Markup) {
        self.body.push_str(&markup.into_string());
    }
}
