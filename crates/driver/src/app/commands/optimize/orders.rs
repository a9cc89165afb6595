//! From weights to orders in whole lots.

use std::collections::HashMap;

use robfolio_core::internal::text;

use super::HELD;
use crate::app::error::{Error, Result};
use crate::app::history::History;
use crate::app::output::{Sheet, Tree, money, object, percent};
use crate::app::run::Run;
use crate::io::{Cell, Format, Positions, Table};
use crate::mandate::{Orders, Position, Trade, TradeList};
use crate::optimize::Portfolio;

pub(super) struct Ordered {
    list: TradeList,
    capital: f64,
    /// The date of the prices.
    date: String,
    /// The farthest that whole lots leave a weight from its target, if some limit could be passed.
    rounding: Option<f64>,
}

/// The orders that reach `portfolio`, if the options or the holdings say how much there is.
pub(super) fn plan(
    run: &mut Run<'_>,
    history: &History,
    portfolio: &Portfolio,
    held: Option<&Positions>,
) -> Result<Option<Ordered>> {
    let options = run.options;
    let given = options.capital.get();
    let Some(prices) = history.last_prices() else {
        return match given {
            Some(_) => Err(Error::usage(
                "`capital` makes orders at the last prices, and these data have none; give a table \
                 of prices",
            )),
            None => Ok(None),
        };
    };
    let Some(capital) = given.or(held.and_then(|held| held.capital)) else { return Ok(None) };
    let panel = &history.panel;
    let end = panel.observations();
    let universe = run.universe(panel.assets())?;
    let lots = universe.lots();
    let costs = universe.costs();
    let usual_cost = options.cost.value();
    let targets: HashMap<&String, &f64> = portfolio.assets.iter().zip(&portfolio.weights).collect();

    let mut orders = Orders::new(capital);
    let mut stale = Vec::new();
    for (column, asset) in panel.assets().iter().enumerate() {
        let is_held = held.is_some_and(|held| held.weights[column] != 0.0);
        let Some(&weight) = targets.get(asset).copied().or(is_held.then_some(&0.0)) else {
            continue;
        };
        let mut position =
            Position::new(asset, prices[column], weight).cost(costs[column].unwrap_or(usual_cost));
        if let Some(lot) = lots[column] {
            position = position.lot(lot);
        }
        if let Some(held) = held {
            position = match &held.shares {
                Some(shares) => position.held(shares[column]),
                None => position.held_weight(held.weights[column]),
            };
        }
        if panel.is_halted(end, column) {
            position = position.frozen();
        } else if panel.is_missing(end - 1, column) || panel.column(column)[end - 1].is_nan() {
            stale.push(asset);
        }
        orders = orders.position(position);
    }
    for outside in held.iter().flat_map(|held| &held.outside) {
        let value = outside.value.or(outside.weight.map(|weight| weight * capital));
        orders = orders.sale(&outside.asset, outside.shares, value, usual_cost);
    }
    let list = orders.plan()?;
    let date = panel.row_label(end - 1);
    run.warnings.extend_from_slice(&list.warnings);
    if !stale.is_empty() {
        let assets = text::list(stale);
        run.warnings
            .push(format!("priced at an earlier close, for want of one on {date}: {assets}"));
    }
    let miss = |trade: &Trade| Some((trade.weight - *targets.get(&trade.asset)?).abs());
    let largest = list.trades.iter().filter_map(miss).fold(0.0, f64::max);
    let rounding =
        (largest >= HELD && portfolio.limits.iter().any(|limit| limit.binds)).then_some(largest);
    Ok(Some(Ordered { list, capital, date, rounding }))
}

impl Ordered {
    fn orders(&self) -> impl Iterator<Item = &Trade> {
        self.list.trades.iter().filter(|trade| trade.trade != 0.0)
    }

    pub fn tables(&self) -> Vec<Table> {
        let cents = Format::Grouped(2);
        let has_costs = self.list.costs > 0.0;
        let mut orders: Vec<&Trade> = self.orders().collect();
        // Sales come first, since they pay for the purchases.
        orders.sort_by(|a, b| a.value.copysign(a.trade).total_cmp(&b.value.copysign(b.trade)));
        let orders = Sheet::of(orders)
            .column("asset", |trade| &trade.asset)
            .column("order", |trade| if trade.trade > 0.0 { "buy" } else { "sell" })
            .column("shares", |trade| shares(trade.trade.abs()))
            .column("price", |trade| trade.price)
            .formatted("value", cents, |trade| trade.value.abs())
            .when(has_costs, |sheet| sheet.formatted("cost", cents, |trade| trade.cost))
            .column("held", |trade| shares(trade.held))
            .column("target", |trade| shares(trade.target))
            .percent("weight", |trade| trade.weight)
            .table()
            .title(format!("Orders, at the prices of {}", self.date));
        let sales = Sheet::of(&self.list.sales)
            .column("asset", |sale| &sale.asset)
            .column("shares", |sale| sale.shares.map(shares))
            .formatted("value", cents, |sale| sale.value)
            .table()
            .title("To be closed, as they are not in the data");
        [orders, sales].into_iter().filter(|table| !table.rows().is_empty()).collect()
    }

    /// A line for each asset and each sale, for CSV. It begins as that of the weights alone does.
    pub fn sheet(&self, portfolio: &Portfolio) -> Table {
        let places: HashMap<&String, usize> = portfolio.assets.iter().zip(0..).collect();
        let of = |values: &[f64], asset| places.get(asset).map_or(0.0, |&place| values[place]);
        let mut table = Table::new([
            "asset",
            "weight",
            "risk_contribution",
            "price",
            "held",
            "target",
            "trade",
            "value",
            "cost",
        ]);
        for Trade { asset, price, held, target, trade, value, cost, .. } in &self.list.trades {
            let weight = of(&portfolio.weights, asset);
            let risk = of(&portfolio.risk_contributions, asset);
            let figures = [weight, risk, *price, *held, *target, *trade, *value, *cost];
            table.push([Cell::from(asset)].into_iter().chain(figures.map(Cell::from)));
        }
        for sale in &self.list.sales {
            let closing = |amount: Option<f64>| amount.map(|amount| -amount);
            let zero = Some(0.0);
            let figures = [
                zero,
                zero,
                None,
                sale.shares,
                zero,
                closing(sale.shares),
                closing(sale.value),
                Some(sale.cost),
            ];
            table.push([Cell::from(&sale.asset)].into_iter().chain(figures.map(Cell::from)));
        }
        table
    }

    pub fn finding(&self) -> String {
        let count = self.orders().count() + self.list.sales.len();
        let costs = match self.list.costs {
            0.0 => String::new(),
            costs => format!(", after costs of {}", money(costs)),
        };
        let rounding = self.rounding.map_or_else(String::new, |largest| {
            format!(
                " Whole lots move a weight by up to {} of the capital, which can pass a limit that binds.",
                percent(largest)
            )
        });
        format!(
            "With a capital of {} that is {}, and {} in cash{costs}.{rounding}",
            money(self.capital),
            text::count(count, "order"),
            money(self.list.cash),
        )
    }
}

/// A count of shares, which is whole unless the holdings were given as weights.
fn shares(count: f64) -> Cell {
    Cell::Formatted(count, Format::Grouped(if count.fract() == 0.0 { 0 } else { 4 }))
}

pub(super) fn json(ordered: Option<&Ordered>) -> Tree<'_> {
    let list = ordered.map(|ordered| &ordered.list);
    object! {
        "capital" => ordered.map(|ordered| ordered.capital),
        "cash" => list.map(|list| list.cash),
        "trades" => list.map(|list| Tree::list(list.trades.iter().map(|trade| object! {
            "asset" => &*trade.asset,
            "price" => trade.price,
            "held" => trade.held,
            "target" => trade.target,
            "trade" => trade.trade,
            "value" => trade.value,
            "cost" => trade.cost,
            "weight" => trade.weight,
        }))),
        "sales" => list.map(|list| Tree::list(list.sales.iter().map(|sale| object! {
            "asset" => &*sale.asset,
            "shares" => sale.shares,
            "value" => sale.value,
            "cost" => sale.cost,
        }))),
    }
}
