//! Expected returns with the interest on cash and the costs of trading.
//!
//! With the cash 1 − Σw at the rate r, a portfolio earns r + (μ − r)'w. So solvers work from the
//! excess returns μ − r, and cash needs no variable.

use robfolio_core::internal::linalg::dot;

use super::Region;
use crate::vector::{max_abs, positive_or_one};

impl Region<'_> {
    /// μ − r, for the `means` μ.
    pub fn excess_returns(&self, means: &[f64]) -> Vec<f64> {
        means.iter().map(|mean| mean - self.cash_rate).collect()
    }

    /// With the interest on cash, and before costs.
    pub fn expected_return(&self, means: &[f64], weights: &[f64]) -> f64 {
        dot(means, weights) + self.interest(weights)
    }

    /// What the cash beside `weights` earns.
    pub fn interest(&self, weights: &[f64]) -> f64 {
        if self.cash_rate == 0.0 {
            return 0.0;
        }
        self.cash_rate * (1.0 - weights.iter().sum::<f64>())
    }

    /// What trading to `weights` costs a period.
    pub fn cost(&self, weights: &[f64]) -> f64 {
        self.costs.as_ref().map_or(0.0, |costs| costs.of(weights))
    }

    /// With the interest on cash, and after costs.
    pub fn net_return(&self, means: &[f64], weights: &[f64]) -> f64 {
        self.expected_return(means, weights) - self.cost(weights)
    }

    /// The largest cost a period per unit traded.
    pub fn largest_cost(&self) -> f64 {
        self.costs.as_ref().map_or(0.0, |costs| max_abs(&costs.rates))
    }

    /// The unit in which solvers see net returns.
    pub fn return_scale(&self, means: &[f64]) -> f64 {
        positive_or_one(max_abs(&self.excess_returns(means)).max(self.largest_cost()))
    }

    /// The region with free trading.
    pub fn without_costs(&self) -> Self {
        Self { costs: None, ..self.clone() }
    }
}
