//! One holding, as its file states it.

use crate::side::headings::Measure;

#[derive(Debug, Clone, PartialEq, Default)]
pub(super) struct Holding {
    pub line: usize,
    /// What it is called: its ticker first, and then its codes and its name.
    pub names: Vec<String>,
    /// It is cash, unless the data have an asset of its name.
    pub is_cash: bool,
    /// Its cell for a ticker is empty, as that of a section's subtotal is.
    pub lacks_ticker: bool,
    pub weight: Option<f64>,
    pub value: Option<f64>,
    pub shares: Option<f64>,
    /// The file's own price of one share.
    pub price: Option<f64>,
}

impl Holding {
    pub fn name(&self) -> &str {
        self.names.first().map_or("", String::as_str)
    }

    pub fn amount(&self, measure: Measure) -> Option<f64> {
        match measure {
            Measure::Weight => self.weight,
            Measure::Value => self.value,
            Measure::Shares => self.shares,
        }
    }

    pub fn is_empty(&self) -> bool {
        [self.weight, self.value, self.shares].into_iter().flatten().all(|amount| amount == 0.0)
    }

    /// Adds another line of the same asset. An amount that either lacks is not known.
    pub fn add(&mut self, other: &Self) {
        let sum = |one: Option<f64>, other: Option<f64>| Some(one? + other?);
        self.weight = sum(self.weight, other.weight);
        self.value = sum(self.value, other.value);
        self.shares = sum(self.shares, other.shares);
    }
}

/// A line that names something and gives no amount: a heading or a note, unless the data have an
/// asset of that name.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Unsized {
    pub line: usize,
    pub name: String,
    /// Why it would be refused as a holding.
    pub reason: String,
}
