//! Trade lists, against brute force and their own rules.

use std::cell::Cell;

use proptest::prelude::*;
use robfolio_mandate::{Orders, Position, TradeList};

use crate::support::*;

#[derive(Debug, Clone, Copy)]
struct Asset {
    price: f64,
    weight: f64,
    held: f64,
    lot: f64,
    cost: f64,
}

/// Assets of which some are short, unwanted, or held in odd lots.
fn any_asset(prices: std::ops::Range<f64>) -> impl Strategy<Value = Asset> {
    let weight = prop_oneof![5 => 0.01..1.0, 1 => -0.3..-0.01, 1 => Just(0.0)];
    let held = prop_oneof![Just(0), -3..12];
    let lot = prop::sample::select(vec![1.0, 1.0, 2.0, 5.0]);
    let cost = prop::sample::select(vec![0.0, 0.001, 0.02]);
    (prices, weight, held, lot, cost).prop_map(|(price, weight, held, lot, cost)| Asset {
        price,
        weight,
        held: f64::from(held),
        lot,
        cost,
    })
}

/// Scales the long weights so that all add up to `budget`. False if there are none.
fn fill(assets: &mut [Asset], budget: f64) -> bool {
    let long: f64 = assets.iter().map(|asset| asset.weight.max(0.0)).sum();
    let short: f64 = assets.iter().map(|asset| asset.weight.min(0.0)).sum();
    for asset in assets.iter_mut().filter(|asset| asset.weight > 0.0) {
        asset.weight *= (budget - short) / long;
    }
    long > 0.0 && budget > short
}

fn plan(assets: &[Asset], capital: f64) -> TradeList {
    let positions = assets.iter().enumerate().map(|(place, asset)| {
        Position::new(format!("A{place}"), asset.price, asset.weight)
            .held(asset.held)
            .lot(asset.lot)
            .cost(asset.cost)
    });
    positions.fold(Orders::new(capital), Orders::position).plan().unwrap()
}

/// The cash left by holding `targets`, and their sum of squares, if they keep the rules on cash.
fn judge(assets: &[Asset], targets: &[f64], capital: f64) -> Option<(f64, f64)> {
    let mut cash = capital;
    let mut spare = 0.0;
    let mut squares = 0.0;
    let mut dearest = 0.0_f64;
    for (asset, target) in assets.iter().zip(targets) {
        let spent = asset.price * (target + asset.cost * (target - asset.held).abs());
        cash -= spent;
        spare += asset.weight * capital - spent;
        squares += (target * asset.price - asset.weight * capital).powi(2);
        if asset.weight != 0.0 {
            dearest = dearest.max(asset.price * asset.lot * (1.0 + asset.cost));
        }
    }
    (-1e-11 * capital..dearest).contains(&spare).then_some((cash, squares))
}

fn is_allowed(asset: &Asset, target: f64) -> bool {
    target == 0.0 || (target * asset.weight > 0.0 && (target - asset.held) % asset.lot == 0.0)
}

/// The least sum of squares over all holdings of up to twice the capital that begin with `chosen`.
fn least_squares(assets: &[Asset], chosen: &mut Vec<f64>, capital: f64) -> f64 {
    let Some(asset) = assets.get(chosen.len()) else {
        return judge(assets, chosen, capital).map_or(f64::INFINITY, |(_, squares)| squares);
    };
    let most = (2.0 * capital / asset.price + asset.lot) as i32;
    let mut least = f64::INFINITY;
    for target in (-most..=most).map(f64::from).filter(|&target| is_allowed(asset, target)) {
        chosen.push(target);
        least = least.min(least_squares(assets, chosen, capital));
        chosen.pop();
    }
    least
}

/// Checks the rules, and gives the sum of squares.
#[track_caller]
fn checked(assets: &[Asset], capital: f64) -> f64 {
    let list = plan(assets, capital);
    let targets: Vec<f64> = list.trades.iter().map(|trade| trade.target).collect();
    for (asset, trade) in assets.iter().zip(&list.trades) {
        assert!(
            is_allowed(asset, trade.target) && trade.held + trade.trade == trade.target,
            "{trade:?}"
        );
    }
    let (cash, squares) = judge(assets, &targets, capital).unwrap_or_else(|| panic!("{list:?}"));
    assert_close(&[list.cash], &[cash], 1e-11 * capital);
    squares
}

fn any_budget() -> impl Strategy<Value = f64> {
    prop::sample::select(vec![1.0, 1.0, 0.9, 0.0])
}

#[test]
fn orders_are_the_best_of_all() {
    let case = (prop::collection::vec(any_asset(40.0..300.0), 1..5), any_budget());
    let compared = Cell::new(0);
    let run = runner(600).run(&case, |(mut assets, budget)| {
        if fill(&mut assets, budget) {
            let least = least_squares(&assets, &mut Vec::new(), 1500.0);
            assert_close(&[checked(&assets, 1500.0)], &[least], 1e-6);
            compared.set(compared.get() + 1);
        }
        Ok(())
    });
    run.unwrap();
    assert!(compared.get() > 400);
}

#[test]
fn long_lists_keep_the_rules_at_any_size() {
    let case = (prop::collection::vec(any_asset(0.01..5000.0), 30..200), any_budget(), 5.0..11.0);
    let run = runner(20).run(&case, |(mut assets, budget, digits)| {
        prop_assert!(fill(&mut assets, budget));
        checked(&assets, 10_f64.powf(digits));
        Ok(())
    });
    run.unwrap();
}

#[test]
fn twins_share_what_there_is() {
    let twin = Asset { price: 100.0, weight: 0.02, held: 0.0, lot: 1.0, cost: 0.0 };
    let list = plan(&[twin; 50], 12_550.0);
    let count = |shares| list.trades.iter().filter(|trade| trade.target == shares).count();
    assert_eq!((count(2.0), count(3.0), list.cash), (25, 25, 50.0));
}

#[test]
fn a_portfolio_on_its_weights_needs_no_orders() {
    let held = [(33.3, 107.0), (0.7, 12_345.0), (1999.99, 3.0)];
    let capital: f64 = held.iter().map(|(price, shares)| price * shares).sum();
    let assets = held.map(|(price, held)| Asset {
        price,
        weight: price * held / capital,
        held,
        lot: 10.0,
        cost: 0.01,
    });
    let list = plan(&assets, capital);
    assert!(list.trades.iter().all(|trade| trade.trade == 0.0) && list.cash == 0.0, "{list:?}");
}

#[test]
fn frozen_holdings_stay_and_sales_pay_their_costs() {
    let list = Orders::new(1000.0)
        .position(Position::new("halted", 10.0, 0.2).held(20.0).frozen())
        .position(Position::new("fund", 1.0, 0.8).lot(0.1))
        .sale("old", Some(5.0), Some(250.0), 0.01)
        .plan()
        .unwrap();
    assert_eq!(
        [list.trades[0].trade, list.trades[1].trade, list.costs, list.cash],
        [0.0, 797.5, 2.5, 0.0]
    );
}

#[test]
fn bad_positions_are_refused_by_name() {
    let refusal = |capital, position| Orders::new(capital).position(position).plan().unwrap_err();
    let sound = || Position::new("A", 10.0, 1.0);
    assert!(refusal(f64::NAN, sound()).is_usage());
    mentions(refusal(100.0, Position::new("A", f64::NAN, 1.0)), &["A has the price"]);
    mentions(refusal(100.0, sound().lot(0.0)), &["A has lots"]);
    mentions(refusal(100.0, sound().lot(1e-30)), &["more lots than can be counted"]);
    mentions(refusal(100.0, sound().held(20.0).frozen()), &["frozen", "100"]);
}
