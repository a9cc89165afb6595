//! Assets that are halted or delisted, in backtests and in today's portfolio.

use serde_json::json;

use crate::support::{Folder, assert_close, assert_says, items, numbers, prices, warnings};

/// Prices in which A1, the calmest asset, has no quote in the rows for which `is_silent` holds.
fn silent(is_silent: impl Fn(usize) -> bool) -> Folder {
    let folder = Folder::new();
    let erase = |row, prices: &mut [f64; 4]| {
        if is_silent(row) {
            prices[0] = f64::NAN;
        }
    };
    folder.write("p.csv", prices(201, erase));
    folder
}

#[test]
fn a_halted_stock_is_not_traded_and_the_limits_hold_for_the_whole() {
    let folder = silent(|row| (90..170).contains(&row));
    let limits = "--max-weight 0.4 --group calm=A1,A2:0:0.65 --max-turnover 0.2";
    let result = folder.json(&format!("backtest p.csv --window 60 --every 20 {limits}"));
    assert_says(&warnings(&result), &["frozen", "A1 (4 rebalancings"]);
    for strategy in items(&result["strategies"]) {
        assert_eq!(strategy["failures"], json!([]));
        let growth = numbers(&strategy["growth"]);
        let trades = items(&strategy["rebalancings"]);
        let worth = |k: usize| numbers(&trades[k]["weights"])[0] * growth[20 * k - 1];
        for (during, trade) in trades.iter().enumerate().take(6).skip(2) {
            assert_close(&worth(during).into(), &[worth(2)], 1e-12);
            assert_close(&numbers(&trade["weights"]).iter().sum::<f64>().into(), &[1.0], 1e-9);
        }
    }
    for trade in &items(&result["strategies"][0]["rebalancings"])[1..] {
        let weights = numbers(&trade["weights"]);
        assert!(weights[1..].iter().all(|&weight| weight <= 0.4 + 1e-7), "{weights:?}");
        assert!(weights[0] + weights[1] <= 0.65 + 1e-7, "{weights:?}");
        assert!(trade["turnover"].as_f64().unwrap() <= 0.2 + 1e-7);
    }
}

#[test]
fn the_proceeds_of_a_delisting_are_reinvested_under_a_turnover_limit() {
    let folder = silent(|row| row >= 110);
    let result = folder.json("backtest p.csv --window 60 --every 20 --max-turnover 0.1");
    let strategy = &result["strategies"][0];
    assert_eq!(strategy["failures"], json!([]));
    let trades = items(&strategy["rebalancings"]);
    let last_held = numbers(&trades[2]["weights"])[0];
    assert!(last_held > 0.2);
    for (number, trade) in trades.iter().enumerate().skip(1) {
        assert_close(&numbers(&trade["weights"]).iter().sum::<f64>().into(), &[1.0], 1e-9);
        let proceeds = if number == 3 { 1.2 * last_held } else { 0.0 };
        assert!(trade["turnover"].as_f64().unwrap() <= 0.1 + proceeds + 1e-7);
    }
}

#[test]
fn an_asset_without_a_current_price_is_left_out_and_costs_no_rows() {
    let ended = silent(|row| row >= 196);
    let result = ended.json("optimize p.csv");
    let without = ended.json("optimize p.csv --assets A2,A3,A4");
    assert_eq!((&result["assets"], &result["weights"]), (&without["assets"], &without["weights"]));
    assert_eq!((&result["observations"], &result["left_out"]), (&json!(200), &json!(["A1"])));
    assert_says(&warnings(&result), &["A1 (last quoted 2000-10-02)", "no current price"]);
    assert_says(&ended.run("optimize p.csv"), &["Not traded", "A1"]);
    assert_eq!(ended.json("frontier p.csv --points 2")["assets"], without["assets"]);
    assert_says(&warnings(&ended.json("estimate p.csv -e sample")), &["A1 lacks 5 and ends on"]);

    // A halt that the dates cut through is the same, and four rows are a holiday.
    let halted = silent(|row| (150..190).contains(&row));
    assert_eq!(halted.json("optimize p.csv --to 2000-08-31")["left_out"], json!(["A1"]));
    assert_eq!(silent(|row| row >= 197).json("optimize p.csv")["left_out"], json!([]));
}

#[test]
fn a_holding_without_a_current_price_is_frozen() {
    let folder = silent(|row| row >= 150);
    folder.write("held.csv", "A1,0.4\nA2,0.2\nA3,0.2\nA4,0.2\n").write("all.csv", "A1,1\n");
    let line = "optimize p.csv --holdings held.csv --max-weight 0.22 --max-turnover 0.02";
    let result = folder.json(&format!("{line} --report page.html"));
    assert_eq!(result["assets"], json!(["A2", "A3", "A4", "A1"]));
    assert_close(&result["weights"], &[0.21, 0.2, 0.19, 0.4], 1e-7);
    assert_close(&result["turnover"], &[0.02], 1e-6);
    let frontier = folder.json("frontier p.csv --holdings held.csv --points 2 --report page.html");
    assert_eq!(frontier["points"][1]["weights"][3], 0.4);
    folder.refuses("optimize p.csv --holdings all.csv", 1, &["frozen in A1", "nothing is left"]);
    folder.refuses("optimize p.csv --holdings held.csv --max-weight 0.1", 1, &["frozen in A1"]);
}
