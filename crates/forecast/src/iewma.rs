//! The iterated exponentially weighted moving average.

use robfolio_core::faer::Mat;
use robfolio_core::internal::text;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::gaps::{Completion, Spans};
use crate::matrix::{LEAST_VARIANCE, second_moments, standardise};
use crate::memory::{DEFAULT_MEMORY, Memory};
use crate::window::{Forecast, Window};
use crate::{Error, ForecastFit};

const VARIANCE_HALF_LIFE: f64 = 63.0;
const CORRELATION_HALF_LIFE: f64 = 125.0;

/// In volatilities.
const CLIP: f64 = 4.2;

/// Keeps the matrix definite with twins, and changes nothing else.
const LEAST_RIDGE: f64 = 1e-6;

/// With fewer effective rows per asset the correlations are near singular, and get [`WIDE_RIDGE`].
const ROWS_PER_ASSET: f64 = 2.0;
const WIDE_RIDGE: f64 = 0.1;

/// The iterated exponentially weighted moving average: the usual baseline among forecasts.
///
/// With W(h) the weights 2^(−age/h) scaled to sum to 1, and the mean taken as zero:
///
/// 1. An asset's variance σₜ² is the mean of its r² up to and including row t, under W(63).
/// 2. yₜ = rₜ/σₜ, clipped at ±4.2.
/// 3. The forecast has the correlations of Σ W(125)·yy', and the last row's σ.
///
/// One bad price inflates its asset's variance for months; [`Tempered`](crate::Tempered) resists
/// it. If the weights are worth fewer than two rows per asset, the correlations are multiplied by
/// 0.9 to keep them regular, with a warning. The [crate's page](crate#what-both-assume) says what
/// becomes of the location, of cash, of gaps, and of rows that are not daily.
///
/// Sources: Engle (2002), "Dynamic conditional correlation"; Barratt and Boyd (2022), "Covariance
/// prediction via convex optimization".
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`memory`](Self::memory) | 1 | 0.05 to 1000 |
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 3 rows.
/// - [`Error::TooFewReturns`] if gaps leave no risky asset enough returns.
/// - [`Error::Setting`] if the memory is out of its range.
/// - [`Error::NoFactorisation`] if, with gaps, an eigendecomposition does not converge.
/// - [`Error::Moments`] if the forecast overflows.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, faer::Mat};
/// use robfolio_forecast::Iewma;
///
/// // Moves of 1% a day, and of 3% in the last 63 days, which have half of the weight.
/// let size = |row| if row < 937 { 0.01 } else { 0.03 };
/// let values = Mat::from_fn(1000, 1, |row, _| if row % 2 == 0 { size(row) } else { -size(row) });
/// let forecast = Iewma::new().fit(&Returns::unnamed(values)?)?;
/// let variance = forecast.fit.moments.scatter()[(0, 0)];
/// assert!((variance - (1e-4 + 9e-4) / 2.0).abs() < 1e-7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        window.fit(forecast(&window.values, &window.spans, memory)?)
    }
}

impl Estimator for Iewma {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        let memory = Memory::new(returns, self.memory)?;
        let window = Window::new(Self::NAME, returns)?;
        Ok(window.moments(&forecast(&window.values, &window.spans, memory)?)?)
    }

    fn uses_order(&self) -> bool {
        true
    }

    fn accepts_gaps(&self) -> bool {
        true
    }
}

fn forecast(values: &Mat<f64>, spans: &Spans, memory: Memory) -> Result<Forecast, Error> {
    let decay = memory.decay(VARIANCE_HALF_LIFE);
    let mut standardised = values.clone();
    let mut volatilities = Vec::new();
    let mut clipped = Vec::new();
    for asset in 0..values.ncols() {
        let mut squares = 0.0;
        let mut total_weight = 0.0;
        let mut volatility = 0.0;
        let own_spans = spans.column(asset);
        for (row, value) in standardised.col_as_slice_mut(asset).iter_mut().enumerate() {
            // Without a quote nothing is learnt, so nothing is forgotten.
            if own_spans.get(row) == Some(&0) {
                continue;
            }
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
    let effective_rows = spans.effective_rows(&row_weights);
    let is_wide = values.ncols() > 1 && effective_rows < ROWS_PER_ASSET * values.ncols() as f64;
    let mut correlation = if spans.is_complete() {
        second_moments(&standardised, &row_weights)
    } else {
        Completion::new(&standardised, spans, &row_weights)?.definite_moments(&row_weights)?
    };
    standardise(&mut correlation, if is_wide { WIDE_RIDGE } else { LEAST_RIDGE });
    let warning = is_wide.then(|| {
        format!(
            "iewma's weights are worth {} for {} assets, so its correlations are mostly noise and \
             were shrunk by a tenth; use `estimator=tempered`",
            text::count(effective_rows.round() as usize, "row"),
            values.ncols()
        )
    });
    Ok(Forecast { volatilities, correlation, row_weights, effective_rows, clipped, warning })
}
