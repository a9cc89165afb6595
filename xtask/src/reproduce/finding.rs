//! One figure of ours beside the paper's, and the verdict on the claim that it tests.

use super::estimate::{Estimate, Unit};

/// A verdict allows for so many standard errors.
const VERDICT_ERRORS: f64 = 2.0;

/// "About x" in a paper is a share read off a chart, to within this.
const CHART_READING_MARGIN: f64 = 0.025;

/// What a claim says of a figure.
#[derive(Debug, Clone, Copy)]
pub enum Claim {
    /// There is an effect: the figure must clear this by two standard errors.
    Exceeds(f64),
    /// There is a level: the figure must come within two standard errors of this range.
    Between(f64, f64),
}

impl Claim {
    pub const POSITIVE: Self = Self::Exceeds(0.0);

    pub fn at_least(low: f64) -> Self {
        Self::Between(low, f64::INFINITY)
    }

    pub fn at_most(high: f64) -> Self {
        Self::Between(f64::NEG_INFINITY, high)
    }

    pub fn within(centre: f64, margin: f64) -> Self {
        Self::Between(centre - margin, centre + margin)
    }

    pub fn about(share: f64) -> Self {
        Self::within(share, CHART_READING_MARGIN)
    }

    fn holds(self, Estimate { value, error, .. }: Estimate) -> bool {
        let (low, high) = (value - VERDICT_ERRORS * error, value + VERDICT_ERRORS * error);
        match self {
            Self::Exceeds(threshold) => low > threshold,
            Self::Between(least, most) => high >= least && low <= most,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Replicated,
    NotReplicated,
    NotTestable,
}

impl Verdict {
    pub const ALL: [Self; 3] = [Self::Replicated, Self::NotReplicated, Self::NotTestable];

    pub fn words(self) -> &'static str {
        match self {
            Self::Replicated => "replicated",
            Self::NotReplicated => "not replicated",
            Self::NotTestable => "not testable on this data",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Finding {
    /// Its name in the file of bands.
    pub key: String,
    pub statement: String,
    pub unit: Unit,
    /// `None` if no replication gave a figure.
    pub ours: Option<Estimate>,
    /// The paper's figure, and what it claims of ours.
    pub claim: Option<(String, Claim)>,
    pub is_testable: bool,
}

impl Finding {
    pub fn new(key: String, statement: String, unit: Unit, ours: Option<Estimate>) -> Self {
        Self { key, statement, unit, ours, claim: None, is_testable: true }
    }

    pub fn claim(&mut self, paper: impl Into<String>, claim: Claim) -> &mut Self {
        self.claim = Some((paper.into(), claim));
        self
    }

    /// A claim about the level of a figure can be tested only on data like the paper's.
    pub fn testable(&mut self, is_testable: bool) -> &mut Self {
        self.is_testable = is_testable;
        self
    }

    /// `None` for a figure that tests no claim.
    pub fn verdict(&self) -> Option<Verdict> {
        let (_, claim) = self.claim.as_ref()?;
        Some(match self.ours.filter(|_| self.is_testable) {
            Some(ours) if claim.holds(ours) => Verdict::Replicated,
            Some(_) => Verdict::NotReplicated,
            None => Verdict::NotTestable,
        })
    }

    pub fn show_ours(&self) -> String {
        self.ours.map_or("none".into(), |ours| self.unit.show_estimate(ours))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finding(value: f64, error: f64) -> Finding {
        let ours = Some(Estimate::monte_carlo(value, error));
        Finding::new("key".into(), "statement".into(), Unit::Percent(1), ours)
    }

    #[test]
    fn an_effect_must_clear_the_noise_and_a_level_may_hide_in_it() {
        let verdict = |value, claim| finding(value, 0.01).claim("", claim).verdict();
        assert_eq!(verdict(0.021, Claim::POSITIVE), Some(Verdict::Replicated));
        assert_eq!(verdict(0.019, Claim::POSITIVE), Some(Verdict::NotReplicated));
        assert_eq!(verdict(0.099, Claim::at_most(0.08)), Some(Verdict::Replicated));
        assert_eq!(verdict(0.101, Claim::at_most(0.08)), Some(Verdict::NotReplicated));
        assert_eq!(verdict(0.104, Claim::about(0.15)), Some(Verdict::NotReplicated));
    }

    #[test]
    fn other_data_or_no_figure_test_nothing() {
        let mut finding = finding(1.0, 0.0);
        assert_eq!(finding.verdict(), None);
        finding.claim("", Claim::POSITIVE).testable(false);
        assert_eq!(finding.verdict(), Some(Verdict::NotTestable));
        finding.testable(true).ours = None;
        assert_eq!(finding.verdict(), Some(Verdict::NotTestable));
    }
}
