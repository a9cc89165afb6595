//! Which columns are assets' values.

use std::collections::HashSet;

use robfolio_core::internal::text::list;

use super::body::Body;
use super::fields::{self, Field};
use super::header::Header;
use super::plan::{Plan, Series};
use super::shapes::is_level;
use super::strangers::{self, LeftOut};
use super::{bars, tickers};
use crate::bytes::document::Document;
use crate::cell::words::{Role, likely_price, normalise_name};
use crate::cell::{Kind, is_digits};
use crate::text::{name_key, shown};
use crate::{Error, Input, Layout, Reader};

/// Sets the plan's series, layout and column of assets, unless it has that column already.
pub(super) fn assign(
    plan: &mut Plan,
    document: &Document,
    body: &Body,
    header: &Header,
    reader: &Reader,
    warnings: &mut Vec<String>,
) -> Result<(), Error> {
    let file = &document.name;
    let width = if header.names.is_empty() { plan.widest } else { header.names.len() };
    let is_free = |&column: &usize| !plan.clock.as_ref().is_some_and(|clock| clock.uses(column));
    let free: Vec<usize> = (0..width).filter(is_free).collect();
    plan.asset =
        tickers::named(body, header, &free).filter(|_| header.assets.is_none()).or(plan.asset);
    let mut choice = choose(plan, file, body, header, &free, reader);
    if plan.asset.is_none() && header.assets.is_none() {
        plan.asset = tickers::unnamed(document, plan, body, header, &free)?;
        if plan.asset.is_some() {
            choice = choose(plan, file, body, header, &free, reader);
        }
    }
    let Choice { mut left_out, mut guesses } = choice;
    warnings.append(&mut guesses);
    if plan.series.is_empty() {
        return Err(Error::line(
            file,
            plan.start,
            None,
            "no column holds numbers that can be read; name one with `columns`",
        ));
    }
    if plan.asset.is_some() && plan.series.len() > 1 {
        let choices = list(plan.series.iter().map(|series| shown(&header.label(series.value))));
        return Err(Error::file(
            file,
            format!("each asset has {choices}; say which is the price with `columns`"),
        ));
    }
    plan.suffix = plan.asset.and_then(|asset| tickers::suffix(header, asset));
    if plan.layout == Layout::Wide && plan.column.is_none() && plan.asset.is_none() {
        let is_lost =
            |&&column: &&usize| matches!(body.kind(column), Kind::Text | Kind::Time | Kind::Date);
        let unnamed = body.columns_of(Kind::Number).filter(|&column| column >= width);
        left_out.extend(free.iter().filter(is_lost).copied().chain(unnamed).map(LeftOut::from));
        warnings.extend(doubt_about_assets(plan, file, header));
    }
    warnings.extend(strangers::warning(file, header, &left_out));
    Ok(())
}

/// What there is to say about a choice of series.
struct Choice {
    left_out: Vec<LeftOut>,
    guesses: Vec<String>,
}

/// Sets the plan's series, in place of any that it has.
fn choose(
    plan: &mut Plan,
    file: &str,
    body: &Body,
    header: &Header,
    free: &[usize],
    reader: &Reader,
) -> Choice {
    let is_numeric = |&column: &usize| match body.kind(column) {
        Kind::Number => plan.asset != Some(column) && !is_index(body, header, column),
        Kind::Empty => {
            !header.name(column).is_empty() || (header.names.is_empty() && column + 1 < plan.widest)
        }
        // CRSP's letters may fill the first years of a column of returns.
        Kind::Text => {
            let is_code = |cell: &str| cell.len() == 1 || Kind::of(cell) != Kind::Text;
            header.role(column).is_some_and(Role::is_return) && body.cells(column).all(is_code)
        }
        _ => false,
    };
    let numeric: Vec<usize> = free.iter().copied().filter(is_numeric).collect();
    plan.layout = Layout::Wide;
    plan.column = None;
    let input = reader.input;
    let mut guesses = Vec::new();
    // The names are the best evidence, then the values. Failing both, each column is an asset.
    let left_out = if let Some(others) = from_fields(plan, body, header, &numeric, reader) {
        others.into_iter().map(LeftOut::from).collect()
    } else if bars::from_values(plan, body, header, &numeric, input, file, &mut guesses) {
        Vec::new()
    } else {
        one_per_column(plan, body, header, &numeric, reader)
    };
    Choice { left_out, guesses }
}

/// A warning if the columns of a wide table may not be assets after all.
fn doubt_about_assets(plan: &Plan, file: &str, header: &Header) -> Option<String> {
    let is_field = |series: &&Series| {
        header.role(series.value).is_some_and(Role::is_price)
            && !fields::is_ticker(&series.name)
            && !series.name.contains(['(', '['])
    };
    let reason = match plan.series.iter().find(is_field) {
        _ if plan.series.len() < 2 => return None,
        _ if header.names.is_empty() => {
            "it has no header, so each column is taken for an asset".into()
        }
        Some(price) => format!(
            "each column is taken for an asset, though beside {} they may be the figures of one",
            shown(&price.name)
        ),
        None => return None,
    };
    Some(format!("{file}: {reason}; `columns` says otherwise"))
}

/// Whether a column only numbers the rows.
fn is_index(body: &Body, header: &Header, column: usize) -> bool {
    let is_whole =
        || body.cells(column).all(|cell| is_digits(cell) || Kind::of(cell) != Kind::Number);
    match header.role(column) {
        // T, DT and Index can be assets too, but not in the first column.
        Some(_)
            if column > 0
                && (fields::is_ticker(header.name(column)) || header.name(column) == "Index") =>
        {
            false
        }
        Some(Role::Date) if column > 0 => is_whole(),
        Some(Role::Counter | Role::Date | Role::Time) => {
            is_whole() && (header.name(column).starts_with("Unnamed") || body.is_counter(column))
        }
        _ if column > 0 || !header.name(column).is_empty() => false,
        _ if header.names.is_empty() => {
            body.rows.len() > 3
                && body.is_counter(column)
                && ["0", "1"].contains(&body.rows[0].get(0))
        }
        _ => is_whole(),
    }
}

/// Takes the series from columns that are named as vendors name them, and gives the columns that
/// may be other assets. `None` if the names are not of that kind.
fn from_fields(
    plan: &mut Plan,
    body: &Body,
    header: &Header,
    numeric: &[usize],
    reader: &Reader,
) -> Option<Vec<usize>> {
    let input = reader.input;
    if plan.asset.is_none()
        && let Some(groups) = fields::grouped(body, header, numeric, input)
    {
        plan.series = series_of_groups(&groups, body, header, input);
        plan.column = Some(header.label(plan.series.first()?.value));
        let taken: HashSet<usize> = plan.series.iter().map(|series| series.value).collect();
        let is_apart = |&column: &usize| {
            let role = match header.assets {
                Some(_) => header.role(column),
                None => fields::split_compound_name(header.name(column)).map(|(_, role)| role),
            };
            !taken.contains(&column) && is_worth_naming(role)
        };
        return Some(numeric.iter().copied().filter(is_apart).collect());
    }
    let field =
        |&column: &usize| Some((column, header.role(column).filter(|role| role.is_field())?));
    let mut known: Vec<Field> = numeric.iter().filter_map(field).collect();
    // Constants such as a unit or a number of decimals speak neither way.
    let is_constant = |column: &&usize| {
        body.rows.len() >= 5 && field(column).is_none() && body.is_constant(**column)
    };
    let informative = numeric.len() - numeric.iter().filter(is_constant).count();
    let may_be_assets = || {
        fields::may_be_tickers(&known, body, header) || fields::may_be_factors(&known, body, input)
    };
    let is_one_asset = (input == Input::Prices
        && fields::is_price_with_figures(&known, header, numeric))
        || (fields::is_one_asset(&known, informative) && !(informative > 1 && may_be_assets()));
    // The user may know that a column is an asset, though never that the Low of a bar is Lowe's.
    let is_asked = |&column: &usize| {
        let key = name_key(header.name(column));
        is_worth_naming(header.role(column))
            && key != name_key(&plan.stem)
            && reader.assets.iter().any(|asset| name_key(asset) == key)
    };
    if plan.asset.is_none() && (!is_one_asset || numeric.iter().any(is_asked)) {
        return None;
    }
    if input == Input::Prices {
        // The columns are fields, so an unknown name may be a better price than any known.
        let has_value = known.iter().any(|field| field.1.is_value() && !field.1.is_return());
        let unknown = numeric.iter().filter(|&&column| header.role(column).is_none());
        let likely = unknown.filter_map(|&at| Some((at, likely_price(header.name(at))?)));
        known.extend(likely.filter(|&(column, role)| {
            !has_value || (role == Role::Adjusted && is_level(body, column))
        }));
    }
    let (series, role) = fields::choose(&plan.stem, &known, body, input)?;
    // Several columns of the chosen role, such as two named Price, are different assets.
    let twins: Vec<usize> =
        known.iter().filter(|field| field.1 == role).map(|field| field.0).collect();
    // NAV and Price are not.
    let are_synonyms = |one: usize, other: usize| {
        role.is_price() && normalise_name(header.name(one)) != normalise_name(header.name(other))
    };
    if twins.len() > 1
        && plan.asset.is_none()
        && ((twins.len() == known.len() && !are_synonyms(twins[0], twins[1]))
            || header.name(twins[0]) == header.name(twins[1]))
    {
        return None;
    }
    plan.may_be_trades = series.open.is_none() && role > Role::Close;
    plan.layout = Layout::Single;
    plan.column = Some(header.label(series.value));
    let taken = series.value;
    plan.series = vec![series];
    let is_apart = |&column: &usize| {
        let is_notable = is_worth_naming(header.role(column)) || twins.contains(&column);
        column != taken && body.kind(column) == Kind::Number && is_notable
    };
    Some(numeric.iter().copied().filter(is_apart).collect())
}

/// Nobody expects the open or the volume of a bar to be read, but any other column may be missed.
fn is_worth_naming(role: Option<Role>) -> bool {
    role.is_none_or(|role| role == Role::Figure || !role.is_field())
}

/// The best field of each asset that has several.
fn series_of_groups(
    groups: &[(String, Vec<Field>)],
    body: &Body,
    header: &Header,
    input: Input,
) -> Vec<Series> {
    let mut all = Vec::new();
    for (name, fields) in groups {
        let Some((series, chosen)) = fields::choose(name, fields, body, input) else { continue };
        let value = series.value;
        all.push(series);
        // A second column of the same field is kept, to be refused as a duplicate.
        for &(column, role) in fields {
            if role == chosen && column != value && header.name(column) == header.name(value) {
                all.push(Series::new(name, column));
            }
        }
    }
    all
}

/// A column per asset. Returns those that are plainly something else.
fn one_per_column(
    plan: &mut Plan,
    body: &Body,
    header: &Header,
    numeric: &[usize],
    reader: &Reader,
) -> Vec<LeftOut> {
    let others = strangers::find(plan, body, header, numeric, reader);
    let is_asset =
        |column: &usize| others.binary_search_by_key(column, |other| other.column).is_err();
    let assets: Vec<usize> = numeric.iter().copied().filter(is_asset).collect();
    let name = |number: usize, column: usize| match header.name(column) {
        "" if assets.len() == 1 => plan.stem.clone(),
        "" if header.names.is_empty() => format!("A{}", number + 1),
        _ => header.label(column),
    };
    plan.series = assets
        .iter()
        .enumerate()
        .map(|(number, &column)| Series::new(&name(number, column), column))
        .collect();
    plan.may_be_trades = assets.len() == 1 && header.names.is_empty();
    others
}
