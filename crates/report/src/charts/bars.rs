//! Horizontal bars.

use crate::Axis;
use crate::chart::{Caption, Chart, Drawing};
use crate::draw::canvas::{Canvas, FONT, INK, SOFT, TextStyle};
use crate::draw::legend::{self, Entry};
use crate::draw::palette::{Palette, Style};
use crate::draw::path::{Path, Rect};
use crate::draw::rows::{self, Rows};
use crate::draw::scale::Scale;
use crate::text::{shorten, widest, width};

const BAR_HEIGHT: f64 = 15.0;

#[derive(Clone, Debug)]
struct BarSeries {
    name: String,
    values: Vec<f64>,
    intervals: Vec<(f64, f64)>,
}

impl BarSeries {
    fn value(&self, category: usize) -> f64 {
        self.values.get(category).copied().unwrap_or(f64::NAN)
    }

    fn interval(&self, category: usize) -> Option<(f64, f64)> {
        self.intervals.get(category).copied().filter(|(a, b)| a.is_finite() && b.is_finite())
    }
}

/// Horizontal bars from zero, one for each category and series, with their values written out.
///
/// Of more than thirty categories, those with the longest bars are shown. If the only series has
/// an empty name, a category that is a series elsewhere on the page keeps its colour.
///
/// ```
/// use robfolio_report::{Axis, Bars};
///
/// let bars = Bars::new("Portfolio", Axis::percent("Share"), ["stocks", "bonds"])
///     .series("weight", [0.6, 0.4])
///     .series("risk", [0.93, 0.07])
///     .intervals([(0.88, 0.96), (0.04, 0.12)]);
/// assert!(bars.to_svg().contains("93.0%"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Bars {
    caption: Caption,
    axis: Axis,
    categories: Vec<String>,
    all_series: Vec<BarSeries>,
    reference: Option<(f64, String)>,
}

impl From<Bars> for Chart {
    fn from(chart: Bars) -> Self {
        Self::new(chart.caption.clone(), chart)
    }
}

impl Bars {
    /// An empty chart of these categories, from top to bottom.
    pub fn new(
        title: impl Into<String>,
        axis: Axis,
        categories: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let categories = categories.into_iter().map(Into::into).collect();
        let caption = Caption::new(title);
        let axis = axis.including(0.0);
        Self { caption, axis, categories, all_series: Vec::new(), reference: None }
    }

    /// Adds a bar to each category. A value that is missing or not finite reads "n/a".
    pub fn series(
        mut self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        let values = values.into_iter().take(self.categories.len()).collect();
        self.all_series.push(BarSeries { name: name.into(), values, intervals: Vec::new() });
        self
    }

    /// An error bar (low, high) for each bar of the series added last.
    pub fn intervals(mut self, intervals: impl IntoIterator<Item = (f64, f64)>) -> Self {
        if let Some(series) = self.all_series.last_mut() {
            series.intervals = intervals.into_iter().take(self.categories.len()).collect();
        }
        self
    }

    /// A dashed line across all bars, such as a promised level.
    pub fn reference(mut self, value: f64, label: impl Into<String>) -> Self {
        self.reference = self.axis.admits(value).then(|| (value, label.into()));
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

    fn is_one_unnamed_series(&self) -> bool {
        matches!(&self.all_series[..], [only] if only.name.is_empty())
    }

    /// The length of the longest bar of each category.
    fn lengths(&self) -> Vec<f64> {
        let longest = |category| {
            let values = self.all_series.iter().map(|series| series.value(category));
            values.filter(|&value| self.axis.admits(value)).map(f64::abs).fold(0.0, f64::max)
        };
        (0..self.categories.len()).map(longest).collect()
    }

    fn scale(&self, shown: &[usize]) -> Scale<'_> {
        let mut values: Vec<f64> = self.reference.iter().map(|(value, _)| *value).collect();
        for series in &self.all_series {
            for &category in shown {
                values.push(series.value(category));
                if let Some((low, high)) = series.interval(category) {
                    values.extend([low, high]);
                }
            }
        }
        Scale::new(&self.axis, values, 0.03)
    }

    fn style(&self, series: &BarSeries, category: usize, palette: &Palette) -> Style {
        if !self.is_one_unnamed_series() {
            palette.style(&series.name)
        } else if self.categories.iter().all(|name| !palette.knows(name)) {
            Style::Numbered(0)
        } else {
            palette.style(&self.categories[category])
        }
    }

    fn draw_reference(&self, canvas: &mut Canvas, rows: &Rows) {
        let Some((value, label)) = &self.reference else { return };
        let x = rows.scale.at(*value);
        canvas.stroke(&Path::line([(x, rows.top), (x, rows.bottom)]), INK, 1.0, Some("5 4"));
        let label = shorten(label, FONT, canvas.width);
        let half = width(&label, FONT) / 2.0;
        let centre = x.min(canvas.width - half).max(half);
        canvas.text(&label, (centre, rows.top - 9.0), TextStyle::INK.centred());
    }
}

fn draw_interval(canvas: &mut Canvas, scale: &Scale, (low, high): (f64, f64), y: f64) {
    let ends = [scale.at(low), scale.at(high)];
    let mut path = Path::line(ends.map(|x| (x, y)));
    ends.into_iter().for_each(|x| path.add_line([(x, y - 3.5), (x, y + 3.5)]));
    canvas.stroke(&path, INK, 1.3, None);
}

impl Drawing for Bars {
    fn series_names(&self) -> Vec<&str> {
        if self.is_one_unnamed_series() {
            return Vec::new();
        }
        self.all_series.iter().map(|series| series.name.as_str()).collect()
    }

    fn remark(&self) -> Option<String> {
        let most = rows::MOST_ROWS;
        let all = self.categories.len();
        (all > most).then(|| format!("The {most} largest of {all} are shown."))
    }

    fn draw(&self, canvas: &mut Canvas, palette: &Palette) {
        if self.categories.is_empty() || self.all_series.is_empty() {
            return canvas.nothing_to_draw();
        }
        let entry = |&name| Entry::filled(name, palette.style(name));
        legend::draw(canvas, &self.series_names().iter().map(entry).collect::<Vec<_>>());
        if self.reference.is_some() {
            // Room for its label.
            canvas.height += 18.0;
        }

        let lengths = self.lengths();
        let shown = rows::largest_indices(&lengths, rows::MOST_ROWS);
        let longest = lengths.into_iter().fold(0.0, f64::max);
        // Next to a very long bar, a short one would read as zero.
        let is_short = |value: f64| value != 0.0 && value.abs() < longest / 100.0;
        let write = |&value: &f64| {
            self.axis.write(value, if is_short(value) { longest / 100.0 } else { longest })
        };
        let values = self.all_series.iter().flat_map(|series| &series.values);
        let margin = widest(values.map(write), FONT).max(24.0) + 12.0;
        let names: Vec<&str> = shown.iter().map(|&c| self.categories[c].as_str()).collect();
        let height = BAR_HEIGHT * self.all_series.len() as f64;
        let rows = Rows::draw(canvas, self.scale(&shown), &names, height, margin);
        let zero = rows.scale.at(0.0);
        for (&category, top) in shown.iter().zip(&rows.tops) {
            for (index, series) in self.all_series.iter().enumerate() {
                let value = series.value(category);
                let top = top + BAR_HEIGHT * index as f64;
                if self.axis.admits(value) {
                    let bar =
                        Rect::new(zero, top + 1.0, rows.scale.at(value) - zero, BAR_HEIGHT - 2.0);
                    canvas.paint(&Path::rect(bar), self.style(series, category, palette));
                }
                let middle = top + BAR_HEIGHT / 2.0;
                if let Some(interval) = series.interval(category) {
                    draw_interval(canvas, &rows.scale, interval, middle);
                }
                canvas.text(
                    &write(&value),
                    (canvas.width - 1.0, middle),
                    TextStyle::SOFT.flush_right(),
                );
            }
            canvas.rule((zero, top - 4.0), (zero, top + height + 4.0), SOFT);
        }
        self.draw_reference(canvas, &rows);
    }
}
