//! Files of what is held: a plain list, or a broker's or a fund's export.
//!
//! `layout` finds the table and its columns, `statement` reads the holdings from it, and `positions`
//! matches them to the data and values them.

mod layout;
mod line;
mod positions;
mod statement;
mod totals;

pub use positions::{Outside, Positions};

use super::matching::Matcher;
use super::sheet::Sheet;
use crate::text::hint;
use crate::{Error, Source, limits};
use positions::Valuation;
use statement::Statement;

/// What is held now, in weights, shares or money.
///
/// ```
/// use robfolio_io::{Holdings, Source};
///
/// let held = Holdings::read(&Source::bytes("held.csv", "asset;weight\nB;62,5%\nA;37,5%\n"))?;
/// assert_eq!(held.weights_of(&["A".into(), "B".into(), "C".into()])?, [0.375, 0.625, 0.0]);
/// # Ok::<(), robfolio_io::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Holdings {
    /// The assets, in the file's order, with any lines of cash.
    pub assets: Vec<String>,
    /// Their weights, as fractions. Empty if the file does not tell them all, as when it only counts
    /// shares; [`positions`](Self::positions) then values those.
    pub weights: Vec<f64>,
    /// What looks suspicious.
    pub warnings: Vec<String>,
    statement: Statement,
}

impl Holdings {
    /// Reads an asset and its weight on each line, or a line of assets above a line of weights.
    /// Weights are fractions, or percents.
    ///
    /// Among other columns, those headed like `weight`, `% of net assets`, `market value` and
    /// `shares` or `quantity` are read. Titles, totals and notes are passed over, and the lines of
    /// one asset in several accounts are added up. In a workbook, a sheet named `holdings`,
    /// `positions` or `portfolio` is read before any other.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, an asset is unnamed or named twice in a plain list, an amount is
    /// not a number, or the sum of the weights is neither within ±2 nor near 100.
    pub fn read(source: &Source) -> Result<Self, Error> {
        let sheet = Sheet::read(source, &["holdings", "positions", "portfolio"], limits::ASSETS)?;
        let (statement, warnings) = statement::read(&sheet)?;
        let holdings = || statement.holdings.iter();
        let total: f64 = holdings().filter_map(|holding| holding.value).sum();
        let stated: Option<Vec<f64>> = holdings().map(|holding| holding.weight).collect();
        let valued = || holdings().map(|holding| Some(holding.value? / total)).collect();
        Ok(Self {
            assets: holdings().map(|holding| holding.name().into()).collect(),
            weights: stated
                .or_else(|| if total > 0.0 { valued() } else { None })
                .unwrap_or_default(),
            warnings,
            statement,
        })
    }

    /// The weight of each of `assets`, zero if it is not held. Case matters only to break a tie.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownAsset`] if any other asset but cash is held. [`Error::File`] if the file does
    /// not tell the weights.
    pub fn weights_of(&self, assets: &[String]) -> Result<Vec<f64>, Error> {
        let statement = &self.statement;
        if self.weights.len() < self.assets.len() {
            let reason =
                "it does not tell every weight; `Holdings::positions` finds them from prices";
            return Err(Error::file(&statement.file, reason));
        }
        // This refuses a line that names one of the assets and lacks its weight.
        Valuation::new(statement, assets, None)?;
        let matcher = Matcher::new(assets);
        let is_cash =
            |asset: &str| statement.holdings.iter().any(|one| one.is_cash && one.name() == asset);
        let mut weights = vec![0.0; assets.len()];
        for (asset, &weight) in self.assets.iter().zip(&self.weights) {
            if let Some(place) = matcher.find(asset) {
                weights[place] += weight;
            } else if weight != 0.0 && !is_cash(asset) {
                let hint =
                    format!("it is in `holdings` but not in the data; {}", hint(asset, assets));
                return Err(Error::UnknownAsset { asset: asset.clone(), hint });
            }
        }
        Ok(weights)
    }

    /// What the file holds of each of `assets`, whose last `prices` value its shares. A holding is
    /// found by its ticker, or else by a code or a name in another column. One that is not found is
    /// [outside](Positions::outside), and no error.
    ///
    /// Without `capital`, the weights are the file's own; or else its values, or else its shares at
    /// `prices`, as shares of their sum with any cash. With it, amounts are shares of `capital`, and
    /// what they leave is cash.
    ///
    /// ```
    /// use robfolio_io::{Holdings, Source};
    ///
    /// let text = "Symbol,Quantity,Price\nA,30,\nOLD,10,20\nCash,500,\n";
    /// let held = Holdings::read(&Source::bytes("held.csv", text))?;
    /// let positions = held.positions(&["A".into(), "B".into()], Some(&[10.0, 7.0]), None)?;
    /// assert_eq!((positions.weights, positions.capital), (vec![0.3, 0.0], Some(1000.0)));
    /// assert_eq!(positions.outside[0].weight, Some(0.2));
    /// # Ok::<(), robfolio_io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If one of `assets` is listed without an amount or held in shares without a price, `capital`
    /// is not above 0, or there is none and the amounts add up to next to nothing.
    pub fn positions(
        &self,
        assets: &[String],
        prices: Option<&[f64]>,
        capital: Option<f64>,
    ) -> Result<Positions, Error> {
        Valuation::new(&self.statement, assets, prices)?.positions(capital)
    }
}
