//! Files large enough to be parsed on several threads, and the shortcuts that wide ones take.

use proptest::prelude::*;
use robfolio_io::{DecimalMark, Frequency, Reader, Source};

use crate::support::*;

/// All that a reading gives, or its error.
fn outcome(threads: usize, sources: &[Source]) -> String {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    match pool.install(|| Reader::new().read(sources)) {
        Ok(data) => format!("{}{:?}{:?}{:?}", csv(&data), data.warnings, data.files, data.series),
        Err(error) => error.to_string(),
    }
}

/// About 2 MB, with late listings and gaps.
fn wide() -> Vec<String> {
    let header = (0..100).fold("date".into(), |text, asset| format!("{text},S{asset}"));
    let row = |(row, day): (usize, jiff::civil::Date)| {
        (0..100).fold(day.to_string(), |text, asset| match (row * 7 + asset) % 211 {
            _ if row < 3 * asset => text + ",",
            0 => text + ",NA",
            _ => format!("{text},{:.3}", 100.0 + noise(asset, row)),
        })
    };
    std::iter::once(header).chain(weekdays().take(3000).enumerate().map(row)).collect()
}

#[test]
fn threads_change_neither_results_nor_errors() {
    let clean = wide();
    let edits: [(&[(usize, &str)], &str); 5] = [
        (&[], "S99"),
        (&[(2000, "2028-09-01,1"), (2900, "2032-02-30,1")], "line 2001"),
        (&[(2500, "a note")], "skipped at line 2501"),
        (&[(2000, "\ndate,X,Y")], "several tables"),
        (&[(2200, &clean[2199].replacen(",99.", ",98.", 1))], "different values"),
    ];
    for (edits, word) in edits {
        let mut lines = clean.clone();
        for &(line, text) in edits {
            lines[line] = text.into();
        }
        let sources = file(lines.join("\n"));
        let alone = outcome(1, &sources);
        assert!(alone.contains(word), "{word} is not in {alone:.300}");
        assert!(outcome(3, &sources) == alone, "{word}");
    }
}

#[test]
fn a_long_file_gives_the_table_of_the_wide_one() {
    let lines = &wide()[..900];
    let mut long = String::from("date,ticker,price\n");
    for line in &lines[1..] {
        let (day, cells) = line.split_once(',').unwrap();
        for (asset, cell) in cells.split(',').enumerate() {
            long += &format!("{day},S{asset},{cell}\n");
        }
    }
    assert!(long.len() > 1_500_000);
    assert!(csv(&read(&long)) == csv(&read(lines.join("\n"))));
    assert!(outcome(3, &file(&long)) == outcome(1, &file(&long)));
}

#[test]
fn a_table_that_needs_no_joining_is_as_if_joined() {
    let mut lines = wide();
    lines.truncate(400);
    for _ in 0..2 {
        for reader in [Reader::new(), Reader::new().frequency(Frequency::Weekly)] {
            let direct = read_with(reader.clone(), lines.join("\n"));
            // A range of dates takes the way of any other file.
            let joined = read_with(reader.from("1900"), lines.join("\n"));
            assert!(csv(&direct) == csv(&joined));
            assert_eq!((direct.warnings, direct.series), (joined.warnings, joined.series));
        }
        lines[1..].reverse();
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn short_numbers_are_the_nearest_floats(cell in "[0-9]{0,5}\\.?[0-9]{0,4}[1-9]", comma: bool) {
        let mark = if comma { DecimalMark::Comma } else { DecimalMark::Point };
        let written = if comma { cell.replace('.', ",") } else { cell.clone() };
        let text = format!("date;A;B\n2021-01-13;{written};123456789\n");
        let data = read_with(Reader::new().decimal_mark(mark), text);
        prop_assert_eq!(data.values[(0, 0)], cell.parse::<f64>().unwrap());
    }
}
