//! Assets that stop trading for a while, and the proceeds of those that stop for good.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use robfolio_core::faer::Mat;
use robfolio_core::{EqualWeights, Panel, Silent, Target};
use robfolio_simulate::Backtest;

use crate::common::{Rule, all_close, close, on_threads, panel, returns, says};

/// Three assets, of which the last has no quote in `gap` and the value `filler` there.
fn with_gap(gap: Range<usize>, filler: f64) -> Panel {
    let complete = returns(3, 60, 1);
    let value = |row: usize, column: usize| match column {
        2 if gap.contains(&row) => filler,
        _ => complete.column(column)[row],
    };
    let panel = Panel::new(["X", "Y", "Z"], Mat::from_fn(60, 3, value)).unwrap();
    panel.with_missing(gap.map(|row| (row, 2))).unwrap()
}

#[test]
fn a_halted_holding_keeps_its_worth_and_the_rest_is_rebalanced() {
    // Prices are carried through a halt, and returns are missing.
    for (filler, first_frozen) in [(0.0, 25), (f64::NAN, 21)] {
        let panel = with_gap(20..40, filler);
        let run = || Backtest::new().window(10).every(1).run(&panel, &[&EqualWeights], &Silent);
        let result = run().unwrap();
        let equal = &result.strategies[0];
        assert!(equal.failures.is_empty() && !equal.invested.contains(&false));
        let worth = |row: usize| equal.rebalancings[row - 10].weights[2] * equal.growth[row - 11];
        for row in first_frozen..=40 {
            let weights = &equal.rebalancings[row - 10].weights;
            close(worth(row), worth(first_frozen - 1), 1e-14);
            all_close(&weights[..2], &[(1.0 - weights[2]) / 2.0; 2], 1e-15);
        }
        // Without a full window of returns behind it, the asset is sold once it trades again.
        let resumed = if filler.is_nan() { 0.0 } else { 1.0 / 3.0 };
        assert_eq!(equal.rebalancings[31].weights[2], resumed);
        says(
            &result.warnings,
            &format!("Z ({} rebalancings from row {first_frozen})", 41 - first_frozen),
        );
        assert_eq!(on_threads(1, run).unwrap(), result);
    }
}

#[test]
fn four_rows_without_a_quote_are_a_holiday() {
    let result = Backtest::new().window(10).every(1);
    let result = result.run(&with_gap(20..24, 0.0), &[&EqualWeights], &Silent).unwrap();
    assert!(result.strategies[0].rebalancings.iter().all(|trade| trade.weights == [1.0 / 3.0; 3]));
    assert_eq!(result.warnings, [""; 0]);
}

#[test]
fn a_halted_asset_is_not_bought_and_a_wholly_frozen_book_stays() {
    let backtest = Backtest::new().window(10).every(10);
    let result = backtest.run(&with_gap(3..35, 0.0), &[&EqualWeights], &Silent).unwrap();
    let bought = result.strategies[0].rebalancings.iter().map(|trade| trade.weights[2] > 0.0);
    assert_eq!(Vec::from_iter(bought), [false, false, false, true, true]);

    let all_in_z = Rule::new(|decision, _| {
        Ok(Target::new(decision.window.assets().iter().map(|x| f64::from(x == "Z")).collect()))
    });
    let result = backtest.run(&with_gap(12..35, 0.0), &[&all_in_z], &Silent).unwrap();
    let trades = &result.strategies[0].rebalancings;
    assert_eq!(trades.len(), 5);
    trades.iter().for_each(|trade| all_close(&trade.weights, &[0.0, 0.0, 1.0], 1e-15));
}

#[test]
fn a_strategy_is_told_what_is_frozen_and_what_a_delisting_brought() {
    let mut rows = [[0.0; 3]; 8];
    rows[6..].iter_mut().for_each(|row| row[1] = f64::NAN);
    let panel = panel(&rows).with_missing((2..8).map(|row| (row, 2))).unwrap();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let notes = Arc::clone(&seen);
    let mut rule = Rule::new(move |decision, _| {
        let holdings = decision.holdings.map(<[f64]>::to_vec);
        notes.lock().unwrap().push((holdings, decision.frozen.to_vec(), decision.proceeds));
        Ok(Target::new(if decision.period == 1 { vec![0.375, 0.125, 0.5] } else { vec![1.0] }))
    });
    rule.uses_holdings = true;
    let result = Backtest::new().window(1).every(6).run(&panel, &[&rule], &Silent).unwrap();
    let second = (Some(vec![0.75]), vec![("Z".to_string(), 0.5)], 0.25);
    assert_eq!(*seen.lock().unwrap(), [(None, vec![], 0.0), second]);
    assert_eq!(result.strategies[0].rebalancings[1].weights, [0.5, 0.0, 0.5]);
}
