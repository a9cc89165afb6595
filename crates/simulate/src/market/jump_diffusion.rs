//! The settings of the intraday market.

use robfolio_core::{DEFAULT_SEED, Moments};

use super::calendar::weekday;
use super::intraday::{Path, SESSION};
use super::{IntradaySimulation, Model};
use crate::Error;
use crate::error::{at_least, fits, require};

/// Intraday log prices dp = s(t) D(t) Σ^½ dW + jumps, with a gap every night.
///
/// Σ is the daily covariance, s the time-of-day pattern and D the assets' stochastic volatilities;
/// s² and D² average 1. Both are constant within a bar, so the integrated covariance is exact.
/// Each ingredient has its own random stream: switching one off leaves the others' draws alone.
///
/// ```
/// use robfolio_simulate::JumpDiffusion;
///
/// let market = JumpDiffusion::new().asset_count(3).days(20).bars(32).run()?;
/// assert_eq!(market.quotes[0][0].time.to_string(), "2000-01-03T09:15:00");
/// assert_eq!(market.days[19].covariance.nrows(), 3);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct JumpDiffusion {
    asset_count: usize,
    moments: Option<Moments>,
    days: usize,
    pub(super) bars: usize,
    pub(super) stochastic_volatility: bool,
    pub(super) time_of_day: bool,
    pub(super) jump_rate: f64,
    pub(super) jump_size: f64,
    pub(super) overnight: f64,
    pub(super) seed: u64,
}

impl Default for JumpDiffusion {
    fn default() -> Self {
        Self {
            asset_count: 3,
            moments: None,
            days: 250,
            bars: 32,
            stochastic_volatility: true,
            time_of_day: true,
            jump_rate: 0.2,
            jump_size: 1.0,
            overnight: 0.2,
            seed: DEFAULT_SEED,
        }
    }
}

impl JumpDiffusion {
    /// 3 assets for 250 days of 32 bars, with every ingredient on.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of assets, with the covariance of the default [`Market`](crate::Market).
    #[must_use]
    pub fn asset_count(mut self, count: usize) -> Self {
        self.asset_count = count;
        self
    }

    /// The assets and their open-to-close covariance Σ. The location is not used: there is no drift.
    #[must_use]
    pub fn moments(mut self, moments: Moments) -> Self {
        self.moments = Some(moments);
        self
    }

    /// The number of days: weekdays from 2000-01-03.
    #[must_use]
    pub fn days(mut self, count: usize) -> Self {
        self.days = count;
        self
    }

    /// Bars a day. They last the most whole minutes, else seconds, that fit from 09:00 to 17:00.
    #[must_use]
    pub fn bars(mut self, count: usize) -> Self {
        self.bars = count;
        self
    }

    /// Whether log volatilities wander: standard deviation 0.3, daily autocorrelation 0.97, and
    /// correlation 0.7 between assets.
    #[must_use]
    pub fn stochastic_volatility(mut self, on: bool) -> Self {
        self.stochastic_volatility = on;
        self
    }

    /// Whether volatility is U-shaped over the day, and highest at the open.
    #[must_use]
    pub fn time_of_day(mut self, on: bool) -> Self {
        self.time_of_day = on;
        self
    }

    /// The mean number of jumps a day (Poisson): 0.2 by default, 0 for none.
    #[must_use]
    pub fn jump_rate(mut self, per_day: f64) -> Self {
        self.jump_rate = per_day;
        self
    }

    /// The mean size of a jump in daily volatilities, 1 by default. All assets jump at once and the
    /// same way, each by its own 0.5 to 1.5 times this.
    #[must_use]
    pub fn jump_size(mut self, volatilities: f64) -> Self {
        self.jump_size = volatilities;
        self
    }

    /// The overnight variance as a share of the day's: 0.2 by default, 0 for no gaps.
    #[must_use]
    pub fn overnight(mut self, share: f64) -> Self {
        self.overnight = share;
        self
    }

    /// The seed of the draws.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Draws the bars.
    pub fn run(&self) -> Result<IntradaySimulation, Error> {
        at_least("--periods", 1, self.days)?;
        let most = SESSION as usize / 1000;
        let allowed = format!("from 1 to {most}, one a millisecond");
        require((1..=most).contains(&self.bars), "--bars", &allowed, self.bars as f64)?;
        for (setting, value) in [
            ("the jump rate", self.jump_rate),
            ("the jump size", self.jump_size),
            ("the overnight share", self.overnight),
        ] {
            require((0.0..=1000.0).contains(&value), setting, "from 0 to 1000", value)?;
        }
        weekday(self.days, 0)?;
        let model = Model::choose(self.moments.as_ref(), self.asset_count, 1)?;
        let assets = model.truth.assets().len();
        fits("--periods", self.days, assets * (5 * self.bars + assets))?;
        Path::new(self, &model).run(self.days)
    }
}
