//! The risk that a strategy turned out to run, day by day.

use crate::realized::Measured;
use crate::simulate::{Performance, gini};
use crate::{Failure, Moments, Panel, PipelineError};

/// A backtested strategy judged by each day's realized covariance V, with w its opening weights.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ExPost {
    /// √(w'Vw), from open to close, for every day held.
    pub volatility: Vec<f64>,
    /// The Gini coefficient of w, for the days on which something is held.
    pub weight_gini: Vec<f64>,
    /// That of the risk contributions wᵢ(Vw)ᵢ, for the days with some risk.
    pub risk_gini: Vec<f64>,
}

impl ExPost {
    /// Judges a backtest that ran on `panel`, the daily returns of the grid that was `measured`.
    pub fn of(
        performance: &Performance,
        panel: &Panel,
        measured: &Measured,
    ) -> Result<Self, Failure> {
        let dates = measured.days.iter().skip(1).map(|day| &day.date);
        if measured.assets != panel.assets() || !dates.eq(panel.index().unwrap_or_default()) {
            return Err(PipelineError::OtherGrid.into());
        }
        let mut judged = Self { volatility: vec![], weight_gini: vec![], risk_gini: vec![] };
        let days = measured.days.iter().skip(performance.rows.start + 1);
        for (weights, day) in performance.held_weights(panel)?.iter().zip(days) {
            let location = vec![0.0; weights.len()];
            let moments =
                Moments::new(&measured.assets, location, day.covariance.clone(), day.observations)?;
            judged.volatility.push(moments.volatility(weights));
            judged.weight_gini.extend(gini(weights));
            judged.risk_gini.extend(gini(&moments.risk_contributions(weights)));
        }
        Ok(judged)
    }
}
