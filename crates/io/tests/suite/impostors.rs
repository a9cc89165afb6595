//! Columns of numbers that are no assets, and real assets that look as little like one as any can.

use jiff::ToSpan;
use jiff::civil::{Date, date};
use robfolio_core::Stamp;
use robfolio_core::faer::Mat;
use robfolio_io::{Input, Reader, Source};

use crate::streams::stream;
use crate::support::*;

const ROWS: usize = 40;

fn days() -> Vec<Date> {
    weekdays().take(ROWS).collect()
}

fn since(origin: Date, day: Date) -> f64 {
    f64::from((day - origin).get_days())
}

fn number(day: Date, pattern: &str) -> f64 {
    day.strftime(pattern).to_string().parse().unwrap()
}

/// The asset A, and beside it a column.
fn beside(name: &str, value: impl Fn(usize, Date) -> f64) -> String {
    let row = |(row, day)| format!("{day},{},{}\n", price(0, row), value(row, day));
    format!("date,A,{name}\n{}", days().into_iter().enumerate().map(row).collect::<String>())
}

/// The same in memory.
fn table(value: impl Fn(usize, Date) -> f64, is_dated: bool) -> [Source; 1] {
    let days = days();
    let stamp =
        |day: &Date| Stamp::from_date(day.year().into(), day.month() as u32, day.day() as u32);
    let index = days.iter().map(stamp).collect::<Option<Vec<_>>>().filter(|_| is_dated);
    let cell = |row, column| if column == 0 { price(0, row) } else { value(row, days[row]) };
    [Source::table(["A", "X"], index, Mat::from_fn(ROWS, 2, cell))]
}

fn volume(row: usize) -> f64 {
    (2e5 * (0.6 * noise(9, row)).exp()).round()
}

type Column = fn(usize, Date) -> f64;

const NO_ASSETS: [(&str, Column); 11] = [
    ("dates", |_, day| number(day, "%Y%m%d")),
    ("dates", |_, day| number(day, "%y%m%d")),
    ("dates", |_, day| number(day, "%d%m%Y")),
    ("dates", |_, day| since(date(1899, 12, 30), day)),
    ("dates", |_, day| since(date(1970, 1, 1), day)),
    ("dates", |_, day| since(date(1970, 1, 1), day) * 86_400_000.0),
    ("part of the date", |_, day| number(day, "%Y%m")),
    ("part of the date", |_, day| number(day, "%Y")),
    ("part of the date", |_, day| number(day, "%u")),
    ("count of days", |_, day| since(day, date(2021, 9, 17))),
    ("count of the rows", |row, _| (row + 1) as f64),
];

#[test]
fn a_file_leaves_them_out_and_says_so() {
    let more: [(&str, Column); 2] =
        [("flags", |row, _| f64::from(row % 7 == 0)), ("volumes", |row, _| volume(row))];
    for (what, column) in NO_ASSETS.into_iter().chain(more) {
        let data = read(beside("X", column));
        assert_eq!(data.assets, ["A"], "{what}");
        warned(&data, &["not read", "X (", what]);
    }
    for name in ["Market Value", "Dividend Yield", "A Market Cap", "A(MV)", "A_pe", "fund_id"] {
        let data = read(beside(name, |_, _| 10_107.0));
        assert_eq!(data.assets, ["A"], "{name}");
        warned(&data, &["not read", name]);
    }
}

#[test]
fn a_table_in_memory_is_refused_or_warned_of() {
    for (what, column) in NO_ASSETS {
        mentions(Reader::new().read(&table(column, true)).unwrap_err(), &["X (", what, "`assets`"]);
        mentions(stream(&Reader::new(), &table(column, true)).unwrap_err(), &["X (", what]);
    }
    for (_, column) in &NO_ASSETS[..6] {
        mentions(Reader::new().read(&table(column, false)).unwrap_err(), &["X (dates)"]);
    }
    let doubtful: [(&str, Column); 5] = [
        ("volumes", |row, _| volume(row)),
        ("volumes", |row, _| volume(row) / 7.0),
        ("identifier", |_, _| 10_107.0),
        ("identifier", |row, _| if row < 30 { 81_500_000.0 } else { 82_000_000.0 }),
        ("count of the rows", |row, _| (row + 251) as f64),
    ];
    for (what, column) in doubtful {
        warned(&Reader::new().read(&table(column, true)).unwrap(), &["do not behave", what]);
    }
}

#[test]
fn a_yield_is_known_beside_its_price() {
    let column = |row, _| (1.3e6 / price(0, row)).round() / 1e4;
    warned(&read(beside("X", column)), &["inverse", "X of A"]);
    warned(&Reader::new().read(&table(column, false)).unwrap(), &["inverse", "X of A"]);
}

#[test]
fn dates_in_rarer_spellings_are_at_least_no_assets() {
    let dateless = |header: &str, key: fn(usize) -> String| {
        let rows = (0..ROWS).map(|row| format!("{},{}\n", key(row), price(0, row)));
        read(format!("{header},A\n{}", rows.collect::<String>()))
    };
    let unread: [fn(usize) -> String; 3] = [
        |row| format!("{}{:02}", 2020 + (row + 30) / 52, (row + 30) % 52 + 1),
        |row| format!("{}{}", row % 12 + 1, 2010 + row / 12),
        |row| format!("{:.3}", 2010.0 + row as f64 / 12.0),
    ];
    for key in unread {
        let data = dateless("X", key);
        assert_eq!(data.assets, ["A"]);
        warned(&data, &["not read", "X (dates)"]);
    }
    for data in [
        dateless("X", |row| days()[row].strftime("%d%m%y").to_string()),
        dateless("Y,M,D", |row| days()[row].strftime("%Y,%-m,%-d").to_string()),
    ] {
        assert_eq!(csv(&data), daily((0..ROWS).map(|row| price(0, row))));
    }
    let quarters = dateless("X", |row| format!("{}{}", 2010 + row / 4, row % 4 + 1));
    assert_eq!(quarters.index.unwrap()[1].to_string(), "2010-06-30");
    let months = dateless("X", |row| format!("{}{:02}.0", 2010 + row / 12, row % 12 + 1));
    assert_eq!(months.index.unwrap()[1].to_string(), "2010-02-28");
}

#[test]
fn what_the_user_names_is_read() {
    let counter = |row: usize, _| (row + 1) as f64;
    let chosen = || Reader::new().assets(["A", "X"]);
    for data in [
        read_with(chosen(), beside("X", counter)),
        read_with(Reader::new().columns("date,A,X"), beside("X", counter)),
        chosen().read(&table(counter, true)).unwrap(),
    ] {
        assert_eq!(data.assets, ["A", "X"]);
        warned(&data, &["do not behave", "X"]);
    }
}

#[test]
fn cash_pegs_and_halts_are_assets() {
    let real: [(&str, Column); 11] = [
        ("cash", |_, _| 1.0),
        ("a round sum", |_, _| 1e6),
        ("a deposit", |row, _| 100.0 * 1.0001_f64.powi(row as i32)),
        ("a cent a day", |row, _| (10_000 + row) as f64 / 100.0),
        ("one a day", |_, day| 40_000.0 + since(date(2021, 1, 1), day)),
        ("a money fund near the year", |row, _| 2020.5 + 0.07 * row as f64),
        ("a peg", |row, _| 7.8 + 0.001 * noise(1, row)),
        ("a peg in whole units", |row, _| (23_000.0 + 4.0 * noise(1, row)).round()),
        ("a halt", |row, _| (price(1, row.min(12)) * 20.0).round()),
        ("whole won", |row, _| (price(1, row) * 20.0).round() * 100.0),
        ("a wild coin", |row, _| price(1, row).powi(5) / 1e9),
    ];
    for (what, column) in real {
        for data in [read(beside("X", column)), Reader::new().read(&table(column, true)).unwrap()] {
            assert_eq!(data.assets, ["A", "X"], "{what}");
            assert!(data.warnings.iter().all(|one| !one.contains("behave")), "{what}: {data:?}");
        }
    }
    for name in ["High Dividend Yield", "Low Beta", "MV", "Acme - Market Value"] {
        assert_eq!(read(beside(name, |row, _| price(1, row))).assets, ["A", name]);
    }
}

#[test]
fn dates_are_known_under_any_heading() {
    type DateOfRow = fn(usize) -> Date;
    let spellings: [(Column, DateOfRow); 6] = [
        (
            |_, day| number(day, "%Y%m"),
            |row| (date(2019, 3, 1) + (row as i32).months()).last_of_month(),
        ),
        (|_, day| number(day, "%Y"), |row| date(1980 + row as i16, 12, 31)),
        (|_, day| number(day, "%y%m%d"), |row| days()[row]),
        (|_, day| number(day, "%Y%m%d"), |row| days()[row]),
        (|_, day| since(date(1899, 12, 30), day), |row| days()[row]),
        (|_, day| since(date(1899, 12, 30), day), |row| date(2021, 1, 8) + (row as i32).weeks()),
    ];
    for (spell, day) in spellings {
        let rows = |write: &dyn Fn(usize) -> String| (0..ROWS).map(write).collect::<Vec<_>>();
        let clean = rows(&|row| format!("{},{}\n", day(row), price(0, row))).concat();
        let mut first = rows(&|row| format!("{},{}\n", spell(row, day(row)), price(0, row)));
        let last = rows(&|row| format!("{},{}\n", price(0, row), spell(row, day(row)))).concat();
        let mut texts = vec![format!("X1,A\n{}", first.concat()), format!("A,V9\n{last}")];
        first.reverse();
        texts.extend(["Name", "Unnamed: 0"].map(|name| format!("{name},A\n{}", first.concat())));
        all_read_as(&format!("date,A\n{clean}"), texts);
    }
    let percents = "X1,A\n201911,1.5\n201912,-2\n202001,0.5\n202002,1\n";
    let data = read_with(Reader::new().input(Input::Percent), percents);
    assert_eq!(data.assets, ["A"]);
    warned(&data, &["X1", "read as the dates"]);
}

#[test]
fn periods_across_the_top_are_refused() {
    for names in [
        "January,February,March,April",
        "Nov,Dec,Jan,Feb",
        "1月,2月,3月,4月",
        "2018,2019,2020,2021",
        "202011,202012,202101,202102",
        "44209,44210,44211,44214,44215",
        "X2021.01.13,X2021.01.14,X2021.01.15,X2021.01.18",
        "Q1,Q2,Q3,Q4",
        "1,2,3,4,5,6,7,8,9,10,11,12",
    ] {
        let cells = ",1.5".repeat(names.split(',').count());
        refused(format!("fund,{names}\nA{cells}\nB{cells}\nC{cells}\n"), &["line 1", "transpose"]);
    }
    refused("Year,Jan,Feb,Mar\n2020,1.5,1.6,1.7\n2021,1.8,1.9,2.1\n", &["months", "transpose"]);
    // Futures by their month of delivery, and tickers in Tokyo.
    for names in ["Jan,Feb,Mar,Apr", "2001,2002,2003,2004"] {
        let clean =
            format!("date,{names}\n2021-01-13,1.5,2.5,3.5,4.5\n2021-01-14,1.6,2.6,3.6,4.6\n");
        all_read_as(&clean, [&clean]);
    }
}
