//! A report on what was read.

use super::Inspected;
use crate::Panel;
use crate::app::output::Subject;
use crate::app::output::page::{Timeline, descending, growth_axis, return_boxes, tabulate};
use crate::io::Input;
use crate::report::{Axis, Page, Plot, Section, Series};

/// More lines than this cannot be told apart, and then only a few are drawn.
const MOST_LINES: usize = 12;
const FEW_LINES: usize = 6;

impl Inspected {
    pub(super) fn draw(&self, page: Page) -> Page {
        let data = &self.data;
        let rows = data.values.nrows();
        let returns = data.returns().ok();
        let filled: usize = data.series.iter().map(|series| series.filled).sum();
        let present: Vec<usize> = (data.values.row_iter())
            .map(|row| row.iter().filter(|value| !value.is_nan()).count())
            .collect();
        let missing = rows * data.assets.len() - present.iter().sum::<usize>();

        let mut history = Section::new("History").chart(self.paths(returns.as_ref()));
        if missing > 0 {
            let time = Timeline(data.index.as_deref());
            let y = Axis::count("Assets").including(0.0);
            let line = Series::line("", time.points(0, present.iter().map(|&count| count as f64)));
            history = history.chart(Plot::new("Assets with a value", time.axis(), y).series(line));
        }
        if let Some(returns) = &returns {
            let subject = Subject::from(returns);
            history = history.chart(return_boxes(&subject, returns.assets(), returns.values()));
        }
        let files = Section::new("How the files were read");
        page.key_figure("Assets", data.assets.len().to_string())
            .key_figure("Rows", rows.to_string())
            .key_figure("Values carried forward", filled.to_string())
            .key_figure("Values missing", missing.to_string())
            .section(history)
            .section(tabulate(
                self.dialects().into_iter().fold(files, Section::text),
                self.assets(),
            ))
    }

    /// An asset's price as a share of its first, or its compounded returns. NaN where it has none.
    fn path(&self, asset: usize) -> Vec<f64> {
        let values = self.data.values.col_as_slice(asset);
        if self.data.input == Input::Prices {
            let first = values.iter().find(|price| !price.is_nan()).unwrap_or(&1.0);
            return values.iter().map(|price| price / first).collect();
        }
        let compound = |value: &mut f64, gain: &f64| {
            let grown = *value * (1.0 + gain);
            *value = if gain.is_nan() { *value } else { grown };
            Some(grown)
        };
        values.iter().scan(1.0, compound).collect()
    }

    fn paths(&self, returns: Option<&Panel>) -> Plot {
        let assets = &self.data.assets;
        let time = Timeline(self.data.index.as_deref());
        let mut shown = Vec::from_iter(0..assets.len());
        let mut note = String::new();
        if assets.len() > MOST_LINES {
            let largest_move = |j: usize| {
                let moves = returns.into_iter().flat_map(|returns| returns.column(j));
                moves.fold(0.0, |most, gain| gain.abs().max(most))
            };
            shown = descending(&shown.into_iter().map(largest_move).collect::<Vec<_>>());
            shown.truncate(FEW_LINES);
            note = format!(
                "The {} of {} assets with the largest single moves, where errors in data show first.",
                shown.len(),
                assets.len()
            );
        }
        let paths: Vec<Vec<f64>> = shown.iter().map(|&j| self.path(j)).collect();
        let y = growth_axis("Value of 1 invested", paths.concat());
        let mut plot = Plot::new("Each asset from its first value", time.axis(), y).note(note);
        for (asset, path) in shown.into_iter().zip(paths) {
            let points = time.points(0, path).into_iter().filter(|(_, value)| !value.is_nan());
            plot = plot.series(Series::line(&assets[asset], points));
        }
        plot
    }
}
