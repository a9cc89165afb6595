//! What data a result is about.

use std::fmt;

use robfolio_core::internal::text;
use serde::{Deserialize, Serialize};

use super::sheet::percent;
use crate::{Compounding, Panel, Returns, Stamp};

const USUAL_YEARS: [f64; 6] = [365.0, 252.0, 52.0, 12.0, 4.0, 1.0];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Subject {
    /// `10 assets, 1533 daily returns from 2012-01-03 to 2017-12-29`.
    text: String,
    /// The periods in a year, if the dates tell.
    pub per_year: Option<f64>,
}

impl From<&Panel> for Subject {
    fn from(panel: &Panel) -> Self {
        Self::new(
            panel.values().shape(),
            panel.index(),
            panel.periods_per_year(),
            panel.compounding(),
        )
    }
}

impl From<&Returns> for Subject {
    fn from(returns: &Returns) -> Self {
        let per_year = returns.periods_per_year();
        Self::new(returns.values().shape(), returns.index(), per_year, returns.compounding())
    }
}

impl Subject {
    fn new(
        (rows, assets): (usize, usize),
        index: Option<&[Stamp]>,
        per_year: Option<f64>,
        compounding: Compounding,
    ) -> Self {
        let kind = match period(per_year) {
            "day" => "daily ".into(),
            "period" => String::new(),
            other => format!("{other}ly "),
        };
        let log = if compounding == Compounding::Log { "log " } else { "" };
        let rows = text::count(rows, &format!("{kind}{log}return"));
        let mut text = format!("{}, {rows}", text::count(assets, "asset"));
        if let Some((first, last)) = index.and_then(|index| index.first().zip(index.last())) {
            text += &format!(" from {first} to {last}");
        }
        // A reader takes the usual counts for granted, and must be told of any other.
        if let Some(periods) = per_year.filter(|periods| !USUAL_YEARS.contains(periods)) {
            text += &format!(", {} a year", text::number(periods));
        }
        Self { text, per_year }
    }

    /// A covariance that came without its data.
    pub fn of_covariance(assets: usize, per_year: Option<f64>) -> Self {
        Self { text: format!("A given covariance of {}", text::count(assets, "asset")), per_year }
    }

    pub fn undated(text: String) -> Self {
        Self { text, per_year: None }
    }

    /// `day`, `week` and so on, or `period`.
    pub fn period(&self) -> &'static str {
        period(self.per_year)
    }

    /// A volatility per period, as a sentence gives it: annualised if that can be done.
    pub fn volatility(&self, per_period: f64) -> String {
        let yearly = Yearly::of(self);
        yearly.label(&percent(yearly.volatility(per_period)))
    }

    /// The same for a mean return.
    pub fn mean(&self, per_period: f64) -> String {
        let yearly = Yearly::of(self);
        yearly.label(&percent(yearly.mean(per_period)))
    }
}

fn period(per_year: Option<f64>) -> &'static str {
    match per_year {
        Some(200.0..=366.0) => "day",
        Some(48.0..=53.0) => "week",
        Some(12.0) => "month",
        Some(4.0) => "quarter",
        Some(1.0) => "year",
        _ => "period",
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Figures per period as sentences and charts show them: annualised if that can be done.
#[derive(Clone, Copy)]
pub(crate) struct Yearly(Option<f64>);

impl Yearly {
    pub fn of(subject: &Subject) -> Self {
        Self(subject.per_year)
    }

    pub fn periods(self) -> f64 {
        self.0.unwrap_or(1.0)
    }

    /// `Volatility a year`.
    pub fn label(self, what: &str) -> String {
        format!("{what} a {}", if self.0.is_some() { "year" } else { "period" })
    }

    pub fn volatility(self, per_period: f64) -> f64 {
        per_period * self.periods().sqrt()
    }

    pub fn mean(self, per_period: f64) -> f64 {
        per_period * self.periods()
    }

    /// A constant return per period, compounded.
    pub fn compounded(self, per_period: f64) -> f64 {
        (1.0 + per_period).powf(self.periods()) - 1.0
    }
}
