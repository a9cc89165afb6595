//! Returns, rates and volatilities, which may be given per year.

use robfolio_core::internal::text;
use serde_json::{Value as Json, json};

use super::setting::Setting;
use super::value::Value;
use crate::Year;
use crate::app::error::{Error, Result};

/// `0.001` per period, or `4%/yr` or `0.04/yr`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Amount {
    pub value: f64,
    pub is_yearly: bool,
}

/// How an amount grows with time.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Scaling {
    /// With the number of periods: a return or an interest rate.
    Rate,
    /// With its square root.
    Volatility,
}

impl Scaling {
    pub fn per_period(self, yearly: f64, year: Year) -> f64 {
        match self {
            Self::Rate => year.rate_per_period(yearly),
            Self::Volatility => year.volatility_per_period(yearly),
        }
    }
}

impl Value for Amount {
    const MAY_START_WITH_HYPHEN: bool = true;

    fn parse(word: &str) -> Result<Self, String> {
        let refusal = || format!("'{word}' is not a number; write it like 0.001, 4%/yr or 0.04/yr");
        let word = word.trim();
        let yearly = word.strip_suffix("/yr").or(word.strip_suffix("/year"));
        let number = yearly.unwrap_or(word).trim_end();
        let percent = number.strip_suffix('%');
        let value = f64::parse(percent.unwrap_or(number)).map_err(|_| refusal())?;
        match (percent, yearly) {
            (Some(_), None) => Err(format!(
                "write {word}/yr for a yearly figure, or {} for one per period",
                text::number(value / 100.0)
            )),
            (Some(_), Some(_)) => Ok(Self { value: value / 100.0, is_yearly: true }),
            (None, _) => Ok(Self { value, is_yearly: yearly.is_some() }),
        }
    }

    fn to_json(&self) -> Json {
        if self.is_yearly { json!(format!("{}/yr", self.value)) } else { json!(self.value) }
    }

    fn number(&self) -> Option<f64> {
        Some(self.value)
    }
}

impl Amount {
    pub const ZERO: Self = Self { value: 0.0, is_yearly: false };

    fn per_period(self, scaling: Scaling, year: Option<Year>, label: &str) -> Result<f64> {
        match year {
            _ if !self.is_yearly => Ok(self.value),
            Some(year) => Ok(scaling.per_period(self.value, year)),
            None => Err(Error::usage(format!(
                "{label} is given per year, but the data have no dates to tell how many periods \
                 that is; give `periods_per_year`, or the figure per period"
            ))),
        }
    }
}

// What a result records is the figure per period, as all its other figures are.

impl Setting<Amount> {
    pub fn per_period(&self, scaling: Scaling, year: Option<Year>) -> Result<Option<f64>> {
        let Some(amount) = self.peek() else { return Ok(None) };
        let value = amount.per_period(scaling, year, &self.label())?;
        self.record_as(json!(value));
        Ok(Some(value))
    }

    /// The same for an option that has a default.
    pub fn value_per_period(&self, scaling: Scaling, year: Option<Year>) -> Result<f64> {
        Ok(self.per_period(scaling, year)?.unwrap_or_else(|| self.value().value))
    }
}

impl Setting<Vec<Amount>> {
    /// Empty if the option is not given.
    pub fn per_period(&self, scaling: Scaling, year: Option<Year>) -> Result<Vec<f64>> {
        let Some(amounts) = self.peek() else { return Ok(Vec::new()) };
        let convert = |amount: &Amount| amount.per_period(scaling, year, &self.label());
        let values = amounts.iter().map(convert).collect::<Result<Vec<f64>>>()?;
        self.record_as(json!(values));
        Ok(values)
    }
}
