//! Holdings, matched to the assets of the data and valued.

use robfolio_core::internal::text::{list, number};

use super::line::Holding;
use super::statement::{ROUNDING, Statement};
use crate::Error;
use crate::side::lines::is_currency_code;
use crate::side::matching::Matcher;
use crate::text::{nearest, printable, shown};

/// Holdings worth this many times the capital are another portfolio's, such as a fund's.
const OTHER_PORTFOLIO: f64 = 10.0;
/// Long and short positions of this many times their net worth have cash that is not listed.
const MOST_LEVERAGE: f64 = 10.0;
/// A price in the file that is off the data's by more than this share is warned of.
const OTHER_PRICE: f64 = 0.1;

/// What is held in the assets of the data, from [`Holdings::positions`](crate::Holdings::positions).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Positions {
    /// Each asset's share of the portfolio. Cash and the holdings outside make up the rest.
    pub weights: Vec<f64>,
    /// The shares held in each asset, if the file counts them.
    pub shares: Option<Vec<f64>>,
    /// What the portfolio is worth with its cash: as given, or else as the file implies, if it does.
    pub capital: Option<f64>,
    /// The holdings that are not among the assets.
    pub outside: Vec<Outside>,
    /// What was guessed, or does not agree.
    pub warnings: Vec<String>,
}

/// A holding that is not among the assets of the data.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outside {
    /// Its name in the file.
    pub asset: String,
    /// Its share of the portfolio, if that is known.
    pub weight: Option<f64>,
    /// The shares held, if the file counts them.
    pub shares: Option<f64>,
    /// What it is worth, if the file tells.
    pub value: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Place {
    Asset(usize),
    Cash,
    Outside,
}

struct Placed<'a> {
    holding: &'a Holding,
    place: Place,
    /// The data's last price.
    price: Option<f64>,
}

impl Placed<'_> {
    /// Its worth as the file has it, or else at the last price.
    fn stated_value(&self) -> Option<f64> {
        let price = if self.place == Place::Cash { Some(1.0) } else { None };
        let price = self.price.or(self.holding.price).or(price);
        self.holding.value.or_else(|| Some(self.holding.shares? * price?))
    }

    /// What trading it at the last price would bring.
    fn market_value(&self) -> Option<f64> {
        self.holding
            .shares
            .zip(self.price)
            .map(|(shares, price)| shares * price)
            .or(self.stated_value())
    }
}

pub(super) struct Valuation<'a> {
    statement: &'a Statement,
    assets: &'a [String],
    placed: Vec<Placed<'a>>,
    notes: Vec<String>,
}

impl<'a> Valuation<'a> {
    pub fn new(
        statement: &'a Statement,
        assets: &'a [String],
        prices: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let matcher = Matcher::new(assets);
        // Among exchange rates, a currency is an asset like the others.
        let trades_currencies = assets.iter().any(|asset| is_currency_code(asset));
        let mut placed = Vec::new();
        let mut respelled = Vec::new();
        for holding in statement.holdings.iter().filter(|holding| !holding.is_empty()) {
            let is_cash =
                holding.is_cash || (is_currency_code(holding.name()) && !trades_currencies);
            let mut found = holding.names.iter().find_map(|name| matcher.find(name));
            if found.is_none() && !is_cash {
                found = matcher.find_respelled(holding.name());
                let pair =
                    |at: usize| format!("{} as {}", shown(holding.name()), shown(&assets[at]));
                respelled.extend(found.map(pair));
            }
            let place =
                found.map_or(if is_cash { Place::Cash } else { Place::Outside }, Place::Asset);
            let price = found.and_then(|at| prices?.get(at).copied());
            placed.push(Placed {
                holding,
                place,
                price: price.filter(|&price| price > 0.0 && price.is_finite()),
            });
        }
        let mut valuation = Self { statement, assets, placed, notes: Vec::new() };
        valuation.check_unsized(&matcher)?;
        if !respelled.is_empty() {
            valuation.notes.push(format!("to match the data, it is read with {}", list(respelled)));
        }
        Ok(valuation)
    }

    /// A line without an amount is no heading if it names an asset that no other line does.
    fn check_unsized(&self, matcher: &Matcher) -> Result<(), Error> {
        for passed in &self.statement.unsized_lines {
            let Some(at) = matcher.find(&passed.name) else { continue };
            if !self.placed.iter().any(|placed| placed.place == Place::Asset(at)) {
                let file = &self.statement.file;
                return Err(Error::line(
                    file,
                    passed.line,
                    Some(&passed.name),
                    passed.reason.clone(),
                ));
            }
        }
        Ok(())
    }

    pub fn positions(mut self, capital: Option<f64>) -> Result<Positions, Error> {
        if let Some(capital) = capital.filter(|&capital| !(capital > 0.0 && capital.is_finite())) {
            let reason = format!("must be an amount above 0, not {}", number(capital));
            return Err(Error::setting("--capital", reason));
        }
        let has_weights = self.placed.iter().any(|placed| placed.holding.weight.is_some());
        let stated_total = if has_weights { self.implied_total() } else { self.listed_total() };
        let worth = stated_total.map(|total| self.market_total(total));
        let is_another = has_weights
            && worth.zip(capital).is_some_and(|(worth, capital)| worth > OTHER_PORTFOLIO * capital);
        if !has_weights && capital.is_none() {
            self.check_prices()?;
            self.check_net_worth(stated_total)?;
        }
        let mut positions = Positions {
            weights: vec![0.0; self.assets.len()],
            shares: self.shares().filter(|_| !is_another),
            capital: capital.or(worth.filter(|&worth| worth > 0.0)),
            outside: Vec::new(),
            warnings: Vec::new(),
        };
        for placed in &self.placed {
            let holding = placed.holding;
            let stated = holding.weight.or_else(|| Some(placed.stated_value()? / stated_total?));
            let weight = match capital.filter(|_| !is_another) {
                Some(capital) => {
                    let value =
                        placed.market_value().or_else(|| Some(holding.weight? * stated_total?));
                    value.map(|value| value / capital).or(holding.weight)
                }
                None => stated,
            };
            match placed.place {
                Place::Asset(at) => {
                    positions.weights[at] += weight.ok_or_else(|| self.unpriced(placed))?
                }
                Place::Cash => {}
                Place::Outside => positions.outside.push(Outside {
                    asset: holding.name().into(),
                    weight,
                    shares: holding.shares.filter(|_| !is_another),
                    value: placed.stated_value().filter(|_| !is_another),
                }),
            }
        }
        if let Some((worth, capital)) = worth.zip(capital) {
            self.compare_capital(worth, capital, is_another);
        }
        if positions.shares.is_some() {
            self.compare_prices();
        }
        self.tell_of_cash();
        self.tell_of_outside(&positions);
        let file = printable(&self.statement.file);
        positions.warnings = self.notes.iter().map(|note| format!("{file}: {note}")).collect();
        Ok(positions)
    }

    /// What the lines add up to, of those whose worth is known.
    fn listed_total(&self) -> Option<f64> {
        self.placed.iter().filter_map(Placed::stated_value).reduce(|sum, value| sum + value)
    }

    /// The whole of which the file's weights are shares, if it has amounts beside them.
    fn implied_total(&self) -> Option<f64> {
        let weight: f64 = self.placed.iter().filter_map(|placed| placed.holding.weight).sum();
        let is_valued = self.placed.iter().all(|placed| placed.stated_value().is_some());
        if is_valued && (weight - 1.0).abs() <= ROUNDING {
            return self.listed_total().filter(|&total| total > 0.0);
        }
        let pairs = || {
            self.placed.iter().filter_map(|placed| placed.holding.weight.zip(placed.stated_value()))
        };
        let weights: f64 = pairs().map(|(weight, _)| weight.abs()).sum();
        let values: f64 = pairs().map(|(_, value)| value.abs()).sum();
        Some(values / weights).filter(|&total| total > 0.0 && total.is_finite())
    }

    /// `stated_total` with the shares valued at the data's last prices, at which they are traded.
    fn market_total(&self, stated_total: f64) -> f64 {
        let gain = |placed: &Placed| Some(placed.market_value()? - placed.stated_value()?);
        stated_total + self.placed.iter().filter_map(gain).sum::<f64>()
    }

    fn shares(&self) -> Option<Vec<f64>> {
        let mut shares = vec![0.0; self.assets.len()];
        for placed in &self.placed {
            if let Place::Asset(at) = placed.place {
                shares[at] += placed.holding.shares?;
            }
        }
        self.placed.iter().any(|placed| placed.holding.shares.is_some()).then_some(shares)
    }

    fn unpriced(&self, placed: &Placed) -> Error {
        let reason = "the data have no price to value its shares at; give prices and not returns, \
                      or add a column 'market value' or 'weight'";
        let reason =
            if placed.holding.shares.is_some() { reason } else { "it has no weight; give it one" };
        Error::line(&self.statement.file, placed.holding.line, Some(placed.holding.name()), reason)
    }

    fn check_prices(&self) -> Result<(), Error> {
        let is_unpriced = |placed: &&Placed| {
            matches!(placed.place, Place::Asset(_)) && placed.stated_value().is_none()
        };
        self.placed.iter().find(is_unpriced).map_or(Ok(()), |placed| Err(self.unpriced(placed)))
    }

    /// Amounts make weights only if they add up to something.
    fn check_net_worth(&self, total: Option<f64>) -> Result<(), Error> {
        let values = self.placed.iter().filter(|placed| placed.place != Place::Cash);
        let gross: f64 = values.filter_map(Placed::stated_value).map(f64::abs).sum();
        let fact = match total {
            _ if self.placed.is_empty() => return Ok(()),
            Some(total) if total > 0.0 && gross <= MOST_LEVERAGE * total => return Ok(()),
            Some(total) => {
                format!("its positions of {} are worth {} net", number(gross), number(total))
            }
            None => "none of its holdings has a price in the data".into(),
        };
        let reason = format!(
            "{fact}, so it does not tell what the portfolio is worth; add a line for the cash, or give `capital`"
        );
        Err(Error::file(&self.statement.file, reason))
    }

    fn compare_capital(&mut self, worth: f64, capital: f64, is_another: bool) {
        let said = format!("its holdings are worth {worth:.2}");
        if is_another {
            self.notes
                .push(format!("{said}, far more than `capital`, so only its weights are used"));
        } else if capital > worth + 1e-6 * capital {
            self.notes.push(format!(
                "{said}; the other {:.2} of `capital` is taken as cash",
                capital - worth
            ));
        } else if capital < worth - 1e-6 * capital {
            self.notes.push(format!(
                "{said}, so {:.2} is taken as withdrawn or borrowed, to leave `capital`",
                worth - capital
            ));
        }
    }

    /// Shares are traded at the data's prices, which may be adjusted, stale or in another currency.
    fn compare_prices(&mut self) {
        let differing = self.placed.iter().filter_map(|placed| {
            let holding = placed.holding;
            let own = holding.value.zip(holding.shares).map(|(value, shares)| value / shares);
            let own = own.or(holding.price).filter(|own| own.is_finite())?;
            let price = placed.price.filter(|price| (own / price - 1.0).abs() > OTHER_PRICE)?;
            Some(format!("{} ({} against {})", shown(holding.name()), number(own), number(price)))
        });
        let differing = list(differing);
        if !differing.is_empty() {
            self.notes.push(format!(
                "its prices are far from the data's last, at which orders and the capital are worked \
                 out: {differing}"
            ));
        }
    }

    fn tell_of_cash(&mut self) {
        let cash = self.placed.iter().filter(|placed| placed.place == Place::Cash);
        let names = cash.map(|placed| placed.holding.name());
        let names = list(names.filter(|name| !name.eq_ignore_ascii_case("cash")).map(shown));
        if !names.is_empty() {
            self.notes.push(format!("taken as cash: {names}"));
        }
    }

    fn tell_of_outside(&mut self, positions: &Positions) {
        if positions.outside.is_empty() {
            return;
        }
        let unheld =
            self.assets.iter().zip(&positions.weights).filter(|(_, weight)| **weight == 0.0);
        let unheld: Vec<&str> = unheld.map(|(asset, _)| asset.as_str()).collect();
        let slip = positions.outside.iter().take(20).find_map(|outside| {
            let near = nearest(&outside.asset, unheld.iter().copied())?;
            Some(format!("; for {}, did you mean {}?", shown(&outside.asset), shown(near)))
        });
        let names = list(positions.outside.iter().map(|outside| shown(&outside.asset)));
        let fact = if unheld.len() == self.assets.len() {
            "none of its holdings is in the data"
        } else {
            "held, but not in the data"
        };
        self.notes.push(format!("{fact}: {names}{}", slip.unwrap_or_default()));
        let unvalued = positions.outside.iter().filter(|outside| outside.weight.is_none());
        let unvalued = list(unvalued.map(|outside| shown(&outside.asset)));
        if !unvalued.is_empty() {
            self.notes.push(format!(
                "there is no price for {unvalued}, so the weights and the turnover leave that out; \
                 add a column 'market value' or 'price'"
            ));
        }
    }
}
