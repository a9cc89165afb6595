//! What a number of resamples and discards guarantees (Campi, Garatti 2011).

use crate::Error;
use crate::error::{require, require_probability};

/// The most assets and discards for which the bound is summed.
const MOST_TERMS: usize = 1_000_000;

/// With probability at least 1 − `beta`, a portfolio that meets its limit in all but `discards` of
/// `resamples` breaks it in at most the share `breach` of further resamples.
///
/// It speaks of resamples, which share the error of their sample, and not of the market.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Guarantee {
    /// The number of resamples, N.
    pub resamples: usize,
    /// How many of them may be dropped, q*.
    pub discards: usize,
    /// The number of assets, p.
    pub assets: usize,
    /// The greatest share of further resamples in which the limit is broken, α.
    pub breach: f64,
    /// The chance that the guarantee itself fails, β.
    pub beta: f64,
}

impl Guarantee {
    /// The least α that the bound gives; `None` if there are too few resamples for any.
    pub(crate) fn of(resamples: usize, discards: usize, assets: usize, beta: f64) -> Option<Self> {
        let at = |breach| Self { resamples, discards, assets, breach, beta };
        // The bound falls as α rises, so bisection finds where it starts to hold.
        let mut too_low = 0.0;
        let mut enough = 1.0;
        for _ in 0..50 {
            let middle = 0.5 * (too_low + enough);
            if at(middle).holds() {
                enough = middle;
            } else {
                too_low = middle;
            }
        }
        (enough < 1.0).then(|| at(enough))
    }

    /// C(q* + p − 1, q*) · P[Binomial(N, α) ≤ q* + p − 1] ≤ β, in logarithms, since the first
    /// factor overflows and the second underflows.
    fn holds(&self) -> bool {
        let most_successes = self.discards + self.assets - 1;
        if self.resamples <= most_successes {
            return false;
        }
        let log_ways: f64 =
            (1..=self.discards).map(|i| ((self.assets - 1 + i) as f64 / i as f64).ln()).sum();
        // Each binomial term is a multiple of the one before. They are summed in a unit that starts
        // as the first, (1 − α)^N, and is raised whenever the sum nears overflow.
        let trials = self.resamples as f64;
        let odds = self.breach / (1.0 - self.breach);
        let mut log_unit = trials * (-self.breach).ln_1p();
        let mut term = 1.0;
        let mut sum: f64 = 1.0;
        for i in 0..most_successes {
            term *= odds * (trials - i as f64) / (i + 1) as f64;
            sum += term;
            if sum > 1e100 {
                log_unit += sum.ln();
                term /= sum;
                sum = 1.0;
            }
        }
        log_ways + log_unit + sum.ln() <= self.beta.ln()
    }
}

/// The number of resamples that a [`Chance`](crate::Chance) constraint needs for its [`Guarantee`].
///
/// It is the least N with C(q* + p − 1, q*) · P[Binomial(N, α) ≤ q* + p − 1] ≤ β.
///
/// Source: Campi and Garatti, "A Sampling-and-Discarding Approach to Chance-Constrained
/// Optimization: Feasibility and Optimality" (2011).
///
/// | setting | default | range |
/// |---|---|---|
/// | p, in [`new`](Self::new) | | 1 to a million |
/// | [`discards`](Self::discards), q* | 0 | at most a million |
/// | [`breach`](Self::breach), α | 0.05 | above 0, below 1 |
/// | [`beta`](Self::beta), β | 0.001 | above 0, below 1 |
///
/// # Example
///
/// ```
/// use robfolio_optimize::SampleSize;
///
/// let guarantee = SampleSize::new(20).discards(5).breach(0.05).beta(0.001).run()?;
/// assert_eq!(guarantee.resamples, 1231);
/// # Ok::<(), robfolio_optimize::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct SampleSize(Guarantee);

impl SampleSize {
    #[doc(hidden)]
    pub const DEFAULT_DISCARDS: usize = 0;
    #[doc(hidden)]
    pub const DEFAULT_BREACH: f64 = 0.05;
    #[doc(hidden)]
    pub const DEFAULT_BETA: f64 = 0.001;

    /// For a portfolio of so many assets, p.
    pub fn new(assets: usize) -> Self {
        Self(Guarantee {
            resamples: 0,
            discards: Self::DEFAULT_DISCARDS,
            assets,
            breach: Self::DEFAULT_BREACH,
            beta: Self::DEFAULT_BETA,
        })
    }

    /// The number of resamples that may be dropped, q*; 0 by default.
    pub fn discards(mut self, discards: usize) -> Self {
        self.0.discards = discards;
        self
    }

    /// The chance of breaking the limit that is tolerated, α; 0.05 by default.
    pub fn breach(mut self, breach: f64) -> Self {
        self.0.breach = breach;
        self
    }

    /// The chance that the guarantee fails, β; 0.001 by default.
    pub fn beta(mut self, beta: f64) -> Self {
        self.0.beta = beta;
        self
    }

    /// The guarantee, with the least number of resamples that gives it.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if a setting is out of its range, or α so small that N cannot be counted.
    pub fn run(&self) -> Result<Guarantee, Error> {
        let Guarantee { assets, discards, breach, beta, .. } = self.0;
        let valid = (1..=MOST_TERMS).contains(&assets);
        require("--asset-count", assets as f64, valid, "from 1 to a million")?;
        require("--discards", discards as f64, discards <= MOST_TERMS, "at most a million")?;
        require_probability("--breach", breach)?;
        require_probability("--beta", beta)?;
        let at = |resamples| Guarantee { resamples, ..self.0 };
        // Bisection, from a count that an f64 still holds exactly.
        let mut too_few = 0;
        let mut enough = usize::MAX >> 12;
        let valid = at(enough).holds();
        require("--breach", breach, valid, "large enough for a countable number of resamples")?;
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            if at(middle).holds() {
                enough = middle;
            } else {
                too_few = middle;
            }
        }
        Ok(at(enough))
    }
}
