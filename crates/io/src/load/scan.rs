//! One pass over all sources, which hands on each value of each wanted asset.

use robfolio_core::internal::text::list;

use super::names::Names;
use super::point::{Point, SourceContext};
use super::settings::Settings;
use super::{document, matrix};
use crate::bytes::document::Document;
use crate::bytes::folder::Folder;
use crate::{Error, FileInfo, Source, detect};

/// The state of a pass: the assets, files and warnings met so far.
pub(super) struct Scan<'a> {
    pub settings: &'a Settings<'a>,
    /// How many rows of each file are read.
    pub most_rows: usize,
    pub names: Names,
    pub files: Vec<FileInfo>,
    pub warnings: Vec<String>,
    /// How many sources were opened.
    pub sources: usize,
}

impl<'a> Scan<'a> {
    pub fn new(settings: &'a Settings<'a>) -> Self {
        let names = Names::new(&settings.reader.assets);
        Self {
            settings,
            most_rows: usize::MAX,
            names,
            files: Vec::new(),
            warnings: Vec::new(),
            sources: 0,
        }
    }

    pub fn is_dated(&self) -> bool {
        self.files.iter().all(|file| file.date_format.is_some())
    }

    /// Reads all the sources. Selected assets that turn out to be spelled in another case take a
    /// second pass.
    pub fn run(
        &mut self,
        sources: &[Source],
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if sources.is_empty() {
            return Err(Error::setting("FILE", "name a file or a folder, or - for standard input"));
        }
        self.pass(sources, sink)?;
        if self.names.respell()? {
            self.pass(sources, sink)?;
        }
        self.warnings.extend(self.names.lookalikes());
        Ok(())
    }

    pub fn pass(
        &mut self,
        sources: &[Source],
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for source in sources {
            let Some(Folder { members, mut warnings }) = Folder::open(source)? else {
                if !self.read_source(source, sink)? {
                    return Err(Error::file(
                        source.name(),
                        "it has no rows of numbers, so there are no observations",
                    ));
                }
                continue;
            };
            self.warnings.append(&mut warnings);
            let mut empty = Vec::new();
            for member in &members {
                if !self.read_source(member, sink)? {
                    empty.push(member.name());
                }
            }
            if empty.len() == members.len() {
                return Err(Error::file(
                    source.name(),
                    "the folder has no files of numbers; folders within it are not read, so name \
                     those",
                ));
            } else if !empty.is_empty() {
                self.warnings
                    .push(format!("files without rows of numbers were skipped: {}", list(empty)));
            }
        }
        Ok(())
    }

    /// Reads one file, and says whether it has a table.
    fn read_source(
        &mut self,
        source: &Source,
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        self.sources += 1;
        let mut warnings = Vec::new();
        let Settings { reader, date_styles, columns, .. } = self.settings;
        let context = SourceContext {
            names: &mut self.names,
            input: reader.input,
            source: self.sources,
            most_rows: self.most_rows,
        };
        let info = if let Some(matrix) = source.matrix() {
            matrix::read(source.name(), matrix, context, sink)?
        } else {
            let mut document = Document::open(source, reader.sheet.as_deref())?;
            warnings.append(&mut document.warnings);
            let plan =
                detect::plan(&document, reader, date_styles, columns.as_ref(), &mut warnings)?;
            let Some(plan) = plan else {
                let Some(sheet) = &document.sheet else { return Ok(false) };
                let reason = format!(
                    "the sheet {sheet} has no table, so there are no observations; `sheet` \
                     chooses another"
                );
                return Err(Error::file(&document.name, reason));
            };
            document::read(&document, &plan, context, &mut warnings, sink)?
        };
        if info.assets > 0 {
            self.warnings.append(&mut warnings);
            // A file that is read again, as in a second pass, keeps its one entry.
            let mut recent = self.files.iter_mut().rev().take(1000);
            match recent.find(|known| known.name == info.name && source.matrix().is_none()) {
                Some(known) => known.assets += info.assets,
                None => self.files.push(info),
            }
        }
        Ok(true)
    }
}
