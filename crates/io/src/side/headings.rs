//! What brokers, funds and managers call their columns.

use crate::cell::words::{Role, normalise_name, role};

/// A column that names the asset. The earlier is the likelier to be the name in the data.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Identifier {
    Ticker,
    Code,
    Name,
}

/// What a holding is counted in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Weight,
    Value,
    Shares,
}

// Each list has headings as `normalise_name` leaves them, the surest first.
const TICKERS: &str = "assets holdingticker issuerticker stockticker securityticker bloombergticker \
    bbgticker stocksymbol securitysymbol tradingsymbol symbolcusip symbolisin financialinstrument \
    emittententicker epic tidm kurzel";
const CODES: &str = "isin cusip sedol wkn valoren figi identifier securityid securityidentifier \
    assetid instrumentid isincode securitycode";
const NAMES: &str = "description securityname securitydescription holding holdings holdingname \
    assetname instrumentname stockname companyname investment investmentname issuer issuername \
    nameofissuer product produkt bezeichnung wertpapier titre libelle nom nombre titolo instrument";
const WEIGHTS: &str = "weight weights allocation holding share waga gewicht poids weighting wt wgt \
    portfolioweight portweight currentweight fundweight holdingweight positionweight netweight \
    marketweight actualweight currentallocation gewichtung anteil ponderation peso weging vikt \
    udzial udzialwportfelu 权重";
const VALUES: &str = "basemarketvalue marketvaluebase valuebase marketvalue mktval mktvalue marketval \
    mv currentvalue currentmarketvalue positionvalue holdingvalue holdingsvalue totalvalue \
    totalmarketvalue endingvalue fairvalue curval valuation value marktwert kurswert wert \
    valorisation valeur controvalore waarde wartosc wartoscrynkowa money amount balance 市值";
const SHARES: &str = "shares quantity qty units sharesheld unitsheld quantityheld numberofshares \
    noofshares numberofunits sharecount shareamount sharesparvalue sharespar sharesamount position \
    pos nominal nominale stuck stucke stuckzahl stucknominale anzahl bestand menge quantite \
    cantidad quantita aantal antal ilosc liczba 数量";
const PRICES: &str = "lastprice marketprice currentprice closeprice closingprice markprice shareprice \
    last ltp close price kurs cours koers";
/// What a weight is a percent of.
const WHOLES: &str = "account acct portfolio port netassets totalnetassets assets totalassets nav \
    netassetvalue fund funds total holding holdings marketvalue aum tna \
    value mv mktval investments totalinvestments totalportfolio totalholdings totalvalue \
    totalmarketvalue portfoliovalue accountvalue";
const CLASSES: &str = "assetclass assettype securitytype assetcategory sector anlageklasse";
const SIDES: &str = "side longshort ls direction";
const DATES: &str = "date asof asofdate holdingsdate positiondate reportdate valuationdate datum";
const CURRENCIES: &str = "currency ccy wahrung devise waluta";
const MONEY: &str = "usd eur gbp chf jpy cad aud pln sek";

/// The place of `word` in a list of words between blanks.
pub(super) fn rank(words: &str, word: &str) -> Option<usize> {
    words.split_whitespace().position(|known| known == word)
}

pub(super) fn identifier(heading: &str) -> Option<Identifier> {
    // STOCK1 and ASSET2 are assets.
    if heading.contains(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    let word = normalise_name(heading);
    let lists =
        [(TICKERS, Identifier::Ticker), (CODES, Identifier::Code), (NAMES, Identifier::Name)];
    let listed = lists.into_iter().find(|(words, _)| rank(words, &word).is_some());
    match (role(heading), listed) {
        (Some(Role::Ticker), _) => Some(Identifier::Ticker),
        (_, Some((_, kind))) => Some(kind),
        (Some(Role::Name), None) => Some(Identifier::Name),
        _ => None,
    }
}

/// What a column of holdings is counted in, and how sure the heading is: 0 is surest.
pub(super) fn measure(heading: &str) -> Option<(Measure, usize)> {
    const LEAST_SURE: usize = 1000;
    let word = normalise_name(heading);
    if is_percent(heading) {
        // `% of net assets`, `Weight in percent` or `%` alone, but not `Gain %`.
        let mut rest = word.as_str();
        for filler in ["percentage", "percent", "pct", "of", "to", "inpercent", "in"] {
            let is_whole_word = rank(WHOLES, rest).is_some();
            let shorter = rest.strip_prefix(filler).or_else(|| rest.strip_suffix(filler));
            rest = shorter.filter(|_| !is_whole_word).unwrap_or(rest);
        }
        let is_weight = rest.is_empty() || rank(WHOLES, rest).is_some();
        let sureness = rank(WEIGHTS, rest).or(is_weight.then_some(LEAST_SURE));
        return sureness.map(|sureness| (Measure::Weight, sureness));
    }
    // `Market value USD` and `Value in EUR`.
    let bare = MONEY.split(' ').find_map(|currency| word.strip_suffix(currency));
    let bare = bare.map_or(word.as_str(), |bare| bare.strip_suffix("in").unwrap_or(bare));
    let lists = [(WEIGHTS, Measure::Weight), (VALUES, Measure::Value), (SHARES, Measure::Shares)];
    lists.into_iter().find_map(|(words, measure)| Some((measure, rank(words, bare)?)))
}

/// How sure it is that the column holds today's price of one share: 0 is surest.
pub(super) fn price(heading: &str) -> Option<usize> {
    rank(PRICES, &normalise_name(heading)).filter(|_| !is_percent(heading))
}

pub(super) fn is_asset_class(heading: &str) -> bool {
    rank(CLASSES, &normalise_name(heading)).is_some()
}

pub(super) fn is_side(heading: &str) -> bool {
    rank(SIDES, &normalise_name(heading)).is_some()
}

pub(super) fn is_date(heading: &str) -> bool {
    rank(DATES, &normalise_name(heading)).is_some()
}

pub(super) fn is_currency(heading: &str) -> bool {
    rank(CURRENCIES, &normalise_name(heading)).is_some()
}

/// Whether one of the heading's words is among `words`.
pub(super) fn mentions(heading: &str, words: &str) -> bool {
    let heading = heading.to_lowercase();
    heading.split(|letter: char| !letter.is_alphanumeric()).any(|word| rank(words, word).is_some())
}

pub(super) fn is_percent(heading: &str) -> bool {
    let word = normalise_name(heading);
    heading.contains(['%', '％'])
        || mentions(heading, "percent percentage pct")
        || word.starts_with("percentof")
        || word.starts_with("pctof")
}

/// What the amounts under a heading such as `Value (000s)` are multiplied by.
pub(super) fn multiple(heading: &str) -> f64 {
    if mentions(heading, "m mm mn mio million millions") {
        1e6
    } else if mentions(heading, "k 000 000s 1000 1000s x1000 thousand thousands tsd") {
        1e3
    } else {
        1.0
    }
}
