//! What holds of every backtest.

use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::{Panel, Silent, Strategy as Allocation, Stream, Target};
use robfolio_simulate::Backtest;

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
    fn later_data_never_changes_earlier_weights(
        seed: u64, every in 1..5usize, cut in 10..ROWS, carries: bool, uses_holdings: bool,
    ) {
        let (values, other) = (ragged(seed), ragged(!seed));
        let changed = Mat::from_fn(ROWS, 4, |t, j| if t < cut { values[(t, j)] } else { other[(t, j)] });
        let [first, second] = [values, changed].map(|values| {
            let (backtest, rule) = (Backtest::new().window(8).every(every), sticky(carries, uses_holdings));
            let mut result = backtest.run(&labelled(&values), &[&rule], &Silent).unwrap();
            result.strategies[0].rebalancings.retain(|trade| trade.row <= cut);
            result.strategies.remove(0).rebalancings
        });
        prop_assert_eq!(first, second);
    }

    #[test]
    fn the_thread_count_changes_no_bit(seed: u64) {
        let panel = labelled(&ragged(seed));
        let rules = [sticky(false, false), sticky(true, false), sticky(true, true)];
        let backtest = Backtest::new().window(5).every(1).cost(0.001);
        let run = || backtest.run(&panel, &[&rules[0], &rules[1], &rules[2]], &Silent).unwrap();
        prop_assert_eq!(on_threads(1, run), on_threads(2, run));
    }
}
