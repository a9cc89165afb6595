//! Whether two series differ by more than noise, by a block bootstrap.

use robfolio_core::internal::summary;
use robfolio_core::{DEFAULT_SEED, Stream};

use crate::Error;
use crate::error::{at_least, probability, require_memory, require_pair};
use crate::resample::{block_length, blocks};

/// A paired circular block bootstrap (Politis, Romano 1992) of two series' standard deviations.
///
/// Both series are cut at the same places, which keeps their correlation, and in blocks, which
/// keeps most of the clustering of volatility.
///
/// ```
/// use robfolio_simulate::{Market, VolatilityComparison};
///
/// let returns = Market::new().run()?.returns;
/// let gap = VolatilityComparison::new().run(returns.column(0), returns.column(4))?;
/// assert!(gap.difference.high < 0.0);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct VolatilityComparison {
    resamples: usize,
    block_length: Option<usize>,
    confidence: f64,
    seed: u64,
}

/// An estimate with its percentile interval.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The figure on the data themselves.
    pub estimate: f64,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    /// The central share `confidence` of the bootstrap's `draws`, which are reordered.
    pub(crate) fn percentile(estimate: f64, draws: &mut [f64], confidence: f64) -> Self {
        let tail = (1.0 - confidence) / 2.0;
        let low = summary::quantile(draws, tail);
        let high = summary::quantile(draws, 1.0 - tail);
        Self { estimate, low, high }
    }
}

/// How the first series' volatility stands to the second's.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct VolatilityGap {
    /// σ₁ − σ₂. It exceeds noise if the interval leaves out 0.
    pub difference: Interval,
    /// σ₁ / σ₂, unless the second series or a resample of it is constant.
    pub ratio: Option<Interval>,
    /// The block length used.
    pub block_length: usize,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl Default for VolatilityComparison {
    fn default() -> Self {
        Self {
            resamples: Self::RESAMPLES,
            block_length: None,
            confidence: Self::CONFIDENCE,
            seed: DEFAULT_SEED,
        }
    }
}

impl VolatilityComparison {
    pub(crate) const RESAMPLES: usize = 2000;
    pub(crate) const CONFIDENCE: f64 = 0.95;
    pub(crate) const FEWEST_PERIODS: usize = 4;

    /// A 95% interval from 2,000 resamples in blocks of ⌈√n⌉ periods.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of resamples.
    #[must_use]
    pub fn resamples(mut self, count: usize) -> Self {
        self.resamples = count;
        self
    }

    /// The periods in a block.
    #[must_use]
    pub fn block_length(mut self, periods: usize) -> Self {
        self.block_length = Some(periods);
        self
    }

    /// The interval's level.
    #[must_use]
    pub fn confidence(mut self, level: f64) -> Self {
        self.confidence = level;
        self
    }

    /// The seed of the resamples.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Compares two series of returns over the same periods.
    ///
    /// # Errors
    ///
    /// If they differ in length, have fewer than four values or one that is not finite, or a setting
    /// is out of range.
    pub fn run(&self, first: &[f64], second: &[f64]) -> Result<VolatilityGap, Error> {
        require_pair("comparing volatilities", Self::FEWEST_PERIODS, first, second)?;
        at_least("the number of resamples", 2, self.resamples)?;
        require_memory("the number of resamples", self.resamples, 4)?;
        probability("the confidence", self.confidence)?;
        let count = first.len();
        let length = block_length(self.block_length, (count as f64).sqrt(), count)?;
        let sums = [first, second].map(RunningSums::new);
        let resample = |index: usize| {
            let stream = Stream::new(self.seed, index as u64);
            sums.each_ref().map(|sums| sums.deviation(blocks(stream.clone(), count, length)))
        };
        let draws: Vec<[f64; 2]> = (0..self.resamples).map(resample).collect();
        let observed = [first, second].map(summary::standard_deviation);
        let interval = |figure: fn(&[f64; 2]) -> f64| {
            let mut figures: Vec<f64> = draws.iter().map(figure).collect();
            Interval::percentile(figure(&observed), &mut figures, self.confidence)
        };
        let has_ratio = draws.iter().all(|draw| draw[1] > 1e-6 * observed[1]);
        Ok(VolatilityGap {
            difference: interval(|[a, b]| a - b),
            ratio: has_ratio.then(|| interval(|[a, b]| a / b)),
            block_length: length,
            warnings: few_blocks(count, length).into_iter().collect(),
        })
    }
}

/// The warning for a history of `count` periods that is short for blocks of `length`.
fn few_blocks(count: usize, length: usize) -> Option<String> {
    (count < 10 * length).then(|| {
        format!(
            "{count} periods make fewer than 10 blocks of {length}, so the interval is too narrow"
        )
    })
}

/// ⌈√n⌉: long enough to keep most of the clustering of volatility.
pub(crate) fn default_block_length(periods: usize) -> usize {
    (periods as f64).sqrt().ceil() as usize
}

/// That warning for blocks of the default length, if there are periods enough for an interval.
pub(crate) fn few_default_blocks(periods: usize) -> Option<String> {
    few_blocks(periods, default_block_length(periods))
        .filter(|_| periods >= VolatilityComparison::FEWEST_PERIODS)
}

/// The mean of a series with its interval, from the same bootstrap at its default settings.
pub(crate) fn mean_interval(series: &[f64], seed: u64) -> Option<Interval> {
    let count = series.len();
    if count < VolatilityComparison::FEWEST_PERIODS {
        return None;
    }
    let sums = RunningSums::new(series);
    let resample = |index: usize| {
        sums.mean(blocks(Stream::new(seed, index as u64), count, default_block_length(count)))
    };
    let mut draws: Vec<f64> = (0..VolatilityComparison::RESAMPLES).map(resample).collect();
    Some(Interval::percentile(summary::mean(series), &mut draws, VolatilityComparison::CONFIDENCE))
}

/// Σx and Σx² up to each place of a series written out twice, so that a block costs two look-ups.
struct RunningSums {
    /// What x is measured from, so that the squares lose no digits.
    centre: f64,
    sums: Vec<(f64, f64)>,
}

impl RunningSums {
    fn new(series: &[f64]) -> Self {
        let centre = summary::median(&mut series.to_vec());
        let mut sums = vec![(0.0, 0.0)];
        for (place, value) in series.iter().chain(series).enumerate() {
            let x = value - centre;
            let (sum, squares) = sums[place];
            sums.push((sum + x, squares + x * x));
        }
        Self { centre, sums }
    }

    fn mean(&self, blocks: impl Iterator<Item = std::ops::Range<usize>>) -> f64 {
        let mut count = 0.0;
        let mut sum = 0.0;
        for block in blocks {
            count += block.len() as f64;
            sum += self.sums[block.end].0 - self.sums[block.start].0;
        }
        self.centre + sum / count
    }

    fn deviation(&self, blocks: impl Iterator<Item = std::ops::Range<usize>>) -> f64 {
        let mut count = 0.0;
        let mut sum = 0.0;
        let mut squares = 0.0;
        for block in blocks {
            count += block.len() as f64;
            sum += self.sums[block.end].0 - self.sums[block.start].0;
            squares += self.sums[block.end].1 - self.sums[block.start].1;
        }
        ((squares - sum * sum / count).max(0.0) / (count - 1.0)).sqrt()
    }
}
