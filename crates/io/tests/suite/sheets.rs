//! What the cells of xlsx, xls and ods workbooks can hold.

use robfolio_io::{DatedWeights, Input, Reader};

use crate::packages::CLEAN;
use crate::support::*;

/// Written by `fixtures/workbooks.py` and `fixtures/biff.py`.
pub const MERGED: [&[u8]; 4] = [
    include_bytes!("../fixtures/merged-down.xlsx"),
    include_bytes!("../fixtures/merged-down.xls"),
    include_bytes!("../fixtures/merged-down.ods"),
    include_bytes!("../fixtures/merged-across.ods"),
];
const EXCEL_95_MAC: &[u8] = include_bytes!("../fixtures/excel95-mac.xls");
const EXCEL_95_JAPANESE: &[u8] = include_bytes!("../fixtures/excel95-japanese.xls");
const FORMULAS: &[u8] = include_bytes!("../fixtures/formulas.xls");

/// An xlsx workbook of one sheet, from the XML of its parts.
struct Xlsx {
    settings: &'static str,
    formats: String,
    /// Style 1 is a date.
    styles: String,
    rows: String,
    after_rows: String,
}

impl Xlsx {
    /// Two days of `A`, from 13 January 2021. The second price is this cell.
    fn ending_in(cell: &str) -> Self {
        Self {
            settings: "",
            formats: String::new(),
            styles: r#"<xf numFmtId="0"/><xf numFmtId="14"/>"#.into(),
            rows: format!(
                r#"<row>{}{}</row><row><c s="1"><v>44209</v></c><c><v>1.5</v></c></row>
                   <row><c s="1"><v>44210</v></c>{cell}</row>"#,
                label("Date"),
                label("A")
            ),
            after_rows: String::new(),
        }
    }

    fn plain() -> Self {
        Self::ending_in("<c><v>1.6</v></c>")
    }

    fn bytes(&self) -> Vec<u8> {
        let Self { settings, formats, styles, rows, after_rows } = self;
        let link = |kind: &str, target: &str| {
            format!(
                r#"<Relationships><Relationship Id="r1" Target="{target}"
                   Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"/>
                   </Relationships>"#
            )
        };
        let book = format!(
            r#"<workbook>{settings}<sheets><sheet name="S" r:id="r1"/></sheets></workbook>"#
        );
        let styles = format!(
            "<styleSheet><numFmts>{formats}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>"
        );
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData>{after_rows}</worksheet>");
        zip(&[
            ("_rels/.rels", link("officeDocument", "xl/workbook.xml").as_bytes()),
            ("xl/workbook.xml", book.as_bytes()),
            ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml").as_bytes()),
            ("xl/styles.xml", styles.as_bytes()),
            ("xl/worksheets/sheet1.xml", sheet.as_bytes()),
        ])
    }
}

fn label(text: &str) -> String {
    format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#)
}

const TWO_DAYS: &str = "date,A\n2021-01-13,1.5\n2021-01-14,1.6\n";

#[test]
fn a_number_is_read_however_the_xml_spells_it() {
    let attributes: String = (0..20_000).map(|number| format!(" a{number}=\"\"")).collect();
    let cells = [
        "<c><v><![CDATA[1.6]]></v></c>".into(),
        "<c><v> 1.<![CDATA[6]]> </v></c>".into(),
        r#"<c t="str"><v><![CDATA[1.6]]></v></c>"#.into(),
        label("<![CDATA[1.6]]>"),
        "<c><f><![CDATA[IF(1<2,1.6)]]></f><v>1.6</v></c>".into(),
        "<c><v>1.6</v><f>B2+0.1</f></c>".into(),
        format!("<c{attributes}><v>1.6</v></c>"),
    ];
    all_read_as(TWO_DAYS, cells.map(|cell: String| Xlsx::ending_in(&cell).bytes()));
}

#[test]
fn dates_are_known_by_any_format_and_count_from_either_epoch() {
    let mut books = Vec::new();
    for (number, format) in [
        (14, ""),
        (31, ""),
        (57, ""),
        (164, "yyyy&quot;年&quot;m&quot;月&quot;d&quot;日&quot;"),
        (164, "[$-411]ggge\\.m\\.d"),
        // Day numbers that are not formatted at all.
        (0, ""),
    ] {
        let mut book = Xlsx::plain();
        book.formats = format!(r#"<numFmt numFmtId="164" formatCode="{format}"/>"#);
        book.styles = format!(r#"<xf numFmtId="0"/><xf numFmtId="{number}"/>"#);
        books.push(book.bytes());
        book.rows = book.rows.replace("44209", "42747").replace("44210", "42748");
        for settings in [r#"<workbookPr date1904="1"/>"#, r#"<x:workbookPr date1904="true"/>"#] {
            book.settings = settings;
            books.push(book.bytes());
        }
    }
    all_read_as(TWO_DAYS, &books);
    for book in books {
        let weights = DatedWeights::read(&file(book)[0]).unwrap().select(&["A".into()]).unwrap();
        assert_eq!(weights[0].0.to_string(), "2021-01-13");
    }
}

#[test]
fn a_formula_without_a_value_is_no_gap() {
    for cell in ["<c><f>B2*2</f><v/></c>", "<c><f>B2*2</f></c>", r#"<c><f t="shared" si="0"/></c>"#]
    {
        refused(Xlsx::ending_in(cell).bytes(), &["formula", "B3", "recalculate"]);
    }
    refused_with(Reader::new().sheet("Uncalculated"), MERGED[1], &["formula", "B3"]);

    let mut totalled = Xlsx::plain();
    totalled.rows += &format!("<row>{}<c><f>SUM(B2:B3)</f></c></row>", label("Total"));
    let data = read(totalled.bytes());
    assert_eq!(csv(&data), TWO_DAYS);
    warned(&data, &["formula", "B4"]);

    let returns = Reader::new().input(Input::Percent);
    let data = read_with(returns, Xlsx::ending_in("<c><f>B2*2</f><v>0</v></c>").bytes());
    warned(&data, &["formulas", "stored value 0"]);
}

#[test]
fn an_error_or_an_empty_result_is_a_gap() {
    let cells = [r#"<c t="e"><v>#GETTING_DATA</v></c>"#, r#"<c t="str"><f>""</f><v></v></c>"#];
    all_read_as("date,A\n2021-01-13,1.5\n", cells.map(|cell| Xlsx::ending_in(cell).bytes()));
}

#[test]
fn merged_dates_and_headings_apply_to_all_their_cells() {
    all_read_as(&csv(&read(CLEAN)), MERGED);
}

#[test]
fn excel_95_and_the_results_of_formulas() {
    for (book, names) in [
        (EXCEL_95_MAC, "Nestlé,Zürich"),
        (EXCEL_95_JAPANESE, "トヨタ,Sony"),
        (FORMULAS, "Kęty,任天堂"),
    ] {
        let rows = "2021-01-13,1.5,20\n2021-01-14,1.625,\n2021-01-15,1.75,\n";
        all_read_as(&format!("date,{names}\n{rows}"), [book]);
    }
    let mut unknown = EXCEL_95_MAC.to_vec();
    let at = memchr::memmem::find(&unknown, b"\x42\0\x02\0\x10\x27").unwrap();
    unknown[at + 4..at + 6].copy_from_slice(&10_029_u16.to_le_bytes());
    warned(&read(unknown), &["code page 10029"]);
}

#[test]
fn a_cell_shown_as_a_percent_is_one_whatever_the_input() {
    let mut books = Vec::new();
    for (number, format) in [(10, ""), (164, "0.0%;[Red]-0.0%")] {
        let mut book = Xlsx::ending_in(r#"<c s="2"><v>0.015625</v></c>"#);
        book.formats = format!(r#"<numFmt numFmtId="164" formatCode="{format}"/>"#);
        book.styles += &format!(r#"<xf numFmtId="{number}"/>"#);
        book.rows = book.rows.replace("<c><v>1.5</v></c>", "<c/>");
        books.push(book.bytes());
    }
    books.push(ods(r#"<t:table><t:table-row><t:table-cell o:value-type="percentage" o:value="0.015625"/></t:table-row></t:table>"#));
    books.push(
        br#"<Workbook><Styles><Style ID="p"><NumberFormat Format="Percent"/></Style></Styles><Worksheet>
        <Row><Cell StyleID="p"><Data Type="Number">0.015625</Data></Cell></Row></Worksheet></Workbook>"#
            .into(),
    );
    for input in [Input::Returns, Input::Percent] {
        for book in &books {
            assert_eq!(read_with(Reader::new().input(input), book).values[(0, 0)], 0.015625);
        }
        let old = read_with(Reader::new().input(input).sheet("Percent"), MERGED[1]);
        assert_eq!(old.values[(0, 0)], 0.015625);
    }
}

#[test]
fn styles_that_multiply_in_memory_are_refused() {
    let mut book = Xlsx::plain();
    book.formats = format!(r#"<numFmt numFmtId="164" formatCode="{}"/>"#, "0".repeat(1_000_000));
    book.styles += &r#"<xf numFmtId="164"/>"#.repeat(5000);
    refused(book.bytes(), &["limit", "styles"]);
}

/// The XML of an OpenDocument spreadsheet, without the namespaces that no reader here needs.
fn flat_ods(tables: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><office:document><office:automatic-styles>
        <style:style style:name="gone"><style:table-properties table:display="false"/></style:style>
        </office:automatic-styles><office:body><office:spreadsheet>{tables}</office:spreadsheet>
        </office:body></office:document>"#
    )
}

fn ods(tables: &str) -> Vec<u8> {
    zip(&[("META-INF/manifest.xml", b"<manifest/>"), ("content.xml", flat_ods(tables).as_bytes())])
}

fn ods_number(value: &str, more: &str) -> String {
    format!(r#"<t:table-cell o:value-type="float" o:value="{value}" {more}/>"#)
}

#[test]
fn ods_as_libreoffice_saves_it() {
    let day = |day| format!(r#"<t:table-cell o:value-type="date" o:date-value="2021-01-{day}"/>"#);
    let tables = format!(
        r#"<t:table t:name="Old" t:style-name="gone"><t:table-row>{old}</t:table-row></t:table>
        <t:table t:name="Prices"><t:table-column t:number-columns-repeated="16384"/>
        <t:table-row t:number-rows-repeated="2"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>
        <t:table-header-rows><t:table-row>
          <t:table-cell><text:p>Date</text:p></t:table-cell>
          <t:table-cell><o:annotation><text:p>a remark</text:p></o:annotation>
            <text:p>S&amp;P<text:s/><text:span>500</text:span></text:p></t:table-cell>
          <t:table-cell><text:p>B</text:p></t:table-cell>
        </t:table-row></t:table-header-rows>
        <t:table-row>{first}{both}<t:table-cell t:number-columns-repeated="16381"/></t:table-row>
        <t:table-row-group><t:table-row>{second}
          <t:table-cell o:value-type="currency" o:value="1.236"><text:p>1,24 zł</text:p></t:table-cell>
          <t:table-cell t:formula="of:=1/0" o:value-type="float" o:value="0"><text:p>#DIV/0!</text:p></t:table-cell>
        </t:table-row></t:table-row-group>
        <t:table-row t:number-rows-repeated="1048570"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>
        </t:table>"#,
        old = ods_number("7", ""),
        first = day(13),
        second = day(14),
        both = ods_number("1.234", r#"t:number-columns-repeated="2""#),
    );
    let clean = "date,S&P 500,B\n2021-01-13,1.234,1.234\n2021-01-14,1.236,\n";
    all_read_as(clean, [ods(&tables), flat_ods(&tables).into(), gzip(flat_ods(&tables))]);
    assert_eq!(read_with(Reader::new().sheet("old"), ods(&tables)).values[(0, 0)], 7.0);

    let uncalculated = tables.replace(
        r#"o:value-type="currency" o:value="1.236"><text:p>1,24 zł</text:p>"#,
        r#"t:formula="of:=B4">"#,
    );
    refused(ods(&uncalculated), &["formula", "B5"]);
}

#[test]
fn ods_times_and_repeated_rows() {
    let row = |time: &str, price: &str, repeats: u32| {
        format!(
            r#"<t:table-row t:number-rows-repeated="{repeats}">
            <t:table-cell o:value-type="date" o:date-value="2021-01-13"/>
            <t:table-cell o:value-type="time" o:time-value="{time}"/>{}</t:table-row>"#,
            ods_number(price, "")
        )
    };
    let rows = row("PT09H00M01S", "10.5", 3) + &row("PT09H00M02.5S", "10.75", 1);
    let data = read(ods(&format!("<t:table>{rows}</t:table>")));
    assert_eq!(csv(&data), "date,file\n2021-01-13T09:00:01,10.5\n2021-01-13T09:00:02.500,10.75\n");
    assert_eq!(data.files[0].rows, 4);
}

#[test]
fn ods_that_repeats_or_nests_without_end_is_refused() {
    let table = |rows: &str, columns: &str| {
        let cell = ods_number("1.5", &format!(r#"t:number-columns-repeated="{columns}""#));
        ods(&format!(
            r#"<t:table><t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row></t:table>"#
        ))
    };
    refused(table("1000000", "1000"), &["limit", "unpacked"]);
    refused(table("99999999999999999999", "1"), &["limit", "unpacked"]);
    refused(table("1", "4000000000"), &["limit", "columns"]);
    refused(ods(&"<a>".repeat(300)), &["nested too deep"]);
    refused(ods(&"<t:table/>".repeat(10_001)), &["limit", "sheets"]);
    refused(flat_ods(&"x".repeat(16_100_000)), &["limit", "one tag or text"]);
}

#[test]
fn other_documents_are_refused_by_their_kind() {
    let manifest = ("META-INF/manifest.xml", &b"<manifest/>"[..]);
    refused(zip(&[manifest, ("content.xml", b"<office:text/>")]), &["kind of document"]);
    let locked = ("META-INF/manifest.xml", &b"<manifest:encryption-data/>"[..]);
    refused(zip(&[locked, ("content.xml", b"\x01\x02")]), &["password"]);
}
