//! Passing quotes on as they are read.

use robfolio_core::internal::text::list;
use robfolio_core::{Quote, Stamp};

use super::collect::collect;
use super::point::Point;
use super::scan::Scan;
use super::splits::{self, LargeMoves, Move, is_large, looks_like_split};
use super::{Settings, last_check, printable_warnings};
use crate::text::shown;
use crate::{Error, Input, Source, Streamed};

/// Enough rows to meet a second time of day, even behind a large opening auction.
pub(crate) const ROWS_TO_SAMPLE: usize = 2000;
/// The last check sees so many of an asset's first quotes.
const QUOTES_TO_JUDGE: usize = 100;

/// Whether the first rows of any source are trades, or several bars of one day.
pub(crate) fn is_intraday(settings: &Settings, sources: &[Source]) -> Result<bool, Error> {
    let mut scan = Scan::new(settings);
    let mut has_trades = false;
    scan.most_rows = ROWS_TO_SAMPLE;
    let mut sink = |point: Point| {
        has_trades |= point.is_trade;
        Ok(())
    };
    scan.pass(sources, &mut sink)?;
    if scan.files.is_empty() {
        // The selected assets come later in their files, or are spelled otherwise.
        if settings.reader.assets.is_empty() {
            return Ok(false);
        }
        let mut unselected = settings.reader.clone();
        unselected.assets.clear();
        return is_intraday(&Settings::new(&unselected)?, sources);
    }
    Ok(has_trades || scan.files.iter().any(|file| file.intraday))
}

/// What is remembered of an asset.
#[derive(Default)]
struct AssetTrack {
    count: usize,
    first: Vec<(Stamp, f64)>,
    /// The last quote's instant, clock and price.
    last: Option<(i64, Stamp, f64)>,
    /// Whether its times have ever stepped forward, and backward. With both, they are unordered.
    goes_forward: bool,
    goes_backward: bool,
    large_moves: LargeMoves,
}

/// Passes each quote in the selected dates to `sink`, which returns false to stop the reading.
pub(crate) fn quotes(
    settings: &Settings,
    sources: &[Source],
    sink: &mut dyn FnMut(usize, &str, Quote) -> bool,
) -> Result<Streamed, Error> {
    if settings.reader.input != Input::Prices {
        return Err(Error::setting(
            "--input",
            "trades and bars are read as prices; drop the option",
        ));
    }
    let mut scan = Scan::new(settings);
    let mut tracks = Vec::<AssetTrack>::new();
    let mut may_clash = false;
    scan.run(sources, &mut |point| {
        let stamp = point.moment.stamp;
        let instant = point.moment.instant();
        if !point.is_dated {
            return Err(Error::file(
                point.file,
                "it has no dates; if it has some, name them with `columns` or `date_format`",
            ));
        }
        if !settings.range.contains(&stamp.micros()) {
            return Ok(());
        }
        tracks.resize_with(tracks.len().max(point.asset + 1), AssetTrack::default);
        let track = &mut tracks[point.asset];
        if let Some((before, day, price)) = track.last.replace((instant, stamp, point.value)) {
            track.goes_forward |= instant > before;
            track.goes_backward |= instant < before;
            let is_unordered = track.goes_forward && track.goes_backward;
            if !point.is_trade && instant == before && price == point.value {
                // A repeated bar is read once.
                return Ok(());
            }
            may_clash |= !point.is_trade && (instant == before || is_unordered);
            if is_large(price, point.value) && !is_unordered {
                let (before, after) =
                    if track.goes_backward { (point.value, price) } else { (price, point.value) };
                let time = stamp.max(day).midnight();
                let is_suspect = looks_like_split(before, after);
                track.large_moves.add(Move { time, before, after, is_suspect });
            }
        }
        track.count += 1;
        if track.count <= QUOTES_TO_JUDGE {
            track.first.push((stamp, point.value));
        }
        let mut quote = Quote::trade(stamp, point.value);
        quote.open = point.open;
        quote.utc_offset = point.moment.utc_offset;
        if sink(point.asset, point.name, quote) {
            Ok(())
        } else {
            Err(Error::data("the reading was stopped"))
        }
    })?;
    if may_clash {
        // Bars out of order may hide two values for one time, which only holding them all can show.
        collect(settings, sources)?;
    }
    let assets = scan.names.assets;
    let mut warnings = scan.warnings;
    tracks.resize_with(assets.len(), AssetTrack::default);
    let counts: Vec<usize> = tracks.iter().map(|track| track.count).collect();
    let dates = if settings.is_ranged() { " between `from` and `to`" } else { "" };
    let absent = list(
        assets.iter().zip(&counts).filter(|(_, count)| **count == 0).map(|(asset, _)| shown(asset)),
    );
    if counts.iter().all(|&count| count == 0) {
        return Err(Error::data(format!("there are no observations{dates}")));
    }
    if !absent.is_empty() {
        warnings.push(format!("there are no observations of {absent}{dates}; left out"));
    }
    let judge = |(asset, track): (&String, &AssetTrack)| {
        last_check::judge(asset, &track.first, true, Input::Prices)
    };
    let findings: Vec<_> = assets.iter().zip(&tracks).map(judge).collect();
    warnings.extend(last_check::verdict(&assets, &findings, settings.reader)?);
    let moves: Vec<_> = assets.iter().zip(tracks.into_iter().map(|one| one.large_moves)).collect();
    warnings.extend(splits::warnings(&moves, |day| day.to_string()));
    Ok(Streamed { assets, counts, files: scan.files, warnings: printable_warnings(warnings) })
}
