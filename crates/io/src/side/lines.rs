//! The lines of a table that are not an asset's: cash, totals and notes.

use super::headings::rank;
use crate::cell::number::is_unit;
use crate::cell::words::normalise_name;

const CASH: &str = "cash liquidity liquiditat liquidites kasse bargeld barmittel barbestand \
    kontostand especes efectivo liquidez liquidita gotowka 现金";
/// What may stand beside a word for cash. Any other word makes it a company, like Cash America.
const BESIDE_CASH: &str = "and or other others net equivalent equivalents investment investments \
    balance balances account position sweep core free available settled unsettled collateral margin margins \
    derivatives money market fund funds futures assets liabilities us dollar dollars euro in at bank";
const CASH_PHRASES: &str = "moneymarket heldinmoneymarket pendingactivity netotherassets \
    otherassetsandliabilities otherassetslessliabilities netcurrentassets netreceivables \
    marginbalance marginloan margindebit debitbalance creditbalance \
    usdollar usdollars srodkipieniezne";

const TOTALS: &str = "total totals sum subtotal summe gesamt gesamtsumme zwischensumme totale totaal \
    razem suma 合计 合計";
const BESIDE_TOTAL: &str = "grand sub account portfolio fund overall net assets holdings positions \
    value market of all";

/// How a footnote begins.
const NOTES: &str = "source sources note notes disclaimer generated exported downloaded printed \
    created copyright page quelle zrodlo";

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

fn is_among(list: &str, word: &str) -> bool {
    !word.contains(|letter: char| letter.is_ascii_digit())
        && rank(list, &normalise_name(word)).is_some()
}

/// `USD`, `EUR` and the like.
pub(super) fn is_currency_code(name: &str) -> bool {
    name.len() == 3 && name.bytes().all(|byte| byte.is_ascii_uppercase()) && is_unit(name)
}

/// `Cash`, `USD CASH`, `Cash & cash equivalents`, `Pending activity`.
pub(super) fn is_cash(name: &str) -> bool {
    let belongs = |word: &str| {
        is_among(CASH, word)
            || is_among(BESIDE_CASH, word)
            || is_currency_code(&word.to_uppercase())
    };
    let names_cash = words(name).any(|word| is_among(CASH, word)) && words(name).all(belongs);
    names_cash || is_among(CASH_PHRASES, name)
}

/// Whether a heading such as `Short positions` opens a short section, or else a long one, if either.
pub(super) fn opens_short_section(heading: &str) -> Option<bool> {
    const SIDED: &str = "long longs short shorts position positions holdings securities sold \
        sales equity equities stock stocks common book";
    let is_long = words(heading).any(|word| is_among("long longs", word));
    let is_short = words(heading).any(|word| is_among("short shorts", word));
    let is_sided = is_long != is_short && words(heading).all(|word| is_among(SIDED, word));
    is_sided.then_some(is_short)
}

/// `Total` or `Account total`. `TOTAL` and `SUM` alone may be tickers.
pub(super) fn is_surely_total(name: &str) -> bool {
    let may_be_ticker = name.bytes().all(|byte| byte.is_ascii_uppercase());
    let belongs = |word| is_among(TOTALS, word) || is_among(BESIDE_TOTAL, word);
    may_be_total(name) && words(name).all(belongs) && !may_be_ticker
}

/// `Total bonds`, but also `Total SA`: only the amounts can tell.
pub(super) fn may_be_total(name: &str) -> bool {
    words(name).any(|word| is_among(TOTALS, word))
}

/// Whether a line that begins with `cell` is a footnote, whatever follows.
pub(super) fn is_note(cell: &str) -> bool {
    let Some(first) = words(cell).next() else { return false };
    let is_ticker = cell.bytes().all(|byte| byte.is_ascii_uppercase());
    // Bonds are called notes too, so the word needs its colon.
    let is_labelled = cell.contains(':') || !is_among("note notes", first);
    let is_dated = ["as of", "as at", "data as of"].iter().any(|start| {
        cell.get(..start.len()).is_some_and(|begins| begins.eq_ignore_ascii_case(start))
    });
    let has_one_word = words(cell).nth(1).is_none();
    let is_opening =
        is_among(NOTES, first) && (cell.contains(':') || has_one_word || is_prose(cell));
    (is_opening && is_labelled && !is_ticker) || is_dated || cell.starts_with(['©', '†'])
}

/// Whether a cell reads as a sentence, and not as a name.
pub(super) fn is_prose(cell: &str) -> bool {
    let is_lower = |word: &&str| word.starts_with(char::is_lowercase);
    words(cell).nth(2).is_some() && words(cell).filter(is_lower).count() >= 1
}
