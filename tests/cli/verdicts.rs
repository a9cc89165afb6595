//! What the commands conclude, which must not mislead.

use robfolio::prelude::*;
use robfolio::realized::Forecaster;
use serde_json::{Value, json};

use crate::support::{
    FX, Folder, assert_close, assert_says, deviation, items, mean, numbers, prices, warnings,
};

fn folder(change: impl FnMut(usize, &mut [f64; 4])) -> Folder {
    let folder = Folder::new();
    folder.write("p.csv", prices(241, change));
    folder
}

#[test]
fn strategies_are_compared_from_the_day_on_which_all_are_invested() {
    // No three assets can meet the cap, so the strategy waits for the fourth.
    let folder = folder(|row, prices| prices[3] = if row < 140 { f64::NAN } else { prices[3] });
    let line = "backtest p.csv --window 60 --every 20 --max-weight 0.3 --cost 0.001";
    let result = folder.json(line);
    assert_eq!(result["comparison"]["from"], result["index"][140]);
    let strategies = items(&result["strategies"]);
    let compared = |one: &Value| deviation(&numbers(&one["net_returns"])[140..]);
    for one in strategies {
        assert_close(&one["compared"]["volatility"], &[compared(one)], 1e-12);
        assert_close(&one["volatility"], &[deviation(&numbers(&one["returns"]))], 1e-12);
    }
    let best = strategies.iter().min_by(|a, b| compared(a).total_cmp(&compared(b))).unwrap();
    assert_eq!(result["comparison"]["winner"], best["name"]);
    let shown = format!("{:.3}%", 100.0 * compared(&strategies[0]));
    assert_says(&folder.run(line), &["on the 40 days", "all are invested", &shown]);
}

#[test]
fn the_table_is_after_costs_and_ranks_by_the_criterion_asked_for() {
    let folder = folder(|_, _| ());
    let line = "backtest p.csv -e sample --window 10 --every 1 --cost 0.005";
    let result = folder.json(&format!("{line} --rank-by sharpe"));
    let table = folder.run(&format!("{line} --rank-by sharpe"));
    for one in items(&result["strategies"]) {
        let net = numbers(&one["net_returns"]);
        let sharpe = mean(&net) / deviation(&net);
        assert_close(&one["net_sharpe_ratio"], &[sharpe], 1e-12);
        let trades = &items(&one["rebalancings"])[1..];
        let turnover = mean(&Vec::from_iter(trades.iter().flat_map(|x| numbers(&x["turnover"]))));
        let row = table.lines().find(|row| row.starts_with(one["name"].as_str().unwrap())).unwrap();
        let sharpe = format!(" {:.2} ", sharpe * 252_f64.sqrt());
        assert_says(row, &[&sharpe, &format!(" {:.1}% ", 100.0 * turnover)]);
    }
    assert_says(&table, &["equal had the highest Sharpe ratio"]);
    for (criterion, winner) in
        [("volatility", "sample/min-variance"), ("return", "equal"), ("drawdown", "equal")]
    {
        let result = folder.json(&format!("{line} --rank-by {criterion} --report page.html"));
        assert_eq!(result["comparison"]["criterion"], criterion);
        assert_eq!(result["comparison"]["winner"], winner);
        assert_says(&folder.read("page.html"), &[&format!("behind {winner} in {criterion}")]);
    }
}

#[test]
fn a_book_of_cash_has_no_sharpe_ratio_and_gets_advice_that_helps() {
    let folder = folder(|row, prices| prices[3] = 100.0 * 1.0001_f64.powi(row as i32));
    let line = "backtest p.csv -e shrinkage --window 20 --every 20";
    let result = folder.json(line);
    let cash = &result["strategies"][0];
    assert_eq!((&cash["volatility"], &cash["sharpe_ratio"]), (&json!(0.0), &Value::Null));
    assert_eq!(cash["net_sharpe_ratio"], Value::Null);
    assert_says(&folder.run(line), &["nothing but riskless assets"]);
}

#[test]
fn near_twins_are_warned_of() {
    for (noise, options) in
        [(1e-7, ""), (0.0, ""), (1e-7, "--allow-short"), (3e-5, "--allow-short")]
    {
        let twin = |row: usize, prices: &mut [f64; 4]| {
            prices[3] = 2.0 * prices[0] * (1.0 + noise * (row as f64).powi(2).sin());
        };
        let folder = folder(twin);
        for command in ["optimize", "frontier"] {
            let result = folder.json(&format!("{command} p.csv -e sample {options}"));
            assert_says(&warnings(&result), &["nearly singular", "A4", "-e shrinkage"]);
        }
        assert_eq!(warnings(&folder.json(&format!("optimize p.csv -e shrinkage {options}"))), "");
    }
}

#[test]
fn a_robust_portfolio_is_also_shown_on_all_rows() {
    let folder = Folder::new();
    let line = format!("optimize {FX} -e mcd");
    let result = folder.json(&format!("{line} --report page.html"));
    let weights = numbers(&result["weights"]);
    let prices = folder.json(&format!("inspect {FX}"));
    let gain = |days: &[Value]| {
        let moves = numbers(&days[1]).into_iter().zip(numbers(&days[0])).zip(&weights);
        moves.map(|((now, before), weight)| weight * (now / before - 1.0)).sum()
    };
    let gains: Vec<f64> = items(&prices["values"]).windows(2).map(gain).collect();
    assert_close(&result["all_rows"]["mean_return"], &[mean(&gains)], 1e-10);
    assert_close(&result["all_rows"]["volatility"], &[deviation(&gains)], 1e-10);
    let yearly = format!("{:.2}%", 100.0 * deviation(&gains) * 252_f64.sqrt());
    assert_says(&folder.run(&line), &["On all", &yearly]);
    assert_says(&folder.read("page.html"), &["on all rows", &yearly]);
}

#[test]
fn a_forecast_follows_the_window_that_it_is_given() {
    let dated = Reader::new().read(&[example::fx()]).unwrap().returns().unwrap();
    let undated = Panel::new(dated.assets(), dated.values().to_owned()).unwrap();
    let columns = Vec::from_iter(0..dated.assets().len());
    for panel in [&dated, &undated] {
        let forecaster = Forecaster::daily(panel);
        let pipeline = Pipeline::forecast("ewma", forecaster.clone(), MinVariance::new());
        for end in [250, 700, panel.observations()] {
            let window = panel.window(end - 250..end, &columns).unwrap();
            let scatter = forecaster.forecast(end, &window).unwrap().scatter;
            let moments = Moments::of(&window, vec![0.0; columns.len()], scatter).unwrap();
            let wanted = MinVariance::new().allocate(&Problem::new(&moments)).unwrap();
            assert_eq!(pipeline.allocate(&window).unwrap().weights, wanted.weights);
        }
        let shuffled = panel.window(0..9, &columns).unwrap().select_rows(&[5, 1, 3]).unwrap();
        assert_says(&pipeline.allocate(&shuffled).unwrap_err().to_string(), &["no single place"]);
    }
    let by_factors = Pipeline::new(Sample::new(), Predictable::new()).factors(undated.clone());
    let error = by_factors.allocate(&undated.window(700..950, &columns).unwrap()).unwrap_err();
    assert_says(&error.to_string(), &["250 observations", "dates"]);
}
