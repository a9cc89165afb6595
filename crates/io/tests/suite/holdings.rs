//! Holdings as brokers and funds export them. All names and figures are made up.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use robfolio_io::{AssetRows, Holdings, Positions};

use crate::support::*;

const PRICES: [f64; 3] = [10.0, 20.0, 50.0];

fn valued(text: &str, capital: Option<f64>) -> Result<Positions, String> {
    let assets = ["AAA", "BBB", "BRK-B"].map(String::from);
    let read = || {
        let holdings = Holdings::read(&file(text)[0])?;
        let mut positions = holdings.positions(&assets, Some(&PRICES), capital)?;
        positions.warnings.extend(holdings.warnings);
        Ok(positions)
    };
    read().map_err(|error: robfolio_io::Error| error.to_string())
}

fn said(text: &str) -> String {
    valued(text, None).unwrap().warnings.join("\n")
}

/// Checks that each text holds these weights and nothing else but cash, and reports all that do not.
#[track_caller]
fn all_hold(weights: [f64; 3], capital: Option<f64>, texts: &[&str]) {
    let is_near = |got: f64, wanted: f64| (got - wanted).abs() <= 1e-12 * wanted.abs();
    let is_right = |got: &Positions| {
        got.weights.iter().zip(weights).all(|(&got, wanted)| is_near(got, wanted))
            && is_near(got.capital.unwrap_or(0.0), capital.unwrap_or(0.0))
            && got.outside.is_empty()
    };
    let results = texts.iter().map(|text| (text, valued(text, None)));
    let faults = results.filter(|(_, got)| !got.as_ref().is_ok_and(is_right));
    let faults: Vec<String> = faults.map(|(text, got)| format!("{text}\n  gave {got:?}")).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn weights_under_any_heading() {
    all_hold(
        [0.5, 0.3, 0.0],
        None,
        &[
            "Ticker,Weight (%)\nAAA,50\nBBB,30\n",
            "Ticker,Weight (%)\nAAA,50%\nBBB,30%\n",
            "Ticker,Weight (%)\nAAA,0.5\nBBB,0.3\n",
            "Ticker,%\nAAA,50\nBBB,30\n",
            "Holding,% of Net Assets,YTD %\nAAA,50,7\nBBB,30,9\n",
            "Name,Symbol,Benchmark weight,Portfolio weight\nAlpha,AAA,0.1,0.5\nBeta,BBB,0.9,0.3\n",
            "Weight,Ticker\n0.5,AAA\n0.3,BBB\n",
            ",0\nAAA,0.5\nBBB,0.3\n",
            ",weight\nAAA,0.5\nBBB,0.3\n",
            ",asset,weight\n0,AAA,0.5\n1,BBB,0.3\n",
            "#,Ticker,Weight\n1,AAA,0.5\n2,BBB,0.3\n",
            "ticker,2024\nAAA,0.5\nBBB,0.3\n",
            "fund,now\nAAA,0.5\nBBB,0.3\n",
            "0.5,AAA\n0.3,BBB\n",
            "Position,Ticker,% of total investments\n1,AAA,50\n2,BBB,30\n",
            "Ticker,Name,Weight\nX,AAA,0.5\nX,BBB,0.3\n",
            "Ticker,% Wgt (B),% Wgt (P),% Wgt (+/-)\nAAA,60,50,-10\nBBB,40,30,-10\n",
            "Ticker,Term,Weight\nAAA,Long,0.5\nBBB,Short,0.3\n",
            "AAA 0,5\nBBB 0,3\n",
            "AAA,50\nBBB,30\nCash,20\n",
            ",,\n,My fund,\n,asset,weight\n,AAA,0.5\n,,\n,BBB,0.3\n",
            "| asset | weight |\n|---|---|\n| AAA | 50% |\n| BBB | 30% |\n",
            "\"asset,weight\"\n\"AAA,0.5\"\n\"BBB,0.3\"\n",
            "asset,weight\nAAA,0.5\nasset,weight\nBBB,0.3\nTOTAL,0.8\nSource: our books, 2024\n",
            "asset,weight\nAAA,0.5\nBBB,0.3\n,0.8\n",
            "asset,AAA,BBB\nweight,0.5,0.3\n",
            "Account,Ticker,Weight\nX,AAA,0.25\nX,BBB,0.3\nY,AAA,0.25\n",
            "Ticker,Weight\nAAA US Equity,0.5\nbbb,0.3\n",
            "ISIN,Name,Weight\nXX01,AAA,0.5\nXX02,BBB,0.3\n",
            "asset,weight,risk_contribution,price,held,target,trade,value,cost\n\
             AAA,0.5,0.6,10,0,5,5,50,0\nBBB,0.3,0.4,20,9,2,-7,-140,0\n",
        ],
    );
}

#[test]
fn statements_in_shares_or_money() {
    all_hold(
        [0.5, 0.3, 0.0],
        Some(20_000.0),
        &[
            "asset,shares\nAAA,1000\nBBB,300\ncash,4000\n",
            "asset,market value\nAAA,10000\nBBB,6000\nUSD,4000\n",
            "asset,Value (000s)\nAAA,10\nBBB,6\nCash,4\n",
            "asset,Value (Local),Value (Base)\nAAA,1500000,10000\nBBB,6000,6000\nCash,4000,4000\n",
            "asset,value\nAAA,10000\nBBB,6000\nCash,5000\nMargin balance,-1000\n",
            "Kind,Symbol,Value\nSummary,AAA,10000\nLot,AAA,7000\nLot,AAA,3000\nSummary,BBB,6000\n\
             Lot,BBB,6000\nSummary,Cash,4000\n",
            "AAA,$10000\nBBB,$6000\nCash,$4000\n",
            "Symbol,Qty\nAAA,\"1,000\"\nBBB,300\nUSD Cash,\"4,000\"\nTotal,\"5,300\"\n",
            "Symbol,Quantity,Market Value,Weight\nAAA,1000,10000,50%\nBBB,300,6000,30%\n",
            "\"Positions for account 123, as of 01/31/2024\"\n\n\
             Symbol,Description,Qty (Quantity),Price,Mkt Val (Market Value),Gain %,% of Acct\n\
             AAA,ALPHA INC,\"1,000\",$10.00,\"$10,000.00\",4.1%,50%\n\
             BBB,\"BETA, INC\",300,$20.00,\"$6,000.00\",-2%,30%\n\
             Cash & Cash Investments,--,--,--,\"$4,000.00\",--,20%\n\
             Account Total,--,--,--,\"$20,000.00\",N/A,--\n",
            "Account,Symbol,Description,Quantity,Current Value,Percent Of Account,Type\n\
             X,SWEEP**,HELD IN MONEY MARKET,,$4500,30%,Cash\n\
             X,AAA,ALPHA,450,$4500,30%,Cash\nX,BBB,BETA,300,$6000,40%,Cash\n\
             Y,AAA,ALPHA,550,$5500,100%,Margin\nY,Pending Activity,,,-$500,,\n\n\
             \"The figures are for information only; they are no advice, and may be late.\"\n",
            "Made-up Index Fund\nFund Holdings as of,\"Jan 31, 2024\"\nShares Outstanding,\"2,000.00\"\n\n\
             Ticker,Name,Asset Class,Market Value,Weight (%),Notional Value,Shares,Price,Currency\n\
             AAA,ALPHA,Equity,\"10,000.00\",50.00,\"10,000.00\",\"1,000.00\",10.00,USD\n\
             BBB,BETA,Equity,\"6,000.00\",30.00,\"6,000.00\",300.00,20.00,USD\n\
             XLIQ,LIQUID RESERVE,Money Market,\"4,000.00\",20.00,\"4,000.00\",\"4,000.00\",1.00,USD\n\
             FUTH4,INDEX FUTURE,Futures,0.00,0.00,900.00,0.00,450.00,USD\n",
            "Depot 7\nBezeichnung;Symbol;Stück;Kurs;Kurswert EUR\nAktien\nAlpha;AAA;1.000;10,00;10.000,00\n\
             Beta;BBB;300;20,00;6.000,00\nSumme Aktien;;;;16.000,00\nLiquidität;;;;4.000,00\n\
             Gesamt;;;;20.000,00\n",
            "Name,Ticker,Value\nEquities,,16000\nAlpha,AAA,10000\n(class A),,\nBeta,BBB,6000\nCash,,4000\n",
            "Account,Value\nX,20000\n\nSymbol,Shares,Total Value\nAAA,1000,10000\nBBB,300,6000\nCash,,4000\n\n\
             Trade Date,Symbol,Shares,Amount\n2024-01-05,AAA,70,700\n",
            "Fund Ticker,Holding Ticker,Shares,Date\nFND,AAA,1000,2024-01-31\nFND,BBB,300,2024-01-31\n\
             FND,Cash,4000,2024-01-31\n",
        ],
    );
    let short = [
        "asset,side,shares\nAAA,Long,100\nBRK/B,Short,20\nCash,,2000\n",
        "asset,Position Type,shares\nAAA,Long,100\nBRK-B,Short,20\nCash,,2000\n",
        "asset,Direction,shares\nAAA,Buy,100\nBRK-B,Sell,20\nCash,,2000\n",
        "Long positions\nasset,shares\nAAA,100\nShort positions\nasset,shares\nBRK-B,20\nCash,2000\n",
        "asset,value\nAAA,1000\nBRK.B,(1000)\nCash,2000\n",
    ];
    all_hold([0.5, 0.0, -0.5], Some(2000.0), &short);
}

#[test]
fn a_company_called_total_or_cash_is_held() {
    for text in [
        "AAA,0.5\nTOTAL,0.5\n",
        "AAA,0.5\nTotal Bond Market,0.5\n",
        "AAA,0.5\nCash America,0.5\n",
        "name,value\nAAA,300\nBBB,200\nBRK-B,100\nTotal SA,400\n",
    ] {
        assert_eq!(valued(text, None).unwrap().outside.len(), 1, "{text}");
    }
    let held = Holdings::read(&file("CASH,0.25\nUSD,0.25\nSEK,0.5\n")[0]).unwrap();
    let positions = held.positions(&["USD".into(), "CASH".into()], None, None).unwrap();
    assert_eq!((&positions.weights[..], &*positions.outside[0].asset), (&[0.25, 0.25][..], "SEK"));
}

#[test]
fn holdings_outside_the_data_are_kept_apart() {
    let positions = valued("asset,shares,price\nAAA,60,\nBBC,10,40\n", None).unwrap();
    let outside = &positions.outside[0];
    assert_eq!(
        (outside.weight, outside.shares, outside.value),
        (Some(0.4), Some(10.0), Some(400.0))
    );
    assert_eq!(positions.shares, Some(vec![60.0, 0.0, 0.0]));
    mentions(&positions.warnings[0], &["not in the data", "for BBC, did you mean BBB?"]);
    mentions(said("asset,shares\nAAA,60\nOLD,10\n"), &["no price for OLD"]);
}

#[test]
fn capital_is_what_amounts_are_shares_of() {
    let more = valued("asset,shares,weight\nAAA,50,50%\nBBB,25,50%\n", Some(2000.0)).unwrap();
    assert_eq!(more.weights, [0.25, 0.25, 0.0]);
    mentions(&more.warnings[0], &["1000.00 of `capital` is taken as cash"]);
    let fund = valued("asset,shares,weight\nAAA,5e6,50%\nBBB,25e5,50%\n", Some(2000.0)).unwrap();
    assert_eq!((&fund.weights[..], fund.shares), (&[0.5, 0.5, 0.0][..], None));
    let neutral = "asset,shares\nAAA,100\nBBB,-50\n";
    mentions(valued(neutral, None).unwrap_err(), &["`capital`"]);
    assert_eq!(valued(neutral, Some(1000.0)).unwrap().weights, [1.0, -1.0, 0.0]);
}

#[test]
fn orders_are_funded_at_the_prices_of_the_data() {
    let stale = valued("asset,shares,value\nAAA,100,1500\nCash,,500\n", None).unwrap();
    assert_eq!((stale.weights[0], stale.capital), (0.75, Some(1500.0)));
    mentions(&stale.warnings[0], &["AAA (15 against 10)"]);
}

#[test]
fn guesses_are_said() {
    mentions(said("asset,amount\nAAA,7\n"), &["amount is read as money"]);
    mentions(said("asset,sector,now\nAAA,Oil,1\n"), &["'now' is its only column of numbers"]);
    mentions(said("BRK.B,1\n"), &["BRK.B as BRK-B"]);
    mentions(said("asset,shares\nAAA,1\nAAA,2\n"), &["added up", "AAA"]);
    mentions(
        said("asset,value\nAAA,100\nBBB,200\nTotal,900\n"),
        &["total on line 4 is 900", "300"],
    );
    mentions(said("asset,value,currency\nAAA,100,USD\nBBB,200,JPY\n"), &["USD and JPY"]);
}

#[test]
fn doubts_are_refused() {
    for (text, words) in [
        ("AAA,n/a\nBBB,0.3\n", &["line 1", "AAA"][..]),
        ("AAA,0.2S\nBBB,0.3\n", &["line 1", "AAA"]),
        ("AAA,\nBBB,0.3\n", &["line 1", "AAA"]),
        ("weight\n0.5\n0.3\n", &["no weights"]),
        ("asset,value\nAAA,100\nAAA,100\nTotal,100\n", &["total on line 4", "repeat"]),
        ("AAA,most\nBBB,0.3\n", &["line 1", "AAA"]),
        ("asset,weight\nAAA,\nBBB,0.3\n", &["line 2", "AAA"]),
        ("asset,shares,value\nAAA,lots,100\nBBB,3,60\n", &["line 2", "'lots'"]),
        ("asset,weight\nAAA,0.5\nBBB,0.1\n,0.3\n", &["line 4", "asset"]),
        ("AAA,50\nBBB,-50\n", &["a weight is 50"]),
        ("AAA,2500\nBBB,7500\n", &["'shares' or 'market value'"]),
        ("asset;shares\nAAA;1.200\nBBB;300\n", &["line 2", "'1.200'", "thousands"]),
        ("date,asset,shares\n2024-01-31,AAA,5\n2024-02-29,AAA,6\n", &["line 3", "two dates"]),
        ("asset,old,new\nAAA,0.5,0.4\nBBB,0.5,0.6\n", &["line 1", "'weight'", "old and new"]),
    ] {
        mentions(valued(text, None).unwrap_err(), words);
    }
    let shares = Holdings::read(&file("asset,shares\nAAA,5\n")[0]).unwrap();
    mentions(shares.positions(&["AAA".into()], None, None).unwrap_err(), &["line 2", "no price"]);
    assert!(shares.weights_of(&["AAA".into()]).is_err());
}

#[test]
fn one_workbook_holds_the_table_and_the_holdings() {
    let sheet = |name: &str, rows: [[&str; 2]; 2]| {
        let cell = |text| format!("<Cell><Data ss:Type=\"String\">{text}</Data></Cell>");
        let rows = rows.map(|row| format!("<Row>{}</Row>", row.map(cell).concat())).concat();
        format!("<Worksheet ss:Name=\"{name}\"><Table>{rows}</Table></Worksheet>")
    };
    let space = "urn:schemas-microsoft-com:office:spreadsheet";
    let book = format!(
        "<?xml version=\"1.0\"?><Workbook xmlns=\"{space}\" xmlns:ss=\"{space}\">{}{}{}</Workbook>",
        sheet("Cover", [["Fund", "7"], ["Year", "2024"]]),
        sheet("Assets", [["asset", "sector"], ["AAA", "Oil"]]),
        sheet("Holdings", [["asset", "shares"], ["BBB", "30"]]),
    );
    assert_eq!(valued(&book, None).unwrap().shares, Some(vec![0.0, 30.0, 0.0]));
    assert_eq!(AssetRows::read(&file(&book)[0]).unwrap().rows[0].fields[0].text, "Oil");
}

#[test]
fn any_cells_give_finite_positions_or_a_refusal() {
    let headers = vec!["", "asset,weight,shares", "ticker,shares,value", "name,value,Weight (%)"];
    let names = vec!["AAA", "BBB", "BRK.B", "OLD", "Cash", "Total", "Total SA", ""];
    let amounts =
        vec!["0", "0.5", "-0.5", "50%", "100", "-100", "1e-320", "1e29", "1e308", "--", ""];
    let row = (select(names), select(amounts.clone()), select(amounts));
    let case = (select(headers), vec(row, 1..5), select(vec![None, Some(1000.0)]));
    let accepted = Cell::new(0);
    let run = TestRunner::new(seeded(2000)).run(&case, |(header, rows, capital)| {
        let rows = rows.iter().map(|(name, first, second)| format!("\n{name},{first},{second}"));
        let text = rows.fold(header.to_owned(), |text, row| text + &row);
        if let Ok(got) = valued(&text, capital) {
            let outside = got.outside.iter().flat_map(|one| [one.weight, one.shares, one.value]);
            let mut figures = outside.flatten().chain(got.weights.clone()).chain(got.capital);
            assert!(figures.all(f64::is_finite), "{text}\n{got:?}");
            assert!(got.capital.is_none_or(|capital| capital > 0.0), "{text}\n{got:?}");
            accepted.set(accepted.get() + 1);
        }
        Ok(())
    });
    run.unwrap();
    assert!(accepted.get() > 200, "{accepted:?}");
}

#[test]
fn derivatives_are_neither_shares_nor_cash() {
    let text = "Symbol,Name,Sector,Asset Class,Shares,Value\nAAA,ALPHA,IT,Equity,100,1000\n\
                AAA,CALL AAA 12,IT,Option,-1,-20\nFUTH4,INDEX,Cash and/or Derivatives,Futures,1,0\n";
    let positions = valued(text, None).unwrap();
    let outside: Vec<&str> = positions.outside.iter().map(|one| one.asset.as_str()).collect();
    assert_eq!(outside, ["AAA (CALL AAA 12)", "FUTH4"]);
    assert_eq!(positions.shares, Some(vec![100.0, 0.0, 0.0]));
}

#[test]
fn small_percents_are_not_fractions() {
    all_hold([0.008, 0.005, 0.0], None, &["Ticker,Weight (%)\nAAA,0.8\nBBB,0.5\n"]);
}
