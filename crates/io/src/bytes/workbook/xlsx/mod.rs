//! Workbooks of Excel 2007 and later, which calamine reads.

mod parts;

use std::io::BufReader;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::choice::{Request, Sheet, Tab};
use super::format::Shown;
use super::text::{CellValue, Place, RECALCULATE, SheetText};
use crate::bytes::guard::guarded;
use crate::store::Store;
use crate::text::shorten;
use crate::{Error, limits};
use parts::Parts;

type Book = Xlsx<BufReader<Store>>;

pub(in crate::bytes) fn read(store: Store, request: Request) -> Result<Sheet, Error> {
    let parts = Parts::check(store, request)?;
    // calamine does not promise not to panic on a malformed part.
    guarded(|| read_book(parts, request))
        .unwrap_or_else(|| Err(Error::damaged(request.file, "a broken cell")))
}

fn damaged(file: &str, cause: calamine::XlsxError) -> Error {
    // The cause may quote text of any length.
    Error::damaged(file, shorten(&cause.to_string(), 120))
}

fn read_book(parts: Parts, request: Request) -> Result<Sheet, Error> {
    let file = request.file;
    let mut book = Xlsx::new(BufReader::new(parts.store)).map_err(|cause| damaged(file, cause))?;
    let tab = |sheet: &calamine::Sheet| Tab {
        name: sheet.name.clone(),
        is_shown: sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible,
    };
    let tabs: Vec<Tab> = book.sheets_metadata().iter().map(tab).collect();
    let mut formulas = Formulas::default();
    let mut sheet = request.choose(&tabs, |place, text| {
        let name = &tabs[place].name;
        formulas = read_cells(&mut book, name, text, file)?;
        // The ranges follow the cells, and take a second reading.
        if parts.has_merged_cells && text.numbers > 0 {
            let ranges = book.merge_cells_by_sheet_name(name);
            for range in ranges.map_err(|cause| damaged(file, cause))? {
                text.merge(range.start, range.end)?;
            }
        }
        Ok(())
    })?;
    sheet.is_1904 = book.has_1904_epoch();
    if formulas.count > 0 && formulas.zeros == formulas.count {
        sheet.warnings.push(format!(
            "{file}: each of its formulas has the stored value 0, as when they were never \
             calculated; if so, {RECALCULATE}"
        ));
    }
    Ok(sheet)
}

/// A sheet's formulas. Some libraries store 0 for each, since they cannot calculate.
#[derive(Default)]
struct Formulas {
    count: usize,
    zeros: usize,
}

fn read_cells(
    book: &mut Book,
    name: &str,
    text: &mut SheetText,
    file: &str,
) -> Result<Formulas, Error> {
    let damaged = |cause| damaged(file, cause);
    let is_1904 = book.has_1904_epoch();
    let percents = percent_cells(book, name, file)?;
    let mut formulas = Formulas::default();
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        let is_formula = cell.formula.is_some();
        let value = match &cell.value {
            DataRef::Empty if is_formula => CellValue::Uncalculated,
            DataRef::Empty => continue,
            DataRef::Int(number) => CellValue::Number(*number as f64),
            DataRef::Float(number) => CellValue::Number(*number),
            DataRef::DateTime(time) => CellValue::Date(time.as_f64(), is_1904),
            DataRef::DateTimeIso(date) => CellValue::iso_date(date),
            DataRef::SharedString(text) => CellValue::Text((*text).into()),
            DataRef::String(text) | DataRef::DurationIso(text) => CellValue::Text(text.into()),
            DataRef::Bool(truth) => CellValue::Text(truth.to_string().into()),
            DataRef::Error(_) => CellValue::ERROR,
        };
        formulas.count += usize::from(is_formula);
        formulas.zeros += usize::from(is_formula && matches!(value, CellValue::Number(0.0)));
        text.put(cell.pos, &value.shown_as_percent(percents.binary_search(&cell.pos).is_ok()))?;
    }
    Ok(formulas)
}

/// The cells that are formatted as percents, in order. calamine gives a cell's style or its
/// formula but not both, so this takes a reading of its own if any style is a percent.
fn percent_cells(book: &mut Book, name: &str, file: &str) -> Result<Vec<Place>, Error> {
    let damaged = |cause| damaged(file, cause);
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
    let is_percent: Vec<bool> = formats
        .map(|format| format.is_some_and(|format| Shown::of(&format.format_code) == Shown::Percent))
        .collect();
    let mut places = Vec::new();
    if is_percent.contains(&true) {
        while let Some((row, column, style)) = cells.next_style_id().map_err(damaged)? {
            if is_percent[style] {
                limits::push(&mut places, (row, column))?;
            }
        }
    }
    Ok(places)
}
