//! Whether a value at risk was broken as often as promised, and at random times.

use robfolio_core::internal::distributions::chi_square_tail;

use crate::Error;
use crate::error::check_level;

/// The likelihood-ratio tests of a record of breaches.
///
/// | test | asks | degrees of freedom |
/// |---|---|---|
/// | Kupiec (1995) | is the share of breaches the promised one? | 1 |
/// | Christoffersen (1998) | is a breach as likely after a breach as after none? | 1 |
/// | conditional coverage, their sum | both | 2 |
///
/// The p-values are from the chi-square limit, which is rough with fewer than about five expected
/// breaches.
///
/// ```
/// use robfolio_risk::Coverage;
///
/// // As many breaches as promised, but all in one week.
/// let breaches: Vec<bool> = (0..500).map(|day| (100..105).contains(&day)).collect();
/// let coverage = Coverage::of(&breaches, 0.01)?.unwrap();
/// assert!(coverage.kupiec.p_value > 0.99);
/// assert!(coverage.christoffersen.unwrap().p_value < 0.001);
/// # Ok::<(), robfolio_risk::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The number of periods.
    pub trials: usize,
    /// Those that broke the value at risk.
    pub breaches: usize,
    /// The test of their number.
    pub kupiec: LikelihoodRatio,
    /// The test of their independence, if some period follows a breach and some follows none.
    pub christoffersen: Option<LikelihoodRatio>,
    /// The joint test, on the same condition.
    pub conditional: Option<LikelihoodRatio>,
}

/// The outcome of one test.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LikelihoodRatio {
    /// Twice the log of the ratio.
    pub statistic: f64,
    /// The chance of so large a statistic if the value at risk is right.
    pub p_value: f64,
}

impl LikelihoodRatio {
    fn new(statistic: f64, degrees: f64) -> Self {
        // Rounding can leave a perfect fit just below 0.
        let statistic = statistic.max(0.0);
        Self { statistic, p_value: chi_square_tail(degrees, statistic) }
    }
}

/// How many periods did and did not break the value at risk.
#[derive(Clone, Copy, Default)]
struct Tally {
    breaches: f64,
    passes: f64,
}

impl Tally {
    fn of(outcomes: impl Iterator<Item = bool>) -> Self {
        let mut tally = Self::default();
        for is_breach in outcomes {
            if is_breach {
                tally.breaches += 1.0;
            } else {
                tally.passes += 1.0;
            }
        }
        tally
    }

    fn trials(self) -> f64 {
        self.breaches + self.passes
    }

    fn log_likelihood(self, chance: f64) -> f64 {
        // What never happened adds nothing, even if its chance is 0.
        let term = |count: f64, chance: f64| if count > 0.0 { count * chance.ln() } else { 0.0 };
        term(self.breaches, chance) + term(self.passes, 1.0 - chance)
    }

    fn best_log_likelihood(self) -> f64 {
        self.log_likelihood(self.breaches / self.trials())
    }
}

impl Coverage {
    /// Tests periods that do not overlap, in their order, against the promised share `level`.
    /// Without periods there is nothing to test.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] unless `level` is above 0 and at most 0.5.
    pub fn of(breaches: &[bool], level: f64) -> Result<Option<Self>, Error> {
        check_level(level)?;
        if breaches.is_empty() {
            return Ok(None);
        }
        let all = Tally::of(breaches.iter().copied());
        let frequency = 2.0 * (all.best_log_likelihood() - all.log_likelihood(level));
        let clustering = clustering(breaches);
        Ok(Some(Self {
            trials: breaches.len(),
            breaches: all.breaches as usize,
            kupiec: LikelihoodRatio::new(frequency, 1.0),
            christoffersen: clustering.map(|statistic| LikelihoodRatio::new(statistic, 1.0)),
            conditional: clustering.map(|own| LikelihoodRatio::new(frequency + own, 2.0)),
        }))
    }

    /// The share of the periods that broke the value at risk.
    pub fn breach_rate(&self) -> f64 {
        self.breaches as f64 / self.trials as f64
    }
}

/// A Markov chain of breaches against one chance for all periods.
fn clustering(breaches: &[bool]) -> Option<f64> {
    let after = |earlier: bool| {
        Tally::of(breaches.windows(2).filter(|pair| pair[0] == earlier).map(|pair| pair[1]))
    };
    let after_breach = after(true);
    let after_pass = after(false);
    if after_breach.trials() == 0.0 || after_pass.trials() == 0.0 {
        return None;
    }
    let chained = after_breach.best_log_likelihood() + after_pass.best_log_likelihood();
    let pooled = Tally::of(breaches[1..].iter().copied()).best_log_likelihood();
    Some(2.0 * (chained - pooled))
}
