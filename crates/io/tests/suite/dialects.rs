//! Any table survives a round trip, in our own CSV and in every dialect.

use jiff::civil::date;
use proptest::collection::{hash_set, vec};
use proptest::prelude::*;
use proptest::sample::select;
use robfolio_core::Stamp;
use robfolio_core::faer::Mat;
use robfolio_io::{Dataset, Input, Reader, Source};

use crate::support::*;

const DATES: [&str; 9] = [
    "%F",
    "%Y%m%d",
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%-d/%-m/%Y",
    "%d-%b-%Y",
    "%B %-d, %Y",
    "%Y/%m/%d 00:00:00",
    "%s",
];
const NUMBERS: [(&str, &str); 7] =
    [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\u{a0}")];
/// Names that the reader could take for something else.
const ODD_NAMES: [&str; 16] = [
    "=1+1",
    "-",
    "NA",
    "7203",
    "1.5",
    "2021-01-13",
    "a,b",
    "a;b",
    "\"",
    " a ",
    "a\nb",
    "'=a",
    "#a",
    "\\u{41}",
    "LOW",
    "09:30",
];

#[derive(Debug, Clone)]
struct Dialect {
    separator: &'static str,
    line_end: &'static str,
    dates: &'static str,
    numbers: (&'static str, &'static str),
    currency: &'static str,
    missing: &'static str,
    encoding: usize,
    /// Quoted, newest first, with notes, long, packed.
    traits: [bool; 5],
}

fn dialects() -> impl Strategy<Value = Dialect> {
    let parts = (
        select(&[",", ";", "\t", "|"][..]),
        select(&["\n", "\r\n", "\r"][..]),
        select(&DATES[..]),
        select(&NUMBERS[..]),
        select(&["", "$", "€ "][..]),
        select(&["", "NA", "#N/A", "null", "-"][..]),
        0..5_usize,
        any::<[bool; 5]>(),
    );
    parts.prop_map(|(separator, line_end, dates, numbers, currency, missing, encoding, traits)| {
        Dialect { separator, line_end, dates, numbers, currency, missing, encoding, traits }
    })
}

impl Dialect {
    fn number(&self, value: f64) -> String {
        if value.is_nan() {
            return self.missing.into();
        }
        let plain = format!("{value:.2}");
        let (whole, fraction) = plain.split_once('.').unwrap();
        let groups: Vec<_> =
            whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        format!("{}{}{}{fraction}", self.currency, groups.join(self.numbers.1), self.numbers.0)
    }

    fn write(&self, data: &Dataset) -> Vec<u8> {
        let [is_quoted, is_reversed, has_notes, is_long, is_packed] = self.traits;
        let names =
            if is_long { vec!["Ticker".into(), "Close".into()] } else { data.assets.clone() };
        let mut rows = vec![[vec!["Date".to_string()], names].concat()];
        for (stamp, values) in data.index.iter().flatten().zip(data.values.row_iter()) {
            let day = jiff::Timestamp::from_microsecond(stamp.micros())
                .unwrap()
                .strftime(self.dates)
                .to_string();
            let cells = values.iter().map(|&value| self.number(value));
            if is_long {
                rows.extend(
                    data.assets
                        .iter()
                        .zip(cells)
                        .map(|(name, cell)| vec![day.clone(), name.clone(), cell]),
                );
            } else {
                rows.push([day].into_iter().chain(cells).collect());
            }
        }
        if is_reversed {
            rows[1..].reverse();
        }
        if has_notes {
            rows = [
                vec![vec!["Prices in 2021".into()], vec![]],
                rows,
                vec![vec!["Source: us".into()]],
            ]
            .concat();
        }
        let quote = |cell: &String| {
            if is_quoted || cell.contains(self.separator) {
                format!("\"{cell}\"")
            } else {
                cell.clone()
            }
        };
        let line = |row: &Vec<String>| {
            row.iter().map(quote).collect::<Vec<_>>().join(self.separator) + self.line_end
        };
        let text: String = rows.iter().map(line).collect();
        let bytes = match self.encoding {
            0 => text.into(),
            1 => format!("\u{feff}{text}").into(),
            2 => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            3 => utf16(&text, u16::to_be_bytes),
            _ => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        };
        if is_packed { gzip(bytes) } else { bytes }
    }
}

/// Rows from the 13th of a month, which settles day and month, with every asset in the first.
fn tables(
    names: impl Strategy<Value = String>,
    values: impl Strategy<Value = f64>,
    step: i64,
) -> impl Strategy<Value = Source> {
    let rows = vec((1..40_i64, vec((values, prop::bool::weighted(0.1)), 6)), 1..40);
    (hash_set(names, 1..=6), 1975..2060_i16, 1..=12_i8, rows).prop_map(
        move |(names, year, month, rows)| {
            let mut names: Vec<String> = names.into_iter().collect();
            names.sort();
            let mut micros =
                date(year, month, 13).duration_since(date(1970, 1, 1)).as_micros() as i64;
            let next = |(steps, _): &(i64, _)| {
                let stamp = Stamp::from_micros(micros);
                micros += steps * step;
                stamp
            };
            let index = rows.iter().map(next).collect();
            let value = |row: usize, column: usize| match rows[row].1[column] {
                (_, true) if row > 0 => f64::NAN,
                (value, _) => value,
            };
            let values = Mat::from_fn(rows.len(), names.len(), value);
            Source::table(names, index, values)
        },
    )
}

fn any_name() -> impl Strategy<Value = String> {
    prop_oneof![
        select(&ODD_NAMES[..]).prop_map(String::from),
        vec(any::<char>(), 1..8).prop_map(String::from_iter)
    ]
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn every_dialect_reads_back(
        table in tables("[A-Z]{2}[0-9](é| SA|\\.WA)?", (1..1_000_000_000).prop_map(|cents| f64::from(cents) / 100.0), Stamp::DAY),
        dialect in dialects(),
    ) {
        let data = Reader::new().read(&[table]).unwrap();
        let again = read_with(Reader::new().assets(&data.assets), dialect.write(&data));
        prop_assert_eq!(csv(&again), csv(&data));
    }

    #[test]
    fn our_own_prices_read_back(
        table in select(&[Stamp::DAY, 900_000_000, 1001][..]).prop_flat_map(|step| tables(any_name(), prop::num::f64::POSITIVE | prop::num::f64::NORMAL, step)),
    ) {
        let data = Reader::new().read(&[table]).unwrap();
        let again = read(csv(&data));
        prop_assert_eq!(&again.assets, &data.assets);
        prop_assert_eq!(csv(&again), csv(&data));
    }

        #[test]
    fn assets_that_start_level_are_not_taken_for_bars(steps in vec(vec(-0.01..0.01, 8), 2..40)) {
        let price = |row: usize, column: usize| steps[..row].iter().fold(100.0, |price, step| price * (1.0 + step[column]));
        let index = (0..steps.len() as i64).map(|day| Stamp::from_micros(day * Stamp::DAY)).collect();
        let table = Source::table("STUVWXYZ".chars(), index, Mat::from_fn(steps.len(), 8, price));
        let text = csv(&Reader::new().read(&[table]).unwrap());
        prop_assert_eq!(csv(&read(&text)), text);
    }

    #[test]
    fn decimals_are_rounded_as_the_standard_library_rounds_them(number in "[1-9][0-9]{0,9}\\.[0-9]{4,12}") {
        for text in [number.clone(), number.replace('.', ",")] {
            prop_assert_eq!(read(format!("date;A\n2021-01-13;{text}\n")).values[(0, 0)], number.parse::<f64>().unwrap());
        }
    }

    #[test]
    fn our_own_returns_read_back(table in tables(any_name(), -0.4..0.4, Stamp::DAY)) {
        let reader = Reader::new().input(Input::Returns);
        let data = reader.read(&[table]).unwrap();
        prop_assert_eq!(csv(&read_with(reader, csv(&data))), csv(&data));
    }
}
