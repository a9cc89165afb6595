//! The jump diffusion's path, day by day.

use std::time::Duration;

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Moments, Quote, Stamp, Stream};

use super::calendar::weekday;
use super::model::normal;
use super::{FIRST_PRICE, Model};
use crate::Error;
use crate::error::degenerate;

const SECOND: i64 = 1_000_000;
const OPEN: i64 = 9 * 3600 * SECOND;
/// The longest trading day, in microseconds.
pub(super) const SESSION: i64 = 8 * 3600 * SECOND;

/// The standard deviation of an asset's log volatility.
const LOG_VOLATILITY_SPREAD: f64 = 0.3;
/// Its autocorrelation from one day to the next.
const DAILY_PERSISTENCE: f64 = 0.97;
/// The share of its variance that all assets have in common.
const COMMON_SHARE: f64 = 0.7;

/// One draw of a [`JumpDiffusion`](crate::JumpDiffusion), with its truth.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct IntradaySimulation {
    /// The assets' names and the long-run mean of the integrated covariance, with location 0.
    pub truth: Moments,
    /// For each asset, its bars in order, stamped at their end.
    pub quotes: Vec<Vec<Quote>>,
    /// The length of a bar.
    pub interval: Duration,
    /// What really happened on each day.
    pub days: Vec<TrueDay>,
}

/// The truth of one simulated day.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TrueDay {
    /// Its date.
    pub date: Stamp,
    /// The integrated covariance from open to close, which leaves out the jumps.
    pub covariance: Mat<f64>,
    /// The log returns from the previous close to the open; `None` on the first day.
    pub overnight: Option<Vec<f64>>,
    /// The jumps, in order.
    pub jumps: Vec<TrueJump>,
}

/// A simulated jump of all assets.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TrueJump {
    /// The bar of the day that holds it, from 0.
    pub bar: usize,
    /// That bar's stamp.
    pub time: Stamp,
    /// Each asset's jump in log price.
    pub sizes: Vec<f64>,
}

/// The settings of a jump diffusion that shape its path.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Dynamics {
    pub bars: usize,
    pub stochastic_volatility: bool,
    pub time_of_day: bool,
    pub jump_rate: f64,
    pub jump_size: f64,
    pub overnight: f64,
    pub seed: u64,
}

/// Each has its own random streams. The order of the variants is part of their seeds.
#[derive(Clone, Copy)]
enum Ingredient {
    Diffusion,
    Volatility,
    Jumps,
    Night,
}

/// A simulation in progress.
pub(super) struct PricePath<'a> {
    dynamics: &'a Dynamics,
    model: &'a Model,
    /// The length of a bar in microseconds.
    interval: i64,
    /// Each bar's volatility as a share of the day's; the squares sum to 1.
    pattern: Vec<f64>,
    /// Standard normal states behind the log volatilities: one per asset, then the common one.
    states: Vec<f64>,
    prices: Vec<f64>,
    quotes: Vec<Vec<Quote>>,
}

/// Volatility at share `x` of the session: a floor, a high open that fades, and a rise at the close.
fn u_shape(x: f64) -> f64 {
    1.0 + (-10.0 * x).exp() + 0.35 * (-10.0 * (1.0 - x)).exp()
}

impl<'a> PricePath<'a> {
    pub fn new(dynamics: &'a Dynamics, model: &'a Model) -> Self {
        let bars = dynamics.bars;
        let assets = model.truth.assets().len();
        let longest = SESSION / bars as i64;
        let unit = [60 * SECOND, SECOND].into_iter().find(|&unit| unit <= longest).unwrap_or(1000);
        let shape = |bar| {
            if dynamics.time_of_day { u_shape((bar as f64 + 0.5) / bars as f64) } else { 1.0 }
        };
        let mut pattern: Vec<f64> = (0..bars).map(shape).collect();
        let norm = linalg::dot(&pattern, &pattern).sqrt();
        pattern.iter_mut().for_each(|share| *share /= norm);
        let mut stream = Stream::new(dynamics.seed, u64::MAX);
        Self {
            dynamics,
            model,
            interval: longest / unit * unit,
            pattern,
            states: (0..=assets).map(|_| normal(&mut stream)).collect(),
            prices: vec![FIRST_PRICE; assets],
            quotes: vec![Vec::new(); assets],
        }
    }

    pub fn run(mut self, days: usize) -> Result<IntradaySimulation, Error> {
        self.quotes.iter_mut().for_each(|quotes| quotes.reserve_exact(days * self.dynamics.bars));
        let days = (0..days).map(|day| self.day(day)).collect::<Result<_, _>>()?;
        if !self.quotes.iter().flatten().all(|quote| quote.price.is_normal()) {
            let reason = "a price overflows; simulate fewer days or smaller moves";
            return Err(degenerate("the jump diffusion", reason));
        }
        let given = &self.model.truth;
        let interval = Duration::from_micros(self.interval as u64);
        let location = vec![0.0; self.prices.len()];
        let truth = Moments::new(given.assets(), location, given.scatter().to_owned(), 0)?;
        Ok(IntradaySimulation { truth, quotes: self.quotes, interval, days })
    }

    fn stream(&self, ingredient: Ingredient, day: usize) -> Stream {
        Stream::new(Stream::derive(self.dynamics.seed, ingredient as u64), day as u64)
    }

    fn stamp(&self, day: usize, bar: usize) -> Result<Stamp, Error> {
        weekday(day, OPEN + (bar as i64 + 1) * self.interval)
    }

    fn day(&mut self, day: usize) -> Result<TrueDay, Error> {
        let bars = self.dynamics.bars;
        let assets = self.prices.len();
        let overnight = (day > 0).then(|| self.night(day));
        let scales = self.scales(day);
        let shocks = self.model.shocks(bars, &mut self.stream(Ingredient::Diffusion, day));
        let deviations = self.model.deviations(&shocks);
        let mut returns = Mat::from_fn(bars, assets, |t, i| scales[(t, i)] * deviations[(t, i)]);
        let jumps = self.jumps(day)?;
        for jump in &jumps {
            for (i, size) in jump.sizes.iter().enumerate() {
                returns[(jump.bar, i)] += size;
            }
        }
        for bar in 0..bars {
            let time = self.stamp(day, bar)?;
            for (i, price) in self.prices.iter_mut().enumerate() {
                let open = *price;
                *price *= returns[(bar, i)].exp();
                self.quotes[i].push(Quote::bar(time, open, *price));
            }
        }
        let products = linalg::gram(scales.as_ref(), 1.0);
        let scatter = self.model.truth.scatter();
        let covariance = Mat::from_fn(assets, assets, |i, j| products[(i, j)] * scatter[(i, j)]);
        Ok(TrueDay { date: weekday(day, 0)?, covariance, overnight, jumps })
    }

    /// An asset's volatility now, as a multiple whose square averages 1.
    fn level(&self, asset: usize) -> f64 {
        if !self.dynamics.stochastic_volatility {
            return 1.0;
        }
        let own = self.states[asset];
        let common = self.states[self.prices.len()];
        let state = COMMON_SHARE.sqrt() * common + (1.0 - COMMON_SHARE).sqrt() * own;
        (LOG_VOLATILITY_SPREAD * (state - LOG_VOLATILITY_SPREAD)).exp()
    }

    /// Moves the prices from the close to the open, and gives the log returns.
    fn night(&mut self, day: usize) -> Vec<f64> {
        let shocks = self.model.shocks(1, &mut self.stream(Ingredient::Night, day));
        let deviations = self.model.deviations(&shocks);
        let scale = self.dynamics.overnight.sqrt();
        // Adding zero turns the −0.0 of a market without gaps into 0.0.
        let gap = |i| scale * self.level(i) * deviations[(0, i)] + 0.0;
        let gaps: Vec<f64> = (0..self.prices.len()).map(gap).collect();
        self.prices.iter_mut().zip(&gaps).for_each(|(price, gap)| *price *= gap.exp());
        gaps
    }

    /// Moves the volatilities through the day, and gives s(t) D(t) √Δ, bars by assets.
    fn scales(&mut self, day: usize) -> Mat<f64> {
        let bars = self.dynamics.bars;
        let assets = self.prices.len();
        let mut stream = self.stream(Ingredient::Volatility, day);
        let persistence = DAILY_PERSISTENCE.powf(1.0 / bars as f64);
        let innovation = (1.0 - persistence * persistence).sqrt();
        let mut scales = Mat::zeros(bars, assets);
        for bar in 0..bars {
            for i in 0..assets {
                scales[(bar, i)] = self.pattern[bar] * self.level(i);
            }
            for state in &mut self.states {
                *state = persistence * *state + innovation * normal(&mut stream);
            }
        }
        scales
    }

    /// A Poisson process, from its exponential waiting times.
    fn jumps(&self, day: usize) -> Result<Vec<TrueJump>, Error> {
        let mut stream = self.stream(Ingredient::Jumps, day);
        let mut jumps = Vec::new();
        let mut elapsed = 0.0;
        loop {
            // A rate of zero gives an infinite wait; `abs` keeps that positive for −0.0.
            elapsed -= stream.uniform().ln() / self.dynamics.jump_rate.abs();
            if elapsed >= 1.0 {
                return Ok(jumps);
            }
            let bar = (elapsed * self.dynamics.bars as f64) as usize;
            let size = self.dynamics.jump_size.copysign(stream.uniform() - 0.5);
            let each = |i| size * self.model.volatility(i) * (0.5 + stream.uniform());
            let sizes = (0..self.prices.len()).map(each).collect();
            jumps.push(TrueJump { bar, time: self.stamp(day, bar)?, sizes });
        }
    }
}
