//! Settings of one estimator, and the window of a single fit.

use serde_json::Value;

use crate::support::{FX, Folder, assert_says, items, prices, warnings};

#[test]
fn an_estimators_own_settings_come_before_the_flags() {
    let folder = Folder::new();
    let returns = |options: &str, place: usize| {
        let result = folder.json(&format!("backtest {FX} --window 100 --every 50 {options}"));
        result["strategies"][place]["returns"].clone()
    };
    let both =
        "-e mcd,mcd:coverage=0.9:seed=3,ewma:decay=0.2,sample:maximum_likelihood --subset-size 60";
    assert_eq!(returns(both, 0), returns("-e mcd --subset-size 60", 0));
    assert_eq!(returns(both, 1), returns("-e mcd --coverage 0.9 --seed 3", 0));
    assert_eq!(returns(both, 2), returns("-e ewma --decay 0.2", 0));
    assert_ne!(returns(both, 0), returns(both, 1));

    let result = folder.json(&format!("optimize {FX} -e mcd:coverage=0.9 --coverage 0.6"));
    assert_eq!(result["estimator"], "mcd:coverage=0.9");
    assert_says(&warnings(&result), &["--coverage has no effect"]);
}

#[test]
fn windows_of_different_lengths_start_on_one_date() {
    let folder = Folder::new();
    let all = prices(301, |_, _| ());
    let lines: Vec<&str> = all.lines().collect();
    folder.write("p.csv", &all).write("late.csv", [&lines[..1], &lines[141..]].concat().join("\n"));
    let first = |line: &str| folder.json(line)["strategies"][0]["returns"].clone();
    for method in ["min-variance", "min-cvar"] {
        let short = first(&format!("backtest late.csv -e sample -m {method} --window 60"));
        for options in [
            "-e sample:window=60 --window 200",
            "-e sample,shrinkage:window=200 --window 60",
            "-e sample:window=60,shrinkage:window=200",
        ] {
            assert_eq!(first(&format!("backtest p.csv -m {method} {options}")), short, "{options}");
        }
    }
    let alone = folder.json("backtest p.csv -e sample:window=60 --baseline sample:window=60");
    assert_eq!(alone["strategies"][0]["name"], "sample:window=60/min-variance");
    assert_eq!(alone["strategies"][0]["returns"], first("backtest p.csv -e sample --window 60"));
    assert_says(&warnings(&folder.json("backtest p.csv -e ewma:window=60")), &["--decay"]);
}

#[test]
fn a_single_fit_uses_only_its_window() {
    let folder = Folder::new();
    // The last asset is young, which costs no rows within the window.
    let all = prices(201, |row, prices| prices[3] = if row < 100 { f64::NAN } else { prices[3] });
    let lines: Vec<&str> = all.lines().collect();
    folder.write("p.csv", &all).write("late.csv", [&lines[..1], &lines[141..]].concat().join("\n"));
    let figures = |line: String, key: &str| -> Value {
        let result = folder.json(&line);
        assert_eq!(warnings(&result), "", "{line}");
        result[key].clone()
    };
    for (command, estimator, key) in [
        ("estimate", "mcd", "scatter"),
        ("optimize", "sample", "weights"),
        ("optimize", "ewma", "weights"),
    ] {
        let wanted = figures(format!("{command} late.csv -e {estimator}"), key);
        assert_eq!(figures(format!("{command} p.csv -e {estimator} --window 60"), key), wanted);
        assert_eq!(figures(format!("{command} p.csv -e {estimator}:window=60"), key), wanted);
    }
    let points = figures("frontier p.csv -e sample:window=60,sample --window 90".into(), "points");
    let late = figures("optimize late.csv -e sample".into(), "weights");
    assert_eq!(items(&points)[0]["weights"], late);
    assert_ne!(items(&points)[20]["weights"], late);
    assert_says(&warnings(&folder.json("optimize late.csv --window 99")), &["99", "only 60 rows"]);
}

#[test]
fn a_wrong_setting_is_refused_with_the_right_ones() {
    for (estimator, words) in [
        ("mcd:coverag=0.9", &["mcd", "did you mean coverage"][..]),
        ("shrinkage:coverage=0.9", &["shrinkage", "window"]),
        ("mcd:coverage=0.2", &["mcd:coverage=0.2", "0.5"]),
        ("mcd:window=0", &["window", "from 1"]),
        ("mcd:window", &["window", "whole number"]),
        ("mcd:starts=5:starts=6", &["twice"]),
        ("mcd:coverage=0.9:subset-size=50", &["not both"]),
        ("mdc:window=9", &["did you mean mcd"]),
    ] {
        Folder::new().refuses(&format!("backtest {FX} -e {estimator}"), 2, words);
    }
}
