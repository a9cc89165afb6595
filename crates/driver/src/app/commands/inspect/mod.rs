//! What was read, and how.

mod page;

use std::io;

use robfolio_core::internal::text;

use crate::app::error::Result;
use crate::app::options::Choice;
use crate::app::output::{Findings, Sheet, Tree, note, object};
use crate::app::run::Run;
use crate::io::{Dataset, FileInfo, Input, RowWriter, Table};
use crate::report::Page;

struct Inspected {
    data: Dataset,
    is_suspicious: bool,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let data = run.dataset()?;
    Ok(Box::new(Inspected { data, is_suspicious: !run.warnings.is_empty() }))
}

/// `wide, UTF-8, separated by ';', decimal comma, …`.
fn dialect(file: &FileInfo) -> String {
    let separator = file.separator.map(|separator| match separator {
        '\t' => "separated by tabs".into(),
        ' ' => "separated by blanks".into(),
        other => format!("separated by '{other}'"),
    });
    let facts = [
        Some(file.layout.to_string()),
        file.format.map(String::from),
        file.sheet.as_ref().map(|sheet| format!("sheet '{sheet}'")),
        file.encoding.map(String::from),
        separator,
        file.decimal_mark.map(|mark| format!("decimal {}", mark.name())),
        file.column.as_ref().map(|column| format!("values from '{column}'")),
        file.newest_first.then(|| "newest first".into()),
        Some(file.date_format.as_ref().map_or("no dates".into(), |how| format!("dates {how}"))),
    ];
    facts.into_iter().flatten().collect::<Vec<String>>().join(", ")
}

impl Inspected {
    /// A line for each dialect, with the files that have it.
    fn dialects(&self) -> Vec<String> {
        let mut groups: Vec<(String, String, Vec<&str>)> = Vec::new();
        for file in &self.data.files {
            let described = dialect(file);
            // The example date in brackets differs between files of one dialect.
            let key = described.rsplit_once(" (").map_or(&*described, |parts| parts.0).to_string();
            match groups.iter_mut().find(|group| group.0 == key) {
                Some(group) => group.2.push(&file.name),
                None => groups.push((key, described, vec![&file.name])),
            }
        }
        let line = |(_, described, names): (String, String, Vec<&str>)| match names.len() {
            1 => format!("{}: {described}", names[0]),
            count => format!("{} and {}: {described}", names[0], text::count(count - 1, "other")),
        };
        groups.into_iter().map(line).collect()
    }

    fn assets(&self) -> Table {
        let data = &self.data;
        let values = |j: usize| data.values.col_as_slice(j).iter().copied().filter(|x| !x.is_nan());
        Sheet::of(0..data.assets.len())
            .column("asset", |j| &data.assets[j])
            .with(data.index.as_ref(), |sheet, _| {
                sheet
                    .column("first", |j| data.series[j].first)
                    .column("last", |j| data.series[j].last)
            })
            .column("values", |j| data.series[j].count)
            .column("filled", |j| data.series[j].filled)
            .column("least", |j| values(j).reduce(f64::min))
            .column("greatest", |j| values(j).reduce(f64::max))
            .table()
    }
}

impl Findings for Inspected {
    fn subject(&self) -> String {
        let data = &self.data;
        let kind = if data.input == Input::Prices { "prices" } else { "returns" };
        let ends = data.index.as_ref().and_then(|index| index.first().zip(index.last()));
        format!(
            "{}, {} of {kind}{}",
            text::count(data.assets.len(), "asset"),
            text::count(data.values.nrows(), "row"),
            ends.map_or(String::new(), |(first, last)| format!(" from {first} to {last}"))
        )
    }

    fn finding(&self) -> Vec<String> {
        if self.is_suspicious {
            vec!["Some things look suspicious or were left out: see the warnings.".into()]
        } else {
            vec!["Nothing looks suspicious.".into()]
        }
    }

    fn tables(&self) -> Vec<Table> {
        vec![note(self.dialects()), self.assets()]
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        self.data.write(to)
    }

    fn json(&self) -> Tree<'_> {
        let data = &self.data;
        object! {
            "assets" => &data.assets[..],
            "index" => data.index.as_deref().map(Tree::dates),
            "values" => &data.values,
            "files" => Tree::list(data.files.iter().map(|file| object! {
                "name" => &*file.name,
                "layout" => file.layout.to_string(),
                "column" => file.column.as_deref(),
                "rows" => file.rows,
                "format" => dialect(file),
            })),
        }
    }
}
