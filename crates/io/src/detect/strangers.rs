//! The columns of a wide table that are no assets, by their names or their values.

use std::collections::HashSet;

use robfolio_core::internal::text::list;

use super::body::Body;
use super::fields::{is_ticker, names_a_figure, split_compound_name};
use super::header::Header;
use super::plan::Plan;
use super::shapes::{is_volume, no_stamps, points};
use crate::cell::words::{Role, datatype, hints_at_a_figure};
use crate::cell::{Kind, is_digits};
use crate::impostor::{self, Finding, Impostor};
use crate::text::{name_key, shown};
use crate::{Input, Reader};

/// A column that is not read, and what it holds if that is known.
pub(super) struct LeftOut {
    pub column: usize,
    what: Option<Impostor>,
}

impl From<usize> for LeftOut {
    fn from(column: usize) -> Self {
        Self { column, what: None }
    }
}

/// Those of the `numeric` columns that are surely no assets, in order. None is left out that the
/// user asked for, and none if all would be: the last check then has its say.
pub(super) fn find(
    plan: &Plan,
    body: &Body,
    header: &Header,
    numeric: &[usize],
    reader: &Reader,
) -> Vec<LeftOut> {
    let is_prices = reader.input == Input::Prices;
    let clock = plan.clock.as_ref().map(|clock| clock.likeliest(body));
    let stamps = match &clock {
        Some(clock) => body.rows.iter().map(|row| Some(clock.moment(row)?.stamp)).collect(),
        None => no_stamps(body),
    };
    let owners = owners(header, numeric);
    let asked: HashSet<String> = reader.assets.iter().map(|name| name_key(name)).collect();
    let has_fractions = numeric.iter().any(|&column| !body.cells(column).all(is_digits));
    let by_values = |column: usize| {
        let points = points(body, column, &stamps);
        let Finding { what, is_sure } = impostor::judge(&points, clock.is_some(), is_prices)?;
        let is_sure = match what {
            // Without dates, returns may be any measurements, such as counts or yes and no.
            Impostor::Flags | Impostor::Volumes if !is_prices && clock.is_none() => false,
            Impostor::Counter => is_sure || (column == 0 && has_fractions),
            Impostor::Identifier => names_a_key(header, column),
            _ => is_sure,
        };
        is_sure.then_some(what)
    };
    let judge = |&column: &usize| {
        let by_name = || by_name(body, header, column, &owners).filter(|_| is_prices);
        let what = by_name().or_else(|| by_values(column))?;
        let is_asked = asked.contains(&name_key(header.name(column)));
        (!is_asked).then_some(LeftOut { column, what: Some(what) })
    };
    let mut found: Vec<LeftOut> = numeric.iter().filter_map(judge).collect();
    let is_field =
        |other: &LeftOut| matches!(other.what, Some(Impostor::Figure | Impostor::Volumes));
    if is_prices && asked.is_empty() && found.iter().any(is_field) {
        add_likely_figures(&mut found, header, numeric);
    }
    if found.len() < numeric.len() { found } else { Vec::new() }
}

/// `Date,KORV,Market Cap,Beta,EPS` is one security: beside a sure figure, and one name alone that
/// speaks of none, the other columns are figures too.
fn add_likely_figures(found: &mut Vec<LeftOut>, header: &Header, numeric: &[usize]) {
    let taken: HashSet<usize> = found.iter().map(|other| other.column).collect();
    let rest = numeric.iter().filter(|column| !taken.contains(column));
    let (figures, assets): (Vec<usize>, Vec<usize>) =
        rest.partition(|&&column| hints_at_a_figure(header.name(column)));
    if matches!(assets[..], [asset] if asset == numeric[0]) {
        let what = Some(Impostor::Figure);
        found.extend(figures.into_iter().map(|column| LeftOut { column, what }));
        found.sort_by_key(|other| other.column);
    }
}

/// The assets that have a column of values: `SPY` for a `SPY` or a `SPY Close`.
fn owners<'a>(header: &'a Header, numeric: &[usize]) -> HashSet<&'a str> {
    let owner = |&column: &usize| match split_compound_name(header.name(column)) {
        Some((asset, role)) if role.is_value() => asset,
        _ => header.name(column),
    };
    numeric.iter().map(owner).collect()
}

/// What a column among prices is, where its name says so and its values agree.
fn by_name(
    body: &Body,
    header: &Header,
    column: usize,
    owners: &HashSet<&str>,
) -> Option<Impostor> {
    let name = header.name(column);
    let mut numbers = body.cells(column).filter(|cell| Kind::of(cell) == Kind::Number).peekable();
    if numbers.peek().is_some() && numbers.all(|cell| cell.ends_with('%')) {
        return Some(Impostor::Percents);
    }
    if names_a_figure(name) {
        return Some(Impostor::Figure);
    }
    let is_code = |code: &str| datatype(&code.to_uppercase()) == Some(Role::Figure);
    if name.rsplit_once([' ', '_']).is_some_and(|(of, code)| owners.contains(of) && is_code(code)) {
        return Some(Impostor::Figure);
    }
    // `High Dividend Yield` is a fund, unless there is an asset named High.
    let of_another = split_compound_name(name).filter(|(asset, _)| owners.contains(asset));
    let own = header.role(column).filter(|_| name.len() > 4);
    match of_another.map(|(_, role)| role).or(own)? {
        Role::Volume if is_volume(body, column) => Some(Impostor::Volumes),
        Role::Figure => Some(Impostor::Figure),
        Role::Return | Role::PriceReturn if of_another.is_none() => Some(Impostor::Figure),
        Role::Other if body.rows.len() >= 5 && body.is_constant(column) => Some(Impostor::Figure),
        _ => None,
    }
}

/// Whether a column is headed as identifiers are.
fn names_a_key(header: &Header, column: usize) -> bool {
    let name = header.name(column);
    let lower = name.to_lowercase();
    let has_ending = ["_id", " id", "code", "key"].iter().any(|end| lower.ends_with(end))
        || name.ends_with("Id")
        || name.ends_with("ID");
    let is_known = matches!(header.role(column), Some(Role::Ticker | Role::Name | Role::Counter));
    name == "ID" || ((has_ending || is_known) && !is_ticker(name))
}

/// The warning that names the columns which are not read.
pub(super) fn warning(file: &str, header: &Header, left_out: &[LeftOut]) -> Option<String> {
    let describe = |other: &LeftOut| {
        let name = shown(&header.label(other.column));
        other.what.map_or_else(|| name.clone(), |what| format!("{name} ({})", what.describe()))
    };
    // Under a row of assets, each has the same fields.
    let mut seen = HashSet::new();
    let names = list(left_out.iter().map(describe).filter(|name| seen.insert(name.clone())));
    (!left_out.is_empty()).then(|| {
        format!(
            "{file}: not read as dates or assets: {names}; `columns` says what each column holds"
        )
    })
}
