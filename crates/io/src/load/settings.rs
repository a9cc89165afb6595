//! A reader's settings, checked.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use jiff::tz::TimeZone;
use robfolio_core::Stamp;

use crate::cell::date::{Order, Style};
use crate::detect::columns::{Columns, date_styles};
use crate::text::shown;
use crate::{Error, Reader};

pub(crate) struct Settings<'a> {
    pub reader: &'a Reader,
    /// The dates to keep, in microseconds.
    pub range: RangeInclusive<i64>,
    /// How the user says dates are written; empty if they are to be detected.
    pub date_styles: Vec<Style>,
    pub columns: Option<Columns>,
    /// The user's zone, and its name.
    pub zone: Option<(TimeZone, String)>,
}

impl<'a> Settings<'a> {
    pub fn new(reader: &'a Reader) -> Result<Self, Error> {
        let bound = |flag, text: &Option<String>| {
            text.as_deref().map(|text| period(flag, text)).transpose()
        };
        let from = bound("--from", &reader.from)?.map_or(i64::MIN, |period| *period.start());
        let to = bound("--to", &reader.to)?.map_or(i64::MAX, |period| *period.end());
        if from > to {
            return Err(Error::setting("--from", "it is later than `to`; swap them"));
        }
        let mut seen = HashSet::new();
        if let Some(twice) = reader.assets.iter().find(|name| !seen.insert(*name)) {
            return Err(Error::setting(
                "--assets",
                format!("{} stands twice; name each asset once", shown(twice)),
            ));
        }
        let columns = reader.columns.as_deref().map(Columns::parse).transpose()?;
        let date_styles = match (&columns, &reader.date_format) {
            (Some(columns), _) if !columns.date_styles.is_empty() => columns.date_styles.clone(),
            (_, Some(format)) => date_styles("--date-format", format)?,
            _ => Vec::new(),
        };
        let zone = reader.timezone.as_deref().map(zone).transpose()?;
        Ok(Self { reader, range: from..=to, date_styles, columns, zone })
    }

    /// Those of `points`, which are in order, that are in the selected dates.
    pub fn within<'p>(&self, points: &'p [(Stamp, f64)]) -> &'p [(Stamp, f64)] {
        let start = points.partition_point(|point| point.0.micros() < *self.range.start());
        &points[start..points.partition_point(|point| point.0.micros() <= *self.range.end())]
    }

    pub fn is_ranged(&self) -> bool {
        self.reader.from.is_some() || self.reader.to.is_some()
    }
}

fn zone(name: &str) -> Result<(TimeZone, String), Error> {
    let reason = || format!("'{}' is no time zone; name one such as Europe/Warsaw", shown(name));
    let zone = TimeZone::get(name).map_err(|_| Error::setting("--timezone", reason()))?;
    Ok((zone, name.into()))
}

/// The first and last microsecond of a year, a month, a day or an instant.
fn period(flag: &'static str, text: &str) -> Result<RangeInclusive<i64>, Error> {
    let text = text.trim();
    let parts: Vec<&str> = text.split(|c: char| !c.is_ascii_digit()).collect();
    let moment = match parts[0].len() {
        4 if text.len() == 4 => Style::Year.parse(text),
        4 | 8 if !text.contains(['q', 'Q']) => Style::Calendar(Order::Ymd).parse(text),
        _ => None,
    };
    let unreadable = || {
        Error::setting(
            flag,
            format!("'{}' is not a date; write it like 2015-01-31, 2015-01 or 2015", shown(text)),
        )
    };
    let last = moment.ok_or_else(unreadable)?.stamp;
    let (year, month, _) = last.date();
    // A year or a month is parsed as its last day, so its first remains to be found.
    let first = match parts.len() {
        _ if text.contains(':') || last.micros_of_day() != 0 => {
            return Ok(last.micros()..=last.micros());
        }
        1 if text.len() == 4 => Stamp::from_date(year, 1, 1),
        2 if parts[0].len() == 4 => Stamp::from_date(year, month, 1),
        _ => Some(last),
    };
    Ok(first.ok_or_else(unreadable)?.micros()..=last.micros() + Stamp::DAY - 1)
}
