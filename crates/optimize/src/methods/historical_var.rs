//! The highest return within a historical value at risk.

use robfolio_core::Moments;
use robfolio_core::internal::text::number;

use super::tail::describe_tail;
use crate::error::{require_finite, require_positive, require_tail_share};
use crate::region::{Region, Tracking};
use crate::risk::check_cap;
use crate::solve::deadline::Deadline;
use crate::solve::discarding::allowed_discards;
use crate::solve::riskless_trades::explain_failure;
use crate::solve::scenarios::exact::{ExactAnswer, Unproven, solve_exactly};
use crate::solve::scenarios::losses::RowLosses;
use crate::solve::scenarios::var::VarProblem;
use crate::solve::selection::Solves;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// The highest expected return with few rows beyond a loss.
///
/// max μ'w, with −rₜ'w > L in at most ⌊αn⌋ of the n rows rₜ.
///
/// The problem is not convex. By default the row with the largest multiplier in the linear program
/// is dropped, one at a time, which is quick and may miss the best choice of rows. The exact form
/// goes on to the integer program.
///
/// Sources: Campi and Garatti, "A Sampling-and-Discarding Approach to Chance-Constrained
/// Optimization: Feasibility and Optimality" (2011); Benati and Rizzi, "A Mixed Integer Linear
/// Programming Formulation of the Optimal Mean/Value-at-Risk Portfolio Problem" (2007).
///
/// | setting | default | range |
/// |---|---|---|
/// | L, in [`new`](Self::new) | | finite |
/// | [`level`](Self::level), α | 0.05 | above 0, at most 0.5 |
/// | [`exact`](Self::exact) | false | |
/// | [`time_limit`](Self::time_limit) | 60 seconds | above 0 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Missing`] without the problem's [`returns`](Problem::returns()).
/// - [`Error::Limit`] if no portfolio was found within L. It gives a limit that can be met.
/// - [`Error::Unbounded`] if unlimited short sales raise the return without end, or meet `exact`.
/// - [`Error::Unsupported`] if `exact` meets a limit on the tracking error, or on the number or
///   the size of positions.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, Returns};
/// use robfolio_optimize::{Allocator, HistoricalVar, Problem};
///
/// let rows = [[0.0, -0.10], [0.0, -0.02], [0.0, 0.08], [0.0, 0.12]];
/// let returns = Returns::from_rows(["cash", "stocks"], &rows)?;
/// let moments = Moments::sample(&returns);
/// let problem = Problem::new(&moments).returns(&returns);
///
/// // One row in four may lose more than 1%. That frees the crash, and the next worst row binds.
/// let portfolio = HistoricalVar::new(0.01).level(0.25).allocate(&problem)?;
/// assert_eq!(portfolio.discarded, Some(vec![0]));
/// assert!((portfolio.weights[1] - 0.5).abs() < 1e-6);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct HistoricalVar {
    max_var: f64,
    level: f64,
    exact: bool,
    time_limit: f64,
}

impl HistoricalVar {
    #[doc(hidden)]
    pub const DEFAULT_LEVEL: f64 = Limit::DEFAULT_VAR_LEVEL;
    #[doc(hidden)]
    pub const DEFAULT_TIME_LIMIT: f64 = 60.0;

    /// With the limit L = `max_var`, a loss per period given as a positive number.
    pub fn new(max_var: f64) -> Self {
        Self {
            max_var,
            level: Self::DEFAULT_LEVEL,
            exact: false,
            time_limit: Self::DEFAULT_TIME_LIMIT,
        }
    }

    /// The share α of the rows that may lose more than the limit; 0.05 by default.
    pub fn level(mut self, level: f64) -> Self {
        self.level = level;
        self
    }

    /// Goes on to solve the big-M integer program, which needs bounded weights.
    pub fn exact(mut self, exact: bool) -> Self {
        self.exact = exact;
        self
    }

    /// The seconds after which the exact form gives its best so far, with the
    /// [`gap`](Portfolio::gap); 60 by default. They include the discarding that it starts from.
    /// Finding a first portfolio and checking the last may take up to a second more each.
    pub fn time_limit(mut self, seconds: f64) -> Self {
        self.time_limit = seconds;
        self
    }

    fn solve(&self, problem: &Problem<'_>, var: VarProblem<'_>) -> Result<Portfolio, Error> {
        let mut portfolio = if self.exact {
            self.exactly(problem, var)?
        } else {
            self.by_discarding(problem, var)?
        };
        let value_at_risk = var.losses.tail(&portfolio.weights, self.level).value_at_risk;
        check_cap(value_at_risk, self.max_var, var.losses.scale)?;
        describe_tail(&mut portfolio, var.losses, self.level);
        Ok(portfolio)
    }

    fn by_discarding(
        &self,
        problem: &Problem<'_>,
        var: VarProblem<'_>,
    ) -> Result<Portfolio, Error> {
        let found = var.by_discarding(Deadline::NEVER)?;
        if !found.meets_cap {
            let scope = match (var.allowed, var.region.is_bounded()) {
                // With no row to choose, the linear program is the whole problem.
                (0, _) => "",
                (_, true) => " by discarding (`exact` may find one)",
                (_, false) => " by discarding (`exact` with a `min_weight` may find one)",
            };
            return Err(self.missed(found.worst, scope));
        }
        let mut portfolio = problem.solved(var.region, found.weights)?;
        portfolio.discarded = Some(found.dropped);
        Ok(portfolio)
    }

    fn exactly(&self, problem: &Problem<'_>, var: VarProblem<'_>) -> Result<Portfolio, Error> {
        let (weights, gap, warning) = match solve_exactly(var, self.time_limit)? {
            ExactAnswer::Optimal(weights) => (weights, Some(0.0), None),
            ExactAnswer::Feasible { weights, gap, cause } => {
                (weights, gap, Some(self.unproven(gap, cause)))
            }
            ExactAnswer::Infeasible { nearest, is_least: true } => {
                return Err(self.missed(nearest, ""));
            }
            ExactAnswer::Infeasible { nearest, is_least: false } => {
                return Err(self.missed(nearest, " (the search for the nearest was cut short)"));
            }
            ExactAnswer::Undecided { nearest, cause } => {
                let scope = match cause {
                    Unproven::OutOfTime => {
                        format!(" within `time_limit` {}", number(self.time_limit))
                    }
                    Unproven::NumericalTrouble => {
                        " as far as the search got before numerical trouble".into()
                    }
                };
                return Err(self.missed(nearest, &scope));
            }
        };
        let mut portfolio = problem.solved(var.region, weights)?;
        portfolio.discarded = Some(var.rows_beyond_cap(&portfolio.weights));
        portfolio.gap = gap;
        portfolio.warnings.extend(warning);
        Ok(portfolio)
    }

    fn missed(&self, nearest: f64, scope: &str) -> Error {
        Error::Limit { flag: "--max-var", limit: self.max_var, nearest, scope: scope.into() }
    }

    fn unproven(&self, gap: Option<f64>, cause: Unproven) -> String {
        let shortfall = match gap {
            Some(gap) => {
                format!("the best expected return may be up to {}% higher", number(100.0 * gap))
            }
            None => "a better portfolio may exist".into(),
        };
        match cause {
            Unproven::OutOfTime => {
                format!(
                    "the search stopped at `time_limit` {}; {shortfall}",
                    number(self.time_limit)
                )
            }
            Unproven::NumericalTrouble => {
                format!("the search stopped on numerical trouble; {shortfall}")
            }
        }
    }
}

impl Allocator for HistoricalVar {
    fn name(&self) -> String {
        "historical-var".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_finite("--max-var", self.max_var)?;
        require_tail_share(self.level)?;
        require_positive("--time-limit", self.time_limit)
    }

    fn needs_returns(&self) -> bool {
        true
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region()?;
        let returns = problem.scenarios(self.name())?;
        // The integer solver takes only linear constraints, and too long to run for many choices.
        let beyond_exact =
            region.positions.flag().or(region.tracking_limit().map(|_| Tracking::FLAG));
        if let Some(flag) = beyond_exact.filter(|_| self.exact) {
            let method = format!("{} with `exact`", self.name());
            return Err(Error::Unsupported { method, constraint: flag.into() });
        }
        let losses = RowLosses::new(returns, region.cash_rate);
        let allowed = allowed_discards(self.level, losses.rows());
        let solves = if allowed == 0 { Solves::Slowly } else { Solves::Greedily };
        problem.select(&region, solves, |part: &Region<'_>| {
            let reward = problem.moments.location();
            let var = VarProblem { region: part, losses, reward, cap: self.max_var, allowed };
            let portfolio = self
                .solve(problem, var)
                .map_err(|error| explain_failure(error, &Moments::sample(returns), part))?;
            let earned = var.net_return(&portfolio.weights);
            Ok((portfolio, earned))
        })
    }
}
