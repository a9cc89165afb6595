//! A small fund, and short ways to look at results.

use proptest::test_runner::{Config, RngSeed, TestRunner};
use robfolio_mandate::{AssetTable, Universe};

pub fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

pub const ASSETS: [&str; 5] = ["OIL", "GAS", "BRK-B", "7203", "Big Bank"];

pub fn fund() -> Universe {
    let table = AssetTable::new(ASSETS)
        .and_then(|table| {
            table.labels("sector", ["Energy", "Energy", "Banks", "Real Estate", "Banks"])
        })
        .and_then(|table| table.labels("rating", ["A+", "BBB-", "A+", "A", "A"]))
        .and_then(|table| table.numbers("beta", [1.25, 1.5, 0.75, 1.0, 0.5]))
        .and_then(|table| table.numbers("benchmark", [0.125, 0.375, 0.25, 0.125, 0.125]));
    Universe::new(&names(&ASSETS), &table.unwrap()).unwrap()
}

pub fn runner(cases: u32) -> TestRunner {
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })
}

#[track_caller]
pub fn mentions(text: impl ToString, words: &[&str]) {
    let text = text.to_string();
    assert!(words.iter().all(|word| text.contains(word)), "not all of {words:?} are in: {text}");
}

#[track_caller]
pub fn assert_close(got: &[f64], wanted: &[f64], tolerance: f64) {
    let is_close = got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() <= tolerance);
    assert!(is_close && got.len() == wanted.len(), "{got:?} is not {wanted:?}");
}
