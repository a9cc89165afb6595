//! Figures per year, and the periods that a year has.

use robfolio::Stamp;

use crate::support::{FX, Folder, assert_close, assert_says, numbers, warnings};

#[test]
fn a_yearly_figure_is_the_one_per_period() {
    let folder = Folder::new();
    for (command, flag, yearly, per_period) in [
        ("optimize -m max-return", "max-risk", "12%/yr", 0.12 / 252_f64.sqrt()),
        ("optimize -m robust --frequency weekly", "max-risk", "0.13/yr", 0.13 / 52_f64.sqrt()),
        ("optimize", "min-return", "16%/yr", 0.16 / 252.0),
        ("optimize -m max-sharpe --periods-per-year 260", "risk-free", "-1%/yr", -0.01 / 260.0),
        ("backtest --window 100", "risk-free", "4%/yr", 0.04 / 252.0),
        ("study exceedance --samples 3", "max-risk", "15%/yr", 0.15 / 252_f64.sqrt()),
    ] {
        let result = folder.json(&format!("{command} {FX} --{flag} {yearly}"));
        assert_eq!(result, folder.json(&format!("{command} {FX} --{flag}={per_period}")));
        assert_eq!(numbers(&result["settings"][flag]), [per_period]);
        assert!(!warnings(&result).contains("/yr"), "{}", warnings(&result));
    }
}

#[test]
fn a_yearly_figure_needs_a_year_and_a_quantity_that_scales() {
    let folder = Folder::new();
    folder.write("r.csv", "A,B\n0.01,0.02\n-0.01,0.01\n0.02,-0.02\n");
    let line = "optimize r.csv --input returns -m max-sharpe --risk-free 1.2%/yr";
    folder.refuses(line, 2, &["--risk-free", "--periods-per-year"]);
    let monthly = folder.json(&format!("{line} --periods-per-year 12"));
    assert_close(&monthly["settings"]["risk-free"], &[0.001], 1e-15);
    for (options, word) in [
        ("--max-var 5%/yr", "per period"),
        ("--max-risk -5%/yr", "above 0"),
        ("--max-risk 5%", "5%/yr"),
        ("--max-risk x/yr", "4%/yr"),
        ("--max-risk 0.01 --periods-per-year 0", "--periods-per-year"),
    ] {
        folder.refuses(&format!("optimize {FX} -m max-return {options}"), 2, &[word]);
    }
}

#[test]
fn a_figure_that_looks_yearly_or_like_a_percent_is_warned_of() {
    let folder = Folder::new();
    let said = |options: &str| warnings(&folder.json(&format!("{options} {FX}")));
    for (options, words) in [
        ("backtest --window 100 --risk-free 0.04", ["--risk-free", "4%/yr"]),
        ("backtest --window 100 --risk-free 4/yr", ["400.00% a year", "4%/yr"]),
        ("backtest --window 100 --cost 0.1", ["--cost is 10%", "0.001"]),
        ("backtest --window 100 --max-turnover 20", ["--max-turnover", "0.2"]),
        ("optimize -m max-return --max-risk 0.1", ["--max-risk", "10%/yr"]),
        ("optimize -m max-return --max-risk 10", ["--max-risk", "10%/yr"]),
        ("optimize -m max-return --max-var 5", ["--max-var", "percent"]),
        ("optimize --allow-short --min-return 0.05", ["--min-return", "5%/yr"]),
        ("optimize --max-weight 10", ["1000%", "0.1"]),
        ("frontier --group g=USD:0:40", ["--group g", "0.4"]),
    ] {
        assert_says(&said(options), &words);
    }
    for usual in [
        "backtest --window 100 --risk-free 0.0002 --cost 0.01 --max-turnover 2 --max-weight 1",
        "optimize -m max-return --max-risk 0.008 --allow-short --min-weight=-1 --max-weight 2",
    ] {
        assert!(!said(usual).contains("write"), "{usual}");
    }
    // A refusal drops the warnings, so it gives the same hint itself.
    folder.refuses(&format!("optimize {FX} -m max-sharpe --risk-free 0.04"), 1, &["4%/yr"]);
    folder.refuses(&format!("optimize {FX} --min-return 0.05"), 1, &["5%/yr"]);
}

#[test]
fn a_six_day_week_has_its_own_year() {
    let days = (0..=700).filter(|day| day % 7 != 3);
    let rows = days.map(|day| {
        let date = Stamp::from_micros(day * Stamp::DAY).unwrap();
        format!("{date},{},{}\n", 100 + day % 5, 100 + day % 3)
    });
    let folder = Folder::new();
    folder.write("p.csv", format!("date,A,B\n{}", rows.collect::<String>()));
    let result = folder.json("backtest p.csv --window 20");
    assert_eq!(result["periods_per_year"], 313.0);
    let yearly = 100.0 * numbers(&result["strategies"][1]["volatility"])[0] * 313_f64.sqrt();
    assert_says(
        &folder.run("backtest p.csv --window 20"),
        &["313 a year", &format!("{yearly:.2}%")],
    );
    assert_eq!(folder.json("backtest p.csv --periods-per-year 300")["periods_per_year"], 300.0);
}
