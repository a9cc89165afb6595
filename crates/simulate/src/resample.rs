//! New samples from a sample.

use std::ops::Range;

use robfolio_core::faer::Mat;
use robfolio_core::{DEFAULT_SEED, Moments, Returns, Stream};

use crate::Error;
use crate::error::{require, require_rows};
use crate::market::Model;

/// How a resample is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Resampling {
    /// Rows drawn with replacement.
    #[default]
    Bootstrap,
    /// Gaussian rows with the sample's mean and covariance.
    Normal,
    /// Runs of consecutive rows that wrap around at the end (Politis, Romano 1992).
    Block,
}

/// Settings for resamples as long as their sample.
///
/// ```
/// use robfolio_simulate::{Market, Resampler, Resampling};
///
/// let returns = Market::new().run()?.returns;
/// let resamples = Resampler::new().scheme(Resampling::Block).seed(7).fit(&returns)?;
/// assert_eq!(resamples.get(12)?, resamples.get(12)?);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Resampler {
    scheme: Resampling,
    block_length: Option<usize>,
    seed: u64,
}

/// The endless run of a sample's resamples. Each is made when asked for, from the seed and its index.
#[derive(Debug, Clone)]
pub struct Resamples<'a> {
    sample: &'a Returns,
    generator: Generator,
    seed: u64,
}

#[derive(Debug, Clone)]
enum Generator {
    /// Blocks of this many rows. The plain bootstrap has blocks of one.
    Blocks(usize),
    Normal(Box<Model>),
}

impl Default for Resampler {
    fn default() -> Self {
        Self { scheme: Resampling::Bootstrap, block_length: None, seed: DEFAULT_SEED }
    }
}

impl Resampler {
    /// The plain bootstrap.
    pub fn new() -> Self {
        Self::default()
    }

    /// How to draw.
    #[must_use]
    pub fn scheme(mut self, scheme: Resampling) -> Self {
        self.scheme = scheme;
        self
    }

    /// The rows in a block of [`Resampling::Block`]; by default ⌈∛n⌉.
    #[must_use]
    pub fn block_length(mut self, rows: usize) -> Self {
        self.block_length = Some(rows);
        self
    }

    /// The seed of the resamples.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Gets ready to resample `sample`.
    ///
    /// # Errors
    ///
    /// If the sample has fewer than two rows, or the block length is not from 1 to half of them.
    pub fn fit<'a>(&self, sample: &'a Returns) -> Result<Resamples<'a>, Error> {
        let count = sample.observations();
        require_rows("resampling", 2, count)?;
        let generator = match self.scheme {
            Resampling::Bootstrap => Generator::Blocks(1),
            Resampling::Block => {
                Generator::Blocks(block_length(self.block_length, (count as f64).cbrt(), count)?)
            }
            Resampling::Normal => {
                Generator::Normal(Box::new(Model::given(Moments::sample(sample))?))
            }
        };
        Ok(Resamples { sample, generator, seed: self.seed })
    }
}

impl Resamples<'_> {
    /// Resample number `index`.
    ///
    /// # Errors
    ///
    /// [`Error::Data`] if a Gaussian draw overflows.
    pub fn get(&self, index: usize) -> Result<Returns, Error> {
        let count = self.sample.observations();
        let mut stream = Stream::new(self.seed, index as u64);
        let values = match &self.generator {
            Generator::Blocks(length) => {
                let wrap = |row| if row < count { row } else { row - count };
                let rows: Vec<usize> = blocks(stream, count, *length).flatten().map(wrap).collect();
                let values = self.sample.values();
                Mat::from_fn(count, values.ncols(), |i, j| values[(rows[i], j)])
            }
            Generator::Normal(model) => model.gaussian_rows(count, &mut stream),
        };
        Ok(self.sample.with_values(values)?)
    }
}

/// The length that was `given`, or `default` rounded up; it must leave room for two blocks.
pub(crate) fn block_length(
    given: Option<usize>,
    default: f64,
    rows: usize,
) -> Result<usize, Error> {
    let most = rows / 2;
    let length = given.unwrap_or(((default - 1e-9).ceil() as usize).min(most));
    let allowed = format!("from 1 to {most}, half of the observations");
    require((1..=most).contains(&length), "the block length", &allowed, length as f64)?;
    Ok(length)
}

/// Blocks that start anywhere below `rows`, may run past it, and hold `rows` rows in all.
pub(crate) fn blocks(
    mut stream: Stream,
    rows: usize,
    length: usize,
) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(length).map(move |filled| {
        let start = stream.below(rows);
        start..start + length.min(rows - filled)
    })
}
