//! The returns of one period, standardised, with the cash set aside.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;

use crate::Error;
use crate::kernels::select::median;
use crate::search::Standardiser;

/// The fewest returns of an asset that give it a robust scale.
const LEAST_RETURNS: usize = 8;

/// Φ⁻¹(0.75): the median distance of a standard normal value from zero.
const MEDIAN_DEVIATION: f64 = 0.674_489_750_196_081_7;

/// The cells of the assets whose returns vary.
#[derive(Debug)]
pub struct Cells {
    /// Each of these assets' column in the returns.
    pub columns: Vec<usize>,
    /// For every column of the returns. The scale of a constant one is 0.
    pub standard: Standardiser,
    /// A column for each period. A missing cell holds no meaningful number.
    pub values: Mat<f64>,
    /// Period by period, whether a cell is not the return of that one period.
    pub is_missing: Vec<bool>,
    /// How many cells of each asset are not missing.
    pub counts: Vec<usize>,
    /// How many of those may be flagged.
    pub most_flagged: Vec<usize>,
}

impl Cells {
    /// At least the share `coverage` of each asset's cells must be kept. `estimator` is the name for
    /// an error.
    pub fn new(estimator: &str, returns: &Returns, coverage: f64) -> Result<Self, Error> {
        Error::require_rows(estimator, returns, LEAST_RETURNS)?;
        let rows = returns.observations();
        let mut columns = Vec::new();
        let mut standard = Standardiser::default();
        let mut counts = Vec::new();
        let mut most_flagged = Vec::new();
        let mut scratch = Vec::new();
        for (column, asset) in returns.assets().iter().enumerate() {
            let known_rows = (0..rows).filter(|&row| returns.periods_spanned(row, column) == 1);
            let known: Vec<f64> = known_rows.map(|row| returns.column(column)[row]).collect();
            if known.len() < LEAST_RETURNS {
                return Err(Error::TooFewReturns {
                    estimator: estimator.into(),
                    asset: asset.clone(),
                    returns: known.len(),
                    needed: LEAST_RETURNS,
                });
            }
            // Stale prices may be half of the cells, and say nothing of how large a move is.
            let centre = median(&known, &mut scratch);
            let mut moves: Vec<f64> = known.iter().map(|value| (value - centre).abs()).collect();
            moves.retain(|&size| size > Standardiser::rounding(centre));
            standard.centre.push(centre);
            if moves.is_empty() {
                standard.scale.push(0.0);
                continue;
            }
            let spare = known.len() - kept_cells(coverage, known.len());
            if moves.len() <= spare {
                let equal = known.len() - moves.len();
                return Err(Error::exact_fit(estimator, returns, &[column], equal, true));
            }
            standard.scale.push(median(&moves, &mut scratch) / MEDIAN_DEVIATION);
            columns.push(column);
            counts.push(known.len());
            most_flagged.push(spare);
        }

        let mut values = Mat::zeros(columns.len(), rows);
        let mut is_missing = vec![false; rows * columns.len()];
        for (asset, &column) in columns.iter().enumerate() {
            for (row, value) in standard.column(returns, column).enumerate() {
                values[(asset, row)] = value;
                is_missing[row * columns.len() + asset] = returns.periods_spanned(row, column) != 1;
            }
        }
        Ok(Self { columns, standard, values, is_missing, counts, most_flagged })
    }

    pub fn assets(&self) -> usize {
        self.values.nrows()
    }

    pub fn rows(&self) -> usize {
        self.values.ncols()
    }

    /// Where a row lies in a list of all the cells, such as `is_missing`.
    pub fn span_of(&self, row: usize) -> std::ops::Range<usize> {
        row * self.assets()..(row + 1) * self.assets()
    }

    /// The cells of the asset that has the fewest.
    pub fn least_count(&self) -> usize {
        self.counts.iter().copied().min().unwrap_or(self.rows())
    }
}

/// h = ⌈γn⌉.
fn kept_cells(coverage: f64, count: usize) -> usize {
    // The margin keeps rounding from pushing a whole γn up to the next cell.
    (coverage * count as f64 - 1e-9).ceil() as usize
}
