//! Mandates, from the asset table to the orders: the worked examples of the manual.

use serde_json::Value;

use crate::docs::unpack;
use crate::support::{FX, Folder, assert_close, assert_says, items, numbers, warnings};

/// What a solver may pass a limit by.
const SLACK: f64 = 1e-6;

/// Runs the example under `heading` up to its `optimize`, and gives the result of that.
fn example(heading: &str) -> (Folder, Value) {
    let page = include_str!("../../docs/mandates.md");
    let section = page.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let folder = Folder::new();
    for line in unpack(&folder, section) {
        let call = line.strip_prefix("robfolio ").unwrap();
        if call.starts_with("optimize") {
            let result = folder.json(call);
            return (folder, result);
        }
        folder.run(call);
    }
    panic!("{heading} optimizes nothing");
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// √(w'Σw), for Σ row by row.
fn volatility(weights: &[f64], scatter: &[f64]) -> f64 {
    let rows = scatter.chunks(weights.len()).zip(weights);
    rows.map(|(row, weight)| weight * dot(row, weights)).sum::<f64>().sqrt()
}

fn is_within(value: f64, min: f64, max: f64) -> bool {
    (min - SLACK..=max + SLACK).contains(&value)
}

#[test]
fn the_fund_keeps_its_limits_and_its_cash_down_to_the_orders() {
    let (folder, fund) = example("A 60/40 fund");
    let weights = numbers(&fund["weights"]);
    let (stocks, bonds) = weights.split_at(6);
    assert!(is_within(weights.iter().sum(), 0.98, 0.98));
    assert!(is_within(stocks.iter().sum(), 0.58, 0.62));
    assert!(stocks.iter().all(|&weight| is_within(weight, 0.0, 0.15)));
    let sectors: Vec<f64> = stocks.chunks(2).map(|pair| pair[0] + pair[1]).collect();
    assert!(sectors.iter().chain(bonds).all(|&weight| is_within(weight, 0.0, 0.25)));
    assert!(
        sectors[2] > 0.2 && sectors[1] < 0.2,
        "the view favours health over banks: {sectors:?}"
    );

    // The accounts, kept anew from the broker's file and the last line of prices.
    let prices = folder.read("fund-prices.csv");
    let last = prices.lines().last().unwrap().split(',').skip(1);
    let prices: Vec<f64> = last.map(|price| price.parse().unwrap()).collect();
    let held = [2505.0, 0.0, 1200.0, 0.0, 0.0, 0.0, 3000.0, 0.0];
    let lots = [10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 100.0, 100.0];
    let costs = [1e-3, 1e-3, 1e-3, 1e-3, 1e-3, 1e-3, 2e-4, 5e-4];
    let mut cash = 250_000.0 + 400.0 * 50.0;
    let capital = cash + dot(&held, &prices);
    let dearest = (0..8).map(|j| lots[j] * prices[j] * (1.0 + costs[j])).fold(0.0, f64::max);
    for (j, order) in items(&fund["trades"]).iter().enumerate() {
        let trade = order["trade"].as_f64().unwrap();
        assert_eq!(
            (&order["held"], &order["target"]),
            (&held[j].into(), &(held[j] + trade).into())
        );
        assert!(trade % lots[j] == 0.0 || trade == -held[j], "{order}");
        assert!(((held[j] + trade) * prices[j] - weights[j] * capital).abs() < dearest, "{order}");
        cash -= prices[j] * (trade + costs[j] * trade.abs());
    }
    assert_close(&fund["capital"], &[capital], 1e-12);
    assert_close(&fund["cash"], &[cash], 1e-9);
    assert!(is_within(cash / capital, 0.02, 0.02 + dearest / capital));
    assert_eq!(fund["sales"][0]["asset"], "OLD");
    assert_says(&warnings(&fund), &["not in the data: OLD"]);
}

const INDEX: [f64; 12] = [0.18, 0.14, 0.1, 0.06, 0.04, 0.12, 0.08, 0.06, 0.02, 0.1, 0.07, 0.03];
const REGIONS: [std::ops::Range<usize>; 3] = [0..5, 5..9, 9..12];

fn keeps_regions(weights: &[f64]) -> bool {
    let active = |j: usize| weights[j] - INDEX[j];
    REGIONS.into_iter().all(|region| is_within(region.map(active).sum(), -0.05, 0.05))
}

fn tracking_error(weights: &[f64], scatter: &[f64]) -> f64 {
    let active: Vec<f64> =
        weights.iter().zip(INDEX).map(|(weight, index)| weight - index).collect();
    volatility(&active, scatter)
}

/// The least tracking error of any four names whose weights are multiples of 5%.
fn best_on_a_grid(scatter: &[f64]) -> f64 {
    let mut best = f64::INFINITY;
    for set in (0..1_u32 << 12).filter(|set| set.count_ones() == 4) {
        let names: Vec<usize> = (0..12).filter(|j| set & (1 << j) != 0).collect();
        for code in 0..1000 {
            let steps = [code % 10 + 1, code / 10 % 10 + 1, code / 100 + 1];
            let last = 20 - steps.iter().sum::<i32>();
            if last < 1 {
                continue;
            }
            let mut weights = [0.0; 12];
            for (&j, steps) in names.iter().zip(steps.into_iter().chain([last])) {
                weights[j] = 0.05 * f64::from(steps);
            }
            if keeps_regions(&weights) {
                best = best.min(tracking_error(&weights, scatter));
            }
        }
    }
    best
}

#[test]
fn the_tracker_beats_every_four_names_on_a_grid() {
    let (folder, tracker) = example("An index tracker");
    let weights = numbers(&tracker["weights"]);
    let held: Vec<f64> = weights.iter().copied().filter(|weight| weight.abs() > SLACK).collect();
    assert!(held.len() <= 4 && held.iter().all(|&weight| is_within(weight, 0.05, 1.0)), "{held:?}");
    assert!(keeps_regions(&weights) && is_within(held.iter().sum(), 1.0, 1.0));
    let scatter = numbers(&folder.json("estimate index-prices.csv -e sample")["scatter"]);
    let error = tracking_error(&weights, &scatter);
    assert_close(&tracker["tracking_error"], &[error], 1e-9);
    let best = best_on_a_grid(&scatter);
    assert!(error <= best && best.is_finite(), "{error} against {best}");
}

#[test]
fn the_neutral_book_spends_its_risk_on_its_forecasts() {
    let (folder, book) = example("A market-neutral book");
    let weights = numbers(&book["weights"]);
    let betas = [0.55, 0.7, 0.2, 0.5, 0.75, 0.1, 0.5, 0.05, 1.0, 0.3];
    assert!(
        is_within(weights.iter().sum(), 0.0, 0.0) && is_within(dot(&weights, &betas), 0.0, 0.0)
    );
    assert!(is_within(weights.iter().map(|weight| weight.abs()).sum(), 0.5, 2.0));
    assert!(weights.iter().all(|&weight| is_within(weight, -0.3, 0.3)));

    let forecasts = [0.025, 0.005, -0.02, -0.01, -0.015, 0.015, 0.03, -0.005, 0.0, 0.04];
    let periods = forecasts[0] / numbers(&book["location"])[0];
    assert!((250.0..262.0).contains(&periods), "{periods}");
    assert_close(&book["location"], &forecasts.map(|mean| mean / periods), 1e-12);
    assert_close(&book["expected_return"], &[dot(&weights, &forecasts) / periods], 1e-9);
    let scatter = numbers(&folder.json("estimate --example fx -e sample")["scatter"]);
    assert!(is_within(volatility(&weights, &scatter) * periods.sqrt(), 0.04, 0.04));

    // NZD against GBP is neutral too, so the book must promise more than that at the same risk.
    let pair = [0.0, 0.0, 0.0, -0.3, 0.0, 0.0, 0.3, 0.0, 0.0, 0.0];
    let size = volatility(&weights, &scatter) / volatility(&pair, &scatter);
    assert!(dot(&weights, &forecasts) > size * dot(&pair, &forecasts));
}

#[test]
fn a_table_keyed_by_names_serves_and_its_whole_benchmark_counts() {
    let folder = Folder::new();
    let table = "name,ticker,region,benchmark\nDollar,USD,West,20%\nPeso,MXN,West,50%\n\
                 Pound,GBP,East,10%\nFranc,CHF,East,10%\nYen,JPY,East,10%\n";
    folder.write("table.csv", table);
    let result = folder
        .json(&format!("optimize {FX} --asset-table table.csv --limit 'active region:West = 0'"));
    let dollar = items(&result["assets"]).iter().position(|asset| asset == "USD").unwrap();
    assert_close(&result["weights"][dollar], &[0.7], SLACK);
    assert_says(&warnings(&result), &["from the column ticker", "50% of the benchmark"]);
}

#[test]
fn risk_budgets_that_hrp_cannot_use_are_warned_of() {
    let folder = Folder::new();
    folder.write("table.csv", "asset,risk_budget\nUSD,4\nGBP,1\nCHF,1\nJPY,1\n");
    let result = folder.json(&format!("optimize {FX} --asset-table table.csv -m hrp"));
    assert_says(&warnings(&result), &["hrp takes no risk_budget"]);
}
