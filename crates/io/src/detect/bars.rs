//! Knowing bars and trades by their values, where no name gives them away.

use std::collections::HashSet;

use super::body::Body;
use super::header::Header;
use super::{Plan, Series};
use crate::cell::number::{self, Value};
use crate::cell::{Kind, is_digits};
use crate::text::shown;
use crate::{DecimalMark, Input, Layout};

const MINUTE: i64 = 60_000_000;

/// A number in either notation, which is near enough for judging a column.
pub(super) fn roughly(cell: &str) -> Option<f64> {
    let plain =
        |mark| if let Value::Plain(value) = number::parse(cell, mark) { Some(value) } else { None };
    plain(DecimalMark::Point).or_else(|| plain(DecimalMark::Comma))
}

/// Takes the close of four columns that behave as a bar's, or the price before a trade's size.
pub(super) fn from_values(
    plan: &mut Plan,
    body: &Body,
    header: &Header,
    numeric: &[usize],
    input: Input,
    file: &str,
    warnings: &mut Vec<String>,
) -> Option<Vec<usize>> {
    let clock = plan.clock.as_ref().filter(|_| input == Input::Prices && numeric.len() <= 12)?;
    let is_headed = !header.names.is_empty();
    let after: Vec<usize> =
        numeric.iter().copied().filter(|&column| is_headed || column > clock.date[0]).collect();
    let bar = after.windows(4).take(2).find(|columns| is_bar(body, columns, is_headed));
    let is_timed = clock.time.is_some()
        || body
            .rows
            .iter()
            .any(|row| clock.moment(row).is_some_and(|moment| moment.stamp.micros_of_day() != 0));
    let is_sized =
        after.len() > 1 && after[1..].iter().all(|&column| body.cells(column).all(is_digits));
    let series = match bar {
        Some(bar) => Series { open: Some(bar[0]), ..Series::new(&plan.stem, bar[3]) },
        None if !is_headed && is_sized && (is_timed || plan.asset.is_some()) => {
            Series::new(&plan.stem, after[0])
        }
        None => return None,
    };
    let label = header.label(series.value);
    if is_headed || bar.is_none() {
        let what = if bar.is_some() {
            "behave as open, high, low and close"
        } else {
            "look like trades and their sizes"
        };
        warnings.push(format!(
            "{file}: the columns {what}, so {} is taken as the price; --columns says otherwise",
            shown(&label)
        ));
    }
    plan.may_be_trades = bar.is_none();
    (plan.layout, plan.column, plan.series) = (Layout::Single, Some(label), vec![series]);
    Some(Vec::new())
}

/// Four assets can keep that order by chance, but two of them do not then swap places every few rows.
fn is_bar(body: &Body, columns: &[usize], is_headed: bool) -> bool {
    let values = |row: &&crate::bytes::record::Record| {
        let [open, high, low, close] = [0, 1, 2, 3].map(|which| roughly(row.get(columns[which])));
        Some([open?, high?, low?, close?])
    };
    let bars: Vec<[f64; 4]> = body.rows.iter().filter_map(values).collect();
    let is_sound = |&&[open, high, low, close]: &&[f64; 4]| {
        low <= open.min(close) && open.max(close) <= high && high < 2.0 * low
    };
    let touches = bars
        .iter()
        .filter(|[open, high, low, close]| {
            [open, close].iter().any(|end| [high, low].contains(end))
        })
        .count();
    let swaps = bars
        .windows(2)
        .filter(|pair| (pair[0][0] < pair[0][3]) != (pair[1][0] < pair[1][3]))
        .count();
    let is_lively = if is_headed {
        bars.len() >= 15 && 4 * swaps >= bars.len()
    } else {
        5 * (swaps + touches) >= bars.len()
    };
    let is_numeric = columns.iter().all(|&column| body.kind(column) == Kind::Number);
    is_numeric
        && is_lively
        && !bars.is_empty()
        && 20 * bars.iter().filter(is_sound).count() >= 19 * bars.len()
}

/// Whether the rows are trades, several a day, rather than bars on a grid.
pub(super) fn is_trades(plan: &Plan, body: &Body) -> bool {
    let Some(clock) = plan.clock.as_ref().filter(|_| plan.series.len() == 1) else { return false };
    let (mut days, mut stamps, mut rows) = (HashSet::new(), HashSet::new(), 0);
    for row in &body.rows {
        let Some(moment) = clock.moment(row).filter(|moment| moment.stamp.micros_of_day() != 0)
        else {
            continue;
        };
        let asset = plan.asset.map(|column| row.get(column));
        days.insert((asset, moment.stamp.day_number()));
        stamps.insert((asset, moment.stamp));
        rows += 1;
    }
    let has_seconds = stamps.iter().any(|(_, stamp)| stamp.micros() % MINUTE != 0);
    let repeats_often = rows - stamps.len() > (rows / 10).max(1);
    let is_intraday = stamps.len() > days.len() || 4 * days.len() < 3 * rows;
    is_intraday && (plan.may_be_trades || has_seconds || repeats_often)
}
