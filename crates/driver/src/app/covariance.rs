//! A covariance that the user gives, in place of an estimator.

use std::collections::HashMap;
use std::sync::Arc;

use robfolio_core::internal::{summary, text};

use super::error::{Error, Result};
use super::history::History;
use super::options::{EstimatorSpec, MeanKind, MethodName};
use super::own::OwnEstimator;
use super::run::Run;
use crate::faer::Mat;
use crate::io::LabelledMatrix;
use crate::mandate::own_covariance;
use crate::{Estimator, Failure, Moments, Panel, Returns};

/// What results call it.
const NAME: &str = "given";

/// Volatilities this many times off the data's are in another unit. Weekly against daily is 2.2.
const OTHER_UNIT: f64 = 2.0;

/// The same covariance for every window, with the window's means if there are data.
struct Given {
    moments: Moments,
    has_rows: bool,
}

impl Estimator for Given {
    fn name(&self) -> String {
        NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        let known: HashMap<&String, usize> = self.moments.assets().iter().zip(0..).collect();
        let place = |asset| known.get(asset).copied().ok_or(format!("`covariance` lacks {asset}"));
        let places = returns.assets().iter().map(place).collect::<Result<Vec<usize>, _>>()?;
        let count = places.len();
        let scatter =
            Mat::from_fn(count, count, |i, j| self.moments.scatter()[(places[i], places[j])]);
        let means = (0..count).map(|column| summary::mean(returns.column(column))).collect();
        let rows = if self.has_rows { returns.observations() } else { 0 };
        Ok(Moments::new(returns.assets(), means, scatter, rows)?)
    }
}

impl Run<'_> {
    pub fn has_covariance(&self) -> bool {
        self.has_side(&self.options.covariance)
    }

    /// The given covariance as an estimator, with the data if there are any.
    pub fn given_covariance(&mut self, method: MethodName) -> Result<(EstimatorSpec, History)> {
        let source = self.side(&self.options.covariance);
        let matrix =
            LabelledMatrix::read(&source.ok_or_else(|| Error::usage("give `covariance`"))?)?;
        self.warnings.extend_from_slice(&matrix.warnings);
        let history = if self.has_data() {
            self.recent_history(&[method.default_estimator().into()])?
        } else {
            // One row of zeros stands in for the window that every decision has.
            let assets = self.options.assets.get().unwrap_or_else(|| matrix.assets.clone());
            let panel = Panel::new(&assets, Mat::zeros(1, assets.len()))?;
            History::without_rows(self.with_year(panel)?)
        };
        let assets = history.panel.assets();
        let moments = own_covariance(assets, matrix.select(assets)?)?;
        self.check_method(method, &history)?;
        self.warnings.extend_from_slice(moments.warnings());
        if history.has_rows {
            self.warnings.extend(other_unit(&moments, &history.panel));
        }
        let estimator = Arc::new(Given { moments, has_rows: history.has_rows });
        Ok((OwnEstimator { name: NAME.into(), estimator, fitter: None }.into(), history))
    }

    fn check_method(&mut self, method: MethodName, history: &History) -> Result<()> {
        use MethodName::{
            Calibrated, Chance, HistoricalVar, MinCvar, Predictable, Resampled, Robust,
        };
        let refusal = match method {
            Resampled | Chance | Calibrated | Robust => {
                "allows for the error of an estimate, and `covariance` is none; give prices and an \
                 `estimator` in its place"
            }
            MinCvar | HistoricalVar | Predictable if !history.has_rows => {
                "needs the returns themselves; give the prices too"
            }
            _ if self.has_means(history)? => return Ok(()),
            _ if self.uses_means(method) || self.options.view.peek().is_some() => {
                "needs expected returns, which `covariance` does not give; add an expected_return \
                 column to the `asset_table`, `mean=equilibrium`, or prices"
            }
            _ => return Ok(()),
        };
        Err(Error::usage(format!("`method={method}` {refusal}")))
    }

    /// Whether expected returns are known, as they are not from a covariance alone.
    pub fn has_means(&mut self, history: &History) -> Result<bool> {
        Ok(history.has_rows
            || self.options.mean.peek() == Some(&MeanKind::Equilibrium)
            || self.universe(history.panel.assets())?.has_expected_returns())
    }
}

/// A warning if the covariance looks yearly, or in percents, beside the data.
fn other_unit(moments: &Moments, panel: &Panel) -> Option<String> {
    let mut ratios = Vec::new();
    for column in 0..panel.assets().len() {
        let known: Vec<f64> =
            panel.column(column).iter().copied().filter(|x| !x.is_nan()).collect();
        let volatility = summary::standard_deviation(&known);
        if volatility > 0.0 {
            ratios.push(moments.scatter()[(column, column)].sqrt() / volatility);
        }
    }
    let ratio = summary::median(&mut ratios);
    (!ratios.is_empty() && !(1.0 / OTHER_UNIT..OTHER_UNIT).contains(&ratio)).then(|| {
        format!(
            "the volatilities in `covariance` are about {} times those of the data; it must be in \
             fractions per period of the data, as the means and limits are",
            text::number(ratio)
        )
    })
}
