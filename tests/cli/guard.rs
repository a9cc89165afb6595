//! The guard, in a backtest and for today's portfolio.

use serde_json::Value;

use crate::support::{Folder, assert_close, assert_says, items, mean, numbers, warnings};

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
