//! The ways to run a [`Reader`].

use robfolio_core::Quote;

use crate::load::{self, Settings};
use crate::{Dataset, Error, Reader, Source, Streamed};

impl Reader {
    /// Joins the sources on the union of their dates, fills gaps within each asset's life, and
    /// selects.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if a setting is wrong whatever the data. Any other variant is a fault in
    /// the data, such as a file that cannot be read, a line that cannot be understood or two values
    /// for one date, and says where it is.
    pub fn read(&self, sources: &[Source]) -> Result<Dataset, Error> {
        let read = |reader: &Self| load::dataset(&Settings::new(reader)?, sources);
        let result = read(self);
        let may_be_split = matches!(
            result,
            Err(Error::UnknownAsset { .. } | Error::Setting { flag: "--assets", .. })
        );
        let rejoined = may_be_split.then(|| load::rejoin(self, sources, usize::MAX)).flatten();
        rejoined.as_ref().map_or(result, read)
    }

    /// Whether a source has an asset at several times of one day, judged quickly from its first
    /// rows.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read), for faults in the rows that it looks at.
    pub fn is_intraday(&self, sources: &[Source]) -> Result<bool, Error> {
        let rejoined = load::rejoin(self, sources, load::ROWS_TO_SAMPLE);
        load::is_intraday(&Settings::new(rejoined.as_ref().unwrap_or(self))?, sources)
    }

    /// Passes each selected trade or bar to `sink`, with its asset's number and name, and keeps
    /// none.
    ///
    /// An asset's number is its place in [`Streamed::assets`]; numbers may first appear in any
    /// order. Quotes come file by file and line by line, so in a newest-first file the trades that
    /// share a stamp arrive reversed too: the first to arrive is the last that was made. `from` and
    /// `to` apply to the clock as written, and `frequency` does not apply. Unix times have the
    /// offset 0.
    ///
    /// # Errors
    ///
    /// The first error of `sink`, which stops the reading. Otherwise as for [`read`](Self::read);
    /// the data must also be dated prices.
    pub fn quotes<E: From<Error>>(
        &self,
        sources: &[Source],
        mut sink: impl FnMut(usize, &str, Quote) -> Result<(), E>,
    ) -> Result<Streamed, E> {
        let mut failure = None;
        // The loader is not generic over `E`, so the sink's error waits here while it stops.
        let mut forward = |asset, name: &str, quote| match sink(asset, name, quote) {
            Ok(()) => true,
            Err(error) => {
                failure = Some(error);
                false
            }
        };
        // Quotes cannot be taken back, so the names are settled before the first.
        let rejoined = load::rejoin(self, sources, load::ROWS_TO_SAMPLE);
        let settings = Settings::new(rejoined.as_ref().unwrap_or(self))?;
        let streamed = load::quotes(&settings, sources, &mut forward);
        match failure {
            Some(error) => Err(error),
            None => Ok(streamed?),
        }
    }
}
