//! What an estimate adds for a cellwise estimator: the suspect returns, and a map of them.

use robfolio_core::internal::text;

use super::Estimated;
use crate::Compounding;
use crate::app::estimators::Suspects;
use crate::app::output::page::tabulate;
use crate::app::output::{Sheet, Tree, object, percent};
use crate::faer::Mat;
use crate::io::{Format, Table};
use crate::report::{CellMap, Page, Section};
use crate::scatter::CellOutlier;

/// The most suspect returns that a report lists.
const LISTED: usize = 50;

impl Estimated {
    fn suspect_share(&self, suspects: &Suspects) -> String {
        let assets = 0..self.returns.assets().len();
        let quoted: usize = assets.map(|asset| self.own_returns(asset).len()).sum();
        percent(suspects.outliers.len() as f64 / quoted as f64)
    }

    /// Whether the asset's next return is suspect too, and takes back most of this one's surprise.
    /// That is what one wrong price does, and a real jump seldom.
    fn is_reversed(&self, suspects: &Suspects, cell: &CellOutlier) -> bool {
        let mut later = cell.row + 1..self.returns.observations();
        let next = later.find(|&row| !self.returns.is_missing(row, cell.column));
        let place = |one: &CellOutlier| (one.row, one.column);
        let found = next.and_then(|row| {
            suspects.outliers.binary_search_by_key(&(row, cell.column), place).ok()
        });
        found.is_some_and(|at| {
            let surprise = self.log_surprise(cell);
            (surprise + self.log_surprise(&suspects.outliers[at])).abs() < 0.5 * surprise.abs()
        })
    }

    /// In logarithms, in which a rise and the fall that undoes it are of one size.
    fn log_surprise(&self, cell: &CellOutlier) -> f64 {
        match self.returns.compounding() {
            Compounding::Log => cell.value - cell.expected,
            _ => cell.value.ln_1p() - cell.expected.ln_1p(),
        }
    }

    pub(super) fn cells_finding(&self, suspects: &Suspects) -> Vec<String> {
        let name = &self.estimator;
        let ranked = worst_first(suspects);
        let Some(worst) = ranked.first() else {
            return vec![format!("{name} finds no suspect return.")];
        };
        let mut finding = vec![format!(
            "{name} finds {} ({} of the cells; normal data would have 1%). The worst is {} on {}: \
             {}, where {} was expected.",
            text::count(ranked.len(), "suspect return"),
            self.suspect_share(suspects),
            worst.asset,
            self.returns.row_label(worst.row),
            percent(worst.value),
            percent(worst.expected),
        )];
        let reversed = ranked.iter().filter(|cell| self.is_reversed(suspects, cell)).count();
        if reversed > 0 {
            finding.push(format!(
                "The asset's next return takes back {reversed} of them, as after a wrong price."
            ));
        }
        finding
    }

    pub(super) fn suspect_table(&self, suspects: &Suspects, most: usize) -> Table {
        Sheet::of(worst_first(suspects).into_iter().take(most))
            .column("when", |cell| self.returns.row_label(cell.row))
            .column("asset", |cell| &cell.asset)
            .percent("return", |cell| cell.value)
            .percent("expected", |cell| cell.expected)
            .formatted("deviations", Format::Fixed(1), |cell| cell.residual)
            .column(
                "taken back",
                |cell| if self.is_reversed(suspects, cell) { "yes" } else { "no" },
            )
            .table()
            .title("The most suspect returns")
    }

    pub(super) fn draw_cells(&self, page: Page, suspects: &Suspects) -> Page {
        let rows = self.returns.observations();
        let assets = self.returns.assets();
        let blank = |row, asset| if self.returns.is_missing(row, asset) { f64::NAN } else { 0.0 };
        let mut residuals = Mat::from_fn(rows, assets.len(), blank);
        for cell in &suspects.outliers {
            residuals[(cell.row, cell.column)] = cell.residual;
        }
        let periods = (0..rows).map(|row| self.returns.row_label(row));
        let map = CellMap::new("Map of the cells", assets, periods, residuals.as_ref()).note(
            "Blue returns are higher than the other assets lead one to expect, and orange ones \
             lower; the darkest are 10 standard deviations out or more. Grey cells have no quote.",
        );
        let section = Section::new("Suspect returns").chart(map);
        page.key_figure("Suspect returns", suspects.outliers.len().to_string())
            .key_figure("Their share of the cells", self.suspect_share(suspects))
            .section(tabulate(section, self.suspect_table(suspects, LISTED)))
    }

    pub(super) fn cells_json<'a>(&'a self, suspects: &'a Suspects) -> Tree<'a> {
        Tree::list(suspects.outliers.iter().map(|cell| {
            object! {
                "row" => cell.row,
                "date" => cell.date,
                "asset" => &*cell.asset,
                "value" => cell.value,
                "expected" => cell.expected,
                "residual" => cell.residual,
                "reversed" => self.is_reversed(suspects, cell),
            }
        }))
    }
}

fn worst_first(suspects: &Suspects) -> Vec<&CellOutlier> {
    let mut cells = Vec::from_iter(&suspects.outliers);
    cells.sort_by(|a, b| b.residual.abs().total_cmp(&a.residual.abs()));
    cells
}
