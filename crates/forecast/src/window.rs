//! From returns to the numbers that a recipe works on, and from its forecast back to moments.

use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, summary};
use robfolio_core::{Moments, Returns};
use robfolio_scatter::internal::{constant_asset_warning, diagnose};

use crate::matrix::usual_size;
use crate::memory::effective_rows;
use crate::{ClippedCell, Error, ForecastFit};

const LEAST_ROWS: usize = 3;

/// In usual moves. Beyond it, sums of squares could overflow.
const LARGEST_MOVE: f64 = 1e50;

/// The risky assets of a window, each in units of its usual move.
#[derive(Debug)]
pub struct Window<'a> {
    returns: &'a Returns,
    location: Vec<f64>,
    /// Each asset's variance about its mean.
    variances: Vec<f64>,
    /// The column in `returns` of each column of `values`.
    risky: Vec<usize>,
    units: Vec<f64>,
    /// A row for each period, and a column for each risky asset. There may be no column.
    pub values: Mat<f64>,
}

/// What a recipe makes of [`Window::values`], in their units.
#[derive(Debug)]
pub struct Forecast {
    pub volatilities: Vec<f64>,
    pub correlation: Mat<f64>,
    pub row_weights: Vec<f64>,
    pub effective_rows: f64,
    /// The row and the column of each clipped cell.
    pub clipped: Vec<(usize, usize)>,
    pub warning: Option<String>,
}

impl Forecast {
    /// For a window that holds only cash.
    pub fn of_no_assets(row_weights: Vec<f64>) -> Self {
        Self {
            volatilities: Vec::new(),
            correlation: Mat::zeros(0, 0),
            effective_rows: effective_rows(&row_weights),
            row_weights,
            clipped: Vec::new(),
            warning: None,
        }
    }
}

impl<'a> Window<'a> {
    /// `estimator` is the name for an error.
    pub fn new(estimator: &str, returns: &'a Returns) -> Result<Self, Error> {
        let rows = returns.observations();
        if rows < LEAST_ROWS {
            let estimator = estimator.into();
            return Err(Error::TooFewObservations {
                estimator,
                observations: rows,
                needed: LEAST_ROWS,
            });
        }
        let (location, centred) = linalg::centre(returns.values());
        let variance = |deviations: &[f64]| linalg::dot(deviations, deviations) / (rows - 1) as f64;
        let variances: Vec<f64> =
            (0..location.len()).map(|asset| variance(centred.col_as_slice(asset))).collect();
        let is_risky = |&asset: &usize| !is_cash(location[asset], variances[asset], rows);
        let risky: Vec<usize> = (0..location.len()).filter(is_risky).collect();

        let mut values = Mat::zeros(rows, risky.len());
        let mut units = Vec::new();
        for (at, &asset) in risky.iter().enumerate() {
            let unit = usual_size(returns.column(asset));
            for (value, given) in values.col_as_slice_mut(at).iter_mut().zip(returns.column(asset))
            {
                *value = (given / unit).clamp(-LARGEST_MOVE, LARGEST_MOVE);
            }
            units.push(unit);
        }
        Ok(Self { returns, location, variances, risky, units, values })
    }

    /// The forecast in the units of the returns, with the cash put back: it has its sample
    /// variance, and no covariances.
    pub fn moments(&self, forecast: &Forecast) -> Result<Moments, Error> {
        let assets = self.location.len();
        let mut scatter = Mat::zeros(assets, assets);
        for (asset, &variance) in self.variances.iter().enumerate() {
            scatter[(asset, asset)] = variance;
        }
        let volatilities: Vec<f64> =
            forecast.volatilities.iter().zip(&self.units).map(|(size, unit)| size * unit).collect();
        for (j, &column) in self.risky.iter().enumerate() {
            for (i, &row) in self.risky.iter().enumerate() {
                scatter[(row, column)] =
                    forecast.correlation[(i, j)] * (volatilities[i] * volatilities[j]);
            }
        }
        let stale = constant_asset_warning(self.returns, &self.location, |j| self.variances[j]);
        let warnings = stale.into_iter().chain(forecast.warning.clone());
        let moments = Moments::of(self.returns, self.location.clone(), scatter)?;
        Ok(moments.with_effective_observations(forecast.effective_rows).with_warnings(warnings))
    }

    /// The [`moments`](Self::moments) with their diagnostics.
    pub fn fit(&self, mut forecast: Forecast) -> Result<ForecastFit, Error> {
        let fit = diagnose(self.returns, self.moments(&forecast)?);
        forecast.clipped.sort_unstable();
        let cell = |&(row, at): &(usize, usize)| ClippedCell {
            row,
            date: self.returns.index().map(|index| index[row]),
            asset: self.returns.assets()[self.risky[at]].clone(),
            value: self.returns.column(self.risky[at])[row],
        };
        let clipped = forecast.clipped.iter().map(cell).collect();
        let level = self.level(&forecast.volatilities);
        Ok(ForecastFit { fit, row_weights: forecast.row_weights, clipped, level })
    }

    fn level(&self, volatilities: &[f64]) -> f64 {
        let ratio = |(at, volatility): (usize, &f64)| {
            let column = self.values.col_as_slice(at);
            volatility / (linalg::dot(column, column) / column.len() as f64).sqrt()
        };
        let mut ratios: Vec<f64> = volatilities.iter().enumerate().map(ratio).collect();
        if ratios.is_empty() { 1.0 } else { summary::median(&mut ratios) }
    }
}

/// Whether an asset's returns are interest and not risk: their mean outweighs their spread.
///
/// A scatter about zero would take that interest for volatility. The spread need not be zero, as
/// prices are rounded and interest accrues over weekends. In few rows a risky asset's mean can be
/// large by chance, so more is asked of it there.
fn is_cash(mean: f64, variance: f64, rows: usize) -> bool {
    mean.abs() >= (1.0 + 50.0 / rows as f64) * variance.sqrt()
}
