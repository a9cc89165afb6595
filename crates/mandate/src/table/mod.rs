//! The table that holds a mandate: a row for each asset.

mod column;
mod entry;
mod known;

use robfolio_core::internal::text::number;

pub(crate) use column::Column;
pub use entry::Entry;
pub(crate) use known::{IMPLAUSIBLE_RETURN, IMPLAUSIBLE_WEIGHT, Known};

use crate::Error;
use crate::names::{Names, folded, shown};
use known::heading_key;

/// What a mandate says of each asset.
///
/// | column | holds | range |
/// |---|---|---|
/// | `min_weight`, `max_weight` | the asset's own bounds | the least is not above the most |
/// | `expected_return` | its mean, per period or [per year](Entry::per_year) | |
/// | `benchmark` | its weight in the benchmark | |
/// | `risk_budget` | its share of the risk, on any scale | 0 or more |
/// | `cost` | the cost of trading it, as a share of the value traded | from 0, below 0.5 |
/// | `lot` | the shares in one lot | above 0 |
/// | any other | labels or numbers, for [limits](crate::Limit) and breakdowns | |
///
/// Case, blanks, punctuation and units in a heading do not matter: `Max. weight (%)` is
/// `max_weight`. An empty cell leaves the default. A [`Universe`](crate::Universe) matches the
/// table to the assets of the data.
///
/// ```
/// use robfolio_mandate::AssetTable;
///
/// let table = AssetTable::new(["oil", "gas", "bank"])?
///     .labels("sector", ["Energy", "Energy", "Banks"])?
///     .numbers("max_wieght", [0.4, 0.4, 0.6])?;
/// assert!(table.warnings()[0].contains("max_weight"));
/// # Ok::<(), robfolio_mandate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct AssetTable {
    file: String,
    pub(crate) assets: Vec<String>,
    /// The line of each row. Empty for a table that was built in code.
    lines: Vec<usize>,
    pub(crate) columns: Vec<Column>,
    warnings: Vec<String>,
}

/// A table without rows or columns, for limits and views that name only assets.
impl Default for AssetTable {
    fn default() -> Self {
        Self {
            file: "the asset table".into(),
            assets: Vec::new(),
            lines: Vec::new(),
            columns: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl AssetTable {
    /// A table with a row for each asset, and no columns yet.
    ///
    /// # Errors
    ///
    /// If an asset has no name, or stands twice.
    pub fn new(assets: impl IntoIterator<Item = impl Into<String>>) -> Result<Self, Error> {
        let assets = assets.into_iter().map(Into::into).collect();
        Self { assets, ..Self::default() }.with_checked_assets()
    }

    /// The table of a file. Each row is its line, its asset, and a cell under each of `headings`.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new) and [`numbers`](Self::numbers), with the file and the line.
    pub fn from_rows(
        file: &str,
        headings: &[String],
        rows: Vec<(usize, String, Vec<Entry>)>,
    ) -> Result<Self, Error> {
        let assets = rows.iter().map(|(_, asset, _)| asset.clone()).collect();
        let lines = rows.iter().map(|&(line, ..)| line).collect();
        let table = Self { file: file.into(), assets, lines, ..Self::default() };
        let mut table = table.with_checked_assets()?;
        if let Some(row) = rows.iter().position(|(.., cells)| cells.len() > headings.len()) {
            return Err(table.row_fault(row, "it has more cells than there are headings".into()));
        }
        for (place, heading) in headings.iter().enumerate() {
            let cells = rows.iter().map(|(.., cells)| cells.get(place).cloned());
            table = table.with_column(heading, cells.map(Entry::from).collect())?;
        }
        Ok(table)
    }

    /// Adds a column with a number for each asset, in the table's order. `None` is an empty cell.
    ///
    /// # Errors
    ///
    /// If the table has that column already, the count of cells is wrong, or a value is not finite
    /// or is out of a known column's range.
    pub fn numbers(
        self,
        heading: &str,
        numbers: impl IntoIterator<Item = impl Into<Entry>>,
    ) -> Result<Self, Error> {
        self.with_column(heading, numbers.into_iter().map(Into::into).collect())
    }

    /// Adds a column with a label for each asset, in the table's order. `""` is an empty cell.
    ///
    /// # Errors
    ///
    /// If the table has that column already, the count of cells is wrong, or the heading is that of
    /// a known column, all of which hold numbers.
    pub fn labels(
        self,
        heading: &str,
        labels: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, Error> {
        self.with_column(heading, labels.into_iter().map(|label| label.as_ref().into()).collect())
    }

    /// The assets, in the table's order.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// What looks like a mistake.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn with_checked_assets(self) -> Result<Self, Error> {
        let names = Names::new(&self.assets);
        for (row, asset) in self.assets.iter().enumerate() {
            if asset.trim().is_empty() {
                return Err(self.row_fault(row, "a row names no asset".into()));
            }
            if names.exactly(asset) != Some(row) {
                return Err(self.row_fault(row, "it has two rows; name each asset once".into()));
            }
        }
        Ok(self)
    }

    fn with_column(mut self, heading: &str, entries: Vec<Entry>) -> Result<Self, Error> {
        let column = Column { heading: heading.trim().into(), known: Known::of(heading), entries };
        self.check_heading(&column)?;
        for (row, entry) in column.entries.iter().enumerate() {
            if entry.number.is_some_and(|value| value.is_nan() || value.abs() > 1e60) {
                let reason = format!("its {} is not a usable number", shown(heading));
                return Err(self.row_fault(row, reason));
            }
            if let Some(reason) = column.known.and_then(|known| known.fault(entry)) {
                return Err(self.row_fault(row, reason));
            }
        }
        self.warn_of(&column);
        self.columns.push(column);
        self.check_bounds()?;
        Ok(self)
    }

    fn check_heading(&self, column: &Column) -> Result<(), Error> {
        let heading = shown(&column.heading);
        if column.heading.is_empty() {
            return Err(self.fault("a column has no heading".into()));
        }
        if column.entries.len() != self.assets.len() {
            return Err(self.fault(format!(
                "the column {heading} has {} cells for {} assets",
                column.entries.len(),
                self.assets.len()
            )));
        }
        let is_same = |other: &&Column| {
            other.heading == column.heading
                || (other.known.is_some() && other.known == column.known)
        };
        match self.columns.iter().find(is_same) {
            Some(other) => Err(self.fault(format!(
                "the columns {} and {heading} mean the same; remove or rename one",
                shown(&other.heading)
            ))),
            None => Ok(()),
        }
    }

    fn check_bounds(&self) -> Result<(), Error> {
        let (Some(least), Some(most)) =
            (self.known(Known::MinWeight), self.known(Known::MaxWeight))
        else {
            return Ok(());
        };
        for (row, (least, most)) in least.entries.iter().zip(&most.entries).enumerate() {
            if let (Some(least), Some(most)) = (least.number, most.number)
                && least > most
            {
                let reason = format!(
                    "its min_weight {} is above its max_weight {}",
                    number(least),
                    number(most)
                );
                return Err(self.row_fault(row, reason));
            }
        }
        Ok(())
    }

    fn warn_of(&mut self, column: &Column) {
        let heading = shown(&column.heading);
        if column.known.is_some() {
            return;
        }
        if !column.is_numeric() {
            let respelled = column.groups().into_iter().find_map(|group| {
                let mut labels = group.rows.iter().filter_map(|&row| column.entries[row].label());
                let other = labels.find(|&label| label != group.label)?;
                Some(format!("{} and {}", shown(group.label), shown(other)))
            });
            if let Some(pair) = respelled {
                self.warnings.push(self.note(&format!("{pair} are taken as one {heading}")));
            }
            return;
        }
        if let Some(known) = Known::resembling(&column.heading) {
            self.warnings.push(self.note(&format!(
                "the column {heading} only serves limits and exposures; if it is meant as {0}, \
                 head it {0}",
                known.name()
            )));
        }
        if let Some(row) = column.entries.iter().position(Entry::is_text) {
            let text = shown(&column.entries[row].text);
            let reason = format!("its {heading} '{text}' is not a number, as the others are");
            self.warnings.push(self.row_fault(row, reason).to_string());
        }
    }

    pub(crate) fn known(&self, known: Known) -> Option<&Column> {
        self.columns.iter().find(|column| column.known == Some(known))
    }

    /// The column that a limit or a view names: as it is headed, or else the only one so headed
    /// but for case, punctuation and units.
    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        let only = |is_named: &dyn Fn(&Column) -> bool| {
            let mut found = self.columns.iter().filter(|column| is_named(column));
            found.next().filter(|_| found.next().is_none())
        };
        let key = heading_key(name);
        let known = Known::of(name);
        // `a-b` may be a difference, and `a:b` a label, so those are not loosely the column `ab`.
        let is_plain = !key.is_empty() && !name.contains(['+', '-', ':', '(', '[', '%']);
        only(&|column| column.heading == name)
            .or_else(|| only(&|column| folded(&column.heading) == folded(name)))
            .or_else(|| only(&|column| is_plain && heading_key(&column.heading) == key))
            .or_else(|| only(&|column| is_plain && known.is_some() && column.known == known))
    }

    /// A warning about the table.
    pub(crate) fn note(&self, text: &str) -> String {
        format!("{}: {text}", shown(&self.file))
    }

    pub(crate) fn fault(&self, reason: String) -> Error {
        Error::Table { file: self.file.clone(), line: None, asset: None, reason }
    }

    pub(crate) fn row_fault(&self, row: usize, reason: String) -> Error {
        let line = self.lines.get(row).copied();
        let asset = Some(self.assets[row].clone()).filter(|asset| !asset.trim().is_empty());
        Error::Table { file: self.file.clone(), line, asset, reason }
    }
}
