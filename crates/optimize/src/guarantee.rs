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
    /// N.
    pub resamples: usize,
    /// q*.
    pub discards: usize,
    /// p.
    pub assets: usize,
    /// α.
    pub breach: f64,
    /// β.
    pub beta: f64,
}

impl Guarantee {
    /// The least α that the bound gives; `None` if there are too few resamples for any.
    pub(crate) fn of(resamples: usize, discards: usize, assets: usize, beta: f64) -> Option<Self> {
        let with = |breach| Self { resamples, discards, assets, breach, beta };
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..50 {
            let middle = 0.5 * (low + high);
            *(if with(middle).holds() { &mut high } else { &mut low }) = middle;
        }
        (high < 1.0).then(|| with(high))
    }

    /// C(q* + p − 1, q*) · P[Binomial(N, α) ≤ q* + p − 1] ≤ β, in logarithms.
    fn holds(&self) -> bool {
        let (support, trials) = (self.discards + self.assets - 1, self.resamples as f64);
        if self.resamples <= support {
            return false;
        }
        let ways = (1..=self.discards).map(|i| ((self.assets - 1 + i) as f64 / i as f64).ln());
        let odds = self.breach / (1.0 - self.breach);
        let (mut log_unit, mut term, mut tail) = (trials * (-self.breach).ln_1p(), 1.0, 1.0);
        for i in 0..support {
            term *= odds * (trials - i as f64) / (i + 1) as f64;
            tail += term;
            if tail > 1e100 {
                (log_unit, term, tail) = (log_unit + f64::ln(tail), term / tail, 1.0);
            }
        }
        ways.sum::<f64>() + log_unit + f64::ln(tail) <= self.beta.ln()
    }
}

/// The least N with C(q* + p − 1, q*) · P[Binomial(N, α) ≤ q* + p − 1] ≤ β (Campi, Garatti 2011).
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
    pub fn run(&self) -> Result<Guarantee, Error> {
        let Guarantee { assets, discards, breach, beta, .. } = self.0;
        let valid = (1..=MOST_TERMS).contains(&assets);
        require("--asset-count", assets as f64, valid, "from 1 to a million")?;
        require("--discards", discards as f64, discards <= MOST_TERMS, "at most a million")?;
        require_probability("--breach", breach)?;
        require_probability("--beta", beta)?;
        let with = |resamples| Guarantee { resamples, ..self.0 };
        let (mut too_few, mut enough) = (0, usize::MAX >> 12);
        let valid = with(enough).holds();
        require("--breach", breach, valid, "large enough for a countable number of resamples")?;
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            *(if with(middle).holds() { &mut enough } else { &mut too_few }) = middle;
        }
        Ok(with(enough))
    }
}
