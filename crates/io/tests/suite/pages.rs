//! The HTML and XML tables that vendors name `.xls`.

use robfolio_io::{AssetRows, Holdings, Input, Reader};

use crate::packages::CLEAN;
use crate::support::*;

pub const HTML: &str = include_str!("../fixtures/page.html");
pub const SPREADSHEET: &str = include_str!("../fixtures/spreadsheet.xml");

#[test]
fn a_page_gives_its_largest_table() {
    let with_mark = utf16(&format!("\u{feff}{HTML}"), u16::to_le_bytes);
    all_read_as(&csv(&read(CLEAN)), [HTML.into(), with_mark, gzip(HTML)]);
    let data = read(HTML);
    assert_eq!(data.files[0].format, Some("HTML"));
    warned(&data, &["the sheet 2 was read", "not 1"]);
    assert_eq!(read_with(Reader::new().sheet("1"), HTML).values[(0, 0)], 2021.0);
    refused_with(Reader::new().sheet("3"), HTML, &["no `sheet` named 3"]);
}

#[test]
fn cells_that_span_rows_and_columns() {
    let down = "<table><tr><th>ticker<th>date<th>close
        <tr><td rowspan=3>Kęty<td>2021-01-13<td>1.234<tr><td>2021-01-14<td>1.236<tr><td>2021-01-15<td>1.238
        <tr><td rowspan=2>B<td>2021-01-13<td>20<tr><td>2021-01-15<td>21</table>";
    let across = "<table><tr><th rowspan=2>Date<th colspan=2>Kęty<th colspan=2>B
        <tr><th>Open<th>Close<th>Open<th>Close
        <tr><td>2021-01-13<td>1<td>1.234<td>19<td>20<tr><td>2021-01-14<td>1<td>1.236<td><td>
        <tr><td>2021-01-15<td>1<td>1.238<td>19<td>21</table>";
    let enlarged = "<table><tr><th colspan=2>Date<th colspan=2>Kęty<th>B</tr>
        <tr><td colspan=2 rowspan=2>2021-01-13<td colspan=2 rowspan=2>1.234<td rowspan=2>20</tr><tr></tr>
        <tr><td colspan=2>2021-01-14<td colspan=2>1.236<td></tr>
        <tr><td colspan=2>2021-01-15<td colspan=2>1.238<td>21</tr></table>";
    all_read_as(&csv(&read(CLEAN)), [down, across, enlarged]);
    assert_eq!(read(enlarged).files[0].rows, 3);
}

#[test]
fn the_names_of_a_pandas_index_join_the_header() {
    let page = |head: &str, body: &str| format!("<table><thead>{head}</tr></thead>{body}</table>");
    let held = page(
        "<tr><th><th><th>Weight<tr><th>Account<th>Symbol<th>",
        "<tr><th rowspan=2>Main<th>A<td>0.25<tr><th>B<td>0.75",
    );
    let held = Holdings::read(&file(held)[0]).unwrap();
    assert_eq!(held.weights_of(&["A".into(), "B".into()]).unwrap(), [0.25, 0.75]);

    let table = page("<tr><th><th>max_weight<tr><th>asset<th>", "<tr><th>A<td>0.5");
    let rows = AssetRows::read(&file(table)[0]).unwrap().rows;
    assert_eq!(Vec::from_iter(rows.iter().map(|row| (&*row.asset, row.line))), [("A", 3)]);

    let plain = page("<tr><th><th>A<th>B<tr><th>Date<th><th>", "<tr><th>2021-01-13<td>1.5<td>20");
    let levels = page(
        "<tr><th><th colspan=2>Close<th colspan=2>Volume<tr><th><th>A<th>B<th>A<th>B<tr><th>Date",
        "<tr><th>2021-01-13<td>1.5<td>20<td>700<td>800",
    );
    all_read_as("date,A,B\n2021-01-13,1.5,20\n", [plain, levels]);
}

#[test]
fn names_and_numbers_are_read_as_a_browser_shows_them() {
    let page = |meta: &str, name: &[u8]| {
        let start = format!("<html>{meta}<table><tr><td>Date<td>");
        [start.as_bytes(), name, b"<tr><td>2021-01-13<td>1.5</table>"].concat()
    };
    let name = |page: Vec<u8>| read(page).assets.remove(0);
    assert_eq!(
        name(page("", b"Nestl&eacute; &amp; S&P&#146;s &yuml; < 3")),
        "Nestlé & S&P’s ÿ < 3"
    );
    assert_eq!(name(page("<meta charset=iso-8859-2>", b"\xa6l\xb1sk")), "Śląsk");
    assert_eq!(name(page("<meta charset=iso-8859-2>", "Śląsk".as_bytes())), "Śląsk");
    warned(&read(page("<meta charset=utf-8>", b"Nestl\xe9")), &["not Unicode", "windows-1252"]);

    let percent =
        r#"<table><tr><td>Date<td>A<tr><td>2021-01-13<td x:num="-0.015625">&minus;1.6%</table>"#;
    assert_eq!(read_with(Reader::new().input(Input::Returns), percent).values[(0, 0)], -0.015625);
}

#[test]
fn a_page_that_is_cut_short_or_has_no_table() {
    let table = "<table><tr><td>Date<td>A<tr><td>2021-01-13<td>1.5</td></tr>";
    warned(&read(table), &["cut short"]);
    refused(format!("{table}<tr><td>2021-01-14<td>1."), &["damaged", "within a cell"]);
    refused("<html><table><tr><td>Please log in</table></html>", &["web page", "download"]);
    refused(
        &SPREADSHEET[..SPREADSHEET.rfind("</ss:Workbook>").unwrap()],
        &["damaged", "end is missing"],
    );
}

#[test]
fn spans_and_tables_without_end_are_refused() {
    refused(format!("<table><tr>{}", "<td colspan=1000>1".repeat(51)), &["limit", "columns"]);
    refused("<table>".repeat(10_001), &["limit", "tables"]);
    let tall = format!(
        "<table><tr><td rowspan=99999>{}{}</table>",
        "x".repeat(100_000),
        "<td>1<tr>".repeat(1000)
    );
    refused(tall, &["limit", "unpacked"]);
}

#[test]
fn an_xml_spreadsheet_gives_its_first_shown_table() {
    let marked = format!("\u{feff}\u{feff}{SPREADSHEET}");
    let forms = [SPREADSHEET.into(), marked.into(), utf16(SPREADSHEET, u16::to_le_bytes)];
    all_read_as("date,Kęty,B\n2021-01-13,1.234,20\n", forms);
    assert_eq!(read_with(Reader::new().sheet("Hidden"), SPREADSHEET).values[(0, 0)], 7.0);
    let uncalculated = SPREADSHEET.replace(r#"<ss:Data ss:Type="Number">20</ss:Data>"#, "");
    refused(uncalculated, &["formula", "line 5"]);
}

#[test]
fn entities_that_a_file_defines_are_not_expanded() {
    let defined = r#"?><!DOCTYPE w [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>"#;
    let book = SPREADSHEET.replacen("?>", defined, 1).replace(">B<", ">&b;<");
    assert_eq!(read(book).assets, ["Kęty", "&b;"]);
}
