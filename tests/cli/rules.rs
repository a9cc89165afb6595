//! Mandates in combination with the other features.

use serde_json::Value;

use crate::support::{
    FX, Folder, assert_close, assert_says, choices, deviation, items, numbers, prices, warnings,
};

const TABLE: &str = "asset,side,beta,benchmark,max_weight\n\
    USD,far,1.2,0.4,0.5\nGBP,near,0.8,0.3,\nCHF,near,0.5,0.1,0.3\nJPY,far,1.0,0.2,\n";

fn with_table() -> Folder {
    let folder = Folder::new();
    folder.write("table.csv", TABLE);
    folder
}

fn binding(result: &Value) -> String {
    let limits = items(&result["limits"]).iter().filter(|limit| limit["binds"] == true);
    limits.map(|limit| limit["name"].to_string()).collect()
}

#[test]
fn every_method_keeps_the_mandate_or_refuses_it_by_name() {
    let folder = with_table();
    let mandate = "--asset-table table.csv --limit 'side:far >= 0.62' --budget 0.9";
    let mut kept = Vec::new();
    for method in choices("method") {
        let limit = match method {
            "max-return" | "resampled" | "chance" | "calibrated" | "robust" => "--max-risk 0.012",
            "historical-var" => "--max-var 0.02",
            _ => "",
        };
        let line = format!("optimize {FX} -e sample -m {method} {limit} {mandate} --format json");
        let output = folder.output(&line);
        if !output.status.success() {
            assert_says(&String::from_utf8_lossy(&output.stderr), &[method]);
            continue;
        }
        let weights = numbers(&serde_json::from_slice::<Value>(&output.stdout).unwrap()["weights"]);
        assert!((weights.iter().sum::<f64>() - 0.9).abs() < 1e-7, "{method}");
        assert!(weights[0] + weights[3] > 0.62 - 1e-7, "{method}");
        assert!(weights[0] < 0.5 + 1e-7 && weights[2] < 0.3 + 1e-7, "{method}");
        kept.push(method);
    }
    for method in
        ["erc", "min-variance", "chance", "calibrated", "robust", "min-cvar", "min-tracking"]
    {
        assert!(kept.contains(&method), "{method}");
    }
}

#[test]
fn frontiers_and_backtests_keep_the_mandate_throughout() {
    let folder = with_table();
    let mandate =
        format!("{FX} --asset-table table.csv --limit 'active beta >= 0.02' --max-assets 3");
    let frontier = folder.json(&format!("frontier {mandate} --points 4"));
    let backtest = folder.json(&format!("backtest {mandate} --window 100 --every month"));
    let trades = items(&backtest["strategies"][0]["rebalancings"]);
    assert!(trades.len() >= 7 && items(&backtest["strategies"][0]["failures"]).is_empty());
    for portfolio in items(&frontier["points"]).iter().chain(trades) {
        let weights = numbers(&portfolio["weights"]);
        let beta: f64 = weights.iter().zip([1.2, 0.8, 0.5, 1.0]).map(|(w, beta)| w * beta).sum();
        assert!(beta > 0.97 + 0.02 - 1e-7 && weights[0] < 0.5 + 1e-7, "{weights:?}");
        assert!(weights.iter().filter(|weight| weight.abs() > 1e-9).count() <= 3, "{weights:?}");
    }
}

#[test]
fn a_covariance_alone_is_enough_unless_means_or_rows_are_needed() {
    let folder = Folder::new();
    folder.write("cov.csv", ",A,B\nA,0.01,0\nB,0,0.04\n");
    folder.write("means.csv", "asset,expected_return\nA,0.02\nB,0.08\n");
    let least = folder.json("optimize --covariance cov.csv --report page.html");
    assert_close(&least["weights"], &[0.8, 0.2], 1e-9);
    assert!(least["expected_return"].is_null() && least["location"].is_null());
    assert_eq!(warnings(&least), "");
    // The tangency weights are in proportion to mean over variance.
    let best = folder.json("optimize --covariance cov.csv --asset-table means.csv -m max-sharpe");
    assert_close(&best["weights"], &[0.5, 0.5], 1e-7);
    let frontier = folder.json("frontier --covariance cov.csv --asset-table means.csv --points 2");
    assert_close(&frontier["points"][1]["weights"], &[0.0, 1.0], 1e-7);

    let line = "optimize --covariance cov.csv";
    folder.refuses(&format!("{line} -m max-sharpe"), 2, &["max-sharpe", "expected_return"]);
    folder.refuses("frontier --covariance cov.csv", 2, &["expected_return"]);
    folder.refuses(&format!("{line} -m min-cvar"), 2, &["min-cvar", "prices"]);
    folder.refuses(&format!("{line} -m chance --max-risk 0.2"), 2, &["chance", "--covariance"]);
    folder.refuses(&format!("{line} --capital 1000"), 2, &["--capital", "prices"]);
    folder.refuses(&format!("{line} -e mcd"), 2, &["--covariance", "--estimator"]);
}

#[test]
fn a_yearly_covariance_beside_daily_prices_is_warned_of() {
    let folder = Folder::new();
    folder.write("cov.csv", ",GBP,USD\nGBP,0.0064,0\nUSD,0,0.01\n");
    let result = folder.json("optimize --example fx --assets USD,GBP --covariance cov.csv");
    assert_close(&result["weights"], &[0.64 / 1.64, 1.0 / 1.64], 1e-9);
    assert_says(&warnings(&result), &["times those of the data"]);
}

/// The returns of each column of a CSV of prices that has no gap.
fn returns_of(text: &str) -> Vec<Vec<f64>> {
    let parse = |line: &str| line.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = text.lines().skip(1).map(parse).collect();
    let column = |j: usize| rows.windows(2).map(|pair| pair[1][j] / pair[0][j] - 1.0).collect();
    (0..rows[0].len()).map(column).collect()
}

#[test]
fn the_tracking_error_from_an_indexs_prices_is_that_of_the_returns() {
    let folder = Folder::new();
    let text = prices(300, |_, _| {});
    let index = |line: &str| {
        format!("{},{}\n", &line[..line.find(',').unwrap()], line.rsplit(',').next().unwrap())
    };
    folder
        .write("prices.csv", &text)
        .write("index.csv", text.lines().map(index).collect::<String>());
    let line = "optimize prices.csv --assets A1,A2,A3 -e sample --benchmark-prices index.csv";
    let returns = returns_of(&text);
    let realised = |result: &Value| {
        let weights = numbers(&result["weights"]);
        let active =
            |row| (0..3).map(|j| weights[j] * returns[j][row]).sum::<f64>() - returns[3][row];
        deviation(&Vec::from_iter((0..299).map(active)))
    };
    let nearest = folder.json(&format!("{line} -m min-tracking"));
    let least = realised(&nearest);
    assert_close(&nearest["tracking_error"], &[least], 1e-9);

    let cap = 1.01 * least;
    let best = folder.json(&format!("{line} -m max-return --max-tracking-error {cap}"));
    assert_close(&realised(&best).into(), &[cap], 1e-6);
    assert_says(&binding(&best), &["tracking"]);
    let tight = format!("{line} -m max-return --max-tracking-error {}", 0.9 * least);
    folder.refuses(&tight, 1, &["--max-tracking-error"]);
    folder.refuses(&format!("{line} -m benchmark"), 2, &["benchmark column"]);
    folder.refuses(
        "optimize prices.csv --benchmark-prices prices.csv",
        1,
        &["--benchmark-prices", "A4"],
    );
}

#[test]
fn a_daily_index_is_compounded_over_weekly_rows_and_a_weekly_one_refused_for_days() {
    let folder = Folder::new();
    folder.run("inspect --example fx --assets USD,GBP --frequency weekly -o weekly.csv");
    folder.run("inspect --example fx --assets USD -o daily-usd.csv");
    folder.run("inspect --example fx --assets USD --frequency weekly -o weekly-usd.csv");
    let line = "optimize weekly.csv -e sample -m min-tracking --benchmark-prices daily-usd.csv";
    let result = folder.json(line);
    assert_close(&result["weights"], &[1.0, 0.0], 1e-6);
    assert!(result["tracking_error"].as_f64().unwrap() < 1e-8);
    folder.refuses("optimize --example fx --benchmark-prices weekly-usd.csv", 1, &["--frequency"]);
}

#[test]
fn a_holding_outside_the_universe_is_sold_within_the_turnover() {
    let folder = Folder::new();
    folder.write("held.csv", "asset,weight\nCHF,0.9\nGOLD,0.1\n");
    let line = format!("optimize {FX} --holdings held.csv");
    let result = folder.json(&format!("{line} --max-turnover 0.3 --capital 1e6"));
    let weights = numbers(&result["weights"]);
    assert_close(&result["turnover"], &[0.3], 1e-7);
    assert_close(&weights[2].into(), &[0.85], 1e-7);
    assert_eq!(result["sales"][0]["asset"], "GOLD");
    folder.refuses(&format!("{line} --max-turnover 0.05"), 1, &["10.00%", "--max-turnover"]);
    folder.refuses(&format!("{line} --max-turnover 0.15"), 1, &["after selling", "--max-turnover"]);
}

#[test]
fn orders_around_a_halt_and_a_young_asset_add_up() {
    let folder = Folder::new();
    let text = prices(200, |row, cells| {
        if row > 190 {
            cells[0] = f64::NAN;
        }
        if row < 180 {
            cells[1] = f64::NAN;
        }
    });
    folder.write("prices.csv", text).write("held.csv", "asset,shares\nA1,100\nA2,50\nA3,300\n");
    folder.write("table.csv", "asset,lot\nA1,\nA2,\nA3,10\nA4,10\n");
    let result = folder.json(
        "optimize prices.csv -e tempered --min-history 60 --holdings held.csv --asset-table table.csv \
         --cost 0.001",
    );
    assert_eq!(result["observations"], 199);
    let trades = items(&result["trades"]);
    let of = |asset: &str, key: &str| {
        trades.iter().find(|trade| trade["asset"] == asset).unwrap()[key].as_f64().unwrap()
    };
    assert_eq!([of("A1", "trade"), of("A2", "target"), of("A4", "trade") % 10.0], [0.0; 3]);
    let assets = ["A1", "A2", "A3", "A4"];
    let worth = |key| assets.iter().map(|asset| of(asset, key) * of(asset, "price")).sum::<f64>();
    let traded: f64 =
        assets.iter().map(|asset| of(asset, "trade").abs() * of(asset, "price")).sum();
    let cash = worth("held") - worth("target") - 0.001 * traded;
    assert_close(&result["cash"], &[cash], 1e-8);
    assert!(cash >= 0.0 && cash < 10.0 * of("A3", "price").max(of("A4", "price")) * 1.001);
}

#[test]
fn views_that_cannot_move_the_weights_and_hindsight_are_warned_of() {
    let folder = with_table();
    let view = "--asset-table table.csv --mean equilibrium --view 'USD - JPY = 3%/yr @ 0.7'";
    assert_says(&warnings(&folder.json(&format!("optimize {FX} {view}"))), &["do not change"]);
    let moved = folder.json(&format!("optimize {FX} {view} -m utility"));
    assert_eq!(warnings(&moved), warnings(&folder.json(&format!("optimize {FX}"))));
    let past = folder.json(&format!("backtest {FX} {view} -m utility --window 100"));
    assert_says(&warnings(&past), &["every past date"]);
}

#[test]
fn a_results_settings_repeat_a_mandate() {
    let folder = with_table();
    let line = format!(
        "optimize {FX} --asset-table table.csv --limit 'each side <= 0.52' --limit 'USD >= 0.1' \
         --budget 0.95:1 --max-tracking-error 4%/yr --capital 1e5 --report page.html"
    );
    let first = folder.json(&line);
    let settings = first["settings"].as_object().unwrap().iter();
    folder.write(
        "run.toml",
        settings.map(|(key, value)| format!("{key} = {value}\n")).collect::<String>(),
    );
    let again = folder.json("optimize --config run.toml");
    assert_eq!((&again["weights"], &again["trades"]), (&first["weights"], &first["trades"]));
    assert_says(&folder.read("page.html"), &["Weight and risk by side", "binds", "Orders, at"]);
}

#[test]
fn a_neutral_book_needs_short_sales_and_costs_need_a_figure() {
    let folder = Folder::new();
    folder.refuses(&format!("optimize {FX} --budget 0"), 2, &["--allow-short"]);
    folder.refuses(&format!("optimize {FX} --budget 1:0.5"), 2, &["--budget", "backwards"]);
    folder.refuses(&format!("optimize {FX} --cost-aware"), 2, &["--cost"]);
}

#[test]
fn shares_are_priced_at_the_plain_close_and_returns_come_from_the_adjusted_one() {
    let folder = Folder::new();
    for (name, step) in [("A", 3), ("B", 5)] {
        let row = |day: usize| {
            let close = 50 + day * step % 7;
            format!("2024-01-{day:02},{close},{}\n", 4 * close + day)
        };
        let rows: String = (1..=28).map(row).collect();
        folder.write(&format!("both/{name}.csv"), format!("Date,Close,Adj Close\n{rows}"));
        folder.write(&format!("index/{name}.csv"), format!("Date,Open,Adj Close\n{rows}"));
    }
    let both = folder.json("optimize both -m equal --capital 10000");
    for trade in items(&both["trades"]) {
        assert!(trade["price"] == 50.0 && trade["target"] == 100.0, "{trade}");
    }
    let index = folder.json("optimize index -m equal --capital 10000");
    assert_eq!(both["volatility"], index["volatility"]);
    assert_says(&warnings(&index), &["adjusted prices", "A.csv"]);
}

#[test]
fn a_limit_on_the_command_line_adds_to_those_of_the_configuration() {
    let folder = Folder::new();
    folder.write("run.toml", "limit = ['USD >= 0.7']");
    let result = folder.json(&format!("optimize {FX} --config run.toml --limit 'CHF >= 0.25'"));
    let weights = numbers(&result["weights"]);
    assert!(weights[0] > 0.7 - 1e-7 && weights[2] > 0.25 - 1e-7, "{weights:?}");
}

#[test]
fn a_hole_in_the_benchmarks_prices_is_no_run_of_flat_days() {
    let folder = Folder::new();
    let prices =
        folder.run("inspect --example fx --assets USD --from 2014-06 --to 2015-06 --format csv");
    let kept = prices.lines().enumerate().filter(|(line, _)| !(100..130).contains(line));
    folder.write("index.csv", Vec::from_iter(kept.map(|(_, text)| text)).join("\n"));
    let line = format!("optimize {FX} -e sample -m min-tracking --benchmark-prices index.csv");
    assert_close(&folder.json(&line)["weights"], &[1.0, 0.0, 0.0, 0.0], 1e-6);
}

#[test]
fn a_frontier_pays_for_its_trades() {
    let folder = Folder::new();
    folder.write("held.csv", "asset,weight\nJPY,1\n");
    let terms = "--holdings held.csv --cost-aware --cost 0.002 --horizon 20";
    let frontier = folder.json(&format!("frontier {FX} --points 3 {terms}"));
    for point in items(&frontier["points"]) {
        let traded = 2.0 * (1.0 - numbers(&point["weights"])[3]);
        assert!((point["trading_cost"].as_f64().unwrap() - 0.002 * traded).abs() < 1e-9, "{point}");
    }
    assert!(frontier["points"][2]["trading_cost"].as_f64() > Some(0.0));
}

#[test]
fn a_plain_list_of_fractions_is_one_of_weights_under_any_heading() {
    let folder = Folder::new();
    let turnover = |heading: &str| {
        folder.write("held.csv", format!("asset,{heading}\nUSD,0.5\nGBP,0.4\n"));
        folder.json(&format!("optimize {FX} -m equal --holdings held.csv"))["turnover"].clone()
    };
    for heading in ["weight", "value", "amount", "position", "units", "shares"] {
        assert_close(&turnover(heading), &[0.9], 1e-12);
    }
}

#[test]
fn holdings_in_weights_need_no_plain_closes() {
    let folder = Folder::new();
    for (name, step) in [("A", 3), ("B", 5)] {
        let row = |day: usize| format!("2024-01-{day:02},{0},{0}\n", 50 + day * step % 7);
        let rows: String = (2..=28).map(row).collect();
        let text = format!("Date,Close,Adj Close\n2024-01-01,,50\n{rows}");
        folder.write(&format!("prices/{name}.csv"), text);
    }
    folder.write("weights.csv", "asset,weight\nA,1\n");
    folder.write("shares.csv", "asset,shares\nA,100\n");
    let result = folder.json("optimize prices -m equal --holdings weights.csv");
    assert_close(&result["turnover"], &[1.0], 1e-12);
    folder.refuses("optimize prices --holdings shares.csv", 1, &["plain closes"]);
    folder.refuses("optimize prices --capital 1000", 1, &["plain closes"]);
}
