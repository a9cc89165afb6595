//! The highest return within a historical value at risk.

use robfolio_core::internal::text::number;

use super::tail::describe_tail;
use crate::error::{require_finite, require_positive, require_tail_share};
use crate::risk::check_cap;
use crate::solve::discarding::{Discarded, allowed_discards};
use crate::solve::scenarios::{Exact, RowLosses, VarProgram};
use crate::{Allocator, Error, Portfolio, Problem};

/// Longer time limits are as good as none.
const LONGEST_SECONDS: f64 = 1e8;

/// max μ'w with at most ⌊αn⌋ of the n rows losing more than a limit.
///
/// By default the rows with the largest multipliers in the linear program are dropped one at a
/// time, which is quick and may miss the best choice.
#[derive(Debug, Clone)]
#[must_use]
pub struct HistoricalVar {
    max_var: f64,
    level: f64,
    exact: bool,
    time_limit: f64,
}

impl HistoricalVar {
    /// With the limit `max_var`, a loss given as a positive number, and α = 0.05.
    pub fn new(max_var: f64) -> Self {
        Self { max_var, level: 0.05, exact: false, time_limit: 60.0 }
    }

    /// α.
    pub fn level(mut self, level: f64) -> Self {
        self.level = level;
        self
    }

    /// Goes on to solve the big-M integer program, which needs bounded weights.
    pub fn exact(mut self, exact: bool) -> Self {
        self.exact = exact;
        self
    }

    /// The seconds after which the integer program gives its best so far, with the
    /// [`gap`](Portfolio::gap); 60 by default.
    pub fn time_limit(mut self, seconds: f64) -> Self {
        self.time_limit = seconds;
        self
    }

    fn missed(&self, nearest: f64, scope: String) -> Error {
        Error::Limit { flag: "--max-var", limit: self.max_var, nearest, scope }
    }

    fn search(
        &self,
        program: &VarProgram<'_>,
        known: &Discarded,
    ) -> Result<(Vec<f64>, Option<f64>), Error> {
        match program.exactly(known, self.time_limit.min(LONGEST_SECONDS))? {
            Exact::Found { weights, gap } => Ok((weights, gap)),
            Exact::Infeasible { nearest, is_least: true } => {
                Err(self.missed(nearest, String::new()))
            }
            Exact::Infeasible { nearest, .. } => {
                Err(self.missed(nearest, " (the search for the nearest was cut short)".into()))
            }
            Exact::Unknown => {
                let scope = format!(" within --time-limit {}", number(self.time_limit));
                Err(self.missed(known.worst, scope))
            }
        }
    }

    fn unfinished(&self, gap: Option<f64>) -> String {
        let shortfall = gap.map_or("a better portfolio may exist".into(), |gap| {
            format!("the best expected return may be up to {}% higher", number(100.0 * gap))
        });
        format!("the search stopped at --time-limit {}; {shortfall}", number(self.time_limit))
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
        let (region, returns) = (problem.region()?, problem.scenarios(self.name())?);
        if self.exact && !region.is_bounded() {
            return Err(Error::Unbounded { reason: "--exact cannot take unlimited short sales" });
        }
        let (losses, cap) = (RowLosses::new(&region, returns), self.max_var);
        let allowed = allowed_discards(self.level, returns.observations());
        let program = VarProgram { losses, reward: problem.moments.location(), cap, allowed };
        let found = program.by_discarding()?;
        let mut portfolio = if self.exact {
            let (weights, gap) = self.search(&program, &found)?;
            let discarded = Some(program.beyond(&weights));
            let mut portfolio = Portfolio { discarded, gap, ..problem.solved(&region, weights)? };
            portfolio.warnings.extend((gap != Some(0.0)).then(|| self.unfinished(gap)));
            portfolio
        } else if found.meets_cap {
            let discarded = Some(found.dropped);
            Portfolio { discarded, ..problem.solved(&region, found.weights)? }
        } else {
            return Err(self.missed(found.worst, " by discarding (--exact may find one)".into()));
        };
        check_cap(losses.tail(&portfolio.weights, self.level).0, cap, losses.scale)?;
        describe_tail(&mut portfolio, losses, self.level);
        Ok(portfolio)
    }
}
