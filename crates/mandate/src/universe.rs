//! An asset table, matched to the assets of the data.

use robfolio_core::Year;
use robfolio_core::internal::text::number;

use crate::names::{Names, folded, hint, listed, nearest, shown};
use crate::table::{Column, Entry, Known};
use crate::{AssetTable, Error};

/// How far a benchmark's weights may sum from 1 through rounding alone.
const ROUNDING: f64 = 0.005;

/// The assets that may be held, and what an [`AssetTable`] says of each.
///
/// Every list that it takes or gives is in the order of its assets. Two Unicode forms are one
/// name, and case only breaks a tie. An asset without a row has empty cells. A row without an
/// asset counts only towards the benchmark. Both are warned of.
///
/// ```
/// use robfolio_mandate::{AssetTable, Universe};
///
/// let table = AssetTable::new(["bonds", "stocks"])?.numbers("max_weight", [None, Some(0.7)])?;
/// let universe = Universe::new(&["Stocks".into(), "Bonds".into()], &table)?;
/// assert_eq!(universe.max_weights(), [Some(0.7), None]);
/// # Ok::<(), robfolio_mandate::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Universe {
    assets: Vec<String>,
    pub(crate) names: Names,
    pub(crate) table: AssetTable,
    /// The table's row of each asset.
    rows: Vec<Option<usize>>,
    /// The asset of each of the table's rows.
    pub(crate) places: Vec<Option<usize>>,
    /// The benchmark's weight in each of the table's rows, as a fraction.
    pub(crate) benchmark_by_row: Option<Vec<f64>>,
    warnings: Vec<String>,
}

impl Universe {
    /// Matches `table` to `assets`.
    ///
    /// # Errors
    ///
    /// If the table has rows but none for these assets, or two for one of them.
    pub fn new(assets: &[String], table: &AssetTable) -> Result<Self, Error> {
        let names = Names::new(assets);
        let places: Vec<Option<usize>> = table.assets.iter().map(|name| names.find(name)).collect();
        let mut rows = vec![None; assets.len()];
        for (row, place) in places.iter().enumerate() {
            let Some(place) = *place else { continue };
            if rows[place].replace(row).is_some() {
                let asset = shown(&assets[place]);
                return Err(table.row_fault(row, format!("{asset} has two rows; name it once")));
            }
        }
        if !table.assets.is_empty() && rows.iter().all(Option::is_none) {
            let choices: Vec<&str> = assets.iter().map(String::as_str).collect();
            return Err(table.fault(format!(
                "none of its assets is in the data, so its first column must name them as the data \
                 do; for {}, {}",
                shown(&table.assets[0]),
                hint(&table.assets[0], &choices)
            )));
        }
        let mut universe = Self {
            assets: assets.to_vec(),
            names,
            table: table.clone(),
            rows,
            places,
            benchmark_by_row: None,
            warnings: table.warnings().to_vec(),
        };
        universe.warn_of_unmatched();
        universe.read_benchmark();
        Ok(universe)
    }

    fn warn(&mut self, text: &str) {
        self.warnings.push(self.table.note(text));
    }

    fn warn_of_unmatched(&mut self) {
        if self.table.assets.is_empty() {
            return;
        }
        let unmatched = |names: &[String], partners: &[Option<usize>]| -> Vec<String> {
            let alone = names.iter().zip(partners).filter(|(_, partner)| partner.is_none());
            alone.map(|(name, _)| name.clone()).collect()
        };
        let without_row = unmatched(&self.assets, &self.rows);
        let mut without_data = unmatched(&self.table.assets, &self.places);
        // Cash is a part of many benchmarks, and needs no data.
        let has_benchmark = self.filled(Known::Benchmark).is_some();
        without_data.retain(|name| !(has_benchmark && is_cash(name)));
        if !without_data.is_empty() {
            let slip = without_data.iter().take(20).find_map(|name| {
                let near = nearest(name, without_row.iter().map(String::as_str))?;
                Some(format!("; is {} meant to be {}?", shown(name), shown(near)))
            });
            let names = listed(&without_data);
            self.warn(&format!(
                "not in the data, so no bound or label of theirs binds: {names}{}",
                slip.unwrap_or_default()
            ));
        }
        // A table of exceptions, such as bounds for three assets, is meant to lack rows.
        let is_exception = |column: &Column| {
            matches!(
                column.known,
                Some(Known::MinWeight | Known::MaxWeight | Known::Cost | Known::Lot)
            )
        };
        if !without_row.is_empty() && !self.table.columns.iter().all(is_exception) {
            self.warn(&format!("it has no row for {}", listed(&without_row)));
        }
    }

    fn read_benchmark(&mut self) {
        let Some(column) = self.filled(Known::Benchmark) else { return };
        let mut weights: Vec<f64> =
            column.entries.iter().map(|entry| entry.number.unwrap_or(0.0)).collect();
        let sum: f64 = weights.iter().sum();
        let said = format!("the benchmark's weights add up to {}", number(sum));
        if sum > 2.0 {
            // Percents without their sign, or market values.
            weights.iter_mut().for_each(|weight| *weight /= sum);
            self.warn(&format!("{said}, and are scaled to add up to 1"));
        } else if (sum - 1.0).abs() > ROUNDING {
            self.warn(&format!("{said}, not 1; the difference is taken as cash"));
        }
        for (row, weight) in weights.iter_mut().enumerate() {
            if self.places[row].is_none() && is_cash(&self.table.assets[row]) {
                *weight = 0.0;
            }
        }
        let outside = weights.iter().zip(&self.places).filter(|(_, place)| place.is_none());
        let outside: f64 = outside.map(|(weight, _)| weight.abs()).sum();
        if outside > 0.0 {
            self.warn(&format!(
                "{}% of the benchmark is not in the data. Active limits count it; elsewhere the \
                 rest of the benchmark is scaled up in its place",
                number(100.0 * outside)
            ));
        }
        self.benchmark_by_row = Some(weights);
    }

    /// The assets, as they were given.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// The table's warnings, and what does not match.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Each asset's own least weight, if it has one.
    pub fn min_weights(&self) -> Vec<Option<f64>> {
        self.numbers(Known::MinWeight)
    }

    /// Each asset's own largest weight, if it has one.
    pub fn max_weights(&self) -> Vec<Option<f64>> {
        self.numbers(Known::MaxWeight)
    }

    /// Each asset's own cost per unit traded, if it has one.
    pub fn costs(&self) -> Vec<Option<f64>> {
        self.numbers(Known::Cost)
    }

    /// The shares in each asset's lot, if they are given.
    pub fn lots(&self) -> Vec<Option<f64>> {
        self.numbers(Known::Lot)
    }

    /// Whether the table gives expected returns.
    pub fn has_expected_returns(&self) -> bool {
        self.filled(Known::ExpectedReturn).is_some()
    }

    /// The expected returns per period, if the table has them.
    ///
    /// # Errors
    ///
    /// If an asset has none, or one is per year and there is no `year`.
    pub fn expected_returns(&self, year: Option<Year>) -> Result<Option<Vec<f64>>, Error> {
        let Some(column) = self.filled(Known::ExpectedReturn) else { return Ok(None) };
        let mut means = self.complete(column)?;
        for (mean, entry) in means.iter_mut().zip(self.entries(column)) {
            if entry.is_some_and(|entry| entry.is_yearly) {
                let year = year.ok_or_else(|| {
                    self.table.fault(
                        "its expected returns are per year, but there are no dates to tell how \
                         many periods that is; give `periods_per_year`, or the figures per period"
                            .into(),
                    )
                })?;
                *mean = year.rate_per_period(*mean);
            }
        }
        Ok(Some(means))
    }

    /// The benchmark's weights, if the table has them. An empty cell is 0, and a row for cash that
    /// is not among the assets stays in cash. Weights that add up to
    /// more than 2, such as market values, are scaled to add up to 1. If a part of the benchmark is
    /// not among the assets, the rest is scaled up in its place.
    ///
    /// # Errors
    ///
    /// If too little of the benchmark is among the assets to be scaled up.
    pub fn benchmark(&self) -> Result<Option<Vec<f64>>, Error> {
        let Some(by_row) = &self.benchmark_by_row else { return Ok(None) };
        let weights = self.rows.iter().map(|row| row.map_or(0.0, |row| by_row[row])).collect();
        let reason = "the benchmark has no weight in the assets of the data; fill in its column";
        scaled_like(weights, by_row).map(Some).ok_or_else(|| self.table.fault(reason.into()))
    }

    /// Whether there is a benchmark, and all that it holds is among the assets.
    pub fn has_whole_benchmark(&self) -> bool {
        let is_present =
            |(weight, place): (&f64, &Option<usize>)| *weight == 0.0 || place.is_some();
        self.benchmark_by_row
            .as_ref()
            .is_some_and(|weights| weights.iter().zip(&self.places).all(is_present))
    }

    /// Each asset's share of the risk, if the table has them. They add up to 1.
    ///
    /// # Errors
    ///
    /// If an asset has none, or all are 0.
    pub fn risk_budgets(&self) -> Result<Option<Vec<f64>>, Error> {
        let Some(column) = self.filled(Known::RiskBudget) else { return Ok(None) };
        let budgets = self.complete(column)?;
        let sum: f64 = budgets.iter().sum();
        if sum == 0.0 {
            return Err(self.table.fault("every risk_budget is 0; give some asset more".into()));
        }
        Ok(Some(budgets.iter().map(|budget| budget / sum).collect()))
    }

    pub(crate) fn row_of(&self, asset: usize) -> Option<usize> {
        self.rows[asset]
    }

    /// A known column, unless it is only a heading, as in a template.
    pub(crate) fn filled(&self, known: Known) -> Option<&Column> {
        self.table.known(known).filter(|column| !column.entries.iter().all(Entry::is_empty))
    }

    /// Each asset's cell in `column`, if it has a row.
    pub(crate) fn entries<'a>(
        &'a self,
        column: &'a Column,
    ) -> impl Iterator<Item = Option<&'a Entry>> {
        self.rows.iter().map(|row| row.map(|row| &column.entries[row]))
    }

    fn numbers(&self, known: Known) -> Vec<Option<f64>> {
        match self.table.known(known) {
            Some(column) => self.entries(column).map(|entry| entry?.number).collect(),
            None => vec![None; self.assets.len()],
        }
    }

    /// The assets whose cell in `column` is not as wanted, or which have no row.
    pub(crate) fn lacking(&self, column: &Column, is_wanted: fn(&Entry) -> bool) -> Vec<&str> {
        let cells = self.assets.iter().zip(self.entries(column));
        let lacking = cells.filter(|(_, entry)| !entry.is_some_and(is_wanted));
        lacking.map(|(asset, _)| asset.as_str()).collect()
    }

    /// The numbers of a column that every asset needs.
    fn complete(&self, column: &Column) -> Result<Vec<f64>, Error> {
        let lacking = self.lacking(column, |entry| entry.number.is_some());
        if !lacking.is_empty() {
            return Err(self.table.fault(format!(
                "there is no {} for {}; give one for every asset, or leave those out with `assets`",
                shown(&column.heading),
                listed(lacking)
            )));
        }
        Ok(self.entries(column).filter_map(|entry| entry?.number).collect())
    }
}

/// `Cash`, `USD cash` or `Cash and equivalents`.
fn is_cash(name: &str) -> bool {
    let name = folded(name);
    let words: Vec<&str> = name.split(' ').collect();
    matches!(words[..], ["cash"] | ["cash", "and" | "&" | "equivalents", ..])
        || matches!(words[..], [currency, "cash"] | ["cash", currency] if currency.len() == 3)
}

/// Some of a portfolio's weights, scaled up to the sum of the `whole`, if they can be.
pub(crate) fn scaled_like(part: Vec<f64>, whole: &[f64]) -> Option<Vec<f64>> {
    let holdings = |weights: &[f64]| weights.iter().filter(|&&weight| weight != 0.0).count();
    if holdings(&part) == 0 {
        return None;
    }
    if holdings(&part) == holdings(whole) {
        return Some(part);
    }
    let factor = whole.iter().sum::<f64>() / part.iter().sum::<f64>();
    (factor.is_finite() && factor > 0.0)
        .then(|| part.iter().map(|weight| weight * factor).collect())
}
