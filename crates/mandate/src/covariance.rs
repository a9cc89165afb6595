//! A covariance matrix of the user's own.

use robfolio_core::Moments;
use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg;
use robfolio_core::internal::text::number;

use crate::Error;
use crate::names::{listed, shown};

/// An eigenvalue of the correlations above minus this is the arithmetic's own rounding.
const NOISE: f64 = 1e-11;
/// The error in a correlation whose entries were printed with four or five digits. Independent
/// errors of this size move an eigenvalue by about 2√n times as much.
const PRINTING: f64 = 5e-5;

/// Moments with a given covariance per period, means of 0 and no observations behind them.
///
/// The matrix must be positive semidefinite, so cash and twins are welcome. A singular matrix that
/// was printed with a few digits has eigenvalues slightly below 0. If the least eigenvalue of the
/// correlations of n assets is above −0.0001·√n, the correlations are shrunk by just that much, with
/// a warning.
///
/// ```
/// use robfolio_core::faer::mat;
/// use robfolio_mandate::own_covariance;
///
/// // Two assets that each move with a third cannot move against each other.
/// let matrix = mat![[1.0, 0.9, 0.9], [0.9, 1.0, -0.9], [0.9, -0.9, 1.0]];
/// let error = own_covariance(&["A", "B", "C"].map(String::from), matrix).unwrap_err();
/// assert!(error.to_string().contains("A, B and C"));
/// ```
///
/// # Errors
///
/// [`Error::Covariance`] with a set of assets whose entries cannot all be true, and from which none
/// can be spared. [`Error::Moments`] if the sizes differ, or the matrix is not finite or not
/// symmetric.
pub fn own_covariance(assets: &[String], mut covariance: Mat<f64>) -> Result<Moments, Error> {
    let count = assets.len();
    let is_square = covariance.nrows() == count && covariance.ncols() == count;
    let mut warnings = Vec::new();
    // Any other matrix is refused below, in the words that all moments get.
    if is_square && count > 0 && covariance.is_all_finite() {
        check_entries(assets, covariance.as_ref())?;
        warnings.extend(make_semidefinite(assets, &mut covariance)?);
        if count > 1 && (0..count).all(|asset| covariance[(asset, asset)] == 1.0) {
            warnings.push(
                "every variance in `covariance` is 1, as in a matrix of correlations; multiply \
                 each entry by the two assets' volatilities"
                    .into(),
            );
        }
    }
    Ok(Moments::new(assets, vec![0.0; count], covariance, 0)?.with_warnings(warnings))
}

/// Finds the faults of one asset or of two, which can be stated exactly.
fn check_entries(assets: &[String], covariance: MatRef<'_, f64>) -> Result<(), Error> {
    if let Some(at) = (0..assets.len()).find(|&at| covariance[(at, at)] < 0.0) {
        let reason = format!("the variance of {} is below 0", shown(&assets[at]));
        return Err(Error::Covariance { assets: vec![assets[at].clone()], reason });
    }
    let largest = (0..assets.len()).map(|at| covariance[(at, at)]).fold(0.0, f64::max);
    for first in 0..assets.len() {
        for second in first + 1..assets.len() {
            let entry = covariance[(second, first)];
            let bound = covariance[(first, first)].sqrt() * covariance[(second, second)].sqrt();
            if entry.abs() <= bound * (1.0 + 2.0 * PRINTING) + f64::EPSILON * largest {
                continue;
            }
            let pair = vec![assets[first].clone(), assets[second].clone()];
            let reason = format!(
                "the covariance of {} is {}, and their variances allow at most ±{}",
                listed(&pair),
                number(entry),
                number(bound)
            );
            return Err(Error::Covariance { assets: pair, reason });
        }
    }
    Ok(())
}

/// Mends what printing did to the matrix and says so, or refuses it.
fn make_semidefinite(
    assets: &[String],
    covariance: &mut Mat<f64>,
) -> Result<Option<String>, Error> {
    let count = assets.len();
    let volatilities: Vec<f64> = (0..count).map(|at| covariance[(at, at)].sqrt()).collect();
    let correlation = Mat::from_fn(count, count, |i, j| match volatilities[i] * volatilities[j] {
        _ if i == j => 1.0,
        0.0 => 0.0,
        product => (covariance[(i, j)] / product).clamp(-2.0, 2.0),
    });
    let all: Vec<usize> = (0..count).collect();
    if is_consistent(correlation.as_ref(), &all, NOISE) {
        return Ok(None);
    }
    let Some((values, vectors)) = linalg::eigen(correlation.as_ref()) else {
        let reason = "its eigenvalues cannot be found".into();
        return Err(Error::Covariance { assets: assets.to_vec(), reason });
    };
    let shortfall = (-values[0]).max(0.0);
    let allowed = 2.0 * PRINTING * (count as f64).sqrt();
    if shortfall <= allowed {
        for j in 0..count {
            for i in (0..count).filter(|&i| i != j) {
                covariance[(i, j)] /= 1.0 + shortfall + NOISE;
            }
        }
        return Ok(Some(format!(
            "`covariance` falls just short of being semidefinite, as a rounded matrix may; its \
             correlations were shrunk by {}%",
            number(100.0 * shortfall)
        )));
    }
    let culprits = culprits(correlation.as_ref(), vectors.col_as_slice(0), allowed / 2.0);
    let culprits: Vec<String> = culprits.into_iter().map(|at| assets[at].clone()).collect();
    let reason = format!(
        "the correlations among {} cannot all be true, since some mix of those would have a \
         variance below 0; correct them, or estimate all entries from the same dates",
        listed(&culprits)
    );
    Err(Error::Covariance { assets: culprits, reason })
}

/// Whether no eigenvalue of the correlations among `assets` is below −`slack`.
fn is_consistent(correlation: MatRef<'_, f64>, assets: &[usize], slack: f64) -> bool {
    let entry =
        |i: usize, j: usize| correlation[(assets[i], assets[j])] + if i == j { slack } else { 0.0 };
    linalg::cholesky(Mat::from_fn(assets.len(), assets.len(), entry).as_ref()).is_some()
}

/// A few assets whose correlations are inconsistent. `worst` is the mix with the least variance.
fn culprits(correlation: MatRef<'_, f64>, worst: &[f64], slack: f64) -> Vec<usize> {
    /// Trying to spare each of more assets than this takes long, and a message lists only a few.
    const MOST_TRIED: usize = 150;
    let mut assets: Vec<usize> = (0..worst.len()).collect();
    assets.sort_by(|&a, &b| worst[b].abs().total_cmp(&worst[a].abs()));
    // Adding an asset never lifts the least eigenvalue, so the shortest bad prefix is bisected.
    let lengths: Vec<usize> = (1..=assets.len()).collect();
    let good = lengths.partition_point(|&end| is_consistent(correlation, &assets[..end], slack));
    assets.truncate(good + 1);
    if assets.len() > MOST_TRIED {
        return assets;
    }
    for place in (0..assets.len()).rev() {
        let spared = assets.remove(place);
        if is_consistent(correlation, &assets, slack) {
            assets.insert(place, spared);
        }
    }
    assets.sort_unstable();
    assets
}
