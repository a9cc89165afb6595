//! The names of the columns, among the lines above a table.

use std::collections::HashSet;

use super::body::Body;
use super::shapes::is_level;
use crate::bytes::record::Record;
use crate::cell::number::is_unit;
use crate::cell::words::{Role, datatype, normalise_name, role};
use crate::cell::{Kind, is_digits};
use crate::text::unescape_name;

/// How many lines above the table can be part of its header.
const MOST_HEADER_LINES: usize = 12;

#[derive(Default)]
pub(super) struct Header {
    pub line: usize,
    /// Up to the last that is not empty; none if the table has no header.
    pub names: Vec<String>,
    /// The number of its fields, empty ones too.
    pub length: usize,
    pub roles: Vec<Option<Role>>,
    /// The asset of each column, if `names` are fields such as Close and a second row names assets.
    pub assets: Option<Vec<String>>,
}

impl Header {
    pub fn find(body: &Body) -> Self {
        let above = &body.above[body.above.len().saturating_sub(MOST_HEADER_LINES)..];
        let numeric: Vec<usize> = body.columns_of(Kind::Number).collect();
        let ranked = above.iter().filter_map(|row| Some((rank(row, body, &numeric)?, row)));
        let Some((_, row)) = ranked.max_by_key(|&(rank, _)| rank) else {
            return Self::above_dates(above, body, &numeric).unwrap_or_default();
        };
        let mut names: Vec<String> = row.fields().take(row.filled()).map(unescape_name).collect();
        if let Some(name) = names[0].strip_prefix("# ") {
            names[0] = name.into();
        }
        if lacks_first_name(row, body) {
            names.insert(0, String::new());
        }
        let assets = asset_row(row, above, &numeric);
        if assets.is_some() && names.iter().skip(1).any(String::is_empty) && !repeats_a_field(row) {
            names = unmerge(row, body.kinds.len());
        }
        // pandas names its index on a line of its own.
        let lone = above
            .iter()
            .find(|lone| lone.line > row.line && lone.filled() == 1 && is_clock(lone.get(0)));
        if let Some(lone) = lone {
            names[0] = lone.get(0).into();
        }
        let roles = roles(&names, body, &numeric);
        Self { line: row.line, length: row.len(), roles, names, assets }
    }

    /// The header of pairs of dates and prices that have each asset's name above its dates.
    fn above_dates(above: &[Record], body: &Body, numeric: &[usize]) -> Option<Self> {
        let row = above.last().filter(|_| numeric.len() > 1)?;
        let mut names = vec![String::new(); body.kinds.len()];
        for &column in numeric {
            let date = column.checked_sub(1).filter(|&date| body.kind(date) == Kind::Date)?;
            names[column] = unescape_name(Some(row.get(date)).filter(|name| !name.is_empty())?);
        }
        let roles = vec![None; names.len()];
        Some(Self { line: row.line, length: names.len(), roles, names, assets: None })
    }

    pub fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", String::as_str)
    }

    pub fn role(&self, column: usize) -> Option<Role> {
        self.roles.get(column).copied().flatten()
    }

    /// What messages call a column.
    pub fn label(&self, column: usize) -> String {
        match self.name(column) {
            "" => format!("column {}", column + 1),
            name => name.into(),
        }
    }
}

/// What each column holds by its name, as far as its values agree.
fn roles(names: &[String], body: &Body, numeric: &[usize]) -> Vec<Option<Role>> {
    let mut roles: Vec<Option<Role>> = names.iter().map(|name| role(name)).collect();
    // Datastream's codes are tickers too, but a table of these tickers alone is far-fetched.
    let codes = || numeric.iter().filter_map(|&column| names.get(column));
    if codes().all(|code| datatype(code).is_some())
        && codes().any(|code| ["MV", "NOSH", "RI"].contains(&code.as_str()))
    {
        for (role, name) in roles.iter_mut().zip(names) {
            *role = datatype(name).or(*role);
        }
    }
    // Total Return may head an index: beside a price it is the better one, and otherwise an asset.
    let has_several = roles.iter().flatten().filter(|role| role.is_value()).count() > 1;
    for (column, role) in roles.iter_mut().enumerate() {
        if role.is_some_and(Role::is_return) && is_level(body, column) {
            *role = match normalise_name(&names[column]).as_str() {
                "totalreturn" | "grossreturn" | "netreturn" | "grosstotalreturn"
                | "nettotalreturn" => has_several.then_some(Role::Adjusted),
                "pricereturn" => has_several.then_some(Role::Price),
                _ => *role,
            };
        }
    }
    roles
}

fn is_clock(name: &str) -> bool {
    matches!(role(name), Some(Role::Date | Role::Time))
}

/// How much a line looks like the header, if it can be one: tests, the weightiest first, that are
/// compared in order. The lowest line wins a tie.
fn rank(row: &Record, body: &Body, numeric: &[usize]) -> Option<[bool; 7]> {
    let names: Vec<&str> =
        numeric.iter().map(|&column| row.get(column)).filter(|name| !name.is_empty()).collect();
    let date = body.columns_of(Kind::Date).next();
    let is_dated =
        date.map_or_else(|| row.fields().take(4).any(is_clock), |date| is_clock(row.get(date)));
    let fields = names.iter().filter_map(|name| role(name)).filter(|role| role.is_field());
    let is_fields = 4 * fields.clone().count() >= 3 * names.len()
        && fields.clone().any(Role::is_value)
        || repeats_a_price(row);
    let is_rule = row.fields().all(|name| name.chars().all(|c| "-=:_ ".contains(c)));
    let is_detail =
        row.get(0).ends_with(':') || (row.filled() == 2 && Kind::of(row.get(1)) == Kind::Date);
    let is_title = row.filled() < body.rows[0].filled().min(2);
    // It must name half of the columns of numbers, or a third if it names the dates too.
    let columns_per_name = if is_dated { 3 } else { 2 };
    let covers = is_fields || names.len() * columns_per_name >= numeric.len();
    if !covers
        || is_rule
        || is_title
        || row.filled() == 0
        || (is_detail && !is_dated && row.filled() <= 2)
    {
        return None;
    }
    let is_units = names.iter().all(|name| is_unit(name));
    let is_distinct = names.iter().collect::<HashSet<_>>().len() == names.len();
    let is_full = names.len() + usize::from(date.is_none()) >= numeric.len();
    let is_labelled = !row.get(date.unwrap_or(0)).is_empty();
    Some([
        is_dated && (is_distinct || is_fields),
        is_fields && names.len() > 1,
        is_full,
        is_distinct,
        !is_units,
        row.filled() == body.kinds.len(),
        is_labelled,
    ])
}

/// R leaves the column of row names out of the header.
fn lacks_first_name(row: &Record, body: &Body) -> bool {
    let is_index = body.kind(0) != Kind::Number || body.is_counter(0);
    let could_be_decimals = body.cells(row.len()).all(is_digits);
    row.len() + 1 == body.usual_length().0
        && is_index
        && !is_clock(row.get(0))
        && !could_be_decimals
}

fn repeats_a_field(row: &Record) -> bool {
    let mut seen = HashSet::new();
    row.fields()
        .skip(1)
        .filter_map(role)
        .filter(|role| role.is_value())
        .any(|role| !seen.insert(role))
}

/// Whether a name such as PX_LAST stands twice, which makes the row one of fields even if the
/// others are not known.
fn repeats_a_price(row: &Record) -> bool {
    let mut seen = HashSet::new();
    row.fields()
        .filter(|name| role(name).is_some_and(Role::is_price))
        .any(|name| !seen.insert(name))
}

/// The cells of a row, with merged ones repeated over the columns that they span.
fn unmerge(row: &Record, width: usize) -> Vec<String> {
    let mut last = "";
    let name = |column| {
        if !row.get(column).is_empty() {
            last = row.get(column);
        }
        unescape_name(last)
    };
    (0..width).map(name).collect()
}

/// The row of assets that goes with a row of fields.
fn asset_row(fields: &Record, above: &[Record], numeric: &[usize]) -> Option<Vec<String>> {
    let names = || {
        numeric
            .iter()
            .map(|&column| fields.get(column))
            .filter(|name| !name.is_empty() && !is_clock(name))
    };
    let field_names = names().filter(|name| role(name).is_some_and(Role::is_field)).count();
    if 4 * field_names < 3 * names().count().max(1) && !repeats_a_price(fields) {
        return None;
    }
    let is_tickers = |row: &Record| matches!(role(row.get(0)), Some(Role::Ticker | Role::Name));
    let is_full = |row: &Record| numeric.iter().all(|&column| !row.get(column).is_empty());
    let is_merged = numeric.iter().skip(1).any(|&column| fields.get(column).is_empty());
    let can_name = |row: &&Record| {
        let is_units = row.fields().skip(1).all(|name| name.is_empty() || is_unit(name));
        let is_wanted = repeats_a_field(fields)
            || (is_full(row) && (is_merged || (is_tickers(row) && row.filled() > 2)));
        // Bloomberg puts the fields' labels between the tickers and the fields' codes.
        let is_labels = repeats_a_price(row) || repeats_as(row, fields, numeric);
        row.line != fields.line
            && row.filled() > 1
            && is_wanted
            && (is_tickers(row) || !(is_units || is_labels))
    };
    let row = above
        .iter()
        .filter(can_name)
        .min_by_key(|row| (!is_tickers(row), row.line.abs_diff(fields.line)))?;
    Some(unmerge(row, fields.len().max(row.len())))
}

/// Whether a row has one name wherever `fields` has one, and so cannot tell their assets apart.
fn repeats_as(row: &Record, fields: &Record, numeric: &[usize]) -> bool {
    let Some((&first, others)) = numeric.split_first() else { return false };
    let mut twins = others.iter().filter(|&&column| fields.get(column) == fields.get(first));
    let name = row.get(first);
    !name.is_empty() && twins.next().is_some_and(|&twin| row.get(twin) == name)
}
