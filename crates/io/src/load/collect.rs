//! Each asset's values in memory, in order of date and without repeats.

use std::collections::HashMap;

use robfolio_core::Stamp;
use robfolio_core::internal::text::{count, list};

use super::point::Point;
use super::scan::Scan;
use super::settings::Settings;
use super::wide::WideTable;
use crate::text::shown;
use crate::{Error, Source, limits};

/// So many points are buffered before they are appended. A row of a wide table then writes to a few
/// pages of memory, not to one for each asset, which saves cache and TLB misses.
const BATCH: usize = 16;

/// All that the sources hold.
pub(super) enum Collected {
    /// The values of each asset, by its number.
    Histories(Vec<AssetHistory>),
    /// A lone file that needs no joining.
    Table(Box<WideTable>),
}

/// One asset's values.
#[derive(Default)]
pub(super) struct AssetHistory {
    pub points: Vec<(Stamp, f64)>,
    waiting: Vec<(Stamp, f64)>,
    is_trades: bool,
    /// Whether its times are said to be in UTC.
    pub is_utc: bool,
    /// The source being read.
    source: usize,
    /// Where that source's points begin.
    source_start: usize,
}

impl AssetHistory {
    #[inline]
    fn push(&mut self, stamp: Stamp, point: &Point) -> Result<(), Error> {
        if point.source != self.source {
            self.end_source()?;
            self.source = point.source;
            self.source_start = self.points.len();
            self.is_trades |= point.is_trade;
            self.is_utc |= point.moment.utc_offset == Some(0);
        }
        if !point.is_trade {
            self.waiting.push((stamp, point.value));
            return if self.waiting.len() < BATCH { Ok(()) } else { self.append(point.file) };
        }
        limits::ROWS.check(point.file, self.points.len())?;
        // Of the trades with one stamp only the last made counts. The file may run either way, so
        // the first and the last to arrive are kept, and no others.
        if let [.., before, last] = &mut self.points[self.source_start..]
            && before.0 == stamp
            && last.0 == stamp
        {
            last.1 = point.value;
            return Ok(());
        }
        limits::push(&mut self.points, (stamp, point.value))
    }

    fn append(&mut self, file: &str) -> Result<(), Error> {
        limits::ROWS.check(file, self.points.len())?;
        self.points.try_reserve(self.waiting.len()).map_err(|_| Error::Memory)?;
        self.points.append(&mut self.waiting);
        Ok(())
    }

    /// Flushes the buffer, and reverses the points of a source that ran newest first.
    fn end_source(&mut self) -> Result<(), Error> {
        self.append("the joined table")?;
        let points = &mut self.points[self.source_start..];
        if points.first().map(|point| point.0) > points.last().map(|point| point.0) {
            points.reverse();
        }
        Ok(())
    }

    /// Sorts and drops repeats. Returns how many rows were repeated, or a date with two values.
    fn sort_and_deduplicate(&mut self) -> Result<usize, Stamp> {
        if self.points.is_sorted_by(|a, b| a.0 < b.0) {
            return Ok(0);
        }
        if !self.points.is_sorted_by_key(|point| point.0) {
            self.points.sort_by_key(|point| point.0);
        }
        let clash =
            self.points.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1);
        if !self.is_trades
            && let Some(pair) = clash
        {
            return Err(pair[0].0);
        }
        let before = self.points.len();
        self.points.dedup_by(|later, kept| {
            let is_repeat = later.0 == kept.0;
            if is_repeat {
                kept.1 = later.1;
            }
            is_repeat
        });
        Ok(if self.is_trades { 0 } else { before - self.points.len() })
    }

    pub fn is_timed(&self) -> bool {
        self.points.iter().any(|point| point.0.micros() % Stamp::DAY != 0)
    }

    pub fn is_intraday(&self) -> bool {
        self.points.windows(2).any(|pair| pair[0].0.day_number() == pair[1].0.day_number())
    }
}

/// Whether some day has clocks that are differently far from UTC.
#[derive(Default)]
struct Offsets {
    by_day: HashMap<i64, i32>,
    last: Option<(i64, i32)>,
    differ: bool,
}

impl Offsets {
    #[inline]
    fn add(&mut self, point: &Point) {
        let Some(offset) = point.moment.utc_offset else { return };
        let day = point.moment.stamp.day_number();
        if self.last.replace((day, offset)) != Some((day, offset)) {
            self.differ |= *self.by_day.entry(day).or_insert(offset) != offset;
        }
    }
}

fn stamp(point: &Point, in_utc: bool) -> Stamp {
    if in_utc {
        Stamp::from_micros(point.moment.instant()).unwrap_or(point.moment.stamp)
    } else {
        point.moment.stamp
    }
}

/// Reads the sources. Times stay as written, unless their offsets from UTC differ within a day.
pub(super) fn collect<'a>(
    settings: &'a Settings,
    sources: &[Source],
) -> Result<(Scan<'a>, Collected), Error> {
    let (mut scan, mut collected, mut in_utc) = read_histories(settings, sources, false)?;
    in_utc &= scan.files.iter().any(|file| file.intraday);
    if in_utc {
        drop(collected);
        (scan, collected, _) = read_histories(settings, sources, true)?;
        scan.warnings.push(
            "the times have different offsets from UTC within a day, so they are given in UTC"
                .into(),
        );
    }
    let Collected::Histories(histories) = &mut collected else { return Ok((scan, collected)) };
    let mut repeats = Vec::new();
    for (asset, history) in histories.iter_mut().enumerate() {
        let name = &scan.names.assets[asset];
        match history.sort_and_deduplicate() {
            Ok(0) => {}
            Ok(rows) => repeats.push(format!("{} ({})", shown(name), count(rows, "row"))),
            Err(date) if scan.is_dated() => {
                return Err(locate_clash(settings, sources, name, date, in_utc));
            }
            Err(_) => {
                return Err(Error::data(format!(
                    "two files have an asset named {}; rename one",
                    shown(name)
                )));
            }
        }
    }
    if !repeats.is_empty() {
        scan.warnings
            .push(format!("repeated dates with equal values were read once: {}", list(repeats)));
    }
    Ok((scan, collected))
}

/// One pass over the sources. Also says whether offsets from UTC differ within a day.
fn read_histories<'a>(
    settings: &'a Settings,
    sources: &[Source],
    in_utc: bool,
) -> Result<(Scan<'a>, Collected, bool), Error> {
    let mut scan = Scan::new(settings);
    scan.may_keep_table = !in_utc && !settings.is_ranged();
    let mut histories = Vec::<AssetHistory>::new();
    let mut offsets = Offsets::default();
    let mut cells = 0;
    let mut sink = |point: Point| {
        if point.asset >= histories.len() {
            histories.resize_with(point.asset + 1, AssetHistory::default);
        }
        cells += 1;
        limits::CELLS.check(point.file, cells)?;
        offsets.add(&point);
        histories[point.asset].push(stamp(&point, in_utc), &point)
    };
    scan.run(sources, &mut sink)?;
    match scan.table.take() {
        Some(table) if table.is_joined(scan.names.assets.len()) => {
            return Ok((scan, Collected::Table(table), false));
        }
        Some(table) => table.spill(&scan.names.assets, &mut sink)?,
        None => {}
    }
    histories.resize_with(scan.names.assets.len(), AssetHistory::default);
    histories.iter_mut().try_for_each(AssetHistory::end_source)?;
    Ok((scan, Collected::Histories(histories), offsets.differ))
}

/// The error for two values on one date. It reads again to find their lines, which is cheaper than
/// keeping the line of every value.
fn locate_clash(
    settings: &Settings,
    sources: &[Source],
    asset: &str,
    date: Stamp,
    in_utc: bool,
) -> Error {
    let mut first: Option<(f64, String)> = None;
    let found = Scan::new(settings).run(sources, &mut |point| {
        if point.name != asset || stamp(&point, in_utc) != date {
            return Ok(());
        }
        let unit = if point.file == crate::source::TABLE { "row" } else { "line" };
        let second = format!("{}, {unit} {}", point.file, point.line);
        match first.get_or_insert_with(|| (point.value, second.clone())) {
            (value, first) if *value != point.value => {
                Err(Error::Clash { asset: asset.into(), date, first: first.clone(), second })
            }
            _ => Ok(()),
        }
    });
    found.err().unwrap_or_else(|| {
        Error::data(format!("{} changed while it was read, at {date}; try again", shown(asset)))
    })
}
