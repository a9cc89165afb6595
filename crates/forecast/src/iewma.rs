//! The iterated exponentially weighted moving average.

use robfolio_core::faer::Mat;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::correlation::{LEAST_VARIANCE, second_moments, standardise};
use crate::memory::{DEFAULT_MEMORY, Memory, effective_rows};
use crate::window::{Forecast, Window};
use crate::{Error, ForecastFit};

const VARIANCE_HALF_LIFE: f64 = 63.0;
const CORRELATION_HALF_LIFE: f64 = 125.0;

/// In volatilities.
const CLIP: f64 = 4.2;

/// Keeps the matrix definite with twins, or with more assets than rows.
const RIDGE: f64 = 1e-6;

/// Moving averages of the variances, and then of the correlations of the standardised returns.
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 3 rows.
/// - [`Error::Setting`] if the memory is out of its range.
#[derive(Debug, Clone)]
pub struct Iewma {
    memory: f64,
}

impl Default for Iewma {
    fn default() -> Self {
        Self { memory: DEFAULT_MEMORY }
    }
}

impl Iewma {
    const NAME: &str = "iewma";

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
    /// See [`Iewma`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<ForecastFit, Error> {
        let memory = Memory::new(returns, self.memory)?;
        let window = Window::new(Self::NAME, returns)?;
        window.fit(forecast(&window.values, memory))
    }
}

impl Estimator for Iewma {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        let memory = Memory::new(returns, self.memory)?;
        let window = Window::new(Self::NAME, returns)?;
        Ok(window.moments(&forecast(&window.values, memory))?)
    }

    fn uses_order(&self) -> bool {
        true
    }
}

fn forecast(values: &Mat<f64>, memory: Memory) -> Forecast {
    let decay = memory.decay(VARIANCE_HALF_LIFE);
    let mut standardised = values.clone();
    let mut volatilities = Vec::new();
    let mut clipped = Vec::new();
    for asset in 0..values.ncols() {
        let mut squares = 0.0;
        let mut total_weight = 0.0;
        let mut volatility = 0.0;
        for (row, value) in standardised.col_as_slice_mut(asset).iter_mut().enumerate() {
            squares = decay * squares + *value * *value;
            total_weight = decay * total_weight + 1.0;
            volatility = f64::max(squares / total_weight, LEAST_VARIANCE).sqrt();
            *value /= volatility;
            if value.abs() > CLIP {
                *value = CLIP.copysign(*value);
                clipped.push((row, asset));
            }
        }
        volatilities.push(volatility);
    }
    let row_weights = memory.weights(CORRELATION_HALF_LIFE);
    let mut correlation = second_moments(&standardised, &row_weights);
    standardise(&mut correlation, RIDGE);
    let effective_rows = effective_rows(&row_weights);
    Forecast { volatilities, correlation, row_weights, effective_rows, clipped }
}
