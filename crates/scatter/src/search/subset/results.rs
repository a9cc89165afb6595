//! What a subset says of the returns: their moments, or the assets of an exact fit.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;

use super::Subset;
use crate::Error;
use crate::kernels::LANES;
use crate::search::Standardiser;

/// A standardised coefficient below this takes no part in a hyperplane.
const NEGLIGIBLE: f64 = 1e-5;

impl Subset<'_> {
    /// The assets in the hyperplanes that hold all the members, if there are any.
    pub fn flat_assets(&self) -> Vec<usize> {
        let mut assets = Vec::new();
        for &j in &self.cholesky.flat {
            // The whitener's row at a lost pivot is the normal of a hyperplane through the members.
            let normal = self.cholesky.whitener_row(j);
            let involved = (1..=j).filter(|&k| normal[k].abs() > NEGLIGIBLE * normal[j]);
            assets.extend(involved.map(|k| k - 1));
        }
        assets.sort_unstable();
        assets.dedup();
        assets
    }

    /// Whether each of the [`flat_assets`](Self::flat_assets) is constant on the members.
    pub fn is_flat_by_constants(&self) -> bool {
        self.flat_assets().len() == self.cholesky.flat.len()
    }

    /// Refuses, on behalf of `estimator`, members that lie on a hyperplane.
    pub fn require_regular(&self, estimator: &str, returns: &Returns) -> Result<(), Error> {
        if self.cholesky.flat.is_empty() {
            return Ok(());
        }
        let rows = self.members().len();
        let assets = self.flat_assets();
        if rows <= self.table.assets {
            // Up to p rows always lie on a hyperplane, so the fault may be too few observations. A
            // fit keeps at least half of them, which makes 2p + 2 enough.
            Error::require_rows(estimator, returns, 2 * self.table.assets + 2)?;
        }
        Err(Error::exact_fit(estimator, returns, &assets, rows, self.is_flat_by_constants()))
    }

    /// m and factor · S, in the units of the returns.
    pub fn moments(&self, standard: &Standardiser, factor: f64) -> (Vec<f64>, Mat<f64>) {
        let assets = self.table.assets;
        let stride = self.table.width() * LANES;
        let sums = self.moments.as_flattened();
        let Standardiser { centre, scale } = standard;
        let mean = |j: usize| sums[j + 1] / sums[0];
        let scatter = Mat::from_fn(assets, assets, |i, j| {
            let (i, j) = (i.min(j), i.max(j));
            let ridge = if i == j { self.ridge } else { 0.0 };
            let centred = sums[(i + 1) * stride + j + 1] - sums[i + 1] * mean(j) + ridge;
            factor * centred * scale[i] * scale[j]
        });
        ((0..assets).map(|j| centre[j] + scale[j] * mean(j)).collect(), scatter)
    }
}
