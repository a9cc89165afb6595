//! Workbooks of Excel 95 to 2003.
//!
//! calamine, which reads xlsx here, trusts the sizes and links in these files, so that one damaged
//! byte can exhaust the memory. Here nothing grows beyond the file's own size.

use std::collections::HashMap;
use std::io::Read;

use encoding_rs::Encoding;

use super::choice::{Request, Sheet, Tab};
use super::compound::{self, u16_at, u32_at};
use super::format::Shown;
use super::merged::Merged;
use super::strings::{Strings, code_page};
use super::text::{CellValue, Place};
use crate::store::Store;
use crate::{Error, limits};

// The types of BIFF record that matter here. A packed number is an "RK" in Microsoft's terms.
const BEGIN: u16 = 0x809;
const END: u16 = 0x0a;
const CONTINUE: u16 = 0x3c;
const PASSWORD: u16 = 0x2f;
const CODE_PAGE: u16 = 0x42;
const DATE_MODE: u16 = 0x22;
const FORMAT: u16 = 0x41e;
const STYLE: u16 = 0xe0;
const SHEET: u16 = 0x85;
const SHARED_STRINGS: u16 = 0xfc;
const NUMBER: u16 = 0x203;
const PACKED: u16 = 0x27e;
const PACKED_RUN: u16 = 0xbd;
const SHARED_LABEL: u16 = 0xfd;
const LABEL: u16 = 0x204;
const RICH_LABEL: u16 = 0xd6;
const TRUTH_OR_ERROR: u16 = 0x205;
const FORMULA: u16 = 0x06;
const FORMULA_TEXT: u16 = 0x207;
const MERGED_CELLS: u16 = 0xe5;

/// The most memory that a byte of the file takes: six bytes make a cell of forty, in a list that
/// keeps room for growing and is then sorted.
const MEMORY_PER_BYTE: u64 = 20;

pub(in crate::bytes) fn read(mut store: Store, request: Request) -> Result<Sheet, Error> {
    let file = request.file;
    limits::XLS_BYTES.check(file, store.length as usize)?;
    limits::check_memory(MEMORY_PER_BYTE * store.length)?;
    let broken = || Error::damaged(file, "a part is broken or missing, or it is no workbook");
    let mut bytes = Vec::new();
    store.read_to_end(&mut bytes).map_err(|cause| Error::read(file, cause))?;
    let (name, stream) =
        compound::stream(&bytes, &["Workbook", "Book", "EncryptionInfo"]).ok_or_else(broken)?;
    drop(bytes);
    if name == "EncryptionInfo" || records(&stream).take(4).any(|(kind, _)| kind == PASSWORD) {
        return Err(Error::file(file, "it is locked; save it without a password"));
    }
    let book = Book::new(&stream).ok_or_else(broken)?;
    let mut sheet = request.choose(&book.tabs, |at, text| {
        let content = stream.get(book.starts[at]..).and_then(|sheet| book.content(sheet));
        let Content { mut cells, merged } = content.ok_or_else(broken)?;
        cells.sort_by_key(|cell| cell.0);
        // A cell that was written twice has its later value.
        for (place, value) in cells.chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last) {
            text.put(*place, value)?;
        }
        merged.iter().try_for_each(|range| text.merge(range.first, range.last))
    })?;
    sheet.is_1904 = book.is_1904;
    if let Some(number) = book.unknown_page.filter(|_| !sheet.text.is_ascii()) {
        sheet.warnings.push(format!(
            "{file}: its code page {number} is not known, and is read as windows-1252; if names \
             look wrong, save it as xlsx"
        ));
    }
    Ok(sheet)
}

/// What a sheet holds, in the order of its records.
struct Content<'a> {
    cells: Vec<(Place, CellValue<'a>)>,
    merged: Vec<Merged>,
}

/// Each record's type and data. A record begins with its type and length, of two bytes each.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> + Clone {
    std::iter::from_fn(move || {
        let record = bytes.split_off(..4 + usize::from(u16_at(bytes, 2)?))?;
        Some((u16_at(record, 0)?, &record[4..]))
    })
}

/// What all sheets share.
#[derive(Default)]
struct Book {
    tabs: Vec<Tab>,
    /// Where each sheet's records begin in the stream.
    starts: Vec<usize>,
    strings: Vec<String>,
    styles: Vec<Shown>,
    is_1904: bool,
    page: Option<&'static Encoding>,
    unknown_page: Option<u16>,
}

impl Book {
    fn new(stream: &[u8]) -> Option<Self> {
        let mut book = Self::default();
        let mut formats = HashMap::new();
        let mut records = records(stream);
        let (_, begin) = records.next().filter(|(kind, _)| *kind == BEGIN)?;
        // Before BIFF8 (Excel 97), text is in a code page.
        book.page = (u16_at(begin, 0)? < 0x600).then_some(encoding_rs::WINDOWS_1252);
        loop {
            let (kind, data) = records.next()?;
            match kind {
                END => return Some(book),
                CODE_PAGE if book.page.is_some() => match code_page(u16_at(data, 0)?) {
                    Some(page) => book.page = Some(page),
                    None => book.unknown_page = u16_at(data, 0),
                },
                DATE_MODE => book.is_1904 = u16_at(data, 0)? == 1,
                FORMAT => {
                    let pattern = book.text(data, 2, book.page.is_some())?;
                    formats.insert(u16_at(data, 0)?, Shown::of(&pattern));
                }
                STYLE => {
                    let format = u16_at(data, 2)?;
                    book.styles
                        .push(formats.get(&format).copied().unwrap_or(Shown::built_in(format)));
                }
                SHEET => {
                    book.starts.push(u32_at(data, 0)? as usize);
                    book.tabs.push(Tab {
                        name: book.text(data, 6, true)?,
                        is_shown: u16_at(data, 4)? & 0xff03 == 0,
                    });
                }
                SHARED_STRINGS => {
                    let more = records
                        .clone()
                        .map_while(|(kind, data)| (kind == CONTINUE).then_some(data));
                    let mut strings = Strings {
                        data: data.get(8..)?,
                        continued: &more.collect::<Vec<_>>(),
                        page: None,
                    };
                    book.strings = std::iter::from_fn(|| strings.next(false)).collect();
                }
                _ => {}
            }
        }
    }

    fn text(&self, data: &[u8], at: usize, is_short: bool) -> Option<String> {
        Strings { data: data.get(at..)?, continued: &[], page: self.page }.next(is_short)
    }

    fn number(&self, style: u16, number: f64) -> CellValue<'_> {
        match self.styles.get(usize::from(style)) {
            Some(Shown::Date) => CellValue::Date(number, self.is_1904),
            Some(Shown::Percent) => CellValue::Percent(number),
            _ => CellValue::Number(number),
        }
    }

    /// The sheet whose records begin `sheet`. `None` if it is damaged.
    fn content(&self, sheet: &[u8]) -> Option<Content<'_>> {
        let mut cells = Vec::new();
        let mut merged = Vec::new();
        let mut is_calculated = false;
        let mut pending_formula = None;
        let mut depth = 0;
        for (kind, data) in records(sheet) {
            let place =
                |more| Some((u32::from(u16_at(data, 0)?), u32::from(u16_at(data, 2)?) + more));
            let float =
                || {
                    Some(self.number(
                        u16_at(data, 4)?,
                        f64::from_le_bytes(*data.get(6..)?.first_chunk()?),
                    ))
                };
            let other = |is_error| {
                if is_error { CellValue::ERROR } else { CellValue::Text("true or false".into()) }
            };
            match kind {
                BEGIN => depth += 1,
                END if depth == 1 => {
                    // Libraries that cannot calculate give every formula an empty result. Beside
                    // any other result, it is what the formula gave.
                    if is_calculated {
                        cells.retain(|(_, value)| !matches!(value, CellValue::Uncalculated));
                    }
                    return Some(Content { cells, merged });
                }
                END => depth -= 1,
                // A chart within the sheet has cells of its own.
                _ if depth != 1 => {}
                NUMBER => cells.push((place(0)?, float()?)),
                PACKED | PACKED_RUN => {
                    for (more, cell) in (0..).zip(data.get(4..)?.chunks_exact(6)) {
                        cells.push((
                            place(more)?,
                            self.number(u16_at(cell, 0)?, decode_rk(u32_at(cell, 2)?)),
                        ));
                    }
                }
                SHARED_LABEL => cells.push((
                    place(0)?,
                    CellValue::Text(self.strings.get(u32_at(data, 6)? as usize)?.into()),
                )),
                LABEL | RICH_LABEL => {
                    cells.push((place(0)?, CellValue::Text(self.text(data, 6, false)?.into())))
                }
                TRUTH_OR_ERROR => cells.push((place(0)?, other(*data.get(7)? == 1))),
                // A formula's cached result is a float, unless it ends in 0xffff. Then its first
                // byte says what it is: 0 text in the next record, 1 a boolean, 2 an error, 3
                // empty.
                FORMULA => {
                    let result = (u16_at(data, 12)?, data[6]);
                    is_calculated |= result != (0xffff, 3);
                    match result {
                        (0xffff, 0) => pending_formula = place(0),
                        (0xffff, 3) => cells.push((place(0)?, CellValue::Uncalculated)),
                        (0xffff, kind) => cells.push((place(0)?, other(kind == 2))),
                        _ => cells.push((place(0)?, float()?)),
                    }
                }
                // Their number, and for each its first and last row, then its first and last column.
                MERGED_CELLS => {
                    for range in data.get(2..)?.chunks_exact(8) {
                        let bound = |at| u16_at(range, at).map(u32::from);
                        let first = (bound(0)?, bound(4)?);
                        merged.push(Merged { first, last: (bound(2)?, bound(6)?) });
                    }
                }
                FORMULA_TEXT => {
                    if let Some(place) = pending_formula.take()
                        && let Some(text) = self.text(data, 0, false)
                    {
                        cells.push((place, CellValue::Text(text.into())));
                    }
                }
                _ => {}
            }
        }
        None
    }
}

/// A number in 30 bits, whole or floating, and perhaps in hundredths.
fn decode_rk(bits: u32) -> f64 {
    let number = if bits & 2 != 0 {
        f64::from(bits as i32 >> 2)
    } else {
        f64::from_bits(u64::from(bits & !3) << 32)
    };
    if bits & 1 != 0 { number / 100.0 } else { number }
}
