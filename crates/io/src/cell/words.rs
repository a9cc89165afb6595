//! What the names of columns and months mean, in the languages that vendors write.

use std::collections::HashMap;
use std::sync::LazyLock;

/// What a column holds. Among prices, the earlier is preferred.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    Adjusted,
    Close,
    Last,
    Price,
    Bid,
    Ask,
    Return,
    Open,
    High,
    Low,
    Volume,
    /// Known, and of no use here.
    Other,
    Date,
    Time,
    Ticker,
    Name,
    /// The number of the row.
    Counter,
}

impl Role {
    /// Whether the column can be an asset's series.
    pub fn is_value(self) -> bool {
        self <= Self::Return
    }

    /// Whether it is one of the figures that vendors give for each asset and date.
    pub fn is_field(self) -> bool {
        self <= Self::Other
    }
}

/// The column names of each role, as [`normalise_name`] leaves them.
const ROLES: [(Role, &str); 17] = [
    (
        Role::Adjusted,
        "adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice \
        adjcloseprice adjustedcloseprice adjustedclosingprice adjclosing totalreturnindex \
        bereinigterschlusskurs clotureajustee coursajuste cierreajustado fechamentoajustado \
        調整後終値 修正終値 复权收盘价",
    ),
    (
        Role::Close,
        "close closing closeprice closingprice priceclose closelast closevalue pxlast \
        pxclose prccd prccm clsprc clspric zamkniecie kurszamkniecia cenazamkniecia schluss schlusskurs \
        cloture coursdecloture fermeture cierre preciodecierre chiusura fechamento slot slotkoers \
        slutkurs stangningskurs sluttkurs lukkekurs kapanis закрытие ценазакрытия 收盘 收盘价 收盤 \
        收盤價 終値 종가",
    ),
    (
        Role::Last,
        "last lastprice lasttrade lasttradedprice ltp settle settlement settlementprice \
        ostatnio ostatni zuletzt letzter dernier ultimo laatste senaste simdi son",
    ),
    (
        Role::Price,
        "price px prc tradeprice nav netassetvalue value obsvalue level indexvalue \
        indexlevel rate mid midprice kurs cena wartosc wycena preis wert cours prix valeur precio \
        curs valor prezzo preco koers цена курс значение 价格",
    ),
    (Role::Bid, "bid bidprice pxbid bidclose closebid"),
    (Role::Ask, "ask askprice pxask offer askclose closeask"),
    (
        Role::Return,
        "return returns ret dailyreturn monthlyreturn totalreturn pctchange changepct \
        changepercent percentchange rendite stopazwrotu",
    ),
    (
        Role::Open,
        "open opening openprice openingprice priceopen pxopen otwarcie kursotwarcia \
        eroffnung eroffnungskurs erster ouverture ouv apertura abertura acilis открытие откр \
        开盘 开盘价 開盤 始値 시가",
    ),
    (
        Role::High,
        "high highprice pricehigh pxhigh max maks maximum najwyzszy kursmaksymalny hoch \
        hochstkurs tageshoch haut plushaut maximo maxima massimo hoog yuksek макс максимум 最高 \
        最高价 高値 고가",
    ),
    (
        Role::Low,
        "low lowprice pricelow pxlow min minimum najnizszy kursminimalny tief tiefstkurs \
        tagestief bas plusbas minimo minima laag dusuk мин минимум 最低 最低价 安値 저가",
    ),
    (
        Role::Volume,
        "volume vol pxvolume size qty quantity amount shares tickvol tickvolume wolumen \
        wol obrot obroty volumen umsatz stuecke stucke turnover объем 成交量 出来高 거래량",
    ),
    (
        Role::Other,
        "sharesoutstanding totalnetassets netassets aum divcash splitfactor preclose \
        change chg zmiana var openint openinterest oi dividend dividends dividendamount \
        split splits stocksplits splitcoefficient splitratio capitalgains adjopen adjhigh adjlow \
        adjvolume vwap prevclose previousclose marketcap count trades spread per currency waluta \
        exchange series side type note notes remark remarks comment comments quotevolume \
        quoteqty bidsize asksize bidvolume askvolume ignore closetime isbuyermaker isbestmatch",
    ),
    (
        Role::Date,
        "datadate \
        date dates datetime timestamp dt dtyyyymmdd yyyymmdd yyyymm tradedate tradingdate \
        tradingday pricedate navdate observationdate asofdate effectivedate caldt opentime \
        gmttime localtime timeperiod period day week month quarter year unix unixtime \
        unixtimestamp epoch ts data dzien datum fecha jour dato tarih дата 日期 日付 날짜 일자",
    ),
    (Role::Time, "time hhmmss tradetime czas godzina zeit uhrzeit heure hora ora время 时间 時刻"),
    (
        Role::Ticker,
        "ticker tickers tic symbol symbols sym asset instrument security secid stock \
        code tscode ric permno pair variable tickersymbol stockcode walor тикер 代码 コード",
    ),
    (Role::Name, "name isin cusip company fund firm nazwa spolka"),
    (Role::Counter, "id index row obs observation n nr no lp t step unnamed nrtabeli tradeid"),
];

const MONTHS: [&str; 12] = [
    "january januar janvier enero gennaio janeiro januari janner styczen stycznia январь января",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego февраль февраля",
    "march marz mrz mars marzo marco maart mrt marzec marca март марта",
    "april avril abril aprile kwiecien kwietnia апрель апреля",
    "may mai mayo maggio maio mei maj maja май мая",
    "june juni juin junio giugno junho czerwiec czerwca июнь июня",
    "july juli juillet julio luglio julho lipiec lipca июль июля",
    "august aout agosto augustus sierpien sierpnia август августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika октябрь октября",
    "november novembre noviembre novembro listopad listopada ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro grudzien grudnia декабрь декабря",
];

/// Words that stand in dates and add nothing: weekdays, ordinals and units.
const FILLERS: &str = "st nd rd th of de m mon tue tues wed thu thur thurs fri sat sun monday \
    tuesday wednesday thursday friday saturday sunday mo di mi do fr sa so 年 月 년 월";

/// The letters of a name in lower case, without accents or anything in brackets.
pub(crate) fn normalise_name(name: &str) -> String {
    const ACCENTED: &str = "àáâãäåąçćčèéêëęěìíîïıłñńòóôõöøřśšşùúûüýźżžё";
    const PLAIN: &str = "aaaaaaaccceeeeeeiiiiilnnoooooorsssuuuuyzzzе";
    let name = name.split(['(', '[']).next().unwrap_or(name);
    let letters = name.chars().take(64).flat_map(char::to_lowercase).filter(|c| c.is_alphabetic());
    let plain = |c: char| {
        ACCENTED.chars().zip(PLAIN.chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1)
    };
    letters.map(|c| if c.is_ascii() { c } else { plain(c) }).collect()
}

/// What a column of this name holds, if the name is known.
pub(crate) fn role(name: &str) -> Option<Role> {
    static KNOWN: LazyLock<HashMap<&str, Role>> = LazyLock::new(|| {
        ROLES
            .iter()
            .flat_map(|&(role, words)| words.split_whitespace().map(move |word| (word, role)))
            .collect()
    });
    // A header copied from a web page brings its explanation along.
    if name.len() > 40 && normalise_name(name).starts_with("adjclose") {
        return Some(Role::Adjusted);
    }
    if name.len() > 80 {
        return None;
    }
    // "4. close" is a close and "Unnamed: 0" a counter, but "price1" and "price2" are two assets.
    let name = name.strip_prefix("Unnamed").map_or(name, |_| "unnamed");
    let bare = name
        .split_once(". ")
        .filter(|(number, _)| number.len() <= 2 && super::digits::starts_with_digit(number));
    let bare = bare.map_or(name, |(_, bare)| bare);
    if bare.split(['(', '[']).next().is_some_and(|part| part.contains(|c: char| c.is_ascii_digit()))
    {
        return None;
    }
    match normalise_name(bare).as_str() {
        "change" | "chg" | "zmiana" | "var" if name.contains('%') => Some(Role::Return),
        word => KNOWN.get(word).copied(),
    }
}

/// The month that a name, or its first three letters or more, stands for.
pub(super) fn month(word: &str) -> Option<u32> {
    let word = normalise_name(word);
    let is_month = |names: &&str| names.split(' ').any(|name| name.starts_with(&word));
    let found = MONTHS.iter().position(|names| word.chars().count() >= 3 && is_month(names))?;
    Some(found as u32 + 1)
}

pub(super) fn is_date_filler(word: &str) -> bool {
    FILLERS.split_whitespace().any(|filler| filler.eq_ignore_ascii_case(word))
}
