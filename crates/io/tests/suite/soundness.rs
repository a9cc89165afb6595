//! What must hold of any bytes at all: they give a sound table or a printable error.
//!
//! The fuzzer in `crates/fuzz` includes this file too, so it uses no other module of the tests.

use robfolio_io::{
    AssetRows, DatedWeights, Error, Frequency, Holdings, Input, LabelledMatrix, Reader, Source,
    read_resamples,
};

/// The low four bits of `choice` choose the reader's settings, and the next three a second reader.
pub fn check(bytes: &[u8], choice: u8) {
    let sources = [Source::bytes("file.csv", bytes)];
    let reader = reader(choice % 16);
    let as_prices = check_prices(&reader, &sources);
    let as_other = match choice / 16 % 8 {
        1 => read_resamples(&sources[0], 100).map(drop),
        2 => reader.is_intraday(&sources).map(drop),
        3 => reader.quotes(&sources, |_, _, _| Ok::<_, Error>(())).map(drop),
        kind => check_side_file(&sources[0], kind),
    };
    for error in [as_prices.err(), as_other.err()].into_iter().flatten() {
        assert_printable(&[error.to_string()]);
    }
}

fn reader(choice: u8) -> Reader {
    let reader = Reader::new();
    match choice {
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

#[track_caller]
fn assert_printable(messages: &[String]) {
    assert!(!messages.iter().any(|text| text.contains(char::is_control)), "{messages:?}");
}

fn check_prices(reader: &Reader, sources: &[Source]) -> Result<(), Error> {
    let data = reader.read(sources)?;
    assert!(!data.assets.is_empty());
    assert_eq!(data.values.ncols(), data.assets.len());
    assert_printable(&data.warnings);
    if let Some(index) = &data.index {
        assert_eq!(index.len(), data.values.nrows());
        assert!(index.is_sorted_by(|a, b| a < b));
    }
    let is_sound = |value: &f64| {
        value.is_nan() || (value.is_finite() && (*value > 0.0 || data.input != Input::Prices))
    };
    assert!(data.values.col_iter().all(|column| column.iter().all(is_sound)));
    data.returns().map(drop)
}

fn check_side_file(source: &Source, kind: u8) -> Result<(), Error> {
    let assets = ["A", "B"].map(String::from);
    let numbers: Vec<f64> = match kind {
        4 => {
            let positions = Holdings::read(source)?.positions(&assets, Some(&[10.0, 7.0]), None)?;
            assert_printable(&positions.warnings);
            positions.weights
        }
        5 => {
            let table = AssetRows::read(source)?.named_as(&assets);
            assert_printable(&table.warnings);
            table.rows.iter().flat_map(|row| &row.fields).filter_map(|field| field.number).collect()
        }
        6 => {
            let matrix = LabelledMatrix::read(source)?.select(&assets)?;
            matrix.col_iter().flat_map(|column| column.iter().copied()).collect()
        }
        7 => {
            let dated = DatedWeights::read(source)?.select(&assets)?;
            dated.into_iter().flat_map(|(_, weights)| weights).collect()
        }
        _ => Vec::new(),
    };
    assert!(numbers.iter().all(|number| number.is_finite()), "{numbers:?}");
    Ok(())
}
