//! Sheets of xlsx and xls workbooks, rewritten as tab-separated text with a line per row.

use std::fmt::Display;
use std::io::{self, BufReader, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Xls, Xlsx};
use zip::ZipArchive;

use super::store::{Capped, Store};
use crate::cell::date;
use crate::text::hint;
use crate::{Error, limits};

const MOST_ROWS: u32 = 1 << 20;

pub(super) struct Sheet {
    pub name: String,
    pub text: Vec<u8>,
    /// Later sheets, if none was asked for.
    pub passed_over: Vec<String>,
}

pub(super) fn damaged(file: &str, cause: impl Display) -> Error {
    Error::file(file, format!("it is damaged or locked ({cause}); save or download it again"))
}

pub(super) fn xlsx(store: Store, file: &str, wanted: Option<&str>) -> Result<Sheet, Error> {
    check_unpacked_size(store.clone(), file)?;
    contained(file, || {
        let mut book = Xlsx::new(BufReader::new(store)).map_err(|cause| damaged(file, cause))?;
        choose(file, book.sheets_metadata().to_vec(), wanted, |name, text| {
            let mut cells =
                book.worksheet_cells_reader(name).map_err(|cause| damaged(file, cause))?;
            while let Some(cell) = cells.next_cell().map_err(|cause| damaged(file, cause))? {
                text.put(cell.get_position(), &cell.get_value().clone().into())?;
            }
            Ok(())
        })
    })
}

pub(super) fn xls(store: Store, file: &str, wanted: Option<&str>) -> Result<Sheet, Error> {
    limits::WORKBOOK_BYTES.check(file, store.length as usize)?;
    contained(file, || {
        let mut book = Xls::new(BufReader::new(store)).map_err(|cause| damaged(file, cause))?;
        choose(file, book.sheets_metadata().to_vec(), wanted, |name, text| {
            let range = book.worksheet_range(name).map_err(|cause| damaged(file, cause))?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, value)| {
                text.put((top + row as u32, left + column as u32), value)
            })
        })
    })
}

/// The workbook library indexes past the end of some damaged records.
fn contained(file: &str, read: impl FnOnce() -> Result<Sheet, Error>) -> Result<Sheet, Error> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged(file, "a broken record")))
}

/// Unpacks every part to nowhere, since the sizes that an archive declares may be false.
fn check_unpacked_size(store: Store, file: &str) -> Result<(), Error> {
    let whole = limits::WORKBOOK_BYTES.unpacked(store.length);
    let mut archive = ZipArchive::new(store).map_err(|cause| damaged(file, cause))?;
    let mut total = 0;
    for number in 0..archive.len() {
        let part = archive.by_index(number).map_err(|cause| damaged(file, cause))?;
        let name = part.name().to_lowercase();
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

/// The sheet asked for by name or number, or else the first visible one that is not empty.
fn choose(
    file: &str,
    sheets: Vec<calamine::Sheet>,
    wanted: Option<&str>,
    mut read: impl FnMut(&str, &mut Text) -> Result<(), Error>,
) -> Result<Sheet, Error> {
    let is_shown = |sheet: &calamine::Sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    };
    let offered = sheets.into_iter().filter(|sheet| wanted.is_some() || is_shown(sheet));
    let mut names: Vec<String> = offered.map(|sheet| sheet.name).collect();
    if let Some(wanted) = wanted {
        let named =
            names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let found = named.or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?));
        let missing = || format!("it has no --sheet named {wanted}; {}", hint(wanted, &names));
        names = vec![found.ok_or_else(|| Error::file(file, missing()))?.clone()];
    }
    for (number, name) in names.iter().enumerate().take(100) {
        let mut text = Text { file, bytes: Vec::new(), at: (0, 0) };
        read(name, &mut text)?;
        if !text.bytes.is_empty() {
            return Ok(Sheet {
                name: name.clone(),
                text: text.bytes,
                passed_over: names[number + 1..].into(),
            });
        }
    }
    Err(Error::file(
        file,
        "the sheet is empty, so there are no observations; --sheet chooses another",
    ))
}

struct Text<'a> {
    file: &'a str,
    bytes: Vec<u8>,
    /// The row and column being written.
    at: (u32, u32),
}

impl Text<'_> {
    fn put(&mut self, (row, column): (u32, u32), value: &Data) -> Result<(), Error> {
        let cell = match value {
            Data::Empty => return Ok(()),
            // With an exponent, no later step takes the point for a thousands separator.
            Data::Float(number) if number.fract() != 0.0 => format!("{number:e}"),
            Data::DateTime(time) => spell(time),
            Data::String(text) => text.replace(char::is_control, " ").replace('"', "\"\""),
            other => other.to_string(),
        };
        let is_repeat = (row, column) == self.at && !self.bytes.is_empty();
        if (row, column) < self.at || is_repeat || row >= MOST_ROWS {
            return Err(damaged(self.file, "a cell is out of place"));
        }
        limits::COLUMNS.check(self.file, column as usize)?;
        let line_ends = (row - self.at.0) as usize;
        let tabs = (column - if line_ends > 0 { 0 } else { self.at.1 }) as usize;
        let more = line_ends + tabs + cell.len() + 2;
        limits::SHEET_BYTES.check(self.file, self.bytes.len() + more)?;
        self.bytes.try_reserve(more).map_err(|_| Error::Memory)?;
        self.bytes
            .extend(std::iter::repeat_n(b'\n', line_ends).chain(std::iter::repeat_n(b'\t', tabs)));
        self.at = (row, column);
        let quote = if matches!(value, Data::String(_)) { "\"" } else { "" };
        write!(self.bytes, "{quote}{cell}{quote}").map_err(|_| Error::Memory)
    }
}

/// A date, or the clock time of a cell that has no date.
fn spell(time: &ExcelDateTime) -> String {
    let serial = time.as_f64();
    // The library does not say whether days count from 1900 or 1904, but its equality shows it.
    let is_1904 = *time == ExcelDateTime::new(serial, calamine::ExcelDateTimeType::DateTime, true);
    match date::from_serial(serial + if is_1904 { 1462.0 } else { 0.0 }) {
        Some(stamp) if (0.0..1.0).contains(&serial) => format!("{stamp:#}").split_off(11),
        Some(stamp) => stamp.to_string(),
        None => serial.to_string(),
    }
}
