//! Files of one day each, dated only by their names.
//!
//! `EQ090522` can be read in three ways, so the names of all the files are read together.

use std::cell::OnceCell;
use std::ops::Range;

use robfolio_core::Stamp;

use super::body::Body;
use super::clock::Clock;
use super::plan::Plan;
use crate::cell::Kind;
use crate::cell::date::{Order, Style, is_unlikely_day};
use crate::cell::time::TimeStyle;
use crate::text::shown;
use crate::{Error, Source};

/// The dates in the names of files that were given together. They are read when first needed.
pub(crate) struct FileDates<'a> {
    sources: &'a [Source],
    styles: Vec<Style>,
    /// The styles that suit the names best, and give different dates.
    best: OnceCell<Vec<Reading>>,
}

/// The dates that one style finds in the names, in the order of the files.
struct Reading {
    style: Style,
    days: Vec<Stamp>,
    /// How much of the names they make up, in bytes.
    length: usize,
}

impl Reading {
    fn span(&self) -> i64 {
        let days = || self.days.iter().map(|day| day.day_number());
        days().max().unwrap_or(0) - days().min().unwrap_or(0)
    }
}

impl<'a> FileDates<'a> {
    /// `given` are the user's styles, if any.
    pub fn new(sources: &'a [Source], given: &[Style]) -> Self {
        let mut styles = given.to_vec();
        if styles.is_empty() {
            styles.extend(Order::ALL.map(Style::Calendar));
            styles.extend(Order::ALL.map(Style::Short));
            styles.push(Style::Month);
        }
        Self { sources, styles, best: OnceCell::new() }
    }

    /// The readings that explain the most of the names; of those, the ones that avoid weekends if any does;
    /// and of those, the ones that keep the files closest together.
    fn best(&self) -> &[Reading] {
        self.best.get_or_init(|| {
            let read = |style: &Style| {
                let found = self.sources.iter().filter_map(|source| find(source.stem(), style));
                let (lengths, days): (Vec<usize>, _) =
                    found.map(|(place, _, day)| (place.len(), day)).unzip();
                Reading { style: style.clone(), days, length: lengths.iter().sum() }
            };
            let mut readings: Vec<Reading> = self.styles.iter().map(read).collect();
            let rank = |reading: &Reading| {
                let has_weekend = reading.days.iter().copied().any(is_unlikely_day);
                (std::cmp::Reverse(reading.length), has_weekend, reading.span())
            };
            let best = readings.iter().map(rank).min();
            readings.retain(|reading| Some(rank(reading)) == best && !reading.days.is_empty());
            readings.sort_by(|a, b| a.days.cmp(&b.days));
            readings.dedup_by(|a, b| a.days == b.days);
            readings
        })
    }

    /// Whether a file's name has a date, and those of the others have other dates.
    pub(super) fn is_one_of_several(&self, stem: &str) -> bool {
        let reading = self.best().first();
        reading.is_some_and(|reading| reading.span() > 0 && find(stem, &reading.style).is_some())
    }

    /// Dates all rows of a plan by its file's name, and times them if they have times.
    pub(super) fn apply(
        &self,
        plan: &mut Plan,
        file: &str,
        body: &Body,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        let mut found = self.best().iter().filter_map(|reading| {
            find(&plan.stem, &reading.style).map(|found| (&reading.style, found))
        });
        let Some((style, (place, text, day))) = found.next() else {
            let reason = "it has a column of assets but no dates; name them with `columns` or \
                          `date_format`, or put the day in the file's name, as in 2021-01-31.csv";
            return Err(Error::file(file, reason));
        };
        if let Some((_, (_, _, other))) = found.find(|(_, found)| found.2 != day) {
            let reason = format!(
                "it has no dates, and the '{}' in its name can be {day} or {other}; give \
                 `date_format` dmy (day first), mdy or ymd",
                shown(&text)
            );
            return Err(Error::file(file, reason));
        }
        let days = || self.best()[0].days.iter();
        if let Some((first, last)) = days().min().zip(days().max()) {
            warnings.push(format!(
                "files without dates are dated by their names, from {first} to {last}; if those \
                 are misread, give `date_format`"
            ));
        }
        // What remains of the name is the same on every day, and names a lone asset.
        let rest = format!("{}{}", &plan.stem[..place.start], &plan.stem[place.end..]);
        let rest = rest.trim_matches(|c: char| !c.is_alphanumeric());
        plan.stem = if rest.is_empty() { "A1".into() } else { rest.into() };
        plan.clock = Some(Clock {
            date: Vec::new(),
            named_day: Some(text),
            beside: Vec::new(),
            is_1904: false,
            styles: vec![style.clone()],
            time: body.columns_of(Kind::Time).next().map(|column| (column, TimeStyle::Clock)),
        });
        Ok(())
    }
}

/// The place, text and value of the longest date in a name, or the last of the longest.
fn find(name: &str, style: &Style) -> Option<(Range<usize>, String, Stamp)> {
    let parts = parts(name);
    let is_pattern = matches!(style, Style::Pattern(_));
    let read = |run: &[Range<usize>]| {
        let place = run[0].start..run[run.len() - 1].end;
        let text = &name[place.clone()];
        let text = if is_pattern { text.into() } else { text.replace('_', "-") };
        let day = style.parse(&text)?.stamp;
        (1900..2100).contains(&day.date().0).then_some((place, text, day))
    };
    let runs = (1..=3).flat_map(|count| parts.windows(count));
    runs.filter_map(read).max_by_key(|(place, ..)| place.len())
}

/// The runs of digits and of letters in a name.
fn parts(name: &str) -> Vec<Range<usize>> {
    let mut parts: Vec<Range<usize>> = Vec::new();
    let mut was_digit = false;
    for (at, c) in name.char_indices().take(200).filter(|(_, c)| c.is_alphanumeric()) {
        let end = at + c.len_utf8();
        match parts.last_mut() {
            Some(last) if last.end == at && was_digit == c.is_ascii_digit() => last.end = end,
            _ => parts.push(at..end),
        }
        was_digit = c.is_ascii_digit();
    }
    parts
}
