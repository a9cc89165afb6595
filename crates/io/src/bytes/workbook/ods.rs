//! OpenDocument spreadsheets, packed or flat.
//!
//! A few bytes of such a file can repeat a cell a billion times, and calamine would hold them all.
//! Here rows stream into the sheet's text, and its limit is checked before a row is repeated.

use std::collections::HashSet;
use std::io::Read;

use jiff::SignedDuration;
use zip::ZipArchive;

use super::choice::{Request, Sheet, Tab};
use super::text::{CellValue, SheetText};
use super::xml::{Element, Xml};
use crate::source::zip_error;
use crate::store::{Capped, Store};
use crate::{Error, limits};

/// The elements that stand for blanks within a paragraph.
const BLANKS: [&str; 3] = ["s", "tab", "line-break"];

pub(in crate::bytes) fn read(store: Store, request: Request) -> Result<Sheet, Error> {
    let mut archive = ZipArchive::new(store).map_err(|cause| zip_error(request.file, cause))?;
    if is_locked(&mut archive) {
        return Err(Error::file(request.file, "it is locked; save it without a password"));
    }
    read_content(content(&mut archive.clone(), request)?, content(&mut archive, request)?, request)
}

fn is_locked(archive: &mut ZipArchive<Store>) -> bool {
    let Ok(manifest) = archive.by_name("META-INF/manifest.xml") else { return false };
    let mut start = Vec::new();
    manifest.take(1 << 16).read_to_end(&mut start).is_ok()
        && memchr::memmem::find(&start, b"encryption-data").is_some()
}

fn content<'a>(archive: &'a mut ZipArchive<Store>, request: Request<'a>) -> Result<Xml<'a>, Error> {
    let part = archive.by_name("content.xml").map_err(|cause| zip_error(request.file, cause))?;
    let limit = limits::WORKBOOK_BYTES.unpacked(request.packed_bytes);
    Ok(Xml::new(Capped::new(part, request.file, limit), request.file))
}

/// Takes two readings of the same XML: one lists the sheets, and the other reads the chosen one.
pub(super) fn read_content(listed: Xml, mut xml: Xml, request: Request) -> Result<Sheet, Error> {
    let tabs = tabs(listed)?;
    xml.find("spreadsheet")?;
    let book = xml.depth;
    let mut passed = 0;
    request.choose(&tabs, |place, text| {
        while passed <= place
            && let Some(child) = xml.next_child(book)?
        {
            passed += usize::from(child.name() == "table");
        }
        read_table(&mut xml, text)
    })
}

fn tabs(mut xml: Xml) -> Result<Vec<Tab>, Error> {
    // A sheet is hidden by its style, and the styles come first.
    let mut hiding = HashSet::new();
    let mut style = String::new();
    let short = |element: &Element, attribute| {
        let name = element.get(attribute).unwrap_or_default();
        name[..name.floor_char_boundary(limits::NAME_BYTES.most as usize)].to_string()
    };
    loop {
        let Some(element) = xml.next_within(0)? else {
            let reason = "this kind of document is not read; save it as xlsx or CSV";
            return Err(Error::file(xml.file, reason));
        };
        match element.name() {
            "spreadsheet" => break,
            "style" => style = short(&element, "name"),
            "table-properties" if element.get("display").as_deref() == Some("false") => {
                hiding.insert(style.clone());
                limits::SHEETS.check(xml.file, hiding.len())?;
            }
            _ => {}
        }
    }
    let book = xml.depth;
    let mut tabs = Vec::new();
    while let Some(table) = xml.next_child(book)? {
        if table.name() == "table" {
            let is_shown = !hiding.contains(&short(&table, "style-name"));
            tabs.push(Tab { name: short(&table, "name"), is_shown });
            limits::SHEETS.check(xml.file, tabs.len())?;
        }
    }
    // Reading on to the end is what verifies the archive's checksum.
    while xml.next_within(0)?.is_some() {}
    Ok(tabs)
}

fn read_table(xml: &mut Xml, text: &mut SheetText) -> Result<(), Error> {
    let table = xml.depth;
    let mut row = 0_u32;
    // Rows may lie within groups, at any depth.
    while let Some(element) = xml.next_within(table)? {
        match element.name() {
            "table-row" => {
                let count = element.count("number-rows-repeated").unwrap_or(1).max(1);
                read_row(xml, row, text)?;
                text.repeat_row(row, count - 1)?;
                row = row.saturating_add(count);
            }
            // A chart has a table of its own.
            "shapes" => {
                let shapes = xml.depth;
                while xml.next_within(shapes)?.is_some() {}
            }
            _ => {}
        }
    }
    Ok(())
}

fn read_row(xml: &mut Xml, row: u32, text: &mut SheetText) -> Result<(), Error> {
    let depth = xml.depth;
    let mut column = 0_u32;
    while let Some(cell) = xml.next_child(depth)? {
        let end = column.saturating_add(cell.count("number-columns-repeated").unwrap_or(1).max(1));
        // The other kind is a cell that a merged one covers, and what it holds is not shown.
        if cell.name() == "table-cell"
            && let Some(value) = value(xml, &cell)?
        {
            for repeat in column..end {
                text.put((row, repeat), &value)?;
            }
            let more = |attribute| cell.count(attribute).unwrap_or(1).saturating_sub(1);
            let last_row = row.saturating_add(more("number-rows-spanned"));
            let last_column = column.saturating_add(more("number-columns-spanned"));
            text.merge((row, column), (last_row, last_column))?;
        }
        column = end;
    }
    Ok(())
}

fn value(xml: &mut Xml, cell: &Element) -> Result<Option<CellValue<'static>>, Error> {
    let shown = paragraphs(xml)?;
    let is_formula = cell.get("formula").is_some();
    // The stored number of an error is 0, and only its text tells.
    let is_error = |text: &String| {
        text.starts_with("Err:") || (text.starts_with('#') && !text.starts_with("##"))
    };
    if is_formula && shown.as_ref().is_some_and(is_error) {
        return Ok(Some(CellValue::ERROR));
    }
    let stored = match cell.get("value-type").as_deref() {
        Some(kind @ ("float" | "percentage" | "currency")) => cell
            .get("value")
            .map(|number| CellValue::number(&number).shown_as_percent(kind == "percentage")),
        Some("date") => cell.get("date-value").map(|date| CellValue::iso_date(&date)),
        Some("time") => {
            let time = cell.get("time-value").and_then(|time| time.parse::<SignedDuration>().ok());
            time.map(|time| CellValue::Date(time.as_secs_f64() / 86_400.0, false))
        }
        Some("boolean") => {
            cell.get("boolean-value").map(|truth| CellValue::Text(truth.into_owned().into()))
        }
        _ => cell.get("string-value").map(|text| CellValue::Text(text.into_owned().into())),
    };
    Ok(match stored.or(shown.map(|text| CellValue::Text(text.into()))) {
        Some(CellValue::Text(text)) if text.is_empty() => None,
        None if is_formula => Some(CellValue::Uncalculated),
        value => value,
    })
}

/// The text of the cell that has just begun, without its comments. `None` if it has no paragraph.
fn paragraphs(xml: &mut Xml) -> Result<Option<String>, Error> {
    let depth = xml.depth;
    let mut shown: Option<String> = None;
    while let Some(child) = xml.next_child(depth)? {
        if child.name() == "p" {
            let text = shown.get_or_insert_default();
            if !text.is_empty() {
                text.push(' ');
            }
            xml.read_text(text, &BLANKS)?;
        }
    }
    Ok(shown)
}
