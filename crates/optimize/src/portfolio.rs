//! Weights, and what is known about them.

use robfolio_core::Moments;

use crate::risk::is_riskless;
use crate::singularity::Singularity;
use crate::{FactorModel, Guarantee};

/// An allocator's answer. Figures are per period and, unless said, under the problem's moments.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Portfolio {
    /// The assets' names.
    pub assets: Vec<String>,
    /// The weights, one per asset. They sum to 1, but for `predictable` and `eigen` their
    /// magnitudes do.
    pub weights: Vec<f64>,
    /// The expected return, μ'w.
    pub expected_return: f64,
    /// The volatility, √(w'Σw).
    pub volatility: f64,
    /// Each asset's share of the variance; all zero for a riskless portfolio.
    pub risk_contributions: Vec<f64>,
    /// What the user should know. The estimator's own warnings stay with its moments.
    pub warnings: Vec<String>,
    /// The resamples (`chance`) or rows (`historical-var`) freed from the limit, in the order
    /// dropped. The exact `historical-var` gives the rows that break the limit, ascending.
    pub discarded: Option<Vec<usize>>,
    /// What a `chance` run's numbers of resamples and discards guarantee, if anything.
    pub guarantee: Option<Guarantee>,
    /// A loss, positive: Gaussian under a [`Limit`](crate::Limit) on it, else that of the rows.
    pub value_at_risk: Option<f64>,
    /// The mean loss over the worst share of the rows (`min-cvar`, `historical-var`).
    pub conditional_value_at_risk: Option<f64>,
    /// How far the best expected return may lie above this one, as a share of it (exact
    /// `historical-var`). It is 0 once the search has finished.
    pub gap: Option<f64>,
    /// The least expected return within the uncertainty set (`robust`).
    pub worst_return: Option<f64>,
    /// The greatest volatility within the uncertainty set (`robust`).
    pub worst_volatility: Option<f64>,
    /// The share of the variance that the factors explain in sample (`predictable`).
    pub r_squared: Option<f64>,
    /// That share on the last rows, for the weights and regression fitted without them. It is
    /// negative if the forecasts did worse than the earlier mean.
    pub out_of_sample_r_squared: Option<f64>,
    /// The regression behind `predictable`.
    pub factor_model: Option<FactorModel>,
}

impl Portfolio {
    /// Describes any `weights` under `moments`. Missing weights are 0 and surplus ones are ignored.
    ///
    /// Nothing is checked, so weights that are not finite give figures that are not.
    /// [`Problem::portfolio`](crate::Problem::portfolio) checks them, and the constraints.
    pub fn new(moments: &Moments, mut weights: Vec<f64>) -> Self {
        weights.resize(moments.assets().len(), 0.0);
        let volatility = moments.volatility(&weights);
        let mut warnings = Vec::new();
        let risk_contributions = if is_riskless(moments, volatility) {
            if weights.iter().any(|&weight| weight != 0.0) {
                warnings.push(Singularity::behind(moments, &weights).warning());
            }
            vec![0.0; weights.len()]
        } else {
            moments.risk_contributions(&weights)
        };
        Self {
            assets: moments.assets().to_vec(),
            expected_return: moments.expected_return(&weights),
            volatility,
            risk_contributions,
            weights,
            warnings,
            discarded: None,
            guarantee: None,
            value_at_risk: None,
            conditional_value_at_risk: None,
            gap: None,
            worst_return: None,
            worst_volatility: None,
            r_squared: None,
            out_of_sample_r_squared: None,
            factor_model: None,
        }
    }
}
