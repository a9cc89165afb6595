//! What pandas records of a frame beside its columns: its index, periods, zones and levels of names.

use std::collections::HashMap;

use serde_json::Value;

use super::column::{Column, Meaning, zone};
use crate::cell::words::{Role, role};
use crate::text::shown;
use crate::{Error, limits};

/// More levels of names than any table has.
const MOST_LEVELS: usize = 8;
const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
const WEEKDAYS: [&str; 7] = ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"];

/// Moves the index to the front and gives periods their meaning. Returns each column's name, level
/// by level.
pub(super) fn arrange(
    columns: &mut Vec<Column>,
    description: Option<&[u8]>,
    file: &str,
) -> Result<Vec<Vec<String>>, Error> {
    let description = description.unwrap_or(b"null");
    // Parsed JSON takes up to 32 bytes for each of its own.
    limits::check_memory(32 * description.len() as u64)?;
    let frame: Value = serde_json::from_slice(description)
        .map_err(|_| Error::damaged(file, "pandas's description of it is broken"))?;
    let items = |key: &str| frame[key].as_array().map_or(&[][..], Vec::as_slice);
    let mut described = HashMap::new();
    for about in items("columns") {
        if let Some(name) = about["field_name"].as_str().or(about["name"].as_str()) {
            described.insert(name, about);
        }
    }
    for column in columns.iter_mut() {
        if let Some(about) = described.get(column.name.as_str()) {
            refine(column, about, file)?;
        }
    }
    let index: HashMap<&str, usize> =
        items("index_columns").iter().filter_map(Value::as_str).zip(0..).collect();
    let is_unnamed = |name: &str| name.starts_with("__index_level_") && name.ends_with("__");
    // Filtering or sorting a frame leaves its old row numbers as an index, which is no asset.
    let is_date = |column: &Column| {
        matches!(column.meaning, Meaning::Date | Meaning::Instant(..))
            || role(&column.name) == Some(Role::Date)
    };
    if columns.iter().any(is_date) {
        columns.retain(|column| {
            let dtype = described.get(column.name.as_str()).map(|about| &about["numpy_type"]);
            !(is_unnamed(&column.name) && dtype.is_some_and(|dtype| dtype == "int64"))
        });
    }
    columns.sort_by_key(|column| match index.get(column.name.as_str()) {
        Some(&level) => level,
        None if is_unnamed(&column.name) => index.len(),
        None => usize::MAX,
    });
    let name = |column: &Column| match column.meaning {
        _ if !is_unnamed(&column.name) => levels(&column.name).unwrap_or(vec![column.name.clone()]),
        Meaning::Date | Meaning::Instant(..) => vec!["date".into()],
        _ => vec![String::new()],
    };
    Ok(columns.iter().map(name).collect())
}

fn refine(column: &mut Column, about: &Value, file: &str) -> Result<(), Error> {
    let dtype = about["numpy_type"].as_str().unwrap_or_default();
    if let Some(frequency) = dtype.strip_prefix("period[").and_then(|rest| rest.strip_suffix(']'))
        && column.meaning == Meaning::Plain
    {
        column.meaning = period(frequency).ok_or_else(|| {
            let reason = format!(
                "the periods of {} have the frequency {}, which is not read; save them as dates, \
                 with to_timestamp()",
                shown(&column.name),
                shown(frequency)
            );
            Error::file(file, reason)
        })?;
    }
    // fastparquet records a zone only here.
    if let Meaning::Instant(_, own) = &mut column.meaning
        && let Some(name) = about["metadata"]["timezone"].as_str()
    {
        *own = Some(zone(name, file)?);
    }
    Ok(())
}

/// What the ordinals of a `Period` count, from a frequency such as `M`, `Q-DEC` or `W-FRI`.
fn period(frequency: &str) -> Option<Meaning> {
    let (unit, anchor) = frequency.split_once('-').unwrap_or((frequency, ""));
    let place = |names: &[&str]| Some(names.iter().position(|name| *name == anchor)? as i64);
    Some(match unit {
        "D" => Meaning::Date,
        "B" => Meaning::BusinessDays,
        // Week 0 ends on its weekday among the seven days from Sunday 28 December 1969, day -4.
        "W" => Meaning::Days { length: 7, first_end: (place(&WEEKDAYS)? + 1) % 7 - 4 },
        "M" | "ME" => Meaning::Months { length: 1, first_end: 0 },
        // A fiscal year has the number of the calendar year in which it ends.
        "Q" | "QE" => Meaning::Months { length: 3, first_end: place(&MONTHS)? - 9 },
        "Y" | "YE" | "A" => Meaning::Months { length: 12, first_end: place(&MONTHS)? },
        _ => return None,
    })
}

/// The parts of a name from a `MultiIndex`, which is stored as Python prints a tuple:
/// `('Close', 'KGHM')`.
fn levels(name: &str) -> Option<Vec<String>> {
    let mut rest = name.strip_prefix('(').filter(|rest| rest.starts_with(['\'', '"']))?;
    let mut parts = Vec::new();
    while parts.len() < MOST_LEVELS {
        let (part, after) = match rest.chars().next()? {
            quote @ ('\'' | '"') => rest[1..].split_once(quote)?,
            _ => rest.split_at(rest.find([',', ')'])?),
        };
        parts.push(part.to_string());
        if after == ")" {
            return Some(parts);
        }
        rest = after.strip_prefix(", ")?;
    }
    None
}
