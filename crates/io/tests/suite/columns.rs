//! Parquet and Arrow files, as other programs write them and as we do.

use std::fs;
use std::path::Path;

use parquet::basic::{LogicalType, Type as Physical};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use robfolio_io::{AssetRows, Cell, Holdings, Reader, Source, Table};

use crate::packages::CLEAN;
use crate::support::*;

/// The files written by `fixtures/columns.py` whose names start so.
pub fn fixtures(start: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/columns");
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.file_name().unwrap().to_str().unwrap().starts_with(start));
    paths.sort();
    assert!(!paths.is_empty(), "{start}");
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

fn parquet(text: &str) -> Vec<u8> {
    let mut file = Vec::new();
    read(text).write_parquet(&mut file).unwrap();
    file
}

#[test]
fn every_writer_codec_and_type_gives_the_same_table() {
    let files = fixtures("same-");
    assert_eq!(files.len(), 19);
    all_read_as(&csv(&read(CLEAN)), &files);
    all_read_as(&csv(&read(CLEAN)), [gzip(&files[0]), zip(&[("a.parquet", &files[1])])]);
}

#[test]
fn a_period_stands_for_its_last_day() {
    // As `end_time` gives them in pandas, for the periods that hold 10 February 2021.
    for (frequency, end) in [
        ("D", "2021-02-10"),
        ("W-FRI", "2021-02-12"),
        ("W-SUN", "2021-02-14"),
        ("M", "2021-02-28"),
        ("Q-DEC", "2021-03-31"),
        ("Q-JAN", "2021-04-30"),
        ("Y-JUN", "2021-06-30"),
    ] {
        all_read_as(&format!("date,A\n{end},1.5\n"), fixtures(&format!("period-{frequency}.")));
    }
}

#[test]
fn times_keep_their_own_clock_and_lists_are_left_out() {
    for file in fixtures("trades") {
        let data = read(file);
        assert_eq!(
            csv(&data),
            "date,file\n2021-07-01T09:30:00,10.5\n2021-07-01T09:30:01,10.75\n\
             2021-07-01T09:30:02,10.25\n"
        );
        warned(&data, &["left out", "conditions"]);
    }
}

#[test]
fn the_folders_of_a_partitioned_table_name_its_assets() {
    let folder = tempfile::tempdir().unwrap();
    for (part, row) in [
        ("ticker=A%2FB/year=2020", "2020-12-31,1.5"),
        ("ticker=A%2FB/year=2021", "2021-01-04,1.6"),
        ("ticker=C/year=2021", "2021-01-04,7"),
    ] {
        let path = folder.path().join(part);
        fs::create_dir_all(&path).unwrap();
        let mut table = Table::new(["date", "close"]);
        let (date, price) = row.split_once(',').unwrap();
        table.push([date.into(), price.parse::<f64>().unwrap().into()]);
        table.write_parquet(fs::File::create(path.join("part-0.parquet")).unwrap()).unwrap();
    }
    fs::write(folder.path().join("_SUCCESS"), "").unwrap();
    let data = Reader::new().read(&[Source::path(folder.path())]).unwrap();
    assert_eq!(csv(&data), "date,A/B,C\n2020-12-31,1.5,\n2021-01-04,1.6,7\n");
}

#[test]
fn a_file_cut_short_is_refused() {
    for whole in [fixtures("same-polars"), fixtures("same-pandas")].concat() {
        for tenths in 1..10 {
            refused(&whole[..whole.len() * tenths / 10], &["file.csv", "damaged"]);
        }
    }
}

#[test]
fn a_changed_value_fails_its_checksum() {
    let mut file = fixtures("same-none").remove(0);
    let at = memchr::memmem::find(&file, &1.236_f64.to_le_bytes()).unwrap();
    file[at + 5] ^= 1;
    refused(file, &["damaged", "checksum"]);
}

#[test]
fn small_files_that_stand_for_huge_ones_are_refused() {
    for file in fixtures("swollen") {
        assert!(file.len() < 5000);
        refused(file, &["limit", "unpacked"]);
    }
}

#[test]
fn names_that_are_all_numbers_are_still_names() {
    let mut table = Table::new(["7203", "10001"]);
    table.push([1.5.into(), 2.5.into()]);
    let mut file = Vec::new();
    table.write_parquet(&mut file).unwrap();
    all_read_as("7203,10001\n1.5,2.5\n", [file]);
}

#[test]
fn text_that_begins_like_a_magic_number_is_text() {
    for name in ["PAR1", "ARROW1"] {
        assert_eq!(read(format!("{name},B\n1.5,2.5\n1.6,2.4\n")).assets, [name, "B"]);
    }
}

#[test]
fn what_is_written_reads_back_to_the_bit() {
    let prices = (0..3000).map(|row| 100.0 + (f64::from(row) / 7.0).sin());
    for text in [
        daily(prices),
        "date,'=1+1,\"a \"\"b\"\", c\",late\n2021-01-13,1.234,1e-7,\n2021-01-14,1.235,2e-7,3\n"
            .into(),
        "time,A\n2021-01-13 23:59:59.5,1.5\n2021-01-14 00:00,1.6\n2021-01-14 00:00:01,1.7\n".into(),
        "A,B\n1.5,2.5\n1.6,2.4\n".into(),
    ] {
        all_read_as(&csv(&read(&text)), [parquet(&text)]);
    }
}

#[test]
fn columns_get_the_narrowest_type_and_distinct_names() {
    let mut table = Table::new(["asset", "count", "x", "x", "x.1", "day", "time", "none"]);
    let row = |asset: &str, number: Cell, time: &str| {
        let remark = if asset == "007" { "=high".into() } else { 2.5.into() };
        [
            asset.into(),
            3_i64.into(),
            number,
            remark,
            f64::NAN.into(),
            "1969-12-31".into(),
            time.into(),
        ]
    };
    table.push(row("007", 1_i64.into(), "1970-01-01"));
    table.push(row("20210113", 0.5.into(), "1970-01-01T00:00:01"));
    let mut file = tempfile::tempfile().unwrap();
    table.write_parquet(&mut file).unwrap();

    // The crate's own reader, which shares no code with ours above the pages.
    let reader = SerializedFileReader::new(file).unwrap();
    let schema = reader.metadata().file_metadata().schema_descr();
    let names: Vec<&str> = schema.columns().iter().map(|column| column.name()).collect();
    assert_eq!(names, ["asset", "count", "x", "x.2", "x.1", "day", "time", "none"]);
    assert_eq!(schema.column(0).logical_type_ref(), Some(&LogicalType::String));
    assert_eq!(schema.column(7).physical_type(), Physical::DOUBLE);
    let rows = reader.get_row_iter(None).unwrap().map(|row| row.unwrap().into_columns());
    let rows: Vec<Vec<Field>> =
        rows.map(|row| row.into_iter().map(|(_, field)| field).collect()).collect();
    let wanted = |asset: &str, number, remark: &str, micros| {
        vec![
            Field::Str(asset.into()),
            Field::Long(3),
            Field::Double(number),
            Field::Str(remark.into()),
            Field::Null,
            Field::Date(-1),
            Field::TimestampMicros(micros),
            Field::Null,
        ]
    };
    assert_eq!(rows, [wanted("007", 1.0, "=high", 0), wanted("20210113", 0.5, "2.5", 1_000_000)]);
}

#[test]
fn side_files_are_read_from_every_format() {
    let mut table = Table::new(["asset", "weight"]);
    table.push(["007".into(), 0.125.into()]);
    table.push(["B".into(), 0.875.into()]);
    let mut parquet = Vec::new();
    table.write_parquet(&mut parquet).unwrap();
    let page = "<table><tr><td>asset<td>weight<tr><td>007<td>0.125<tr><td>B<td>0.875</table>";
    let assets = ["007", "B"].map(String::from);
    let others = [parquet, page.into(), crate::packages::zstd(&table.to_csv())];
    for bytes in [fixtures("weights"), others.into()].concat() {
        let [source] = file(bytes);
        assert_eq!(Holdings::read(&source).unwrap().weights_of(&assets).unwrap(), [0.125, 0.875]);
        let rows = AssetRows::read(&source).unwrap().rows;
        assert_eq!((rows[0].asset.as_str(), rows[0].fields[0].number), ("007", Some(0.125)));
    }
    let labels = "<Workbook><Worksheet><Row><Cell><Data>asset</Data></Cell><Cell><Data>sector</Data></Cell></Row>
        <Row><Cell><Data>B</Data></Cell><Cell><Data>Banks</Data></Cell></Row></Worksheet></Workbook>";
    assert_eq!(AssetRows::read(&file(labels)[0]).unwrap().rows[0].fields[0].text, "Banks");
}
