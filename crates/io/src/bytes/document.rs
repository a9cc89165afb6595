//! A source with its packaging recognised, by content and never by name.

use std::io::Read;
use std::rc::Rc;

use super::archive::{Archive, ZIP};
use super::codec::{Gzip, Zstd};
use super::columnar::{self, ColumnFormat, ColumnTable};
use super::lines::Lines;
use super::workbook::markup::Markup;
use super::workbook::{self, Request, Sheet};
use crate::store::{Capped, Store};
use crate::{Error, Source, limits};

// The magic numbers with which files begin.
const GZIP: &[u8] = b"\x1f\x8b";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";
const XLS: &[u8] = b"\xd0\xcf\x11\xe0";
/// A tar archive has POSIX's or GNU's magic number within its first header.
const TAR: [&[u8]; 2] = [b"ustar\0", b"ustar  \0"];
const TAR_MAGIC_AT: usize = 257;
/// Formats that are recognised only so that the refusal can name them.
const UNSUPPORTED: [(&[u8], &str); 12] = [
    (b"PARE\x15", "an encrypted Parquet file"),
    (b"FEA1\0", "a Feather file of version 1"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x80\x04\x95", "a Python pickle"),
    (b"\x80\x05\x95", "a Python pickle"),
    (b"%PDF", "a PDF file"),
    (b"MIME-Version:", "a web archive"),
    (b"SQLite f", "a database"),
    (b"BZh9", "packed with bzip2"),
    (b"\xfd7zXZ", "packed with xz"),
    (b"7z\xbc\xaf", "packed with 7-Zip"),
    (b"Rar!\x1a", "packed with RAR"),
];
const WORKBOOK: &str = "workbook";
/// How much of a file's start is looked at to tell its format.
const START_BYTES: u64 = 4096;

/// Text that can be read from its start any number of times. A sheet, or a file of columns, is
/// tab-separated text.
pub(crate) struct Document {
    pub name: String,
    /// The name of an asset that the text does not name.
    pub stem: String,
    pub sheet: Option<String>,
    /// What the file is if it is not text, such as "Parquet".
    pub format: Option<&'static str>,
    /// Whether it is a sheet whose day numbers count from 1904.
    pub is_1904: bool,
    pub warnings: Vec<String>,
    store: Store,
    decoding: Decoding,
}

/// What turns the stored bytes into text. It runs anew on each reading, so that the text is never
/// held whole.
enum Decoding {
    Plain,
    Gzip,
    Zstd,
    Columns(Rc<ColumnTable>),
}

impl Document {
    pub fn open(source: &Source, sheet: Option<&str>) -> Result<Self, Error> {
        let name = source.name.clone();
        let store = source.store()?;
        if store.length > limits::FILE_BYTES.most {
            return Err(limits::FILE_BYTES.exceeded(&name));
        }
        let request = Request { file: &source.name, packed_bytes: store.length, wanted: sheet };
        let mut document = Self {
            name,
            stem: source.stem().into(),
            sheet: None,
            format: None,
            is_1904: false,
            warnings: Vec::new(),
            store,
            decoding: Decoding::Plain,
        };
        document.unpack(request)?;
        if matches!(document.decoding, Decoding::Columns(_)) {
            document.stem = columnar::stem(source);
        }
        Ok(document)
    }

    /// Whether the file itself is text. If not, its cells were put between tabs here, and its
    /// separator, decimal mark and encoding say nothing about it.
    pub fn is_text(&self) -> bool {
        self.format.is_none()
    }

    /// The length of the text, or less if it is packed.
    pub fn stored_bytes(&self) -> u64 {
        self.store.length
    }

    pub fn lines(&self) -> Result<Lines, Error> {
        Lines::new(self.reader(), &self.name)
    }

    fn reader(&self) -> Box<dyn Read> {
        let store = self.store.clone();
        let decoded: Box<dyn Read> = match &self.decoding {
            Decoding::Plain => return Box::new(store),
            Decoding::Gzip => Box::new(Gzip::new(store)),
            Decoding::Zstd => Box::new(Zstd::new(store)),
            Decoding::Columns(table) => Box::new(table.clone().text()),
        };
        Box::new(Capped::new(decoded, &self.name, limits::FILE_BYTES.unpacked(self.store.length)))
    }

    /// Removes layers of packaging until `reader` gives text.
    fn unpack(&mut self, request: Request) -> Result<(), Error> {
        // Two wrappings and then the content: enough for a zipped, gzipped workbook.
        for _ in 0..3 {
            let mut start = Vec::new();
            let read = self.reader().take(START_BYTES).read_to_end(&mut start);
            read.map_err(|cause| Error::read(&self.name, cause))?;
            if let Some((_, what)) = UNSUPPORTED.iter().find(|(magic, _)| start.starts_with(magic))
            {
                let reason = format!("it is {what}; save it as CSV, xlsx or Parquet");
                return Err(Error::file(&self.name, reason));
            }
            if start
                .get(TAR_MAGIC_AT..)
                .is_some_and(|rest| TAR.iter().any(|tar| rest.starts_with(tar)))
            {
                let reason = "it is a tar archive; unpack it, or pack it as zip";
                return Err(Error::file(&self.name, reason));
            }
            if start.starts_with(GZIP) || start.starts_with(ZSTD) {
                self.decompress()?;
                self.decoding =
                    if start.starts_with(GZIP) { Decoding::Gzip } else { Decoding::Zstd };
            } else if start.starts_with(ZIP) {
                self.unzip(request)?;
            } else if start.starts_with(XLS) {
                let store = self.decompress()?;
                self.use_sheet(workbook::xls::read(store, request)?, WORKBOOK);
            } else if let Some(format) = ColumnFormat::of(&start) {
                let store = self.decompress()?;
                let table = ColumnTable::open(format, store, &self.name, &mut self.warnings)?;
                self.decoding = Decoding::Columns(Rc::new(table));
                self.format = Some(format.name());
            } else if let Some(markup) = Markup::of(&start) {
                self.use_sheet(markup.read(self.reader(), request)?, markup.name());
            } else {
                return Ok(());
            }
            if !self.is_text() {
                return Ok(());
            }
        }
        Err(Error::file(&self.name, "it is an archive of archives; unpack it first"))
    }

    /// Unpacks a compressed file whole, for a format that needs seeking.
    fn decompress(&mut self) -> Result<Store, Error> {
        if !matches!(self.decoding, Decoding::Plain) {
            self.store = Store::keep(&mut self.reader(), &self.name, limits::FILE_BYTES)?;
            self.decoding = Decoding::Plain;
        }
        Ok(self.store.clone())
    }

    /// Replaces a zip archive by its one data file, or a workbook by the text of a sheet.
    fn unzip(&mut self, request: Request) -> Result<(), Error> {
        let store = self.decompress()?;
        let archive = Archive::open(store.clone(), request.file)?;
        if archive.has("xl/workbook.xml") {
            self.use_sheet(workbook::xlsx::read(store, request)?, WORKBOOK);
        } else if archive.has("content.xml") && archive.has("META-INF/manifest.xml") {
            self.use_sheet(workbook::ods::read(store, request)?, WORKBOOK);
        } else if archive.is_document() {
            let reason = "this kind of document is not read; save it as xlsx or CSV";
            return Err(Error::file(&self.name, reason));
        } else {
            self.store = archive.only_member()?.store()?;
        }
        Ok(())
    }

    fn use_sheet(&mut self, mut sheet: Sheet, format: &'static str) {
        self.warnings.append(&mut sheet.warnings);
        self.store = Store::memory(sheet.text);
        self.decoding = Decoding::Plain;
        self.sheet = Some(sheet.name);
        self.is_1904 = sheet.is_1904;
        self.format = Some(format);
    }
}
