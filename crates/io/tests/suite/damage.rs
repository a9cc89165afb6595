//! Arbitrary and damaged bytes give a sound table or a printable error, and never a panic.

use std::time::{Duration, Instant};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use robfolio_io::{Frequency, Holdings, Input, Reader, read_resamples};

use crate::packages::WORKBOOKS;
use crate::streams::stream;
use crate::support::*;
use crate::vendors;

const PIECES: [&str; 56] = [
    ",",
    ";",
    "\t",
    "|",
    " ",
    "\n",
    "\r",
    "\n\n",
    "\"",
    "\"\"",
    "=\"",
    "'",
    "#",
    "-",
    "+",
    ".",
    ":",
    "/",
    "%",
    "(",
    ")",
    "e",
    "T",
    "Z",
    "0",
    "1",
    "31",
    "99",
    "2021",
    "9999",
    "99999999999999999999",
    "1e308",
    "1e-320",
    "24:00",
    "+14:00",
    "2021-01-13",
    "Jan",
    "Q",
    "NA",
    "UTC",
    "PM",
    "−",
    "$",
    "İ",
    "1e-5",
    "sep=",
    "####",
    "date",
    "time",
    "close",
    "ticker",
    "é",
    "年",
    "\u{feff}",
    "\\u{",
    "\0",
];

fn reader(choice: u8) -> Reader {
    let reader = Reader::new();
    match choice % 16 {
        0 => reader.input(Input::Returns),
        1 => reader.input(Input::Percent).log_returns(true),
        2 => reader.frequency(Frequency::Monthly),
        3 => reader.columns("date,time,price,-"),
        4 => reader.date_format("%d.%m.%y %H:%M"),
        5 => reader.assets(["acme"]).from("2021-01-14").to("2021-01"),
        6 => reader.date_format("dmy").sheet("3"),
        _ => reader,
    }
}

fn check(bytes: &[u8], choice: u8) {
    let (sources, reader) = (file(bytes), reader(choice));
    let is_printable = |text: &String| !text.contains(char::is_control);
    match reader.read(&sources) {
        Ok(data) => {
            assert_eq!(data.values.ncols(), data.assets.len());
            assert!(!data.assets.is_empty() && data.warnings.iter().all(is_printable));
            let is_index = |index: &Vec<_>| {
                index.len() == data.values.nrows() && index.is_sorted_by(|a, b| a < b)
            };
            assert!(data.index.as_ref().is_none_or(is_index));
            let is_sound = |value: &f64| {
                value.is_nan()
                    || (value.is_finite() && (*value > 0.0 || data.input != Input::Prices))
            };
            assert!(data.values.col_iter().all(|column| column.iter().all(is_sound)));
            assert!(data.returns().err().is_none_or(|error| is_printable(&error.to_string())));
        }
        Err(error) => assert!(is_printable(&error.to_string())),
    }
    let error = match choice / 16 {
        0 => Holdings::read(&sources[0]).err(),
        1 => read_resamples(&sources[0], 100).err(),
        2 => reader.is_intraday(&sources).err(),
        3..6 => stream(&reader, &sources).err(),
        _ => None,
    };
    assert!(error.is_none_or(|error| is_printable(&error.to_string())));
}

/// A sound file with a few cuts, copies, insertions and changed bytes.
fn damaged(seeds: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let edits = vec((0..8_u8, any::<Index>(), any::<u8>(), select(&PIECES[..])), 1..8);
    (select(seeds), edits).prop_map(|(mut bytes, edits)| {
        for (kind, at, byte, piece) in edits {
            let at = at.index(bytes.len() + 1);
            let end = bytes.len().min(at + usize::from(byte % 40));
            match kind {
                0 => drop(bytes.drain(at..end)),
                1 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
                2 => drop(bytes.splice(at..at, piece.bytes())),
                3 => drop(bytes.splice(at..end, piece.bytes())),
                4 if at < end => {
                    let old = bytes[at];
                    let swap =
                        |new: u8| if new == old { piece.as_bytes().to_vec() } else { vec![new] };
                    bytes = bytes.into_iter().flat_map(swap).collect();
                }
                _ => bytes[at..end].iter_mut().take(1).for_each(|old| *old = byte),
            }
        }
        bytes
    })
}

fn inputs() -> impl Strategy<Value = (Vec<u8>, u8)> {
    let cut =
        |text: &str, lines| text.split_inclusive('\n').take(lines).collect::<String>().into_bytes();
    let texts =
        vendors::files().flat_map(|(_, text)| [4, 12, 40].map(|lines| cut(&text, lines))).collect();
    let text = daily([1.5, 1.6, 1.7]);
    let packed = [gzip(&text), zip(&[("a.csv", text.as_bytes())]), utf16(&text, u16::to_le_bytes)];
    let bytes = prop_oneof![
            1 => vec(any::<u8>(), 0..200),
            4 => vec(select(&PIECES[..]), 0..60).prop_map(|pieces| pieces.concat().into_bytes()),
            10 => damaged(texts),
            1 => damaged(vec![include_bytes!("../fixtures/long-names.xls").into()]),
    2 => damaged(packed.into_iter().chain(WORKBOOKS.map(Vec::from)).collect()),
        ];
    (bytes, any::<u8>())
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn no_bytes_panic_a_reader((bytes, choice) in inputs()) {
        check(&bytes, choice);
    }
}

/// Prints each input that fails, for a test of its own.
#[test]
#[ignore = "fuzzes for ten minutes"]
fn fuzz() {
    let (inputs, mut runner, start) = (inputs(), TestRunner::default(), Instant::now());
    let (mut runs, mut failures) = (0, 0);
    while start.elapsed() < Duration::from_secs(600) && failures < 20 {
        let (bytes, choice) = inputs.new_tree(&mut runner).unwrap().current();
        if std::panic::catch_unwind(|| check(&bytes, choice)).is_err() {
            println!("check(b\"{}\", {choice});", bytes.escape_ascii());
            failures += 1;
        }
        runs += 1;
    }
    println!("{runs} inputs");
    assert_eq!(failures, 0);
}
