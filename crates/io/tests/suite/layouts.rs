//! Wide, long and grouped tables, and the columns that are taken.

use robfolio_io::{Input, Layout, Reader};

use crate::support::*;

const CLEAN: &str = "date,A,B\n2021-01-13,10.5,20.5\n2021-01-14,11.5,21.5\n";

#[test]
fn long_tables() {
    all_read_as(
        CLEAN,
        [
            "date,ticker,price\n2021-01-13,A,10.5\n2021-01-13,B,20.5\n2021-01-14,A,11.5\n2021-01-14,B,21.5\n",
            "Symbol,Date,Close,Volume\nA,2021-01-14,11.5,1\nA,2021-01-13,10.5,1\nB,2021-01-14,21.5,1\nB,2021-01-13,20.5,1\n",
            "when,what,how much\n2021-01-13,A,10.5\n2021-01-13,B,20.5\n2021-01-14,A,11.5\n2021-01-14,B,21.5\n",
            "A,20210113,10.5\nB,20210113,20.5\nA,20210114,11.5\nB,20210114,21.5\n",
            ",date,variable,value\n0,2021-01-13,A,10.5\n1,2021-01-14,A,11.5\n2,2021-01-13,B,20.5\n3,2021-01-14,B,21.5\n",
        ],
    );
    let numbered = read("date,code,close\n2021-01-13,7203,10.5\n2021-01-13,6758,20.5\n");
    assert_eq!(
        (numbered.assets, numbered.files[0].layout),
        (vec!["7203".into(), "6758".into()], Layout::Long)
    );
    refused(
        "date,ticker,x,y\n2021-01-13,A,1.5,2.5\n2021-01-13,B,1.5,2.5\n",
        &["x and y", "`columns`"],
    );
    refused("date,ticker,price\n2021-01-13,A,1.5\n2021-01-14,,1.5\n", &["line 3", "no asset"]);
}

#[test]
fn wide_tables() {
    all_read_as(
        CLEAN,
        [
            ",A,B\n2021-01-13,10.5,20.5\n2021-01-14,11.5,21.5\n",
            "A,B\n2021-01-13,10.5,20.5\n2021-01-14,11.5,21.5\n",
            ",date,A,B\n0,2021-01-13,10.5,20.5\n1,2021-01-14,11.5,21.5\n",
            "A,B,date\n11.5,21.5,2021-01-14\n10.5,20.5,2021-01-13\n",
            "year,month,day,A,B\n2021,1,13,10.5,20.5\n2021,1,14,11.5,21.5\n",
            "Ticker,A,B\nDate,,\n2021-01-13,10.5,20.5\n2021-01-14,11.5,21.5\n",
            "date,A,,date,B\n2021-01-13,10.5,,2021-01-14,21.5\n2021-01-14,11.5,,2021-01-13,20.5\n",
        ],
    );
}

#[test]
fn several_fields_for_each_asset() {
    let rows = "2021-01-13,1.5,10.5,2.5,20.5\n2021-01-14,1.5,11.5,2.5,21.5\n";
    all_read_as(
        CLEAN,
        [
            "Ticker,A,A,B,B\nPrice,Close,Adj Close,Close,Adj Close\nDate,,,,\n",
            ",A,,B,\nDate,Open,Close,Open,Close\n",
            "Date,A.Close,A.Adjusted,B.Close,B.Adjusted\n",
            "Date,Open_A,Close_A,Open_B,Close_B\n",
            "Date,A Ask,A Bid,B Ask,B Bid\n",
            "Date,\"('Open', 'A')\",\"('Close', 'A')\",\"('Open', 'B')\",\"('Close', 'B')\"\n",
        ]
        .map(|header| format!("{header}{rows}")),
    );
}

#[test]
fn a_volume_beside_its_price_is_no_asset() {
    let rows = "2021-01-13,10.5,1000000,20.5\n2021-01-14,11.5,3700000,21.5\n";
    for (names, assets, volume) in [
        ("A,A Volume,B", ["A", "B"], "A Volume"),
        ("A,Volume_A,B", ["A", "B"], "Volume_A"),
        ("A Close,A Volume,B", ["A Close", "B"], "A Volume"),
    ] {
        let data = read(format!("date,{names}\n{rows}"));
        assert_eq!(data.assets, assets);
        warned(&data, &["not read", volume]);
    }
    assert_eq!(read(format!("date,A,Low Vol,B\n{rows}")).assets, ["A", "Low Vol", "B"]);
}

#[test]
fn a_column_beside_grouped_fields_is_not_dropped_in_silence() {
    let data = read(
        "date,A.Open,A.Close,B.Open,B.Close,SPX\n\
         2021-01-13,1.5,10.5,2.5,20.5,3800.5\n2021-01-14,1.5,11.5,2.5,21.5,3810.5\n",
    );
    assert_eq!(csv(&data), CLEAN);
    warned(&data, &["not read", "SPX"]);
}

#[test]
fn assets_need_not_have_the_same_fields() {
    let rows = "2021-01-13,12,10.5,20.5\n2021-01-14,13,11.5,21.5\n";
    let headers = ["date,A Close,A Adj Close,B Close\n", "date,A Volume,A Close,B Close\n"];
    all_read_as(CLEAN, headers.map(|header| format!("{header}{rows}")));
}

#[test]
fn factors_of_several_regions_stay_assets() {
    let header = "date,US Value,US Size,EU Value,EU Size\n";
    let prices =
        format!("{header}2021-01-13,10.5,20.5,30.5,40.5\n2021-01-14,11.5,21.5,31.5,41.5\n");
    all_read_as(&prices, [&prices]);
    let returns =
        format!("{header}2021-01-13,0.01,-0.02,0.03,0.01\n2021-01-14,-0.01,0.01,0,0.04\n");
    assert_eq!(csv(&read_with(Reader::new().input(Input::Returns), &returns)), returns);
}

#[test]
fn the_column_taken_is_told() {
    let data = read("Date,Close,Adj Close\n2021-01-13,10.5,9.5\n");
    assert_eq!((data.files[0].column.as_deref(), data.values[(0, 0)]), (Some("Adj Close"), 9.5));
    assert_eq!(data.assets, ["file"]);
}

#[test]
fn tickers_that_are_also_words_stay_assets() {
    for names in [
        "LOW,HD,WMT",
        "OPEN,Z,RDFN",
        "NAV,F,GM",
        "SON,VAR,IP",
        "OPEN,NAV,LOW",
        "DT,TS,DAY",
        "C,O,V",
        "T,VZ,TMUS",
        "ORA,AIR,SAN",
        "MAX,LOW,HD",
        "NA,RY,TD",
        "7203,6758,9984",
        "USD,EUR,GBP",
    ] {
        let clean = format!("date,{names}\n2021-01-13,10.5,20.5,30.5\n2021-01-14,11.5,21.5,31.5\n");
        all_read_as(&clean, [&clean]);
    }
}

#[test]
fn factors_that_are_also_fields_stay_assets() {
    for names in [
        "Value,Size,Momentum",
        "Low,Mid,High",
        "Market,Size,Value",
        "Shares,Bonds,Gold",
        "Value,Dividend,Growth",
    ] {
        let prices =
            format!("date,{names}\n2021-01-13,10.5,20.5,30.5\n2021-01-14,11.5,21.5,31.5\n");
        all_read_as(&prices, [&prices]);
        let returns =
            format!("date,{names}\n2021-01-13,0.01,-0.02,0.03\n2021-01-14,-0.01,0.01,0\n");
        assert_eq!(csv(&read_with(Reader::new().input(Input::Returns), &returns)), returns);
    }
    let counting = "date,Fund,Index,T\n2021-01-13,15,25,35\n2021-01-14,16,26,36\n";
    all_read_as(counting, [counting]);
    all_read_as(
        "date,file\n2021-01-13,10.5\n",
        ["date,value,volume\n2021-01-13,10.5,200\n", "date,year,file\n2021-01-13,2021,10.5\n"],
    );
}

#[test]
fn only_the_first_table_is_read() {
    for next in [
        "\nAnnual\ndate,A,B\n2021,1.5,2.5\n2022,1.5,2.5\n",
        "\nVolumes\ndate,A,B\n2021-01-13,100,200\n",
        "\ndate,C,D\n2021-01-13,1.5,2.5\n",
    ] {
        let data = read(format!("{CLEAN}{next}"));
        assert_eq!(csv(&data), CLEAN);
        warned(&data, &["several tables"]);
    }
}

#[test]
fn dates_are_optional() {
    let returns = || Reader::new().input(Input::Returns);
    assert_eq!(csv(&read_with(returns(), "x,y\n0.1,-2\n3,0.4\n")), "x,y\n0.1,-2\n3,0.4\n");
    assert_eq!(csv(&read_with(returns(), "0.1 -2\n3 0.4\n")), "A1,A2\n0.1,-2\n3,0.4\n");
    assert_eq!(csv(&read_with(returns(), "\"\",\"x\"\n\"1\",0.1\n\"2\",0.3\n")), "x\n0.1\n0.3\n");
    refused_with(returns().from("2021"), "x,y\n0.1,-2\n3,0.4\n", &["no dates", "`from`"]);
}

#[test]
fn columns_can_be_named() {
    let trades = read_with(
        Reader::new().columns("date:%y%m%d,time,price,-,-"),
        "210113,90000,10.5,3,0\n210113,090001,11.5,1,0\n",
    );
    assert_eq!(csv(&trades), "date,file\n2021-01-13T09:00:00,10.5\n2021-01-13T09:00:01,11.5\n");
    assert_eq!(read_with(Reader::new().columns("date,-,Gold"), CLEAN).assets, ["Gold"]);
    refused_with(Reader::new().columns("date,prise,-"), CLEAN, &["did you mean price"]);
    refused_with(Reader::new().columns("date,price"), CLEAN, &["3 columns", "lists 2"]);
}

#[test]
fn dates_across_are_refused_with_advice() {
    refused(
        "asset,2021-01-13,2021-01-14,2021-01-15\nA,1.5,1.6,1.7\nB,2.5,2.6,2.7\n",
        &["transpose"],
    );
}
