//! One pass over all sources, which hands on each value of each wanted asset.

use std::collections::HashSet;

use robfolio_core::internal::text::{count, list};

use super::course::Course;
use super::names::Names;
use super::values::{open, own_moment, unnamed_row};
use super::{Settings, rows, scale};
use crate::bytes::document::Document;
use crate::cell::date::Moment;
use crate::detect::{self, Plan};
use crate::text::{shown, unguard};
use crate::{Error, FileInfo, Layout, Source};

/// One value, and where it stands.
pub(super) struct Point<'a> {
    pub asset: usize,
    pub name: &'a str,
    pub moment: Moment,
    pub value: f64,
    pub open: Option<f64>,
    pub is_trade: bool,
    /// Without dates, `moment` counts the rows.
    pub is_dated: bool,
    pub file: &'a str,
    /// The source's place among all files.
    pub source: usize,
    /// From 1 in a file, and the row from 0 in a matrix.
    pub line: usize,
}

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
            let Some(members) = source.members()? else {
                if !self.source(source, sink)? {
                    return Err(Error::file(
                        source.name(),
                        "it has no rows of numbers, so there are no observations",
                    ));
                }
                continue;
            };
            let mut empty = Vec::new();
            for member in &members {
                if !self.source(member, sink)? {
                    empty.push(member.name());
                }
            }
            if empty.len() == members.len() {
                return Err(Error::file(
                    source.name(),
                    "the folder has no files of numbers; folders within it are not read, so name those",
                ));
            } else if !empty.is_empty() {
                self.warnings
                    .push(format!("files without rows of numbers were skipped: {}", list(empty)));
            }
        }
        Ok(())
    }

    /// Reads one file, and says whether it has a table.
    fn source(
        &mut self,
        source: &Source,
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        self.sources += 1;
        let mut warnings = Vec::new();
        let info = if let Some(matrix) = source.matrix() {
            self.matrix(source.name(), matrix, sink)?
        } else {
            let mut document = Document::open(source, self.settings.reader.sheet.as_deref())?;
            warnings.append(&mut document.warnings);
            let Some(plan) = detect::plan(&document, self.settings, &mut warnings)? else {
                return Ok(false);
            };
            self.document(&document, &plan, &mut warnings, sink)?
        };
        if info.assets > 0 {
            self.warnings.append(&mut warnings);
            match self
                .files
                .iter_mut()
                .rev()
                .take(1000)
                .find(|known| known.name == info.name && source.matrix().is_none())
            {
                Some(known) => known.assets += info.assets,
                None => self.files.push(info),
            }
        }
        Ok(true)
    }

    fn document(
        &mut self,
        document: &Document,
        plan: &Plan,
        warnings: &mut Vec<String>,
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<FileInfo, Error> {
        let (file, input, source) =
            (document.name.as_str(), self.settings.reader.input, self.sources);
        let is_text = document.sheet.is_none();
        let mut info = FileInfo {
            name: file.into(),
            sheet: document.sheet.clone(),
            layout: plan.layout,
            separator: is_text.then_some(plan.dialect.separator.into()),
            decimal_mark: is_text.then_some(plan.mark),
            column: plan.column.clone(),
            ..FileInfo::default()
        };
        let mut wanted = Vec::new();
        for series in plan.series.iter().filter(|_| plan.asset.is_none()) {
            wanted.extend(self.names.number(&series.name, file)?.map(|asset| (asset, series)));
        }
        if wanted.is_empty() && plan.asset.is_none() {
            return Ok(info);
        }
        let (mut course, mut ticker, mut assets) =
            (Course::default(), None::<String>, HashSet::new());
        let (mut rows_seen, mut blank_rows, mut is_long) = (0, 0, false);
        let encoding = rows::walk(document, plan, warnings, |record, moment| {
            rows_seen += 1;
            if let Some(name) = plan
                .asset
                .map(|column| record.get(column))
                .filter(|name| ticker.as_deref() != Some(name))
            {
                if name.is_empty() {
                    return unnamed_row(file, plan, record).map(|()| true);
                }
                is_long |= ticker.is_some();
                name.clone_into(ticker.get_or_insert_default());
                let number = if name.contains(['\'', '\\']) {
                    self.names.number(&unguard(name), file)?
                } else {
                    self.names.number(name, file)?
                };
                wanted.clear();
                wanted.extend(number.map(|asset| (asset, &plan.series[0])));
                assets.extend(number);
            }
            let mut values = 0;
            for &(asset, series) in &wanted {
                let name = self.names.assets[asset].as_str();
                let refuse = |reason| Error::line(file, record.line, Some(name), reason);
                let Some(value) =
                    scale::cell(record.get(series.value), plan.mark, input).map_err(refuse)?
                else {
                    continue;
                };
                let open = open(record, series, plan, value).map_err(refuse)?;
                let moment = own_moment(record, series, plan, moment).map_err(refuse)?;
                sink(Point {
                    asset,
                    name,
                    moment,
                    value,
                    open,
                    is_trade: plan.is_trades,
                    is_dated: plan.clock.is_some(),
                    file,
                    source,
                    line: record.line,
                })?;
                values += 1;
            }
            if let Some(&(asset, _)) = wanted.first() {
                info.rows += 1;
                blank_rows += usize::from(values == 0);
                if let Some(clock) = &plan.clock {
                    info.date_format.get_or_insert_with(|| {
                        clock.styles[0].describe(&shown(&clock.text(record)))
                    });
                    if clock.beside.is_empty() || !record.get(clock.date[0]).is_empty() {
                        course.add(asset, moment, record.line);
                    }
                }
            }
            Ok(rows_seen < self.most_rows)
        })?;
        course.describe(&mut info, warnings);
        if blank_rows > 0 {
            warnings.push(format!("{file}: skipped {} without a value", count(blank_rows, "row")));
        }
        let guessed = wanted
            .iter()
            .map(|&(asset, _)| asset)
            .chain(assets.iter().copied())
            .filter(|&asset| {
                !self.names.assets[asset].is_ascii() && self.names.assets[asset] != plan.stem
            })
            .min();
        if let Some(asset) = guessed.filter(|_| !encoding.starts_with("UTF")) {
            warnings.push(format!("{file}: it is not Unicode, and is read as {encoding}; if names such as {} look wrong, save it as UTF-8", shown(&self.names.assets[asset])));
        }
        info.encoding = is_text.then_some(encoding);
        info.assets = if plan.asset.is_some() { assets.len() } else { wanted.len() };
        if plan.asset.is_some() {
            info.layout = if is_long { Layout::Long } else { Layout::Single };
        }
        Ok(info)
    }
}
