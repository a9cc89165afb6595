//! A forecast in which turbulent rows count for less in the shape, and in full in the level.
//!
//! Each step of the recipe has a file. All half-lives are in trading days. They and the other
//! constants are the same for every market: `cargo xtask reproduce forecasts` measures a change.

mod correlation;
mod level;
mod turbulence;
mod volatility;

use robfolio_core::faer::Mat;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::gaps::Spans;
use crate::memory::{Blend, DEFAULT_MEMORY, Memory, normalise};
use crate::window::{Forecast, Window};
use crate::{Error, ForecastFit};
use correlation::Correlation;
use volatility::Standardised;

/// The weights of the correlations.
const CORRELATION_MEMORY: Blend = Blend { fast: 42.0, slow: 250.0, fast_share: 0.25 };

/// A robust forecast: turbulent rows count for less in the shape, and in full in the level.
///
/// An estimator that drops crash days loses out of sample, because they are risk. The sample
/// covariance loses because a few of them swamp it. This one damps them where it judges how the
/// assets compare and move together, and not where it judges how large the moves are.
///
/// With W(h) the weights 2^(−age/h) scaled to sum to 1, d²(C) a row's squared Mahalanobis distance
/// under C, and the mean taken as zero:
///
/// 1. **Turbulence.** A row's calm is u = 1/(0.2 + d²/median d²), and the tempered row is
///    z = min(u^¼, 2√u)·r. Here d² is under Σ W(250)·rr', with its correlations multiplied by 0.95,
///    and with each row cut down to 4 times the median row's sum of squares, in units of each
///    asset's median move.
/// 2. **Volatilities.** An asset's variance v is 0.9 times a moving average of z² with a half-life
///    of 50, plus 0.1 times the window's mean of u·r², from which the average starts. Each z is
///    first clipped at ±3√v of the row before, and y is its ratio to that √v.
/// 3. **Correlations.** Those of Σ w·yy' with w = ¼W(42) + ¾W(250). Each eigenvalue λ is shrunk by
///    its own amount to ξ, as suits 1/Σw² rows.
/// 4. **The market's risk.** Each component's variance moves towards its own under W(7), by the
///    share ½ξ/max ξ: the market follows the last two weeks, and the small components stay. The
///    correlations are multiplied by 0.995. With the last √v on both sides, this is the shape C.
/// 5. **Level.** The forecast is C times the mean d²(C) of the untempered rows under
///    l = 0.6·W(7) + 0.4·W(125), over what new rows should give, e = Σ ξ/(0.995ξ + 0.005). Here a
///    cell counts up to 6 volatilities, or 6 times its row's median if that is more. Rows that C was
///    fitted to give only f = Σ λ/(0.995ξ + 0.005), so the level is raised by the share
///    (e/f − 1)·Σlw²/Σw³.
///
/// It serves more assets than rows. Bad prices barely move it, but it takes an asset's lone real
/// jump for one, too: [`ForecastFit::clipped`] lists them. The [crate's
/// page](crate#what-both-assume) says what becomes of the location, of cash, of gaps, and of rows
/// that are not daily.
///
/// The recipe is this project's. Step 3 is after Ledoit and Wolf (2022), "Quadratic shrinkage for
/// large covariance matrices".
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
/// - [`Error::NoFactorisation`] if an eigendecomposition does not converge.
/// - [`Error::Moments`] if the forecast overflows.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_forecast::Tempered;
///
/// // The moves of ten assets have been three times their usual size for a month.
/// let mut stream = Stream::new(1, 0);
/// let size = |row| if row < 479 { 0.02 } else { 0.06 };
/// let values = Mat::from_fn(500, 10, |row, _| size(row) * (stream.uniform() - 0.5));
/// let returns = Returns::unnamed(values)?;
///
/// let today = Tempered::new().fit(&returns)?;
/// assert!(today.level > 1.8);
/// assert!(Tempered::new().memory(10.0).fit(&returns)?.level < 1.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        window.fit(forecast(&window.values, &window.spans, memory)?)
    }
}

impl Estimator for Tempered {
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
    let by_age = memory.blended_weights(CORRELATION_MEMORY);
    if values.ncols() == 0 {
        return Ok(Forecast::of_no_assets(by_age));
    }
    let calm = turbulence::calm(values, spans, memory)?;
    let damping: Vec<f64> = calm.iter().copied().map(turbulence::damping).collect();
    let standardised = Standardised::new(values, spans, &calm, &damping, memory);

    let correlation = Correlation::new(&standardised.values, spans, &by_age, memory)?;
    let mut volatilities = standardised.volatilities;
    for (volatility, factor) in volatilities.iter_mut().zip(&correlation.volatility_factors) {
        *volatility *= factor;
    }

    let level =
        level::variance_factor(values, spans, &volatilities, &correlation, &by_age, memory)?;
    for volatility in &mut volatilities {
        *volatility *= level.sqrt();
    }

    let mut row_weights: Vec<f64> =
        by_age.iter().zip(&damping).map(|(weight, damping)| weight * damping * damping).collect();
    normalise(&mut row_weights);
    Ok(Forecast {
        volatilities,
        correlation: correlation.matrix,
        row_weights,
        effective_rows: spans.effective_rows(&by_age),
        clipped: standardised.clipped,
        warning: None,
    })
}
