//! `--config`, and the record of settings in results.

use serde_json::Value;

use crate::support::{FX, Folder};

#[test]
fn flags_win_and_paths_are_relative_to_the_file() {
    let folder = Folder::new();
    folder.write("runs/run.toml", "files = [\"p.csv\"]\nestimator = \"mcd\"\ncoverage = 0.9\n");
    folder.run("simulate -o runs/p.csv");
    for flags in ["", "--coverage 0.6", "--subset-size 300"] {
        let own = if flags.is_empty() { "--coverage 0.9" } else { flags };
        assert_eq!(
            folder.json(&format!("optimize --config runs/run.toml {flags}")),
            folder.json(&format!("optimize runs/p.csv -e mcd {own}"))
        );
    }
}

#[test]
fn the_recorded_settings_repeat_the_run() {
    let folder = Folder::new();
    for (command, options) in [
        ("estimate", "-e pcs --starts 50"),
        ("frontier", "-e mcd:coverage=0.9:window=80,sample --window 100"),
        ("optimize", "-m chance --max-risk 0.01 --group a=USD,GBP::0.5 --resampling block"),
        ("backtest", "-e ewma,mcd --decay fit --window 100 --frequency daily --log-returns"),
        ("study utility", "--samples 4 --risk-aversion 2,20"),
    ] {
        let first = folder.json(&format!("{command} {FX} {options} --seed 11"));
        let settings = first["settings"].as_object().unwrap().iter();
        let lines: String = settings.map(|(key, value)| format!("{key} = {value}\n")).collect();
        folder.write("again.toml", format!("seed = {}\n{lines}", first["seed"]));
        assert_eq!(folder.json(&format!("{command} --config again.toml")), first, "{command}");
        assert_eq!(first["version"], Value::from(env!("CARGO_PKG_VERSION")));
    }
}

#[test]
fn mistakes_are_refused_with_their_line() {
    for (text, words) in [
        ("window = 60\nwindw = 5", &["run.toml, line 2", "did you mean window"][..]),
        ("\n\nwindow = \"long\"", &["line 3", "whole number"]),
        ("window = 60\nestimator = mcd", &["line 2"]),
        ("[backtest]\nwindow = 60", &["line 1", "backtest"]),
        ("max-weight = 0.5\nmax_weight = 0.6", &["twice"]),
        ("version = 3", &["newer"]),
    ] {
        let folder = Folder::new();
        folder.write("run.toml", text).refuses("backtest --config run.toml --window 9", 2, words);
    }
}

#[test]
fn a_window_stored_for_backtests_leaves_single_fits_as_they_were() {
    let folder = Folder::new();
    let rows = |text: &str, flags: &str| {
        let result = folder
            .write("run.toml", text)
            .json(&format!("optimize {FX} --config run.toml {flags}"));
        (result["observations"].as_u64().unwrap(), result["warnings"].to_string())
    };
    let (all, _) = rows("", "");
    for first_version in ["window = 60", "version = 1\nwindow = 60\ncost = 0.002"] {
        let (used, warnings) = rows(first_version, "");
        assert!(used == all && warnings.contains("version = 2"), "{used} {warnings}");
        assert_eq!(rows(first_version, "--window 50").0, 50);
    }
    assert_eq!(rows("version = 2\nwindow = 60", ""), (60, "[]".into()));
}
