//! The asset table, and how it is matched to the data.

use robfolio_core::Year;
use robfolio_mandate::{AssetTable, Entry, Error, Universe};

use crate::support::*;

fn two(heading: &str, cells: [impl Into<Entry>; 2]) -> Result<AssetTable, Error> {
    AssetTable::new(["A", "B"])?.numbers(heading, cells)
}

fn matched(table: Result<AssetTable, Error>) -> Universe {
    Universe::new(&names(&["B", "A"]), &table.unwrap()).unwrap()
}

#[test]
fn known_columns_follow_the_order_of_the_data() {
    assert_eq!(matched(two("Max. Weight (%)", [Some(0.3), None])).max_weights(), [None, Some(0.3)]);
    assert_eq!(matched(two("Cost bps", [0.001, 0.002])).costs(), [Some(0.002), Some(0.001)]);
    assert_eq!(matched(two("risk_budget", [1.0, 3.0])).risk_budgets(), Ok(Some(vec![0.75, 0.25])));
    assert_eq!(matched(two("benchmark", [600.0, 200.0])).benchmark(), Ok(Some(vec![0.25, 0.75])));
    let yearly = matched(two("expected_return", [Entry::per_year(0.06), Entry::per_year(0.12)]));
    assert_close(
        &yearly.expected_returns(Year::new(12.0).ok()).unwrap().unwrap(),
        &[0.01, 0.005],
        1e-17,
    );
    mentions(yearly.expected_returns(None).unwrap_err(), &["`periods_per_year`"]);
}

#[test]
fn mistakes_name_the_asset_and_the_line() {
    mentions(two("max_weight", [0.3, 30.0]).unwrap_err(), &["B", "write 30% or 0.3"]);
    mentions(two("lot", [0.0, 1.0]).unwrap_err(), &["A", "above 0"]);
    mentions(two("cost", [0.001, 10.0]).unwrap_err(), &["B", "10bp"]);
    mentions(two("beta", [f64::NAN, 1.0]).unwrap_err(), &["A", "not a usable number"]);
    let crossed = two("min_weight", [0.5, 0.0]).unwrap().numbers("max", [0.4, 1.0]);
    mentions(crossed.unwrap_err(), &["A", "0.5 is above", "0.4"]);
    let rows = vec![(2, "A".into(), vec![Entry::from(0.1)]), (5, "B".into(), vec!["lots".into()])];
    let error = AssetTable::from_rows("t.csv", &names(&["max_weight"]), rows).unwrap_err();
    mentions(error, &["t.csv, line 5, B", "'lots' is not a number"]);
    mentions(AssetTable::new(["A", "A"]).unwrap_err(), &["two rows"]);
    let partial = matched(two("expected_return", [Some(0.001), None]));
    mentions(partial.expected_returns(None).unwrap_err(), &["no expected_return for B"]);
}

#[test]
fn what_does_not_match_is_said() {
    let table = AssetTable::new(["STOCKS", "BONSD"]).unwrap().numbers("beta", [1.0, 0.1]).unwrap();
    let universe = Universe::new(&names(&["stocks", "BONDS"]), &table).unwrap();
    mentions(universe.warnings().join("\n"), &["is BONSD meant to be BONDS?", "no row for BONDS"]);
    mentions(Universe::new(&names(&["GOLD"]), &table).unwrap_err(), &["none of its assets"]);
}

#[test]
fn breakdowns_and_exposures_add_up() {
    let weights = [0.5, 0.25, 0.0, 0.125, 0.125];
    let sectors = &fund().breakdowns(&weights, &[0.25, 0.25, 0.0, 0.5, 0.0])[0];
    let groups =
        sectors.groups.iter().map(|group| (group.weight, group.risk_contribution, group.benchmark));
    let wanted = [(0.75, 0.5, Some(0.5)), (0.125, 0.0, Some(0.375)), (0.125, 0.5, Some(0.125))];
    assert_eq!(groups.collect::<Vec<_>>(), wanted);
    let beta = &fund().exposures(&weights)[0];
    assert_eq!((beta.value, beta.benchmark), (Some(1.1875), Some(1.09375)));
}

#[test]
fn the_cash_of_a_benchmark_stays_cash() {
    let table =
        AssetTable::new(["A", "B", "Cash"]).unwrap().numbers("benchmark", [0.5, 0.25, 0.25]);
    let universe = matched(table);
    assert_eq!(universe.benchmark(), Ok(Some(vec![0.25, 0.5])));
    assert!(universe.warnings().is_empty() && universe.has_whole_benchmark());
}
