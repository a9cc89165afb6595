//! Holdings and resamples.

use robfolio_io::{Holdings, read_resamples};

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
