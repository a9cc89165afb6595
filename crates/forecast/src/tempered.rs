//! A forecast in which turbulent rows count for less in the shape, and in full in the level.

use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, summary};
use robfolio_core::{Estimator, Failure, Moments, Returns};
use robfolio_scatter::internal::shrink_eigenvalues;

use crate::correlation::{LEAST_VARIANCE, second_moments, squared_distances, standardise};
use crate::memory::{Blend, DEFAULT_MEMORY, Memory, effective_rows, normalise};
use crate::window::{Forecast, Window};
use crate::{Error, ForecastFit};

const VARIANCE: Blend = Blend { fast: 21.0, slow: 125.0, fast_share: 0.4 };
const CORRELATION: Blend = Blend { fast: 63.0, slow: 250.0, fast_share: 0.5 };
const LEVEL: Blend = Blend { fast: 10.0, slow: 125.0, fast_share: 0.7 };

/// A robust forecast: turbulent rows count for less in the shape, and in full in the level.
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 3 rows.
/// - [`Error::Setting`] if the memory is out of its range.
/// - [`Error::NoFactorisation`] if an eigendecomposition does not converge.
#[derive(Debug, Clone)]
pub struct Tempered {
    memory: f64,
}

impl Default for Tempered {
    fn default() -> Self {
        Self { memory: DEFAULT_MEMORY }
    }
}

impl Tempered {
    const NAME: &str = "tempered";

    /// The default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Multiplies every half-life, by 0.05 to 1000; the default is 1. A longer memory trades less
    /// and reacts later.
    #[must_use]
    pub fn memory(mut self, multiplier: f64) -> Self {
        self.memory = multiplier;
        self
    }

    /// The forecast for the period after the last row, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Tempered`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<ForecastFit, Error> {
        let memory = Memory::new(returns, self.memory)?;
        let window = Window::new(Self::NAME, returns)?;
        window.fit(forecast(&window.values, memory)?)
    }
}

impl Estimator for Tempered {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        let memory = Memory::new(returns, self.memory)?;
        let window = Window::new(Self::NAME, returns)?;
        Ok(window.moments(&forecast(&window.values, memory)?)?)
    }

    fn uses_order(&self) -> bool {
        true
    }
}

fn forecast(values: &Mat<f64>, memory: Memory) -> Result<Forecast, Error> {
    let damping = damping(values, memory)?;
    let mut tempered =
        Mat::from_fn(values.nrows(), values.ncols(), |i, j| values[(i, j)] * damping[i]);
    let clipped = clip(&mut tempered, memory);
    let mut volatilities = divide_by_volatilities(&mut tempered, memory);

    let mut row_weights = memory.blended_weights(CORRELATION);
    let effective_rows = effective_rows(&row_weights);
    let mut correlation = second_moments(&tempered, &row_weights);
    standardise(&mut correlation, 0.0);
    let mut correlation = shrink(&correlation, effective_rows)?;
    standardise(&mut correlation, 0.02);

    let distances = squared_distances(values, &volatilities, &correlation)?;
    let level = linalg::dot(&distances, &memory.blended_weights(LEVEL)).sqrt();
    volatilities.iter_mut().for_each(|volatility| *volatility *= level);

    for (weight, damping) in row_weights.iter_mut().zip(&damping) {
        *weight *= damping * damping;
    }
    normalise(&mut row_weights);
    Ok(Forecast { volatilities, correlation, row_weights, effective_rows, clipped })
}

/// What each row is multiplied by: the less, the farther out it lies.
fn damping(values: &Mat<f64>, memory: Memory) -> Result<Vec<f64>, Error> {
    let by_age = memory.weights(500.0);
    let mut calm = vec![1.0; values.nrows()];
    for _ in 0..2 {
        let weights: Vec<f64> = by_age.iter().zip(&calm).map(|(age, calm)| age * calm).collect();
        let mut correlation = second_moments(values, &weights);
        let volatilities = standardise(&mut correlation, 0.05);
        let distances = squared_distances(values, &volatilities, &correlation)?;
        let mut moving: Vec<f64> = distances.iter().copied().filter(|&d| d > 0.0).collect();
        let usual = summary::median(&mut moving).max(LEAST_VARIANCE);
        calm = distances.iter().map(|distance| 1.0 / (0.2 + distance / usual)).collect();
    }
    Ok(calm.iter().map(|calm| calm.powf(0.4)).collect())
}

fn clip(values: &mut Mat<f64>, memory: Memory) -> Vec<(usize, usize)> {
    let weights = memory.weights(250.0);
    let mut clipped = Vec::new();
    for asset in 0..values.ncols() {
        let column = values.col_as_slice_mut(asset);
        let variance: f64 = column.iter().zip(&weights).map(|(x, weight)| weight * x * x).sum();
        let limit = 3.0 * variance.sqrt();
        for (row, value) in column.iter_mut().enumerate() {
            if value.abs() > limit {
                *value = limit.copysign(*value);
                clipped.push((row, asset));
            }
        }
    }
    clipped
}

/// Divides each cell by its asset's volatility at the time, and gives the latest volatilities.
fn divide_by_volatilities(values: &mut Mat<f64>, memory: Memory) -> Vec<f64> {
    let fast_decay = memory.decay(VARIANCE.fast);
    let slow_decay = memory.decay(VARIANCE.slow);
    let mut latest = Vec::new();
    for asset in 0..values.ncols() {
        let column = values.col_as_slice_mut(asset);
        let mut fast = linalg::dot(column, column) / column.len() as f64;
        let mut slow = fast;
        let mut volatility = 0.0;
        for value in column {
            let square = *value * *value;
            fast = fast_decay * fast + (1.0 - fast_decay) * square;
            slow = slow_decay * slow + (1.0 - slow_decay) * square;
            volatility = VARIANCE.mix(fast, slow).max(LEAST_VARIANCE).sqrt();
            *value /= volatility;
        }
        latest.push(volatility);
    }
    latest
}

/// Quadratic-inverse shrinkage of a correlation matrix that is worth so many rows.
fn shrink(correlation: &Mat<f64>, rows: f64) -> Result<Mat<f64>, Error> {
    let assets = correlation.ncols();
    if assets < 2 {
        return Ok(correlation.clone());
    }
    let (values, vectors) = linalg::eigen(correlation.as_ref()).ok_or(Error::NoFactorisation)?;
    let rows = (rows as usize).max(1);
    let null = values.partition_point(|&value| value < 1e-10).max(assets.saturating_sub(rows));
    let (shrunk, common) = shrink_eigenvalues(&values[null..], assets, rows);
    let root = |k: usize| if k < null { common.sqrt() } else { shrunk[k - null].sqrt() };
    let half = Mat::from_fn(assets, assets, |k, j| root(k) * vectors[(j, k)]);
    Ok(linalg::gram(half.as_ref(), 1.0))
}
