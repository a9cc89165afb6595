//! Input that is refused, or read with a warning.

use robfolio_io::{Input, Reader};

use crate::support::*;

const CLEAN: &str =
    "date,ALFA,BETA\n2021-01-13,10.5,20.5\n2021-01-14,11.5,21.5\n2021-01-15,12.5,22.5\n";

fn wavy(level: f64, rows: usize) -> impl Iterator<Item = f64> {
    (0..rows).map(move |row| level * (1.0 + 0.005 * (row as f64).sin()))
}

#[test]
fn bad_cells_name_the_asset_and_line() {
    for (good, line) in [("20.5", "line 2"), ("21.5", "line 3"), ("22.5", "line 4")] {
        for bad in ["0", "2.1.5", "abc", "2l.5", "inf", "1e999", "21.5 22", "21K", "0x15"] {
            refused(CLEAN.replace(good, bad), &["file.csv", "BETA", line]);
        }
    }
    refused(CLEAN.replace("21.5", "-0.01"), &["BETA", "line 3", "`input=returns`"]);
    refused(CLEAN.replace("21.5", "1%"), &["BETA", "line 3", "`input=percent`"]);
}

#[test]
fn spliced_and_cut_rows() {
    refused(CLEAN.replace("21.5\n", "21"), &["line 3", "spliced"]);
    refused(CLEAN.replace(",22.5\n", ""), &["line 4", "2 fields"]);
    refused(CLEAN.replace('.', ","), &["line 2", "decimal"]);
    refused("date,A\n2021-01-13,10,5\n2021-01-14,11\n", &["line 2", "decimal"]);
    refused("A,B\n10,5,20,5\n11,5,21,5\n", &["line 2", "decimal"]);
}

#[test]
fn repeated_dates_and_names() {
    refused(format!("{CLEAN}2021-01-14,11.5,21.6\n"), &["BETA", "2021-01-14", "line 3", "line 5"]);
    let data = read(format!("{CLEAN}2021-01-15,12.5,22.5\n"));
    assert_eq!(csv(&data), CLEAN);
    warned(&data, &["repeated dates"]);
    refused(CLEAN.replace("BETA", "ALFA"), &["ALFA", "two columns"]);
    warned(&read(CLEAN.replace("BETA", "alfa")), &["nearly the same"]);
    warned(
        &read(CLEAN.replace("2021-01-14", "2012-01-14") + "2021-01-18,12,22\n"),
        &["out of order", "line 3"],
    );
}

#[test]
fn numbers_of_the_wrong_kind() {
    let as_ = |input| Reader::new().input(input);
    refused_with(as_(Input::Returns), CLEAN, &["ALFA", "`input=prices`"]);
    warned(&read_with(as_(Input::Percent), daily(wavy(30.0, 40))), &["`input=prices`"]);
    refused_with(as_(Input::Returns), daily([1.2, -2.3, 0.4]), &["2021-01-05", "`input=percent`"]);
    warned(&read_with(as_(Input::Returns), daily([0.6, -0.7, 0.4, -0.5])), &["`input=percent`"]);
    let fractions = (0..40).map(|row| 0.02 * f64::from(row * row).sin());
    warned(&read_with(as_(Input::Percent), daily(fractions.clone())), &["`input=returns`"]);
    assert!(read_with(as_(Input::Returns), daily(fractions.clone())).warnings.is_empty());
    warned(&read(daily(fractions.map(|value| 1.0 + value))), &["1 + return"]);
}

#[test]
fn splits_are_told_from_crashes() {
    for factor in [1.5, 2.0, 3.0, 4.0, 10.0, 0.5, 0.1] {
        warned(
            &read(daily(wavy(100.0, 25).chain(wavy(100.0 / factor, 25)))),
            &["A ", "2021-02-08", "split"],
        );
    }
    let aftermath = [67.0, 64.0, 66.5, 63.5, 65.5, 63.0];
    assert_eq!(read(daily(wavy(100.0, 25).chain(aftermath))).warnings, [""; 0]);
}

#[test]
fn a_fall_that_other_assets_share_is_no_split() {
    let warnings = |factors: &[f64]| {
        let names: Vec<String> = (0..factors.len()).map(|asset| format!("S{asset}")).collect();
        let mut text = format!("date,{}\n", names.join(","));
        for (row, (day, price)) in weekdays().zip(wavy(100.0, 50)).enumerate() {
            let prices = factors.iter().map(|factor| if row < 25 { price } else { price * factor });
            text += &format!("{day}{}\n", prices.map(|x| format!(",{x}")).collect::<String>());
        }
        read(text).warnings.join("\n")
    };
    let market = [0.5, 0.7, 0.75, 0.9];
    let sector = [0.5, 0.6, 0.4, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0];
    for crash in [&[0.5, 0.5][..], &[0.5; 6], &market, &sector] {
        let said = warnings(crash);
        assert!(!said.contains("split"), "{crash:?}: {said}");
        mentions(said, &["2021-02-08", "S0 -50%", "market move"]);
    }
    // One firm alone, two share classes of one firm, and a ten for one on a bad day.
    for split in [&[0.5, 1.0, 0.95][..], &[0.5, 0.5, 1.0], &[0.1, 0.8, 0.8]] {
        mentions(warnings(split), &["S0 moves", "split"]);
    }
}

#[test]
fn stale_prices_and_mixed_frequencies() {
    warned(&read(daily(wavy(10.0, 20).chain([10.0; 15]))), &["stale", "A "]);
    let months: String = (1..=12).map(|month| format!("2020-{month:02}-28,10.{month}\n")).collect();
    warned(
        &read(daily(wavy(10.0, 30)).replacen('\n', &format!("\n{months}"), 1)),
        &["mixed frequencies", "daily and monthly"],
    );
}

#[test]
fn mistyped_assets_get_the_nearest() {
    refused_with(Reader::new().assets(["ALFA", "BTEA"]), CLEAN, &["BTEA", "did you mean BETA"]);
    refused_with(Reader::new().assets(["GOLD"]), CLEAN, &["ALFA and BETA"]);
    refused_with(Reader::new().assets(["ALFA", "alfa"]), CLEAN, &["twice"]);
    assert_eq!(read_with(Reader::new().assets(["beta", "ALFA"]), CLEAN).assets, ["BETA", "ALFA"]);
}

#[test]
fn files_that_are_no_table() {
    for empty in ["", "\n\n", "date,A,B\n", "No data\n"] {
        refused(empty, &["observations"]);
    }
    refused("<!DOCTYPE html>\n<p>1,2</p>", &["web page"]);
    refused("{\"chart\":[1,2]}", &["JSON"]);
    refused(b"\x80\x05\x95\0", &["pickle", "Parquet"]);
    refused(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", &["not text"]);
    refused(
        "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n",
        &["git lfs"],
    );
    mentions(read("date,A\n2021-01-13,1.5\n").returns().unwrap_err(), &["observations"]);
}
