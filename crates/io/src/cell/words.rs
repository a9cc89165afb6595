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
    /// A fund's price on the exchange, which may stand beside its net asset value.
    Market,
    /// Value, Level, Mid or Rate, which also name factors and portfolios.
    Level,
    Bid,
    Ask,
    Return,
    /// A return without dividends.
    PriceReturn,
    Open,
    High,
    Low,
    Volume,
    /// A figure such as the market value, whose name is never an asset's.
    Figure,
    /// What tells apart several listings of one symbol.
    Listing,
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
        self <= Self::PriceReturn
    }

    /// Whether the name says that the column is a price, and so does not say whose.
    pub fn is_price(self) -> bool {
        self <= Self::Market
    }

    pub fn is_return(self) -> bool {
        matches!(self, Self::Return | Self::PriceReturn)
    }

    /// Whether it is one of the figures that vendors give for each asset and date.
    pub fn is_field(self) -> bool {
        self <= Self::Other
    }
}

/// The column names of each role, as [`normalise_name`] leaves them.
const ROLES: [(Role, &str); 22] = [
    (
        Role::Adjusted,
        "adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice \
        adjcloseprice adjustedcloseprice adjustedclosingprice adjclosing totalreturnindex \
        bereinigterschlusskurs clotureajustee coursajuste cierreajustado fechamentoajustado \
        調整後終値 修正終値 复权收盘价 复权单位净值 复权净值 后复权价 前复权价 수정종가 adjprc adjpx \
        priceadj priceadjusted adjlast adjustedlast adjnav adjustednav navadj navadjusted \
        splitadjustedclose splitadjustedprice dividendadjustedclose dividendadjustedprice \
        totreturnind totreturnindex totretindex totalreturnidx totalreturnsindex returnindex \
        totreturnindexgrossdvds totreturnindexgrossdvd totreturnindexnetdvds totreturnindexnetdvd \
        totalreturnindexgrossdividends totalreturnindexnetdividends totalreturnindexvalue \
        totalreturnindexlevel totalreturnlevel totalreturnprice totalreturnnav navtotalreturn \
        grosstotalreturnindex nettotalreturnindex trindex reinvestednav",
    ),
    (
        Role::Close,
        "close closing closeprice closingprice priceclose closelast closevalue pxlast \
        pxclose prccd prccm clsprc clspric zamkniecie kurszamkniecia cenazamkniecia schluss schlusskurs \
        cloture coursdecloture fermeture cierre preciodecierre chiusura fechamento slot slotkoers \
        slutkurs stangningskurs sluttkurs lukkekurs kapanis закрытие ценазакрытия 收盘 收盘价 收盤 \
        收盤價 終値 종가 dlyclose trpriceclose trcloseprice officialclose pxofficialclose \
        closepx closingvalue closingindexvalue",
    ),
    (
        Role::Last,
        "settle settlement settlementprice settleprice pxsettle \
        last lastprice lasttrade lasttradedprice ltp \
        ostatnio ostatni zuletzt letzter dernier ultimo laatste senaste simdi son",
    ),
    (
        Role::Price,
        "price px prc tradeprice nav netassetvalue obsvalue indexvalue \
        indexlevel midprice kurs cena wartosc wycena preis wert cours prix valeur precio \
        curs valor prezzo preco koers цена курс значение 价格 dlyprc mthprc pxmid priceindex \
        dailynav dailyprice navvalue navpershare navperunit navprice netassetvaluepershare netassetvalueperunit \
        fundnetassetval unitprice unitvalue shareprice stockprice fundprice anteilswert \
        anteilspreis nettoinventarwert valeurliquidative valorliquidativo valorcuota vlquota \
        wartoscjednostki 单位净值 基準価額",
    ),
    (
        Role::Market,
        "marketprice mktprice marketclose unadjustedprice unadjustedclose closeunadj altprc",
    ),
    (Role::Level, "value level mid rate"),
    (
        Role::Bid,
        "bid bidprice pxbid bidclose closebid bestbid repurchaseprice redemptionprice exitprice \
        rucknahmepreis",
    ),
    (
        Role::Ask,
        "ask askprice pxask offer askclose closeask bestask ofr offerprice saleprice entryprice \
        subscriptionprice applicationprice publicofferingprice ausgabepreis",
    ),
    (
        Role::Return,
        "return returns ret dailyreturn monthlyreturn totalreturn pctchange changepct \
        changepercent percentchange rendite stopazwrotu dlyret mthret dretwd mretwd trtotalreturn \
        daytodaytotreturngrossdvds grossreturn netreturn \
        grosstotalreturn nettotalreturn 涨跌幅",
    ),
    (Role::PriceReturn, "retx dlyretx mthretx dretnd mretnd pricereturn"),
    (
        Role::Open,
        "open opening openprice openingprice priceopen pxopen otwarcie kursotwarcia \
        eroffnung eroffnungskurs erster ouverture ouv apertura abertura acilis открытие откр \
        开盘 开盘价 開盤 始値 시가 openprc opnprc opnpric dlyopen",
    ),
    (
        Role::High,
        "high highprice pricehigh pxhigh max maks maximum najwyzszy kursmaksymalny hoch \
        hochstkurs tageshoch haut plushaut maximo maxima massimo hoog yuksek макс максимум 最高 \
        最高价 高値 고가 askhi hiprc hghpric dlyhigh prchd",
    ),
    (
        Role::Low,
        "low lowprice pricelow pxlow min minimum najnizszy kursminimalny tief tiefstkurs \
        tagestief bas plusbas minimo minima laag dusuk мин минимум 最低 最低价 安値 저가 bidlo loprc lwpric dlylow prcld",
    ),
    (
        Role::Volume,
        "volume vol pxvolume size qty quantity amount shares tickvol tickvolume wolumen \
        wol obrot obroty volumen umsatz stuecke stucke turnover объем 成交量 出来高 거래량 tottrdqty \
        totalvolume tradingvolume tradedvolume sharestraded turnoverbyvolume acvoluns dlyvol \
        mthvol cshtrd",
    ),
    (
        Role::Figure,
        "sharesoutstanding outstandingshares sharesout shrout numberofshares noofshares \
        unitsoutstanding unitsinissue sharesinissue eqyshout cshoc freefloat totalnetassets \
        netassets totalassets fundtotalassets fundsize assetsundermanagement marketcap mktcap \
        marketcapitalization marketcapitalisation curmktcap companymarketcap marketvalue dlycap \
        mthcap enterprisevalue dividendyield divyield dvdyield eqydvdyldind distributionyield \
        earningsyield yieldtomaturity yldytmmid peratio pbratio priceearnings priceearningsratio \
        pricetoearnings pricetobook pricetobookratio pricetobookvalue pxtobookratio \
        earningspershare bookvaluepershare dividendpershare dividendspershare expenseratio \
        premiumdiscount premiumdiscounttonav openinterest shortinterest impliedvolatility \
        numberoftrades nooftrades adjustmentfactor adjfactor cfacpr cfacshr ajexdi \
        dividendenrendite marktkapitalisierung fondsvolumen kapitalizacja capitalisation \
        dailychange netchange pricechange navchange 累计净值 \
        总市值 流通市值 市盈率 市净率 换手率 股息率 成交额 時価総額 純資産総額 시가총액",
    ),
    (Role::Listing, "series sctysrs exchange boardid board venue currency waluta"),
    (
        Role::Other,
        "aum units nominal multiplier decimals divcash splitfactor preclose \
        change chg zmiana var openint oi dividend dividends dividendamount \
        split splits stocksplits splitcoefficient splitratio capitalgains adjopen adjhigh adjlow \
        adjvolume vwap prevclose previousclose count trades spread per \
        side type note notes remark remarks comment comments quotevolume \
        quoteqty bidsize asksize bidvolume askvolume ignore closetime isbuyermaker isbestmatch",
    ),
    (
        Role::Date,
        "datadate trddt trdmnt traddt dlycaldt mthcaldt valuationdate \
        date dates datetime timestamp dt dtyyyymmdd yyyymmdd yyyymm tradedate tradingdate \
        tradingday pricedate navdate observationdate asofdate effectivedate caldt opentime \
        gmttime localtime timeperiod period day week month quarter year unix unixtime \
        unixtimestamp epoch ts data dzien datum fecha jour dato tarih дата 日期 日付 날짜 일자",
    ),
    (Role::Time, "time hhmmss tradetime czas godzina zeit uhrzeit heure hora ora время 时间 時刻"),
    (
        Role::Ticker,
        "ticker tickers tic symbol symbols sym asset instrument security secid stock \
        code tscode ric permno pair variable tickersymbol stockcode walor тикер 代码 コード \
        symroot stkcd sccode tckrsymb schemecode fundcode securitycode 证券代码 股票代码 基金代码 銘柄コード",
    ),
    (Role::Name, "name isin cusip company fund firm nazwa spolka scname schemename"),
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
        // Refinitiv numbers its fields.
        return match bare {
            "TRDPRC_1" => Some(Role::Close),
            "HIGH_1" => Some(Role::High),
            "LOW_1" => Some(Role::Low),
            _ => None,
        };
    }
    match normalise_name(bare).as_str() {
        "change" | "chg" | "zmiana" | "var" if name.contains('%') => Some(Role::Return),
        word => match KNOWN.get(word).copied()? {
            role if role.is_price() && is_adjusted(name) => Some(Role::Adjusted),
            role => Some(role),
        },
    }
}

/// Whether a name says anywhere, as in `Close (split-adjusted)`, that its prices are adjusted.
fn is_adjusted(name: &str) -> bool {
    let lower = name.to_lowercase();
    let has = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
    has(&["adj"]) && !has(&["unadj", "not adj", "non-adj", "nonadj"])
}

/// The price that an unknown name such as `AdjustmentClose` or `Closing NAV` seems to stand for. The
/// rest of such a name could be an asset's, so this is only for columns that are known to be fields.
pub(crate) fn likely_price(name: &str) -> Option<Role> {
    let word = normalise_name(name);
    let has = |parts: &str| parts.split(' ').any(|part| word.contains(part));
    if has("open high low prev prior chang chg diff ratio factor vol time earn book target")
        || name.contains('%')
    {
        None
    } else if has("totalreturn totreturn") || (is_adjusted(name) && has("clos price prc nav last"))
    {
        Some(Role::Adjusted)
    } else if has("clos") {
        Some(Role::Close)
    } else {
        has("price prc nav").then_some(Role::Price)
    }
}

/// What one of Datastream's datatypes holds, such as the MV of `KORV(MV)`.
pub(crate) fn datatype(code: &str) -> Option<Role> {
    // P#S and P#T are P with other padding.
    match code.split('#').next()? {
        "RI" | "NR" | "MSRI" | "MSNR" => Some(Role::Adjusted),
        "P" | "PI" | "MSPI" | "NAV" => Some(Role::Price),
        "UP" => Some(Role::Market),
        "PB" => Some(Role::Bid),
        "PA" => Some(Role::Ask),
        "PO" => Some(Role::Open),
        "PH" => Some(Role::High),
        "PL" => Some(Role::Low),
        "VO" | "VA" | "MV" | "MVC" | "NOSH" | "DY" | "PE" | "EPS" | "DPS" | "PTBV" | "MTBV"
        | "AF" => Some(Role::Figure),
        _ => None,
    }
}

/// Whether a word in a name is one that describes a security, as in `BEST_PE_RATIO` or `SMA 50`.
/// Funds have such words in their names too, so this counts only beside other evidence.
pub(crate) fn hints_at_a_figure(name: &str) -> bool {
    const HINTS: &str = "yield yld ratio shares outstanding cap mcap mv volume vol turnover \
        dividend dividends div dvd dy distribution beta alpha eps pe pb roe ebitda margin earnings \
        book sales revenue debt premium discount volatility count number score rating avg average \
        factor float interest duration convexity coupon spread flow flows assets weight change chg \
        pct percent ma sma ema rsi macd atr signal target return returns ytd mtd kgv kbv marktwert \
        rendite divisor";
    let is_hint = |word: &str| HINTS.split(' ').any(|hint| hint.eq_ignore_ascii_case(word));
    // MA is Mastercard, while MA 50 is an average.
    let has_hint = name != "MA" && name.split(|c: char| !c.is_alphabetic()).any(is_hint);
    has_hint || name.contains('%') || name.starts_with("P/")
}

/// The month that a name, or its first three letters or more, stands for.
pub(crate) fn month(word: &str) -> Option<u32> {
    let word = normalise_name(word);
    let is_month = |names: &&str| names.split(' ').any(|name| name.starts_with(&word));
    let found = MONTHS.iter().position(|names| word.chars().count() >= 3 && is_month(names))?;
    Some(found as u32 + 1)
}

pub(super) fn is_date_filler(word: &str) -> bool {
    FILLERS.split_whitespace().any(|filler| filler.eq_ignore_ascii_case(word))
}
