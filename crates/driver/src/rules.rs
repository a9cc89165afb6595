//! A fund's asset table and limits, joined into constraints.

use crate::Failure;
use crate::io::{AssetRows, Source};
use crate::mandate::{AssetTable, Entry, Limit, Row, Universe};
use crate::optimize::{Constraints, LinearLimit, TradingCosts};

/// What a fund may hold: its asset table matched to the data's assets, and its limits.
///
/// It turns the table's bounds, benchmark and costs, and the limits on its labels and scores, into
/// [`Constraints`] for any allocator. Means, views and orders work from its
/// [`universe`](Self::universe); see [`mandate`](crate::mandate).
///
/// ```
/// use robfolio::prelude::*;
///
/// let reader = Reader::new().assets(["USD", "CAD", "GBP", "CHF"]).from("2017");
/// let (returns, _) = reader.read(&[example::fx()])?.returns()?.complete()?;
/// let table = "asset,region,max_weight\nUSD,America,\nCAD,America,0.1\nGBP,Europe,\nCHF,Europe,\n";
/// let mandate = Mandate::read(returns.assets(), &Source::bytes("assets.csv", table))?
///     .limit("region:America >= 0.6".parse()?);
///
/// let constraints = mandate.constraints(Constraints::new())?;
/// let pipeline = Pipeline::new(Tempered::new(), MinVariance::new()).constraints(constraints);
/// let weights = pipeline.allocate(&returns)?.weights;
/// assert!(weights[0] + weights[1] > 0.6 - 1e-7 && weights[1] < 0.1 + 1e-7);
/// # Ok::<(), Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Mandate {
    universe: Universe,
    limits: Vec<Limit>,
    costs: Option<TradingCosts>,
    warnings: Vec<String>,
}

impl Mandate {
    /// The rules of `table` for the data's `assets`.
    ///
    /// # Errors
    ///
    /// Those of [`Universe::new`], if the table does not fit the assets.
    pub fn new(assets: &[String], table: &AssetTable) -> Result<Self, Failure> {
        let universe = Universe::new(assets, table)?;
        let warnings = universe.warnings().to_vec();
        Ok(Self { universe, limits: Vec::new(), costs: None, warnings })
    }

    /// The same from a file with a row per asset, which is read as leniently as prices are.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a cell is not what its column needs. The line is named.
    pub fn read(assets: &[String], table: &Source) -> Result<Self, Failure> {
        let AssetRows { file, headings, rows, warnings, .. } =
            AssetRows::read(table)?.named_as(assets);
        let mut entries = Vec::new();
        for row in rows {
            let fields = row.fields.iter();
            let cells = fields.map(|field| Entry::read(&field.text, field.number, field.is_yearly));
            entries.push((row.line, row.asset, cells.collect()));
        }
        let mut mandate = Self::new(assets, &AssetTable::from_rows(&file, &headings, entries)?)?;
        mandate.warnings.splice(..0, warnings);
        Ok(mandate)
    }

    /// Adds a limit.
    pub fn limit(mut self, limit: Limit) -> Self {
        self.limits.push(limit);
        self
    }

    /// Makes the objective pay for trading. The table's `cost` column comes before `costs`.
    pub fn cost_aware(self, costs: TradingCosts) -> Self {
        Self { costs: Some(costs), ..self }
    }

    /// The table's columns, in the order of the data's assets.
    pub fn universe(&self) -> &Universe {
        &self.universe
    }

    /// What was guessed or left out in reading and matching the table.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Adds the mandate to the constraints that hold for all assets alike.
    ///
    /// # Errors
    ///
    /// If a limit names what is neither an asset nor in the table, or a value is out of its range.
    pub fn constraints(&self, mut constraints: Constraints) -> Result<Constraints, Failure> {
        let universe = &self.universe;
        let assets = universe.assets();
        let bounds = universe.min_weights().into_iter().zip(universe.max_weights());
        for (asset, (min, max)) in assets.iter().zip(bounds) {
            if min.is_some() || max.is_some() {
                constraints = constraints.bounds(asset, min, max);
            }
        }
        if let Some(weights) = universe.benchmark()? {
            constraints = constraints.benchmark(assets.iter().zip(weights));
        }
        for limit in &self.limits {
            for row in limit.rows(universe)? {
                constraints = constraints.limit(linear_limit(row, universe));
            }
        }
        if let Some(mut costs) = self.costs.clone() {
            for (asset, cost) in assets.iter().zip(universe.costs()) {
                if let Some(cost) = cost {
                    costs = costs.of(asset, cost);
                }
            }
            constraints = constraints.costs(costs);
        }
        constraints.check()?;
        Ok(constraints)
    }
}

/// The constraints know only the benchmark's assets that are in the data. Where it has others, an
/// active limit is therefore stated on the weights themselves.
fn linear_limit(row: Row, universe: &Universe) -> LinearLimit {
    if row.active && !universe.has_whole_benchmark() {
        let (min, max) = row.absolute();
        let name = format!("{}, as a weight", row.name);
        return LinearLimit::new(name, row.terms).at_least(min).at_most(max);
    }
    let linear = LinearLimit::new(row.name, row.terms).at_least(row.min).at_most(row.max);
    if row.active { linear.active() } else { linear }
}
