//! Passing quotes on as they are read.

use robfolio_core::internal::text::list;
use robfolio_core::{Quote, Stamp};

use super::collect::collect;
use super::scan::{Point, Scan};
use super::splits::{Splits, looks_like_split};
use super::{Settings, tidy};
use crate::text::shown;
use crate::{Error, Input, Source, Streamed};

/// Enough rows to meet a second time of day, even behind a large opening auction.
const GLANCE: usize = 2000;

pub(crate) fn is_intraday(settings: &Settings, sources: &[Source]) -> Result<bool, Error> {
    let (mut scan, mut has_trades) = (Scan::new(settings), false);
    scan.most_rows = GLANCE;
    let mut sink = |point: Point| {
        has_trades |= point.is_trade;
        Ok(())
    };
    scan.pass(sources, &mut sink)?;
    if scan.files.is_empty() {
        // The selected assets come later in their files, or are spelled otherwise.
        let reader = settings.reader.clone().assets([""; 0]);
        return if settings.reader.assets.is_empty() {
            Ok(false)
        } else {
            is_intraday(&Settings::new(&reader)?, sources)
        };
    }
    Ok(has_trades || scan.files.iter().any(|file| file.intraday))
}

/// What is remembered of an asset.
#[derive(Default)]
struct Trail {
    count: usize,
    /// The last quote's instant, clock and price.
    last: Option<(i64, Stamp, f64)>,
    rises: bool,
    falls: bool,
    splits: Splits,
}

/// `sink` returns false to stop the reading.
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
    let (mut scan, mut trails, mut may_clash) = (Scan::new(settings), Vec::<Trail>::new(), false);
    scan.run(sources, &mut |point| {
        let (stamp, instant) = (point.moment.stamp, point.moment.instant());
        if !point.is_dated {
            return Err(Error::file(
                point.file,
                "it has no dates; if it has some, name them with --columns or --date-format",
            ));
        }
        if !settings.range.contains(&stamp.micros()) {
            return Ok(());
        }
        trails.resize_with(trails.len().max(point.asset + 1), Trail::default);
        let trail = &mut trails[point.asset];
        if let Some((before, day, price)) = trail.last.replace((instant, stamp, point.value)) {
            (trail.rises, trail.falls) =
                (trail.rises || instant > before, trail.falls || instant < before);
            if !point.is_trade && instant == before && price == point.value {
                return Ok(());
            }
            may_clash |= !point.is_trade && (instant == before || (trail.rises && trail.falls));
            if price != point.value
                && looks_like_split(price, point.value)
                && !(trail.rises && trail.falls)
            {
                let (from, to) =
                    if trail.falls { (point.value, price) } else { (price, point.value) };
                trail.splits.add(stamp.max(day).midnight(), from, to);
            }
        }
        trail.count += 1;
        let mut quote = Quote::trade(stamp, point.value);
        (quote.open, quote.utc_offset) = (point.open, point.moment.utc_offset);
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
    let (assets, mut warnings) = (scan.names.assets, scan.warnings);
    trails.resize_with(assets.len(), Trail::default);
    let counts: Vec<usize> = trails.iter().map(|trail| trail.count).collect();
    let dates = if settings.is_ranged() { " between --from and --to" } else { "" };
    let absent = list(
        assets.iter().zip(&counts).filter(|(_, count)| **count == 0).map(|(asset, _)| shown(asset)),
    );
    if counts.iter().all(|&count| count == 0) {
        return Err(Error::data(format!("there are no observations{dates}")));
    }
    warnings.extend(
        (!absent.is_empty())
            .then(|| format!("there are no observations of {absent}{dates}; left out")),
    );
    warnings
        .extend(Splits::warnings(assets.iter().zip(trails.into_iter().map(|trail| trail.splits))));
    Ok(Streamed { assets, counts, files: scan.files, warnings: tidy(warnings) })
}
