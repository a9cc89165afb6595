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
    Score,
    Risk,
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
    pub const ALL: [Self; 15] = [
        Self::Inspect,
        Self::Estimate,
        Self::Optimize,
        Self::Frontier,
        Self::Realized,
        Self::Backtest,
        Self::Score,
        Self::Risk,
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
            Self::Score => "score",
            Self::Risk => "risk",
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
}

/// Some of the commands: those that take an option.
#[derive(Debug, Clone, Copy)]
pub(super) struct Commands {
    members: [bool; Command::ALL.len()],
}

impl Commands {
    const fn of(commands: &[Command]) -> Self {
        let mut members = [false; Command::ALL.len()];
        let mut place = 0;
        while place < commands.len() {
            members[commands[place] as usize] = true;
            place += 1;
        }
        Self { members }
    }

    /// These and the `others`.
    pub const fn and(mut self, others: Self) -> Self {
        let mut place = 0;
        while place < self.members.len() {
            self.members[place] |= others.members[place];
            place += 1;
        }
        self
    }

    pub fn contains(self, command: Command) -> bool {
        self.members[command as usize]
    }
}

pub(super) const OPTIMIZE: Commands = Commands::of(&[Command::Optimize]);
pub(super) const FRONTIER: Commands = Commands::of(&[Command::Frontier]);
pub(super) const REALIZED: Commands = Commands::of(&[Command::Realized]);
pub(super) const BACKTEST: Commands = Commands::of(&[Command::Backtest]);
pub(super) const SCORE: Commands = Commands::of(&[Command::Score]);
pub(super) const RISK: Commands = Commands::of(&[Command::Risk]);
pub(super) const PORTFOLIOS: Commands = Commands::of(&[Command::RandomPortfolios]);
pub(super) const CONTAMINATION: Commands = Commands::of(&[Command::Contamination]);
pub(super) const SIMULATE: Commands = Commands::of(&[Command::Simulate]);
pub(super) const SAMPLE_SIZE: Commands = Commands::of(&[Command::SampleSize]);

/// Those that estimate once, from the latest rows.
pub(super) const SINGLE_FITS: Commands =
    Commands::of(&[Command::Estimate]).and(OPTIMIZE).and(FRONTIER).and(RISK);
/// Those that trade through history.
pub(super) const WALKS: Commands = BACKTEST.and(PORTFOLIOS);
/// The studies that pick portfolios from samples of the data.
pub(super) const SAMPLING: Commands = Commands::of(&[Command::Exceedance, Command::Utility]);
pub(super) const STUDIES: Commands = PORTFOLIOS.and(SAMPLING).and(CONTAMINATION);
/// Those that take any method.
pub(super) const ALLOCATES: Commands = OPTIMIZE.and(WALKS).and(SAMPLING);
/// Those that take limits on the weights.
pub(super) const CONSTRAINS: Commands = ALLOCATES.and(FRONTIER);
/// Those that take an estimator.
pub(super) const ESTIMATES: Commands = CONSTRAINS.and(SINGLE_FITS).and(SCORE).and(CONTAMINATION);
/// Those that keep the history in order, and so can trade from holdings.
pub(super) const TRADES: Commands = OPTIMIZE.and(FRONTIER).and(WALKS);
/// Those that can scale a strategy by its own record.
pub(super) const GUARDS: Commands = OPTIMIZE.and(BACKTEST);
/// Those that take an asset table and the rules that refer to it.
pub(super) const MANDATES: Commands = OPTIMIZE.and(FRONTIER).and(BACKTEST);
/// Those that take a forecast from the whole history.
pub(super) const FORECASTS: Commands = TRADES.and(SCORE).and(RISK);
/// Those that can put trades or bars on a grid.
pub(super) const INTRADAY: Commands = REALIZED.and(FORECASTS);
/// Those that read a table of prices or returns.
pub(super) const TABLES: Commands = ESTIMATES.and(Commands::of(&[Command::Inspect]));
pub(super) const READS: Commands = TABLES.and(REALIZED);
pub(super) const REPORTS: Commands = READS.and(Commands::of(&[Command::Merge]));
pub(super) const ALL: Commands = Commands::of(&Command::ALL);
