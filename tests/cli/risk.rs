//! The risk of what is held.

use robfolio::prelude::*;
use robfolio::risk::{Replay, TailRisk};

use crate::support::{
    FX, Folder, assert_close, assert_says, deviation, items, numbers, prices, warnings,
};

const WEIGHTS: [f64; 4] = [0.4, 0.1, 0.3, 0.2];

fn with_holdings() -> Folder {
    let folder = Folder::new();
    folder.write("held.csv", "asset,weight\nUSD,0.4\nGBP,0.1\nCHF,0.3\nJPY,0.2\n");
    folder
}

fn fx() -> Returns {
    let reader = Reader::new().assets(["USD", "GBP", "CHF", "JPY"]).from("2014-06").to("2015-06");
    reader.read(&[example::fx()]).unwrap().returns().unwrap().complete().unwrap().0
}

#[test]
fn the_figures_are_those_of_the_weights_past_returns() {
    let line = format!("risk {FX} --holdings held.csv -e sample --horizon 2 --capital 2e6");
    let risk = with_holdings().json(&line);
    let returns = fx();
    let gain = |row| (0..4).map(|asset| WEIGHTS[asset] * returns.column(asset)[row]).sum();
    let gains: Vec<f64> = (0..returns.observations()).map(gain).collect();
    assert_close(&risk["volatility"], &[deviation(&gains)], 1e-12);
    assert!((numbers(&risk["risk_contributions"]).iter().sum::<f64>() - 1.0).abs() < 1e-12);
    let worst = gains.iter().copied().fold(0.0, f64::min);
    assert_close(&risk["worst_periods"][0]["return"], &[worst], 1e-12);
    assert_close(&risk["worst_periods"][0]["amount"], &[2e6 * worst], 1e-12);

    let tail = TailRisk::new().horizon(2).run(&Replay::new(&returns, &WEIGHTS).unwrap()).unwrap();
    assert_eq!(risk["value_at_risk"], tail.value_at_risk);
    assert_eq!(risk["amounts"]["conditional_value_at_risk"], 2e6 * tail.conditional_value_at_risk);
    let record = &risk["track_record"];
    let pairs = numbers(&record["losses"]).into_iter().zip(numbers(&record["value_at_risk"]));
    assert_eq!(record["breaches"], pairs.filter(|(loss, limit)| loss > limit).count());
    assert_eq!(record["kupiec"]["p_value"], tail.coverage.unwrap().kupiec.p_value);
}

#[test]
fn the_record_is_what_the_command_said_on_each_past_day() {
    let folder = with_holdings();
    let line = "risk --example fx --holdings held.csv --var-level 0.01";
    let record = &folder.json(line)["track_record"];
    for day in [300, 700] {
        let eve = record["dates"][day - 1].as_str().unwrap();
        let then = folder.json(&format!("{line} --to {eve}"));
        assert_eq!(then["value_at_risk"], record["value_at_risk"][day]);
    }
}

#[test]
fn shares_money_and_weights_give_one_answer_and_other_assets_none() {
    let folder = Folder::new();
    let last = [50.0, 20.0, 10.0, 7.0];
    let mut scale = [0.0; 4];
    prices(200, |_, cells| scale = *cells);
    let text = prices(200, |row, cells| {
        (0..4).for_each(|asset| cells[asset] *= last[asset] / scale[asset]);
        if row < 150 {
            cells[3] = f64::NAN;
        }
    });
    folder.write("prices.csv", text);
    folder.write("weights.csv", "asset,weight\nA1,0.5\nA2,0.3\nA3,0.2\n");
    folder.write("shares.csv", "asset,shares\nA1,1000\nA2,1500\nA3,2000\n");
    folder.write("money.csv", "asset,market value\nA1,50000\nA2,30000\nA3,20000\n");
    let line = "risk prices.csv -e shrinkage --holdings";
    let wanted = folder.json(&format!("{line} weights.csv --capital 100000 --assets A1,A2,A3"));
    for file in ["shares.csv", "money.csv"] {
        let risk = folder.json(&format!("{line} {file}"));
        assert_eq!(risk["observations"], 199);
        for key in ["volatility", "value_at_risk"] {
            assert_close(&risk["amounts"][key], &numbers(&wanted["amounts"][key]), 1e-9);
        }
    }
}

#[test]
fn holdings_without_a_price_are_said_to_be_missing_from_the_figures() {
    let folder = Folder::new();
    folder.write(
        "prices.csv",
        prices(200, |row, cells| {
            if row > 180 {
                cells[1] = f64::NAN
            }
        }),
    );
    folder.write("held.csv", "asset,weight\nA1,0.5\nA2,0.3\nGOLD,0.2\n");
    let risk = folder.json("risk prices.csv --holdings held.csv");
    assert_eq!(items(&risk["assets"]), ["A1"]);
    assert_says(&warnings(&risk), &["A2 (30.00%, no current price)", "GOLD (20.00%, not in the"]);
    let printed = folder.run("risk prices.csv --holdings held.csv").replace('\n', " ");
    assert_says(&printed, &["leaves out the risk of A2 and GOLD: 50.00%"]);

    folder.write("gone.csv", "asset,weight\nGOLD,1\n");
    folder.refuses("risk prices.csv --holdings gone.csv", 1, &["GOLD", "A1"]);
    folder.refuses("risk prices.csv", 2, &["--holdings"]);
    folder.refuses("risk prices.csv --holdings held.csv --var-level 0.99", 2, &["--var-level"]);
    folder.refuses("risk prices.csv --holdings held.csv --horizon 500", 1, &["--horizon"]);
}

#[test]
fn a_young_holding_keeps_the_history_of_the_others() {
    let folder = Folder::new();
    folder.write(
        "prices.csv",
        prices(400, |row, cells| {
            if row < 320 {
                cells[3] = f64::NAN
            }
        }),
    );
    folder.write("held.csv", "asset,weight\nA1,0.3\nA2,0.3\nA3,0.3\nA4,0.1\n");
    let risk = folder.json("risk prices.csv --holdings held.csv");
    assert_eq!(risk["observations"], 399);
    assert_says(&warnings(&risk), &["320 rows without a return of A4"]);
    let common = folder.json("risk prices.csv --holdings held.csv -e sample");
    assert_eq!(common["observations"], 79);
    assert_says(&warnings(&common), &["tempered"]);
}

#[test]
fn risk_is_summed_by_label_and_the_page_keeps_labels_as_text() {
    let folder = with_holdings();
    folder.write("table.csv", "asset,region\nUSD,<b>Far\nJPY,<b>Far\nGBP,Near\nCHF,Near\n");
    let line = format!("risk {FX} --holdings held.csv --asset-table table.csv");
    let risk = folder.json(&format!("{line} --capital 1e6 --report risk.html"));
    let shares = numbers(&risk["risk_contributions"]);
    let far = items(&risk["breakdowns"]).iter().find(|group| group["label"] == "<b>Far").unwrap();
    assert_close(&far["weight"], &[0.6], 1e-12);
    assert_close(&far["risk_contribution"], &[shares[0] + shares[3]], 1e-12);
    let page = folder.read("risk.html");
    assert_says(&page, &["Weight and risk by region", "&lt;b&gt;Far", "Kupiec", "worst months"]);
    assert!(!page.contains("<b>Far") && !page.contains("NaN"));
}

#[test]
fn the_finding_claims_no_more_than_the_history_can_show() {
    let folder = with_holdings();
    let short = folder.run(&format!("risk {FX} --holdings held.csv --horizon 10 --var-level 0.01"));
    assert_says(&short.replace('\n', " "), &["a chance of about 1 in 2", "too short"]);

    let row = |day: usize| format!("2024-01-{day:02},{0},{0}\n", 50 + day * 3 % 7);
    folder.write("twins.csv", format!("date,A,B\n{}", (1..=28).map(row).collect::<String>()));
    folder.write("hedged.csv", "asset,weight\nA,1\nB,-1\n");
    let hedged = folder.run("risk twins.csv -e sample --holdings hedged.csv");
    assert!(hedged.contains("never varied") && !hedged.contains("chance"), "{hedged}");
}

#[test]
fn the_tracking_error_is_the_volatility_of_the_active_weights() {
    let folder = Folder::new();
    folder.write("held.csv", "asset,weight\nUSD,1\n");
    folder.write("index.csv", "asset,benchmark\nUSD,0.5\nGBP,0.5\nCHF,0\nJPY,0\n");
    let risk =
        folder.json(&format!("risk {FX} -e sample --holdings held.csv --asset-table index.csv"));
    let returns = fx();
    let pairs = returns.column(0).iter().zip(returns.column(1));
    let active: Vec<f64> = pairs.map(|(dollar, pound)| 0.5 * (dollar - pound)).collect();
    assert_close(&risk["tracking_error"], &[deviation(&active)], 1e-12);
}
