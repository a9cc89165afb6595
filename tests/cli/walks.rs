//! Backtests and scores by the calendar, with delays, cash, holdings, benchmarks and young assets.

use std::sync::Arc;

use robfolio::app::{Command, Job};
use robfolio::{Carry, Decision, Failure, Silent, Strategy, Target};
use serde_json::Value;

use crate::support::{FX, Folder, assert_close, assert_says, items, numbers, prices, warnings};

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
