//! The commands' figures, against hand calculations and the library.

use robfolio::app::ESTIMATORS;
use robfolio::prelude::*;

use crate::support::{FX, Folder, assert_close, choices, items, numbers};

/// Returns of A: 10%, −10%, 10%, −10%. Of B: 20%, 20%, −20%, −20%. They are uncorrelated.
fn two_assets() -> Folder {
    let folder = Folder::new();
    folder.write(
        "prices.csv",
        "date,A,B\n2024-01-15,100,100\n2024-01-16,110,120\n2024-01-17,99,144\n\
         2024-01-18,108.9,115.2\n2024-01-19,98.01,92.16\n",
    );
    folder
}

#[test]
fn estimate_and_optimize_match_a_hand_calculation() {
    let folder = two_assets();
    let estimate = folder.json("estimate prices.csv -e sample");
    assert_close(&estimate["scatter"], &[0.04 / 3.0, 0.0, 0.0, 0.16 / 3.0], 1e-12);
    let estimate = folder.json("estimate prices.csv -e sample --maximum-likelihood");
    assert_close(&estimate["scatter"], &[0.01, 0.0, 0.0, 0.04], 1e-12);
    for (options, weights) in [
        ("", [0.8, 0.2]),
        ("-m erc", [2.0 / 3.0, 1.0 / 3.0]),
        ("--max-weight 0.7", [0.7, 0.3]),
        ("--group b=B:0.45:", [0.55, 0.45]),
        ("--assets B,A", [0.2, 0.8]),
    ] {
        let portfolio = folder.json(&format!("optimize prices.csv -e sample {options}"));
        assert_close(&portfolio["weights"], &weights, 1e-7);
    }
}

#[test]
fn yesterdays_weights_are_todays_holdings() {
    let folder = two_assets();
    folder.run("optimize prices.csv -e sample -m equal -o held.csv");
    let line = "optimize prices.csv -e sample --holdings held.csv --max-turnover 0.2";
    let portfolio = folder.json(line);
    assert_close(&portfolio["weights"], &[0.6, 0.4], 1e-6);
    assert_close(&portfolio["turnover"], &[0.2], 1e-6);
}

#[test]
fn a_backtest_keeps_the_accounts_of_a_hand_calculation() {
    let line = "backtest prices.csv -e sample -m equal --window 3 --every 1 --cost 0.01";
    let result = two_assets().json(line);
    let equal = items(&result["strategies"]).last().unwrap();
    assert_close(&equal["returns"], &[-0.15], 1e-12);
    assert_close(&equal["net_growth"], &[0.99 * 0.85], 1e-12);
    assert_eq!(result["index"][0], "2024-01-19");
    assert!(result["warnings"].to_string().contains("only one period"));
}

#[test]
fn the_command_line_gives_the_librarys_numbers() {
    let reader = Reader::new().assets(["USD", "GBP", "CHF", "JPY"]).from("2014-06").to("2015-06");
    let panel = reader.read(&[example::fx()]).unwrap().returns().unwrap();
    let pipeline = Pipeline::new(Mcd::new().coverage(0.9).seed(7), MinVariance::new());
    let result = Backtest::new().window(60).every(40).run(&panel, &[&pipeline], &Silent).unwrap();
    let line = format!("backtest {FX} -e mcd --coverage 0.9 --seed 7 --window 60 --every 40");
    let printed = Folder::new().json(&line);
    assert_eq!(numbers(&printed["strategies"][0]["returns"]), result.strategies[0].returns);
}

#[test]
fn every_estimator_finds_the_swiss_francs_jump() {
    for name in ESTIMATORS.iter().map(|listed| listed.name) {
        let estimate = Folder::new().json(&format!("estimate {FX} -e {name}"));
        let distance = |outlier: &&serde_json::Value| outlier["distance"].as_f64().unwrap();
        let outliers = items(&estimate["outlier_details"]).iter();
        let farthest = outliers.max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
        assert_eq!(farthest["date"], "2015-01-15", "{name}");
        assert_eq!(farthest["drivers"][0]["asset"], "CHF", "{name}");
    }
}

#[test]
fn every_method_runs_in_a_backtest_with_a_robust_estimator() {
    for method in choices("method") {
        let limit = match method {
            "max-return" | "resampled" | "chance" | "calibrated" | "robust" => "--max-risk 0.02",
            "historical-var" => "--max-var 0.02",
            "min-tracking" | "benchmark" => "--asset-table index.csv",
            _ => "",
        };
        let line = format!("backtest {FX} -e ogk -m {method} {limit} --window 150 --every 70");
        let folder = Folder::new();
        folder.write("index.csv", "asset,benchmark\nUSD,0.4\nGBP,0.3\nCHF,0.1\nJPY,0.2\n");
        let strategy = &folder.json(&line)["strategies"][0];
        assert_eq!(strategy["name"], format!("ogk/{method}"));
        assert_eq!(items(&strategy["failures"]), [0; 0], "{method}");
        assert_eq!(items(&strategy["rebalancings"]).len(), 2, "{method}");
    }
}

#[test]
fn a_frontier_starts_at_minimum_variance_and_is_evenly_spaced() {
    let folder = Folder::new();
    let least = folder.json(&format!("optimize {FX} -e mcd"));
    let frontier = folder.json(&format!("frontier {FX} -e mcd --points 3"));
    assert_close(&frontier["points"][0]["weights"], &numbers(&least["weights"]), 1e-7);
    let mean = |point: usize| frontier["points"][point]["expected_return"].as_f64().unwrap();
    assert_close(&mean(1).into(), &[(mean(0) + mean(2)) / 2.0], 1e-7);
}

#[test]
fn estimates_of_a_simulated_market_approach_its_truth() {
    let folder = Folder::new();
    folder.run("simulate --market contaminated --periods 4000 -o prices.csv --truth truth.json");
    let truth: serde_json::Value = serde_json::from_str(&folder.read("truth.json")).unwrap();
    let robust = folder.json("estimate prices.csv -e mcd");
    assert_close(&robust["scatter"], &numbers(&truth["scatter"]), 0.15);
    let found = items(&robust["outliers"]);
    assert!(items(&truth["outliers"]).iter().all(|row| found.contains(row)));
}

#[test]
fn any_number_of_threads_prints_the_same_bytes() {
    let folder = Folder::new();
    folder.run("simulate --market jump-diffusion --asset-count 3 --periods 40 -o bars.csv");
    for line in [
        format!("estimate {FX} -e pcs"),
        format!("optimize {FX} -m chance --max-risk 0.01"),
        format!("backtest {FX} -e mcd,mve --window 60 --every 25"),
        format!("backtest {FX} -e mcd --warm-start --window 200 --every 1"),
        format!("study exceedance {FX} --max-risk 0.01 --samples 6"),
        "realized bars.csv --measure rowcov-mcd --deseasonalize".into(),
    ] {
        let print = |threads| folder.run(&format!("{line} --format json --threads {threads}"));
        assert!(print(1) == print(2) && print(1) == print(5), "{line}");
    }
}
