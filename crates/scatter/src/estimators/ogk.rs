//! The orthogonalised Gnanadesikan–Kettenring estimator.

use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::chi_square_quantile;
use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::factors::consistency;
use crate::fit::Estimate;
use crate::kernels::scale::{Scale, ScaleWorkspace};
use crate::kernels::select::median;
use crate::search::{Standardiser, Subset, Table, deterministic};
use crate::{Error, Fit, RawFit, pairwise};

/// The share of normal data that the reweighting keeps.
const KEPT: f64 = 0.9;

/// The rounds of orthogonalisation.
const ITERATIONS: usize = 2;

/// A standardised direction with less spread than this is flat, and counts as having this much.
const LEAST_SCALE: f64 = 1e-9;

/// The orthogonalised Gnanadesikan–Kettenring estimator (OGK), reweighted.
///
/// With σ the robust τ scale, the covariance of two standardised assets is (σ(x + y)² − σ(x −
/// y)²)/4. The matrix of these need not be positive definite, so only its eigenvectors are kept,
/// and the variances along them are estimated again by σ². That is done twice.
///
/// The final estimate is the mean and covariance of the rows with d² ≤ χ²(p, 0.9) · median(d²) /
/// χ²(p, 0.5), scaled to be consistent for normal data. Those rows are also its [`RawFit::subset`].
///
/// Source: Maronna and Zamar (2002), "Robust estimates of location and dispersion for
/// high-dimensional datasets".
///
/// It has no settings.
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than p + 2 rows.
/// - [`Error::ExactFit`] if the rows chosen lie on a hyperplane, as with stale prices or twin
///   assets.
/// - [`Error::NoEigenvalues`] if an eigendecomposition does not converge.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::Ogk;
///
/// let mut stream = Stream::new(1, 0);
/// let mut values = Mat::from_fn(100, 3, |_, _| 0.02 * (stream.uniform() - 0.5));
/// values[(10, 2)] = 0.5; // a bad price
/// let fit = Ogk::new().fit(&Returns::unnamed(values)?)?;
/// assert!(fit.outlier_rows().contains(&10));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Ogk {}

impl Ogk {
    const NAME: &str = "ogk";

    /// The default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Ogk`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        let observations = returns.observations();
        let assets = returns.assets().len();
        Error::require_rows(Self::NAME, returns, assets + 2)?;
        let standard = Standardiser::robust(returns, observations / 2 + 1, Self::NAME)?;
        let standard = deterministic::rescale(standard, returns, Scale::Tau);
        let RawEstimate { location, scatter, distances } =
            orthogonalise(&standard, standard.matrix(returns))?;
        let quantile = |share| chi_square_quantile(assets as f64, share);
        let limit = median(&distances, &mut Vec::new()) * quantile(KEPT) / quantile(0.5);
        let kept: Vec<usize> = (0..observations).filter(|&row| distances[row] <= limit).collect();

        let table = Table::new(returns, &standard);
        let mut subset = Subset::new(&table);
        let divisor = (kept.len() - 1) as f64;
        subset.fit(&kept);
        subset.require_regular(Self::NAME, returns)?;
        let log_det = subset.log_det() - assets as f64 * divisor.ln() + standard.log_det();
        let raw = RawFit { subset: kept.clone(), location, scatter, log_det, log_volume: None };
        let factor = if kept.len() < observations { consistency(assets, KEPT) } else { 1.0 };
        let (location, scatter) = subset.moments(&standard, factor / divisor);
        Ok(Estimate {
            breakdown_point: (observations / 2) as f64 / observations as f64,
            kept: Some(kept),
            raw: Some(raw),
            ..Estimate::new(Moments::of(returns, location, scatter)?)
        })
    }
}

impl Estimator for Ogk {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}

/// The raw location and scatter, and the rows' squared distances under them.
struct RawEstimate {
    location: Vec<f64>,
    scatter: Mat<f64>,
    distances: Vec<f64>,
}

/// Rotates the standardised `values` to the eigenvectors of their pairwise correlations, and scales
/// each new column robustly. The columns then count as uncorrelated, with unit variance.
fn orthogonalise(standard: &Standardiser, mut values: Mat<f64>) -> Result<RawEstimate, Error> {
    let assets = values.ncols();
    // Throughout, a row of returns is centre + basis · its row of `values`.
    let mut basis =
        Mat::from_fn(assets, assets, |i, j| if i == j { standard.scale[j] } else { 0.0 });
    let mut workspace = ScaleWorkspace::default();
    let mut centres = vec![0.0; assets];
    for _ in 0..ITERATIONS {
        let correlations = pairwise::correlations(&values, Scale::Tau);
        let vectors = linalg::eigen(correlations.as_ref()).ok_or(Error::NoEigenvalues)?.1;
        values = linalg::multiply(values.as_ref(), vectors.as_ref());
        basis = linalg::multiply(basis.as_ref(), vectors.as_ref());
        for (k, centre) in centres.iter_mut().enumerate() {
            let (location, scale) = workspace.tau(values.col_as_slice(k));
            let scale = scale.max(LEAST_SCALE);
            values.col_as_slice_mut(k).iter_mut().for_each(|value| *value /= scale);
            basis.col_as_slice_mut(k).iter_mut().for_each(|entry| *entry *= scale);
            *centre = location / scale;
        }
    }
    let mut distances = vec![0.0; values.nrows()];
    for (k, centre) in centres.iter().enumerate() {
        let squares = values.col_as_slice(k).iter().map(|value| (value - centre).powi(2));
        distances.iter_mut().zip(squares).for_each(|(sum, square)| *sum += square);
    }
    let offsets = linalg::apply(basis.as_ref(), &centres);
    let location = standard.centre.iter().zip(offsets).map(|(centre, offset)| centre + offset);
    Ok(RawEstimate {
        location: location.collect(),
        scatter: linalg::gram(basis.transpose(), 1.0),
        distances,
    })
}
