//! What the shapes of uncertainty set have in common.

use robfolio_core::Moments;
use robfolio_core::faer::Mat;

use crate::{Error, Limit};

/// The limit, and the confidences that size the set.
#[derive(Debug, Clone, Copy)]
pub(super) struct Caution {
    pub max_risk: f64,
    pub mean_confidence: f64,
    pub scatter_confidence: f64,
}

impl Caution {
    /// The refusal of the limit, when the least worst volatility is `nearest`.
    pub fn missed(self, nearest: f64) -> Error {
        Limit::Volatility(self.max_risk).missed(nearest, " over the whole uncertainty set")
    }
}

/// Weights, with their figures at the worst points of the set.
pub(super) struct WorstCase {
    pub weights: Vec<f64>,
    pub expected_return: f64,
    pub volatility: f64,
    pub warning: Option<String>,
}

/// Other moments for the assets of `like`.
pub(super) fn derived_moments(
    like: &Moments,
    location: Vec<f64>,
    scatter: Mat<f64>,
    observations: usize,
) -> Result<Moments, Error> {
    Moments::new(like.assets(), location, scatter, observations)
        .map_err(|error| Error::Mismatch { what: "uncertainty set", reason: error.to_string() })
}
