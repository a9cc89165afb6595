//! How likely each day's returns were under the forecast of the day before.

use std::f64::consts::TAU;

use anyhow::{Context, Result};
use rayon::prelude::*;
use robfolio::Estimator;
use robfolio::faer::Side;
use robfolio::faer::linalg::solvers::Solve;

use super::markets::History;

/// The Gaussian log-likelihood, with mean zero, of each row from `first` on.
pub fn daily(estimator: &dyn Estimator, history: &History, first: usize) -> Result<Vec<f64>> {
    let returns = &history.returns;
    let score = |row: usize| {
        let window =
            returns.select_rows(&Vec::from_iter(row.saturating_sub(history.window)..row))?;
        let moments = estimator.moments(&window).map_err(anyhow::Error::from_boxed)?;
        let factor = moments.scatter().llt(Side::Lower).ok().context("a singular forecast")?;
        let day = returns.values().row(row).transpose();
        let squared_distance: f64 = day.transpose() * factor.solve(day);
        let half_log_det: f64 =
            factor.L().diagonal().column_vector().iter().map(|pivot| pivot.ln()).sum();
        Ok(-0.5 * (day.nrows() as f64 * TAU.ln() + squared_distance) - half_log_det)
    };
    (first..returns.observations()).into_par_iter().map(score).collect()
}
