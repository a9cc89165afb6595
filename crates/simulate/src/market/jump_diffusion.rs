//! The settings of the intraday market.

use robfolio_core::{DEFAULT_SEED, Moments};

use super::calendar::weekday;
use super::intraday::{Dynamics, IntradaySimulation, PricePath, SESSION};
use super::model::{Model, ModelSize};
use crate::Error;
use crate::error::{at_least, require, require_memory};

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
    dynamics: Dynamics,
}

impl Default for JumpDiffusion {
    fn default() -> Self {
        Self {
            asset_count: 3,
            moments: None,
            days: 250,
            dynamics: Dynamics {
                bars: Self::DEFAULT_BARS,
                stochastic_volatility: true,
                time_of_day: true,
                jump_rate: Self::DEFAULT_JUMP_RATE,
                jump_size: 1.0,
                overnight: 0.2,
                seed: DEFAULT_SEED,
            },
        }
    }
}

impl JumpDiffusion {
    #[doc(hidden)]
    pub const DEFAULT_BARS: usize = 32;
    #[doc(hidden)]
    pub const DEFAULT_JUMP_RATE: f64 = 0.2;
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
        self.dynamics.bars = count;
        self
    }

    /// Whether log volatilities wander: standard deviation 0.3, daily autocorrelation 0.97, and
    /// correlation 0.7 between assets.
    #[must_use]
    pub fn stochastic_volatility(mut self, on: bool) -> Self {
        self.dynamics.stochastic_volatility = on;
        self
    }

    /// Whether volatility is U-shaped over the day, and highest at the open.
    #[must_use]
    pub fn time_of_day(mut self, on: bool) -> Self {
        self.dynamics.time_of_day = on;
        self
    }

    /// The mean number of jumps a day (Poisson): 0.2 by default, 0 for none.
    #[must_use]
    pub fn jump_rate(mut self, per_day: f64) -> Self {
        self.dynamics.jump_rate = per_day;
        self
    }

    /// The mean size of a jump in daily volatilities, 1 by default. All assets jump at once and the
    /// same way, each by its own 0.5 to 1.5 times this.
    #[must_use]
    pub fn jump_size(mut self, volatilities: f64) -> Self {
        self.dynamics.jump_size = volatilities;
        self
    }

    /// The overnight variance as a share of the day's: 0.2 by default, 0 for no gaps.
    #[must_use]
    pub fn overnight(mut self, share: f64) -> Self {
        self.dynamics.overnight = share;
        self
    }

    /// The seed of the draws.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.dynamics.seed = seed;
        self
    }

    /// Draws the bars.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`], before any work, if a setting is out of its range or the bars would not
    /// fit in memory. [`Error::Degenerate`] if given moments are indefinite, or a price overflows.
    pub fn run(&self) -> Result<IntradaySimulation, Error> {
        at_least("--periods", 1, self.days)?;
        let most = SESSION as usize / 1000;
        let allowed = format!("from 1 to {most}, one a millisecond");
        require(
            (1..=most).contains(&self.dynamics.bars),
            "--bars",
            &allowed,
            self.dynamics.bars as f64,
        )?;
        for (setting, value) in [
            ("the jump rate", self.dynamics.jump_rate),
            ("the jump size", self.dynamics.jump_size),
            ("the overnight share", self.dynamics.overnight),
        ] {
            require((0.0..=1000.0).contains(&value), setting, "from 0 to 1000", value)?;
        }
        // The last day must have a date.
        weekday(self.days, 0)?;
        let assets = ModelSize::check(self.moments.as_ref(), self.asset_count, 1)?.assets;
        // A day holds a quote of five numbers for each asset and bar, and a covariance matrix.
        require_memory("--periods", self.days, assets * (5 * self.dynamics.bars + assets))?;
        let model = Model::given_or_standard(self.moments.as_ref(), self.asset_count, 1)?;
        PricePath::new(&self.dynamics, &model).run(self.days)
    }
}
