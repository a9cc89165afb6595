//! Knowing bars and trades by their values, where no name gives them away.

use std::collections::HashSet;
use std::hash::Hash;

use robfolio_core::Stamp;

use super::body::Body;
use super::header::Header;
use super::plan::{Plan, Series};
use super::shapes::{bar, bid_of, is_erratic};
use crate::cell::is_digits;
use crate::text::shown;
use crate::{Input, Layout};

const MINUTE: i64 = 60_000_000;

/// Takes the close of four columns that behave as a bar's, the bid beside an ask, or the price
/// before a trade's size. False, with the plan untouched, if the columns are none of these.
pub(super) fn from_values(
    plan: &mut Plan,
    body: &Body,
    header: &Header,
    numeric: &[usize],
    input: Input,
    file: &str,
    warnings: &mut Vec<String>,
) -> bool {
    let Some(clock) = &plan.clock else { return false };
    if input != Input::Prices || numeric.len() > 12 {
        return false;
    }
    let clock = clock.likeliest(body);
    let stamps: Vec<Stamp> =
        body.rows.iter().filter_map(|row| Some(clock.moment(row)?.stamp)).collect();
    let steps = |test: fn(&Stamp, &Stamp) -> bool| {
        stamps.windows(2).filter(|pair| test(&pair[0], &pair[1])).count()
    };
    let is_newest_first = steps(Stamp::gt) > steps(Stamp::lt);
    let is_timed = clock.time.is_some() || stamps.iter().any(|stamp| stamp.micros_of_day() != 0);
    let is_headed = !header.names.is_empty();
    // Whole numbers before the date are keys and periods.
    let is_whole = |column: usize| body.cells(column).all(is_digits);
    let is_key =
        |column: usize| !is_headed && Some(&column) < clock.date.first() && is_whole(column);
    let columns: Vec<usize> = numeric.iter().copied().filter(|&column| !is_key(column)).collect();
    let found = columns
        .windows(4)
        .find_map(|four| bar(body, four.try_into().ok()?, is_headed, is_newest_first));
    let is_size = |&column: &usize| {
        is_erratic(body, column) || (is_whole(column) && (is_timed || plan.asset.is_some()))
    };
    let bid = match &columns[..] {
        [one, other, sizes @ ..] if !is_headed && is_timed && sizes.iter().all(is_size) => {
            bid_of(body, *one, *other)
        }
        _ => None,
    };
    let series = match (found, &columns[..]) {
        (Some([open, close]), _) => Series { open: Some(open), ..Series::new(&plan.stem, close) },
        (None, _) if let Some(bid) = bid => Series::new(&plan.stem, bid),
        (None, [price, sizes @ ..])
            if !is_headed
                && !sizes.is_empty()
                && sizes.iter().all(is_size)
                && !is_erratic(body, *price) =>
        {
            Series::new(&plan.stem, *price)
        }
        _ => return false,
    };
    let label = header.label(series.value);
    // Enough headerless rows in the order open, high, low, close need no warning.
    let is_usual =
        !is_headed && body.rows.len() >= 15 && found.is_some_and(|[open, close]| close == open + 3);
    if !is_usual {
        let what = match found {
            Some(_) => "behave as the open, high, low and close of bars",
            None if bid.is_some() => "look like bids and asks",
            None => "look like trades and their sizes",
        };
        warnings.push(format!(
            "{file}: the columns {what}, so {} is taken as the price; `columns` says otherwise",
            shown(&label)
        ));
    }
    plan.may_be_trades = found.is_none();
    plan.layout = Layout::Single;
    plan.column = Some(label);
    plan.series = vec![series];
    true
}

/// Whether the rows of a file are trades.
pub(super) fn is_trades(plan: &Plan, body: &Body) -> bool {
    let Some(clock) = plan.clock.as_ref().filter(|_| plan.series.len() == 1) else { return false };
    let rows =
        body.rows.iter().filter_map(|row| Some((plan.symbol(row), clock.moment(row)?.stamp)));
    are_trades(rows, plan.may_be_trades)
}

/// Whether assets and times are those of trades, several a day, rather than of bars on a grid.
pub(crate) fn are_trades(
    rows: impl Iterator<Item = (impl Hash + Eq + Clone, Stamp)>,
    is_likely: bool,
) -> bool {
    let mut days = HashSet::new();
    let mut stamps = HashSet::new();
    let mut count = 0;
    for (asset, stamp) in rows.filter(|(_, stamp)| stamp.micros_of_day() != 0) {
        days.insert((asset.clone(), stamp.day_number()));
        stamps.insert((asset, stamp));
        count += 1;
    }
    // Bars fall on whole minutes, and each asset has one at a time.
    let has_seconds = stamps.iter().any(|(_, stamp)| stamp.micros() % MINUTE != 0);
    let repeats_often = count - stamps.len() > (count / 10).max(1);
    let is_intraday = stamps.len() > days.len() || 4 * days.len() < 3 * count;
    is_intraday && (is_likely || has_seconds || repeats_often)
}
