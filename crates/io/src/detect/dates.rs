//! Telling day, month and year apart, from a whole column.
//!
//! A date such as 01/02/03 has several readings. The column is read in every candidate style at
//! once, and the styles are then ruled out by what they make of it.

use std::collections::HashMap;

use robfolio_core::Stamp;

use super::body::Body;
use super::clock::Clock;
use super::plan::Plan;
use super::sample::look_ahead;
use crate::Error;
use crate::bytes::document::Document;
use crate::bytes::record::Record;
use crate::cell::date::{DAY_ZEROS, Order, Style, is_unlikely_day};
use crate::text::shown;

/// What a column looks like in one style.
struct Reading {
    style: Style,
    failures: usize,
    /// Steps to another day, counted per asset.
    rises: usize,
    falls: usize,
    shortest_step: i64,
    longest_step: i64,
    /// Equal for styles that give the same dates.
    digest: u64,
    /// Each asset's latest day.
    last: Vec<Option<i64>>,
}

impl Reading {
    fn new(style: &Style) -> Self {
        let style = style.clone();
        Self {
            style,
            failures: 0,
            rises: 0,
            falls: 0,
            shortest_step: i64::MAX,
            longest_step: 0,
            digest: 0,
            last: Vec::new(),
        }
    }

    fn add(&mut self, asset: usize, day: Option<i64>) {
        let Some(day) = day else {
            self.failures += 1;
            return;
        };
        self.digest = self.digest.wrapping_mul(1_000_003).wrapping_add(day as u64);
        self.last.resize(self.last.len().max(asset + 1), None);
        let step = self.last[asset].replace(day).map_or(0, |last| day - last);
        if step != 0 {
            self.rises += usize::from(step > 0);
            self.falls += usize::from(step < 0);
            self.shortest_step = self.shortest_step.min(step.abs());
            self.longest_step = self.longest_step.max(step.abs());
        }
    }

    fn is_ordered(&self) -> bool {
        self.rises == 0 || self.falls == 0
    }

    fn is_yearly(&self) -> bool {
        self.shortest_step >= 365 && (365..=366).contains(&self.longest_step)
    }

    /// Each month or quarter in turn, for more than a year.
    fn is_periodic(&self) -> bool {
        self.shortest_step >= 28
            && self.longest_step <= 92
            && (self.rises + self.falls) as i64 * self.longest_step >= 365
    }
}

/// The readings of a column in all the styles of a clock.
struct Survey<'a> {
    clock: &'a Clock,
    asset_column: Option<usize>,
    assets: HashMap<String, usize>,
    readings: Vec<Reading>,
    /// The first line that reads in two ways, its date, and the two.
    doubt: Option<(usize, String, Stamp, Stamp)>,
}

impl<'a> Survey<'a> {
    fn new(clock: &'a Clock, asset_column: Option<usize>) -> Self {
        let readings = clock.styles.iter().map(Reading::new).collect();
        Self { clock, asset_column, assets: HashMap::new(), readings, doubt: None }
    }

    fn add(&mut self, record: &Record) {
        let text = self.clock.text(record);
        let days: Vec<_> = self
            .readings
            .iter()
            .map(|reading| Some(reading.style.parse(&text)?.stamp.midnight()))
            .collect();
        let Some(first) = days.iter().flatten().next() else { return };
        if let (None, Some(other)) = (&self.doubt, days.iter().flatten().find(|day| *day != first))
        {
            self.doubt = Some((record.line, text.into_owned(), *first, *other));
        }
        let name = self.asset_column.map_or("", |column| record.get(column));
        let count = self.assets.len();
        let asset = match self.assets.get(name) {
            Some(&asset) => asset,
            None if count as u64 > crate::limits::ASSETS.most => return,
            None => *self.assets.entry(name.into()).or_insert(count),
        };
        for (reading, day) in self.readings.iter_mut().zip(days) {
            reading.add(asset, day.map(Stamp::day_number));
        }
    }

    /// The readings with the fewest failures, without those that repeat another.
    fn best(&self) -> Vec<&Reading> {
        let fewest = self.readings.iter().map(|reading| reading.failures).min();
        let mut best: Vec<&Reading> = Vec::new();
        for reading in self.readings.iter().filter(|reading| Some(reading.failures) == fewest) {
            if best.iter().all(|kept| kept.digest != reading.digest) {
                best.push(reading);
            }
        }
        best
    }
}

/// The one style that fits. Of those that read the most dates, it prefers one that keeps them in
/// order, then one without absurd steps, then the day in front of a month's name, and last, with a
/// warning, the likelier spacing. If two are still left, the user must choose.
pub(super) fn settle(
    document: &Document,
    body: &Body,
    plan: &Plan,
    clock: &Clock,
    warnings: &mut Vec<String>,
) -> Result<Style, Error> {
    let mut survey = Survey::new(clock, plan.asset);
    body.rows.iter().for_each(|row| survey.add(row));
    let example = clock.text(body.rows[0]);
    let has_year_first = example.bytes().take_while(u8::is_ascii_digit).count() == 4;
    let is_undecided = |survey: &Survey| {
        survey.readings.iter().filter(|reading| reading.failures == 0).count() > 1
    };
    if is_undecided(&survey) && !has_year_first {
        // Read on beyond the sample, until some date rules out all styles but one.
        survey = Survey::new(clock, plan.asset);
        look_ahead(document, plan.dialect, plan.start, |record| {
            survey.add(record);
            is_undecided(&survey)
        })?;
    }
    let mut best = survey.best();
    prefer(&mut best, Reading::is_ordered);
    // With years of two digits, taking the day for the year makes each step a year long, and three
    // over a weekend.
    let has_short_year = example.split(|c: char| !c.is_ascii_digit()).all(|part| part.len() != 4);
    if has_short_year {
        prefer(&mut best, |reading| reading.shortest_step < 365 || reading.is_yearly());
    }
    // 05-Jan-20 has its day first, by convention.
    let is_word = |word: &str| word.chars().filter(|c| c.is_alphabetic()).count() >= 3;
    if example.split(' ').take_while(|part| !part.contains(':')).any(is_word) {
        prefer(&mut best, |reading| reading.style != Style::Calendar(Order::Ymd));
    }
    let mut is_guessed = has_short_year && choose_days_or_years(&mut best, &example);
    is_guessed |= prefer(&mut best, Reading::is_periodic);
    match (&best[..], survey.doubt.as_ref()) {
        ([first, _, ..], Some((line, text, one, other))) if first.failures == 0 => {
            let choices = if matches!(first.style, Style::Calendar(_)) {
                "dmy (day first), mdy or ymd"
            } else {
                "ymd, dmy, mdy or %Y%m"
            };
            let reason = format!(
                "'{}' can be {one} or {other}, and the other dates do not settle it; give \
                 `date_format` {choices}",
                shown(text)
            );
            Err(Error::line(&document.name, *line, None, reason))
        }
        _ => {
            let style = best[0].style.clone();
            if is_guessed && style != Style::Month {
                warnings.push(format!(
                    "{}: the dates are read {}, which spaces them evenly; if that is wrong, give \
                     `date_format`",
                    document.name,
                    style.describe(&example)
                ));
            }
            Ok(style)
        }
    }
}

/// The day from which a column counts. Counts that a spreadsheet would put before 1974 are today's
/// dates in R, SAS or Stata. Their weeks begin on different days, so the weekends tell which.
pub(super) fn settle_origin(
    file: &str,
    body: &Body,
    clock: &Clock,
    warnings: &mut Vec<String>,
) -> Style {
    let days = |style: &Style| -> Vec<Stamp> {
        body.rows.iter().filter_map(|row| Some(style.parse(&clock.text(row))?.stamp)).collect()
    };
    if days(&Style::Serial).iter().any(|day| day.date().0 >= 1974) {
        return Style::Serial;
    }
    let fits = |style: &Style| !days(style).into_iter().any(is_unlikely_day);
    let fitting: Vec<Style> =
        [Style::Serial, Style::Days(1), Style::Days(2)].into_iter().filter(fits).collect();
    let (style, reason) = match &fitting[..] {
        [only] => (only.clone(), ", as only then do they avoid weekends"),
        _ => (Style::Serial, ""),
    };
    if let Some(first) = days(&style).first() {
        warnings.push(format!(
            "{file}: the dates are read as {}{reason}, which makes the first {first}; if that is \
             wrong, give `date_format` {}, {} or {}",
            style.describe(&shown(&clock.text(body.rows[0]))),
            DAY_ZEROS[0].1,
            DAY_ZEROS[1].1,
            DAY_ZEROS[2].1
        ));
    }
    style
}

/// Keeps the readings that pass a `test`, unless none does. Says whether that dropped any.
fn prefer(readings: &mut Vec<&Reading>, test: impl Fn(&Reading) -> bool) -> bool {
    let before = readings.len();
    if readings.iter().any(|reading| test(reading)) {
        readings.retain(|reading| test(reading));
    }
    readings.len() < before
}

/// 31/12/05, 31/12/06, … are the ends of years, or the days of December 2031. It takes them for
/// years if they would be the ends of months. Says whether the choice was a guess.
fn choose_days_or_years(readings: &mut Vec<&Reading>, example: &str) -> bool {
    let Some(yearly) = readings.iter().find(|reading| reading.is_yearly()) else { return false };
    // Up to five days in a row are an ordinary trading week.
    let lacks_weekend = yearly.rises + yearly.falls >= 5;
    let is_month_end = example.starts_with("30") || example.starts_with("31");
    let has_chosen = prefer(readings, |reading| reading.is_yearly() == is_month_end);
    has_chosen && (is_month_end || lacks_weekend)
}
