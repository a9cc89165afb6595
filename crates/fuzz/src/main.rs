//! One target for all parsers, so that one build serves. `run`, beside this folder, starts it.

#![no_main]

#[path = "../../io/tests/suite/soundness.rs"]
mod soundness;

use std::io::{Cursor, Write};

use robfolio_mandate::{AssetTable, Limit, Means, Universe, View};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

// The first byte says what reads the rest, and each seed's name begins with it.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match input {
        [b'l', text @ ..] => language(&String::from_utf8_lossy(text)),
        [b'z', members @ ..] => soundness::check(&archive(members), b'7'),
        [choice, file @ ..] => soundness::check(file, *choice),
        [] => {}
    }
});

/// A zip archive of the pieces between form feeds, each of which has its name on its first line.
/// Changing the bytes of a real archive would rarely get past its checksums.
fn archive(members: &[u8]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for member in members.split(|&byte| byte == b'\x0c') {
        let mut parts = member.splitn(2, |&byte| byte == b'\n');
        let name = String::from_utf8_lossy(parts.next().unwrap_or_default());
        // A repeated name is refused.
        if archive.start_file(name, stored).is_ok() {
            archive.write_all(parts.next().unwrap_or_default()).unwrap();
        }
    }
    archive.finish().unwrap().into_inner()
}

/// Each line is tried as a limit and as a view. What is accepted has sound numbers, and prints as
/// text that is accepted again.
fn language(lines: &str) {
    let assets = ["A", "BRK-B", "7203.T", "S&P 500"].map(String::from);
    let table = AssetTable::new(&assets)
        .and_then(|table| table.labels("sector", ["Energy", "Energy", "Banks", "Real Estate"]))
        .and_then(|table| table.numbers("beta", [0.5, 1.0, -1.5, 0.0]))
        .and_then(|table| table.numbers("benchmark", [0.25; 4]))
        .unwrap();
    let universe = Universe::new(&assets, &table).unwrap();
    for text in lines.lines() {
        match text.parse::<Limit>().and_then(|limit| Ok((limit.rows(&universe)?, limit))) {
            Ok((rows, limit)) => {
                assert!(limit.to_string().parse::<Limit>().is_ok());
                for row in rows {
                    assert!(row.min <= row.max);
                    assert!(row.terms.iter().all(|(_, coefficient)| coefficient.is_finite()));
                }
            }
            Err(error) => assert!(!error.to_string().is_empty()),
        }
        let means = |view| Means::default().view(view).resolve(&universe, None);
        if let Err(error) = text.parse::<View>().and_then(means) {
            assert!(!error.to_string().is_empty());
        }
    }
}
