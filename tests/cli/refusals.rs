//! What the command line refuses, with which status and which words.

use crate::support::{FX, Folder, items};

#[test]
fn bad_usage_exits_with_2_and_says_what_to_type() {
    let folder = Folder::new();
    for (options, words) in [
        ("estimate -e mdc", &["--estimator", "did you mean mcd"][..]),
        ("estimate -e sample,mcd", &["one value"]),
        ("estimate -e ewma", &["forecast", "backtest"]),
        ("estimate --coverage 0.2", &["--coverage", "0.5"]),
        ("estimate --coverage 0.8 --subset-size 100", &["not both"]),
        ("estimate --starts 99999999999", &["--starts"]),
        ("estimate --threads 0", &["--threads"]),
        ("estimate prices.csv", &["--example", "not both"]),
        ("optimize -m max-return", &["--max-risk", "--max-var"]),
        ("optimize -m max-return --max-risk 4%", &["0.04"]),
        ("optimize -m max-return --max-risk NaN", &["not a number"]),
        ("optimize -m chance --max-risk 0.01 --resamples 1000000000", &["--resamples"]),
        ("optimize -m chance --max-risk 0.01 -e ewma", &["ewma", "-e sample"]),
        ("optimize --max-turnover 0.1", &["--holdings"]),
        ("optimize --group USD,GBP", &["banks="]),
        ("frontier --points 1", &["--points"]),
        ("backtest --windw 40", &["--window"]),
        ("backtest --window 60 --baseline eqal", &["--baseline", "equal"]),
        ("study exceedance", &["--max-risk"]),
        ("study utility --samples 5 --range 3..9", &["--range"]),
    ] {
        folder.refuses(&format!("{options} {FX}"), 2, words);
    }
    folder.refuses("backtest", 2, &["no data", "--example fx"]);
}

#[test]
fn bad_data_and_impossible_limits_exit_with_1() {
    let folder = Folder::new();
    for (options, words) in [
        ("optimize --max-risk 0.01", &["min-variance", "--max-risk", "max-return"][..]),
        ("optimize -m max-return --max-risk 0.0001", &["--max-risk"]),
        ("optimize --max-weight 0.1", &["--max-weight"]),
        ("optimize --group g=USD,GPB:0:1", &["GPB", "did you mean GBP"]),
        ("optimize -m max-sharpe --risk-free 0.5", &["risk-free"]),
        ("backtest --window 5000", &["observations", "--window"]),
        ("backtest --window 3 -e mcd", &["no window", "observations"]),
    ] {
        folder.refuses(&format!("{options} {FX}"), 1, words);
    }
    folder.refuses("estimate absent.csv", 1, &["absent.csv"]);
    folder.refuses("estimate --example fx --assets USD,CHFF", 1, &["CHFF", "did you mean"]);
    folder.refuses("realized --example fx", 1, &["intraday"]);
}

#[test]
fn every_method_tells_a_conflict_of_constraints_alike() {
    let said = |method: &str| {
        let line = format!("optimize {FX} -m {method} --max-risk 0.01 --max-weight 0.1");
        String::from_utf8(Folder::new().output(&line).stderr).unwrap()
    };
    assert!(said("max-return").contains("--max-weight"));
    for method in ["resampled", "chance", "calibrated", "robust"] {
        assert_eq!(said(method), said("max-return"), "{method}");
    }
}

#[test]
fn an_option_without_effect_is_warned_of() {
    let result = Folder::new().json(&format!("estimate {FX} -e sample --starts 10"));
    assert!(items(&result["warnings"]).contains(&"--starts has no effect on this run".into()));
}
