//! Tables that are written as HTML or XML.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_8};

use super::choice::{Request, Sheet};
use super::xml::Xml;
use super::{html, ods, spreadsheet_xml};
use crate::bytes::encoding;
use crate::store::Capped;
use crate::{Error, limits};

/// With which a page, or a part of one that is served alone, has begun by its first few lines.
const HTML_TAGS: [&str; 8] =
    ["<!doctype html", "<html", "<head>", "<meta ", "<body", "<style", "<div", "<table"];

#[derive(Clone, Copy)]
pub(in crate::bytes) enum Markup {
    Html,
    SpreadsheetXml,
    FlatOds,
}

impl Markup {
    /// The kind of a file that begins so. A header such as `<TICKER>,<DATE>` is none.
    pub fn of(start: &[u8]) -> Option<Self> {
        let text = encoding::utf16(start).unwrap_or(UTF_8).decode(start).0;
        let text = trimmed(&text);
        if !text.starts_with('<') {
            return None;
        }
        let text = text.to_ascii_lowercase();
        // Excel's web pages describe their workbook too, in an `ExcelWorkbook`.
        if text.contains("<workbook") || text.contains(":workbook") {
            Some(Self::SpreadsheetXml)
        } else if text.contains("<office:document") {
            Some(Self::FlatOds)
        } else {
            HTML_TAGS.iter().any(|tag| text.contains(tag)).then_some(Self::Html)
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Html => "HTML",
            Self::SpreadsheetXml | Self::FlatOds => "workbook",
        }
    }

    pub fn read(self, reader: impl Read, request: Request) -> Result<Sheet, Error> {
        let file = request.file;
        let mut bytes = Vec::new();
        let read = Capped::new(reader, file, limits::MARKUP_BYTES).read_to_end(&mut bytes);
        read.map_err(|cause| Error::read(file, cause))?;
        let mut warnings = Vec::new();
        let text = decode(&bytes, file, &mut warnings)?;
        let text = trimmed(&text);
        let xml = || Xml::new(text.as_bytes(), file);
        let mut sheet = match self {
            Self::Html => html::read(text, request)?,
            Self::SpreadsheetXml => spreadsheet_xml::read(text, request)?,
            Self::FlatOds => ods::read_content(xml(), xml(), request)?,
        };
        if !sheet.text.is_ascii() {
            sheet.warnings.append(&mut warnings);
        }
        Ok(sheet)
    }
}

/// Some exports begin with two byte-order marks, or with empty lines.
fn trimmed(text: &str) -> &str {
    text.trim_start_matches(|c: char| c == '\u{feff}' || c.is_whitespace())
}

/// Valid UTF-8 is taken as such whatever the file declares, since templates often declare wrongly.
fn decode<'a>(
    bytes: &'a [u8],
    file: &str,
    warnings: &mut Vec<String>,
) -> Result<Cow<'a, str>, Error> {
    let page = match (encoding::utf16(bytes), str::from_utf8(bytes)) {
        (Some(utf16), _) => utf16,
        (None, Ok(text)) => return Ok(text.into()),
        (None, Err(invalid)) => declared(bytes).unwrap_or_else(|| {
            let guess = encoding::code_page(&bytes[invalid.valid_up_to().saturating_sub(64)..]);
            warnings.push(format!(
                "{file}: it is not Unicode, and is read as {}; if names look wrong, save it as xlsx",
                guess.name()
            ));
            guess
        }),
    };
    // A byte becomes at most three, and the decoder rounds its room up.
    limits::check_memory(4 * bytes.len() as u64)?;
    Ok(page.decode_without_bom_handling(bytes).0)
}

/// The code page that the start of the file names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).to_ascii_lowercase();
    let (_, rest) = start.split_once("charset=").or_else(|| start.split_once("encoding="))?;
    let label =
        rest.trim_start_matches(['"', '\'']).split(['"', '\'', ';', ' ', '/', '>']).next()?;
    Encoding::for_label(label.as_bytes()).filter(|page| page.output_encoding() != UTF_8)
}
