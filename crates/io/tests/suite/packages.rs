//! Archives and workbooks.

use robfolio_io::{Reader, Source};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use crate::support::*;

pub const CLEAN: &str =
    "date,Kęty,B\n2021-01-13,1.234,20\n2021-01-14,1.236,\n2021-01-15,1.238,21\n";
/// Written by `fixtures/workbooks.py`.
pub const WORKBOOKS: [&[u8]; 4] = [
    include_bytes!("../fixtures/prices.xlsx"),
    include_bytes!("../fixtures/prices-1904.xlsx"),
    include_bytes!("../fixtures/prices.xls"),
    include_bytes!("../fixtures/prices-1904.xls"),
];

pub fn zstd(text: &str) -> Vec<u8> {
    compress_to_vec(text.as_bytes(), CompressionLevel::Fastest)
}

#[test]
fn an_archive_of_several_files_is_a_folder() {
    let packed = gzip("date,close\n2021-01-13,20\n");
    let archive = zip(&[
        ("prices/B.csv.gz", &packed),
        ("prices\\A.csv", b"date,close\n2021-01-13,1.5\n"),
        ("prices/README.md", b"1,2"),
        ("prices/bonds/C.csv", b"date,close\n2021-01-13,99\n"),
        ("__MACOSX/prices/._A.csv", b"\0\x05"),
    ]);
    let data = read(archive);
    assert_eq!(csv(&data), "date,A,B\n2021-01-13,1.5,20\n");
    warned(&data, &["bonds", "not read"]);

    let broken =
        zip(&[("A.csv", CLEAN.as_bytes()), ("C.csv", b"date,C\n2021-01-13,1\n2021-01-14,x")]);
    let error = Reader::new().read(&[Source::bytes("all.zip", broken)]).unwrap_err();
    mentions(error, &["all.zip/C.csv", "line 3"]);
}

#[test]
fn a_tar_archive_is_refused_by_its_kind() {
    let mut header = [0; 512];
    header[..5].copy_from_slice(b"a.csv");
    header[257..262].copy_from_slice(b"ustar");
    refused(gzip(header), &["tar archive", "unpack"]);
}

#[test]
fn text_from_a_macintosh_has_its_code_page() {
    let data = read(b"date,Nestl\x8e,Z\x9frich\r2021-01-13,1.5,2.5\r2021-01-14,1.6,2.4\r");
    assert_eq!(data.assets, ["Nestlé", "Zürich"]);
}

#[test]
fn archives_are_known_by_content() {
    let clean = csv(&read(CLEAN));
    let (start, end) = CLEAN.split_at(20);
    let zipped = zip(&[("readme.txt", b"1,2"), ("data/prices.csv", CLEAN.as_bytes())]);
    all_read_as(
        &clean,
        [
            gzip(CLEAN),
            [gzip(start), gzip(end)].concat(),
            [gzip(start), vec![0; 100], gzip(end), vec![0; 100_000]].concat(),
            zstd(CLEAN),
            [zstd(start), zstd(end)].concat(),
            zipped,
            gzip(WORKBOOKS[0]),
        ],
    );
}

#[test]
fn workbooks_give_their_first_table() {
    all_read_as(&csv(&read(CLEAN)), WORKBOOKS);
    for book in WORKBOOKS {
        warned(&read(book), &["Prices", "Trades", "`sheet`"]);
    }
}

#[test]
fn sheets_are_chosen_by_name_or_number() {
    for book in WORKBOOKS {
        for sheet in ["trades", "3"] {
            let data = read_with(Reader::new().sheet(sheet), book);
            assert_eq!(
                csv(&data),
                "date,file\n2021-01-13T09:00:01,10.5\n2021-01-13T09:00:02,10.75\n"
            );
        }
        refused_with(Reader::new().sheet("Trade"), book, &["did you mean Trades"]);
        refused_with(Reader::new().sheet("Damaged"), book, &["line 3", "B", "ten"]);
    }
}

#[test]
fn a_download_cut_short_is_refused() {
    let long = daily((0..5000).map(|row| 100.0 + f64::from(row) / 7.0));
    for whole in [
        &gzip(&long),
        &zstd(&long),
        &zip(&[("a.csv", long.as_bytes())]),
        WORKBOOKS[0],
        WORKBOOKS[2],
    ] {
        for tenths in 1..10 {
            refused(&whole[..whole.len() * tenths / 10], &["file.csv", "damaged"]);
        }
    }
}

#[test]
fn text_runs_on_over_the_records_of_an_xls() {
    let data = read(include_bytes!("../fixtures/long-names.xls"));
    let name =
        |column: usize| format!("{column}{}z", ["a".repeat(980), "ż".repeat(490)][column % 2]);
    assert_eq!(data.assets, (0..12).map(name).collect::<Vec<_>>());
    let values: Vec<f64> = data.values.row(0).iter().copied().collect();
    assert_eq!(values, [1.5, 7.0, 1e12, 0.1 + 0.2].repeat(3));
}
