//! The engine on cases small enough to work out on paper.

use robfolio_core::{Compounding, EqualWeights, Panel, Silent, Strategy, Target};
use robfolio_simulate::{Backtest, Error, Performance};

use crate::common::{Counter, Rule, all_close, close, panel, refused, returns, says};

const NONE: f64 = f64::NAN;

fn run(backtest: Backtest, panel: &Panel, strategy: &dyn Strategy) -> Performance {
    backtest.run(panel, &[strategy], &Silent).unwrap().strategies.remove(0)
}

fn short(every: usize) -> Backtest {
    Backtest::new().window(1).every(every)
}

#[test]
fn weights_drift_and_trades_cost() {
    let panel = panel(&[[0.0, 0.0], [0.5, -0.5], [-0.2, 0.2], [0.1, 0.3]]);
    let result = run(short(2).cost(0.01).risk_free(0.01), &panel, &EqualWeights);
    // The halves become 3/4 and 1/4, then 2/3 and 1/3, and a third of the value is traded back.
    all_close(&result.returns, &[0.0, -0.1, 0.2], 1e-15);
    all_close(&result.holding_returns, &[-0.1, 0.2], 1e-15);
    let kept = 1.0 - 0.01 / 3.0;
    all_close(&result.net_holding_returns, &[0.891 - 1.0, 1.2 * kept - 1.0], 1e-15);
    all_close(&result.growth, &[0.99, 0.891, 0.891 * kept * 1.2], 1e-15);
    all_close(
        &result.held_weights(&panel).unwrap().concat(),
        &[0.5, 0.5, 0.75, 0.25, 0.5, 0.5],
        1e-15,
    );
    let metrics = result.metrics.unwrap();
    close(metrics.turnover, 2.0 / 3.0, 1e-15);
    close(metrics.costs, 1.0 - 0.99 * kept, 1e-15);
    close(metrics.max_drawdown, 0.109, 1e-15);
    close(metrics.volatility, (0.07f64 / 3.0).sqrt(), 1e-15);
    close(metrics.sharpe_ratio.unwrap(), (0.1 / 3.0 - 0.01) / metrics.volatility, 1e-15);
    close(metrics.net_growth, 0.891 * kept * 1.2, 1e-15);
}

#[test]
fn log_returns_compound_as_prices_do() {
    let simple = [[0.1, 0.2], [0.5, -0.5], [-0.2, 0.2], [0.1, 0.3]];
    let logs = panel(&simple.map(|row| row.map(f64::ln_1p))).with_compounding(Compounding::Log);
    all_close(&run(short(2), &logs, &EqualWeights).returns, &[0.0, -0.1, 0.2], 1e-15);
}

#[test]
fn a_listing_waits_for_its_window_and_a_delisting_becomes_cash() {
    let panel = panel(&[
        [NONE, NONE, NONE],
        [0.0, 0.0, NONE],
        [0.0, 0.0, 0.9],
        [0.0, 0.0, 0.9],
        [0.2, NONE, 0.9],
        [0.1, NONE, 0.3],
        [NONE, NONE, NONE],
    ]);
    let result = Backtest::new().window(2).every(2).run(&panel, &[&EqualWeights], &Silent).unwrap();
    assert_eq!(result.rows, 3..6);
    let equal = &result.strategies[0];
    all_close(&equal.returns, &[0.0, 0.1, 0.2], 1e-15);
    assert_eq!(equal.rebalancings[1].weights, [0.5, 0.0, 0.5]);
    close(equal.rebalancings[1].turnover, 0.6 / 1.1, 1e-15);
    says(&result.warnings, "full window of returns: Z (row 5)");
    says(&result.warnings, "cash at the last price when the returns stop: Y (row 4)");
}

#[test]
fn a_failed_window_keeps_the_holdings_and_is_reported_once() {
    let panel = Panel::from(returns(2, 110, 0));
    let rule = Rule::new(|decision, _| match decision.period {
        20 => Ok(Target::new(vec![0.3, 0.7]).with_warnings(["A1 is thin".into()])),
        row => Err(format!("A{} is flat in {row} rows", row % 3).into()),
    });
    let result = run(Backtest::new().window(10).every(10), &panel, &rule);
    let once = run(Backtest::new().window(20).every(1000), &panel, &Rule::fixed(&[0.3, 0.7]));
    assert_eq!(result.returns[..10], [0.0; 10]);
    assert_eq!(result.returns[10..], once.returns);
    assert_eq!((result.failures.len(), result.failures[1].date.as_str()), (9, "2000-02-15"));
    assert_eq!(result.warnings.len(), 3);
    says(&result.warnings, "in cash for 10 of 100 periods");
    says(&result.warnings, "in 9 of 10 windows (first: 2000-01-18): A1 is flat in 10 rows");
    says(&result.warnings, "rule, in 1 of 10 windows (first: 2000-02-01): A1 is thin");
}

#[test]
fn warnings_of_endless_variety_stay_few() {
    let rule = Rule::new(|decision, _| {
        Ok(Target::new(vec![1.0]).with_warnings(["x".repeat(decision.period)]))
    });
    let result = run(short(1), &returns(1, 101, 0).into(), &rule);
    assert_eq!(result.warnings.len(), 5);
    says(&result.warnings, "96 other messages");
}

#[test]
fn a_strategy_without_usable_weights_has_no_figures() {
    let panel = Panel::from(returns(2, 30, 0));
    for (weights, reason) in
        [(&[1.0][..], "1 weights"), (&[0.5, NONE], "A2"), (&[1e300, 0.0], "A1")]
    {
        let result = run(short(10), &panel, &Rule::fixed(weights));
        assert_eq!(result.metrics, None);
        assert!(result.failures[2].reason.contains(reason));
        says(&result.warnings, "solved no window");
    }
}

#[test]
fn ruin_is_final_for_the_value_but_does_not_hide_the_risk() {
    let panel = panel(&[[0.0, 0.0], [-0.5, 0.5], [0.1, 0.1], [0.1, 0.0]]);
    let result = run(short(2), &panel, &Rule::fixed(&[2.0, -1.0]));
    all_close(&result.returns, &[-1.5, 0.0, 0.2], 1e-15);
    assert_eq!((&result.growth[..], result.ruin), (&[0.0; 3][..], Some(1)));
    assert_eq!(result.metrics.unwrap().max_drawdown, 1.0);
    says(&result.warnings, "loses everything (row 1)");
    let by_costs = run(short(1).cost(0.5), &panel, &Rule::fixed(&[1.5, 1.5]));
    assert_eq!((by_costs.ruin, by_costs.metrics.unwrap().net_growth), (Some(1), 0.0));
}

#[test]
fn a_constant_return_has_no_sharpe_ratio() {
    let result = run(short(1), &panel(&[[0.1]; 8]), &EqualWeights);
    assert_eq!(result.metrics.unwrap().sharpe_ratio, None);
}

#[test]
fn holdings_are_the_drifted_weights() {
    let panel = panel(&[[0.0, 0.0], [0.5, -0.5], [0.0, 0.0]]);
    let mut hold =
        Rule::new(|decision, _| Ok(Target::new(decision.holdings.unwrap_or(&[0.5, 0.5]).to_vec())));
    assert_eq!(run(short(1), &panel, &hold).rebalancings[1].weights, [0.5, 0.5]);
    hold.uses_holdings = true;
    let second = &run(short(1), &panel, &hold).rebalancings[1];
    assert_eq!((&second.weights[..], second.turnover), (&[0.75, 0.25][..], 0.0));
}

#[test]
fn progress_counts_windows_and_can_cancel() {
    let (panel, counter) = (Panel::from(returns(2, 1001, 0)), Counter::until(u64::MAX));
    short(10).run(&panel, &[&EqualWeights, &EqualWeights], &counter).unwrap();
    assert_eq!(counter.steps(), (200, 200));
    let impatient = Counter::until(5);
    assert!(matches!(short(1).run(&panel, &[&EqualWeights], &impatient), Err(Error::Cancelled)));
    assert!(impatient.steps().1 < 1000);
}

#[test]
fn bad_settings_and_data_are_named() {
    let good = Panel::from(returns(2, 30, 0));
    let run = |backtest: Backtest, panel| backtest.run(panel, &[&EqualWeights], &Silent);
    refused(run(short(1).window(0), &good), "`window`");
    refused(run(short(1).window(30), &good), "more than 30 observations");
    refused(run(short(1).window(usize::MAX), &good), "observations");
    refused(run(short(0), &good), "`every`");
    refused(run(short(1).cost(-0.1), &good), "`cost`");
    refused(run(short(1).risk_free(NONE), &good), "`risk_free`");
    refused(short(1).run(&good, &[], &Silent), "strategy");
    let percents = panel(&[[1.0], [-2.5]]);
    refused(run(short(1), &percents), "X at row 1 is -2.5");
    let held = run(short(usize::MAX), &good).unwrap();
    refused(held.strategies[0].held_weights(&percents), "another panel");
}
