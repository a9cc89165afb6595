//! Trades and bars passed on one by one.

use robfolio_core::Quote;
use robfolio_io::{Error, Reader, Source, Streamed};

use crate::support::*;

const TRADES: &str = "time,symbol,price,size\n2021-01-13 09:00:00,A,10.5,1\n2021-01-13 09:00:00,A,10.6,2\n\
    2021-01-13 09:00:02,B,20.5,1\n2021-01-13 09:00:03,A,10.7,1\n2021-01-14 09:00:01,A,2.7,1\n";

pub fn stream(
    reader: &Reader,
    sources: &[Source],
) -> Result<(Vec<(usize, Quote)>, Streamed), Error> {
    let mut quotes = Vec::new();
    let streamed = reader.quotes(sources, |asset, _, quote| {
        quotes.push((asset, quote));
        Ok::<_, Error>(())
    })?;
    Ok((quotes, streamed))
}

#[test]
fn every_trade_arrives_and_splits_are_seen() {
    let (quotes, streamed) = stream(&Reader::new(), &file(TRADES)).unwrap();
    let prices: Vec<_> = quotes.iter().map(|(asset, quote)| (*asset, quote.price)).collect();
    assert_eq!(prices, [(0, 10.5), (0, 10.6), (1, 20.5), (0, 10.7), (0, 2.7)]);
    assert_eq!(streamed.counts, [4, 1]);
    mentions(streamed.warnings.concat(), &["A moves", "2021-01-14", "split"]);
    let (_, chosen) =
        stream(&Reader::new().assets(["B", "a"]).to("2021-01-13"), &file(TRADES)).unwrap();
    assert_eq!((chosen.assets, chosen.counts), (vec!["B".into(), "A".into()], vec![1, 3]));
}

#[test]
fn a_table_keeps_the_last_trade_of_a_stamp() {
    let mut lines: Vec<&str> = TRADES.lines().collect();
    lines[1..].reverse();
    for text in [TRADES, &lines.join("\n")] {
        assert_eq!(read(text).values[(0, 0)], 10.6);
    }
}

#[test]
fn bars_keep_their_opens_and_offsets_and_may_not_clash() {
    let bars = "time,open,close,adj close\n2021-01-13T09:15+05:30,8,10,5\n2021-01-13T09:30+05:30,10,12,6\n";
    let (quotes, _) = stream(&Reader::new(), &file(bars)).unwrap();
    let first = quotes[0].1;
    assert_eq!((first.open, first.price, first.utc_offset), (Some(4.0), 5.0, Some(19_800)));
    let clash = stream(&Reader::new(), &file(format!("{bars}2021-01-13T09:15+05:30,8,11,5.5\n")));
    mentions(clash.unwrap_err(), &["2021-01-13T09:15", "line 2", "line 4"]);
}

#[test]
fn the_sinks_error_stops_the_reading() {
    let mut calls = 0;
    let stopped = Reader::new().quotes(&file(TRADES), |_, _, _| {
        calls += 1;
        Err::<(), Box<dyn std::error::Error>>("enough".into())
    });
    assert_eq!((stopped.unwrap_err().to_string(), calls), ("enough".into(), 1));
}

#[test]
fn intraday_is_known_from_the_first_rows() {
    assert!(Reader::new().is_intraday(&file(TRADES)).unwrap());
    assert!(!Reader::new().is_intraday(&file(daily([1.5, 1.6]))).unwrap());
}
