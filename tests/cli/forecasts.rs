//! The forecasts in every command, and their scores.

use std::f64::consts::TAU;

use robfolio::prelude::*;
use serde_json::{Value, json};

use crate::support::{FX, Folder, assert_close, assert_says, items, mean, numbers, prices};

#[test]
fn a_forecast_shows_how_it_weighed_the_data() {
    let reader = Reader::new().assets(["USD", "GBP", "CHF", "JPY"]).from("2014-06").to("2015-06");
    let (returns, _) =
        reader.read(&[example::fx()]).unwrap().returns().unwrap().complete().unwrap();
    let folder = Folder::new();
    for (name, wanted) in [
        ("tempered", Tempered::new().memory(2.0).fit(&returns).unwrap()),
        ("iewma", Iewma::new().memory(2.0).fit(&returns).unwrap()),
    ] {
        let line = format!("estimate {FX} -e {name} --memory 2");
        let result = folder.json(&format!("{line} --report page.html"));
        assert_eq!(result["scatter"][2][1], wanted.fit.moments.scatter()[(2, 1)]);
        let forecast = &result["forecast"];
        assert_eq!(numbers(&forecast["row_weights"]), wanted.row_weights);
        let is_jump = |cell: &Value| cell["date"] == "2015-01-15" && cell["asset"] == "CHF";
        assert!(items(&forecast["clipped"]).iter().any(is_jump), "{name}");
        let level = format!("{:.2}", wanted.level);
        assert_says(&folder.run(&line), &[&level, "clipped returns", "2015-01-15"]);
        assert_says(&folder.read("page.html"), &[&level, "What each row counts for", "2015-01-15"]);
    }
}

#[test]
fn forecasts_work_in_every_command_with_cash_and_on_any_frequency() {
    let folder = Folder::new();
    folder.write("p.csv", prices(900, |row, prices| prices[3] = 1.0001_f64.powi(row as i32)));
    for command in [
        "optimize -m max-return --max-risk 3%/yr",
        "optimize -m robust --max-risk 3%/yr --frequency weekly",
        "frontier --points 3 --frequency monthly",
        "backtest --window 30 --every 4 --frequency weekly --max-weight 0.4",
        "score --window 12 --every 1 --frequency monthly",
        "study random-portfolios --portfolios 2 --size 3 --every 200",
        "study exceedance --samples 2 -m max-return --max-risk 0.005",
    ] {
        for name in ["tempered", "iewma:memory=2"] {
            let text = folder.run(&format!("{command} p.csv -e {name} --format json"));
            assert!(!text.contains("\"reason\"") && !text.contains("NaN"), "{command}: {text}");
        }
    }
    let weights = &folder.json("optimize p.csv -e tempered")["weights"];
    assert_close(weights, &[0.0, 0.0, 0.0, 1.0], 1e-9);
    let study = folder.json("study contamination -e tempered --samples 2 --shares 0.1");
    assert_eq!(study["results"][0]["failed"], 0.0);
}

#[test]
fn a_method_that_resamples_refuses_a_forecast_with_the_reason() {
    for command in [
        "optimize -m resampled --max-risk 0.01",
        "optimize -m calibrated --max-risk 0.01",
        "optimize -m robust --uncertainty box --max-risk 0.01",
        "backtest -m chance --max-risk 0.01",
        "frontier -m resampled",
        "study utility",
    ] {
        let words = ["resamples the rows", "tempered forecasts from their order"];
        Folder::new().refuses(&format!("{command} {FX} -e tempered"), 2, &words);
    }
    for command in ["estimate", "backtest", "score"] {
        Folder::new().refuses(
            &format!("{command} {FX} -e tempered --memory 1e9"),
            2,
            &["--memory"],
        );
    }
}

#[test]
fn a_score_is_the_gaussian_likelihood_of_what_followed() {
    let folder = Folder::new();
    let one = "--example fx --assets USD --from 2017";
    let prices = numbers(&folder.json(&format!("inspect {one}"))["values"]);
    let returns: Vec<f64> = prices.windows(2).map(|pair| pair[1] / pair[0] - 1.0).collect();
    let line = format!("score {one} -e sample:window=3,sample --window 100 --every 7");
    let result = folder.json(&format!("{line} --report page.html"));
    let mut means = Vec::new();
    for (score, window) in items(&result["estimators"]).iter().zip([3, 100]) {
        let variance = |row: usize| {
            let made = row - (row - 100) % 7;
            crate::support::deviation(&returns[made - window..made]).powi(2)
        };
        let rows = || 100..returns.len();
        let squares = Vec::from_iter(rows().map(|row| returns[row].powi(2) / variance(row)));
        let logs = Vec::from_iter(rows().map(|row| (TAU * variance(row)).ln()));
        means.push(-0.5 * (mean(&squares) + mean(&logs)));
        assert_close(&score["log_likelihood"], &means[means.len() - 1..], 1e-12);
        assert_close(&score["bias"], &[mean(&squares).sqrt()], 1e-12);
    }
    assert_eq!(result["best"], "sample");
    assert_close(&result["estimators"][0]["difference"]["estimate"], &[means[0] - means[1]], 1e-10);
    assert_eq!(
        result["estimators"][1]["difference"],
        json!({"estimate": 0.0, "low": 0.0, "high": 0.0})
    );
    assert_says(
        &folder.run(&line),
        &["sample forecast best", "sample:window=3 is more than noise"],
    );
    assert_says(&folder.read("page.html"), &["Is it more than noise?", "as forecast"]);
}

#[test]
fn a_score_says_when_a_difference_is_noise_and_when_there_is_none() {
    let folder = Folder::new();
    folder.write("p.csv", prices(600, |_, _| ()));
    assert_says(&folder.run("score p.csv -e sample,sample:window=249"), &["within noise"]);
    assert_says(&folder.run("score p.csv -e ewma"), &["Only ewma has a score"]);
    folder.refuses("score p.csv -e sample --window 3", 1, &["singular", "--window"]);
}
