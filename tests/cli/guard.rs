//! The guard, in a backtest and for today's portfolio.

use serde_json::Value;

use crate::support::{Folder, assert_close, assert_says, items, mean, numbers, prices, warnings};

/// Six years, with the day on which the franc's peg broke.
const WALK: &str = "--example fx --assets USD,GBP,CHF,JPY -e tempered --window 100";

fn number(value: &Value) -> f64 {
    numbers(value)[0]
}

fn root_mean_square(returns: &[f64]) -> f64 {
    mean(&Vec::from_iter(returns.iter().map(|gain| gain * gain))).sqrt()
}

#[test]
fn a_value_at_risk_is_broken_as_often_as_promised_and_each_breach_is_listed() {
    let line = format!("backtest {WALK} --cost 0.001 --guard-var 0.005 --max-leverage inf");
    let result = Folder::new().json(&line);
    assert_eq!(result["settings"]["max-leverage"], "inf");
    for strategy in items(&result["strategies"]) {
        let guard = &strategy["guard"];
        let returns = numbers(&strategy["net_returns"]);
        let days = items(&result["index"]).iter().zip(&returns);
        let broken: Vec<(&Value, f64)> =
            days.map(|(date, gain)| (date, -gain)).filter(|(_, loss)| *loss > 0.005).collect();
        let listed = items(&guard["breach_list"]).iter();
        let listed: Vec<_> = listed.map(|one| (&one["date"], number(&one["realised"]))).collect();
        assert_eq!(listed, broken);
        assert_eq!(guard["breaches"], broken.len());
        assert_eq!(guard["trials"], returns.len());
        assert!((number(&guard["breach_rate"]) - 0.05).abs() < 0.005, "{}", guard["breach_rate"]);

        let trades = items(&strategy["rebalancings"]).iter();
        let sums: Vec<f64> = trades.map(|trade| numbers(&trade["weights"]).iter().sum()).collect();
        let daily: Vec<f64> = (0..returns.len()).map(|day| sums[day / 21]).collect();
        assert_close(&guard["mean_exposure"], &[mean(&daily)], 1e-9);
    }
}

#[test]
fn a_cap_and_a_target_are_kept_in_yearly_terms() {
    let folder = Folder::new();
    let walk = format!("backtest {WALK} --every 5 --max-leverage 10");
    let capped = folder.json(&format!("{walk} --guard-risk 8%/yr --breach 0.1"));
    let strategy = &capped["strategies"][0];
    let returns = numbers(&strategy["net_returns"]);
    let cap = 0.08 / 252_f64.sqrt();
    let broken = returns.chunks(5).filter(|week| root_mean_square(week) > cap).count();
    assert_eq!(strategy["guard"]["breaches"], broken);
    assert!((number(&strategy["guard"]["breach_rate"]) - 0.1).abs() < 0.02, "{broken}");

    let targeted = folder.json(&format!("{walk} --from 2015-02 --target-risk 8%/yr"));
    let strategy = &targeted["strategies"][0];
    let realised = root_mean_square(&numbers(&strategy["net_returns"]));
    assert_close(&strategy["guard"]["realised_volatility"], &[realised], 1e-12);
    assert!((realised / cap - 1.0).abs() < 0.1, "{realised}");
    assert!(strategy["guard"]["promised_rate"].is_null());
    let through_the_shock = folder.run(&format!("{walk} --target-risk 8%/yr")).replace('\n', " ");
    assert_says(&through_the_shock, &["A target is no limit", "2015-01-"]);
}

#[test]
fn by_default_it_only_moves_into_cash() {
    let folder = Folder::new();
    let plain = folder.json(&format!("backtest {WALK}"));
    let line = format!("backtest {WALK} --guard-var 0.02");
    let loose = folder.json(&line);
    let exposures = items(&loose["strategies"][0]["guard"]["exposures"]);
    assert!(exposures.iter().all(|one| number(&one["exposure"]) <= 1.0));
    assert_eq!(exposures[1]["sized_by"], "max-leverage");
    assert_eq!(loose["strategies"][0]["returns"][30], plain["strategies"][0]["returns"][30]);
    assert!(plain["strategies"][0]["guard"].is_null());
    assert_says(&folder.run(&line).replace('\n', " "), &["most leverage allowed held it lower"]);
}

#[test]
fn the_table_the_csv_and_the_report_show_the_record() {
    let folder = Folder::new();
    let line = format!("backtest {WALK} --guard-var 0.005 --var-level 0.01 --max-leverage 3");
    let table = folder.run(&format!("{line} --report guard.html")).replace('\n', " ");
    let result = folder.json(&line);
    let guard = &result["strategies"][0]["guard"];
    let worst =
        items(&guard["breach_list"]).iter().find(|one| one["realised"] == guard["worst_breach"]);
    let date = worst.unwrap()["date"].as_str().unwrap();
    let words = ["promised", date, "Mean exposure by year", "how often, not how much"];
    assert_says(&table, &words);
    let page = folder.read("guard.html");
    assert_says(&page, &words);
    assert_says(&page, &["Promised against actual", "by how much", "Exposure over time"]);
    let csv = folder.run(&format!("{line} --format csv"));
    assert_says(csv.lines().next().unwrap(), &["trials,breaches,breach_rate", "mean_exposure"]);
}

#[test]
fn the_verdict_does_not_take_less_invested_for_better() {
    let folder = Folder::new();
    let line = format!("backtest {WALK} --target-risk 2%/yr");
    assert_eq!(folder.json(&line)["comparison"]["criterion"], "sharpe");
    let asked = folder.json(&format!("{line} --rank-by drawdown"));
    assert_eq!(asked["comparison"]["criterion"], "drawdown");

    // Interest on cash would pass for skill.
    let paid = format!("{line} --cash-rate 3%/yr");
    assert_says(&warnings(&folder.json(&paid)), &["--cash-rate other than the --risk-free"]);
    assert!(!warnings(&folder.json(&format!("{paid} --risk-free 3%/yr"))).contains("--cash-rate"));
}

#[test]
fn a_guard_that_makes_no_sense_is_refused() {
    let folder = Folder::new();
    for (options, words) in [
        ("--guard-var 0.01 --target-risk 0.01", ["--guard-var", "not both"]),
        ("--guard-var 2", ["--guard-var", "between 0 and 1"]),
        ("--guard-var 0.01 --var-level 0.99", ["--var-level", "between 0 and 0.5"]),
        ("--guard-risk 0.01 --max-leverage 0", ["--max-leverage", "above 0"]),
    ] {
        folder.refuses(&format!("backtest {WALK} {options}"), 2, &words);
    }
    let idle = folder.json(&format!("backtest {WALK} --to 2012 --max-leverage 2"));
    assert_says(&warnings(&idle), &["--max-leverage has no effect"]);
}

/// The lines of `text` up to the close that ends so many `returns`.
fn up_to(text: &str, returns: usize) -> String {
    text.lines().take(returns + 2).map(|line| format!("{line}\n")).collect()
}

#[test]
fn todays_weights_are_those_that_a_longer_backtest_trades_to() {
    let folder = Folder::new();
    // A3 is on holiday at the close that ends return 260, and A4 is listed late.
    let all = prices(300, |row, prices| match row {
        0..150 => prices[3] = f64::NAN,
        259 | 260 => prices[2] = f64::NAN,
        _ => {}
    });
    folder.write("all.csv", &all).write("table.csv", "asset,cost\nA1,0.004\n");
    for (options, delay) in [
        ("-e tempered --guard-var 0.004 --cost 0.002 --asset-table table.csv --min-history 30", 0),
        ("-e sample -m erc --guard-risk 0.004 --breach 0.2 --cash-rate 0.0001 --delay 3", 3),
        ("-e sample --guard-risk 0.004 --breach 0.2 --delay 10", 10),
        ("-e sample --guard-var 0.004 --delay 13", 13),
        ("-e mcd --allow-short --target-risk 30%/yr --max-leverage inf --borrow-fee 0.0001", 0),
        ("-e sample -m resampled --max-risk 0.012 --resamples 5 --guard-var 0.004", 0),
    ] {
        let walk = format!("{options} --window 60 --every 10");
        let backtest = folder.json(&format!("backtest all.csv {walk}"));
        let strategy = &backtest["strategies"][0];
        assert!(items(&strategy["failures"]).is_empty(), "{}", strategy["failures"]);
        for turn in [0, 13, 20] {
            folder.write("so-far.csv", up_to(&all, 60 + 10 * turn));
            let today = folder.json(&format!("optimize so-far.csv {walk}"));
            let mut weights = numbers(&today["weights"]);
            weights.resize(4, 0.0);
            assert_eq!(weights, numbers(&strategy["rebalancings"][turn]["weights"]), "{walk}");
            let guard = &today["guard"];
            assert_eq!(guard["exposure"], strategy["guard"]["exposures"][turn]["exposure"]);
            assert_ne!(guard["exposure"], 1.0, "{walk}");
            let last_trade = (10 * turn).saturating_sub(delay).div_ceil(10);
            assert_eq!(items(&guard["exposures"]).len(), last_trade);
        }
    }
}

#[test]
fn todays_figures_and_orders_are_of_the_scaled_weights() {
    let folder = Folder::new();
    let plain = folder.json(&format!("optimize {WALK} --max-weight 0.4"));
    for (guard, is_levered) in [("--guard-var 0.003", false), ("--target-risk 15%/yr", true)] {
        let line =
            format!("optimize {WALK} --max-weight 0.4 {guard} --max-leverage 5 --capital 1e6");
        let scaled = folder.json(&line);
        let exposure = number(&scaled["guard"]["exposure"]);
        assert_eq!(exposure > 1.0, is_levered, "{exposure}");
        let times = |value| Vec::from_iter(numbers(value).iter().map(|x| x * exposure));
        assert_close(&scaled["guard"]["unscaled_weights"], &numbers(&plain["weights"]), 1e-9);
        assert_close(&scaled["weights"], &times(&plain["weights"]), 1e-9);
        assert_close(&scaled["volatility"], &times(&plain["volatility"]), 1e-9);
        assert_close(&scaled["cash"], &[1e6 * (1.0 - exposure)], 1e-4);
        assert_eq!(scaled["guard"]["assumed"], false);
        assert_eq!(warnings(&scaled).contains("pays no interest"), is_levered);
        let paid = folder.json(&format!("{line} --cash-rate 0.0002"));
        let held = number(&paid["guard"]["exposure"]);
        let wanted = held * number(&plain["expected_return"]) + (1.0 - held) * 0.0002;
        assert_close(&paid["expected_return"], &[wanted], 1e-9);

        let table = folder.run(&format!("{line} --report today.html")).replace('\n', " ");
        assert_says(&table, &[&format!("holds {exposure:.3} times"), "Mean exposure by year"]);
        assert_says(&folder.read("today.html"), &["Exposure over time", "The guard today"]);
    }
    assert!(plain["guard"].is_null());
}

#[test]
fn too_short_a_record_is_admitted_with_what_was_assumed() {
    let folder = Folder::new();
    let line =
        "optimize --example fx --from 2017-06 -e tempered --guard-var 0.005 --var-level 0.01";
    let result = folder.json(line);
    let guard = &result["guard"];
    assert_eq!((&guard["trials"], &guard["assumed"]), (&Value::from(0), &Value::from(true)));
    let wanted = 0.005 / (1.5 * 2.326_347_874_040_841 * number(&guard["forecast_volatility"]));
    assert_close(&guard["exposure"], &[wanted], 1e-9);
    assert_says(&warnings(&result), &["0 periods out of sample of the 200", "3.49 times"]);
    assert_says(&folder.run(line).replace('\n', " "), &["rests on a cautious assumption"]);
}

#[test]
fn todays_trade_starts_from_the_holdings_and_leaves_a_halted_one_alone() {
    let folder = Folder::new();
    let halted = prices(300, |row, prices| {
        if row >= 280 {
            prices[3] = f64::NAN;
        }
    });
    folder
        .write("p.csv", halted)
        .write("held.csv", "asset,weight\nA1,0.2\nA2,0.2\nA4,0.1\ncash,0.5\n");
    let line = "optimize p.csv -e sample --window 60 --holdings held.csv --guard-var 0.5";
    let free = folder.json(line);
    assert_eq!(free["weights"][3], 0.1);
    assert!(numbers(&free["weights"]).iter().sum::<f64>() <= 1.0 + 1e-12);
    assert_says(&warnings(&free), &["frozen, for want of a current price: A4"]);

    let limited = folder.json(&format!("{line} --max-turnover 0.2"));
    assert_close(&limited["turnover"], &[0.2], 1e-6);
    assert_eq!(limited["guard"]["sized_by"], "max-turnover");
}

#[test]
fn today_keeps_its_refusals() {
    let folder = Folder::new();
    folder.write("c.csv", ",A,B\nA,1e-4,0\nB,0,1e-4\n");
    folder.refuses("optimize --covariance c.csv --guard-var 0.01", 2, &["guard", "--covariance"]);
    let line =
        format!("optimize {WALK} -m max-return --max-risk 1e-6 --guard-var 0.01 --from 2017");
    folder.refuses(&line, 1, &["--max-risk"]);

    // One stored file serves the backtest and the day's trade.
    folder.write("run.toml", "example = \"fx\"\nwindow = 1500\nguard-var = 0.005\n");
    assert_eq!(folder.json("optimize --config run.toml")["guard"]["trials"], 33);
}

#[test]
fn a_limit_on_turnover_covers_the_sale_of_holdings_outside_the_data() {
    let folder = Folder::new();
    folder.write("p.csv", prices(200, |_, _| {}));
    folder.write("held.csv", "asset,weight\nA3,0.4\nA4,0.4\nOLD,0.2\n");
    let held = "p.csv -e sample --window 60 --holdings held.csv";
    let plain = folder.json(&format!("optimize {held} --max-turnover 0.45"));
    let slack = folder.json(&format!("optimize {held} --max-turnover 0.45 --guard-var 0.2"));
    assert_close(&slack["turnover"], &[0.45], 1e-6);
    assert_close(&slack["weights"], &numbers(&plain["weights"]), 1e-6);
    for guard in ["", "--guard-var 0.2"] {
        let backtest = folder.json(&format!("backtest {held} --max-turnover 0.45 {guard}"));
        assert_close(&backtest["strategies"][0]["rebalancings"][0]["turnover"], &[0.45], 1e-6);
        for command in ["optimize", "backtest"] {
            let line = format!("{command} {held} --max-turnover 0.1 {guard}");
            folder.refuses(&line, 1, &["must be sold", "--max-turnover"]);
        }
    }
    let tight = folder.json(&format!("optimize {held} --max-turnover 0.45 --guard-var 0.002"));
    assert!(number(&tight["turnover"]) > 0.45);
    assert_says(&warnings(&tight), &["the guard wins"]);
}

#[test]
fn limits_that_scaling_breaks_are_named_with_their_real_values() {
    let folder = Folder::new();
    folder.write("table.csv", "asset,benchmark\nUSD,0.25\nGBP,0.25\nCHF,0.25\nJPY,0.25\n");
    let walk = format!("{WALK} --from 2016 --asset-table table.csv");
    let line = format!("{walk} -m min-tracking --limit 'USD >= 0.2' --guard-var 0.002");
    let result = folder.json(&format!("optimize {line}"));
    let exposure = number(&result["guard"]["exposure"]);
    assert!(exposure < 0.8, "{exposure}");
    assert_close(&result["limits"][0]["value"], &[0.25 * exposure], 1e-5);
    // It holds the benchmark itself, so what it leaves in cash is its whole active position.
    let missing = number(&result["volatility"]) * (1.0 - exposure) / exposure;
    assert_close(&result["tracking_error"], &[missing], 1e-4);
    assert_says(&warnings(&result), &["its weights break", "at least 0.2"]);
    assert_says(&folder.run(&format!("optimize {line}")), &["broken"]);
    assert_says(&warnings(&folder.json(&format!("backtest {line}"))), &["--limit", "may break"]);

    let levered = format!("optimize {walk} --max-weight 0.3 --target-risk 20%/yr --max-leverage 3");
    assert_says(&warnings(&folder.json(&levered)), &["weight of", "at most 0.3"]);
    folder.refuses(&format!("{levered} --max-gross 1"), 2, &["--max-leverage", "--max-gross"]);
}
