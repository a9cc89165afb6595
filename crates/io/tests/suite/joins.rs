//! Several files, gaps, ranges and frequencies.

use std::fs;

use jiff::ToSpan;
use jiff::civil::{Date, Weekday, date};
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
        &["`from`", "later"],
    );
    mentions(Reader::new().to("1/2/2021").read(&pair()).unwrap_err(), &["`to`", "2015-01-31"]);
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

/// A series of the 24 months from 2020, each dated by `day` from the month's last.
fn monthly(name: &str, day: impl Fn(Date) -> Date) -> Source {
    let months = date(2020, 1, 1).series(1.month()).take(24).zip(100..);
    let rows = months.map(|(month, price)| format!("{},{price}\n", day(month.last_of_month())));
    Source::bytes(name, format!("date,{name}\n{}", rows.collect::<String>()))
}

fn business_day(mut day: Date) -> Date {
    while matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday) {
        day -= 1.day();
    }
    day
}

#[test]
fn month_ends_of_two_calendars_make_one_row() {
    let files = [monthly("FUND", |day| day), monthly("WIG", business_day)];
    let data = Reader::new().read(&files).unwrap();
    assert_eq!(csv(&data), csv(&Reader::new().frequency(Frequency::Monthly).read(&files).unwrap()));
    assert_eq!((data.values.nrows(), data.series[1].filled), (24, 0));
    assert_eq!(data.warnings.len(), 1);
    warned(&data, &["2020-02-28 and 2020-02-29", "joined into one row"]);
}

#[test]
fn week_ends_join_too_and_distant_dates_are_left_to_the_user() {
    let weekly = |name: &str, first: Date| {
        let rows = first.series(1.week()).zip(100..130).map(|(day, x)| format!("{day},{x}\n"));
        Source::bytes(name, format!("date,{name}\n{}", rows.collect::<String>()))
    };
    let files = [weekly("THU", date(2021, 1, 7)), weekly("FRI", date(2021, 1, 8))];
    assert_eq!(Reader::new().read(&files).unwrap().values.nrows(), 30);

    let files = [monthly("END", |day| day), monthly("START", |day| day.first_of_month())];
    let data = Reader::new().read(&files).unwrap();
    assert_eq!(data.values.nrows(), 48);
    warned(&data, &["2020-01-01 and 2020-01-31", "`frequency=monthly`"]);
    assert!(data.warnings.iter().all(|warning| !warning.contains("coarser")));
}

#[test]
fn the_returns_know_which_prices_were_carried() {
    let row = |(row, day): (usize, _)| match row {
        8..=19 => format!("{day},{},\n", 100 + row),
        _ => format!("{day},{},{}\n", 100 + row, 200 + row),
    };
    let text =
        format!("date,A,B\n{}", weekdays().take(30).enumerate().map(row).collect::<String>());
    let missing = |reader: Reader| -> Vec<usize> {
        let panel = read_with(reader, &text).returns().unwrap();
        assert!((0..panel.observations()).all(|row| !panel.is_missing(row, 0)));
        (0..panel.observations()).filter(|&row| panel.is_missing(row, 1)).collect()
    };
    assert_eq!(missing(Reader::new()), Vec::from_iter(7..=18));
    // The third and fourth week have no quote at all, and end the second and third return.
    assert_eq!(missing(Reader::new().frequency(Frequency::Weekly)), [1, 2]);
}
