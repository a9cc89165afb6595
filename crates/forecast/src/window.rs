//! From returns to the numbers that a recipe works on, and from its forecast back to moments.

use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, summary, text};
use robfolio_core::{Moments, Returns};
use robfolio_scatter::internal::{
    constant_asset_warning, diagnose_with_gaps, short_history_margin, strangers_warning,
};

use crate::gaps::Spans;
use crate::history::History;
use crate::matrix::usual_size;
use crate::memory::{effective_rows, normalise};
use crate::{ClippedCell, Error, ForecastFit};

const LEAST_ROWS: usize = 3;

/// With fewer returns, beside an asset that has twice as many, an asset's risk counts as unknown.
const ENOUGH_RETURNS: usize = 10;

/// In usual moves. Beyond it, sums of squares could overflow.
const LARGEST_MOVE: f64 = 1e50;

/// The risky assets of a window, each in units of its usual move.
#[derive(Debug)]
pub struct Window<'a> {
    returns: &'a Returns,
    histories: Vec<History>,
    /// The assets with too few returns for a forecast of their own.
    unknown: Vec<usize>,
    /// The column in `returns` of each column of `values`.
    risky: Vec<usize>,
    units: Vec<f64>,
    /// A row for each period, and a column for each risky asset. There may be no column.
    pub values: Mat<f64>,
    /// The periods that each of the values spans.
    pub spans: Spans,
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
        let histories = History::of_each(returns);
        let most = histories.iter().map(|history| history.quotes).max().unwrap_or(0);
        let needed = (most / 2).clamp(LEAST_ROWS, ENOUGH_RETURNS);
        let (unknown, mut risky): (Vec<usize>, Vec<usize>) =
            (0..histories.len()).partition(|&asset| histories[asset].quotes < needed);
        risky.retain(|&asset| !histories[asset].is_cash());
        if let Some(&asset) = unknown.first().filter(|_| risky.is_empty()) {
            return Err(Error::TooFewReturns {
                estimator: estimator.into(),
                asset: returns.assets()[asset].clone(),
                returns: histories[asset].quotes,
                needed,
            });
        }

        let spans = Spans::new(returns, &risky);
        let mut values = Mat::zeros(rows, risky.len());
        let mut units = Vec::new();
        for (at, &asset) in risky.iter().enumerate() {
            let column = values.col_as_slice_mut(at);
            column.copy_from_slice(returns.column(asset));
            for (value, &span) in column.iter_mut().zip(spans.column(at)) {
                *value = if span == 0 { 0.0 } else { *value / (span as f64).sqrt() };
            }
            let unit = usual_size(column);
            for value in column {
                *value = (*value / unit).clamp(-LARGEST_MOVE, LARGEST_MOVE);
            }
            units.push(unit);
        }
        Ok(Self { returns, histories, unknown, risky, units, values, spans })
    }

    /// The forecast in the units of the returns. The cash is put back with its sample variance, and
    /// an asset of unknown risk with the largest variance; neither has covariances.
    pub fn moments(&self, forecast: &Forecast) -> Result<Moments, Error> {
        let assets = self.histories.len();
        let mut location: Vec<f64> = self.histories.iter().map(|history| history.mean).collect();
        let mut variances: Vec<f64> = self.histories.iter().map(|one| one.variance).collect();
        let volatilities = self.volatilities(forecast);
        let largest = volatilities.iter().copied().fold(0.0, f64::max);
        for &asset in &self.unknown {
            variances[asset] = (variances[asset] + location[asset].powi(2)).max(largest * largest);
            location[asset] = 0.0;
        }
        let mut scatter = Mat::zeros(assets, assets);
        for (asset, &variance) in variances.iter().enumerate() {
            scatter[(asset, asset)] = variance;
        }
        for (j, &column) in self.risky.iter().enumerate() {
            for (i, &row) in self.risky.iter().enumerate() {
                scatter[(row, column)] =
                    forecast.correlation[(i, j)] * (volatilities[i] * volatilities[j]);
            }
        }
        let stale = constant_asset_warning(self.returns, &location, |j| variances[j]);
        let warnings = stale
            .into_iter()
            .chain(self.unknown_risk_warning())
            .chain(strangers_warning(self.returns, &self.risky))
            .chain(forecast.warning.clone());
        let moments = Moments::of(self.returns, location, scatter)?;
        Ok(moments.with_effective_observations(forecast.effective_rows).with_warnings(warnings))
    }

    /// The risky assets' volatilities in the units of the returns, raised for a short history.
    fn volatilities(&self, forecast: &Forecast) -> Vec<f64> {
        let quotes = |at: usize| self.histories[self.risky[at]].quotes;
        let most = (0..self.risky.len()).map(quotes).max().unwrap_or(0);
        let volatility = |at: usize| {
            forecast.volatilities[at] * self.units[at] * short_history_margin(quotes(at), most)
        };
        (0..self.risky.len()).map(volatility).collect()
    }

    fn unknown_risk_warning(&self) -> Option<String> {
        let named = |&asset: &usize| {
            format!("{} ({})", self.returns.assets()[asset], self.histories[asset].quotes)
        };
        (!self.unknown.is_empty()).then(|| {
            format!(
                "too few returns to tell the risk of {}: each is given a mean of 0, no \
                 correlations, and at least the largest volatility of the others; `min_history` \
                 leaves such assets out",
                text::list(self.unknown.iter().map(named))
            )
        })
    }

    /// The [`moments`](Self::moments) with their diagnostics.
    pub fn fit(&self, mut forecast: Forecast) -> Result<ForecastFit, Error> {
        let fit = diagnose_with_gaps(self.returns, self.moments(&forecast)?);
        if !self.spans.is_complete() {
            let shares = self.spans.quoted_shares();
            for (weight, share) in forecast.row_weights.iter_mut().zip(shares) {
                // Never quite 0, so that they can sum to 1 even if no recent row has a quote.
                *weight *= share.max(f64::MIN_POSITIVE.sqrt());
            }
            normalise(&mut forecast.row_weights);
        }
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
            volatility / (linalg::dot(column, column) / self.spans.quotes(at) as f64).sqrt()
        };
        let mut ratios: Vec<f64> = volatilities.iter().enumerate().map(ratio).collect();
        if ratios.is_empty() { 1.0 } else { summary::median(&mut ratios) }
    }
}
