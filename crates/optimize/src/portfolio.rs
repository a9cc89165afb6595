//! Weights, and what is known about them.

use robfolio_core::Moments;

use crate::risk::is_riskless;
use crate::singularity::Singularity;
use crate::vector::gross_exposure;
use crate::{FactorModel, Guarantee, LimitUse};

/// An allocator's answer. Figures are per period and, unless said, under the problem's moments.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Portfolio {
    /// The assets' names.
    pub assets: Vec<String>,
    /// The weights, one per asset. They sum to 1, or to what a budget allows, with the rest in
    /// cash. For `predictable` and `eigen` their magnitudes sum to 1.
    pub weights: Vec<f64>,
    /// The expected return μ'w, with the interest on any cash, and before costs.
    pub expected_return: f64,
    /// The volatility, √(w'Σw).
    pub volatility: f64,
    /// Each asset's share of the variance; all zero for a riskless portfolio.
    pub risk_contributions: Vec<f64>,
    /// Σ|wᵢ|.
    pub gross_exposure: f64,
    /// The volatility of the return less the benchmark's, if the constraints have one.
    pub tracking_error: Option<f64>,
    /// What trading to these weights costs, Σcᵢ|wᵢ − hᵢ|, if the constraints have costs. It is paid
    /// once; the objective spread it over the horizon.
    pub trading_cost: Option<f64>,
    /// Each limit that was set, with the portfolio's figure for it. Of the bounds on single weights
    /// it has those that bind, but no floors of 0.
    pub limits: Vec<LimitUse>,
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
            gross_exposure: gross_exposure(&weights),
            tracking_error: None,
            trading_cost: None,
            limits: Vec::new(),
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

    /// The same positions as the positive `share` of a larger portfolio: the weights, and all
    /// figures in proportion to them, are multiplied by it.
    #[doc(hidden)]
    #[must_use]
    pub fn scaled(mut self, share: f64) -> Self {
        let always = [&mut self.expected_return, &mut self.volatility, &mut self.gross_exposure];
        let sometimes = [
            &mut self.tracking_error,
            &mut self.trading_cost,
            &mut self.value_at_risk,
            &mut self.conditional_value_at_risk,
            &mut self.worst_return,
            &mut self.worst_volatility,
        ];
        let mut figures: Vec<&mut f64> = self.weights.iter_mut().chain(always).collect();
        figures.extend(sometimes.into_iter().flatten());
        for limit in self.limits.iter_mut().filter(|limit| !limit.is_count) {
            figures.push(&mut limit.value);
            figures.extend(limit.min.iter_mut().chain(&mut limit.max));
        }
        figures.into_iter().for_each(|figure| *figure *= share);
        self
    }
}
