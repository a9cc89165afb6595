//! The guard: its formula, its bound on hostile sequences, and how it meets limits and mishaps.

use proptest::prelude::*;
use rand_distr::{Distribution, StandardNormal, StudentT};
use robfolio_core::faer::Mat;
use robfolio_core::internal::summary;
use robfolio_core::{EqualWeights, Panel, Silent, Strategy as Allocation, Stream, Target};
use robfolio_simulate::{Backtest, Comparison, Guard, GuardRecord, Performance, SizedBy};

use crate::common::{Rule, all_close, close, config, refused, returns, says};

const FORECAST: f64 = 0.001;
const ROWS: usize = 3000;

fn one_asset(series: &[f64]) -> Panel {
    Panel::new(["X"], Mat::from_fn(series.len(), 1, |row, _| series[row])).unwrap()
}

/// Holds one asset, and never changes its mind about the risk.
fn stubborn() -> Rule {
    Rule::new(|_, _| Ok(Target::new(vec![1.0]).with_volatility(FORECAST)))
}

fn walk(backtest: &Backtest, panel: &Panel, strategy: &dyn Allocation) -> Performance {
    backtest.run(panel, &[strategy], &Silent).unwrap().strategies.remove(0)
}

fn record(performance: &Performance) -> &GuardRecord {
    performance.guard.as_ref().unwrap()
}

#[derive(Debug, Clone, Copy)]
enum Hostility {
    None,
    TenfoldJump,
    EndlessGrowth,
    FatTails,
    OnlyLosses,
}

fn hostile(kind: Hostility, seed: u64) -> Vec<f64> {
    let mut stream = Stream::new(seed, 0);
    let jump = 300 + stream.below(ROWS - 600);
    let draw = |row: usize| {
        let normal: f64 = StandardNormal.sample(&mut stream);
        let growth = 100_f64.powf(row as f64 / ROWS as f64);
        let score = match kind {
            Hostility::None => normal,
            Hostility::TenfoldJump => normal * if row < jump { 1.0 } else { 10.0 },
            Hostility::EndlessGrowth => normal * growth,
            Hostility::FatTails => StudentT::new(1.5).unwrap().sample(&mut stream),
            // Each loss is the worst so far, so it passes every quantile of the past.
            Hostility::OnlyLosses => -growth,
        };
        (FORECAST * score).clamp(-0.9, 0.9)
    };
    (0..ROWS).map(draw).collect()
}

fn hostility() -> impl Strategy<Value = Hostility> {
    use Hostility::{EndlessGrowth, FatTails, OnlyLosses, TenfoldJump};
    prop::sample::select(vec![TenfoldJump, EndlessGrowth, FatTails, OnlyLosses])
}

/// The most by which the breaches ever ran ahead of the promise. A trial spans `rows_each` rows.
fn greatest_excess(record: &GuardRecord, rate: f64, rows_each: usize) -> f64 {
    let first = record.sizings[0].row;
    let excess = |(earlier, breach): (usize, &robfolio_simulate::Breach)| {
        (earlier + 1) as f64 - rate * (breach.rows.end - first).div_ceil(rows_each) as f64
    };
    record.breaches.iter().enumerate().map(excess).fold(0.0, f64::max)
}

/// 10·ln(largest score / q), with the least q that the guard can have used on `scores`.
fn bound(scores: &[f64], rate: f64, prior: f64) -> f64 {
    let mut least = prior;
    let mut sorted: Vec<f64> = Vec::new();
    for &score in scores {
        sorted.insert(sorted.partition_point(|&other| other < score), score);
        if sorted.len() as f64 >= 2.0 / rate {
            least = least.min(sorted[(sorted.len() as f64 * (1.0 - rate)) as usize - 1]);
        }
    }
    10.0 * (sorted[sorted.len() - 1] / least).ln().max(0.0)
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn breaches_of_a_value_at_risk_are_bounded_on_hostile_sequences(
        seed: u64, kind in hostility(), every in 1..22usize, delay in 0..3usize,
        level in prop::sample::select(vec![0.01, 0.05]), is_capped: bool,
    ) {
        let series = hostile(kind, seed);
        let leverage = if is_capped { 0.5 } else { f64::INFINITY };
        let guard = Guard::value_at_risk(0.002, level).max_leverage(leverage);
        let backtest = Backtest::new().window(1).every(every).delay(delay).guard(guard);
        let result = walk(&backtest, &one_asset(&series), &stubborn());
        let lost = result.net_returns.iter().filter(|&&gain| -gain > 0.002).count();
        prop_assert_eq!(record(&result).breaches.len(), lost);

        let scores: Vec<f64> = series[1 + delay..].iter().map(|gain| -gain / FORECAST).collect();
        let allowed = bound(&scores, level, 2.4) + (every + delay) as f64;
        let excess = greatest_excess(record(&result), level, 1);
        prop_assert!(excess <= allowed, "{excess} > {allowed}");
        // Nor does it keep its promise by holding nothing.
        prop_assert!(lost as f64 >= level * ROWS as f64 / 4.0, "{lost}");
    }

    #[test]
    fn breaches_of_a_cap_are_bounded_on_hostile_sequences(seed: u64, kind in hostility(), every in 2..6usize) {
        let series = hostile(kind, seed);
        let guard = Guard::risk_cap(0.001, 0.05).max_leverage(f64::INFINITY);
        let result = walk(&Backtest::new().window(1).every(every).guard(guard), &one_asset(&series), &stubborn());
        let risk = |gains: &[f64]| summary::mean(&Vec::from_iter(gains.iter().map(|x| x * x))).sqrt();
        let broken = result.net_returns.chunks(every).filter(|gains| risk(gains) > 0.001).count();
        prop_assert_eq!(record(&result).breaches.len(), broken);
        let scores: Vec<f64> = series[1..].chunks(every).map(|gains| risk(gains) / FORECAST).collect();
        let excess = greatest_excess(record(&result), 0.05, every);
        prop_assert!(broken > 0 && excess <= bound(&scores, 0.05, 2.0) + 1.0, "{excess}");
    }

    #[test]
    fn a_scaled_trade_keeps_the_turnover_limit_or_says_that_it_did_not(
        seed: u64, limit in 0.02..0.3f64, leverage in 0.5..3.0f64,
    ) {
        let panel = Panel::from(returns(3, 400, seed));
        let mut rule = Rule::new(move |decision, carry| {
            let wanted = Rule::momentum().target(decision, carry)?.weights;
            let Some(held) = decision.holdings else { return Ok(Target::new(wanted)) };
            let distance: f64 = wanted.iter().zip(held).map(|(to, from)| (to - from).abs()).sum();
            let step = (limit / distance).min(1.0);
            Ok(Target::new(wanted.iter().zip(held).map(|(to, from)| from + step * (to - from)).collect()))
        });
        rule.uses_holdings = true;
        rule.max_turnover = Some(limit);
        let plain = Backtest::new().window(20).every(5);
        let guard = Guard::value_at_risk(0.01, 0.1).max_leverage(leverage);
        let scaled = walk(&plain.clone().guard(guard), &panel, &rule);
        let unscaled = walk(&plain, &panel, &rule);

        let sizings = &record(&scaled).sizings;
        for (number, sizing) in sizings.iter().enumerate() {
            let trade = &scaled.rebalancings[number];
            let multiple = unscaled.rebalancings[number].weights.iter().map(|w| w * sizing.exposure);
            all_close(&trade.weights, &Vec::from_iter(multiple), 1e-12);
            let by_promise = 0.01 / (sizing.multiple * sizing.volatility);
            prop_assert!(sizing.exposure <= by_promise.min(leverage));
            prop_assert_eq!(sizing.exceeds_turnover, number > 0 && trade.turnover > limit + 1e-7);
            if sizing.sized_by == SizedBy::MaxTurnover && !sizing.exceeds_turnover {
                close(trade.turnover, limit, 1e-7);
            }
        }
        let is_said = scaled.warnings.iter().any(|line| line.contains("the guard wins"));
        prop_assert_eq!(is_said, sizings.iter().any(|sizing| sizing.exceeds_turnover));
        prop_assert!(sizings[1..].iter().any(|sizing| !sizing.exceeds_turnover));
    }
}

#[test]
fn the_exposure_follows_the_formula() {
    let series = hostile(Hostility::TenfoldJump, 3);
    for leverage in [0.3, f64::INFINITY] {
        let guard = Guard::value_at_risk(0.002, 0.05).max_leverage(leverage);
        let result = walk(
            &Backtest::new().window(1).every(1).guard(guard),
            &one_asset(&series),
            &stubborn(),
        );
        let mut scores: Vec<f64> = Vec::new();
        let mut breaches = 0.0;
        for (gain, trade) in series[1..].iter().zip(&result.rebalancings) {
            let n = scores.len();
            let q = if n < 40 {
                1.5 * 1.644_853_626_951_472
            } else {
                scores[(19 * (n + 1)).div_ceil(20) - 1]
            };
            let k = q * (0.1 * f64::max(breaches - 0.05 * n as f64, -2.0)).exp();
            close(trade.weights[0], (0.002 / (k * FORECAST)).min(leverage), 1e-9);
            let score = -gain / FORECAST;
            breaches += f64::from(score > k);
            scores.insert(scores.partition_point(|&other| other < score), score);
        }
    }
}

#[test]
fn a_target_is_met_on_average_though_the_forecast_is_three_times_too_low() {
    let series: Vec<f64> = hostile(Hostility::None, 1).iter().map(|gain| 3.0 * gain).collect();
    let guard = Guard::target_risk(0.006).max_leverage(10.0);
    let result = walk(&Backtest::new().window(1).guard(guard), &one_asset(&series), &stubborn());
    close(record(&result).volatility, 0.006, 0.0003);
    close(record(&result).hindsight_exposure.unwrap(), 2.0, 0.08);
    says(&result.warnings, "pays no interest");
}

#[test]
fn costs_count_as_losses() {
    // Nothing but the cost of swapping two calm assets every day can pass the limit.
    let panel =
        Panel::new(["X", "Y"], Mat::from_fn(1000, 2, |row, _| 1e-5 * (row as f64).sin())).unwrap();
    let swap = Rule::new(|decision, _| {
        let first = (decision.period % 2) as f64;
        Ok(Target::new(vec![first, 1.0 - first]).with_volatility(0.001))
    });
    let backtest = Backtest::new().window(2).every(1).cost(0.01);
    let result = walk(&backtest.guard(Guard::value_at_risk(0.002, 0.05)), &panel, &swap);
    close(record(&result).breach_rate(), 0.05, 0.02);
    close(result.rebalancings[990].weights.iter().sum(), 0.1, 0.03);
}

#[test]
fn weights_without_a_forecast_get_one_from_their_window() {
    let backtest = Backtest::new().window(2).guard(Guard::target_risk(0.003));
    let result = walk(&backtest, &one_asset(&[0.01, -0.02, 0.0]), &EqualWeights);
    let older = 0.5_f64.powf(1.0 / 21.0);
    let volatility = ((older * 1e-4 + 4e-4) / (older + 1.0)).sqrt();
    let sizing = record(&result).sizings[0];
    assert!(sizing.is_from_window && sizing.is_assumed);
    close(sizing.exposure, 0.003 / (1.5 * volatility), 1e-15);
    says(&result.warnings, "0 periods out of sample of the 40 that it needs");
}

#[test]
fn a_riskless_portfolio_is_held_as_it_is() {
    let guard = Guard::value_at_risk(0.01, 0.05).max_leverage(f64::INFINITY);
    let result = walk(
        &Backtest::new().window(5).every(5).guard(guard),
        &one_asset(&[0.0; 100]),
        &EqualWeights,
    );
    assert_eq!(record(&result).mean_exposure, 1.0);
    assert_eq!(record(&result).hindsight_exposure, None);
}

#[test]
fn the_guard_goes_on_sizing_while_every_window_fails() {
    let once = Rule::new(|decision, _| match decision.period {
        50 => Ok(Target::new(vec![1.0])),
        _ => Err("no portfolio".into()),
    });
    let backtest = Backtest::new().window(50).every(5).guard(Guard::value_at_risk(0.002, 0.05));
    let panel = one_asset(&hostile(Hostility::EndlessGrowth, 2));
    let result = backtest.run(&panel, &[&once], &Silent).unwrap();
    let only = &result.strategies[0];
    assert_eq!(only.failures.len() + 1, only.rebalancings.len());
    close(record(only).breach_rate(), 0.05, 0.005);
    assert_eq!(Comparison::new().run(&result).rows.len(), ROWS - 50);
}

#[test]
fn a_halted_position_is_not_scaled_and_nothing_is_borrowed_around_it() {
    let mut values = returns(2, 300, 4).values().to_owned();
    for row in 0..300 {
        // The calm that follows the halt's start lifts the exposure to its cap.
        values[(row, 0)] = if (100..250).contains(&row) { 0.002 } else { values[(row, 0)] };
        values[(row, 1)] = if (100..250).contains(&row) { 0.0 } else { values[(row, 1)] };
    }
    let panel = Panel::new(["X", "Y"], values)
        .unwrap()
        .with_missing((100..250).map(|row| (row, 1)))
        .unwrap();
    let backtest = Backtest::new().window(20).every(10).guard(Guard::value_at_risk(0.01, 0.1));
    let result = walk(&backtest, &panel, &EqualWeights);
    let held = result.held_weights(&panel).unwrap();
    for trade in result.rebalancings.iter().filter(|trade| (110..250).contains(&trade.row)) {
        let eve = trade.row - 21;
        close(trade.weights[1], held[eve][1] / (1.0 + result.returns[eve]), 1e-12);
        assert!(trade.weights[1] > 0.0 && trade.weights.iter().sum::<f64>() <= 1.0 + 1e-12);
    }
    assert!(record(&result).sizings.iter().any(|sizing| sizing.sized_by == SizedBy::MaxLeverage));
}

#[test]
fn todays_trade_starts_from_what_is_held() {
    let mut rule = Rule::new(|decision, _| {
        Ok(Target::new(decision.holdings.map_or(vec![0.5, 0.5], <[f64]>::to_vec)))
    });
    rule.uses_holdings = true;
    rule.max_turnover = Some(0.1);
    let backtest = Backtest::new().window(20).guard(Guard::value_at_risk(0.5, 0.05));
    let panel = Panel::new(["X", "Y"], returns(2, 200, 5).values().to_owned()).unwrap();
    let held = [("X".to_string(), 0.1), ("Y".to_string(), 0.3)];
    let next = backtest.next(&panel, &rule, Some(&held), &Silent).unwrap();
    all_close(&next.weights, &[0.125, 0.375], 1e-12);
    says(&next.warnings, "`max_turnover` keeps the exposure below");

    // Short positions in what is held do not change the size of the strategy's own weights.
    let held = [("X".to_string(), 1.3), ("Y".to_string(), -0.3)];
    all_close(
        &backtest.next(&panel, &rule, Some(&held), &Silent).unwrap().weights,
        &[1.3, -0.3],
        1e-12,
    );
}

#[test]
fn settings_out_of_range_are_refused() {
    let panel = one_asset(&[0.01, -0.02, 0.0]);
    let run = |guard| Backtest::new().window(1).guard(guard).run(&panel, &[&EqualWeights], &Silent);
    refused(run(Guard::value_at_risk(2.0, 0.01)), "`guard_var`");
    refused(run(Guard::value_at_risk(0.02, 0.99)), "`var_level`");
    refused(run(Guard::risk_cap(0.0, 0.05)), "`guard_risk`");
    refused(run(Guard::risk_cap(0.01, 0.0)), "`breach`");
    refused(run(Guard::target_risk(f64::NAN)), "`target_risk`");
    refused(run(Guard::target_risk(0.01).max_leverage(f64::NAN)), "`max_leverage`");
}
