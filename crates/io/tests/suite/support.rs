//! Short ways to read a text and to look at the result.

use std::io::{Cursor, Write};

use jiff::civil::{Date, Weekday, date};
use proptest::test_runner::{Config, RngSeed};
use robfolio_io::{Dataset, Reader, Source};

pub fn file(bytes: impl AsRef<[u8]>) -> [Source; 1] {
    [Source::bytes("file.csv", bytes.as_ref())]
}

#[track_caller]
pub fn read_with(reader: Reader, bytes: impl AsRef<[u8]>) -> Dataset {
    match reader.read(&file(&bytes)) {
        Ok(data) => data,
        Err(error) => panic!("{error}\n{}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

#[track_caller]
pub fn read(bytes: impl AsRef<[u8]>) -> Dataset {
    read_with(Reader::new(), bytes)
}

#[track_caller]
pub fn mentions(text: impl ToString, words: &[&str]) {
    let text = text.to_string();
    assert!(words.iter().all(|word| text.contains(word)), "not all of {words:?} are in: {text}");
}

#[track_caller]
pub fn refused_with(reader: Reader, bytes: impl AsRef<[u8]>, words: &[&str]) {
    mentions(reader.read(&file(bytes)).map(|data| csv(&data)).unwrap_err(), words);
}

#[track_caller]
pub fn refused(bytes: impl AsRef<[u8]>, words: &[&str]) {
    refused_with(Reader::new(), bytes, words);
}

#[track_caller]
pub fn warned(data: &Dataset, words: &[&str]) {
    let says_all = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(data.warnings.iter().any(says_all), "{words:?} are not in {:?}", data.warnings);
}

pub fn csv(data: &Dataset) -> String {
    let mut bytes = Vec::new();
    data.write_csv(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Checks that each text reads as the clean table, and reports all that do not.
#[track_caller]
pub fn all_read_as(clean: &str, texts: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    let mut faults = String::new();
    for text in texts {
        let got = Reader::new().read(&file(&text));
        let got = got.map_or_else(|error| error.to_string(), |data| csv(&data));
        if got != clean {
            faults +=
                &format!("{:.400?}\n  gave {got:.400?}\n", String::from_utf8_lossy(text.as_ref()));
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

/// Mondays to Fridays from 4 January 2021.
pub fn weekdays() -> impl Iterator<Item = Date> {
    let days = date(2021, 1, 4).series(jiff::Span::new().days(1));
    days.filter(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday))
}

/// A table of one asset, `A`, with a price each weekday.
pub fn daily(prices: impl IntoIterator<Item = f64>) -> String {
    let rows = weekdays().zip(prices).map(|(day, price)| format!("{day},{price}\n"));
    rows.fold("date,A\n".into(), |text, row| text + &row)
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A fixed number between -1 and 1 for each `series` and `row`, unrelated to its neighbours.
pub fn noise(series: usize, row: usize) -> f64 {
    let mut state = (series as u64) << 32 | (row as u64 + 1);
    for _ in 0..3 {
        state = (state ^ state >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
    (state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
}

/// A random walk from about 100, in cents.
pub fn price(series: usize, row: usize) -> f64 {
    let level: f64 = (0..=row).map(|row| 0.02 * noise(series, row)).sum();
    (10_000.0 * level.exp()).round() / 100.0
}
