//! What given weights would have earned in the past.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use robfolio_core::internal::text;
use robfolio_core::{Moments, Returns, Stamp, Year};

use crate::Error;

/// No real book is a million times its capital, and squares of more could overflow.
const LARGEST_WEIGHT: f64 = 1e6;

/// The past returns of weights that are restored every period. What they leave of 1 earns nothing.
///
/// ```
/// use robfolio_core::Returns;
/// use robfolio_risk::Replay;
///
/// let returns = Returns::from_rows(["a", "b"], &[[0.02, 0.0], [-0.02, -0.1], [0.0, 0.04]])?;
/// let worst = Replay::new(&returns, &[0.5, 0.5])?.worst_periods(1).remove(0);
/// assert_eq!((worst.rows, worst.largest_loser.as_deref()), (1..2, Some("b")));
/// assert!((worst.gain + 0.06).abs() < 1e-15);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
pub struct Replay {
    returns: Returns,
    weights: Vec<f64>,
    gains: Vec<f64>,
    warnings: Vec<String>,
}

/// A stretch of the past.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Episode {
    /// Its rows.
    pub rows: Range<usize>,
    /// The portfolio's simple return over them.
    pub gain: f64,
    /// The asset that cost the portfolio most, if any lost.
    pub largest_loser: Option<String>,
}

impl Replay {
    /// Replays one weight per asset of `returns`.
    ///
    /// # Errors
    ///
    /// [`Error::WeightCount`] or [`Error::Weight`] unless each asset has a finite weight, and
    /// [`Error::Gap`] if a holding is [absent](Returns::is_absent) from a row.
    pub fn new(returns: &Returns, weights: &[f64]) -> Result<Self, Error> {
        let replay = Self::with_zeros(returns, weights)?;
        for row in 0..returns.observations() {
            if let Some(&column) = replay.absent_in(row).first() {
                let asset = returns.assets()[column].clone();
                return Err(Error::Gap { asset, place: returns.row_label(row) });
            }
        }
        Ok(replay)
    }

    /// The same where some holdings are younger than others, so that one new fund does not cost the
    /// portfolio its past crashes.
    ///
    /// In a row that lacks some holdings, the return of the others is scaled to the volatility that
    /// the whole has under `estimate`. A row in which they have less than half of it is dropped.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new) for the weights, and if `estimate` is of other assets or no row
    /// is left.
    pub fn across_gaps(
        returns: &Returns,
        weights: &[f64],
        estimate: &Moments,
    ) -> Result<Self, Error> {
        if estimate.assets() != returns.assets() {
            return Err(Error::OtherAssets);
        }
        let mut replay = Self::with_zeros(returns, weights)?;
        let mut factors: BTreeMap<Vec<usize>, Option<f64>> = BTreeMap::new();
        let mut kept = Vec::new();
        let mut gains = Vec::new();
        let mut scaled = 0;
        for (row, gain) in replay.gains.iter().enumerate() {
            let absent = replay.absent_in(row);
            let lacks_some = !absent.is_empty();
            let factor = factors
                .entry(absent)
                .or_insert_with_key(|absent| scale_up(weights, absent, estimate));
            if let Some(factor) = *factor {
                kept.push(row);
                gains.push(factor * gain);
                scaled += usize::from(lacks_some);
            }
        }

        let lacking: BTreeSet<usize> = factors.into_keys().flatten().collect();
        let names = text::list(lacking.into_iter().map(|column| &returns.assets()[column]));
        if scaled > 0 {
            replay.warnings.push(format!(
                "in {} without a return of {names}, the past loss is that of the other holdings, \
                 scaled to the risk of the whole",
                text::count(scaled, "row")
            ));
        }
        let dropped = returns.observations() - kept.len();
        if dropped > 0 {
            let rows = text::count(dropped, "row");
            replay
                .warnings
                .push(format!("the scenarios leave out {rows} without a return of {names}"));
            replay.returns = returns.select_rows(&kept)?;
            // Dropping rows thins out the dates, but each return is still that of one period.
            if let Some(periods) = returns.periods_per_year() {
                replay.returns = replay.returns.with_year(Year::new(periods)?);
            }
        }
        Ok(Self { gains, ..replay })
    }

    /// The holdings that have no return in `row`.
    fn absent_in(&self, row: usize) -> Vec<usize> {
        let is_absent =
            |&column: &usize| self.weights[column] != 0.0 && self.returns.is_absent(row, column);
        (0..self.weights.len()).filter(is_absent).collect()
    }

    fn with_zeros(returns: &Returns, weights: &[f64]) -> Result<Self, Error> {
        let assets = returns.assets();
        if weights.len() != assets.len() {
            return Err(Error::WeightCount { weights: weights.len(), assets: assets.len() });
        }
        let mut gains = vec![0.0; returns.observations()];
        for (column, &weight) in weights.iter().enumerate() {
            if weight.is_nan() || weight.abs() > LARGEST_WEIGHT {
                return Err(Error::Weight { asset: assets[column].clone(), weight });
            }
            for (gain, &value) in gains.iter_mut().zip(returns.column(column)) {
                *gain += weight * returns.compounding().to_simple(value);
            }
        }
        Ok(Self {
            returns: returns.clone(),
            weights: weights.to_vec(),
            gains,
            warnings: Vec::new(),
        })
    }

    /// What was assumed of rows with gaps.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The assets' returns, in the rows that were kept.
    pub fn returns(&self) -> &Returns {
        &self.returns
    }

    /// The portfolio's simple return in each period.
    pub fn gains(&self) -> &[f64] {
        &self.gains
    }

    /// At most so many periods that lost, worst first.
    pub fn worst_periods(&self, count: usize) -> Vec<Episode> {
        self.worst_of((0..self.gains.len()).map(|row| row..row + 1), count)
    }

    /// At most so many calendar months that lost, worst first. Undated returns have none.
    pub fn worst_months(&self, count: usize) -> Vec<Episode> {
        let dates = self.returns.index().unwrap_or_default();
        let month = |stamp: &Stamp| {
            let (year, month, _) = stamp.date();
            (year, month)
        };
        let mut months = Vec::new();
        let mut start = 0;
        for days in dates.chunk_by(|a, b| month(a) == month(b)) {
            months.push(start..start + days.len());
            start += days.len();
        }
        self.worst_of(months.into_iter(), count)
    }

    fn worst_of(&self, spans: impl Iterator<Item = Range<usize>>, count: usize) -> Vec<Episode> {
        let mut losing: Vec<(f64, Range<usize>)> =
            spans.map(|rows| (self.gain_over(rows.clone()), rows)).collect();
        losing.retain(|(gain, _)| *gain < 0.0);
        losing.sort_by(|a, b| a.0.total_cmp(&b.0));
        losing.truncate(count);
        let episode =
            |(gain, rows)| Episode { largest_loser: self.largest_loser(&rows), gain, rows };
        losing.into_iter().map(episode).collect()
    }

    /// The compounded return, which stops at the period that loses everything.
    pub(crate) fn gain_over(&self, rows: Range<usize>) -> f64 {
        let mut total = 0.0;
        for gain in &self.gains[rows] {
            total += gain * (1.0 + total);
            if total <= -1.0 {
                break;
            }
        }
        total
    }

    fn largest_loser(&self, rows: &Range<usize>) -> Option<String> {
        let compounding = self.returns.compounding();
        let part = |column: usize| {
            let values = self.returns.column(column)[rows.clone()].iter();
            self.weights[column] * values.map(|&value| compounding.to_simple(value)).sum::<f64>()
        };
        let parts = (0..self.weights.len()).map(|column| (column, part(column)));
        let (column, least) = parts.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (least < 0.0).then(|| self.returns.assets()[column].clone())
    }
}

/// The volatility of all `weights` over that of those not `absent`, unless too little is left.
fn scale_up(weights: &[f64], absent: &[usize], estimate: &Moments) -> Option<f64> {
    if absent.is_empty() {
        return Some(1.0);
    }
    let mut present = weights.to_vec();
    absent.iter().for_each(|&column| present[column] = 0.0);
    let whole = estimate.volatility(weights);
    let part = estimate.volatility(&present);
    (2.0 * part > whole).then_some(whole / part)
}
