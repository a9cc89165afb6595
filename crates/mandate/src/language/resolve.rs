//! From the names of an expression to the assets of a universe.

use super::expression::{Expression, Subject, Term, quoted};
use super::fault::Fault;
use super::quantity::Quantity;
use crate::Universe;
use crate::names::{folded, hint, listed, nearest, shown};
use crate::table::{Column, Entry, Known};

/// Text with more signs than this in it is not tried as a sum without blanks.
const MOST_GLUED_SIGNS: usize = 40;

/// What one term stands for.
pub(super) enum Found<'a> {
    Asset(usize),
    /// These rows of the table.
    Label(&'a Column, Vec<usize>),
    Numbers(&'a Column),
}

/// A term whose name was found.
pub(super) struct Part<'a> {
    pub coefficient: f64,
    pub found: Found<'a>,
    pub at: Option<usize>,
}

/// Finds every name of `expression`, and checks that no asset has an empty cell where it matters.
/// The same holds for the benchmark's other assets if the expression `is_active`.
pub(super) fn parts<'a>(
    expression: &Expression,
    universe: &'a Universe,
    is_active: bool,
) -> Result<Vec<Part<'a>>, Fault> {
    let mut parts = Vec::new();
    for term in &expression.terms {
        match (find(&term.subject, term.at, universe), &term.subject) {
            (Ok(found), _) => {
                parts.push(Part { coefficient: term.coefficient, found, at: term.at })
            }
            (Err(fault), Subject::Bare(text)) => {
                parts.extend(glued_sum(term, text, universe).ok_or(fault)?);
            }
            (Err(fault), _) => return Err(fault),
        }
    }
    for part in &parts {
        let checked = match part.found {
            Found::Asset(_) => Ok(()),
            Found::Label(column, _) => check_labels(column, universe, is_active),
            Found::Numbers(column) => check_numbers(column, universe, is_active),
        };
        checked.map_err(|reason| Fault::new(part.at, reason))?;
    }
    Ok(parts)
}

/// Reads `A-B+C` as a sum, if it is one of known names. The longest name goes first, so that
/// `BRK-B-A` is `BRK-B` less `A`.
fn glued_sum<'a>(term: &Term, text: &str, universe: &'a Universe) -> Option<Vec<Part<'a>>> {
    let mut ends: Vec<usize> = text.match_indices(['+', '-']).map(|(at, _)| at).collect();
    if ends.len() > MOST_GLUED_SIGNS {
        return None;
    }
    ends.push(text.len());
    let mut parts = Vec::new();
    let mut start = 0;
    let mut coefficient = term.coefficient;
    loop {
        let at = term.at.map(|at| at + start);
        let (end, found) =
            ends.iter().rev().filter(|&&end| end > start).find_map(|&end| {
                Some((end, find_bare(text[start..end].trim(), at, universe).ok()?))
            })?;
        parts.push(Part { coefficient, found, at });
        if end == text.len() {
            return Some(parts);
        }
        coefficient = if text[end..].starts_with('+') { 1.0 } else { -1.0 };
        start = end + 1;
    }
}

fn find<'a>(
    subject: &Subject,
    at: Option<usize>,
    universe: &'a Universe,
) -> Result<Found<'a>, Fault> {
    let found = match subject {
        Subject::Bare(text) => return find_bare(text, at, universe),
        Subject::Quoted(name) => {
            find_name(name, universe).unwrap_or_else(|| Err(unknown_name(name, universe)))
        }
        Subject::Asset(name) => {
            universe.names.find(name).map(Found::Asset).ok_or_else(|| unknown_name(name, universe))
        }
        Subject::Column(name) => find_column(name, universe).map(Found::Numbers),
        Subject::Label { column, label } => {
            find_column(column, universe).and_then(|column| find_label(column, label))
        }
    };
    found.map_err(|reason| Fault::new(at, reason))
}

fn find_bare<'a>(
    text: &str,
    at: Option<usize>,
    universe: &'a Universe,
) -> Result<Found<'a>, Fault> {
    if let Some(found) = find_name(text, universe) {
        return found.map_err(|reason| Fault::new(at, reason));
    }
    let Some((column, label)) = text.split_once(':') else {
        return Err(Fault::new(at, unknown_name(text, universe)));
    };
    let column = find_column(column.trim(), universe).map_err(|reason| {
        // A slip in a name like NYSE:IBM is no matter of columns.
        let assets = universe.assets().iter().filter(|asset| asset.contains(':'));
        let is_asset = nearest(text, assets.map(String::as_str)).is_some();
        Fault::new(at, if is_asset { unknown_name(text, universe) } else { reason })
    })?;
    let label_at = at.map(|at| at + text.len() - label.trim_start().len());
    find_label(column, label.trim()).map_err(|reason| Fault::new(label_at, reason))
}

/// The asset or the column of this name. Case settles which, if both exist.
fn find_name<'a>(name: &str, universe: &'a Universe) -> Option<Result<Found<'a>, String>> {
    let (asset, column) = match (universe.names.find(name), universe.table.column(name)) {
        (Some(asset), Some(column)) if column.is_numeric() => (asset, column),
        (Some(asset), _) => return Some(Ok(Found::Asset(asset))),
        (None, column) => return column.map(|column| Ok(Found::Numbers(column))),
    };
    Some(match (universe.names.exactly(name).is_some(), column.heading == name) {
        (true, false) => Ok(Found::Asset(asset)),
        (false, true) => Ok(Found::Numbers(column)),
        _ => Err(format!("{} is both an asset and a column; rename the column", shown(name))),
    })
}

pub(super) fn find_column<'a>(name: &str, universe: &'a Universe) -> Result<&'a Column, String> {
    universe.table.column(name).ok_or_else(|| {
        let headings: Vec<&str> =
            universe.table.columns.iter().map(|column| column.heading.as_str()).collect();
        let advice = match headings[..] {
            [] => "columns come from `asset_table`".into(),
            _ => hint(name, &headings),
        };
        format!("there is no column named {}; {advice}", shown(name))
    })
}

fn find_label<'a>(column: &'a Column, label: &str) -> Result<Found<'a>, String> {
    let mut groups = column.groups();
    let wanted = folded(label);
    if let Some(place) = groups.iter().position(|group| folded(group.label) == wanted) {
        return Ok(Found::Label(column, groups.swap_remove(place).rows));
    }
    let labels: Vec<&str> = groups.iter().map(|group| group.label).collect();
    let advice =
        if labels.is_empty() { "its column is empty".into() } else { hint(label, &labels) };
    Err(format!("no asset has the {} '{}'; {advice}", shown(&column.heading), shown(label)))
}

fn unknown_name(name: &str, universe: &Universe) -> String {
    let table = &universe.table;
    let written = shown(name);
    if table.assets.iter().any(|asset| folded(asset) == folded(name))
        && universe.names.find(name).is_none()
    {
        return format!("{written} is in the asset table, but not in the data");
    }
    let mut labelled = table.columns.iter().filter(|column| !column.is_numeric());
    let owner = labelled.find(|column| find_label(column, name).is_ok());
    let headings = table.columns.iter().map(|column| column.heading.as_str());
    let choices: Vec<&str> = universe.assets().iter().map(String::as_str).chain(headings).collect();
    let digits = name.find(char::is_alphabetic).unwrap_or(0);
    let (size, rest) = name.split_at(digits);
    let advice = if let Some(column) = owner {
        format!("did you mean {}:{}?", shown(&quoted(&column.heading)), shown(&quoted(name)))
    } else if Quantity::parse(size).is_some() && find_name(rest, universe).is_some() {
        format!("did you mean {} * {}?", shown(size.trim()), shown(rest))
    } else if Quantity::parse(name).is_some() && nearest(name, choices.iter().copied()).is_none() {
        "a number alone goes on the right of the comparison".into()
    } else if name.starts_with('(') {
        "there are no brackets, so give each term its own sign and number".into()
    } else if table.columns.is_empty() && nearest(name, choices.iter().copied()).is_none() {
        format!("columns come from `asset_table`, and the assets are {}", listed(&choices))
    } else {
        hint(name, &choices)
    };
    format!("there is no asset or column named {written}; {advice}")
}

/// The assets that an expression reaches, and whose cell in `column` is not as wanted.
fn lacking<'a>(
    column: &Column,
    universe: &'a Universe,
    is_active: bool,
    is_wanted: fn(&Entry) -> bool,
) -> Vec<&'a str> {
    let mut lacking = universe.lacking(column, is_wanted);
    let benchmark = universe.benchmark_by_row.iter().flatten().filter(|_| is_active);
    for (row, &weight) in benchmark.enumerate() {
        if weight != 0.0 && universe.places[row].is_none() && !is_wanted(&column.entries[row]) {
            lacking.push(&universe.table.assets[row]);
        }
    }
    lacking
}

pub(super) fn check_labels(
    column: &Column,
    universe: &Universe,
    is_active: bool,
) -> Result<(), String> {
    let heading = shown(&column.heading);
    if !column.has_labels() {
        return Err(format!("the column {heading} holds numbers, and not labels"));
    }
    match &lacking(column, universe, is_active, |entry| !entry.is_empty())[..] {
        [] => Ok(()),
        assets => Err(format!(
            "the asset table has no {heading} for {}; give every asset one, such as Other",
            listed(assets)
        )),
    }
}

fn check_numbers(column: &Column, universe: &Universe, is_active: bool) -> Result<(), String> {
    let heading = shown(&quoted(&column.heading));
    if !column.is_numeric()
        && let Some(label) = column.entries.iter().find_map(Entry::label)
    {
        return Err(format!(
            "the column {heading} holds labels; name one, as in {heading}:{}, or write each \
             {heading}",
            shown(&quoted(label))
        ));
    }
    if column.known == Some(Known::ExpectedReturn)
        && column.entries.iter().any(|entry| entry.is_yearly)
    {
        return Err(format!("{heading} has figures per year; copy them to a column of their own"));
    }
    // Not being in the benchmark is what an empty cell means there.
    if column.known == Some(Known::Benchmark) {
        return Ok(());
    }
    match &lacking(column, universe, is_active, |entry| entry.number.is_some())[..] {
        [] => Ok(()),
        assets => Err(format!(
            "the asset table has no number under {heading} for {}; give every asset one, even if \
             it is 0",
            listed(assets)
        )),
    }
}

impl Found<'_> {
    /// The coefficient of each row of the table that has one.
    pub fn by_row(&self, universe: &Universe) -> Vec<(usize, f64)> {
        match self {
            Self::Asset(asset) => Vec::from_iter(universe.row_of(*asset).map(|row| (row, 1.0))),
            Self::Label(_, rows) => rows.iter().map(|&row| (row, 1.0)).collect(),
            Self::Numbers(column) => match &universe.benchmark_by_row {
                Some(weights) if column.known == Some(Known::Benchmark) => {
                    weights.iter().copied().enumerate().collect()
                }
                _ => {
                    let cells = column.entries.iter().enumerate();
                    cells.filter_map(|(row, entry)| Some((row, entry.number?))).collect()
                }
            },
        }
    }

    /// The coefficient of each asset of the universe that has one.
    pub fn by_asset(&self, universe: &Universe) -> Vec<(usize, f64)> {
        if let Self::Asset(asset) = self {
            return vec![(*asset, 1.0)];
        }
        let rows = self.by_row(universe).into_iter();
        rows.filter_map(|(row, value)| Some((universe.places[row]?, value))).collect()
    }
}
