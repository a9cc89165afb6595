//! Backtests and scores by the calendar, with delays, cash, holdings, benchmarks and young assets.

use std::sync::Arc;

use robfolio::app::{Command, Job};
use robfolio::{Carry, Decision, Failure, Silent, Strategy, Target};
use serde_json::Value;

use crate::support::{
    FX, Folder, assert_close, assert_says, choices, deviation, items, mean, numbers, prices,
    warnings,
};

fn dates(list: &Value) -> Vec<&str> {
    items(list).iter().map(|one| one["date"].as_str().unwrap()).collect()
}

#[test]
fn every_command_that_walks_honours_the_calendar() {
    let folder = Folder::new();
    let walk = format!("{FX} -e sample --window 60 --every quarter");
    // The first day held follows the last close of a quarter; 1 January is a holiday.
    let starts = ["2014-10-01", "2015-01-02", "2015-04-01"];
    let backtest = folder.json(&format!("backtest {walk}"));
    assert_eq!(dates(&backtest["strategies"][0]["rebalancings"]), starts);
    assert_eq!(backtest["settings"]["every"], "quarter");
    let delayed = folder.json(&format!("backtest {walk} --delay 1"));
    let trades = &delayed["strategies"][0]["rebalancings"];
    assert_eq!(dates(trades), ["2014-10-02", "2015-01-05", "2015-04-02"]);
    assert_eq!(trades[1]["weights"], backtest["strategies"][0]["rebalancings"][1]["weights"]);
    assert_eq!(folder.json(&format!("score {walk}"))["index"], backtest["index"]);

    let study = "study random-portfolios --size 3 --portfolios 2";
    assert_eq!(
        folder.json(&format!("{study} {walk}"))["estimators"][0]["windows"],
        2 * starts.len()
    );

    folder.write("undated.csv", "a,b\n1,2\n2,3\n1,1\n3,2\n2,2\n");
    for command in ["backtest", "score", "study random-portfolios --size 2"] {
        let line = format!("{command} undated.csv -e sample --window 3 --every month");
        folder.refuses(&line, 1, &["no dates", "--every"]);
    }
}

#[test]
fn cash_earns_its_rate_and_short_positions_pay_their_fee() {
    let folder = Folder::new();
    let line = format!("backtest {FX} -e sample -m eigen --window 60 --every 1");
    let free = folder.json(&line);
    let paid = folder.json(&format!("{line} --cash-rate 2.52%/yr --borrow-fee 0.0003"));
    let strategy = &free["strategies"][0];
    let mut wanted = numbers(&strategy["returns"]);
    let mut days_short = 0;
    for (gain, trade) in wanted.iter_mut().zip(items(&strategy["rebalancings"])) {
        let weights = numbers(&trade["weights"]);
        let short: f64 = weights.iter().map(|weight| (-weight).max(0.0)).sum();
        days_short += usize::from(short > 0.0);
        *gain += 0.0001 * (1.0 - weights.iter().sum::<f64>()) - 0.0003 * short;
    }
    assert_close(&paid["strategies"][0]["returns"], &wanted, 1e-12);
    assert!(days_short > 50, "{days_short}");
}

/// The prices of four assets, of which the last is listed in row 100.
fn with_a_young_asset() -> String {
    prices(300, |row, prices| {
        if row < 100 {
            prices[3] = f64::NAN;
        }
    })
}

#[test]
fn a_young_asset_joins_early_for_estimators_that_accept_gaps_and_for_equal_weights() {
    let folder = Folder::new();
    folder.write("young.csv", with_a_young_asset());
    let walk = "young.csv --window 120 --every 10 --min-history 40";
    let result = folder.json(&format!("backtest {walk} -e tempered,sample -m erc"));
    let joins = |place: usize| {
        let strategy = &result["strategies"][place];
        assert!(items(&strategy["failures"]).is_empty(), "{}", strategy["failures"]);
        items(&strategy["rebalancings"]).iter().position(|trade| trade["weights"][3] != 0.0)
    };
    // Its returns start in row 100, and the rebalancings in row 120.
    assert_eq!([joins(0), joins(1), joins(2)], [Some(2), Some(10), Some(2)]);
    assert_says(&warnings(&result), &["still needs a full window to be held by sample/erc"]);

    folder.write("w.csv", "date,A1,A4\n2000-06-01,0.5,0.5\n");
    let given = folder.json("backtest young.csv --window 120 --weights w.csv");
    assert_says(&warnings(&given), &["held (except by weights) only from"]);

    let score = |options: &str| folder.json(&format!("score {options} -e tempered,iewma"));
    let early = numbers(&score(walk)["estimators"][0]["log_likelihoods"]);
    let late =
        numbers(&score("young.csv --window 120 --every 10")["estimators"][0]["log_likelihoods"]);
    assert_eq!(early[..20], late[..20]);
    assert_ne!(early[20], late[20]);
    assert_eq!(early[100..], late[100..]);
}

/// A strategy of the caller's, which holds the first asset.
struct First(&'static str);

impl Strategy for First {
    fn name(&self) -> String {
        self.0.into()
    }

    fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        let count = decision.window.assets().len();
        Ok(Target::new((0..count).map(|asset| f64::from(asset == 0)).collect()))
    }
}

#[test]
fn a_callers_strategy_gets_the_same_accounts_and_guard() {
    let options = [("example", "fx"), ("cost", "0.001"), ("guard-var", "0.004"), ("to", "2013")];
    let run = |name: &'static str| {
        let mut job = Job::new(Command::Backtest);
        for (option, word) in options {
            job.options.set(job.command, option, &[word.into()]).unwrap();
        }
        job.memory.strategies.push(Arc::new(First(name)));
        job.run(&Silent).map(|outcome| serde_json::to_value(outcome.tree()).unwrap())
    };
    let result = run("mine").unwrap();
    let asset = result["assets"][0].as_str().unwrap();
    let flags = options.map(|(option, word)| format!("--{option} {word}")).join(" ");
    let alone = Folder::new().json(&format!("backtest {flags} --assets {asset}"));
    let mine = &result["strategies"][1];
    assert_eq!(mine["name"], "mine");
    assert_close(&mine["net_returns"], &numbers(&alone["strategies"][1]["net_returns"]), 1e-12);
    assert_eq!(mine["guard"]["breaches"], alone["strategies"][1]["guard"]["breaches"]);
    assert_says(&run("equal").unwrap_err().message, &["two strategies are called equal"]);
}

/// Two assets on six days, in round numbers.
const ROUND: &str = "date,A,B\n2024-01-01,100,50\n2024-01-02,110,45\n2024-01-03,100,50\n\
    2024-01-04,125,50\n2024-01-05,100,60\n2024-01-08,110,30\n";
const ON_ROUND: &str = "backtest round.csv -m equal -e sample --window 2";

#[test]
fn the_first_trade_starts_from_shares_at_that_days_prices_and_pays_the_tables_costs() {
    let folder = Folder::new();
    folder.write("round.csv", ROUND).write("table.csv", "asset,cost\nA,0.01\n");
    // On 3 January these are worth 900 and 100.
    folder.write("held.csv", "asset,shares\nA,9\nB,2\n");
    let line = format!("{ON_ROUND} --holdings held.csv --cost 0.002 --asset-table table.csv");
    let result = folder.json(&line);
    for strategy in items(&result["strategies"]) {
        assert_close(&strategy["rebalancings"][0]["turnover"], &[0.8], 1e-12);
        let kept = 1.0 - 0.4 * 0.01 - 0.4 * 0.002;
        assert_close(&strategy["net_growth"], &[kept * (0.5 * 1.1 + 0.5 * 0.6)], 1e-12);
    }

    folder.write("held.csv", "asset,weight\nA,0.5\nGONE,0.5\n");
    let result = folder.json(&line);
    assert_close(&result["strategies"][0]["costs"], &[0.002], 1e-12);
    assert_says(&warnings(&result), &["sold", "GONE"]);
}

#[test]
fn dated_weights_are_one_more_strategy() {
    let folder = Folder::new();
    let weights = "date,A,B\n2023-12-01,0,1\n2024-01-02,1,0\n2024-01-05,0.5,0\n";
    folder.write("round.csv", ROUND).write("w.csv", weights);
    let line = format!("{ON_ROUND} --weights w.csv");
    let result = folder.json(&line);
    let own = &result["strategies"][1];
    assert_eq!(own["name"], "weights");
    assert_close(&own["returns"], &[0.25, -0.2, 0.05], 1e-12);
    assert_says(&warnings(&result), &["1 set that later ones replace"]);
    let verdict = folder.run(&format!("{line} --rank-by return")).replace('\n', " ");
    assert_says(&verdict, &["weights had the highest", "without knowing what followed"]);

    folder.write("w.csv", "date,A,B\n2024-01-02,0,0\n");
    let idle = folder.json(&format!("{line} --guard-var 0.01"));
    assert_eq!(idle["strategies"][1]["mean_cash"], 1.0);
    assert!(idle["strategies"][1]["guard"].is_null());
    assert_says(&warnings(&idle), &["weights only ever chooses cash"]);

    folder.write("w.csv", "date,A,C\n2024-01-02,0.5,0.5\n");
    folder.refuses(&line, 1, &["--weights", "C"]);
    folder.write("w.csv", "date,A,B\n2024-01-08,0.5,0.5\n");
    folder.refuses(&line, 1, &["start on 2024-01-08"]);
}

#[test]
fn tracking_is_against_prices_then_weights_then_the_baseline() {
    let folder = Folder::new();
    let all = prices(400, |_, _| {});
    let first_column = |line: &str| Vec::from_iter(line.split(',').take(2)).join(",") + "\n";
    let index: String = all.lines().map(first_column).collect();
    folder.write("p.csv", &all).write("index.csv", &index);
    folder.write("table.csv", "asset,benchmark\nA1,1\nA2,0\nA3,0\nA4,0\n");
    let line = "backtest p.csv -e sample --window 60 --cost 0.001";
    let alone = folder.json("backtest p.csv --window 60 --assets A1");
    let plain = folder.json(line);
    assert!(plain["strategies"][0]["tracking_error"].is_null());

    for (options, benchmark) in [
        ("--benchmark-prices index.csv --baseline equal", &alone["strategies"][1]["returns"]),
        ("--asset-table table.csv --baseline equal", &alone["strategies"][1]["returns"]),
        ("--baseline equal", &plain["strategies"][1]["net_returns"]),
    ] {
        let result = folder.json(&format!("{line} {options}"));
        let theirs = numbers(benchmark);
        assert_close(&result["benchmark"]["returns"], &theirs, 1e-12);
        let strategy = &result["strategies"][0];
        let own = numbers(&strategy["net_returns"]);
        let active: Vec<f64> = own.iter().zip(&theirs).map(|(own, other)| own - other).collect();
        assert_close(&strategy["tracking_error"], &[deviation(&active)], 1e-9);
        assert_close(&strategy["information_ratio"], &[mean(&active) / deviation(&active)], 1e-9);
        // var(r − b) = var r + var b − 2 cov(r, b).
        let [own, theirs, active] = [own, theirs, active].map(|series| deviation(&series).powi(2));
        assert_close(&strategy["beta"], &[(own + theirs - active) / (2.0 * theirs)], 1e-9);
        assert_eq!(strategy["compared"]["beta"], strategy["beta"]);
    }

    folder.write("index.csv", Vec::from_iter(index.lines().take(391)).join("\n"));
    let line = format!("{line} --benchmark-prices index.csv");
    assert_says(&warnings(&folder.json(&line)), &["lacks 10 of the 339 periods"]);
    assert_says(&folder.run(&format!("{line} --report r.html")), &["tracking/yr", "beta"]);
    assert_says(&folder.read("r.html"), &["Ahead of or behind", "Return in each year"]);
}

#[test]
fn the_years_compound_to_the_whole_and_parts_are_marked() {
    let folder = Folder::new();
    let line = "backtest --example fx --window 100 --cost 0.002 --to 2015-06";
    let result = folder.json(line);
    let strategy = &result["strategies"][0];
    let years = items(&strategy["yearly_returns"]).iter();
    let growth = years.map(|year| 1.0 + numbers(&year["return"])[0]).product();
    assert_close(&strategy["net_growth"], &[growth], 1e-12);
    assert_says(&folder.run(line), &["\n2012 (part) ", "\n2013  ", "\n2014  ", "\n2015 (part) "]);
}

#[test]
fn later_prices_change_no_earlier_weights_of_any_pipeline_under_any_delay() {
    const CUT: usize = 100;
    let folder = Folder::new();
    let write = |name: &str, is_shocked: bool| {
        let table = prices(130, |row, prices| {
            if row < 30 {
                prices[3] = f64::NAN;
            }
            if is_shocked && row > CUT {
                prices[0] *= 1.0 + 0.3 * (row % 3) as f64;
                prices[1] = if row > CUT + 8 { f64::NAN } else { 0.5 * prices[1] };
            }
        });
        folder.write(name, table);
    };
    write("calm.csv", false);
    write("shocked.csv", true);
    folder.write("table.csv", "asset,benchmark\nA1,0.4\nA2,0.3\nA3,0.3\nA4,0\n");

    let daily =
        |name: &&str| !["rcov", "bipower", "rowcov"].iter().any(|one| name.starts_with(one));
    let estimators: Vec<&str> = choices("estimator").into_iter().filter(daily).collect();
    let pipelines = [
        format!("-e {} --starts 20 --min-history 30", estimators.join(",")),
        "-e ewma --decay fit --guard-var 0.005 --var-level 0.2".into(),
        "-e mcd --starts 20 --warm-start --max-turnover 0.2 --target-risk 0.005".into(),
        "-e tempered -m utility --risk-aversion 5 --mean shrunk --cost-aware --cost 0.001".into(),
        "-e sample -m max-return,resampled,chance,robust --max-risk 0.02 --resamples 5".into(),
        "-e sample -m calibrated --max-risk 0.03 --breach 0.25".into(),
        "-e sample -m historical-var --max-var 0.03".into(),
        "-e sample -m erc,hrp,min-cvar,max-diversification,inverse-volatility,predictable,eigen"
            .into(),
        "-e sample -m min-tracking,benchmark --asset-table table.csv".into(),
        "-e iewma --max-assets 2 --every week".into(),
    ];

    for (pipeline, delay) in pipelines.iter().flat_map(|one| [(one, 0), (one, 1), (one, 13)]) {
        let every = if pipeline.contains("--every") { "" } else { "--every 10" };
        let [calm, shocked] = ["calm.csv", "shocked.csv"].map(|file| {
            folder.json(&format!("backtest {file} {pipeline} {every} --window 60 --delay {delay}"))
        });
        // The trade at the last close that both files share is held from the next day.
        let lines = folder.read("calm.csv");
        let first_changed = &lines.lines().nth(CUT + 2).unwrap()[..10];
        let earlier = |strategy: &Value| -> Vec<Value> {
            let trades = items(&strategy["rebalancings"]).iter();
            trades.filter(|one| one["date"].as_str().unwrap() <= first_changed).cloned().collect()
        };
        for (one, other) in items(&calm["strategies"]).iter().zip(items(&shocked["strategies"])) {
            assert!(earlier(one).len() >= 3, "{pipeline}: {}", one["failures"]);
            assert_eq!(earlier(one), earlier(other), "{pipeline} --delay {delay}");
            assert_ne!(one["returns"], other["returns"]);
        }
    }
}
