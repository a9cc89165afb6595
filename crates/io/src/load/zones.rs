//! Zones that a time names, where the name alone gives no offset from UTC.

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, TimeZone};

use crate::bytes::record::Record;
use crate::cell::date::Moment;
use crate::detect::clock::Clock;
use crate::text::shown;
use crate::{Error, FileInfo};

/// The American zones as they are written for summer and winter alike.
const SHORT_NAMES: [(&str, &str); 3] =
    [("ET", "America/New_York"), ("CT", "America/Chicago"), ("PT", "America/Los_Angeles")];

/// What the times of all files have said about their zones.
#[derive(Default)]
pub(super) struct Zones {
    /// The user's zone, and its name.
    given: Option<(TimeZone, String)>,
    /// The latest name, and the zone if it is the name of one.
    latest: (String, Option<TimeZone>),
    /// The files that have an abbreviation which is not understood, each with the first.
    unknown: Vec<(String, String)>,
    /// The files whose times have offsets.
    known: Vec<String>,
}

impl Zones {
    pub fn new(given: Option<(TimeZone, String)>) -> Self {
        Self { given, ..Self::default() }
    }

    /// A row's moment, with the offset of the zone that the row names.
    #[inline]
    pub fn place(
        &mut self,
        file: &str,
        record: &Record,
        clock: &Clock,
        mut moment: Moment,
    ) -> Result<Moment, Error> {
        let column = clock.time.as_ref().map(|time| &time.0).or(clock.date.first());
        if moment.utc_offset.is_none()
            && let Some(name) = column.and_then(|&column| zone_name(record.get(column)))
        {
            moment.utc_offset = self.offset(file, record.line, name, moment)?;
        }
        if moment.utc_offset.is_some() && self.known.last().is_none_or(|last| last != file) {
            self.known.push(file.into());
        }
        Ok(moment)
    }

    fn offset(
        &mut self,
        file: &str,
        line: usize,
        name: &str,
        moment: Moment,
    ) -> Result<Option<i32>, Error> {
        if self.latest.0 != name {
            let full =
                SHORT_NAMES.iter().find(|short| short.0 == name).map_or(name, |short| short.1);
            let zone = full.contains('/').then(|| TimeZone::get(full).ok()).flatten();
            self.latest = (name.into(), zone);
        }
        if let Some(zone) = &self.latest.1 {
            return Ok(readings(zone, moment).next().map(|(offset, _)| offset));
        }
        let Some((zone, given)) = &self.given else {
            if self.unknown.last().is_none_or(|last| last.0 != file) {
                self.unknown.push((file.into(), name.into()));
            }
            return Ok(None);
        };
        let is_named = |(_, at): &(i32, Timestamp)| zone.to_offset_info(*at).abbreviation() == name;
        match readings(zone, moment).find(is_named) {
            Some((offset, _)) => Ok(Some(offset)),
            None => {
                let reason = format!(
                    "the zone {} is not known, and is not what {given} is called then; write the \
                     times with an offset such as +05:30, or give their own zone as `timezone`",
                    shown(name)
                );
                Err(Error::line(file, line, None, reason))
            }
        }
    }

    /// Refuses to match times of an unknown zone with those of a known one, and otherwise warns of
    /// them. Daily data need no zone.
    pub fn check(&self, files: &[FileInfo]) -> Result<Option<String>, Error> {
        let is_intraday =
            |name: &String| files.iter().any(|file| file.intraday && file.name == *name);
        let Some((file, name)) = self.unknown.iter().find(|(file, _)| is_intraday(file)) else {
            return Ok(None);
        };
        let fact = format!("the zone {} is not known, or has several meanings", shown(name));
        let advice = "write the times with an offset such as +05:30, or for intraday measures give \
                      their zone as `timezone`";
        let is_other = |other: &&String| self.unknown.iter().all(|(file, _)| file != *other);
        match self.known.iter().filter(is_other).find(|other| is_intraday(other)) {
            Some(other) => Err(Error::file(
                file,
                format!("{fact}, so its times cannot be matched with those of {other}; {advice}"),
            )),
            None => Ok(Some(format!("{file}: {fact}, so the clock is kept as written; {advice}"))),
        }
    }
}

/// The abbreviation or name of a zone at the end of a time.
fn zone_name(text: &str) -> Option<&str> {
    if !text.as_bytes().last()?.is_ascii_alphabetic() {
        return None;
    }
    let name = text.rsplit(|c: char| c == ' ' || c.is_ascii_digit()).next()?;
    let is_capitals = name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_abbreviation = is_capitals && text.contains(':') && !["AM", "PM"].contains(&name);
    (is_abbreviation || (name.contains('/') && text.contains(' '))).then_some(name)
}

/// The offsets and instants that a clock reading can mean: two in the hour that autumn repeats.
fn readings(zone: &TimeZone, moment: Moment) -> impl Iterator<Item = (i32, Timestamp)> {
    let written = Timestamp::from_microsecond(moment.stamp.micros()).ok();
    let clock = written.map(|written| TimeZone::UTC.to_datetime(written));
    let offsets = clock.map(|clock| match zone.to_ambiguous_timestamp(clock).offset() {
        AmbiguousOffset::Unambiguous { offset } => [offset, offset],
        AmbiguousOffset::Gap { before, after } | AmbiguousOffset::Fold { before, after } => {
            [before, after]
        }
    });
    let offsets = offsets.into_iter().flatten();
    offsets.filter_map(move |offset| Some((offset.seconds(), offset.to_timestamp(clock?).ok()?)))
}
