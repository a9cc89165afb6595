//! Ranking the strategies of a backtest.

use robfolio_core::internal::summary;
use robfolio_core::{EqualWeights, Panel, Silent, Strategy, Target};
use robfolio_simulate::{Backtest, Comparison, Criterion, RandomPortfolios};

use crate::common::{Rule, all_close, close, panel, returns, says};

/// All in the last and most volatile asset, from row `first` on.
fn late_gambler(first: usize) -> Rule {
    Rule::new(move |decision, _| {
        let mut weights = vec![0.0; decision.window.assets().len()];
        *weights.last_mut().unwrap() = 1.0;
        if decision.period < first { Err("not yet".into()) } else { Ok(Target::new(weights)) }
    })
}

#[test]
fn idle_cash_does_not_win() {
    let panel = Panel::from(returns(5, 420, 0));
    let strategies: [&dyn Strategy; 3] =
        [&late_gambler(380), &Rule::fixed(&[0.0; 5]), &EqualWeights];
    let result = Backtest::new().window(20).every(20).run(&panel, &strategies, &Silent).unwrap();
    let whole_record = |place: usize| result.strategies[place].metrics.unwrap().volatility;
    assert!(whole_record(0) < whole_record(2));

    let verdict = Comparison::new().run(&result);
    assert_eq!((verdict.winner, verdict.standings[1]), (Some(2), None));
    assert_eq!(verdict.rows, Vec::from_iter(380..420));
    let own = summary::standard_deviation(&panel.column(4)[380..]);
    close(verdict.standings[0].unwrap().volatility, own, 1e-15);
    says(&verdict.warnings, "the 40 of 400 periods");
}

#[test]
fn idle_cash_does_not_win_a_study_either() {
    let panel = Panel::from(returns(5, 620, 0));
    let study = RandomPortfolios::new().backtest(Backtest::new().window(20).every(1)).portfolios(2);
    let result = study.run(&panel, &[&late_gambler(560), &EqualWeights], &Silent).unwrap();
    let own = summary::standard_deviation(&panel.column(4)[560..]);
    close(result.strategies[0].mean_volatility.value, own, 1e-14);
    assert_eq!(result.strategies[1].mean_rank.value, 1.0);
}

#[test]
fn proceeds_that_failed_windows_leave_idle_end_the_comparison() {
    let mut rows = [[0.01, -0.01]; 12];
    rows[6..].iter_mut().for_each(|row| row[1] = f64::NAN);
    let needs_both = Rule::fixed(&[0.8, 0.2]);
    let backtest = Backtest::new().window(1).every(4);
    let result = backtest.run(&panel(&rows), &[&needs_both], &Silent).unwrap();
    assert_eq!(Comparison::new().run(&result).rows, Vec::from_iter(1..9));
}

#[test]
fn each_criterion_has_its_own_winner_and_all_count_costs() {
    // X is calm and flat, Y steady, and Z wild and the most profitable.
    let rows: Vec<[f64; 3]> = (0..201)
        .map(|row| if row % 2 == 0 { [0.001, 0.004, 0.06] } else { [-0.001, 0.0, -0.04] })
        .collect();
    let [x, y, z] = [0, 1, 2].map(|held| Rule::fixed(&[0, 1, 2].map(|j| f64::from(j == held))));
    let backtest = Backtest::new().window(1).every(100).cost(0.0001);
    let result = backtest.run(&panel(&rows), &[&x, &y, &z], &Silent).unwrap();
    let first_net = 0.9999 * 0.96 - 1.0;
    all_close(&result.strategies[2].net_returns[..2], &[first_net, 0.06], 1e-15);
    for (criterion, winner) in [
        (Criterion::Volatility, 0),
        (Criterion::Sharpe, 1),
        (Criterion::Drawdown, 1),
        (Criterion::Return, 2),
    ] {
        let verdict = Comparison::new().rank_by(criterion).run(&result);
        assert_eq!(verdict.winner, Some(winner), "{criterion:?}");
        let loser = verdict.standings[if winner == 2 { 0 } else { 2 }].unwrap().behind.unwrap();
        assert!(0.0 < loser.low && loser.low <= loser.high, "{criterion:?}: {loser:?}");
    }
    let wild = Comparison::new().run(&result).standings[2].unwrap();
    close(wild.compound_return, (0.9999 * (0.96 * 1.06_f64).powi(100)).powf(0.005) - 1.0, 1e-14);
    close(wild.max_drawdown, -first_net, 1e-15);
    close(wild.costs, 0.0001, 1e-15);
    close(wild.turnover.unwrap(), 0.0, 1e-15);
}

#[test]
fn costs_can_turn_the_verdict() {
    let rows: Vec<[f64; 2]> = (0..41).map(|row| [0.002 * f64::from(row % 2), 0.0011]).collect();
    let switcher = Rule::new(|decision, _| {
        let odd = (decision.period % 2) as f64;
        Ok(Target::new(vec![odd, 1.0 - odd]))
    });
    let winner = |cost: f64| {
        let backtest = Backtest::new().window(1).every(1).cost(cost);
        let result = backtest.run(&panel(&rows), &[&switcher, &EqualWeights], &Silent).unwrap();
        Comparison::new().rank_by(Criterion::Return).run(&result).winner
    };
    assert_eq!((winner(0.0), winner(0.001)), (Some(0), Some(1)));
}

#[test]
fn interest_written_with_few_digits_has_no_volatility() {
    for digits in [1e4, 1e8, 1e15] {
        let price = |day: i32| (100.0 * 1.0001_f64.powi(day) * digits).round() / digits;
        let rows: Vec<[f64; 1]> = (0..50).map(|day| [price(day + 1) / price(day) - 1.0]).collect();
        let result = Backtest::new().window(1).run(&panel(&rows), &[&EqualWeights], &Silent);
        let metrics = result.unwrap().strategies[0].metrics.unwrap();
        assert_eq!(metrics.volatility, 0.0);
        assert_eq!((metrics.sharpe_ratio, metrics.net_sharpe_ratio), (None, None));
    }
}

#[test]
fn ruin_cannot_win_and_one_period_decides_nothing() {
    let rows = [[0.0, 0.0], [-1.0, 0.0], [9.0, 0.01], [9.0, -0.01], [9.0, 0.02], [9.0, 0.0]];
    let strategies: [&dyn Strategy; 2] = [&Rule::fixed(&[1.0, 0.0]), &Rule::fixed(&[0.0, 1.0])];
    let by_sharpe = Comparison::new().rank_by(Criterion::Sharpe);
    let run =
        |window| Backtest::new().window(window).every(1).run(&panel(&rows), &strategies, &Silent);
    assert_eq!(by_sharpe.run(&run(1).unwrap()).winner, Some(1));
    assert_eq!(Comparison::new().run(&run(5).unwrap()).winner, None);
}
