//! The values of a document, read by its plan.

use robfolio_core::internal::text::count;

use super::course::Course;
use super::scan::{Point, Scan};
use super::values::{open, own_moment, unnamed_row};
use super::{rows, scale};
use crate::bytes::document::Document;
use crate::cell::number;
use crate::detect::Plan;
use crate::text::{shown, unguard};
use crate::{Error, FileInfo, Layout};

impl Scan<'_> {
    pub fn document(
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
        // The file's wanted assets, in its order, and whether each number is among them.
        let mut assets: Vec<usize> = wanted.iter().map(|&(asset, _)| asset).collect();
        let (mut is_met, mut course, mut ticker) = (Vec::new(), Course::default(), None::<String>);
        let (mut rows_seen, mut blank_rows, mut is_long) = (0, 0, false);
        let beside = plan.clock.as_ref().filter(|clock| !clock.beside.is_empty());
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
                if let Some(asset) = number {
                    wanted.push((asset, &plan.series[0]));
                    is_met.resize(self.names.assets.len(), false);
                    assets.extend((!std::mem::replace(&mut is_met[asset], true)).then_some(asset));
                }
            }
            let mut values = 0;
            for &(asset, series) in &wanted {
                let name = self.names.assets[asset].as_str();
                let refuse = |reason| Error::line(file, record.line, Some(name), reason);
                let value = match number::short(record.bytes(series.value), plan.mark) {
                    Some(value) => scale::plain(value, input),
                    None => scale::cell(record.get(series.value), plan.mark, input),
                };
                let Some(value) = value.map_err(refuse)? else { continue };
                let open = open(record, series, plan, value).map_err(refuse)?;
                let moment = match beside {
                    Some(clock) => own_moment(record, series, clock).map_err(refuse)?,
                    None => moment,
                };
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
        let mut names = assets.iter().map(|&asset| &self.names.assets[asset]);
        if !encoding.starts_with("UTF")
            && let Some(name) = names.find(|name| !name.is_ascii() && **name != plan.stem)
        {
            warnings.push(format!(
                "{file}: it is not Unicode, and is read as {encoding}; if names such as {} look \
                 wrong, save it as UTF-8",
                shown(name)
            ));
        }
        info.encoding = is_text.then_some(encoding);
        info.assets = assets.len();
        if plan.asset.is_some() {
            info.layout = if is_long { Layout::Long } else { Layout::Single };
        }
        Ok(info)
    }
}
