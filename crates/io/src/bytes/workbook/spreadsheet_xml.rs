//! Excel 2003's XML Spreadsheet, which vendors' exports often are under the name `.xls`.

use std::collections::HashSet;

use super::choice::{Request, Sheet, Tab};
use super::format::Shown;
use super::text::{CellValue, SheetText};
use super::xml::{Element, Xml};
use crate::{Error, limits};

pub(super) fn read(text: &str, request: Request) -> Result<Sheet, Error> {
    let Outline { tabs, percent_styles } = outline(Xml::new(text.as_bytes(), request.file))?;
    let mut xml = Xml::new(text.as_bytes(), request.file);
    let mut passed = 0;
    request.choose(&tabs, |place, text| {
        while passed <= place && xml.find("Worksheet")?.is_some() {
            passed += 1;
        }
        read_sheet(&mut xml, &percent_styles, text)
    })
}

#[derive(Default)]
struct Outline {
    tabs: Vec<Tab>,
    percent_styles: HashSet<String>,
}

fn outline(mut xml: Xml) -> Result<Outline, Error> {
    let mut outline = Outline::default();
    let mut style = None;
    while let Some(element) = xml.next_within(0)? {
        match element.name() {
            "Style" => style = element.get("ID").map(String::from),
            "NumberFormat" => {
                let format = element.get("Format").unwrap_or_default();
                if format == "Percent" || Shown::of(&format) == Shown::Percent {
                    outline.percent_styles.try_reserve(1).map_err(|_| Error::Memory)?;
                    outline.percent_styles.extend(style.take());
                }
            }
            "Worksheet" => {
                let name = element.get("Name").unwrap_or_default().into_owned();
                outline.tabs.push(Tab { name, is_shown: true });
                limits::SHEETS.check(xml.file, outline.tabs.len())?;
            }
            "Visible" => {
                let mut visibility = String::new();
                xml.read_text(&mut visibility, &[])?;
                if let Some(tab) = outline.tabs.last_mut() {
                    tab.is_shown = !visibility.contains("Hidden");
                }
            }
            _ => {}
        }
    }
    Ok(outline)
}

/// Where a row or a cell lies: as it says, from 1, or else after the one before.
fn position(element: &Element, next: u32) -> u32 {
    element.count("Index").map_or(next, |index| index.saturating_sub(1))
}

fn read_sheet(
    xml: &mut Xml,
    percent_styles: &HashSet<String>,
    text: &mut SheetText,
) -> Result<(), Error> {
    let sheet = xml.depth;
    let mut next_row = 0;
    while let Some(element) = xml.next_within(sheet)? {
        if element.name() == "Row" {
            let row = position(&element, next_row);
            read_row(xml, row, percent_styles, text)?;
            next_row = row.saturating_add(element.count("Span").unwrap_or(0)).saturating_add(1);
        }
    }
    Ok(())
}

fn read_row(
    xml: &mut Xml,
    row: u32,
    percent_styles: &HashSet<String>,
    text: &mut SheetText,
) -> Result<(), Error> {
    let depth = xml.depth;
    let mut next_column = 0;
    while let Some(cell) = xml.next_child(depth)? {
        if cell.name() != "Cell" {
            continue;
        }
        let column = position(&cell, next_column);
        let last_row = row.saturating_add(cell.count("MergeDown").unwrap_or(0));
        let last_column = column.saturating_add(cell.count("MergeAcross").unwrap_or(0));
        if let Some(value) = value(xml, &cell)? {
            let is_percent =
                cell.get("StyleID").is_some_and(|style| percent_styles.contains(&*style));
            text.put((row, column), &value.shown_as_percent(is_percent))?;
            text.merge((row, column), (last_row, last_column))?;
        }
        next_column = last_column.saturating_add(1);
    }
    Ok(())
}

fn value(xml: &mut Xml, cell: &Element) -> Result<Option<CellValue<'static>>, Error> {
    let depth = xml.depth;
    let uncalculated = cell.get("Formula").map(|_| CellValue::Uncalculated);
    // A comment has data too, but one level further down.
    while let Some(data) = xml.next_child(depth)? {
        if data.name() != "Data" {
            continue;
        }
        let mut text = String::new();
        xml.read_text(&mut text, &[])?;
        return Ok(match data.get("Type").as_deref() {
            Some("Number" | "DateTime") if text.trim().is_empty() => uncalculated,
            Some("Number") => Some(CellValue::number(&text)),
            Some("DateTime") => Some(CellValue::iso_date(&text)),
            Some("Boolean") => Some(CellValue::Text((text.trim() == "1").to_string().into())),
            Some("Error") => Some(CellValue::ERROR),
            _ => Some(CellValue::Text(text.into())),
        });
    }
    Ok(uncalculated)
}
