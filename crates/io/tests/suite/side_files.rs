//! Plain holdings, asset tables, matrices, dated weights and resamples.

use robfolio_io::{AssetRows, DatedWeights, Holdings, LabelledMatrix, read_resamples};

use crate::support::*;

fn held(text: &str) -> Result<Vec<f64>, String> {
    let weights = Holdings::read(&file(text)[0])
        .and_then(|held| held.weights_of(&["AAA", "BBB", "CCC"].map(Into::into)));
    weights.map_err(|error| error.to_string())
}

#[test]
fn holdings_in_any_shape() {
    for text in [
        "AAA,0.25\nCCC,0.75\n",
        "asset,weight,risk_contribution\nAAA,0.25,0.1\nBBB,0,0\nCCC,0.75,0.9\n",
        "My fund\nTicker;Weight\nccc;75%\naaa;25%\nTotal;100%\n",
        "AAA\t0,25\nCCC\t0,75\n",
        "AAA 25\nCCC 75\n",
        "AAA,CCC\n0.25,0.75\n",
        "date,AAA,CCC\n2021-01-13,0.25,0.75\n",
    ] {
        assert_eq!(held(text), Ok(vec![0.25, 0.0, 0.75]), "{text}");
    }
}

#[test]
fn bad_holdings_are_refused() {
    mentions(held("AAA,0.25\nCCX,0.75\n").unwrap_err(), &["CCX", "did you mean CCC"]);
    mentions(held("AAA,0.25\nAAA,0.75\n").unwrap_err(), &["line 2", "once"]);
    mentions(held("AAA,0.25\nCCC,most\n").unwrap_err(), &["line 2", "most"]);
    mentions(held("AAA,0,25\nCCC,0,75\n").unwrap_err(), &["line 1", "decimal"]);
    mentions(held("AAA,2500\nCCC,7500\n").unwrap_err(), &["add up to 10000"]);
    mentions(held("").unwrap_err(), &["no weights"]);
}

#[test]
fn resamples_are_checked() {
    let resamples = |text: &str| read_resamples(&file(text)[0], 3);
    assert_eq!(resamples("# two\n0 1 2\r\n\r\n2.0e0;2;0\n").unwrap(), [[0, 1, 2], [2, 2, 0]]);
    mentions(resamples("0 1\n1 3\n").unwrap_err(), &["line 2", "no row 3"]);
    mentions(resamples("0 -1\n").unwrap_err(), &["line 1", "-1"]);
    mentions(resamples("\n").unwrap_err(), &["no resamples"]);
}

/// Each row as its asset and its cells: numbers as they were read, and labels as text.
fn cells(table: &AssetRows) -> String {
    let rows = table.rows.iter().map(|row| {
        let fields = row.fields.iter().map(|field| match field.number {
            Some(number) => format!("{number}{}", if field.is_yearly { "/yr" } else { "" }),
            None => field.text.clone(),
        });
        format!("{}:{}", row.asset, fields.collect::<Vec<_>>().join("|"))
    });
    rows.collect::<Vec<_>>().join(" ")
}

fn asset_table(text: &str) -> String {
    AssetRows::read(&file(text)[0]).map_or_else(|error| error.to_string(), |table| cells(&table))
}

#[test]
fn asset_tables_as_people_save_them() {
    for text in [
        "asset,sector,max_weight\nAAA,Real Estate,0.25\nBBB,NA,\n",
        "Fund:,Alpha\nAs of,2024-01-31\n\nTicker,Sector,Max (%)\nAAA,Real Estate,25\nBBB,NA,#N/A\nTotal,,25\n",
        "sep=;\nasset;sector;max\nAAA;Real Estate;0,25\nBBB;NA;-\nSource: our own, and others\n",
        "\tsector\tmax\nAAA\tReal Estate\t25 %\n\nBBB\tNA\n",
        ",,,\n,Limits of the fund,,\n,asset,sector,max\n,AAA,Real Estate,2500bp\n,BBB,NA,\n",
        ",asset,sector,max\n0,AAA,Real Estate,0.25\n1,BBB,NA,\n",
        "sector,asset,max\nReal Estate,AAA,0.25\nsector,asset,max\nNA,BBB,\n",
        "\"sector\" \"max\"\n\"AAA\" \"Real Estate\" 0.25\n\"BBB\" \"NA\" NA\n",
        "asset,sector,max\n,,%\nAAA,Real Estate,25\nBBB,NA,\n,,25\n",
        "# asset,sector,max\nAAA,Real Estate,0.25\n# CCC,Gone,0.1\nBBB,NA,\n",
    ] {
        assert_eq!(asset_table(text), "AAA:Real Estate|0.25 BBB:NA|", "{text}");
    }
    assert_eq!(
        asset_table("Sectors\nasset;sector\nA;Oil, Gas\nB;Oil, Gas\n"),
        "A:Oil, Gas B:Oil, Gas"
    );
    assert_eq!(asset_table("permno,lot\n10107,\"1,000\"\n14593,100\n"), "10107:1000 14593:100");
    assert_eq!(asset_table("asset,max\nA,#DIV/0!\nB,0.5\n"), "A:#DIV/0! B:0.5");
    let units = "asset,expected_return/yr,Cost (bp),yield\nA,5%,10,4% p.a.\n";
    assert_eq!(asset_table(units), "A:0.05/yr|0.001|0.04/yr");
}

#[test]
fn an_asset_table_is_keyed_as_the_data_are() {
    let table = AssetRows::read(&file("name,isin,beta\nAlpha,XX1,1\nBeta,XX2,2\n")[0]).unwrap();
    let table = table.named_as(&["XX2".into(), "XX1".into()]);
    assert_eq!(cells(&table), "XX1:Alpha|1 XX2:Beta|2");
    assert_eq!(table.headings, ["name", "beta"]);
    mentions(&table.warnings[0], &["column isin"]);

    let table = AssetRows::read(&file("asset,max\nBRK/B,0\nF US Equity,1\n")[0]).unwrap();
    let table = table.named_as(&["F".into(), "BRK-B".into()]);
    assert_eq!(cells(&table), "BRK-B:0 F:1");
    mentions(&table.warnings[0], &["BRK/B as BRK-B"]);
}

#[test]
fn bad_asset_tables_are_refused() {
    mentions(asset_table("asset,max\nAAA,0,25\n"), &["line 2", "AAA", "decimal comma"]);
    mentions(asset_table("AAA,0.25\nBBB,0.5\n"), &["headings"]);
    mentions(asset_table("asset;lot\nAAA;1.000\nBBB;100\n"), &["line 2", "thousands"]);
}

fn matrix(text: &str) -> Result<[f64; 3], String> {
    let chosen =
        LabelledMatrix::read(&file(text)[0]).and_then(|all| all.select(&["7".into(), "a".into()]));
    chosen.map(|m| [m[(0, 0)], m[(1, 0)], m[(1, 1)]]).map_err(|error| error.to_string())
}

#[test]
fn matrices_in_any_shape() {
    for text in [
        "asset,A,7\nA,4,1.5\n7,1.5,9\n",
        "Covariance\n;A;7\n7;1,5;9\nA;4;1,5\nSource: our model\n",
        ",A,7\nA,4\n7,1.5,9\n",
        ",A,7\nA,4,1.5\n7,,9\n",
        "asset,A,7\nA,4,1.5\n7,1.5,9\nTotal,5.5,10.5\n",
        "A,7\n4,1.5\n1.5,9\n",
        "\"A\" \"7\"\n\"A\" 4 1.5\n\"7\" 1.5 9\n",
        "asset,location,A,B,7\nA,0.1,4,0,1.5\nB,0.2,0,1,0\n7,0.3,1.5,0,9\n",
    ] {
        assert_eq!(matrix(text), Ok([9.0, 1.5, 4.0]), "{text}");
    }
    mentions(matrix(",A,7\nA,4,1\n7,2,9\n").unwrap_err(), &["line 3", "is 2, but 1 on line 2"]);
    mentions(matrix(",A,7\nA,4,\n7,,9\n").unwrap_err(), &["line 3", "for A is missing"]);
    mentions(matrix(",A,7\nA,4,x\n7,1,9\n").unwrap_err(), &["line 2", "'x' under 7"]);
    mentions(matrix(",A,B\nA,4,1\nC,1,9\n").unwrap_err(), &["line 3", "C", "no column"]);
    let turned = LabelledMatrix::read(&file("B,A,asset\n1,4,A\n9,1,B\n")[0]).unwrap();
    assert_eq!([turned.values[(0, 0)], turned.values[(1, 1)]], [4.0, 9.0]);
    mentions(matrix(",A,B\nA,4,1\nB,1,9\n").unwrap_err(), &["nothing on 7"]);
    mentions(matrix("4,1\n1,9\n").unwrap_err(), &["name the assets"]);
}

fn dated(text: &str) -> String {
    let sets =
        DatedWeights::read(&file(text)[0]).and_then(|all| all.select(&["A".into(), "B".into()]));
    let shown = |sets: Vec<(robfolio_core::Stamp, Vec<f64>)>| {
        sets.iter().map(|(date, set)| format!("{date} {set:?} ")).collect()
    };
    sets.map_or_else(|error| error.to_string(), shown)
}

#[test]
fn dated_weights_wide_or_long() {
    for text in [
        "date,A,B\n2024-01-31,0.25,0.75\n2024-02-29,0,1\n",
        "My model\n,B,A,Total\n2024-02-29,100%,,100%\n2024-02-15,,,\n2024-01-31,75%,25%,100%\n",
        "Datum;A;B;Cash\n31.01.2024;25;75;0\n29.02.2024;0;100;0\n",
        "date,asset,weight\n1/31/2024,A,0.25\n1/31/2024,B,0.75\n2/29/2024,B,1\n",
        "ticker,sector,month,Weight (%)\nA,Oil,202401,25\nB,Gas,202401,75\nB,Gas,202402,100\n",
        "date,asset,w\n31-Jan-24,A,0.25\n31-Jan-24,B,0.75\n29-Feb-24,B,1\n",
        "asset,2024-01-31,2024-02-29\nA,0.25,\nB,0.75,1\n",
        "B,date,A,remark\n0.75,2024-01-31,0.25,checked\n1,2024-02-29,0,\nTotal,,0.25,\n",
        ",date,A,B\n0,20240131,0.25,0.75\n1,20240229,0,1\n",
    ] {
        assert_eq!(dated(text), "2024-01-31 [0.25, 0.75] 2024-02-29 [0.0, 1.0] ", "{text}");
    }
    mentions(
        dated("date,A\n01/02/2024,1\n01/03/2024,1\n"),
        &["line 2", "2024-02-01", "2024-01-02"],
    );
    mentions(dated("date,A\n2024-01-31,1\n2024-01-31,0.5\n"), &["line 3", "two weights"]);
    mentions(dated("date,A\n2024-01-31,1\nsoon,0.5\n"), &["line 3", "'soon'"]);
    mentions(dated("date,A\n2024-01-31,1\n2024-02-29,#REF!\n"), &["line 3", "'#REF!'"]);
    mentions(dated("date,A,B\n2024-01-31,40,30\n"), &["A has the weight 40"]);
    mentions(dated("date,A,C\n2024-01-31,0.5,0.5\n"), &["C", "not in the data"]);
    mentions(dated("2024-01-31,0.5,0.5\n2024-02-29,0.5,0.5\n"), &["no dated weights"]);
}
