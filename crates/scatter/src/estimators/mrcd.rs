//! The minimum regularised covariance determinant.

use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, summary};
use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::factors::consistency;
use crate::fit::Estimate;
use crate::kernels::scale::Scale;
use crate::search::deterministic::{self, nearest};
use crate::search::{Candidate, Standardiser, Subset, Table, fast_mcd};
use crate::settings::Size;
use crate::{Error, Fit, RawFit};

/// The condition number to which the standardised scatter of a start is regularised.
const CONDITION: f64 = 50.0;

/// If no start needs more regularisation than this, all get the most that any needs. Otherwise they
/// get the median, and those that need more are dropped.
const MILD: f64 = 0.1;

/// The minimum regularised covariance determinant (MRCD): robust, for any number of assets.
///
/// It seeks the h = ⌈γn⌉ rows for which ρI + (1 − ρ)cS has the least determinant, and that matrix
/// is its scatter. S is the subset's covariance in units of each asset's Qn scale, c is the
/// consistency factor for normal data, and ρ is just enough for a condition number of 50. The
/// starts are those of [`DetMcd`](crate::DetMcd). It is not reweighted.
///
/// Source: Boudt, Rousseeuw, Vanduffel and Verdonck (2020), "The minimum regularized covariance
/// determinant estimator".
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`coverage`](Self::coverage) | 0.75 | 0.5 to 1 |
/// | [`subset_size`](Self::subset_size) | from the coverage | 2 to n |
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 4 rows.
/// - [`Error::Setting`] if a setting is out of its range.
/// - [`Error::ExactFit`] if an asset has one and the same return in h rows.
/// - [`Error::NoEigenvalues`] if an eigendecomposition does not converge.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::Mrcd;
///
/// let mut stream = Stream::new(1, 0);
/// let mut values = Mat::from_fn(20, 30, |_, _| 0.02 * (stream.uniform() - 0.5));
/// values[(10, 2)] = 0.5; // a bad price
/// let fit = Mrcd::new().fit(&Returns::unnamed(values)?)?;
/// assert!(fit.outlier_rows().contains(&10));
/// assert!(fit.condition_number.is_some()); // with 30 assets and only 20 rows
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Mrcd {
    size: Size,
}

impl Mrcd {
    const NAME: &str = "mrcd";

    /// The default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The share γ of the rows to cover, from 0.5 (the most robust) to 1. The default is 0.75.
    #[must_use]
    pub fn coverage(mut self, coverage: f64) -> Self {
        self.size = Size::Coverage(coverage);
        self
    }

    /// The number h of rows to cover, in place of a [`coverage`](Self::coverage).
    #[must_use]
    pub fn subset_size(mut self, rows: usize) -> Self {
        self.size = Size::Rows(rows);
        self
    }

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Mrcd`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        Error::require_rows(Self::NAME, returns, 4)?;
        let observations = returns.observations();
        let assets = returns.assets().len();
        self.size.check(2, observations)?;
        let size = match self.size {
            // The margin keeps rounding from pushing a whole γn up to the next row.
            Size::Coverage(coverage) => (coverage * observations as f64 - 1e-9).ceil() as usize,
            Size::Rows(size) => size,
        };
        let standard = Standardiser::robust(returns, size, Self::NAME)?;
        let standard = deterministic::rescale(standard, returns, Scale::Qn);
        let table = Table::new(returns, &standard);
        let factor = consistency(assets, size as f64 / observations as f64) / (size - 1) as f64;
        // Until the search, a start's objective is the intensity ρ that it needs.
        let mut starts = Vec::new();
        for distances in deterministic::distances(returns, &standard)? {
            let rows = nearest(&distances, size);
            starts.push(Candidate { objective: least_intensity(&table, &rows, factor)?, rows });
        }
        let mut needs: Vec<f64> = starts.iter().map(|start| start.objective).collect();
        let most = needs.iter().copied().fold(0.0, f64::max);
        let intensity = if most <= MILD { most } else { summary::median(&mut needs).max(MILD) };
        starts.retain(|start| start.objective <= intensity);

        // ρI + factor·S = factor·(S + ridge·I), so the usual concentration steps serve, with a
        // ridge.
        let factor = (1.0 - intensity) * factor;
        let mut subset = Subset::new(&table);
        subset.ridge = intensity / factor;
        let ridge = subset.ridge;
        let mut best =
            fast_mcd::improve(&table, ridge, &starts, &|subset| subset.concentrate(size));
        let rows = best.swap_remove(0).rows;
        subset.fit(&rows);
        subset.require_regular(Self::NAME, returns)?;
        let (location, scatter) = subset.moments(&standard, factor);
        let log_det = subset.log_det() + assets as f64 * factor.ln() + standard.log_det();
        let moments = Moments::of(returns, location.clone(), scatter.clone())?;
        Ok(Estimate {
            breakdown_point: (observations - size + 1).min(size) as f64 / observations as f64,
            shrinkage: Some(intensity),
            raw: Some(RawFit { subset: rows, location, scatter, log_det, log_volume: None }),
            ..Estimate::new(moments)
        })
    }
}

impl Estimator for Mrcd {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}

/// The least ρ that brings the condition number of the rows' scatter down to [`CONDITION`].
fn least_intensity(table: &Table, rows: &[usize], factor: f64) -> Result<f64, Error> {
    let values = Mat::from_fn(rows.len(), table.assets, |i, j| table.row(rows[i])[j + 1]);
    let centred = linalg::centre(values.as_ref()).1;
    let is_wide = rows.len() <= table.assets;
    // The smaller Gram matrix has the same largest eigenvalue, and the least is zero if wide.
    let gram = linalg::gram(if is_wide { centred.transpose() } else { centred.as_ref() }, factor);
    let eigenvalues = linalg::eigenvalues(gram.as_ref()).ok_or(Error::NoEigenvalues)?;
    // Solves (ρ + (1 − ρ)λₘₐₓ) / (ρ + (1 − ρ)λₘᵢₙ) = CONDITION for ρ.
    let excess =
        (eigenvalues[eigenvalues.len() - 1] - CONDITION * eigenvalues[0].max(0.0)).max(0.0);
    Ok((excess / (excess + CONDITION - 1.0)).min(1.0 - 1e-12))
}
