//! The commands, and sets of them.

/// What to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is described in the command line's help")]
pub enum Command {
    Inspect,
    Estimate,
    Optimize,
    Frontier,
    Realized,
    Backtest,
    RandomPortfolios,
    Exceedance,
    Utility,
    Contamination,
    Merge,
    Simulate,
    SampleSize,
}

impl Command {
    /// All of them, in the order of the help.
    pub const ALL: [Self; 13] = [
        Self::Inspect,
        Self::Estimate,
        Self::Optimize,
        Self::Frontier,
        Self::Realized,
        Self::Backtest,
        Self::RandomPortfolios,
        Self::Exceedance,
        Self::Utility,
        Self::Contamination,
        Self::Merge,
        Self::Simulate,
        Self::SampleSize,
    ];

    /// The words that the user types.
    pub fn name(self) -> &'static str {
        match self {
            Self::Inspect => "inspect",
            Self::Estimate => "estimate",
            Self::Optimize => "optimize",
            Self::Frontier => "frontier",
            Self::Realized => "realized",
            Self::Backtest => "backtest",
            Self::RandomPortfolios => "study random-portfolios",
            Self::Exceedance => "study exceedance",
            Self::Utility => "study utility",
            Self::Contamination => "study contamination",
            Self::Merge => "merge",
            Self::Simulate => "simulate",
            Self::SampleSize => "sample-size",
        }
    }

    /// The command of that name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|command| command.name() == name)
    }

    /// The set of this command alone.
    pub(super) const fn bit(self) -> u16 {
        1 << self as u16
    }
}
