//! Several files, gaps, ranges and frequencies.

use std::fs;

use robfolio_io::{Frequency, Input, Reader, Source};

use crate::support::*;

fn pair() -> [Source; 2] {
    [
        Source::bytes("Z.csv", "Date,Close\n2021-01-28,10\n2021-02-01,12\n2021-02-02,15\n"),
        Source::bytes("B.csv", "Date,Close\n2021-01-29 16:00,20\n2021-02-01 16:00,25\n"),
    ]
}

#[test]
fn gaps_are_filled_only_within_a_life() {
    let data = Reader::new().read(&pair()).unwrap();
    assert_eq!(
        csv(&data),
        "date,Z,B\n2021-01-28,10,\n2021-01-29,10,20\n2021-02-01,12,25\n2021-02-02,15,\n"
    );
    assert_eq!((data.series[0].count, data.series[0].filled), (3, 1));
    let returns = data.returns().unwrap();
    assert!(
        matches!(returns.column(1), &[before, 0.25, after] if before.is_nan() && after.is_nan())
    );
}

#[test]
fn prices_are_carried_before_the_range_cuts() {
    let data = Reader::new().from("2021-01-29").to("2021-02-01").read(&pair()).unwrap();
    assert_eq!(csv(&data), "date,Z,B\n2021-01-29,10,20\n2021-02-01,12,25\n");
    mentions(
        Reader::new().from("2022").read(&pair()).unwrap_err(),
        &["observations", "2021-02-02"],
    );
    mentions(
        Reader::new().from("2022").to("2021").read(&pair()).unwrap_err(),
        &["--from", "later"],
    );
    mentions(Reader::new().to("1/2/2021").read(&pair()).unwrap_err(), &["--to", "2015-01-31"]);
}

#[test]
fn a_missing_return_is_never_zero() {
    let text = "date,A,B\n2021-01-13,0.01,0.02\n2021-01-14,,-0.01\n2021-01-15,-0.03,0.01\n";
    assert_eq!(csv(&read_with(Reader::new().input(Input::Returns), text)), text);
}

#[test]
fn long_gaps_are_reported() {
    let row = |(row, day): (usize, _)| {
        format!(
            "{day},{},{}\n",
            100 + row,
            if (5..12).contains(&row) { String::new() } else { (200 + row).to_string() }
        )
    };
    let rows: String = weekdays().take(40).enumerate().map(row).collect();
    warned(&read(format!("date,A,B\n{rows}")), &["B (7 rows from 2021-01-11 to 2021-01-19"]);
}

#[test]
fn periods_take_the_last_price_or_compound() {
    for frequency in [Frequency::Weekly, Frequency::Monthly] {
        let data = Reader::new().frequency(frequency).read(&pair()).unwrap();
        assert_eq!(csv(&data), "date,Z,B\n2021-01-29,10,20\n2021-02-02,15,25\n");
    }
    let weekly = Reader::new().input(Input::Returns).frequency(Frequency::Weekly);
    assert_eq!(read_with(weekly, daily([0.5, -0.25])).values.col_as_slice(0), [0.125]);
    let logs = read_with(Reader::new().log_returns(true), daily([10.0, 12.5])).returns().unwrap();
    assert_eq!(logs.column(0), [1.25_f64.ln()]);
}

#[test]
fn clocks_in_different_zones_meet_in_utc() {
    let data = Reader::new().read(&[
        Source::bytes("a", "time,A\n2021-01-13T15:00+01:00,10\n2021-01-13T16:00+01:00,11\n"),
        Source::bytes("b", "time,B\n2021-01-13T09:00-05:00,20\n2021-01-13T10:00-05:00,21\n"),
    ]);
    assert_eq!(
        csv(&data.unwrap()),
        "date,A,B\n2021-01-13T14:00:00,10,20\n2021-01-13T15:00:00,11,21\n"
    );
}

#[test]
fn a_folder_gives_its_data_files_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let bars = "Date,Close\n2021-01-13,10\n";
    for (name, text) in [
        ("b.txt", bars),
        ("a.csv", bars),
        ("README.md", "1,2"),
        (".hidden", "1,2"),
        ("empty.csv", ""),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    fs::write(folder.path().join("c.csv.gz"), gzip(bars)).unwrap();
    let data = Reader::new().read(&[Source::path(folder.path())]).unwrap();
    assert_eq!(data.assets, ["a", "b", "c"]);
    warned(&data, &["empty.csv"]);
    let mistyped = Reader::new().read(&[Source::path(folder.path().join("a.cvs"))]);
    mentions(mistyped.unwrap_err(), &["did you mean a.csv"]);
}

#[test]
fn one_asset_may_span_files_that_agree() {
    let part = |name, rows| Source::bytes(name, format!("date,A\n{rows}"));
    let old = part("old", "2021-01-13,10\n2021-01-14,11\n");
    let joined = Reader::new().read(&[part("new", "2021-01-14,11\n2021-01-15,12\n"), old.clone()]);
    assert_eq!(joined.unwrap().values.col_as_slice(0), [10.0, 11.0, 12.0]);
    let clash = Reader::new().read(&[part("new", "2021-01-14,11.5\n"), old]);
    mentions(clash.unwrap_err(), &["2021-01-14", "new, line 2", "old, line 3"]);
}
