//! Symbols that have several rows for one date: in two series, on two exchanges, in two currencies,
//! or one for each field.

use std::collections::{BTreeMap, HashMap, HashSet};

use robfolio_core::Stamp;
use robfolio_core::internal::text::list;

use super::body::Body;
use super::fields::is_ticker;
use super::header::Header;
use super::plan::{Listings, Plan};
use super::sample::look_ahead;
use crate::bytes::document::Document;
use crate::cell::Kind;
use crate::cell::words::{Role, role};
use crate::text::{name_key, shown};
use crate::{Error, Input, Reader, limits};

/// The series of ordinary shares in Mumbai, and their boards in Moscow, the most usual first.
const MAIN_LISTINGS: [&str; 7] = ["EQ", "BE", "BZ", "SM", "ST", "TQBR", "TQTF"];

pub(super) fn is_main_listing(code: &str) -> bool {
    MAIN_LISTINGS.contains(&code)
}

/// Whether a column of words says which field each row has, as Close and Volume do. Value and Size
/// could be factors, and NAV a ticker.
pub(super) fn holds_fields(body: &Body, column: usize) -> bool {
    let names: HashSet<&str> = body.cells(column).collect();
    let fields = || names.iter().filter(|name| !is_ticker(name)).filter_map(|name| role(name));
    2 * fields().filter(|role| role.is_field()).count() >= names.len()
        && fields().any(|role| role.is_price() || role == Role::Figure)
}

/// The field to read, if `listings` are fields.
fn best_field<'a>(listings: impl Iterator<Item = &'a String>, input: Input) -> Option<&'a String> {
    let rank = |name: &'a String| {
        let role = role(name).filter(|role| role.is_value())?;
        Some(((role.is_return() == (input == Input::Prices), role), name))
    };
    listings.filter_map(rank).min().map(|(_, name)| name)
}

/// The first and last time of each listing of each symbol.
type Lives = BTreeMap<String, BTreeMap<String, (Stamp, Stamp)>>;

/// Beside a symbol's ordinary shares or its best field, its other listings are left out unless the user asks for
/// them. If it has no such listing, each is an asset named `SYMBOL.LISTING`. A symbol that moves
/// from one listing to another stays one asset.
pub(super) fn find(
    document: &Document,
    plan: &Plan,
    body: &Body,
    header: &Header,
    reader: &Reader,
    warnings: &mut Vec<String>,
) -> Result<Option<Listings>, Error> {
    // The trades of all exchanges make one tape.
    if plan.is_trades || plan.series.len() != 1 {
        return Ok(None);
    }
    let is_listing = |&column: &usize| {
        let is_named = header.role(column) == Some(Role::Listing)
            && (plan.asset.is_some() || body.cells(column).any(is_main_listing));
        plan.asset != Some(column) && (is_named || holds_fields(body, column))
    };
    for column in body.columns_of(Kind::Text).filter(is_listing).take(3) {
        let names = rename(&lives(document, plan, column)?, plan, reader);
        if !names.is_empty() {
            let listings = Listings { column, names };
            warnings.push(describe(&document.name, &listings, plan, header));
            return Ok(Some(listings));
        }
    }
    Ok(None)
}

fn lives(document: &Document, plan: &Plan, column: usize) -> Result<Lives, Error> {
    let mut lives = Lives::new();
    let Some(clock) = &plan.clock else { return Ok(lives) };
    let mut count = 0;
    look_ahead(document, plan.dialect, plan.start, |record| {
        let Some(moment) = clock.moment(record) else { return true };
        let symbol = plan.symbol(record);
        let listing = record.get(column);
        if let Some((first, last)) = lives.get_mut(&*symbol).and_then(|all| all.get_mut(listing)) {
            *first = moment.stamp.min(*first);
            *last = moment.stamp.max(*last);
        } else if symbol.len() + listing.len() <= limits::NAME_BYTES.most as usize {
            let life = (moment.stamp, moment.stamp);
            lives.entry(symbol.into()).or_default().insert(listing.into(), life);
            count += 1;
        }
        count <= limits::ASSETS.most
    })?;
    Ok(lives)
}

fn rename(
    lives: &Lives,
    plan: &Plan,
    reader: &Reader,
) -> HashMap<String, HashMap<String, Option<String>>> {
    let asked: Vec<String> = reader.assets.iter().map(|name| name_key(name)).collect();
    let mut names = HashMap::new();
    for (symbol, listings) in lives {
        let field = best_field(listings.keys(), reader.input);
        let is_main = |listing: &String| field.map_or(is_main_listing(listing), |it| it == listing);
        // A share may go to and fro between the main series, but is in one at a time.
        let others = || listings.iter().filter(|(listing, _)| !is_main(listing));
        let mut spans: Vec<(Stamp, Stamp)> = listings.values().copied().collect();
        spans.sort();
        if others().next().is_none() || spans.windows(2).all(|pair| pair[0].1 < pair[1].0) {
            continue;
        }
        let has_main = others().count() < listings.len();
        let name = |listing: &String| {
            let name = format!("{symbol}.{listing}");
            let is_read = plan.asset.is_some() && (!has_main || asked.contains(&name_key(&name)));
            (listing.clone(), is_read.then_some(name))
        };
        names.insert(symbol.clone(), others().map(|(listing, _)| name(listing)).collect());
    }
    names
}

fn describe(file: &str, listings: &Listings, plan: &Plan, header: &Header) -> String {
    let mut apart = Vec::new();
    let mut left_out = Vec::new();
    for (symbol, names) in &listings.names {
        let symbol = if plan.asset.is_some() { symbol } else { &plan.stem };
        for (listing, name) in names {
            let kind = if name.is_some() { &mut apart } else { &mut left_out };
            kind.push(shown(&format!("{symbol}.{listing}")));
        }
    }
    apart.sort();
    left_out.sort();
    let mut text =
        format!("{file}: some symbols have several of {}", shown(&header.label(listings.column)));
    if !apart.is_empty() {
        text += &format!("; read as assets of their own: {}", list(apart));
    }
    if !left_out.is_empty() {
        text += &format!("; left out: {}", list(left_out));
        if plan.asset.is_some() {
            text += ", which `assets` can ask for";
        }
    }
    text
}
