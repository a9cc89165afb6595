//! The tables of a web page, which vendors' exports often are under the name `.xls`.
//!
//! Each table counts as a sheet, named by its number in the page. Pages lay themselves out in
//! tables too, so the one with the most numbers is read unless another is asked for.

mod tokens;

use std::cmp::Reverse;

use super::choice::{Request, Sheet, Tab};
use super::text::{CellValue, Place, SheetText};
use crate::cell::{Kind, is_digits};
use crate::{Error, limits};
use tokens::{Tag, Token, Tokens, plain_text};

/// The most columns that one cell spans, by the standard.
const MOST_SPANNED: u32 = 1000;

pub(super) fn read(html: &str, request: Request) -> Result<Sheet, Error> {
    let mut page = Page { request, tables: Vec::new(), open: Vec::new(), bytes: 0 };
    for token in Tokens(html) {
        page.take(token)?;
    }
    let Page { mut tables, open, .. } = page;
    if open.iter().any(|&number| tables[number].cell.is_some()) {
        return Err(Error::damaged(request.file, "it ends within a cell"));
    }
    let tabs: Vec<Tab> =
        (1..=tables.len()).map(|number| Tab { name: number.to_string(), is_shown: true }).collect();
    let has_numbers = tables.iter().any(|table| table.text.numbers > 0);
    // Without numbers, a table of several rows may still hold the labels of assets.
    let is_data =
        |table: &Table| if has_numbers { table.text.numbers > 0 } else { table.next.0 > 1 };
    let mut others: Vec<usize> = (0..tables.len()).filter(|&at| is_data(&tables[at])).collect();
    let size = |&at: &usize| Reverse((tables[at].text.numbers, tables[at].text.len()));
    let Some(largest) = others.iter().copied().min_by_key(size) else {
        let reason = "it is a web page without a table of numbers; download the data themselves";
        return Err(Error::file(request.file, reason));
    };
    let asked = request.find(&tabs)?;
    others.retain(|&number| asked.is_none() && number != largest);
    let chosen = asked.unwrap_or(largest);
    let mut sheet = request.sheet(&tabs, chosen, tables.swap_remove(chosen).text, &others)?;
    if open.contains(&chosen) {
        let file = request.file;
        sheet.warnings.push(format!("{file}: its table has no end, so it may have been cut short"));
    }
    Ok(sheet)
}

struct Page<'a> {
    request: Request<'a>,
    tables: Vec<Table<'a>>,
    /// The numbers of the tables that have not ended, the innermost last.
    open: Vec<usize>,
    /// What all tables hold together.
    bytes: usize,
}

impl Page<'_> {
    fn take(&mut self, token: Token) -> Result<(), Error> {
        let Request { file, packed_bytes, .. } = self.request;
        if matches!(&token, Token::Open(tag) if tag.name == "table") {
            limits::SHEETS.check(file, self.tables.len() + 1)?;
            self.open.push(self.tables.len());
            self.tables.push(Table::new(file, self.request.empty_text()));
            return Ok(());
        }
        let Some(&number) = self.open.last() else { return Ok(()) };
        let table = &mut self.tables[number];
        let before = table.bytes();
        match token {
            Token::Close(name) if matches!(name.as_str(), "table" | "body" | "html") => {
                table.end_cell()?;
                self.open.pop();
            }
            token => table.take(token)?,
        }
        self.bytes = self.bytes - before + table.bytes();
        limits::SHEET_BYTES.unpacked(packed_bytes).check(file, self.bytes)
    }
}

struct Table<'a> {
    file: &'a str,
    text: SheetText<'a>,
    /// Where the next cell goes, unless one from above reaches down there.
    next: Place,
    /// By column: the first row that no cell from above reaches.
    free_from: Vec<u32>,
    cell: Option<OpenCell>,
}

struct OpenCell {
    first: Place,
    last: Place,
    written: String,
    /// Spreadsheet programs keep every digit of a number beside its rounded text.
    exact: Option<f64>,
    /// Within the mark of a footnote, whose digit would join the number before it.
    is_raised: bool,
}

impl<'a> Table<'a> {
    fn new(file: &'a str, text: SheetText<'a>) -> Self {
        Self { file, text, next: (0, 0), free_from: Vec::new(), cell: None }
    }

    fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.free_from[..])
    }

    fn take(&mut self, token: Token) -> Result<(), Error> {
        let (name, is_open) = match &token {
            Token::Open(tag) => (tag.name.as_str(), true),
            Token::Close(name) => (name.as_str(), false),
            Token::Text(piece) => return self.add_text(piece),
        };
        match name {
            // The tags that end cells and rows may be left out.
            "td" | "th" => {
                self.end_cell()?;
                if let Token::Open(tag) = &token {
                    self.begin_cell(tag)?;
                }
            }
            "tr" => {
                self.end_cell()?;
                // A row without cells ends with its closing tag; cells from above still span it.
                if self.next.1 > 0 || !is_open {
                    self.next = (self.next.0 + 1, 0);
                }
            }
            // pandas writes the names of its index in a row of their own, below the other names.
            "thead" if !is_open && self.next.1 == 0 => self.text.fold_latest_row(),
            "sup" => self.cell.iter_mut().for_each(|cell| cell.is_raised = is_open),
            "br" | "p" | "div" | "li" => self.add_text(" ")?,
            _ => {}
        }
        Ok(())
    }

    fn add_text(&mut self, piece: &str) -> Result<(), Error> {
        if let Some(cell) = self.cell.as_mut().filter(|cell| !cell.is_raised) {
            limits::LINE_BYTES.check(self.file, cell.written.len() + piece.len())?;
            cell.written.push_str(piece);
        }
        Ok(())
    }

    fn begin_cell(&mut self, tag: &Tag) -> Result<(), Error> {
        let (row, mut column) = self.next;
        while self.free_from.get(column as usize).is_some_and(|&free| free > row) {
            column += 1;
        }
        let span =
            |name| tag.get(name).and_then(|count| count.trim().parse().ok()).unwrap_or(1_u32);
        let end_row = row.saturating_add(span("rowspan").max(1));
        let end_column = column + span("colspan").clamp(1, MOST_SPANNED);
        limits::COLUMNS.check(self.file, end_column as usize)?;
        if end_row > row + 1 {
            self.free_from.resize(self.free_from.len().max(end_column as usize), 0);
            self.free_from[column as usize..end_column as usize].fill(end_row);
        }
        self.next.1 = end_column;
        self.cell = Some(OpenCell {
            first: (row, column),
            last: (end_row - 1, end_column - 1),
            written: String::new(),
            exact: tag.get("x:num").or_else(|| tag.get("sdval")).and_then(|text| text.parse().ok()),
            is_raised: false,
        });
        Ok(())
    }

    fn end_cell(&mut self) -> Result<(), Error> {
        let Some(cell) = self.cell.take() else { return Ok(()) };
        let shown = plain_text(&cell.written);
        // Exports write ="007" to keep leading zeros.
        let quoted = shown.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        let value = match cell.exact.filter(|_| Kind::of(&shown) == Kind::Number) {
            Some(exact) if shown.ends_with('%') => CellValue::Percent(exact),
            // A whole number is shown in full, and may be a code with leading zeros.
            Some(exact) if exact.fract() != 0.0 || !is_digits(&shown) => CellValue::Number(exact),
            _ => CellValue::Text(quoted.unwrap_or(&shown).into()),
        };
        self.text.put(cell.first, &value)?;
        self.text.merge(cell.first, cell.last)
    }
}
