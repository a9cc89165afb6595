//! Location and scatter, however they were estimated.

use std::sync::Arc;

use faer::{Mat, MatRef};

use crate::error::same_length;
use crate::internal::linalg;
use crate::{Error, Returns, labels};

/// A fault in a covariance up to this share of the two volatilities' product is rounding.
const ROUNDING: f64 = 1e-8;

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
    effective_observations: f64,
    warnings: Vec<String>,
}

impl Moments {
    /// Moments estimated from `observations` rows.
    ///
    /// # Errors
    ///
    /// If the names, the location and the scatter differ in size, a value is not finite, or the
    /// scatter is not symmetric or has a negative variance or a correlation beyond ±1. Whether the
    /// matrix as a whole is semidefinite costs a factorisation, and is left to the allocators.
    pub fn new(
        assets: impl IntoIterator<Item = impl Into<String>>,
        location: Vec<f64>,
        scatter: Mat<f64>,
        observations: usize,
    ) -> Result<Self, Error> {
        let assets = labels::asset_names(assets, location.len())?;
        Self::unchecked(assets, location, scatter, observations).checked()
    }

    /// As [`new`](Self::new), with the names and the row count of `returns`.
    pub fn of(returns: &Returns, location: Vec<f64>, scatter: Mat<f64>) -> Result<Self, Error> {
        let assets = returns.table.labels.assets.clone();
        same_length("expected returns (one per asset)", assets.len(), location.len())?;
        Self::unchecked(assets, location, scatter, returns.observations()).checked()
    }

    /// The mean, and the covariance with divisor n − 1 (zero for a single row).
    pub fn sample(returns: &Returns) -> Self {
        let assets = returns.table.labels.assets.clone();
        let (location, scatter) = linalg::mean_and_covariance(returns.values());
        Self::unchecked(assets, location, scatter, returns.observations())
    }

    fn unchecked(
        assets: Arc<[String]>,
        location: Vec<f64>,
        scatter: Mat<f64>,
        observations: usize,
    ) -> Self {
        let effective_observations = observations as f64;
        Self { assets, location, scatter, observations, effective_observations, warnings: vec![] }
    }

    fn checked(mut self) -> Result<Self, Error> {
        let count = self.assets.len();
        same_length("rows of the scatter (one per asset)", count, self.scatter.nrows())?;
        same_length("columns of the scatter (one per asset)", count, self.scatter.ncols())?;
        for asset in 0..count {
            self.check_asset(asset)?;
        }
        let volatilities = self.volatilities();
        // The covariances of a riskless asset are rounding, on the scale of the other assets.
        let residue = ROUNDING * linalg::dot(&volatilities, &volatilities) / count as f64;
        for j in 0..count {
            for i in j + 1..count {
                let covariance = self.scatter[(i, j)];
                let largest = volatilities[i] * volatilities[j];
                if (covariance - self.scatter[(j, i)]).abs() > ROUNDING * largest {
                    return Err(self.refusal(i, j, "it differs above and below the diagonal"));
                }
                if covariance.abs() > largest + ROUNDING * largest + residue {
                    return Err(self.refusal(i, j, "their correlation is beyond ±1"));
                }
                self.scatter[(j, i)] = covariance;
            }
        }
        Ok(self)
    }

    fn check_asset(&self, asset: usize) -> Result<(), Error> {
        let unusable = |place: String, value| {
            Err(Error::Unusable { asset: self.assets[asset].clone(), place, value })
        };
        if !labels::is_usable(self.location[asset]) {
            return unusable("its expected return".into(), self.location[asset]);
        }
        let covariances = self.scatter.col_as_slice(asset);
        if let Some(other) = covariances.iter().position(|value| !value.is_finite()) {
            let place = format!("its covariance with {}", self.assets[other]);
            return unusable(place, covariances[other]);
        }
        if covariances[asset] < 0.0 {
            return Err(self.refusal(asset, asset, "the variance is negative"));
        }
        Ok(())
    }

    fn refusal(&self, first: usize, second: usize, reason: &'static str) -> Error {
        let first = self.assets[first].clone();
        let second = self.assets[second].clone();
        Error::NotCovariance { first, second, reason }
    }

    fn volatilities(&self) -> Vec<f64> {
        (0..self.assets.len()).map(|i| self.scatter[(i, i)].sqrt()).collect()
    }

    /// Says how many equally weighted rows the scatter is worth: 1/Σwₜ² for weights wₜ that sum
    /// to 1. It is kept from 1 to the number of observations.
    #[must_use]
    pub fn with_effective_observations(mut self, rows: f64) -> Self {
        self.effective_observations = rows.max(1.0).min(self.observations as f64);
        self
    }

    /// The same moments with other expected returns.
    ///
    /// # Errors
    ///
    /// If there is not one for each asset, or one is not finite.
    #[doc(hidden)]
    pub fn with_location(mut self, location: Vec<f64>) -> Result<Self, Error> {
        same_length("expected returns (one per asset)", self.assets.len(), location.len())?;
        self.location = location;
        (0..self.assets.len()).try_for_each(|asset| self.check_asset(asset))?;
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

    /// How many equally weighted rows the scatter is worth: fewer than
    /// [`observations`](Self::observations) if recent rows count for more.
    pub fn effective_observations(&self) -> f64 {
        self.effective_observations
    }

    /// What the estimator had to say.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The correlation matrix. An asset without variance is uncorrelated with the others.
    pub fn correlation(&self) -> Mat<f64> {
        let count = self.assets.len();
        let volatilities = self.volatilities();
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
    ///
    /// As with any square root, it is NaN where there is none: for weights that are not finite, and
    /// for those to which an indefinite scatter gives a negative variance.
    pub fn volatility(&self, weights: &[f64]) -> f64 {
        self.variance(self.variance_terms(weights).sum(), weights).sqrt()
    }

    /// Each asset's share of the variance, wᵢ(Σw)ᵢ / w'Σw. All are zero for a riskless portfolio,
    /// and NaN where the [`volatility`](Self::volatility) is.
    pub fn risk_contributions(&self, weights: &[f64]) -> Vec<f64> {
        let terms: Vec<f64> = self.variance_terms(weights).collect();
        let variance = self.variance(terms.iter().sum(), weights);
        // Adding 0 turns −0 into 0.
        terms.iter().map(|term| if variance == 0.0 { 0.0 } else { term / variance + 0.0 }).collect()
    }

    /// The `sum` of the variance's terms, as 0 if rounding took it below, and NaN if more did.
    fn variance(&self, sum: f64, weights: &[f64]) -> f64 {
        if sum > 0.0 && sum.is_finite() {
            return sum;
        }
        let total_variance: f64 = self.scatter.diagonal().column_vector().iter().sum();
        let rounding = ROUNDING * total_variance * linalg::dot(weights, weights);
        if sum.is_finite() && sum >= -rounding { 0.0 } else { f64::NAN }
    }

    fn variance_terms<'a>(&'a self, weights: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        (0..self.assets.len()).map(|j| match weights.get(j) {
            None | Some(0.0) => 0.0,
            Some(weight) => weight * linalg::dot(self.scatter.col_as_slice(j), weights),
        })
    }
}
