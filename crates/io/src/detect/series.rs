//! Which columns are assets' values.

use robfolio_core::internal::text::list;

use super::body::Body;
use super::fields::{self, Field};
use super::header::Header;
use super::plan::{Plan, Series};
use super::shapes::is_volume;
use super::{bars, tickers};
use crate::bytes::document::Document;
use crate::cell::words::Role;
use crate::cell::{Kind, is_digits};
use crate::text::shown;
use crate::{Error, Input, Layout};

/// Sets the plan's series, layout and column of assets.
pub(super) fn assign(
    plan: &mut Plan,
    document: &Document,
    body: &Body,
    header: &Header,
    input: Input,
    warnings: &mut Vec<String>,
) -> Result<(), Error> {
    let file = &document.name;
    let width = if header.names.is_empty() { plan.widest } else { header.names.len() };
    let is_free = |&column: &usize| !plan.clock.as_ref().is_some_and(|clock| clock.uses(column));
    let free: Vec<usize> = (0..width).filter(is_free).collect();
    plan.asset = tickers::named(body, header, &free).filter(|_| header.assets.is_none());
    let is_numeric = |&column: &usize| match body.kind(column) {
        Kind::Number => plan.asset != Some(column) && !is_index(body, header, column),
        Kind::Empty => {
            !header.name(column).is_empty() || (header.names.is_empty() && column + 1 < width)
        }
        _ => false,
    };
    let numeric: Vec<usize> = free.iter().copied().filter(is_numeric).collect();
    // The names are the best evidence, then the values. Failing both, each column is an asset.
    let mut left_out = if let Some(others) = from_fields(plan, body, header, &numeric, input) {
        others
    } else if bars::from_values(plan, body, header, &numeric, input, file, warnings) {
        Vec::new()
    } else {
        one_per_column(plan, body, header, &numeric, input)
    };
    if plan.series.is_empty() {
        return Err(Error::line(
            file,
            plan.start,
            None,
            "no column holds numbers that can be read; name one with `columns`",
        ));
    }
    if plan.asset.is_none() && header.assets.is_none() {
        plan.asset = tickers::unnamed(document, plan, body, header, &free)?;
    }
    if plan.asset.is_some() && plan.series.len() > 1 {
        let choices = list(plan.series.iter().map(|series| shown(&header.label(series.value))));
        return Err(Error::file(
            file,
            format!("each asset has {choices}; say which is the price with `columns`"),
        ));
    }
    if plan.layout == Layout::Wide && plan.column.is_none() && plan.asset.is_none() {
        let is_lost =
            |&&column: &&usize| matches!(body.kind(column), Kind::Text | Kind::Time | Kind::Date);
        let unnamed = body.columns_of(Kind::Number).filter(|&column| column >= width);
        left_out.extend(free.iter().filter(is_lost).copied().chain(unnamed));
        if header.names.is_empty() && plan.series.len() > 1 {
            warnings.push(format!(
                "{file}: it has no header, so each column is taken for an asset; `columns` says \
                 otherwise"
            ));
        }
    }
    if !left_out.is_empty() {
        let names = list(left_out.iter().map(|&column| shown(&header.label(column))));
        warnings.push(format!(
            "{file}: not read as dates or assets: {names}; `columns` says what each column holds"
        ));
    }
    Ok(())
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
    input: Input,
) -> Option<Vec<usize>> {
    if plan.asset.is_none()
        && let Some(groups) = fields::grouped(body, header, numeric, input)
    {
        plan.series = series_of_groups(&groups, body, header, input);
        plan.column = Some(header.label(plan.series.first()?.value));
        // Under a row of assets, a column of no known field is still one of an asset's figures.
        let is_apart = |&column: &usize| {
            header.assets.is_none() && fields::split_compound_name(header.name(column)).is_none()
        };
        return Some(numeric.iter().copied().filter(is_apart).collect());
    }
    let field =
        |&column: &usize| Some((column, header.role(column).filter(|role| role.is_field())?));
    let known: Vec<Field> = numeric.iter().filter_map(field).collect();
    // Constants such as a unit or a number of decimals speak neither way.
    let is_constant = |column: &&usize| {
        body.rows.len() >= 5 && field(column).is_none() && body.is_constant(**column)
    };
    let informative = numeric.len() - numeric.iter().filter(is_constant).count();
    let may_be_assets = || {
        fields::may_be_tickers(&known, header)
            || fields::may_be_factors(&known, body, header, input)
    };
    if plan.asset.is_none()
        && (!fields::is_one_asset(&known, informative) || (informative > 1 && may_be_assets()))
    {
        return None;
    }
    let (series, role) = fields::choose(&plan.stem, &known, body, input)?;
    // Several columns of the chosen role, such as two named Price, are different assets.
    let twins: Vec<usize> =
        known.iter().filter(|field| field.1 == role).map(|field| field.0).collect();
    if twins.len() > 1
        && plan.asset.is_none()
        && (twins.len() == known.len() || header.name(twins[0]) == header.name(twins[1]))
    {
        return None;
    }
    let is_bar = known.iter().any(|field| matches!(field.1, Role::Open | Role::Volume))
        || plan.asset.is_some();
    plan.may_be_trades = series.open.is_none() && role > Role::Close;
    plan.layout = Layout::Single;
    plan.column = Some(header.label(series.value));
    plan.series = vec![series];
    Some(numeric.iter().copied().filter(|column| !is_bar && field(column).is_none()).collect())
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
    input: Input,
) -> Vec<usize> {
    let is_other = |&column: &usize| {
        let role =
            header.role(column).filter(|_| numeric.len() > 1 && header.name(column).len() > 4);
        input == Input::Prices
            && (role == Some(Role::Return)
                || (role == Some(Role::Volume) && is_volume(body, column))
                || is_volume_of_another(body, header, numeric, column))
    };
    let (others, assets): (Vec<usize>, Vec<usize>) = numeric.iter().copied().partition(is_other);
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

/// Whether a column is a `SPY Volume` that stands beside a `SPY` or a `SPY Close`.
fn is_volume_of_another(body: &Body, header: &Header, numeric: &[usize], column: usize) -> bool {
    let name = header.name(column);
    // Splitting a name is slow for thousands of columns, and their values rule most of them out.
    if name.len() <= 4 || !is_volume(body, column) {
        return false;
    }
    let Some((asset, Role::Volume)) = fields::split_compound_name(name) else { return false };
    let is_its_price = |&other: &usize| {
        let name = header.name(other);
        name == asset
            || (name.contains(asset)
                && fields::split_compound_name(name)
                    .is_some_and(|(of, role)| of == asset && role.is_value()))
    };
    numeric.iter().any(is_its_price)
}
