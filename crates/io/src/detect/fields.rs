//! Choosing one of the figures that vendors give for each asset: open, close, volume and so on.

use std::collections::HashMap;

use super::body::Body;
use super::header::Header;
use super::plan::Series;
use super::shapes::is_volume;
use crate::Input;
use crate::cell::Kind;
use crate::cell::words::{Role, datatype, hints_at_a_figure, likely_price, normalise_name, role};

/// A column and what it holds.
pub(super) type Field = (usize, Role);

/// The best of an asset's fields. A column with numbers beats an empty one; among returns, a column
/// of returns comes first; and then the order of [`Role`] decides.
pub(super) fn choose(
    name: &str,
    fields: &[Field],
    body: &Body,
    input: Input,
) -> Option<(Series, Role)> {
    let rank = |&&(column, role): &&Field| {
        (body.kind(column) == Kind::Empty, input != Input::Prices && !role.is_return(), role)
    };
    let &(value, role) = fields.iter().filter(|(_, role)| role.is_value()).min_by_key(rank)?;
    let find =
        |wanted: Role| fields.iter().find(|(_, role)| *role == wanted).map(|&(column, _)| column);
    let open = find(Role::Open).filter(|_| input == Input::Prices);
    let series = match (role, find(Role::Close)) {
        (Role::Adjusted, None) => Series::new(name, value),
        (Role::Adjusted, unadjusted) => Series { open, unadjusted, ..Series::new(name, value) },
        _ => Series { open, ..Series::new(name, value) },
    };
    Some((Series { is_adjusted: role == Role::Adjusted, ..series }, role))
}

/// Whether a name is written as tickers are: up to four capitals.
pub(super) fn is_ticker(name: &str) -> bool {
    name.len() <= 4 && name.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// Value, Size, Low and Mid also name factors and portfolios, unless plainer fields stand beside
/// them. Among returns, no name of a price is a field.
pub(super) fn may_be_factors(fields: &[Field], body: &Body, input: Input) -> bool {
    let is_plain = |&(column, role): &Field| match role {
        Role::Return | Role::PriceReturn | Role::Adjusted | Role::Close => true,
        _ if input != Input::Prices => false,
        Role::Volume => is_volume(body, column),
        Role::Level | Role::High | Role::Low | Role::Figure | Role::Listing | Role::Other => false,
        _ => true,
    };
    !fields.iter().any(is_plain)
}

/// LOW, OPEN and NAV are also tickers, unless they stand with typical fields: high with low, bid
/// with ask, or a volume.
pub(super) fn may_be_tickers(fields: &[Field], body: &Body, header: &Header) -> bool {
    let has = |wanted: &Role| fields.iter().any(|(_, role)| role == wanted);
    let field_groups = [[Role::High, Role::Low], [Role::Bid, Role::Ask]];
    let has_volume = fields.iter().any(|field| field.1 == Role::Volume && is_volume(body, field.0));
    // A role that the name alone does not give comes from a row of Datastream's codes.
    let is_word = |name| is_ticker(name) && role(name).is_some();
    fields.iter().all(|&(column, _)| is_word(header.name(column)))
        && !has_volume
        && !field_groups.iter().any(|roles| roles.iter().all(has))
}

/// Whether the columns are one asset's fields.
pub(super) fn is_one_asset(fields: &[Field], columns: usize) -> bool {
    let has = |wanted: Role| fields.iter().any(|&(_, role)| role == wanted);
    let has_close = has(Role::Adjusted) || has(Role::Close);
    let has_range = has(Role::Open) && has(Role::High) && has(Role::Low);
    let is_half = 2 * fields.len() >= columns;
    fields.iter().any(|(_, role)| role.is_value())
        && (2 * fields.len() > columns
            || has_range
            || (has_close && (is_half || has(Role::Open)))
            || (is_half && has(Role::Volume)))
}

/// Whether a column is named as a price and not for an asset, and the other `columns` seem to be
/// figures: most of their names speak of one, or one of a dozen surely is one, or they are three at
/// most and none is named as a ticker or a price. Bloomberg's PX_LAST stands only among fields.
pub(super) fn is_price_with_figures(fields: &[Field], header: &Header, columns: &[usize]) -> bool {
    let is_plain_price = |field: &&Field| field.1.is_price() && !is_ticker(header.name(field.0));
    let is_figure = |&&column: &&usize| {
        header.role(column).is_some_and(Role::is_field) || hints_at_a_figure(header.name(column))
    };
    let figures = columns.iter().filter(is_figure).count();
    let has_sure_figure = columns.len() <= 12 && fields.iter().any(|field| field.1 == Role::Figure);
    let are_figures = 2 * figures > columns.len() || has_sure_figure;
    let is_fund = |field: &Field| header.name(field.0) == "NAV" && are_figures;
    match fields.iter().find(is_plain_price) {
        Some(&(price, _)) => {
            // pandas names the second Close of a join Close.1 or Close_y.
            let may_be_asset = |&column: &usize| {
                let name = header.name(column);
                column != price
                    && (is_ticker(name)
                        || name.starts_with(header.name(price))
                        || likely_price(name).is_some())
            };
            // Short words such as px, Son and Last are assets' names too often to decide alone.
            let are_few = normalise_name(header.name(price)).len() > 4
                && columns.len() <= 4
                && !columns.iter().any(may_be_asset);
            header.name(price).starts_with("PX_") || are_figures || are_few
        }
        None => fields.iter().any(is_fund) && !columns.iter().all(|&c| is_ticker(header.name(c))),
    }
}

/// Each asset with its fields, if a second header row or compound names group the columns.
pub(super) fn grouped(
    body: &Body,
    header: &Header,
    columns: &[usize],
    input: Input,
) -> Option<Vec<(String, Vec<Field>)>> {
    let split = |column: usize| match &header.assets {
        Some(assets) => Some((assets.get(column)?.as_str(), header.role(column)?)),
        None => split_compound_name(header.name(column)),
    };
    // Most tables have plain names, and their first few show it.
    if columns.iter().take(8).all(|&column| split(column).is_none()) {
        return None;
    }
    let mut groups = Vec::<(String, Vec<Field>)>::new();
    let mut places = HashMap::new();
    for (column, (asset, role)) in
        columns.iter().filter_map(|&column| Some((column, split(column)?)))
    {
        let place = *places.entry(asset).or_insert(groups.len());
        if place == groups.len() {
            groups.push((asset.into(), Vec::new()));
        }
        groups[place].1.push((column, role));
    }
    if header.assets.is_none() {
        // `KORV` beside `KORV - MARKET VALUE` is its price, and `KORV(WC02999)` some other field.
        for &column in columns.iter().filter(|&&column| split(column).is_none()) {
            let name = header.name(column);
            let mut parts =
                name.match_indices(is_joint).flat_map(|(at, _)| [&name[..at], &name[at..]]);
            let owner = parts.find_map(|part| places.get(part.trim_matches(is_joint)));
            match (places.get(name), owner) {
                (Some(&place), _) => groups[place].1.push((column, Role::Level)),
                (None, Some(&place)) if groups[place].1.iter().any(|field| field.1.is_price()) => {
                    groups[place].1.push((column, Role::Other));
                }
                _ => {}
            }
        }
    }
    let has_value = |(_, fields): &(String, Vec<Field>)| fields.iter().any(|f| f.1.is_value());
    let is_bars = |(_, fields): &(String, Vec<Field>)| {
        let has = |wanted: Role| fields.iter().any(|&(_, role)| role == wanted);
        let is_telling = |&(column, role): &Field| match role {
            Role::Adjusted | Role::Close | Role::Open => true,
            Role::Last | Role::Price | Role::Market | Role::Figure => input == Input::Prices,
            Role::Bid => has(Role::Ask),
            // `US Value` and `US Size` are two factors.
            Role::Volume => {
                has(Role::Return) || (input == Input::Prices && is_volume(body, column))
            }
            _ => false,
        };
        fields.len() > 1 && fields.iter().any(is_telling)
    };
    let known: usize = groups.iter().map(|(_, fields)| fields.len()).sum();
    let is_grouped = header.assets.is_some()
        || (4 * known >= 3 * columns.len()
            && groups.iter().all(has_value)
            && groups.iter().any(is_bars));
    is_grouped.then_some(groups)
}

fn is_joint(c: char) -> bool {
    " ._-:,|()[]'".contains(c)
}

/// The code and the datatype of Datastream's `KORV(MV)`, or of `KORV(P)~U$` in another currency.
fn split_datatype(name: &str) -> Option<(&str, Role)> {
    let (asset, rest) = name.split_once('(')?;
    let (code, currency) = rest.split_once(')')?;
    let is_code = !asset.is_empty() && !asset.ends_with(' ');
    let is_whole = currency.is_empty() || currency.starts_with('~');
    datatype(code).filter(|_| is_code && is_whole).map(|role| (asset, role))
}

/// Whether a name alone shows that its column is some other figure than a price.
pub(crate) fn names_a_figure(name: &str) -> bool {
    let field = name.rsplit_once(" - ").map_or(name, |(_, field)| field);
    // Datastream writes in capitals, and funds such as `Acme - Dividend Yield` do not.
    let field = if field.contains(char::is_lowercase) { name } else { field };
    split_datatype(name).map(|(_, role)| role).or_else(|| role(field)) == Some(Role::Figure)
}

/// The asset and field of `AAPL.Close`, `Adj Close_AAPL`, `Close (AAPL)`, `('Close', 'AAPL')` or
/// `AAPL(P)`.
pub(super) fn split_compound_name(name: &str) -> Option<(&str, Role)> {
    if let Some(split) = split_datatype(name) {
        return Some(split);
    }
    let field = |part: &str| role(part.trim_matches(is_joint)).filter(|role| role.is_field());
    let is_bracketed = name.trim_start_matches('(').contains(['(', '[']);
    if name.len() > 80 || (role(name).is_some() && !is_bracketed) {
        return None;
    }
    let halves = || name.match_indices(is_joint).map(|(at, _)| name.split_at(at));
    let after = halves().find_map(|(asset, part)| Some((asset, field(part)?)));
    let before = || {
        halves()
            .rev()
            .filter(|(part, _)| !part.trim_start_matches('(').contains('('))
            .find_map(|(part, asset)| Some((asset, field(part)?)))
    };
    after
        .or_else(before)
        .map(|(asset, role)| (asset.trim_matches(is_joint), role))
        .filter(|(asset, _)| !asset.is_empty())
}
