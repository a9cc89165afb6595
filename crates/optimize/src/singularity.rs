//! Why a covariance gives some portfolio no variance, and what would mend it.
//!
//! The causes call for different advice. Shrinkage cures a want of rows, but leaves a riskless
//! asset riskless; and a run that already shrinks is never singular for want of rows.

use robfolio_core::Moments;
use robfolio_core::internal::text::{count, list};

use crate::Error;
use crate::risk::is_riskless;
use crate::vector::max_abs;

/// An asset with less than this share of a position's largest weight plays no part in it.
const NEGLIGIBLE: f64 = 1e-4;

/// What lets a position have no variance.
pub(crate) enum Singularity {
    /// No asset has any.
    NothingVaries,
    /// It holds only these assets, which have none themselves.
    RisklessAssets(Vec<String>),
    /// The risks of these assets cancel: they are twins, or a basket and its members.
    DependentAssets(Vec<String>),
    /// Some mix of the assets happens to be constant over so few rows.
    FewRows { rows: usize, assets: usize },
}

impl Singularity {
    /// The cause behind `position`, which has no variance and need not sum to 1.
    pub fn behind(moments: &Moments, position: &[f64]) -> Self {
        let rows = moments.observations();
        let least = NEGLIGIBLE * max_abs(position);
        let held: Vec<usize> = (0..position.len()).filter(|&i| position[i].abs() > least).collect();
        let is_risky = |i: &usize| !is_riskless(moments, moments.scatter()[(*i, *i)].sqrt());
        let risky: Vec<usize> = held.iter().copied().filter(is_risky).collect();
        let names =
            |assets: &[usize]| assets.iter().map(|&i| moments.assets()[i].clone()).collect();
        if rows < 2 {
            return Self::FewRows { rows, assets: position.len() };
        }
        if !(0..position.len()).any(|i| is_risky(&i)) {
            return Self::NothingVaries;
        }
        if risky.is_empty() {
            return Self::RisklessAssets(names(&held));
        }
        // Any n assets are dependent over n rows, and a resample has only about 2n/3 distinct ones.
        if 2 * risky.len() >= rows {
            return Self::FewRows { rows, assets: position.len() };
        }
        Self::DependentAssets(names(&risky))
    }

    /// The cause, as a clause.
    pub fn reason(&self) -> String {
        match self {
            Self::NothingVaries => "no asset varies".into(),
            Self::RisklessAssets(names) if names.len() == 1 => {
                format!("{} has no variance", names[0])
            }
            Self::RisklessAssets(names) => format!("{} have no variance", list(names)),
            Self::DependentAssets(names) => {
                format!("a mix of {} has next to no variance", list(names))
            }
            Self::FewRows { rows, assets } => {
                format!("there are too few observations, {rows} for {}", count(*assets, "asset"))
            }
        }
    }

    /// What would mend it, as an order.
    pub fn advice(&self) -> String {
        match self {
            Self::NothingVaries => "give returns that vary".into(),
            Self::RisklessAssets(names) => format!("leave {} out", list(names)),
            Self::DependentAssets(_) => "leave one of them out".into(),
            // Two rows give correlations of ±1 with no sampling error in sight, so none is shrunk.
            Self::FewRows { rows: 0..=2, .. } => "give more observations".into(),
            Self::FewRows { .. } => "give more observations or use `estimator=shrinkage`".into(),
        }
    }

    /// The refusal of a method for which this has the given `consequence`.
    pub fn error(&self, consequence: &str) -> Error {
        Error::Singular {
            reason: format!("{}, so {consequence}", self.reason()),
            advice: self.advice(),
        }
    }

    /// The warning for a portfolio that has no variance for this cause.
    pub fn warning(&self) -> String {
        let advice = self.advice();
        match self {
            Self::RisklessAssets(names) => format!(
                "the portfolio has no variance, as it holds only {}; to hold risky assets, \
                 {advice}",
                list(names)
            ),
            _ => format!(
                "the portfolio has no variance in this estimate, which may hide its risk: the \
                 covariance is singular, as {}; {advice}",
                self.reason()
            ),
        }
    }
}
