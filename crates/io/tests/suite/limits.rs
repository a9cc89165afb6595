//! Input beyond any real use is refused, and input just within the limits is read.

use robfolio_io::{Reader, Source};

use crate::support::*;

fn wide(columns: usize) -> String {
    let names: String = (1..columns).map(|column| format!(",x{column}")).collect();
    format!("date{names}\n2021-01-13{}\n", ",1.5".repeat(columns - 1))
}

#[test]
fn columns() {
    assert_eq!(read(wide(50_000)).assets.len(), 49_999);
    refused(wide(50_001), &["limit of 50000 columns"]);
}

#[test]
fn lines_names_and_empty_rows() {
    refused("1".repeat(5_000_000), &["limit", "bytes in a line"]);
    refused(format!("date,{}\n2021-01-13,1.5\n", "x".repeat(1001)), &["limit", "name"]);
    refused(daily([1.5; 200]) + &"\n".repeat(2_000_100), &["limit", "empty lines"]);
    for start in [String::new(), daily([1.5; 2]), daily([1.5; 200])] {
        refused(
            start + &format!("{}\n", " ".repeat(1_000_000)).repeat(21),
            &["limit", "bytes of empty lines"],
        );
    }
}

#[test]
fn a_file_is_refused_by_its_size_alone() {
    let sparse = tempfile::NamedTempFile::new().unwrap();
    // Elsewhere, so long a file may really take up the disk.
    if cfg!(target_os = "linux") {
        sparse.as_file().set_len(8_000_000_001).unwrap();
        mentions(
            Reader::new().read(&[Source::path(sparse.path())]).unwrap_err(),
            &["limit of 8000000000 bytes"],
        );
    }
}

#[test]
fn what_unpacks_to_too_much() {
    let padding = gzip(format!("# {}\n2021-01-04,1.5\n", "x".repeat(1_000_000)));
    refused([gzip(daily([1.5; 200])), padding.repeat(70)].concat(), &["limit", "unpacked"]);
}

#[test]
fn a_join_that_would_be_mostly_gaps() {
    let rows = (0..20_000).map(|row| format!("{},x{row},1.5\n", 1_000_080_000 + 86_400_i64 * row));
    refused(format!("time,ticker,price\n{}", rows.collect::<String>()), &["limit", "cells"]);
}
