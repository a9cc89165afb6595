//! A source with its packaging recognised, by content and never by name.

use std::io::Read;

use flate2::read::MultiGzDecoder;
use robfolio_core::internal::text::list;

use super::archive::{Archive, ZIP};
use super::lines::Lines;
use super::workbook;
use crate::store::{Capped, Store};
use crate::{Error, Source, limits};

// The magic numbers with which files begin.
const GZIP: &[u8] = b"\x1f\x8b";
const XLS: &[u8] = b"\xd0\xcf\x11\xe0";
/// Formats that are recognised only so that the refusal can name them.
const UNSUPPORTED: [(&[u8], &str); 8] = [
    (b"PAR1", "a Parquet file"),
    (b"ARROW1", "an Arrow file"),
    (b"%PDF", "a PDF file"),
    (b"SQLite f", "a database"),
    (b"BZh9", "packed with bzip2"),
    (b"\xfd7zXZ", "packed with xz"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd"),
    (b"7z\xbc\xaf", "packed with 7-Zip"),
];

/// Text that can be read from its start any number of times. A sheet is tab-separated text.
pub(crate) struct Document {
    pub name: String,
    /// The name of an asset that the text does not name.
    pub stem: String,
    pub sheet: Option<String>,
    /// What the file is if it is not text, such as "Parquet".
    pub format: Option<&'static str>,
    pub warnings: Vec<String>,
    store: Store,
    /// Whether `store` is gzip, which is unpacked anew on each reading and so never held whole.
    is_gzipped: bool,
}

impl Document {
    pub fn open(source: &Source, sheet: Option<&str>) -> Result<Self, Error> {
        let name = source.name.clone();
        let stem = source.stem().into();
        let store = source.store()?;
        if store.length > limits::FILE_BYTES.most {
            return Err(limits::FILE_BYTES.exceeded(&name));
        }
        let mut document = Self {
            name,
            stem,
            sheet: None,
            format: None,
            warnings: Vec::new(),
            store,
            is_gzipped: false,
        };
        document.unpack(sheet)?;
        Ok(document)
    }

    /// Whether the file itself is text. If not, its cells were put between tabs here, and its
    /// separator, decimal mark and encoding say nothing about it.
    #[allow(dead_code)]
    pub fn is_text(&self) -> bool {
        self.format.is_none()
    }

    pub fn lines(&self) -> Result<Lines, Error> {
        Lines::new(self.reader(), &self.name)
    }

    fn reader(&self) -> Box<dyn Read> {
        if !self.is_gzipped {
            return Box::new(self.store.clone());
        }
        let limit = limits::FILE_BYTES.unpacked(self.store.length);
        Box::new(Capped::new(MultiGzDecoder::new(self.store.clone()), &self.name, limit))
    }

    /// Removes layers of packaging until `reader` gives text.
    fn unpack(&mut self, sheet: Option<&str>) -> Result<(), Error> {
        // Two wrappings and then the content: enough for a zipped, gzipped workbook.
        for _ in 0..3 {
            let mut magic = Vec::new();
            let read = self.reader().take(8).read_to_end(&mut magic);
            read.map_err(|cause| Error::read(&self.name, cause))?;
            if let Some((_, what)) = UNSUPPORTED.iter().find(|(start, _)| magic.starts_with(start))
            {
                return Err(Error::file(
                    &self.name,
                    format!("it is {what}; save it as CSV or xlsx"),
                ));
            }
            if ![GZIP, ZIP, XLS].iter().any(|start| magic.starts_with(start)) {
                return Ok(());
            }
            // What lies inside the gzip needs seeking, so it has to be unpacked whole.
            if self.is_gzipped {
                self.store = Store::keep(&mut self.reader(), &self.name, limits::WORKBOOK_BYTES)?;
            }
            self.is_gzipped = magic.starts_with(GZIP);
            if magic.starts_with(XLS) {
                self.use_sheet(workbook::xls::read(self.store.clone(), &self.name, sheet)?);
                return Ok(());
            }
            if magic.starts_with(ZIP) {
                self.unzip(sheet)?;
            }
        }
        Err(Error::file(&self.name, "it is an archive of archives; unpack it first"))
    }

    /// Replaces a zip archive by its one data file, or an xlsx workbook by the text of a sheet.
    fn unzip(&mut self, sheet: Option<&str>) -> Result<(), Error> {
        let archive = Archive::open(self.store.clone(), &self.name)?;
        if archive.has("xl/workbook.xml") {
            self.use_sheet(workbook::xlsx::read(self.store.clone(), &self.name, sheet)?);
            return Ok(());
        }
        if archive.is_document() {
            return Err(Error::file(
                &self.name,
                "this kind of document is not read; save it as xlsx or CSV",
            ));
        }
        self.store = archive.only_member()?.store()?;
        Ok(())
    }

    fn use_sheet(&mut self, sheet: workbook::Sheet) {
        if !sheet.passed_over.is_empty() {
            self.warnings.push(format!(
                "{}: the sheet {} was read, and not {}; `sheet` chooses another",
                self.name,
                sheet.name,
                list(&sheet.passed_over)
            ));
        }
        self.store = Store::memory(sheet.text);
        self.sheet = Some(sheet.name);
        self.format = Some("workbook");
    }
}
