//! Location and scatter, however they were estimated.

use std::sync::Arc;

use faer::{Mat, MatRef};

use crate::error::same_length;
use crate::internal::linalg;
use crate::{Error, Returns, labels};

/// Asymmetry up to this share of the two volatilities' product is rounding.
const ASYMMETRY: f64 = 1e-8;

/// The expected returns and covariances of named assets, per period.
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
///
/// let scatter = mat![[4e-4, 0.0], [0.0, 1e-4]];
/// let moments = Moments::new(["stocks", "bonds"], vec![0.002, 0.001], scatter, 250)?;
/// assert!((moments.volatility(&[1.0, 0.0]) - 0.02).abs() < 1e-15);
/// # Ok::<(), robfolio_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Moments {
    assets: Arc<[String]>,
    location: Vec<f64>,
    scatter: Mat<f64>,
    observations: usize,
    warnings: Vec<String>,
}

impl Moments {
    /// Moments estimated from `observations` rows. The scatter must be finite and symmetric.
    pub fn new(
        assets: impl IntoIterator<Item = impl Into<String>>,
        location: Vec<f64>,
        scatter: Mat<f64>,
        observations: usize,
    ) -> Result<Self, Error> {
        let assets = labels::asset_names(assets, location.len())?;
        Self { assets, location, scatter, observations, warnings: Vec::new() }.checked()
    }

    /// As [`new`](Self::new), with the names and the row count of `returns`.
    pub fn of(returns: &Returns, location: Vec<f64>, scatter: Mat<f64>) -> Result<Self, Error> {
        let assets = returns.labels.assets.clone();
        same_length("expected returns (one per asset)", assets.len(), location.len())?;
        let observations = returns.observations();
        Self { assets, location, scatter, observations, warnings: Vec::new() }.checked()
    }

    /// The mean, and the covariance with divisor n − 1 (zero for a single row).
    pub fn sample(returns: &Returns) -> Self {
        let (location, scatter) = linalg::mean_and_covariance(returns.values());
        let (assets, observations) = (returns.labels.assets.clone(), returns.observations());
        Self { assets, location, scatter, observations, warnings: Vec::new() }
    }

    fn checked(mut self) -> Result<Self, Error> {
        let count = self.assets.len();
        same_length("rows of the scatter (one per asset)", count, self.scatter.nrows())?;
        same_length("columns of the scatter (one per asset)", count, self.scatter.ncols())?;
        let names = &self.assets;
        let unusable = |asset: usize, place: String, value| Error::Unusable {
            asset: names[asset].clone(),
            place,
            value,
        };
        let refuse = |i: usize, j: usize, reason| Error::NotCovariance {
            first: names[i].clone(),
            second: names[j].clone(),
            reason,
        };
        let mut volatilities = Vec::with_capacity(count);
        for j in 0..count {
            if !labels::is_usable(self.location[j]) {
                return Err(unusable(j, "its expected return".into(), self.location[j]));
            }
            let column = self.scatter.col_as_slice(j);
            if let Some(i) = column.iter().position(|value| !value.is_finite()) {
                return Err(unusable(j, format!("its covariance with {}", names[i]), column[i]));
            }
            if column[j] < 0.0 {
                return Err(refuse(j, j, "the variance is negative"));
            }
            volatilities.push(column[j].sqrt());
        }
        for j in 0..count {
            for i in j + 1..count {
                let (lower, upper) = (self.scatter[(i, j)], self.scatter[(j, i)]);
                if (lower - upper).abs() > ASYMMETRY * volatilities[i] * volatilities[j] {
                    return Err(refuse(i, j, "it differs above and below the diagonal"));
                }
                self.scatter[(j, i)] = lower;
            }
        }
        Ok(self)
    }

    /// Adds what the user of these moments should know about them.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// The assets' names.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// The expected returns, μ.
    pub fn location(&self) -> &[f64] {
        &self.location
    }

    /// The covariance matrix, Σ. It is exactly symmetric.
    pub fn scatter(&self) -> MatRef<'_, f64> {
        self.scatter.as_ref()
    }

    /// The number of rows behind the estimate.
    pub fn observations(&self) -> usize {
        self.observations
    }

    /// What the estimator had to say.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The correlation matrix. An asset without variance is uncorrelated with the others.
    pub fn correlation(&self) -> Mat<f64> {
        let count = self.assets.len();
        let volatilities: Vec<f64> = (0..count).map(|i| self.scatter[(i, i)].sqrt()).collect();
        Mat::from_fn(count, count, |i, j| match volatilities[i] * volatilities[j] {
            _ if i == j => 1.0,
            0.0 => 0.0,
            product => (self.scatter[(i, j)] / product).clamp(-1.0, 1.0),
        })
    }

    /// μ'w. Assets beyond the end of `weights` have weight 0, here and below.
    pub fn expected_return(&self, weights: &[f64]) -> f64 {
        linalg::dot(&self.location, weights)
    }

    /// √(w'Σw).
    pub fn volatility(&self, weights: &[f64]) -> f64 {
        self.variance_terms(weights).sum::<f64>().max(0.0).sqrt()
    }

    /// Each asset's share of the variance, wᵢ(Σw)ᵢ / w'Σw; all zero for a riskless portfolio.
    pub fn risk_contributions(&self, weights: &[f64]) -> Vec<f64> {
        let terms: Vec<f64> = self.variance_terms(weights).collect();
        let variance: f64 = terms.iter().sum();
        terms.iter().map(|term| if variance > 0.0 { term / variance + 0.0 } else { 0.0 }).collect()
    }

    fn variance_terms<'a>(&'a self, weights: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        (0..self.assets.len()).map(|j| match weights.get(j) {
            None | Some(0.0) => 0.0,
            Some(weight) => weight * linalg::dot(self.scatter.col_as_slice(j), weights),
        })
    }
}
