//! Histories with holes and bad cells.

use serde_json::Value;

use crate::support::*;

const KEEPERS: [&str; 3] = ["tempered", "iewma", "cell-mcd"];

/// 400 prices, of which A4 has only the last 101.
fn late_listing() -> String {
    prices(400, |row, prices| {
        if row < 299 {
            prices[3] = f64::NAN;
        }
    })
}

fn covariance(result: &Value, first: usize, second: usize) -> f64 {
    numbers(&result["scatter"][first])[second]
}

#[test]
fn a_young_asset_costs_no_rows_but_with_the_other_estimators() {
    let folder = Folder::new();
    folder.write("p.csv", late_listing());
    for estimator in KEEPERS {
        let result = folder.json(&format!("estimate p.csv -e {estimator}"));
        assert_eq!(result["observations"], 399);
        assert!(!warnings(&result).contains("all assets have"), "{}", warnings(&result));
        folder.run(&format!("estimate p.csv -e {estimator} --report r.html"));
        assert!(!folder.read("r.html").contains("NaN"));
        let portfolio = folder.json(&format!("optimize p.csv -e {estimator}"));
        assert!(!warnings(&portfolio).contains("all assets have"), "{}", warnings(&portfolio));
    }
    let result = folder.json("estimate p.csv -e mcd");
    assert_eq!(result["observations"], 100);
    assert_says(&warnings(&result), &["A4 lacks 299", "tempered, iewma and cell-mcd"]);
}

#[test]
fn an_asset_with_too_short_a_history_is_left_out_of_an_estimate() {
    let folder = Folder::new();
    folder.write("p.csv", late_listing());
    let assets = |least: usize| {
        let result = folder.json(&format!("estimate p.csv -e tempered --min-history {least}"));
        (items(&result["assets"]).len(), warnings(&result).contains("A4 (100)"))
    };
    assert_eq!([assets(100), assets(101)], [(4, false), (3, true)]);
}

#[test]
fn a_halt_and_holidays_leave_the_risk_and_the_correlations() {
    let folder = Folder::new();
    folder.write("whole.csv", prices(1500, |_, _| ()));
    let gaps = prices(1500, |row, prices| {
        if row % 10 == 5 || (1470..1495).contains(&row) {
            prices[0] = f64::NAN;
        }
    });
    folder.write("gaps.csv", gaps);
    for estimator in ["tempered:memory=10", "iewma:memory=10", "cell-mcd"] {
        let whole = folder.json(&format!("estimate whole.csv -e {estimator}"));
        let gaps = folder.json(&format!("estimate gaps.csv -e {estimator}"));
        assert_says(&warnings(&gaps), &["frequent gaps", "cell-mcd allow for them"]);
        for other in 0..4 {
            let size = (covariance(&whole, 0, 0) * covariance(&whole, other, other)).sqrt();
            let change = (covariance(&gaps, 0, other) - covariance(&whole, 0, other)) / size;
            assert!(change.abs() < 0.07, "{change} with A{} under {estimator}", other + 1);
        }
    }
}

#[test]
fn assets_that_were_never_seen_together_are_named() {
    let folder = Folder::new();
    for (listing, is_named) in [(250, true), (150, false)] {
        let text = prices(400, |row, prices| {
            if row > 200 {
                prices[0] = f64::NAN;
            }
            if row < listing {
                prices[3] = f64::NAN;
            }
        });
        folder.write("p.csv", text);
        for estimator in KEEPERS {
            let said = warnings(&folder.json(&format!("estimate p.csv -e {estimator}")));
            assert_eq!(said.contains("the others: A1 with A4"), is_named, "{said}");
        }
    }
}

#[test]
fn a_wrong_price_is_listed_by_asset_and_date_and_mapped() {
    let folder = Folder::new();
    let text = prices(300, |row, prices| {
        if row == 120 {
            prices[2] *= 1.3;
        }
    });
    let date = text.lines().nth(121).unwrap().split(',').next().unwrap().to_owned();
    folder.write("p.csv", text);
    let result = folder.json("estimate p.csv -e cell-mcd");
    let number = |cell: &Value, key: &str| cell[key].as_f64().unwrap();
    let cells = items(&result["cell_outliers"]);
    let worst = Vec::from_iter(cells.iter().filter(|cell| number(cell, "residual").abs() > 6.0));
    let [rise, fall] = worst[..] else { panic!("{worst:?}") };
    assert_eq!((&rise["row"], &fall["row"]), (&119.into(), &120.into()));
    assert_eq!((&rise["asset"], &rise["date"]), (&"A3".into(), &date.as_str().into()));
    assert!(number(rise, "value") > 0.2 && number(rise, "expected").abs() < 0.05);
    assert_eq!((&rise["reversed"], &fall["reversed"]), (&true.into(), &false.into()));

    let printed = folder.run("estimate p.csv -e cell-mcd --report r.html");
    assert_says(&printed, &["suspect returns", &date, "A3"]);
    assert_says(&folder.read("r.html"), &["Map of the cells", &date]);
    assert!(folder.json("estimate p.csv -e mcd")["cell_outliers"].is_null());
}

#[test]
fn scattered_bad_cells_break_the_rowwise_estimators_and_not_cell_mcd() {
    let result = Folder::new().json(
        "study contamination -e det-mcd,cell-mcd --shapes cell-wise --shares 0,0.1 --distances 10 \
         --asset-count 10 --samples 5",
    );
    let losses = items(&result["results"]).iter().map(|row| row["divergence"].as_f64().unwrap());
    let [_, clean, by_rows, by_cells] = Vec::from_iter(losses)[..] else { panic!("{result}") };
    assert!(by_cells < 2.0 * clean && by_rows > 20.0 * by_cells, "{clean} {by_rows} {by_cells}");
}

#[test]
fn a_market_that_never_closes_is_told_from_those_that_do() {
    // 2024-01-01 is a Monday.
    let row = |day: usize| {
        let stock = if (day - 1) % 7 < 5 { (50 + day * 3 % 11).to_string() } else { String::new() };
        format!("2024-01-{day:02},{stock},{}\n", 70 + day * 5 % 13)
    };
    let folder = Folder::new();
    folder.write("p.csv", format!("date,STOCK,COIN\n{}", (1..=31).map(row).collect::<String>()));
    let said = |options: &str| warnings(&folder.json(&format!("inspect p.csv {options}")));
    assert_says(&said(""), &["while other assets are not: COIN", "--frequency weekly"]);
    assert!(!said("--frequency weekly").contains("weekends"));
    assert!(!said("--assets COIN").contains("weekends"));
}
