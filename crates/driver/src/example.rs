//! Real data to try things on.

use crate::io::Source;

/// The daily prices in euros of ten floating currencies, from 2012 to 2017.
///
/// The Swiss franc's jump of 2015-01-15 is the outlier to look for. Source: the European Central
/// Bank's euro foreign exchange reference rates, inverted so that each is a price in euros.
pub fn fx() -> Source {
    Source::bytes("fx", include_bytes!("data/fx.csv").as_slice())
}
