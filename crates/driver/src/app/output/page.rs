//! What the commands' report pages share.

use super::subject::{Subject, Yearly};
use crate::app::command::Command;
use crate::faer::MatRef;
use crate::report::{Axis, Boxes, Section, Series};
use crate::{Moments, Stamp, io, report};

/// Longer tables are cut, which keeps a page small enough to send.
const MOST_ROWS: usize = 600;

pub(super) fn title(command: Command) -> &'static str {
    match command {
        Command::Inspect => "The data as read",
        Command::Estimate => "Covariance estimate and outliers",
        Command::Optimize => "Portfolio",
        Command::Frontier => "Efficient frontier",
        Command::Realized => "Realized volatility",
        Command::Backtest => "Backtest",
        Command::Score => "Scores of covariance forecasts",
        Command::Risk => "Portfolio risk",
        Command::RandomPortfolios => "Ranks over random portfolios",
        Command::Exceedance => "How often a risk limit is broken",
        Command::Utility => "True utility of estimated portfolios",
        Command::Contamination => "Estimators against planted outliers",
        Command::Merge | Command::Simulate | Command::SampleSize => command.name(),
    }
}

/// A written number with a true minus sign, as the charts have.
pub(crate) fn signed(text: String) -> String {
    match text.strip_prefix('-') {
        Some(size) if size.starts_with(|c: char| c.is_ascii_digit()) => format!("−{size}"),
        _ => text,
    }
}

/// Adds one of the terminal's tables, with the same digits, unless it has no rows.
pub(crate) fn tabulate(section: Section, table: io::Table) -> Section {
    let count = table.rows().len();
    if count == 0 {
        return section;
    }
    let mut shown = report::Table::new(table.headers());
    for (row, cells) in table.shown_rows().zip(table.rows()).take(MOST_ROWS) {
        let is_name = |place: usize| place == 0 && matches!(cells[0], io::Cell::Text(_));
        let texts = row.into_iter().enumerate();
        shown = shown.row(texts.map(|(k, text)| if is_name(k) { text } else { signed(text) }));
    }
    if let Some(heading) = table.heading() {
        shown = shown.title(heading);
    }
    let section = section.table(shown);
    if count <= MOST_ROWS {
        return section;
    }
    section.text(format!("The first {MOST_ROWS} of {count} rows; --format json has them all."))
}

/// Rows along an axis: by their dates, or by their numbers if they have none.
#[derive(Clone, Copy)]
pub(crate) struct Timeline<'a>(pub Option<&'a [Stamp]>);

impl Timeline<'_> {
    pub fn axis(self) -> Axis {
        if self.0.is_some() { Axis::date() } else { Axis::count("Row") }
    }

    pub fn at(self, row: usize) -> f64 {
        self.0.map_or(row as f64, |index| index[row].micros() as f64 / Stamp::DAY as f64)
    }

    /// `values`, the first of which belongs to row `start`.
    pub fn points(self, start: usize, values: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
        values.into_iter().enumerate().map(|(k, value)| (self.at(start + k), value)).collect()
    }
}

impl Yearly {
    pub fn axis(self, what: &str) -> Axis {
        Axis::percent(self.label(what))
    }

    /// Each asset by its volatility and mean, named first where `importance` is greatest.
    pub fn assets(self, name: &str, moments: &Moments, importance: &[f64]) -> Series {
        let order = descending(importance);
        let place = |&j: &usize| {
            (self.volatility(moments.scatter()[(j, j)].sqrt()), self.mean(moments.location()[j]))
        };
        let labels = order.iter().take(15).map(|&j| &moments.assets()[j]);
        Series::points(name, order.iter().map(place)).labels(labels).muted()
    }
}

/// The places of `values`, from the greatest down.
pub(crate) fn descending(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    order
}

/// An axis for values that compound, logarithmic if they are positive and far apart.
pub(crate) fn growth_axis(label: &str, values: impl IntoIterator<Item = f64>) -> Axis {
    let ends = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    match values.into_iter().fold((f64::INFINITY, 0.0), ends) {
        (low, high) if low > 0.0 && high > 5.0 * low => {
            Axis::number(format!("{label} (log scale)")).log()
        }
        _ => Axis::number(label),
    }
}

pub(crate) fn return_boxes(
    subject: &Subject,
    assets: &[String],
    returns: MatRef<'_, f64>,
) -> Boxes {
    let axis = Axis::percent(format!("Return a {}", subject.period()));
    let boxes = Boxes::new("Returns of each asset", axis)
        .note("Boxes span the quartiles; dots lie over 1.5 box lengths beyond them.");
    let columns = assets.iter().zip(returns.col_iter());
    columns.fold(boxes, |boxes, (asset, column)| boxes.sample(asset, column.iter().copied()))
}
