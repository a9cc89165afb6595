//! What is held before a portfolio is chosen.

use super::error::{Error, Result};
use super::history::History;
use super::run::Run;
use super::today::Today;
use crate::io::{Holdings, Positions};

/// The weights held in `assets` and outside them, as a backtest takes them.
pub(super) fn named_weights(positions: &Positions, assets: &[String]) -> Vec<(String, f64)> {
    let inside = assets.iter().cloned().zip(positions.weights.iter().copied());
    let outside = positions.outside.iter().filter_map(|one| Some((one.asset.clone(), one.weight?)));
    inside.chain(outside).collect()
}

impl Run<'_> {
    /// The holdings in the assets of `history`, valued at their last prices.
    pub fn positions(&mut self, history: &History) -> Result<Option<Positions>> {
        if !self.has_side(&self.options.holdings) {
            if self.options.max_turnover.peek().is_some() {
                return Err(Error::usage(
                    "`max_turnover` needs `holdings` FILE, the weights held now",
                ));
            }
            return Ok(None);
        }
        self.positions_before(history, history.panel.observations(), self.options.capital.get())
    }

    /// The same at the prices before the return in `row`.
    pub fn positions_before(
        &mut self,
        history: &History,
        row: usize,
        capital: Option<f64>,
    ) -> Result<Option<Positions>> {
        let Some(source) = self.side(&self.options.holdings) else { return Ok(None) };
        let holdings = Holdings::read(&source)?;
        let prices = history.prices_before(row);
        let positions = holdings.positions(history.panel.assets(), prices.as_deref(), capital)?;
        if positions.capital.is_some() || positions.shares.is_some() {
            self.rely_on(&history.closes)?;
        }
        self.warnings.extend_from_slice(&holdings.warnings);
        self.warnings.extend_from_slice(&positions.warnings);
        Ok(Some(positions))
    }

    /// What can be traded after the last row of `history`, given what is held.
    pub fn today(
        &mut self,
        history: &History,
        accepts_gaps: bool,
        held: Option<&Positions>,
    ) -> Result<Today> {
        let mut today = Today::new(&history.panel, self.needs(accepts_gaps), held)?;
        self.warnings.append(&mut today.warnings);
        Ok(today)
    }
}
