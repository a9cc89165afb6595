//! Encodings, separators, notes and the spellings of numbers.

use robfolio_io::{DecimalMark, Input, Reader};

use crate::support::*;

const CLEAN: &str =
    "date,A,B\n2021-01-13,1020.5,49.25\n2021-01-14,1000,50\n2021-01-15,990.75,51.5\n";

#[test]
fn separators_line_ends_and_quotes() {
    let quoted: String =
        CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect();
    let wrapped: String = CLEAN.lines().map(|line| format!("\"{line}\"\n")).collect();
    let piped: String =
        CLEAN.lines().map(|line| format!("| {} |\n", line.replace(',', " | "))).collect();
    let markdown = piped.replacen('\n', "\n|---|---:|---:|\n", 1);
    all_read_as(
        CLEAN,
        [";", "\t", "|", " ", "   ", " , ", "; "].map(|mark| CLEAN.replace(',', mark)),
    );
    all_read_as(
        CLEAN,
        ["\r\n", "\r", "\r\r\n", "\n\n", ",\n", ",,,\n,,\n", " \n"]
            .map(|end| CLEAN.replace('\n', end)),
    );
    all_read_as(
        CLEAN,
        [quoted, wrapped, markdown, CLEAN.trim_end().into(), format!("{CLEAN}\x1a")],
    );
}

#[test]
fn titles_and_notes_are_skipped() {
    let above = [
        "Prices\n",
        "Prices,,\n,,\n",
        "# made 2021-02-01, by us\n",
        "sep=,\n",
        "Exported:,2021-02-01\nRows:,3\n\n",
        "Prices, in USD, 2021\n",
    ];
    let below = [
        "Source: a vendor\n",
        "\n3 rows\n",
        "Total,3011.25,150.75\n",
        "\n(c) 2021, all rights reserved\n",
        "1) provisional\n",
    ];
    all_read_as(CLEAN, above.map(|text| format!("{text}{CLEAN}")));
    all_read_as(CLEAN, below.map(|text| format!("{CLEAN}{text}")));
    all_read_as(
        CLEAN,
        [
            CLEAN.replacen('\n', "\n,USD,EUR\n", 1),
            CLEAN.replace("2021-01-15", "date,A,B\n2021-01-15"),
        ],
    );
}

#[test]
fn encodings_keep_the_names() {
    let named = |name: &str| CLEAN.replace('A', name);
    let clean = named("Żywiec");
    let marked = format!("\u{feff}{clean}");
    all_read_as(&clean, [&marked]);
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        all_read_as(&clean, [utf16(&marked, order), utf16(&clean, order)]);
    }
    for (page, names) in [
        (encoding_rs::WINDOWS_1250, &["Żywiec", "Łódź", "Śnieżka", "Dębica"][..]),
        (encoding_rs::WINDOWS_1251, &["Газпром", "ВТБ"]),
        (
            encoding_rs::WINDOWS_1252,
            &["Nestlé", "Münchener Rück", "Hermès", "Mærsk", "Ørsted", "Gold £", "España"],
        ),
    ] {
        for clean in names.iter().map(|name| named(name)) {
            all_read_as(&clean, [page.encode(&clean).0]);
        }
    }
}

#[test]
fn a_guessed_code_page_is_warned_of() {
    let text = CLEAN.replace('A', "Kęty");
    warned(&read(encoding_rs::WINDOWS_1250.encode(&text).0), &["Kêty", "windows-1252", "UTF-8"]);
}

#[test]
fn numbers_in_any_dress() {
    let spellings = [
        "1020,5",
        "1.020,50",
        "1 020,5",
        "1\u{a0}020,5",
        "1\u{202f}020,5",
        "1'020.5",
        "1’020.50",
        "1,020.50",
        "$1,020.50",
        "1 020,50 zł",
        "€ 1.020,50",
        "1020.5 USD",
        "+1020.5",
        "1.0205E+03",
        "1,0205E+03",
        "'1020.5",
        "=\"1020.5\"",
        "１０２０.５",
    ];
    all_read_as(
        "date,A\n2021-01-13,1020.5\n",
        spellings.map(|number| format!("date;A\n2021-01-13;{number}\n")),
    );
}

#[test]
fn signs_and_percents() {
    let text = "date;A\n2021-01-13;(1.5%)\n2021-01-14;−2 %\n2021-01-15;0.5%\n";
    for input in [Input::Returns, Input::Percent] {
        assert_eq!(
            read_with(Reader::new().input(input), text).values.col_as_slice(0),
            [-0.015, -0.02, 0.005]
        );
    }
    let sentinel =
        read_with(Reader::new().input(Input::Percent), ",A,B\n202101,1,-99.99\n202102,-2,3\n");
    assert_eq!(csv(&sentinel), "date,A,B\n2021-01-31,0.01,\n2021-02-28,-0.02,0.03\n");
}

#[test]
fn missing_values_in_any_spelling() {
    let spellings = [
        "", "NA", "N/A", "#N/A", "#N/A N/A", "NaN", "null", "NULL", "None", "-", "--", ".", "..",
        "—", "n.a.", "#DIV/0!", " ",
    ];
    all_read_as(&CLEAN.replace("1020.5", ""), spellings.map(|word| CLEAN.replace("1020.5", word)));
    all_read_as(&CLEAN.replace("51.5", ""), spellings.map(|word| CLEAN.replace("51.5", word)));
}

#[test]
fn thousands_or_decimals_are_settled_or_asked() {
    let doubtful = "date\tA\n2021-01-13\t1,234\n2021-01-14\t1,236\n";
    refused(doubtful, &["line 2", "1,234", "`decimal=point`"]);
    let first = |mark| read_with(Reader::new().decimal_mark(mark), doubtful).values[(0, 0)];
    assert_eq!([first(DecimalMark::Point), first(DecimalMark::Comma)], [1234.0, 1.234]);
    let late = daily([1.234; 400].into_iter().chain([1.24])).replace(',', "\t").replace('.', ",");
    assert_eq!(read(late).values[(0, 0)], 1.234);
    let between_commas = daily([1.234; 4000]);
    assert_eq!(read(&between_commas).values[(0, 0)], 1.234);
    refused(format!("{between_commas}2040-01-13,\"1.234,5\"\n"), &["line 4002", "decimal"]);
}
