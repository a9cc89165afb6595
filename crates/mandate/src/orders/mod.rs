//! From weights to orders in whole lots.

mod ladder;
mod position;
mod search;

use std::collections::HashSet;

use robfolio_core::internal::text::number;

pub use position::{Position, Sale, Trade, TradeList};

use crate::Error;
use crate::names::{listed, shown};
use ladder::Ladder;
use position::{Held, without_noise};

/// A weight below this is a solver's rounding of 0. So is this much cash.
const DUST: f64 = 1e-7;
/// The share of the capital that adding up floats may lose.
const ROUNDING: f64 = 1e-14;
/// A weight that is missed by more than this is warned of.
const LARGE_MISS: f64 = 0.01;

/// A trade list in whole lots.
///
/// With capital V, it minimises Σ(sharesᵢ · priceᵢ − wᵢV)² under these rules:
///
/// - The cash that remains after all costs is at least the V(1 − Σw) that the weights intend. So a
///   fully invested portfolio never overspends, and a cash buffer is kept whole.
/// - It exceeds that by less than the dearest lot, with its cost, of the assets that have a weight.
/// - Every trade is a whole number of lots, but for one that closes a holding. An odd lot that is
///   held therefore stays until then.
/// - An asset without a weight is closed, and none ends on the other side of 0 from its weight.
///
/// The search is exact for a few assets. For many, it follows only its most promising branches. The
/// rules hold in either case. It knows nothing of the limits that led to the weights, which the
/// rounding may pass.
///
/// ```
/// use robfolio_mandate::{Orders, Position};
///
/// let list = Orders::new(10_000.0)
///     .position(Position::new("stocks", 310.0, 0.6).held(25.0))
///     .position(Position::new("bonds", 9.9, 0.4).lot(10.0))
///     .plan()?;
/// assert_eq!([list.trades[0].trade, list.trades[1].trade], [-6.0, 400.0]);
/// assert_eq!(list.cash, 150.0);
/// # Ok::<(), robfolio_mandate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Orders {
    capital: f64,
    positions: Vec<Position>,
    sales: Vec<Sale>,
}

impl Orders {
    /// `capital` is all that the portfolio is worth before trading: its holdings and its cash.
    pub fn new(capital: f64) -> Self {
        Self { capital, positions: Vec::new(), sales: Vec::new() }
    }

    /// Adds an asset that has a price.
    pub fn position(mut self, position: Position) -> Self {
        self.positions.push(position);
        self
    }

    /// Adds a holding outside the universe, which is closed at `cost` per unit traded. Its `value`
    /// is a part of the capital.
    pub fn sale(
        mut self,
        asset: impl Into<String>,
        shares: Option<f64>,
        value: Option<f64>,
        cost: f64,
    ) -> Self {
        let cost = cost * value.unwrap_or(0.0).abs();
        self.sales.push(Sale { asset: asset.into(), shares, value, cost });
        self
    }

    /// Finds the orders.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if the capital is not above 0. [`Error::Orders`] if an asset stands twice,
    /// a price, lot or cost is out of its range, or the capital does not cover the frozen holdings
    /// and the costs.
    pub fn plan(&self) -> Result<TradeList, Error> {
        self.check()?;
        let capital = self.capital;
        let intended_cash = self.intended_cash();
        // First as if all that can be traded were closed. Those with a weight are then replaced.
        let mut trades: Vec<Trade> =
            self.positions.iter().map(|position| self.fixed_trade(position)).collect();
        let sale_costs: f64 = self.sales.iter().map(|sale| sale.cost).sum();
        let mut room = capital - intended_cash - sale_costs;
        let mut ladders = Vec::new();
        let mut places = Vec::new();
        for (place, (position, trade)) in self.positions.iter().zip(&trades).enumerate() {
            if position.is_frozen || position.weight.abs() < DUST {
                room -= trade.target * trade.price + trade.cost;
                continue;
            }
            let wanted = position.weight * capital;
            let step = position.lot * position.price;
            ladders.push(Ladder::new(step, trade.held * trade.price, wanted, position.cost));
            places.push(place);
            room -= wanted;
        }
        let noise = ROUNDING * capital;
        let lots = search::nearest_lots(&ladders, room + noise);
        for ((ladder, lots), place) in ladders.iter().zip(lots).zip(places) {
            if !ladder.closes(lots) {
                let position = &self.positions[place];
                trades[place] = self.trade(position, without_noise(lots as f64 * position.lot));
            }
        }

        let costs = trades.iter().fold(sale_costs + 0.0, |sum, trade| sum + trade.cost);
        let invested: f64 = trades.iter().map(|trade| trade.target * trade.price).sum();
        let cash = capital - invested - costs;
        let is_as_intended = (cash - intended_cash).abs() <= 100.0 * noise;
        let cash = if is_as_intended { intended_cash } else { cash };
        if cash < intended_cash.min(0.0) {
            let reason = format!(
                "the frozen holdings and the costs take {} more than `capital` allows",
                number(intended_cash.min(0.0) - cash)
            );
            return Err(Error::Orders { asset: None, reason });
        }
        let warnings = self.warnings(&trades);
        Ok(TradeList { trades, sales: self.sales.clone(), cash, costs, warnings })
    }

    fn check(&self) -> Result<(), Error> {
        if !(self.capital > 0.0 && self.capital <= 1e60) {
            let reason = format!("must be an amount above 0, not {}", number(self.capital));
            return Err(Error::Setting { setting: "capital", reason });
        }
        let refusal = |asset: &String, reason: &str| Error::Orders {
            asset: Some(asset.clone()),
            reason: format!("{} {reason}", shown(asset)),
        };
        let mut seen = HashSet::new();
        for position in &self.positions {
            position.check(self.capital)?;
            if !seen.insert(&position.asset) {
                return Err(refusal(&position.asset, "has two positions; give it one"));
            }
        }
        for sale in &self.sales {
            let numbers = [sale.shares, sale.value, Some(sale.cost)];
            if sale.cost < 0.0 || numbers.iter().flatten().any(|number| !number.is_finite()) {
                return Err(refusal(&sale.asset, "needs finite amounts, and a cost of 0 or more"));
            }
        }
        Ok(())
    }

    /// What the weights leave in cash. A solver's weights may sum to a hair over 1, which is not a
    /// wish to borrow.
    fn intended_cash(&self) -> f64 {
        let share = 1.0 - self.positions.iter().map(|position| position.weight).sum::<f64>();
        if share.abs() < 10.0 * DUST { 0.0 } else { share * self.capital }
    }

    /// No trade in a frozen asset, and the closing trade in any other.
    fn fixed_trade(&self, position: &Position) -> Trade {
        let shares = if position.is_frozen { 0.0 } else { -position.held_shares(self.capital) };
        self.trade(position, shares + 0.0)
    }

    fn trade(&self, position: &Position, shares: f64) -> Trade {
        let held = position.held_shares(self.capital);
        let target = if shares == 0.0 { held } else { without_noise(held + shares) };
        let value = shares * position.price;
        Trade {
            asset: position.asset.clone(),
            price: position.price,
            held,
            target,
            trade: shares,
            value,
            cost: position.cost * value.abs(),
            weight: target * position.price / self.capital,
        }
    }

    fn warnings(&self, trades: &[Trade]) -> Vec<String> {
        let mut warnings = Vec::new();
        let pairs = || self.positions.iter().zip(trades);
        let is_estimated =
            |position: &Position| matches!(position.held, Held::Weight(w) if w != 0.0);
        if self.positions.iter().any(is_estimated) {
            warnings.push(
                "the shares held are worked out from weights or values at the last prices, and \
                 rounded; for exact orders, give `holdings` in shares"
                    .into(),
            );
        }
        let miss = |(position, trade): &(&Position, &Trade)| (trade.weight - position.weight).abs();
        let traded = pairs().filter(|(position, _)| !position.is_frozen);
        if let Some(worst) = traded.max_by(|a, b| miss(a).total_cmp(&miss(b)))
            && miss(&worst) > LARGE_MISS
        {
            warnings.push(format!(
                "whole lots are coarse for this `capital`: {} gets a weight of {}, for {} wanted",
                shown(&worst.1.asset),
                number(worst.1.weight),
                number(worst.0.weight)
            ));
        }
        let unvalued = self.sales.iter().filter(|sale| sale.value.is_none());
        let unvalued = listed(unvalued.map(|sale| &sale.asset));
        if !unvalued.is_empty() {
            warnings.push(format!(
                "there is no price for {unvalued}, so the cash holds only if `capital` counts no \
                 more than their sale brings"
            ));
        }
        warnings
    }
}
