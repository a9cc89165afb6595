//! Calendars, delays, starting holdings, dated weights, benchmarks and young assets.

use robfolio_core::faer::Mat;
use robfolio_core::{
    EqualWeights, Estimator, Failure, Moments, Panel, Returns, Silent, Stamp, Strategy, Target,
};
use robfolio_simulate::{
    Backtest, Cadence, Comparison, DatedWeights, Guard, Performance, Scoring, Tracking, YearReturn,
};

use crate::common::{Rule, SAMPLE, all_close, close, panel, refused, returns, says};

fn day(text: &str) -> Stamp {
    text.parse().unwrap()
}

/// Returns of X and Y on every weekday from Monday 2023-11-27.
fn weekdays(rows: usize) -> Panel {
    let first = day("2023-11-27").micros();
    let days = (0..).filter_map(|later| Stamp::from_micros(first + later * Stamp::DAY));
    let index = days.filter(|stamp| stamp.weekday() < 5).take(rows).collect();
    Panel::new(["X", "Y"], returns(2, rows, 1).values().to_owned())
        .unwrap()
        .with_index(index)
        .unwrap()
}

fn walk(backtest: &Backtest, panel: &Panel, strategy: &dyn Strategy) -> Performance {
    backtest.run(panel, &[strategy], &Silent).unwrap().strategies.remove(0)
}

/// The closes that were traded at.
fn closes(panel: &Panel, performance: &Performance) -> Vec<String> {
    performance.rebalancings.iter().map(|trade| panel.row_label(trade.row - 1)).collect()
}

#[test]
fn the_calendar_trades_at_the_last_close_of_each_stretch() {
    let panel = weekdays(300);
    let first_two = |cadence, delay| {
        let backtest = Backtest::new().window(5).every_end_of(cadence).delay(delay);
        closes(&panel, &walk(&backtest, &panel, &EqualWeights))[..2].to_vec()
    };
    assert_eq!(first_two(Cadence::Week, 0), ["2023-12-01", "2023-12-08"]);
    assert_eq!(first_two(Cadence::Month, 0), ["2023-12-29", "2024-01-31"]);
    assert_eq!(first_two(Cadence::Quarter, 0), ["2023-12-29", "2024-03-29"]);
    assert_eq!(first_two(Cadence::Year, 0), ["2023-12-29", "2024-12-31"]);
    assert_eq!(first_two(Cadence::Month, 2), ["2024-01-02", "2024-02-02"]);
}

#[test]
fn a_delay_trades_later_on_the_same_window() {
    let panel = weekdays(60);
    let backtest = Backtest::new().window(10).every(2);
    let prompt = walk(&backtest, &panel, &Rule::momentum());
    let late = walk(&backtest.delay(5), &panel, &Rule::momentum());
    assert_eq!(late.rows, 15..60);
    assert_eq!(late.rebalancings.len(), 23);
    for (late, prompt) in late.rebalancings.iter().zip(&prompt.rebalancings) {
        assert_eq!((late.row, &late.weights), (prompt.row + 5, &prompt.weights));
    }
}

#[test]
fn a_timetable_without_a_trade_is_refused() {
    let run = |backtest: Backtest, panel: &Panel| {
        backtest.window(5).run(panel, &[&EqualWeights], &Silent)
    };
    refused(
        run(Backtest::new().every_end_of(Cadence::Year), &weekdays(20)),
        "no year ends in the 15 periods",
    );
    refused(run(Backtest::new().delay(usize::MAX), &weekdays(20)), "`delay`");
    refused(run(Backtest::new().every_end_of(Cadence::Week), &panel(&[[0.01]; 20])), "no dates");
    refused(run(Backtest::new().min_history(6), &weekdays(20)), "`min_history`");
    refused(run(Backtest::new().asset_costs([("Q", 0.01)]), &weekdays(20)), "Q has a cost");
    refused(run(Backtest::new().asset_costs([("X", -0.01)]), &weekdays(20)), "for X");
    refused(run(Backtest::new().holdings([("X", f64::NAN)]), &weekdays(20)), "`holdings`");
}

#[test]
fn starting_holdings_are_traded_from_and_strangers_are_sold() {
    let panel = panel(&[[0.0, 0.0], [0.1, 0.0]]);
    let backtest = Backtest::new().window(1).cost(0.01).holdings([("X", 0.6), ("GONE", 0.3)]);
    let mut rule = Rule::new(|decision, _| {
        assert_eq!(decision.holdings, Some(&[0.6, 0.0][..]));
        assert_eq!((decision.proceeds, decision.forced_sales), (0.0, 0.3));
        Ok(Target::new(vec![0.5, 0.5]))
    });
    rule.uses_holdings = true;
    let result = backtest.run(&panel, &[&rule], &Silent).unwrap();
    close(result.strategies[0].growth[0], (1.0 - 0.01 * (0.1 + 0.5 + 0.3)) * 1.05, 1e-15);
    says(&result.warnings, "and so sold: GONE");

    let never = walk(&backtest, &panel, &Rule::new(|_, _| Err("no".into())));
    close(never.returns[0], 0.06, 1e-15);
    assert!(never.metrics.is_none() && !never.invested[0]);
}

fn timed() -> DatedWeights {
    let sets = [
        (day("2023-01-02"), vec![0.0, 0.1]),
        (day("2023-11-28"), vec![0.3, 0.7]),
        (day("2023-12-09"), vec![0.0, 0.0]),
        (day("2023-12-14"), vec![1.0, 0.0]),
        (day("2030-01-02"), vec![0.5, 0.5]),
    ];
    DatedWeights::new("ours", ["Y", "X"], sets).unwrap()
}

#[test]
fn dated_weights_trade_on_their_own_dates_and_their_cash_is_judged() {
    let panel = weekdays(40);
    let result =
        Backtest::new().window(5).run(&panel, &[&timed(), &EqualWeights], &Silent).unwrap();
    let ours = &result.strategies[0];
    // The weights of a Saturday cannot be traded on the Friday before.
    assert_eq!(closes(&panel, ours), ["2023-12-01", "2023-12-11", "2023-12-14"]);
    let weights = ours.rebalancings.iter().flat_map(|trade| trade.weights.clone());
    assert_eq!(Vec::from_iter(weights), [0.7, 0.3, 0.0, 0.0, 0.0, 1.0]);
    assert_eq!(Comparison::new().run(&result).rows.len(), 35);
}

#[test]
fn dated_weights_that_start_late_wait_in_cash_and_a_guard_sizes_them_in_between() {
    let panel = weekdays(40);
    let late =
        DatedWeights::new("ours", ["X", "GONE"], [(day("2023-12-12"), vec![0.8, 0.2])]).unwrap();
    let backtest = Backtest::new().window(5).every(10);
    let plain = walk(&backtest, &panel, &late);
    assert!(plain.failures.is_empty());
    says(&plain.warnings, "is in cash for 7 of 35 periods");
    says(&plain.warnings, "left in cash for want of a price: GONE");
    let guarded = walk(&backtest.guard(Guard::target_risk(0.001)), &panel, &late);
    assert_eq!(
        Vec::from_iter(guarded.rebalancings.iter().map(|trade| trade.row)),
        [12, 15, 25, 35]
    );

    let twice = [(day("2023-12-12"), vec![1.0]), (day("2023-12-12"), vec![0.5])];
    refused(DatedWeights::new("ours", ["X"], twice), "two sets for 2023-12-12");
}

#[test]
fn a_neutral_book_earns_the_cash_rate_and_is_not_taken_for_the_safest() {
    let panel = panel(&[[0.0, 0.0], [0.02, 0.01], [-0.02, -0.02], [0.03, 0.03]]);
    let neutral = Rule::fixed(&[0.5, -0.5]);
    let backtest = Backtest::new().window(1).every(1).risk_free(0.001);
    says(
        &walk(&backtest, &panel, &neutral).warnings,
        "100% in cash on average, which earns nothing",
    );
    let funded = backtest.cash_rate(0.001).borrow_fee(0.0004);
    let result = funded.run(&panel, &[&neutral, &EqualWeights], &Silent).unwrap();
    all_close(&result.strategies[0].returns, &[0.0058, 0.0008, 0.0008], 1e-15);
    let verdict = Comparison::new().run(&result);
    assert_eq!(verdict.rows.len(), 3);
    says(&verdict.warnings, "sum to 0% on average and those of equal to 100%");
}

#[test]
fn a_benchmark_is_rebalanced_on_the_same_dates_without_costs() {
    let panel = weekdays(60);
    let backtest =
        Backtest::new().window(5).every(7).cost(0.01).benchmark([("Y", 0.4), ("X", 0.6)]);
    let result = backtest.run(&panel, &[&Rule::fixed(&[0.6, 0.4])], &Silent).unwrap();
    all_close(&result.benchmark.unwrap(), &result.strategies[0].returns, 1e-15);
}

#[test]
fn the_ratios_are_those_of_empyrical() {
    let gains = [0.012, -0.021, 0.004, 0.017, -0.008, -0.013, 0.026, 0.009];
    let index = [0.010, -0.015, 0.001, 0.011, -0.009, -0.004, 0.018, 0.002];
    let dates: Vec<Stamp> = (0..9)
        .map(|k| Stamp::from_date(2023 + (k + 7) / 12, (k as u32 + 7) % 12 + 1, 28).unwrap())
        .collect();
    let values = Mat::from_fn(9, 1, |row, _| if row == 0 { 0.0 } else { gains[row - 1] });
    let panel = Panel::new(["X"], values).unwrap().with_index(dates.clone()).unwrap();
    let metrics =
        walk(&Backtest::new().window(1).risk_free(0.001), &panel, &EqualWeights).metrics.unwrap();
    let tracking = Tracking::of(&gains, &index).unwrap();
    let years = YearReturn::of(&dates[1..], &gains);
    // From empyrical: sortino_ratio, calmar_ratio, excess_sharpe, beta and aggregate_returns.
    let found = [
        metrics.sortino_ratio.unwrap(),
        metrics.calmar_ratio.unwrap(),
        tracking.information_ratio.unwrap(),
        tracking.beta.unwrap(),
        years[0].compounded,
        years[1].compounded,
    ];
    all_close(
        &found,
        &[
            0.2306934071329571,
            1.8018443713422905,
            0.2451825928095098,
            1.4047197640117999,
            0.011621078863999879,
            0.013601750335999974,
        ],
        1e-12,
    );
    close(tracking.tracking_error, 0.006117889458675388, 1e-15);
    assert_eq!(Tracking::of(&gains, &gains).unwrap().information_ratio, None);
    assert_eq!(Tracking::of(&gains, &[0.001; 8]).unwrap().beta, None);
}

/// X throughout, and Y from row 30.
fn with_a_young_asset() -> Panel {
    let mut values = returns(2, 80, 2).values().to_owned();
    (0..30).for_each(|row| values[(row, 1)] = f64::NAN);
    Panel::new(["X", "Y"], values).unwrap()
}

#[test]
fn a_young_asset_is_offered_early_only_to_strategies_that_accept_gaps() {
    let mut lenient = Rule::new(|decision, carry| {
        if decision.period == 35 {
            assert!(decision.window.is_missing(14, 1) && !decision.window.is_missing(15, 1));
        }
        EqualWeights.target(decision, carry)
    });
    lenient.accepts_gaps = true;
    let backtest = Backtest::new().window(20).every(1).min_history(5);
    let result = backtest.run(&with_a_young_asset(), &[&lenient, &EqualWeights], &Silent).unwrap();
    let first_held = |one: &Performance| {
        one.rebalancings.iter().find(|trade| trade.weights[1] > 0.0).unwrap().row
    };
    assert_eq!(Vec::from_iter(result.strategies.iter().map(first_held)), [35, 50]);
    says(&result.warnings, "a full window to be held by equal");
}

struct Lenient;

impl Estimator for Lenient {
    fn name(&self) -> String {
        "lenient".into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(Moments::sample(returns))
    }

    fn accepts_gaps(&self) -> bool {
        true
    }
}

#[test]
fn a_young_asset_is_scored_early_only_if_all_estimators_accept_gaps() {
    let panel = with_a_young_asset();
    let plain = Scoring::new().window(20).every(1);
    let early = plain.clone().min_history(5);
    let without =
        plain.run(&panel, &[&Lenient], &Silent).unwrap().estimators.remove(0).log_likelihoods;
    let with =
        early.run(&panel, &[&Lenient], &Silent).unwrap().estimators.remove(0).log_likelihoods;
    let changed = (0..60).filter(|&period| with[period] != without[period]);
    assert_eq!(Vec::from_iter(changed), Vec::from_iter(15..30));
    let mixed = early.run(&panel, &[&Lenient, &SAMPLE], &Silent).unwrap();
    assert_eq!(mixed.estimators[0].log_likelihoods, without);
    says(&mixed.warnings, "`min_history` has no effect");
}
