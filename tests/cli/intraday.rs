//! From a file of bars to covariances and a daily backtest.

use serde_json::Value;

use crate::support::{Folder, assert_close, items, numbers};

fn market() -> (Folder, Value) {
    let folder = Folder::new();
    folder.run(
        "simulate --market jump-diffusion --asset-count 3 --periods 50 --bars 96 -o bars.csv \
         --truth truth.json",
    );
    let truth = serde_json::from_str(&folder.read("truth.json")).unwrap();
    (folder, truth)
}

#[test]
fn trades_give_the_covariance_of_a_hand_calculation() {
    let folder = Folder::new();
    folder.write(
        "trades.csv",
        "time,ticker,price\n2024-03-15 09:00:00,A,100\n2024-03-15 09:00:00,B,50\n\
         2024-03-15 09:10:00,A,105\n2024-03-15 09:14:00,A,102\n2024-03-15 09:20:00,B,51\n\
         2024-03-15 09:29:00,A,101\n",
    );
    let day = &folder.json("realized trades.csv --interval 15m")["days"][0];
    let (first, second, other) = (1.02_f64.ln(), (101.0_f64 / 102.0).ln(), 1.02_f64.ln());
    let cross = second * other;
    let want = [first * first + second * second, cross, cross, other * other];
    assert_close(&day["covariance"], &want, 1e-12);
    assert!(day["overnight"].is_null());

    let unasked = folder.json("realized trades.csv");
    assert_eq!(unasked["days"], folder.json("realized trades.csv --interval 5m")["days"]);
    assert!(unasked["warnings"].to_string().contains("every 5m"));
}

#[test]
fn planted_jumps_and_gaps_are_found_at_their_times() {
    let (folder, truth) = market();
    let result = folder.json("realized bars.csv --measure rowcov-mcd --deseasonalize");
    let mut planted = 0;
    for (got, want) in items(&result["days"]).iter().zip(items(&truth["days"])).skip(1) {
        assert_close(&got["overnight"], &numbers(&want["overnight"]), 1e-9);
        for jump in items(&want["jumps"]) {
            assert!(
                items(&got["jumps"]).iter().any(|found| found["time"] == jump["time"]),
                "{jump}"
            );
            planted += 1;
        }
    }
    assert!(planted > 0);
}

#[test]
fn ex_post_volatility_is_that_of_the_opening_weights() {
    let (folder, _) = market();
    let result = folder.json("backtest bars.csv -e rcov,ewma -m erc --window 20 --every 1");
    let measured = folder.json("realized bars.csv");
    let days = &items(&measured["days"])[21..];
    let equal = |day: &Value| (numbers(&day["covariance"]).iter().sum::<f64>() / 9.0).sqrt();
    let mean = days.iter().map(equal).sum::<f64>() / days.len() as f64;
    let judged = &result["strategies"][2]["ex_post"][0];
    assert_close(&judged["volatility"]["mean"], &[mean], 1e-12);
    assert!(judged["weight_gini"]["max"].as_f64().unwrap() < 1e-12);
}
