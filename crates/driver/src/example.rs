//! Real data to try things on.

use crate::io::Source;

/// The daily prices in euros of ten floating currencies, from 2012 to 2017.
///
/// The Swiss franc's jump of 2015-01-15 is the outlier to look for. Source: the European Central
/// Bank's euro foreign exchange reference rates, inverted so that each is a price in euros.
pub fn fx() -> Source {
    Source::bytes("fx", include_bytes!("data/fx.csv").as_slice())
}

/// The daily prices in euros of 15 floating currencies, from 1999-01-04 to 2026-11-23.
///
/// They are all that the European Central Bank has quoted on every day since the euro began, but
/// for the pegged Danish krone and Hong Kong dollar. Some were managed for a time: the franc from
/// 2011 to 2015 and the koruna from 2013 to 2017 had a cap. The source is that of [`fx`].
///
/// ```
/// use robfolio::prelude::*;
///
/// let panel = Reader::new().read(&[example::fx_long()])?.returns()?;
/// assert_eq!((panel.observations(), panel.assets().len()), (7141, 15));
/// # Ok::<(), Failure>(())
/// ```
pub fn fx_long() -> Source {
    Source::bytes("fx-long", include_bytes!("data/fx-long.csv.gz").as_slice())
}
