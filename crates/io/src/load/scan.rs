//! One pass over all sources, which hands on each value of each wanted asset.

use std::collections::HashMap;

use robfolio_core::internal::text::{count, list};

use super::names::Names;
use super::point::{Point, SourceContext};
use super::settings::Settings;
use super::wide::WideTable;
use super::zones::Zones;
use super::{document, matrix};
use crate::bytes::document::Document;
use crate::bytes::folder::Folder;
use crate::detect::{self, FileDates, Hints};
use crate::{Error, FileInfo, Source};

/// A remark that more files share is made once for all.
const MOST_REPEATS: usize = 3;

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
    /// Whether a lone wide file may be read into `table`, in place of passing on its values.
    pub may_keep_table: bool,
    pub table: Option<Box<WideTable>>,
    zones: Zones,
    /// For each remark about a file: the places in `warnings` at which it was made.
    remarks: HashMap<String, Vec<usize>>,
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
            may_keep_table: false,
            table: None,
            zones: Zones::new(settings.zone.clone()),
            remarks: HashMap::new(),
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
        self.merge_remarks();
        self.warnings.extend(self.zones.check(&self.files)?);
        self.warnings.extend(self.names.lookalikes());
        Ok(())
    }

    /// A folder of one vendor's files would otherwise give the same warning hundreds of times.
    fn merge_remarks(&mut self) {
        for (remark, places) in self.remarks.drain().filter(|one| one.1.len() > MOST_REPEATS) {
            let first = &mut self.warnings[places[0]];
            let file = &first[..first.len() - remark.len()];
            *first = format!("{file} (and {}){remark}", count(places.len() - 1, "other file"));
            for &place in &places[1..] {
                self.warnings[place].clear();
            }
        }
        self.warnings.retain(|warning| !warning.is_empty());
    }

    pub fn pass(
        &mut self,
        sources: &[Source],
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let styles = &self.settings.date_styles;
        let file_dates = FileDates::new(sources, styles);
        self.may_keep_table &= sources.len() == 1 && self.sources == 0;
        for source in sources {
            let Some(Folder { members, mut warnings }) = Folder::open(source)? else {
                if !self.read_source(source, &file_dates, sink)? {
                    return Err(Error::file(
                        source.name(),
                        "it has no rows of numbers, so there are no observations",
                    ));
                }
                continue;
            };
            self.warnings.append(&mut warnings);
            self.may_keep_table = false;
            let file_dates = FileDates::new(&members, styles);
            let mut empty = Vec::new();
            for member in &members {
                if !self.read_source(member, &file_dates, sink)? {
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
        file_dates: &FileDates,
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        self.sources += 1;
        let mut warnings = Vec::new();
        let Settings { reader, date_styles, columns, .. } = self.settings;
        let context = SourceContext {
            names: &mut self.names,
            zones: &mut self.zones,
            input: reader.input,
            source: self.sources,
            most_rows: self.most_rows,
        };
        let info = if let Some(matrix) = source.matrix() {
            matrix::read(source.name(), matrix, context, sink)?
        } else {
            let mut document = Document::open(source, reader.sheet.as_deref())?;
            warnings.append(&mut document.warnings);
            let hints = Hints { reader, date_styles, columns: columns.as_ref(), file_dates };
            let plan = detect::plan(&document, &hints, &mut warnings)?;
            let Some(plan) = plan else {
                let Some(sheet) = &document.sheet else { return Ok(false) };
                let reason = format!(
                    "the sheet {sheet} has no table, so there are no observations; `sheet` \
                     chooses another"
                );
                return Err(Error::file(&document.name, reason));
            };
            let table = self.may_keep_table.then_some(&mut self.table);
            document::read(&document, &plan, context, table, &mut warnings, sink)?
        };
        if info.assets > 0 {
            for warning in warnings {
                let remark = warning.strip_prefix(&info.name).filter(|rest| rest.starts_with(": "));
                if let Some(remark) = remark {
                    self.remarks.entry(remark.into()).or_default().push(self.warnings.len());
                }
                self.warnings.push(warning);
            }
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
