//! The parts of an xlsx workbook, looked through before calamine gets them.
//!
//! calamine allocates as far as a file tells it to, so the memory that it will want is worked out
//! here, and asked for first. It also takes a number in a CDATA section for an empty cell, so such
//! sections are rewritten as plain text.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use memchr::memmem;
use quick_xml::events::{BytesText, Event};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::bytes::workbook::choice::Request;
use crate::bytes::workbook::xml::{self, Xml};
use crate::source::zip_error;
use crate::store::{Capped, Store};
use crate::{Error, limits};

const CDATA: &[u8] = b"<![CDATA[";
const MERGED: &[u8] = b"mergeCell";
/// The parts that describe the workbook. calamine holds them, and the shared texts, in memory.
const DESCRIPTIONS: [&str; 3] = ["styles.xml", "workbook.xml", ".rels"];
const SHARED_TEXTS: &str = "sharedstrings.xml";

// The most memory that calamine takes, with the room that its lists keep for growing.
const PER_SHARED_BYTE: u64 = 10;
/// A sheet streams through, but one cell or tag may be all of it.
const PER_SHEET_BYTE: u64 = 4;
const PER_ELEMENT: u64 = 400;
/// Each style or sheet also copies up to two other elements: a font and a format, or a path.
const PER_COPIER: u64 = 1500;

pub(super) struct Parts {
    pub store: Store,
    pub has_merged_cells: bool,
}

impl Parts {
    pub fn check(mut store: Store, request: Request) -> Result<Self, Error> {
        let mut survey = Survey::of(store.clone(), request)?;
        if !survey.with_cdata.is_empty() {
            store = without_cdata(store, &survey.with_cdata, request.file)?;
            survey = Survey::of(store.clone(), request)?;
        }
        Ok(Self { store, has_merged_cells: survey.has_merged_cells })
    }
}

#[derive(Default)]
struct Survey {
    /// The numbers of the parts.
    with_cdata: Vec<usize>,
    has_merged_cells: bool,
    /// In the descriptions: the elements, those that copy others, and the length of the longest.
    elements: u64,
    copiers: u64,
    longest: u64,
}

impl Survey {
    /// Unpacks every part, since the sizes that an archive declares may be false.
    fn of(store: Store, request: Request) -> Result<Self, Error> {
        let file = request.file;
        let whole = limits::WORKBOOK_BYTES.unpacked(request.packed_bytes);
        let mut archive = ZipArchive::new(store).map_err(|cause| zip_error(file, cause))?;
        let mut survey = Self::default();
        let mut total = 0;
        let mut shared = 0;
        let mut largest = 0;
        for number in 0..archive.len() {
            let part = archive.by_index(number).map_err(|cause| zip_error(file, cause))?;
            let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
            let is_description = DESCRIPTIONS.iter().any(|end| name.ends_with(end));
            let is_shared = name.ends_with(SHARED_TEXTS);
            let limit = if is_description || is_shared { limits::WORKBOOK_TEXT } else { whole };
            let mut part = Searched::new(Capped::new(part, file, limit));
            if is_description {
                survey.count_elements(Xml::new(&mut part, file))?;
            }
            io::copy(&mut part, &mut io::sink()).map_err(|cause| Error::read(file, cause))?;
            total += part.length;
            whole.check(file, total as usize)?;
            if is_shared {
                shared += part.length;
            } else {
                largest = largest.max(part.length);
            }
            survey.has_merged_cells |= part.has_merged_cells;
            if part.has_cdata && (is_shared || name.contains("sheet")) && name.ends_with(".xml") {
                survey.with_cdata.push(number);
            }
        }
        let described =
            PER_ELEMENT * survey.elements + (PER_COPIER + 2 * survey.longest) * survey.copiers;
        limits::STYLE_BYTES.check(file, described as usize)?;
        limits::check_memory(described + PER_SHARED_BYTE * shared + PER_SHEET_BYTE * largest)?;
        Ok(survey)
    }

    fn count_elements(&mut self, mut xml: Xml) -> Result<(), Error> {
        while let Some(element) = xml.next_within(0)? {
            self.elements += 1;
            self.copiers += u64::from(matches!(element.name(), "xf" | "sheet"));
            // The root is long with its namespaces, and is never copied.
            if xml.depth > 1 {
                self.longest = self.longest.max(element.bytes() as u64);
            }
        }
        Ok(())
    }
}

/// A reader that notes what passes through it.
struct Searched<R> {
    reader: R,
    /// The latest bytes, after enough earlier ones to find what is split between two reads.
    window: Vec<u8>,
    length: u64,
    has_cdata: bool,
    has_merged_cells: bool,
}

impl<R> Searched<R> {
    fn new(reader: R) -> Self {
        Self { reader, window: Vec::new(), length: 0, has_cdata: false, has_merged_cells: false }
    }
}

impl<R: Read> Read for Searched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.length += count as u64;
        self.window.drain(..self.window.len().saturating_sub(CDATA.len().max(MERGED.len())));
        self.window.extend_from_slice(&buffer[..count]);
        self.has_cdata |= memmem::find(&self.window, CDATA).is_some();
        self.has_merged_cells |= memmem::find(&self.window, MERGED).is_some();
        Ok(count)
    }
}

/// A copy of the workbook in a temporary file, in which these parts have no CDATA sections.
fn without_cdata(store: Store, numbers: &[usize], file: &str) -> Result<Store, Error> {
    let unpacking = |cause| zip_error(file, cause);
    let writing = |cause| Error::read(file, cause);
    let mut archive = ZipArchive::new(store).map_err(unpacking)?;
    let mut copy = ZipWriter::new(tempfile::tempfile().map_err(writing)?);
    let unpacked = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for number in 0..archive.len() {
        let part = archive.by_index(number).map_err(unpacking)?;
        if numbers.binary_search(&number).is_err() {
            copy.raw_copy_file(part).map_err(unpacking)?;
            continue;
        }
        copy.start_file(String::from_utf8_lossy(part.name_raw()), unpacked).map_err(unpacking)?;
        rewrite(part, &mut copy).map_err(|cause| xml::failure(file, cause))?;
    }
    let mut copy = copy.finish().map_err(unpacking)?;
    let length = copy.stream_position().map_err(writing)?;
    Ok(Store::file(copy, length))
}

fn rewrite(part: impl Read, to: impl Write) -> Result<(), quick_xml::Error> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
    let mut writer = quick_xml::Writer::new(BufWriter::new(to));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Eof => return Ok(writer.into_inner().flush()?),
            // In pieces, since escaping can make text several times as long.
            Event::CData(section) => {
                let mut rest = &*section;
                while !rest.is_empty() {
                    let piece;
                    (piece, rest) = rest.split_at(rest.floor_char_boundary(1 << 16));
                    writer.write_event(Event::Text(BytesText::new(piece)))?;
                }
            }
            event => writer.write_event(event)?,
        }
    }
}
