//! What holds of every backtest.

use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::{Panel, Silent, Strategy as Allocation, Stream, Target};
use robfolio_simulate::{Backtest, Guard};

use crate::common::{Rule, all_close, close, config, on_threads, returns};

const ROWS: usize = 90;

/// The first asset is always there. The others list late, delist and miss a return at random.
fn ragged(seed: u64) -> Mat<f64> {
    let (mut values, mut stream) =
        (returns(4, ROWS, seed).values().to_owned(), Stream::new(seed, 9));
    for asset in 1..4 {
        let (life, gap) = (stream.below(30)..50 + stream.below(60), stream.below(2 * ROWS));
        for row in (0..ROWS).filter(|&row| !life.contains(&row) || row == gap) {
            values[(row, asset)] = f64::NAN;
        }
    }
    values
}

fn labelled(values: &Mat<f64>) -> Panel {
    Panel::new(["W", "X", "Y", "Z"], values.clone()).unwrap()
}

/// Momentum, averaged with the weights of the window before, or with the holdings.
fn sticky(carries: bool, uses_holdings: bool) -> Rule {
    let mut rule = Rule::new(|decision, carry| {
        if decision.window.column(0)[0] > 0.015 {
            return Err("refused".into());
        }
        let mut weights = Rule::momentum().target(decision, carry)?.weights;
        for earlier in
            [carry.take::<Vec<f64>>().as_deref(), decision.holdings].into_iter().flatten()
        {
            assert_eq!(earlier.len(), weights.len());
            weights.iter_mut().zip(earlier).for_each(|(now, then)| *now = (*now + then) / 2.0);
        }
        carry.store(weights.clone());
        Ok(Target::new(weights))
    });
    (rule.carries, rule.uses_holdings) = (carries, uses_holdings);
    rule
}

/// No guard, or one of each kind.
fn guarded(backtest: Backtest, kind: usize) -> Backtest {
    let guards =
        [Guard::value_at_risk(0.01, 0.2), Guard::risk_cap(0.01, 0.3), Guard::target_risk(0.01)];
    match guards.get(kind) {
        Some(guard) => backtest.guard(guard.max_leverage(3.0)),
        None => backtest,
    }
}

#[test]
fn a_carry_reaches_the_next_window_only_if_asked_for() {
    let panel = Panel::from(returns(1, 41, 0));
    let mut counting = Rule::new(|_, carry| {
        let earlier = carry.take::<f64>().unwrap_or(0.0);
        carry.store(earlier + 1.0);
        Ok(Target::new(vec![earlier]))
    });
    for (carries, uses_holdings) in [(false, false), (false, true), (true, false), (true, true)] {
        (counting.carries, counting.uses_holdings) = (carries, uses_holdings);
        let result = Backtest::new().window(1).every(1).run(&panel, &[&counting], &Silent).unwrap();
        for (number, trade) in result.strategies[0].rebalancings.iter().enumerate() {
            assert_eq!(trade.weights[0], if carries { (number % 32) as f64 } else { 0.0 });
        }
    }
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn the_accounts_equal_a_count_of_shares(
        seed: u64, window in 1..15usize, every in 1..12usize, cost in 0.0..0.02,
    ) {
        let (values, rule) = (ragged(seed), sticky(false, false));
        let (panel, backtest) = (labelled(&values), Backtest::new().window(window).every(every));
        let result = backtest.cost(cost).run(&panel, &[&rule], &Silent).unwrap().strategies.remove(0);
        let held = result.held_weights(&panel).unwrap();
        let (mut cash, mut shares, mut prices) = (1.0, [0.0; 4], [10.0, 20.0, 30.0, 40.0]);
        let worth = |cash: f64, shares: &[f64; 4], prices: &[f64; 4]| {
            cash + (0..4).map(|j| shares[j] * prices[j]).sum::<f64>()
        };
        for (period, row) in (window..ROWS).enumerate() {
            let is_full = |&j: &usize| (row - window..row).all(|t| !values[(t, j)].is_nan());
            let columns: Vec<usize> = (0..4).filter(is_full).collect();
            let past = panel.window(row - window..row, &columns).unwrap();
            let target = rule.target(&robfolio_core::Decision::new(&past), &mut Default::default());
            if let (0, Ok(target)) = (period % every, target) {
                let (value, mut weights) = (worth(cash, &shares, &prices), [0.0; 4]);
                columns.iter().zip(target.weights).for_each(|(&j, weight)| weights[j] = weight);
                let traded = (0..4).map(|j| (weights[j] * value - shares[j] * prices[j]).abs());
                let left = value - cost * traded.sum::<f64>();
                shares = std::array::from_fn(|j| weights[j] * left / prices[j]);
                cash = left - worth(0.0, &shares, &prices);
            }
            let before = worth(cash, &shares, &prices);
            all_close(&held[period], &[0, 1, 2, 3].map(|j| shares[j] * prices[j] / before), 1e-12);
            for j in 0..4 {
                if values[(row, j)].is_nan() {
                    cash += std::mem::take(&mut shares[j]) * prices[j];
                } else {
                    prices[j] *= 1.0 + values[(row, j)];
                }
            }
            let after = worth(cash, &shares, &prices);
            close(result.returns[period], after / before - 1.0, 1e-12);
            close(result.growth[period], after, 1e-12);
        }
        prop_assert_eq!(result.returns.len(), ROWS - window);
    }

    #[test]
    fn the_accounts_with_cash_and_fees_equal_a_count_of_shares(
        seed: u64, every in 1..12usize, delay in 0..4usize, kind in 0..4usize,
        cash_rate in -0.001..0.002, borrow_fee in 0.0..0.002,
    ) {
        let values = ragged(seed);
        let panel = labelled(&values);
        let costs = [0.002, 0.01, 0.0, 0.002];
        let backtest = Backtest::new().window(8).every(every).delay(delay).cost(0.002)
            .asset_costs([("X", 0.01), ("Y", 0.0)]).cash_rate(cash_rate).borrow_fee(borrow_fee)
            .holdings([("W", 0.7), ("X", -0.2)]);
        let run = guarded(backtest, kind).run(&panel, &[&sticky(false, true)], &Silent);
        let result = run.unwrap().strategies.remove(0);
        let held = result.held_weights(&panel).unwrap();

        let mut prices = [10.0, 20.0, 30.0, 40.0];
        let mut shares = [0.07, -0.01, 0.0, 0.0];
        let mut cash = 0.5;
        let stock = |shares: &[f64; 4], prices: &[f64; 4]| (0..4).map(|j| shares[j] * prices[j]).sum::<f64>();
        let mut last_value = 1.0;
        for (period, row) in (8 + delay..ROWS).enumerate() {
            if let Some(trade) = result.rebalancings.iter().find(|trade| trade.row == row) {
                let value = cash + stock(&shares, &prices);
                let traded = |j: usize| (trade.weights[j] * value - shares[j] * prices[j]).abs();
                let left = value - (0..4).map(|j| costs[j] * traded(j)).sum::<f64>();
                shares = std::array::from_fn(|j| trade.weights[j] * left / prices[j]);
                cash = left - stock(&shares, &prices);
            }
            let before = cash + stock(&shares, &prices);
            all_close(&held[period], &[0, 1, 2, 3].map(|j| shares[j] * prices[j] / before), 1e-12);
            let mut fees = 0.0;
            for j in 0..4 {
                if values[(row, j)].is_nan() {
                    cash += std::mem::take(&mut shares[j]) * prices[j];
                } else {
                    fees += borrow_fee * (-shares[j] * prices[j]).max(0.0);
                    prices[j] *= 1.0 + values[(row, j)];
                }
            }
            cash = cash * (1.0 + cash_rate) - fees;
            let value = cash + stock(&shares, &prices);
            close(result.growth[period], value, 1e-12);
            close(result.net_returns[period], value / last_value - 1.0, 1e-12);
            last_value = value;
        }
        prop_assert!(result.rebalancings.iter().any(|trade| trade.turnover > 0.0));
    }

    #[test]
    fn later_data_never_changes_earlier_weights(
        seed: u64, every in 1..5usize, cut in 10..ROWS, carries: bool, uses_holdings: bool,
        delay in 0..7usize, kind in 0..4usize, accepts_gaps: bool,
    ) {
        let (values, other) = (ragged(seed), ragged(!seed));
        let changed = Mat::from_fn(ROWS, 4, |t, j| if t < cut { values[(t, j)] } else { other[(t, j)] });
        let [first, second] = [values, changed].map(|values| {
            let backtest = Backtest::new().window(8).every(every).delay(delay).min_history(3);
            let backtest = guarded(backtest.cost(0.001), kind);
            let mut rule = sticky(carries, uses_holdings);
            rule.accepts_gaps = accepts_gaps;
            let mut result = backtest.run(&labelled(&values), &[&rule], &Silent).unwrap();
            result.strategies[0].rebalancings.retain(|trade| trade.row <= cut);
            result.strategies.remove(0).rebalancings
        });
        prop_assert_eq!(first, second);
    }

    #[test]
    fn the_next_portfolio_is_the_one_that_a_longer_backtest_trades_to(
        seed: u64, every in 1..9usize, carries: bool, uses_holdings: bool, kind in 0..4usize,
    ) {
        let values = ragged(seed);
        let rule = sticky(carries, uses_holdings);
        let backtest = guarded(Backtest::new().window(8).every(every).cost(0.001).cash_rate(1e-4), kind);
        let whole = backtest.run(&labelled(&values), &[&rule], &Silent).unwrap().strategies.remove(0);
        for today in (8..ROWS).step_by(every) {
            let so_far = labelled(&values.get(..today, ..).to_owned());
            let next = backtest.next(&so_far, &rule, None, &Silent);
            if whole.failures.iter().any(|failure| failure.row == today) {
                prop_assert_eq!(next.unwrap_err().to_string(), "refused");
            } else {
                let trade = whole.rebalancings.iter().find(|trade| trade.row == today).unwrap();
                prop_assert_eq!(&next.unwrap().weights, &trade.weights);
            }
        }
        prop_assert!(whole.failures.len() < whole.holding_returns.len());
    }

    #[test]
    fn the_thread_count_changes_no_bit(seed: u64, kind in 0..4usize) {
        let panel = labelled(&ragged(seed));
        let rules = [sticky(false, false), sticky(true, false), sticky(true, true)];
        let backtest = guarded(Backtest::new().window(5).every(1).cost(0.001), kind);
        let run = || backtest.run(&panel, &[&rules[0], &rules[1], &rules[2]], &Silent).unwrap();
        prop_assert_eq!(on_threads(1, run), on_threads(2, run));
    }
}
