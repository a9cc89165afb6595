//! Each eigenvalue shrunk by its own amount.

use std::collections::HashSet;

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use super::sample::constant_asset_warning;
use crate::diagnostics::{dependent_assets, diagnose};
use crate::fit::Estimate;
use crate::{Error, Fit};

/// An eigenvalue below this share of the largest is zero.
const RANK_TOLERANCE: f64 = 1e-14;

/// Quadratic-inverse shrinkage: each eigenvalue is shrunk by its own amount.
///
/// It keeps the sample covariance's eigenvectors. With c = min(1, p/(n − 1)), a positive eigenvalue
/// λ becomes λ / ((1 − c + cθ)² + (cθ\*)²). Here θ and θ\* are the means of g/(g² + b²) and b/(g² +
/// b²) over the positive eigenvalues λⱼ, with g = 1 − λⱼ/λ and a bandwidth b that follows from n
/// and p. Zero eigenvalues get one common positive value, so it serves more assets than
/// observations. The result is scaled to keep the trace.
///
/// Source: Ledoit and Wolf (2022), "Quadratic shrinkage for large covariance matrices".
///
/// It has no settings.
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 3 rows.
/// - [`Error::ExactFit`] if assets are constant or linearly dependent.
/// - [`Error::NoEigenvalues`] if an eigendecomposition does not converge.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::Nonlinear;
///
/// // More assets than observations: the sample covariance would be singular.
/// let mut stream = Stream::new(1, 0);
/// let values = Mat::from_fn(20, 30, |_, _| 0.02 * (stream.uniform() - 0.5));
/// let fit = Nonlinear::new().fit(&Returns::unnamed(values)?)?;
/// assert!(fit.condition_number.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Nonlinear {}

impl Nonlinear {
    const NAME: &str = "nonlinear";

    /// The default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Nonlinear`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        Error::require_rows(Self::NAME, returns, 3)?;
        let (location, centred) = linalg::centre(returns.values());
        let mut degrees = centred.nrows() - 1;
        let assets = location.len();
        let (values, vectors) = spectrum(&centred)?;
        let rank = values.len();
        if rank < assets.min(degrees) {
            // Repeated rows only shorten the sample; dependent assets are an exact fit.
            if rank == 0 || distinct_rows(&centred) > assets {
                let (involved, constant) = dependent_assets(returns);
                if involved.is_empty() {
                    return Err(Error::NoEigenvalues);
                }
                return Err(Error::exact_fit(
                    Self::NAME,
                    returns,
                    &involved,
                    degrees + 1,
                    constant,
                ));
            }
            degrees = rank;
        }
        let (shrunk, null) = shrink(&values, assets, degrees);
        // V·diag(shrunk)·V' + null·(I − VV'), which needs no basis of the null space.
        let excess = Mat::from_fn(assets, rank, |i, k| vectors[(i, k)] * (shrunk[k] - null));
        let mut scatter = linalg::multiply(excess.as_ref(), vectors.transpose());
        (0..assets).for_each(|j| scatter[(j, j)] += null);
        let squares = |j| linalg::dot(centred.col_as_slice(j), centred.col_as_slice(j));
        let warning = constant_asset_warning(returns, &location, |j| squares(j) / degrees as f64);
        Ok(Estimate::new(Moments::of(returns, location, scatter)?.with_warnings(warning)))
    }
}

impl Estimator for Nonlinear {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}

/// The sample covariance's positive eigenvalues and their vectors, from the smaller Gram matrix.
fn spectrum(centred: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>), Error> {
    let degrees = (centred.nrows() - 1) as f64;
    let is_wide = centred.ncols() > centred.nrows();
    let side = if is_wide { centred.transpose() } else { centred.as_ref() };
    let gram = linalg::gram(side, 1.0 / degrees);
    let (mut values, vectors) = linalg::eigen(gram.as_ref()).ok_or(Error::NoEigenvalues)?;
    let floor = RANK_TOLERANCE * values[values.len() - 1];
    let null = values.partition_point(|&value| value <= floor);
    // Centred rows have rank n − 1 at most, whatever rounding suggests.
    let null = null.max(values.len().saturating_sub(centred.nrows() - 1));
    values.drain(..null);
    let vectors = vectors.subcols(null, values.len());
    if !is_wide {
        return Ok((values, vectors.to_owned()));
    }
    // For an eigenvector u of XX', X'u is one of X'X, of length √(value · degrees).
    let mut vectors = linalg::multiply(side, vectors);
    for (k, value) in values.iter().enumerate() {
        let length = (value * degrees).sqrt();
        vectors.col_as_slice_mut(k).iter_mut().for_each(|entry| *entry /= length);
    }
    Ok((values, vectors))
}

fn distinct_rows(values: &Mat<f64>) -> usize {
    let bits = |row| values.row(row).iter().map(|value| value.to_bits()).collect::<Vec<_>>();
    (0..values.nrows()).map(bits).collect::<HashSet<_>>().len()
}

/// The shrunk positive eigenvalues, and the value that every zero eigenvalue takes.
fn shrink(values: &[f64], assets: usize, degrees: usize) -> (Vec<f64>, f64) {
    let ratio = assets as f64 / degrees as f64;
    let count = values.len() as f64;
    let bandwidth = (ratio.min(1.0 / ratio).powi(2) / assets as f64).powf(0.35);
    let shrink_one = |&value: &f64| {
        // The smoothed Stein shrinker θ and its conjugate, at the inverse eigenvalue.
        let mut shrinker = 0.0;
        let mut conjugate = 0.0;
        for other in values {
            let gap = 1.0 - other / value;
            let weight = 1.0 / (count * (gap * gap + bandwidth * bandwidth));
            shrinker += gap * weight;
            conjugate += bandwidth * weight;
        }
        let share = ratio.min(1.0);
        value / ((1.0 - share + share * shrinker).powi(2) + (share * conjugate).powi(2))
    };
    let shrunk: Vec<f64> = values.iter().map(shrink_one).collect();
    let harmonic_mean = count / values.iter().map(|value| value.recip()).sum::<f64>();
    let null = if assets > degrees { harmonic_mean / (ratio - 1.0) } else { 0.0 };
    let trace = shrunk.iter().sum::<f64>() + (assets - values.len()) as f64 * null;
    let factor = values.iter().sum::<f64>() / trace;
    (shrunk.iter().map(|value| value * factor).collect(), null * factor)
}
