//! The options that several estimators share.

use robfolio_core::internal::text;
use robfolio_core::{DEFAULT_SEED, Returns};

use crate::Error;
use crate::factors::Shape;

/// The most random starts that any search makes. Asking for more gives this many and a warning.
pub const MAX_STARTS: usize = 1_000_000;

/// The share of the rows that a subset covers unless the caller says otherwise.
#[doc(hidden)]
pub const DEFAULT_COVERAGE: f64 = 0.75;
/// How the raw scatter is scaled to estimate the covariance of normal data.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Consistency {
    /// By the factor that theory gives for the share of rows covered.
    #[default]
    Quantile,
    /// By median(d²) / χ²(p, 0.5), as Rousseeuw and Van Driessen (1999) do.
    Median,
}

/// How many rows the subset holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Size {
    Coverage(f64),
    Rows(usize),
}

impl Default for Size {
    fn default() -> Self {
        Self::Coverage(DEFAULT_COVERAGE)
    }
}

impl Size {
    /// Refuses a coverage outside 0.5 to 1, and a number of rows outside `least` to `observations`.
    pub fn check(self, least: usize, observations: usize) -> Result<(), Error> {
        match self {
            Self::Coverage(coverage) if !(0.5..=1.0).contains(&coverage) => Err(Error::Setting {
                option: "--coverage",
                value: text::number(coverage),
                allowed: "from 0.5 to 1".into(),
            }),
            Self::Rows(size) if !(least..=observations).contains(&size) => Err(Error::Setting {
                option: "--subset-size",
                value: size.to_string(),
                allowed: format!("from {least} to the {observations} observations"),
            }),
            _ => Ok(()),
        }
    }

    /// h = ⌊2m − n + 2(n − m)γ⌋ with m = ⌊(n + p + 1)/2⌋, for an estimator that needs n > p + 1.
    pub fn shape(self, estimator: &str, returns: &Returns) -> Result<Shape, Error> {
        let observations = returns.observations();
        let assets = returns.assets().len();
        Error::require_rows(estimator, returns, assets + 2)?;
        self.check(assets + 1, observations)?;
        let half = (observations + assets).div_ceil(2);
        let base = (2 * half - observations) as f64;
        let span = 2.0 * (observations - half) as f64;
        let (size, coverage) = match self {
            Self::Coverage(coverage) => ((base + span * coverage) as usize, coverage),
            Self::Rows(size) => (size, ((size as f64 - base) / span).clamp(0.5, 1.0)),
        };
        Ok(Shape { observations, assets, size, coverage })
    }
}

/// The random starts of a search.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Starts {
    pub count: Option<usize>,
    pub seed: u64,
}

impl Default for Starts {
    fn default() -> Self {
        Self { count: None, seed: DEFAULT_SEED }
    }
}

impl Starts {
    /// The usual number of starts for MCD and MVE.
    pub const DEFAULT_COUNT: usize = 500;

    /// The starts that give a 99% chance of p + 1 clean rows when a share 1 − γ are outliers.
    pub fn needed(shape: Shape) -> f64 {
        (0.01_f64.ln() / Self::log_chance_of_outlier(shape)).ceil()
    }

    /// ln of the chance that a start of p + 1 rows holds an outlier: ln(1 − γᵖ⁺¹).
    fn log_chance_of_outlier(shape: Shape) -> f64 {
        (-shape.coverage.powi(shape.assets as i32 + 1)).ln_1p()
    }

    /// The number of starts to make: the caller's, or else `default`. Warns if it was capped, or if
    /// a 99% chance of a clean start needs more than both it and `warn_above`.
    pub fn resolve(
        self,
        default: usize,
        warn_above: usize,
        shape: Shape,
        warnings: &mut Vec<String>,
    ) -> Result<usize, Error> {
        let asked = self.count.unwrap_or(default);
        if asked == 0 {
            let allowed = format!("from 1 to {MAX_STARTS}");
            return Err(Error::Setting { option: "--starts", value: "0".into(), allowed });
        }
        let count = asked.min(MAX_STARTS);
        let chance = || {
            format!(
                "if a share {} of the rows are outliers, the chance that one of {} is free of them \
                 is {}",
                text::number((1e9 * (1.0 - shape.coverage)).round() / 1e9),
                text::count(count, "start"),
                text::number(-(count as f64 * Self::log_chance_of_outlier(shape)).exp_m1()),
            )
        };
        if asked > count {
            warnings.push(format!("`starts` is capped at {MAX_STARTS}: {}", chance()));
        } else if Self::needed(shape) > warn_above.max(count) as f64 {
            warnings.push(format!(
                "the search is capped: {}; raise `coverage` or `starts`, or use `estimator=det-mcd`",
                chance()
            ));
        }
        Ok(count)
    }
}
