//! The kinds of constraint of which a region is made.

use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::dot;
use robfolio_core::internal::text::number;

use crate::vector::{add_product, distance};

/// min ≤ a'x ≤ max. Either end may be infinite.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub coefficients: Vec<f64>,
    pub min: f64,
    pub max: f64,
}

/// A borrowed row or bound, whose coefficients are those of the weights from `first` on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LinearRange<'a> {
    pub first: usize,
    pub coefficients: &'a [f64],
    pub min: f64,
    pub max: f64,
}

/// The setting that a constraint comes from. It is only put into words for a message, as that takes
/// about as long as solving a small problem.
#[derive(Debug, Clone)]
pub(crate) enum Origin {
    /// What holds without being asked for, by its description.
    Implicit(&'static str),
    /// A flag with a number.
    Value { flag: &'static str, value: f64 },
    /// A flag with the text that the user gave it.
    Text { flag: &'static str, text: String },
    /// The bounds that assets have of their own.
    PerAsset { flag: &'static str },
    /// A flag with a named range.
    Range { flag: &'static str, name: String, min: f64, max: f64 },
}

impl Origin {
    pub fn flag(&self) -> Option<&'static str> {
        match self {
            Self::Implicit(_) => None,
            Self::Value { flag, .. }
            | Self::Text { flag, .. }
            | Self::PerAsset { flag }
            | Self::Range { flag, .. } => Some(flag),
        }
    }

    /// How messages name the constraint.
    pub fn label(&self) -> String {
        match self {
            Self::Implicit(description) => description.to_string(),
            Self::Value { flag, value } => format!("{flag} {}", number(*value)),
            Self::Text { flag, text } => format!("{flag} {text}"),
            Self::PerAsset { flag } => format!("the assets' own {flag}"),
            Self::Range { flag, name, min, max } => {
                format!("{flag} {name} ({} to {})", number(*min), number(*max))
            }
        }
    }
}

/// A linear constraint on the weights, with the words for it.
#[derive(Debug, Clone)]
pub(crate) struct NamedRow {
    pub row: Row,
    pub origin: Origin,
    /// What stands before the row's value in a message, such as `the group gets`.
    pub value_phrase: &'static str,
    /// What to say, in place of the usual advice, if the row is part of a conflict.
    pub conflict_advice: Option<String>,
    /// What the user's coefficients were divided by, so that solvers see none above about 1.
    pub unit: f64,
    /// The benchmark's value of an active limit, which was moved to the row's ends.
    pub neutral: f64,
    /// The ends as the user stated them, which rounding would not give back from the row's.
    pub stated_ends: (f64, f64),
    /// What holdings that cannot be traded add to its value, which was taken off those ends.
    pub frozen_part: f64,
}

impl NamedRow {
    pub fn new(row: Row, origin: Origin, value_phrase: &'static str) -> Self {
        let stated_ends = (row.min, row.max);
        Self {
            row,
            origin,
            value_phrase,
            conflict_advice: None,
            unit: 1.0,
            neutral: 0.0,
            stated_ends,
            frozen_part: 0.0,
        }
    }

    /// A `value` of the row, in the user's terms.
    pub fn as_stated(&self, value: f64) -> f64 {
        value * self.unit - self.neutral
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum BoundKind {
    Floor,
    Cap,
}

impl BoundKind {
    /// The value that bounds nothing.
    pub fn absent(self) -> f64 {
        match self {
            Self::Floor => f64::NEG_INFINITY,
            Self::Cap => f64::INFINITY,
        }
    }
}

/// One setting's floor or cap on each weight; infinite for the assets that it leaves alone.
#[derive(Debug, Clone)]
pub(crate) struct NamedBounds {
    pub kind: BoundKind,
    pub values: Vec<f64>,
    pub origin: Origin,
}

impl NamedBounds {
    /// How messages name the bound of the asset at `index`, whose name is `asset`.
    pub fn label_for(&self, index: usize, asset: &str) -> String {
        match self.origin {
            Origin::PerAsset { flag } => {
                format!("{flag} {} of {asset}", number(self.values[index]))
            }
            _ => self.origin.label(),
        }
    }
}

/// Σ|wᵢ − holdingsᵢ| ≤ limit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Turnover<'a> {
    pub holdings: &'a [f64],
    pub limit: f64,
}

impl Turnover<'_> {
    pub const FLAG: &'static str = "--max-turnover";

    pub fn label(&self) -> String {
        format!("{} {}", Self::FLAG, number(self.limit))
    }

    pub fn of(&self, weights: &[f64]) -> f64 {
        distance(weights, self.holdings)
    }
}

/// Σ|wᵢ| ≤ limit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gross {
    pub limit: f64,
    /// The exposure of holdings that cannot be traded, which was taken off the limit.
    pub frozen_part: f64,
}

impl Gross {
    pub const FLAG: &'static str = "--max-gross";

    pub fn label(self) -> String {
        format!("{} {}", Self::FLAG, number(self.limit))
    }
}

/// A benchmark, and the limit on the tracking error against it if there is one.
#[derive(Debug, Clone)]
pub(crate) struct Tracking<'a> {
    /// That of the problem's own moments, whichever others a solver works from.
    pub scatter: MatRef<'a, f64>,
    pub typical_volatility: f64,
    pub benchmark: Vec<f64>,
    /// The benchmark's volatility that the assets do not span.
    pub residual: f64,
    pub limit: Option<f64>,
}

impl Tracking<'_> {
    pub const FLAG: &'static str = "--max-tracking-error";
    pub const NEED: &'static str = "a benchmark; give its weights or its prices";

    pub fn label(limit: f64) -> String {
        format!("{} {}", Self::FLAG, number(limit))
    }

    pub fn error_of(&self, weights: &[f64]) -> f64 {
        let active: Vec<f64> = weights.iter().zip(&self.benchmark).map(|(w, b)| w - b).collect();
        let mut covariances = vec![0.0; active.len()];
        add_product(&mut covariances, self.scatter, &active);
        dot(&covariances, &active).max(0.0).sqrt().hypot(self.residual)
    }
}

/// What an objective pays a period for trading: Σ ratesᵢ·|wᵢ − holdingsᵢ|.
#[derive(Debug, Clone)]
pub(crate) struct Costs {
    pub holdings: Vec<f64>,
    /// Each asset's cost per unit traded, over the horizon.
    pub rates: Vec<f64>,
}

impl Costs {
    pub const FLAG: &'static str = "--cost-aware";

    pub fn of(&self, weights: &[f64]) -> f64 {
        let trades = weights.iter().zip(&self.holdings).map(|(weight, held)| (weight - held).abs());
        trades.zip(&self.rates).map(|(trade, rate)| trade * rate).sum()
    }
}

/// The limits that are not convex: on the number of positions, and on their least size.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Positions {
    pub max_assets: Option<usize>,
    /// How many of those are taken by holdings outside the problem.
    pub taken: usize,
    /// 0 without a limit.
    pub least_size: f64,
}

impl Positions {
    pub const COUNT_FLAG: &'static str = "--max-assets";
    pub const SIZE_FLAG: &'static str = "--min-position";

    /// How many of the problem's assets may be held.
    pub fn places(self) -> usize {
        self.max_assets.map_or(usize::MAX, |most| most.saturating_sub(self.taken))
    }

    /// The flag of the first limit that is set.
    pub fn flag(self) -> Option<&'static str> {
        let of_size = (self.least_size > 0.0).then_some(Self::SIZE_FLAG);
        self.max_assets.map(|_| Self::COUNT_FLAG).or(of_size)
    }

    pub fn count_label(self) -> Option<String> {
        let label = format!("{} {}", Self::COUNT_FLAG, self.max_assets?);
        Some(match self.taken {
            0 => label,
            taken => format!("{label} ({taken} held and halted)"),
        })
    }

    pub fn size_label(self) -> Option<String> {
        (self.least_size > 0.0).then(|| format!("{} {}", Self::SIZE_FLAG, number(self.least_size)))
    }

    pub fn labels(self) -> Vec<String> {
        self.count_label().into_iter().chain(self.size_label()).collect()
    }
}
