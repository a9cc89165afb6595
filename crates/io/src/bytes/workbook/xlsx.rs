//! Workbooks of Excel 2007 and later.

use std::io::{self, BufReader};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::text::CellValue;
use super::{Sheet, Tab, choose};
use crate::store::{Capped, Store};
use crate::{Error, limits};

pub(crate) fn read(store: Store, file: &str, wanted: Option<&str>) -> Result<Sheet, Error> {
    check_unpacked_size(store.clone(), file)?;
    let damaged = |cause| Error::damaged(file, cause);
    let read = || {
        let mut book = Xlsx::new(BufReader::new(store)).map_err(damaged)?;
        let tab = |sheet: &calamine::Sheet| Tab {
            name: sheet.name.clone(),
            is_shown: sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible,
        };
        let tabs: Vec<Tab> = book.sheets_metadata().iter().map(tab).collect();
        choose(file, &tabs, wanted, |at, text| {
            let mut cells = book.worksheet_cells_reader(&tabs[at].name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                if let Some(value) = value(cell.get_value()) {
                    text.put(cell.get_position(), &value)?;
                }
            }
            Ok(())
        })
    };
    // calamine does not promise not to panic on a malformed part.
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Error::damaged(file, "a broken cell")))
}

fn value<'a>(cell: &'a DataRef) -> Option<CellValue<'a>> {
    Some(match cell {
        DataRef::Empty => return None,
        DataRef::Int(number) => CellValue::Number(*number as f64),
        DataRef::Float(number) => CellValue::Number(*number),
        DataRef::DateTime(time) => {
            // calamine does not say from when days count, but its equality shows it.
            let from_1904 = ExcelDateTime::new(time.as_f64(), ExcelDateTimeType::DateTime, true);
            CellValue::Date(time.as_f64(), *time == from_1904)
        }
        DataRef::SharedString(text) => CellValue::Text((*text).into()),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            CellValue::Text(text.into())
        }
        DataRef::Bool(truth) => CellValue::Text(truth.to_string().into()),
        DataRef::Error(_) => CellValue::Text("#N/A".into()),
    })
}

/// Unpacks every part to nowhere, since the sizes that an archive declares may be false.
fn check_unpacked_size(store: Store, file: &str) -> Result<(), Error> {
    let whole = limits::WORKBOOK_BYTES.unpacked(store.length);
    let mut archive = ZipArchive::new(store).map_err(|cause| Error::damaged(file, cause))?;
    let mut total = 0;
    for number in 0..archive.len() {
        let part = archive.by_index(number).map_err(|cause| Error::damaged(file, cause))?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        // calamine holds these parts in memory whole, and streams the sheets.
        let is_held = ["sharedstrings.xml", "styles.xml", "workbook.xml", ".rels"];
        let limit = if is_held.iter().any(|end| name.ends_with(end)) {
            limits::WORKBOOK_TEXT
        } else {
            whole
        };
        let size = io::copy(&mut Capped::new(part, file, limit), &mut io::sink());
        total += size.map_err(|cause| Error::read(file, cause))?;
        whole.check(file, total as usize)?;
    }
    Ok(())
}
