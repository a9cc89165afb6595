//! What can be traded after the last row, for the commands that choose a portfolio now.

use robfolio_core::internal::text;

use super::error::{Error, Result};
use super::output::percent;
use super::rows::{Needs, Rows, quoted_rows};
use crate::io::Positions;
use crate::optimize::{Constraints, Portfolio};
use crate::simulate::LEAST_FREE_SHARE;
use crate::{Decision, Panel};

/// The assets that have a current price, and what is held in those that have none.
pub(super) struct Today {
    /// The rows of those assets.
    pub rows: Rows,
    /// The assets that were not quoted in the last five rows.
    pub left_out: Vec<String>,
    /// Those of them that are held, with their weights.
    pub frozen: Vec<(String, f64)>,
    /// The weight in holdings that must go, as they are not in the data or have too little history.
    forced_sales: f64,
    /// What is held in each of `columns`, as shares of what is not frozen.
    holdings: Option<Vec<f64>>,
    pub warnings: Vec<String>,
}

impl Today {
    pub fn new(panel: &Panel, needs: Needs, positions: Option<&Positions>) -> Result<Self> {
        let holdings = positions.map(|positions| &positions.weights);
        let assets = panel.assets();
        let (halted, columns): (Vec<usize>, Vec<usize>) =
            (0..assets.len()).partition(|&column| panel.is_halted(panel.observations(), column));
        if columns.is_empty() {
            return Err(Error::data(
                "no asset has a return in the last five rows; end the data earlier with `to`",
            ));
        }
        let mut warnings = Vec::new();
        let (columns, young) = needs.admit(panel, columns, &mut warnings)?;
        let rows = Rows::of(panel, columns, needs.accepts_gaps, &mut warnings)?;

        let held = |column: usize| holdings.map_or(0.0, |weights| weights[column]);
        let frozen: Vec<(String, f64)> = (halted.iter())
            .filter(|&&column| held(column) != 0.0)
            .map(|&column| (assets[column].clone(), held(column)))
            .collect();
        let free = free_share(&frozen);
        if !halted.is_empty() {
            let names = text::list(halted.iter().map(|&column| last_quoted(panel, column)));
            let warning = format!(
                "left out, as there is no quote in the last five rows and so no current price: \
                 {names}"
            );
            warnings.insert(0, warning);
        }
        if !frozen.is_empty() {
            let names = text::list(frozen.iter().map(|(asset, _)| asset));
            let fact = format!("{} of `holdings` is frozen in {names}", percent(1.0 - free));
            if free < LEAST_FREE_SHARE {
                return Err(Error::data(format!(
                    "{fact}, which has no current price, so nothing is left to allocate; take it \
                     out of the holdings if it was sold"
                )));
            }
            warnings.push(format!(
                "{fact}, whose risk is in no figure here; limits on risk and return apply to the \
                 rest. Take it out of the holdings if it was sold"
            ));
        }
        let outside = positions.iter().flat_map(|positions| &positions.outside);
        let leaving =
            outside.filter_map(|outside| outside.weight).chain(young.into_iter().map(held));
        Ok(Self {
            forced_sales: leaving.map(f64::abs).sum(),
            holdings: holdings.map(|_| rows.columns.iter().map(|&j| held(j) / free).collect()),
            left_out: halted.iter().map(|&column| assets[column].clone()).collect(),
            rows,
            frozen,
            warnings,
        })
    }

    pub fn decision(&self) -> Decision<'_> {
        let mut decision = self.rows.decision();
        decision.holdings = self.holdings.as_deref();
        decision.frozen = &self.frozen;
        decision
    }

    /// `constraints` for what is left to decide: forced sales use up a part of the turnover.
    pub fn after_sales(&self, constraints: Constraints) -> Result<Constraints> {
        match constraints.turnover_limit() {
            Some(limit) if limit < self.forced_sales => Err(Error::infeasible(format!(
                "{} of `holdings` is outside the universe and must be sold, which is more than \
                 `max_turnover` allows; raise it, or add those assets to the data",
                percent(self.forced_sales)
            ))),
            Some(limit) => Ok(constraints.max_turnover(limit - self.forced_sales)),
            None => Ok(constraints),
        }
    }

    /// A portfolio of the tradable assets as part of the whole, with the frozen holdings last.
    pub fn whole(&self, portfolio: Portfolio) -> Portfolio {
        let mut portfolio = portfolio.scaled(free_share(&self.frozen));
        // The user's limit on turnover covers the forced sales too.
        for limit in portfolio.limits.iter_mut().filter(|limit| limit.name == "turnover") {
            limit.value += self.forced_sales;
            limit.max = limit.max.map(|most| most + self.forced_sales);
        }
        with_frozen(portfolio, &self.frozen)
    }

    /// Says that the figures of a refusal are shares of what is not frozen, if anything is.
    pub fn explain(&self, error: impl Into<Error>) -> Error {
        let mut error = error.into();
        if self.forced_sales > 0.0 && error.message.contains("`max_turnover`") {
            let sold = percent(self.forced_sales);
            error = error.within(format!("after selling the {sold} that is outside the universe"));
        }
        if self.frozen.is_empty() {
            return error;
        }
        let names = text::list(self.frozen.iter().map(|(asset, _)| asset));
        let frozen = percent(1.0 - free_share(&self.frozen));
        error.within(format!("{frozen} is frozen in {names}, and as shares of the rest"))
    }
}

/// `portfolio`, and after its own assets the `frozen` holdings.
pub(super) fn with_frozen(mut portfolio: Portfolio, frozen: &[(String, f64)]) -> Portfolio {
    for (asset, weight) in frozen {
        portfolio.assets.push(asset.clone());
        portfolio.weights.push(*weight);
        portfolio.gross_exposure += weight.abs();
        portfolio.risk_contributions.push(0.0);
    }
    portfolio
}

fn free_share(frozen: &[(String, f64)]) -> f64 {
    1.0 - frozen.iter().map(|(_, weight)| weight).sum::<f64>()
}

/// `ELM (last quoted 2021-05-21)`.
fn last_quoted(panel: &Panel, column: usize) -> String {
    let asset = &panel.assets()[column];
    match quoted_rows(panel, column).next_back() {
        Some(row) => format!("{asset} (last quoted {})", panel.row_label(row)),
        None => format!("{asset} (no return at all)"),
    }
}
