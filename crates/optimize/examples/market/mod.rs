//! Made-up data for the examples.

use robfolio_core::{Error, Returns, Stream};

/// Weekly returns of four assets that share a market factor, half of which lasts into the next week.
pub fn weekly_returns(weeks: usize) -> Result<Returns, Error> {
    let mut stream = Stream::new(1, 0);
    // Twelve uniform draws sum to nearly a Gaussian one.
    let mut shock = || (0..12).map(|_| stream.uniform() - 0.5).sum::<f64>();
    let mut market = 0.0;
    let mut week = |_| {
        market = 0.5 * market + shock();
        [
            0.0030 + 0.016 * market + 0.016 * shock(),
            0.0020 + 0.010 * market + 0.015 * shock(),
            0.0010 + 0.020 * shock(),
            0.0006 - 0.001 * market + 0.006 * shock(),
        ]
    };
    let rows: Vec<[f64; 4]> = (0..weeks).map(&mut week).collect();
    Returns::from_rows(["stocks", "property", "gold", "bonds"], &rows)
}
