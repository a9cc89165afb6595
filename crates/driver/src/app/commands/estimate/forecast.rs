//! What an estimate adds for a forecast: which rows count, which returns were clipped, and how
//! turbulent the present is.

use robfolio_core::internal::text;

use super::Estimated;
use crate::app::estimators::Weighting;
use crate::app::output::page::{Timeline, tabulate};
use crate::app::output::{Sheet, Tree, object};
use crate::forecast::ClippedCell;
use crate::io::Table;
use crate::report::{Axis, Page, Plot, Section, Series};

/// The most clipped returns that a report lists.
const LISTED: usize = 30;

impl Estimated {
    pub(super) fn forecast_finding(&self, weighting: &Weighting) -> Vec<String> {
        let mut finding = vec![format!(
            "{} forecasts {:.2} times the usual volatility of these {} rows for the next {}, in the \
             median asset.",
            self.estimator,
            weighting.level,
            self.returns.observations(),
            self.subject.period()
        )];
        if let Some(largest) = largest_first(weighting).first() {
            finding.push(format!(
                "It clipped {}; the largest is {} on {}.",
                text::count(weighting.clipped.len(), "return"),
                largest.asset,
                self.returns.row_label(largest.row)
            ));
        }
        finding
    }

    pub(super) fn clipped(&self, weighting: &Weighting, most: usize) -> Table {
        Sheet::of(largest_first(weighting).into_iter().take(most))
            .column("when", |cell| self.returns.row_label(cell.row))
            .column("asset", |cell| &cell.asset)
            .percent("return", |cell| cell.value)
            .table()
            .title("The largest clipped returns")
    }

    pub(super) fn draw_forecast(&self, page: Page, weighting: &Weighting) -> Page {
        let time = Timeline(self.returns.index());
        let weights = time.points(0, weighting.row_weights.iter().copied());
        let y = Axis::percent("Share in the correlations").including(0.0);
        let plot = Plot::new("What each row counts for", time.axis(), y)
            .series(Series::line("", weights))
            .note(format!(
                "Old rows fade, and a dip is a turbulent row. Together they are worth {:.0} rows of \
                 equal weight.",
                self.fit.moments.effective_observations()
            ));
        let section =
            tabulate(Section::new("Forecast").chart(plot), self.clipped(weighting, LISTED));
        page.key_figure("Volatility against the usual", format!("{:.2}×", weighting.level))
            .key_figure("Clipped returns", weighting.clipped.len().to_string())
            .section(section)
    }
}

fn largest_first(weighting: &Weighting) -> Vec<&ClippedCell> {
    let mut cells = Vec::from_iter(&weighting.clipped);
    cells.sort_by(|a, b| b.value.abs().total_cmp(&a.value.abs()));
    cells
}

pub(super) fn json(weighting: &Weighting, effective_observations: f64) -> Tree<'_> {
    object! {
        "level" => weighting.level,
        "effective_observations" => effective_observations,
        "row_weights" => &weighting.row_weights[..],
        "clipped" => Tree::list(weighting.clipped.iter().map(|cell| object! {
            "row" => cell.row,
            "date" => cell.date,
            "asset" => &*cell.asset,
            "value" => cell.value,
        })),
    }
}
