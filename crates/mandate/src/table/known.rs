//! The columns that mean something by their heading alone, and the values that they may hold.

use robfolio_core::internal::text::number;

use super::entry::Entry;
use crate::names::{folded, shown};

/// A weight of this size or more is taken for a percent that lacks its sign.
pub(crate) const IMPLAUSIBLE_WEIGHT: f64 = 5.0;
/// The same for a return.
pub(crate) const IMPLAUSIBLE_RETURN: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Known {
    MinWeight,
    MaxWeight,
    ExpectedReturn,
    Benchmark,
    RiskBudget,
    Cost,
    Lot,
}

/// The headings of each column, as [`heading_key`] leaves them.
const HEADINGS: [(Known, &str); 7] = [
    (Known::MinWeight, "minweight minweights minimumweight weightmin minwt min minimum lowerbound"),
    (Known::MaxWeight, "maxweight maxweights maximumweight weightmax maxwt max maximum upperbound"),
    (
        Known::ExpectedReturn,
        "expectedreturn expectedreturns expreturn expectedret expectedannualreturn",
    ),
    (Known::Benchmark, "benchmark benchmarkweight benchmarkweights benchmarkwt indexweight"),
    (Known::RiskBudget, "riskbudget riskbudgets"),
    (Known::Cost, "cost costs tradingcost tradingcosts transactioncost transactioncosts"),
    (Known::Lot, "lot lotsize roundlot boardlot"),
];

/// The letters and digits of a heading in lower case, without its unit.
pub(crate) fn heading_key(heading: &str) -> String {
    let heading = folded(heading);
    let name = heading.split(['(', '[', '%']).find(|part| !part.trim().is_empty()).unwrap_or("");
    let units = ["/yr", "/year", " p.a", " per year", " bps", "_bps", " bp", "_bp", " pct", "_pct"];
    let name = units.iter().find_map(|unit| name.trim_end().strip_suffix(unit)).unwrap_or(name);
    name.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

impl Known {
    pub fn of(heading: &str) -> Option<Self> {
        let key = heading_key(heading);
        let found = HEADINGS.iter().find(|(_, words)| words.split(' ').any(|word| word == key));
        found.map(|&(known, _)| known)
    }

    /// The known column that an unknown heading may have been meant for.
    pub fn resembling(heading: &str) -> Option<Self> {
        let key = heading_key(heading);
        let is_near = |word: &str| match word.len() {
            // Too many real words are one letter away from a short one.
            ..=3 => false,
            4..=7 => strsim::osa_distance(&key, word) <= 1,
            _ => strsim::osa_distance(&key, word) <= 2 || key.contains(word),
        };
        let found = HEADINGS.iter().filter(|(_, words)| words.split(' ').any(is_near));
        let distance = |known: &Self| strsim::osa_distance(&key, &heading_key(known.name()));
        let guess = match key.as_str() {
            "mu" | "mean" | "return" | "forecast" | "er" => Some(Self::ExpectedReturn),
            "bench" | "bmk" | "bm" => Some(Self::Benchmark),
            "cap" | "limit" => Some(Self::MaxWeight),
            "lots" => Some(Self::Lot),
            _ => None,
        };
        guess.or_else(|| found.map(|&(known, _)| known).min_by_key(distance))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::MinWeight => "min_weight",
            Self::MaxWeight => "max_weight",
            Self::ExpectedReturn => "expected_return",
            Self::Benchmark => "benchmark",
            Self::RiskBudget => "risk_budget",
            Self::Cost => "cost",
            Self::Lot => "lot",
        }
    }

    /// Why a cell cannot stand in this column, if it cannot.
    pub fn fault(self, entry: &Entry) -> Option<String> {
        let name = self.name();
        let text = shown(&entry.text);
        let Some(value) = entry.number else {
            return entry.is_text().then(|| format!("its {name} '{text}' is not a number"));
        };
        let lacks_percent_sign = |least: f64| value.abs() >= least && !entry.text.contains('%');
        let as_percent = || {
            let large = number(100.0 * value);
            format!("means {large}%; write {}% or {}", number(value), number(value / 100.0))
        };
        let reason = match self {
            Self::ExpectedReturn if lacks_percent_sign(IMPLAUSIBLE_RETURN) => {
                as_percent() + ", and add /yr if it is a yearly figure"
            }
            Self::ExpectedReturn => return None,
            _ if entry.is_yearly => "cannot be a figure per year".into(),
            Self::MinWeight | Self::MaxWeight if lacks_percent_sign(IMPLAUSIBLE_WEIGHT) => {
                as_percent()
            }
            Self::RiskBudget | Self::Cost if value < 0.0 => "is below 0".into(),
            Self::Cost if value >= 0.5 => {
                "is not a share of the value traded; write it like 0.001, 0.1% or 10bp".into()
            }
            Self::Lot if value <= 0.0 => "must be above 0: it is the shares in one lot".into(),
            _ => return None,
        };
        Some(format!("its {name} {text} {reason}"))
    }
}
