//! How often to rebalance.

use serde_json::{Value as Json, json};

use super::value::Value;
use crate::simulate::Cadence;

/// After so many periods, or at the last close of each week, month, quarter or year.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Every {
    Periods(usize),
    EndOf(Cadence),
}

const CADENCES: [Cadence; 4] = [Cadence::Week, Cadence::Month, Cadence::Quarter, Cadence::Year];

impl Every {
    /// The usual length of a holding period, in data with so many rows a year.
    pub fn typical_rows(self, periods_per_year: Option<f64>) -> usize {
        let times_a_year = match self {
            Self::Periods(rows) => return rows,
            Self::EndOf(Cadence::Week) => 52.0,
            Self::EndOf(Cadence::Month) => 12.0,
            Self::EndOf(Cadence::Quarter) => 4.0,
            Self::EndOf(_) => 1.0,
        };
        periods_per_year.map_or(1, |periods| (periods / times_a_year).round().max(1.0) as usize)
    }
}

impl Value for Every {
    fn parse(word: &str) -> Result<Self, String> {
        let named = CADENCES.into_iter().find(|one| one.name().eq_ignore_ascii_case(word.trim()));
        match named {
            Some(cadence) => Ok(Self::EndOf(cadence)),
            None => usize::parse(word)
                .map(Self::Periods)
                .map_err(|reason| format!("{reason}, nor week, month, quarter or year")),
        }
    }

    fn to_json(&self) -> Json {
        match self {
            Self::Periods(rows) => json!(rows),
            Self::EndOf(cadence) => json!(cadence.name()),
        }
    }
}
