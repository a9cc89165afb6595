//! Outliers planted in clean returns.

use robfolio_core::Stream;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use super::model::{Model, normal};
use crate::Error;
use crate::error::{fraction, require};

/// The spread of a point mass, as a share of the clean returns' spread.
const POINT_SPREAD: f64 = 0.01;

/// What outliers look like.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum OutlierShape {
    /// Whole rows with the clean scatter, all moved by one vector in a random direction.
    #[default]
    Shifted,
    /// Whole rows, nearly all at one point: the hardest case for subset estimators.
    PointMass,
    /// Single cells, so that a small share of them spoils most rows.
    CellWise,
}

impl std::fmt::Display for OutlierShape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Shifted => "shifted",
            Self::PointMass => "point-mass",
            Self::CellWise => "cell-wise",
        })
    }
}

/// How many outliers to plant, of what shape and how far out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outliers {
    pub(crate) share: f64,
    pub(crate) shape: OutlierShape,
    pub(crate) distance: f64,
}

impl Default for Outliers {
    fn default() -> Self {
        Self {
            share: Self::DEFAULT_SHARE,
            shape: OutlierShape::default(),
            distance: Self::DEFAULT_DISTANCE,
        }
    }
}

impl Outliers {
    #[doc(hidden)]
    pub const DEFAULT_SHARE: f64 = 0.1;
    #[doc(hidden)]
    pub const DEFAULT_DISTANCE: f64 = 10.0;
    /// A tenth of the rows, shifted by a distance of 10.
    pub fn new() -> Self {
        Self::default()
    }

    /// The share of rows, or of cells if they are cell-wise. The count is rounded to the nearest.
    #[must_use]
    pub fn share(mut self, share: f64) -> Self {
        self.share = share;
        self
    }

    /// What they look like.
    #[must_use]
    pub fn shape(mut self, shape: OutlierShape) -> Self {
        self.shape = shape;
        self
    }

    /// The Mahalanobis distance of their centre from the true mean; for cells, standard deviations
    /// above the asset's mean. Clean rows lie near √p.
    #[must_use]
    pub fn distance(mut self, distance: f64) -> Self {
        self.distance = distance;
        self
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        fraction("the share of outliers", self.share)?;
        let is_sane = (0.0..=1e12).contains(&self.distance);
        require(is_sane, "the distance of outliers", "from 0 to 1e12", self.distance)
    }

    /// Spoils `values`, and gives the rows touched in ascending order.
    pub(crate) fn plant(
        &self,
        values: &mut Mat<f64>,
        model: &Model,
        mut stream: Stream,
    ) -> Vec<usize> {
        let periods = values.nrows();
        let assets = values.ncols();
        let means = model.truth.location();
        let shift = self.shift(model, &mut stream);
        let is_cell_wise = self.shape == OutlierShape::CellWise;
        let total = if is_cell_wise { periods * assets } else { periods };
        let mut places: Vec<usize> = (0..total).collect();
        let chosen = stream.choose(&mut places, (self.share * total as f64).round() as usize);
        let spread = if self.shape == OutlierShape::PointMass { POINT_SPREAD } else { 1.0 };
        for &place in &*chosen {
            let row = place % periods;
            let asset = place / periods;
            if is_cell_wise {
                values[(row, asset)] = means[asset] + self.distance * model.volatility(asset);
                continue;
            }
            for j in 0..assets {
                values[(row, j)] = means[j] + shift[j] + spread * (values[(row, j)] - means[j]);
            }
        }
        let mut rows: Vec<usize> = chosen.iter().map(|place| place % periods).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// A vector of Mahalanobis length `distance`, in a direction that is uniform after whitening.
    fn shift(&self, model: &Model, stream: &mut Stream) -> Vec<f64> {
        let scatter = model.truth.scatter();
        let direction: Vec<f64> = (0..scatter.ncols()).map(|_| normal(stream)).collect();
        let stretch = self.distance / linalg::dot(&direction, &direction).sqrt();
        // Only given moments can be singular, and their root is square.
        let root = linalg::cholesky(scatter).unwrap_or_else(|| model.root.clone());
        linalg::apply(root.as_ref(), &direction).iter().map(|value| value * stretch).collect()
    }
}
