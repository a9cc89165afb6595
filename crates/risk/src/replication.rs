//! The weights on some assets that best follow an index.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, summary, text};

use crate::Error;

const FEWEST_ROWS: usize = 10;

/// With so many rows for each asset, least squares needs no help.
const ROWS_PER_ASSET: usize = 3;

/// Directions with less than this share of the largest variance are twins and cash.
const FLAT: f64 = 1e-12;

/// An index as weights b on some assets, and a residual that they do not span. The tracking error
/// of weights w is then √((w − b)'Σ(w − b) + residual²), under any estimate Σ.
///
/// With three rows an asset or more, b is the least-squares regression of the index on the assets,
/// and under the sample covariance the formula is exact. With fewer, a regression would follow the
/// noise and promise no residual at all. It is then a ridge regression toward equal weights times
/// the index's beta to them, whose penalty and residual come from generalised cross-validation
/// (Golub, Heath and Wahba, 1979).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Replication {
    /// One weight per asset. They need not sum to 1.
    pub weights: Vec<f64>,
    /// The volatility per period that they leave unexplained.
    pub residual: f64,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl Replication {
    /// `index` has a simple return for each row of `returns`, or NaN where there is none. Rows in
    /// which an asset has no return are left out too.
    ///
    /// # Errors
    ///
    /// [`Error::Overlap`] if fewer than ten rows are left.
    pub fn of(returns: &Returns, index: &[f64]) -> Result<Self, Error> {
        let assets = returns.assets().len();
        let is_usable = |&row: &usize| {
            index.get(row).is_some_and(|value| value.is_finite())
                && !(0..assets).any(|column| returns.is_absent(row, column))
        };
        let rows: Vec<usize> = (0..returns.observations()).filter(is_usable).collect();
        if rows.len() < FEWEST_ROWS {
            return Err(Error::Overlap { found: rows.len(), needed: FEWEST_ROWS });
        }
        let simple = Mat::from_fn(rows.len(), assets, |row, column| {
            returns.compounding().to_simple(returns.column(column)[rows[row]])
        });
        let (_, centred) = linalg::centre(simple.as_ref());
        let mut target: Vec<f64> = rows.iter().map(|&row| index[row]).collect();
        let mean = summary::mean(&target);
        target.iter_mut().for_each(|value| *value -= mean);

        let mut replica = if rows.len() >= ROWS_PER_ASSET * assets {
            least_squares(&centred, &target)?
        } else {
            ridge(&centred, &target)?
        };
        if 2 * rows.len() < returns.observations() {
            replica.warnings.push(format!(
                "the benchmark is matched on only {} of {}",
                rows.len(),
                text::count(returns.observations(), "row")
            ));
        }
        Ok(replica)
    }
}

fn least_squares(assets: &Mat<f64>, target: &[f64]) -> Result<Replication, Error> {
    let weights = Spectrum::of(assets, target)?.weights(0.0);
    let residual = summary::standard_deviation(&unexplained(assets, &weights, target));
    Ok(Replication { weights, residual, warnings: Vec::new() })
}

fn ridge(assets: &Mat<f64>, target: &[f64]) -> Result<Replication, Error> {
    let (rows, count) = assets.shape();
    let total = linalg::apply(assets.as_ref(), &vec![1.0; count]);
    let size = linalg::dot(&total, &total);
    let prior = vec![if size > 0.0 { linalg::dot(&total, target) / size } else { 0.0 }; count];
    let rest = unexplained(assets, &prior, target);
    let spectrum = Spectrum::of(assets, &rest)?;

    let mut best = (linalg::dot(&rest, &rest) / (rows - 2) as f64, vec![0.0; count]);
    for step in 0..=40 {
        let penalty = spectrum.largest * 10_f64.powf(1.0 - 0.25 * f64::from(step));
        // The mean and the beta have used up two degrees of freedom. With next to none left, the
        // ratio below is noise.
        let left = (rows - 2) as f64 - spectrum.degrees_of_freedom(penalty);
        if left < 0.1 * rows as f64 {
            break;
        }
        let weights = spectrum.weights(penalty);
        let errors = unexplained(assets, &weights, &rest);
        let variance = linalg::dot(&errors, &errors) * rows as f64 / (left * left);
        if variance < best.0 {
            best = (variance, weights);
        }
    }
    let (variance, tilts) = best;
    Ok(Replication {
        weights: prior.iter().zip(tilts).map(|(prior, tilt)| prior + tilt).collect(),
        residual: variance.sqrt(),
        warnings: vec![format!(
            "{rows} rows are few to find the benchmark's weights on {count} assets, so the tracking \
             error is rough; give more rows, or the weights as the `asset_table`'s benchmark column"
        )],
    })
}

fn unexplained(assets: &Mat<f64>, weights: &[f64], target: &[f64]) -> Vec<f64> {
    let fitted = linalg::apply(assets.as_ref(), weights);
    target.iter().zip(fitted).map(|(value, fitted)| value - fitted).collect()
}

/// A regression in the eigenvectors of X'X, where each penalty costs only one product.
struct Spectrum {
    values: Vec<f64>,
    vectors: Mat<f64>,
    /// X'y in those directions.
    loadings: Vec<f64>,
    largest: f64,
}

impl Spectrum {
    fn of(assets: &Mat<f64>, target: &[f64]) -> Result<Self, Error> {
        let products = linalg::gram(assets.as_ref(), 1.0);
        let (values, vectors) = linalg::eigen(products.as_ref()).ok_or(Error::Regression)?;
        let loadings =
            linalg::apply(vectors.transpose(), &linalg::apply(assets.transpose(), target));
        let largest = values.iter().copied().fold(0.0, f64::max);
        Ok(Self { values, vectors, loadings, largest })
    }

    fn inverse(&self, value: f64, penalty: f64) -> f64 {
        if value > FLAT * self.largest { 1.0 / (value + penalty) } else { 0.0 }
    }

    fn weights(&self, penalty: f64) -> Vec<f64> {
        let scaled = |(&value, loading): (&f64, &f64)| loading * self.inverse(value, penalty);
        let coordinates: Vec<f64> = self.values.iter().zip(&self.loadings).map(scaled).collect();
        linalg::apply(self.vectors.as_ref(), &coordinates)
    }

    fn degrees_of_freedom(&self, penalty: f64) -> f64 {
        self.values.iter().map(|&value| value * self.inverse(value, penalty)).sum()
    }
}
