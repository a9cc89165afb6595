//! Value at risk from filtered historical scenarios, and its record.

use std::ops::Range;

use robfolio_core::internal::{summary, text};

use crate::error::check_level;
use crate::scenarios::Scenarios;
use crate::{Coverage, Error, Replay, filter};

/// The first rows only start the filter: a volatility from fewer is too noisy to divide by.
const WARM_UP: usize = 12;

/// The fewest scenarios that any figure is given from.
const FEWEST_SCENARIOS: usize = 8;

/// With fewer separate losses in the tail, its mean says little.
const THIN_TAIL: f64 = 5.0;

/// A loss of everything has no logarithm, so it is taken as a loss of all but this.
const LEAST_VALUE: f64 = 1e-12;

/// Value at risk and conditional value at risk by filtered historical simulation.
///
/// Each past stretch of `horizon` periods is a scenario: the portfolio's log return over it, times
/// today's volatility over the volatility as it stood before that stretch (Hull and White, 1998).
/// So the tails are those of the data, and their size is today's. The volatility is that of the
/// portfolio's own returns, with 70% of the variance at a half-life of 10 rows and 30% at 125; half
/// as many for weekly or slower data. At most the latest 10,000 scenarios count.
///
/// Of n scenarios, the value at risk is the ⌈(n + 1)(1 − level)⌉-th smallest loss, and the
/// conditional one the mean of the losses from there up.
///
/// The same is worked out before each past stretch from the rows before it alone, once there are
/// `horizon` / `level` scenarios. These [trials](Trial) do not overlap.
///
/// | setting | range | default |
/// |---|---|---|
/// | [`level`](Self::level) | above 0, at most 0.5 | 0.05 |
/// | [`horizon`](Self::horizon) | 1 or more periods | 1 |
///
/// ```
/// use robfolio_core::{Returns, faer::Mat};
/// use robfolio_risk::{Replay, TailRisk};
///
/// // An asset that gains and loses 1% in turn.
/// let values = Mat::from_fn(400, 1, |row, _| if row % 2 == 0 { 0.01 } else { -0.01 });
/// let replay = Replay::new(&Returns::new(["a"], values)?, &[0.5])?;
/// let risk = TailRisk::new().level(0.01).run(&replay)?;
/// assert!((risk.value_at_risk - 0.005).abs() < 1e-5);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct TailRisk {
    level: f64,
    horizon: usize,
}

/// What [`TailRisk`] found. Losses are positive shares of the portfolio's value, over the horizon.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TailRiskResult {
    /// The loss that is passed with a chance of `level`.
    pub value_at_risk: f64,
    /// The mean of the losses from there up.
    pub conditional_value_at_risk: f64,
    /// The volatility per period that the scenarios were scaled to.
    pub volatility: f64,
    /// The number of scenarios, which overlap if the horizon is above 1.
    pub scenarios: usize,
    /// The past values at risk, each with what followed.
    pub trials: Vec<Trial>,
    /// The tests of those, if there are any.
    pub coverage: Option<Coverage>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// A past value at risk, and the loss that followed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The rows that it was for. It was worked out from earlier ones.
    pub rows: Range<usize>,
    /// The value at risk.
    pub value_at_risk: f64,
    /// The loss; negative for a gain.
    pub loss: f64,
}

impl Trial {
    /// Whether the loss passed the value at risk by more than rounding.
    pub fn is_breach(&self) -> bool {
        self.loss > self.value_at_risk + LEAST_VALUE
    }
}

impl Default for TailRisk {
    fn default() -> Self {
        Self { level: 0.05, horizon: 1 }
    }
}

impl TailRisk {
    /// The worst 5% of single periods.
    pub fn new() -> Self {
        Self::default()
    }

    /// The tail's share: 0.01 for the 99% value at risk.
    pub fn level(mut self, level: f64) -> Self {
        self.level = level;
        self
    }

    /// The periods that a loss is over.
    pub fn horizon(mut self, periods: usize) -> Self {
        self.horizon = periods;
        self
    }

    /// The risk of the periods after the last of `replay`.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] for a setting out of its range, and [`Error::TooShort`] with fewer than
    /// 19 + `horizon` rows.
    pub fn run(&self, replay: &Replay) -> Result<TailRiskResult, Error> {
        let Self { level, horizon } = *self;
        let rows = replay.gains().len();
        self.check(rows)?;
        let logs: Vec<f64> = replay.gains().iter().map(|&gain| log_return(gain)).collect();
        let volatilities = filter::volatilities(&logs, replay.returns().periods_per_year());

        let mut scenarios = Scenarios::default();
        let mut trials = Vec::new();
        for now in WARM_UP + horizon..=rows {
            let start = now - horizon;
            // Before anything has moved there is no volatility to measure a move by.
            if volatilities[start] > 0.0 {
                scenarios.add(-log_return(replay.gain_over(start..now)) / volatilities[start]);
            }
            let has_enough =
                scenarios.count() as f64 * level >= horizon as f64 || scenarios.is_full();
            // Counted from the end, so that the record reaches the last row.
            if has_enough && now < rows && (rows - now).is_multiple_of(horizon) {
                trials.push(Trial {
                    rows: now..now + horizon,
                    value_at_risk: simple_loss(scenarios.tail(level)[0] * volatilities[now]),
                    loss: -replay.gain_over(now..now + horizon),
                });
            }
        }

        let volatility = volatilities[rows];
        let count = scenarios.count();
        if volatility > 0.0 && count < FEWEST_SCENARIOS {
            let found = logs.iter().skip_while(|&&gain| gain == 0.0).count();
            return Err(Error::TooShort { horizon, needed: self.fewest_rows(), found });
        }
        let losses: Vec<f64> =
            scenarios.tail(level).iter().map(|loss| simple_loss(loss * volatility)).collect();
        let breaches: Vec<bool> = trials.iter().map(Trial::is_breach).collect();
        Ok(TailRiskResult {
            value_at_risk: losses.first().copied().unwrap_or(0.0),
            conditional_value_at_risk: summary::mean(&losses),
            volatility,
            scenarios: count,
            coverage: Coverage::of(&breaches, level)?,
            trials,
            warnings: self.warnings(replay, count),
        })
    }

    fn fewest_rows(&self) -> usize {
        self.horizon.saturating_add(WARM_UP + FEWEST_SCENARIOS - 1)
    }

    fn check(&self, rows: usize) -> Result<(), Error> {
        check_level(self.level)?;
        if self.horizon == 0 {
            return Err(Error::Setting { name: "horizon", range: "at least 1", value: 0.0 });
        }
        if rows < self.fewest_rows() {
            let needed = self.fewest_rows();
            return Err(Error::TooShort { horizon: self.horizon, needed, found: rows });
        }
        Ok(())
    }

    fn warnings(&self, replay: &Replay, scenarios: usize) -> Vec<String> {
        let mut warnings = Vec::new();
        let separate = scenarios.div_ceil(self.horizon);
        let in_tail = (separate + 1) as f64 * self.level;
        let stretches = text::count(separate, "separate scenario");
        if scenarios == 0 {
            warnings.push("the portfolio's value never moved, so the data show no risk".into());
        } else if in_tail < 1.0 {
            warnings.push(format!(
                "{stretches} cannot show a tail of {}: expect a loss beyond this value at risk about \
                 once in {} times; give more history, or raise `var_level`",
                text::number(self.level),
                separate + 1
            ));
        } else if in_tail < THIN_TAIL {
            warnings.push(format!(
                "the tail is only the worst {in_tail:.0} of {stretches}, so its figures are rough; \
                 give more history, or raise `var_level`"
            ));
        }
        if let Some(row) = replay.gains().iter().position(|&gain| gain <= -1.0) {
            warnings.push(format!(
                "these weights would have lost everything ({}); scenarios stop at a loss of 100%, \
                 though this portfolio can lose more",
                replay.returns().row_label(row)
            ));
        }
        warnings
    }
}

fn log_return(gain: f64) -> f64 {
    gain.clamp(LEAST_VALUE - 1.0, f64::MAX).ln_1p()
}

/// From a loss in logarithms. A gain is capped where it would overflow.
fn simple_loss(log_loss: f64) -> f64 {
    -(-log_loss).min(100.0).exp_m1()
}
