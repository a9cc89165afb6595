//! Markets with one return a day.

use rand_distr::{ChiSquared, Distribution};
use robfolio_core::faer::Mat;
use robfolio_core::{Compounding, DEFAULT_SEED, Moments, Returns, Stamp, Stream};

use super::calendar::weekday;
use super::model::{Model, ModelSize};
use super::{FIRST_PRICE, Outliers};
use crate::Error;
use crate::error::{at_least, degenerate, require, require_memory};

/// The daily volatility at which factor returns are reported.
const FACTOR_VOLATILITY: f64 = 0.01;

/// A Gaussian, Student-t or factor market, clean or contaminated. The options combine freely.
///
/// By default daily volatilities run from 1% to 2.5% and correlations from 0.2 to 0.56. The seed
/// changes the draws, never the true moments.
///
/// ```
/// use robfolio_simulate::{Market, Outliers};
///
/// let market = Market::new().asset_count(8).periods(200).student_t(5.0);
/// let simulation = market.outliers(Outliers::new().share(0.05)).run()?;
/// assert_eq!(simulation.outliers.len(), 10);
/// assert_eq!(simulation.prices()?.index.len(), 201);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Market {
    asset_count: usize,
    moments: Option<Moments>,
    periods: usize,
    degrees: Option<f64>,
    factors: usize,
    persistence: f64,
    outliers: Option<Outliers>,
    compounding: Compounding,
    seed: u64,
}

/// One draw of a [`Market`], with its truth.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// The returns, dated on weekdays from 2000-01-04.
    pub returns: Returns,
    /// The mean and covariance of the clean returns.
    pub truth: Moments,
    /// The rows that hold an outlier, ascending.
    pub outliers: Vec<usize>,
    /// The returns of the factors `F1`, `F2`, …, each with mean 0 and volatility 1%. A market of
    /// given moments has none.
    pub factors: Option<Returns>,
    /// Each asset's (row's) true beta to each factor (column).
    pub loadings: Mat<f64>,
}

/// Prices that start at 100.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Prices {
    /// The columns' names.
    pub assets: Vec<String>,
    /// The rows' dates: one more than there are returns.
    pub index: Vec<Stamp>,
    /// Dates by assets.
    pub values: Mat<f64>,
}

impl Default for Market {
    fn default() -> Self {
        Self {
            asset_count: Self::DEFAULT_ASSET_COUNT,
            moments: None,
            periods: Self::DEFAULT_PERIODS,
            degrees: None,
            factors: 1,
            persistence: Self::DEFAULT_PERSISTENCE,
            outliers: None,
            compounding: Compounding::Simple,
            seed: DEFAULT_SEED,
        }
    }
}

impl Market {
    #[doc(hidden)]
    pub const DEFAULT_ASSET_COUNT: usize = 5;
    #[doc(hidden)]
    pub const DEFAULT_PERIODS: usize = 500;
    #[doc(hidden)]
    pub const DEFAULT_PERSISTENCE: f64 = 0.0;
    /// 500 Gaussian returns of 5 assets.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of assets, named `A1`, `A2`, ….
    #[must_use]
    pub fn asset_count(mut self, count: usize) -> Self {
        self.asset_count = count;
        self
    }

    /// The assets and true moments, in place of the built-in ones and their factors.
    #[must_use]
    pub fn moments(mut self, moments: Moments) -> Self {
        self.moments = Some(moments);
        self
    }

    /// The number of returns.
    #[must_use]
    pub fn periods(mut self, count: usize) -> Self {
        self.periods = count;
        self
    }

    /// Multivariate Student-t returns with more than 2 degrees of freedom, and the same covariance.
    #[must_use]
    pub fn student_t(mut self, degrees: f64) -> Self {
        self.degrees = Some(degrees);
        self
    }

    /// The number of factors: one for the whole market (the default), and the rest for sectors.
    #[must_use]
    pub fn factors(mut self, count: usize) -> Self {
        self.factors = count;
        self
    }

    /// The factors' autocorrelation at lag 1, which makes returns predictable. The default is 0.
    #[must_use]
    pub fn persistence(mut self, autocorrelation: f64) -> Self {
        self.persistence = autocorrelation;
        self
    }

    /// Plants outliers. The other rows and cells are those of the clean market with the same seed.
    #[must_use]
    pub fn outliers(mut self, outliers: Outliers) -> Self {
        self.outliers = Some(outliers);
        self
    }

    /// Whether the draws are simple returns (the default) or log returns.
    #[must_use]
    pub fn compounding(mut self, compounding: Compounding) -> Self {
        self.compounding = compounding;
        self
    }

    /// The seed of the draws.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Draws the returns.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`], before any work, if a setting is out of its range or the market would
    /// not fit in memory. [`Error::Degenerate`] if given moments are indefinite, or are combined
    /// with factors.
    pub fn run(&self) -> Result<Simulation, Error> {
        self.draw(&self.model()?)
    }

    /// Draws from a model that [`model`](Self::model) has built, so that a study builds it only once.
    ///
    /// Streams 0, 1 and 2 of the seed give the shocks, the Student-t scales and the outliers.
    pub(crate) fn draw(&self, model: &Model) -> Result<Simulation, Error> {
        let shocks = self.shocks(model);
        let mut values = model.rows(&shocks);
        let outliers = match self.outliers {
            Some(outliers) => outliers.plant(&mut values, model, Stream::new(self.seed, 2)),
            None => Vec::new(),
        };
        let index = (1..=self.periods).map(|day| weekday(day, 0)).collect::<Result<Vec<_>, _>>()?;
        let dated = |names: &[String], values| -> Result<Returns, Error> {
            let returns = Returns::new(names, values)?.with_compounding(self.compounding);
            Ok(returns.with_index(index.clone())?)
        };
        let assets = model.truth.assets();
        let count = model.factors;
        let names: Vec<String> = (1..=count).map(|number| format!("F{number}")).collect();
        let factors = Mat::from_fn(self.periods, count, |t, k| FACTOR_VOLATILITY * shocks[(k, t)]);
        Ok(Simulation {
            returns: dated(assets, values)?,
            outliers,
            factors: (count > 0).then(|| dated(&names, factors)).transpose()?,
            loadings: Mat::from_fn(assets.len(), count, |i, k| {
                model.root[(i, k)] / FACTOR_VOLATILITY
            }),
            truth: model.truth.clone(),
        })
    }

    /// Checks the settings, and only then builds the model.
    pub(crate) fn model(&self) -> Result<Model, Error> {
        at_least("--periods", 1, self.periods)?;
        if let Some(degrees) = self.degrees {
            let allowed = "a number above 2, for the covariance to exist";
            require(degrees > 2.0 && degrees.is_finite(), "--degrees", allowed, degrees)?;
        }
        let persistence = self.persistence;
        require(persistence.abs() < 1.0, "the persistence", "between -1 and 1", persistence)?;
        if self.moments.is_some() && (self.factors != 1 || persistence != 0.0) {
            return Err(degenerate(
                "a factor market",
                "given moments do not say what the factors are",
            ));
        }
        if let Some(outliers) = &self.outliers {
            outliers.check()?;
        }
        let size = ModelSize::check(self.moments.as_ref(), self.asset_count, self.factors)?;
        require_memory("--periods", self.periods, 2 * size.shocks)?;
        // The last period must have a date.
        weekday(self.periods, 0)?;
        Model::given_or_standard(self.moments.as_ref(), self.asset_count, self.factors)
    }

    /// Shocks of variance 1, a column per period, with this market's tails and persistence.
    fn shocks(&self, model: &Model) -> Mat<f64> {
        let mut shocks = model.shocks(self.periods, &mut Stream::new(self.seed, 0));
        // A Student-t row is a Gaussian one over √(χ²/ν), and (ν − 2)/ν restores its variance.
        if let Some(degrees) = self.degrees
            && let Ok(mixing) = ChiSquared::new(degrees)
        {
            let mut stream = Stream::new(self.seed, 1);
            for period in 0..self.periods {
                let scale = ((degrees - 2.0) / mixing.sample(&mut stream)).sqrt();
                shocks.col_as_slice_mut(period).iter_mut().for_each(|shock| *shock *= scale);
            }
        }
        // The factors follow an AR(1) process of variance 1.
        let innovation = (1.0 - self.persistence * self.persistence).sqrt();
        for t in 1..self.periods {
            for k in 0..model.factors {
                shocks[(k, t)] =
                    self.persistence * shocks[(k, t - 1)] + innovation * shocks[(k, t)];
            }
        }
        shocks
    }
}

impl Simulation {
    /// The prices that have these returns, dated on weekdays from 2000-01-03.
    ///
    /// # Errors
    ///
    /// [`Error::ImpossibleReturn`] if a return takes a price to zero or below, or overflows it.
    pub fn prices(&self) -> Result<Prices, Error> {
        let returns = &self.returns;
        let assets = self.returns.assets().to_vec();
        let mut values = Mat::full(returns.observations() + 1, assets.len(), FIRST_PRICE);
        for (j, asset) in assets.iter().enumerate() {
            for (row, &value) in returns.column(j).iter().enumerate() {
                let price = values[(row, j)] * (1.0 + returns.compounding().to_simple(value));
                if !(price > 0.0 && price.is_normal()) {
                    return Err(Error::ImpossibleReturn {
                        asset: asset.clone(),
                        place: returns.row_label(row),
                        value,
                        advice: "simulate fewer periods, thinner tails or nearer outliers",
                    });
                }
                values[(row + 1, j)] = price;
            }
        }
        let index = (0..values.nrows()).map(|day| weekday(day, 0)).collect::<Result<_, _>>()?;
        Ok(Prices { assets, index, values })
    }
}
