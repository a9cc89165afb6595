//! The files of data terminals, research databases and exchanges.

use robfolio_io::{Input, Reader, Source};

use crate::support::*;

const ROWS: usize = 12;

/// A line for each of the `shapes` on each day. `{a}` and `{b}` are the prices to be read, `{x}` is
/// some other figure and `{v}` a volume; the rest is a pattern for the date.
fn rows(shapes: &[&str]) -> String {
    let mut text = String::new();
    for (row, day) in weekdays().take(ROWS).enumerate() {
        for shape in shapes {
            let line = day.strftime(shape).to_string();
            let line = line.replace("{a}", &price(0, row).to_string());
            let line = line.replace("{b}", &price(1, row).to_string());
            let line = line.replace("{x}", &price(2, row).to_string());
            text += &(line.replace("{v}", &(1000 + 7919 * row % 9000).to_string()) + "\n");
        }
    }
    text
}

fn both(names: &str) -> String {
    format!("date,{names}\n{}", rows(&["%F,{a},{b}"]))
}

#[test]
fn one_security_with_many_fields() {
    let files = [
        ("Date,PX_LAST,PX_VOLUME,BEST_EPS,RSK_BB_IMPLIED,PE_RATIO", "{a},{v},{x},{x},{x}"),
        ("Dates,PX_LAST,PX_BID,TOT_RETURN_INDEX_GROSS_DVDS", "{x},{x},{a}"),
        ("Date,Price,Shares Outstanding,Market Value,Trailing EPS", "{a},{v},{x},{x}"),
        ("Date,Close,SMA 20,SMA 50,RSI 14", "{a},{x},{x},{x}"),
        ("Date,Close,Total Return", "{x},{a}"),
        ("Date,Close,Close (split-adjusted)", "{x},{a}"),
        ("Date,Open,Close,AdjustmentFactor,AdjustmentClose", "{x},{x},1,{a}"),
        ("Date,Fund,Closing NAV,Units Held", "file,{a},{x}"),
        ("Date,file,Market Cap,Beta,EPS", "{a},{x},{x},{x}"),
        ("Date,NAV,Price", "{a},{x}"),
        ("Date,NAV,Daily Change,YTD Return", "{a},-0.5,-0.1"),
        ("Date,Kurs,Foo,Dividendenrendite,Bar", "{a},{x},{x},{x}"),
        ("Fecha,Valor liquidativo,Patrimonio,Participes", "{a},{x},1200"),
        ("Date,Price Return,Gross Return,Net Return", "{x},{a},{x}"),
        ("Date,Daily NAV,Daily Change,30-Day SEC Yield", "{a},0,{x}"),
        ("Date,Open,Settle,Last", "{x},{a},{x}"),
        ("Date,P,MV,DY,PE", "{a},{x},{x},{x}"),
        ("Date,NAV,Market Price", "{a},{x}"),
        ("Date,NAV,Market Price,Premium/Discount", "{a},{x},0.1%%"),
        ("Date,NAV,30-Day Yield,Effective Duration", "{a},{x},{x}"),
        ("Date,Sale Price,Repurchase Price,Net Asset Value", "{x},{x},{a}"),
        ("Date,TRDPRC_1,HIGH_1,LOW_1,ACVOL_UNS", "{a},{x},{x},{v}"),
        ("date,name,open,close", "2781,{x},{a}"),
    ];
    let texts =
        files.map(|(header, cells)| format!("{header}\n{}", rows(&[&format!("%F,{cells}")])));
    all_read_as(&format!("date,file\n{}", rows(&["%F,{a}"])), &texts);
    warned(&read(&texts[0]), &["not read", "BEST_EPS", "PE_RATIO"]);
    let unsure = read(format!("Date,Close,GLD,USO\n{}", rows(&["%F,{a},{b},{x}"])));
    assert_eq!(unsure.assets.len(), 3);
    warned(&unsure, &["beside Close"]);
    let macros = format!("Date,Close,Gold,Oil\n{}", rows(&["%F,{a},{b},{x}"]));
    warned(&read(&macros), &["not read", "Gold and Oil"]);
    assert_eq!(
        read_with(Reader::new().assets(["Gold", "Close"]), macros).assets,
        ["Gold", "Close"]
    );
    let tickers = read(format!("Date,NAV,BID,VOL,KO\n{}", rows(&["%F,{a},{b},{x},{x}"])));
    assert_eq!(tickers.assets.len(), 4);
}

#[test]
fn several_securities_from_a_terminal() {
    let files = [
        (
            "Start Date,2021-01-04\n\n,A,B\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST",
            "%F,{a},{b}",
        ),
        (
            ",A,,,B,,\n,Last Price,Beta,Score,Last Price,Beta,Score\n\
             Dates,PX_LAST,BETA_RAW,ESG_X,PX_LAST,BETA_RAW,ESG_X",
            "%F,{a},{x},{x},{b},{x},{x}",
        ),
        ("A,,,,B,,\nDate,PX_LAST,PX_VOLUME,,Date,PX_LAST,PX_VOLUME", "%F,{a},{v},,%F,{b},{v}"),
        ("A,,B,", "%F,{a},%F,{b}"),
        ("Code,A(P),A(MV),A(WC02999),B(P),B(MV)", "%F,{a},{x},{x},{b},{x}"),
        ("Code,A(P)~U$,A(RI)~U$,B(P)~U$,B(RI)~U$", "%F,{x},{a},{x},{b}"),
        ("Name,A,A - MARKET VALUE,B,B - DIVIDEND YIELD", "%F,{a},{x},{b},{x}"),
        ("Name,A,A - TOT RETURN IND,B,B - TOT RETURN IND", "%F,{x},{a},{x},{b}"),
        ("Name,ACME,#ERROR,BETA\nCode,A,,B\nCURRENCY,U$,,U$", "%F,{a},$$ER: E100,{b}"),
        ("Date,A Price,A P/E,B Price,B P/E", "%F,{a},{x},{b},{x}"),
    ];
    all_read_as(&both("A,B"), files.map(|(header, shape)| format!("{header}\n{}", rows(&[shape]))));
}

#[test]
fn each_security_keeps_its_own_dates() {
    let clean = "date,A,B\n2021-01-13,1.5,2.5\n2021-01-14,1.6,2.5\n2021-01-15,1.7,2.6\n";
    let rows = "2021-01-13,1.5,2021-01-13,2.5\n2021-01-14,1.6,2021-01-15,2.6\n2021-01-15,1.7,,\n";
    let headers = ["A Date,A,B Date,B", "when,A,day,B", "Date,A,Date.1,B"];
    all_read_as(clean, headers.map(|header| format!("{header}\n{rows}")));
    let settled = read(format!(
        "date,volume,settlement date,price\n{}",
        rows.replace(",,", ",2021-01-19,2.7")
    ));
    assert_eq!(csv(&settled), "date,file\n2021-01-13,2.5\n2021-01-14,2.6\n2021-01-15,2.7\n");
}

#[test]
fn crsp() {
    let prices = format!(
        "PERMNO,date,PRC,RET\n{}10107,20210120,0,-99\n",
        rows(&["10107,%Y%m%d,-{a},0.01", "14593,%Y%m%d,{b},0.01"])
    );
    let data = read(prices);
    assert_eq!(csv(&data), both("10107,14593"));
    warned(&data, &["12 negative prices", "midpoint"]);
    warned(&data, &["not adjusted", "`input=returns`"]);

    let returns = |text: &str| read_with(Reader::new().input(Input::Returns), text);
    let coded = "PERMNO,date,PRC,RETX,RET\n1,20210113,5,C,C\n2,20210113,5,0,0.01\n\
                 1,20210114,5,0,-0.02\n2,20210114,5,-66,-66.000000\n";
    assert_eq!(csv(&returns(coded)), "date,1,2\n2021-01-13,,0.01\n2021-01-14,-0.02,\n");
    warned(&returns(coded), &["2 cells", "missing"]);
    assert_eq!(returns("PERMNO,date,PRC,RETX\n1,20210113,5,-0.02\n").values[(0, 0)], -0.02);
    let late = format!("permno,date,ret\n{}1.0,2021-02-01,0.01\n", rows(&["1.0,%F,B"]));
    assert_eq!(csv(&returns(&late)), "date,1\n2021-02-01,0.01\n");
    refused("date,ticker,price\n2021-01-13,A,1.5\n2021-01-14,A,-1.5\n", &["line 3", "negative"]);
}

#[test]
fn trades_and_quotes() {
    let taq = "DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,SIZE,PRICE\n20210113,9:30:01.5,N,BRK,A,1,350.5\n\
               20210113,9:30:01.7,N,BRK,B,100,23.5\n20210113,9:30:02.5,P,BRK,B,100,23.6\n\
               20210113,9:30:02.5,N,F,,100,9.5\n";
    assert_eq!(read(taq).assets, ["BRK.A", "BRK.B", "F"]);
    for tail in ["", ",0"] {
        let tick = |row| format!("20210113 10000{row}595,1.2099{row},1.2100{row}{tail}\n");
        let data = read((0..8).map(tick).collect::<String>());
        assert_eq!((data.assets.len(), data.values[(7, 0)]), (1, 1.20997));
        warned(&data, &["bids and asks"]);
    }
}

#[test]
fn numeric_tickers_under_any_heading() {
    let mixed = rows(&["000001,%F,{a}", "600519,%F,{b}"]);
    let sorted = rows(&["000001,%F,{a}"]) + &rows(&["600519,%F,{b}"]);
    let bars = rows(&["000001,%F,{x},{a}", "600519,%F,{x},{b}"]);
    let texts = [
        format!("papier,date,close\n{mixed}"),
        format!("k,when,v\n{sorted}"),
        format!("Stkcd,Trddt,Opnprc,Clsprc\n{bars}"),
        mixed,
    ];
    all_read_as(&both("000001,600519"), texts);
    // Years in the wrong order break the series too, but they are not assets.
    let years = format!("date,close,fy\n{}{}", rows(&["2022-%m-%d,{a},22"]), rows(&["%F,{a},21"]));
    assert_eq!(read(years).assets, ["file"]);
}

#[test]
fn a_symbol_in_two_series() {
    let block = "A,BL,2021-01-05,7.5\n";
    let text =
        format!("SYMBOL,SERIES,DATE,CLOSE\n{block}{}", rows(&["A,EQ,%F,{a}", "B,EQ,%F,{b}"]));
    let moved = text.replacen("B,EQ", "B,BE", 3);
    all_read_as(&both("A,B"), [&text, &moved]);
    warned(&read(&text), &["left out", "A.BL"]);
    assert_eq!(read_with(Reader::new().assets(["A.BL"]), &text).values[(0, 0)], 7.5);

    let twice = format!("ticker,exchange,date,close\n{}", rows(&["A,L,%F,{a}", "A,N,%F,{b}"]));
    assert_eq!(csv(&read(&twice)), both("A.L,A.N"));
    warned(&read(&twice), &["exchange", "A.L and A.N"]);
    all_read_as(&both("A,B"), [format!("date,series,value\n{}", rows(&["%F,A,{a}", "%F,B,{b}"]))]);
}

#[test]
fn a_row_for_each_field() {
    let shapes = ["%F,PX_VOLUME,A,{v}", "%F,PX_LAST,A,{a}", "%F,PX_LAST,B,{b}", "%F,EPS,B,{x}"];
    let data = read(format!("date,variable,ticker,value\n{}", rows(&shapes)));
    assert_eq!(csv(&data), both("A,B"));
    warned(&data, &["left out", "A.PX_VOLUME and B.EPS"]);
    let melted = format!("date,variable,value\n{}", rows(&["%F,Market Cap,{x}", "%F,Close,{a}"]));
    all_read_as(&format!("date,file\n{}", rows(&["%F,{a}"])), [melted]);
    let factors = format!("date,variable,value\n{}", rows(&["%F,Value,{a}", "%F,Size,{b}"]));
    all_read_as(&both("Value,Size"), [factors]);
}

#[test]
fn a_file_for_each_day() {
    let files = |pattern: &str, header: &str| -> Vec<Source> {
        let file = |(row, day): (usize, jiff::civil::Date)| {
            let text = format!("{header}SUM,{}\nB,{}\n", price(0, row), price(1, row));
            Source::bytes(day.strftime(pattern).to_string(), text)
        };
        weekdays().take(ROWS).enumerate().map(file).collect()
    };
    for pattern in [
        "EQ%d%m%y.CSV",
        "%y%m%d.csv",
        "%F.csv",
        "cm%d%^b%Ybhav.csv",
        "sp500_%Y_%m_%d",
        "v2_%m-%d-%Y",
    ] {
        for header in ["symbol,close\n", "papier,kurs\n", ""] {
            let data = Reader::new().read(&files(pattern, header)).unwrap();
            assert_eq!(csv(&data), both("SUM,B"), "{pattern}, {header}");
            warned(&data, &["dated by their names", "2021-01-04 to 2021-01-19"]);
        }
    }
    let one = [Source::bytes("01-02-2023.csv", "symbol,close\nA,1.5\n")];
    mentions(Reader::new().read(&one).unwrap_err(), &["2023-02-01", "2023-01-02", "`date_format`"]);
    assert_eq!(
        csv(&Reader::new().date_format("dmy").read(&one).unwrap()),
        "date,A\n2023-02-01,1.5\n"
    );
    refused("symbol,close\nA,1.5\n", &["no dates", "file's name"]);

    let trades = |day| Source::bytes(format!("A_{day}.csv"), "time,price\n09:00:01,1.5\n");
    let data = Reader::new().read(&["20210113", "20210114"].map(trades)).unwrap();
    assert_eq!(csv(&data), "date,A\n2021-01-13,1.5\n2021-01-14,1.5\n");
}

#[test]
fn a_remark_on_many_files_is_made_once() {
    let text = format!("Date,Close,Market Cap\n{}", rows(&["%F,{a},{x}"]));
    let files = ["A", "B", "C", "D", "E"].map(|name| Source::bytes(name, text.clone()));
    let data = Reader::new().read(&files).unwrap();
    assert_eq!(data.warnings.len(), 1);
    warned(&data, &["A (and 4 other files): not read", "Market Cap"]);
}

#[test]
fn names_with_commas_survive_a_list_that_was_split() {
    let text = format!("date,\"A, 1D\",\"B, 1D\",A\n{}", rows(&["%F,{a},{b},{x}"]));
    let reader = Reader::new().assets(["b", "1D", "A", "A", "1D"]);
    assert_eq!(read_with(reader.clone(), &text).assets, ["B, 1D", "A", "A, 1D"]);
    assert_eq!(crate::streams::stream(&reader, &file(&text)).unwrap().1.counts, [ROWS; 3]);
    refused_with(Reader::new().assets(["A", "2D"]), &text, &["no asset named 2D"]);
    refused_with(Reader::new().assets(["A", "A"]), &text, &["twice"]);
}
