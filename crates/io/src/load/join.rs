//! Joining histories on the union of their dates.

use robfolio_core::internal::text::list;
use robfolio_core::{Compounding, Stamp};

use super::collect::{AssetHistory, Collected, collect};
use super::scan::Scan;
use super::survey::{self, Joined};
use super::{Settings, evening, frequency, last_check, period_ends, printable_warnings, scale};
use crate::dataset::matrix;
use crate::text::shown;
use crate::{Dataset, Error, Input, Source, limits};

pub(crate) fn dataset(settings: &Settings, sources: &[Source]) -> Result<Dataset, Error> {
    let reader = settings.reader;
    let (mut scan, collected) = collect(settings, sources)?;
    let is_dated = scan.is_dated();
    if !is_dated {
        check_dateless(settings, &scan)?;
    }
    let mut joined = match collected {
        Collected::Histories(histories) => join(&mut scan, histories)?,
        Collected::Table(table) => {
            let intraday = table.is_timed();
            let (index, values) = table.into_parts()?;
            let assets = std::mem::take(&mut scan.names.assets);
            Joined { assets, index, values, histories: Vec::new(), is_dated, intraday }
        }
    };
    let survey = survey::run(&mut joined, settings)?;
    drop(joined.histories);
    scan.warnings.extend(last_check::verdict(&joined.assets, &survey.findings, reader)?);
    if reader.input == Input::Prices {
        scan.warnings.extend(last_check::inverses(&joined.assets, joined.values.as_ref()));
    }
    scan.warnings.extend(survey.checks.warnings());
    let mut data = Dataset {
        assets: joined.assets,
        index: is_dated.then_some(joined.index),
        values: joined.values,
        input: reader.input,
        compounding: if reader.log_returns { Compounding::Log } else { Compounding::Simple },
        intraday: joined.intraday,
        files: scan.files,
        series: survey.series,
        warnings: scan.warnings,
        gaps: survey.gaps,
    };
    if reader.input != Input::Prices {
        scale::check_returns(&mut data, reader.log_returns)?;
    }
    if let Some(frequency) = reader.frequency {
        frequency::coarsen(&mut data, frequency)?;
    }
    data.warnings = printable_warnings(data.warnings);
    Ok(data)
}

/// Finds the common dates, and the assets that have values on them.
fn join(scan: &mut Scan, mut histories: Vec<AssetHistory>) -> Result<Joined, Error> {
    let settings = scan.settings;
    let reader = settings.reader;
    let is_dated = scan.is_dated();
    let is_timed = is_dated && histories.iter().any(AssetHistory::is_timed);
    if is_timed && !histories.iter().any(|history| evening::is_surely_intraday(&history.points)) {
        let series = histories.iter_mut().zip(&scan.names.assets).map(|(history, name)| {
            evening::Series { name, is_utc: history.is_utc, points: &mut history.points }
        });
        let warnings =
            evening::redate(&mut series.collect::<Vec<_>>(), reader.date_format.as_deref());
        scan.warnings.extend(warnings);
    }
    let intraday = is_timed && histories.iter().any(AssetHistory::is_intraday);
    if is_timed && !intraday {
        // One vendor dates a close at midnight, and another at the bell.
        histories
            .iter_mut()
            .flat_map(|history| &mut history.points)
            .for_each(|point| point.0 = point.0.midnight());
    }
    if is_dated && !intraday && reader.frequency.is_none() {
        let mut series: Vec<_> = histories.iter_mut().map(|history| &mut history.points).collect();
        scan.warnings.extend(period_ends::align(&mut series));
    }
    let index = union(&histories, settings)?;
    let named = std::mem::take(&mut scan.names.assets).into_iter().zip(histories).collect();
    let (assets, histories): (Vec<_>, Vec<_>) =
        living(named, &index, settings, &mut scan.warnings)?.into_iter().unzip();
    limits::CELLS.check("the joined table", index.len().saturating_mul(assets.len()))?;
    let values = matrix(index.len(), assets.len(), |_, _| f64::NAN)?;
    Ok(Joined { assets, index, values, histories, is_dated, intraday })
}

fn check_dateless(settings: &Settings, scan: &Scan) -> Result<(), Error> {
    let Some(file) = scan.files.iter().find(|file| file.date_format.is_none()) else {
        return Ok(());
    };
    let other =
        scan.files.iter().find(|other| other.date_format.is_some() || other.rows != file.rows);
    let consequence = match other {
        Some(other) if other.date_format.is_some() => {
            format!("it cannot be joined with {}", other.name)
        }
        Some(other) => format!(
            "its {} rows cannot be matched with the {} of {}",
            file.rows, other.rows, other.name
        ),
        None if settings.is_ranged() => "`from` and `to` cannot select".into(),
        None if settings.reader.frequency.is_some() => "`frequency` cannot apply".into(),
        None => return Ok(()),
    };
    Err(Error::file(
        &file.name,
        format!(
            "it has no dates, so {consequence}; if it has some, name them with `columns` or \
             `date_format`"
        ),
    ))
}

fn union(histories: &[AssetHistory], settings: &Settings) -> Result<Vec<Stamp>, Error> {
    let mut index: Vec<Stamp> = Vec::new();
    for (number, history) in histories.iter().enumerate() {
        let own = settings.within(&history.points);
        if own.len() == index.len() && own.iter().map(|point| &point.0).eq(&index) {
            continue;
        }
        let mut known = index.iter().copied().peekable();
        let is_new = |stamp: &Stamp| {
            while known.next_if(|known| known < stamp).is_some() {}
            known.peek() != Some(stamp)
        };
        let mut new = limits::collect(own.len(), own.iter().map(|point| point.0).filter(is_new))?;
        if index.is_empty() {
            index = new;
        } else if !new.is_empty() {
            index.try_reserve(new.len()).map_err(|_| Error::Memory)?;
            index.append(&mut new);
            // Two sorted runs, which the stable sort merges in linear time.
            index.sort();
        }
        limits::ROWS.check("the joined table", index.len())?;
        limits::CELLS.check("the joined table", index.len().saturating_mul(number + 1))?;
    }
    Ok(index)
}

/// Leaves out the assets that have no value in the selected dates, unless they were asked for.
fn living(
    named: Vec<(String, AssetHistory)>,
    index: &[Stamp],
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Vec<(String, AssetHistory)>, Error> {
    let (Some(&from), Some(&to)) = (index.first(), index.last()) else {
        let stamps = || named.iter().flat_map(|(_, history)| &history.points).map(|point| point.0);
        return Err(Error::data(match stamps().min().zip(stamps().max()) {
            Some((first, last)) => format!(
                "there are no observations between `from` and `to`; the data run from {first} to \
                 {last}"
            ),
            None => "there are no observations: every value is missing".into(),
        }));
    };
    let is_alive = |(_, history): &(String, AssetHistory)| match (
        settings.reader.input,
        &history.points[..],
    ) {
        (Input::Prices, [first, .., last]) => first.0 <= to && last.0 >= from,
        (_, points) => !settings.within(points).is_empty(),
    };
    let (alive, absent): (Vec<_>, Vec<_>) = named.into_iter().partition(is_alive);
    if !absent.is_empty() {
        let dates = if settings.is_ranged() { " between `from` and `to`" } else { "" };
        let fact = format!(
            "there are no observations of {}{dates}",
            list(absent.iter().map(|(name, _)| shown(name)))
        );
        if !settings.reader.assets.is_empty() {
            return Err(Error::data(format!("{fact}; change the selection in `assets`")));
        }
        warnings.push(format!("{fact}; left out"));
    }
    Ok(alive)
}
