//! What goes into a trade list, and what comes out.

use robfolio_core::internal::text::number;

use super::ladder::MOST_LOTS;
use crate::Error;
use crate::names::shown;

/// One asset of [`Orders`](crate::Orders): its price, the weight that is wanted, and what is held.
///
/// By default nothing is held, a lot is one share, and trading is free.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Position {
    pub(super) asset: String,
    pub(super) price: f64,
    pub(super) weight: f64,
    pub(super) held: Held,
    pub(super) lot: f64,
    pub(super) cost: f64,
    pub(super) is_frozen: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Held {
    Shares(f64),
    Weight(f64),
}

impl Position {
    /// `weight` of the capital is wanted in `asset`: below 0 for a short position, and 0 to sell
    /// all that is held.
    pub fn new(asset: impl Into<String>, price: f64, weight: f64) -> Self {
        let held = Held::Shares(0.0);
        Self { asset: asset.into(), price, weight, held, lot: 1.0, cost: 0.0, is_frozen: false }
    }

    /// The shares that are held, which need not be whole lots.
    pub fn held(mut self, shares: f64) -> Self {
        self.held = Held::Shares(shares);
        self
    }

    /// What is held, as a share of the capital. It is taken for the nearest whole number of shares,
    /// or of lots if those are smaller.
    pub fn held_weight(mut self, weight: f64) -> Self {
        self.held = Held::Weight(weight);
        self
    }

    /// The shares in one lot. A fraction allows fractional shares.
    pub fn lot(mut self, shares: f64) -> Self {
        self.lot = shares;
        self
    }

    /// The cost of trading, as a share of the value traded.
    pub fn cost(mut self, cost: f64) -> Self {
        self.cost = cost;
        self
    }

    /// The asset cannot be traded, so it stays as it is held, whatever its weight.
    pub fn frozen(mut self) -> Self {
        self.is_frozen = true;
        self
    }

    pub(super) fn held_shares(&self, capital: f64) -> f64 {
        match self.held {
            Held::Shares(shares) => shares,
            Held::Weight(weight) => {
                let unit = self.lot.min(1.0);
                without_noise((weight * capital / self.price / unit).round() * unit)
            }
        }
    }

    pub(super) fn check(&self, capital: f64) -> Result<(), Error> {
        let is_positive = |value: f64| value > 0.0 && value <= 1e60;
        let held = self.held_shares(capital);
        let most_shares = held.abs().max(self.weight.abs().max(1.0) * capital / self.price);
        let reason = if !is_positive(self.price) {
            format!("has the price {}, and needs one above 0", number(self.price))
        } else if !is_positive(self.lot) {
            format!("has lots of {} shares, and needs more than 0", number(self.lot))
        } else if !(0.0..1.0).contains(&self.cost) {
            format!("has the cost {}, and needs one from 0 and below 1", number(self.cost))
        } else if !(self.weight.is_finite() && held.is_finite()) {
            "has a weight or a holding that is not a number".into()
        } else if most_shares / self.lot > MOST_LOTS {
            "comes to more lots than can be counted; give it a larger lot".into()
        } else {
            return Ok(());
        };
        let reason = format!("{} {reason}", shown(&self.asset));
        Err(Error::Orders { asset: Some(self.asset.clone()), reason })
    }
}

/// A count of shares without the noise of binary fractions: 3 lots of 0.1 are 0.3, and −0 is 0.
pub(super) fn without_noise(shares: f64) -> f64 {
    if shares.fract() == 0.0 {
        shares + 0.0
    } else {
        format!("{shares:.14e}").parse().unwrap_or(shares)
    }
}

/// The order for one asset.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trade {
    /// The asset.
    pub asset: String,
    /// The price of one share.
    pub price: f64,
    /// The shares held before.
    pub held: f64,
    /// The shares held after.
    pub target: f64,
    /// The shares to buy, or below 0 to sell.
    pub trade: f64,
    /// `trade` times `price`.
    pub value: f64,
    /// What the trade costs on top, in money.
    pub cost: f64,
    /// The share of the capital that `target` is worth.
    pub weight: f64,
}

/// A holding outside the universe, which is closed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sale {
    /// The asset.
    pub asset: String,
    /// The shares held, if they are known.
    pub shares: Option<f64>,
    /// What they are worth, if that is known.
    pub value: Option<f64>,
    /// What the sale costs, in money.
    pub cost: f64,
}

/// The orders that take a portfolio to its new weights.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TradeList {
    /// One for each position, in the order given, even if nothing is traded.
    pub trades: Vec<Trade>,
    /// The holdings outside the universe.
    pub sales: Vec<Sale>,
    /// The cash after all trades and their costs. It is below 0 only if the weights borrow.
    pub cash: f64,
    /// The costs of all trades and sales.
    pub costs: f64,
    /// What was rounded, or could not be done.
    pub warnings: Vec<String>,
}
