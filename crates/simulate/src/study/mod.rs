//! Monte Carlo comparisons of strategies and estimators.
//!
//! Each study has three verbs. `run` does it all. `run_range` gives the [`Record`]s of some
//! replications, and `summarize` turns the records of all into what `run` would have given.

mod contamination;
mod exceedance;
mod losses;
mod random_portfolios;
mod ranking;
mod record;
mod sampling;
mod tally;
mod utility;

pub use contamination::{Contamination, ContaminationResult, ContaminationRow};
pub use exceedance::{Exceedance, ExceedanceResult, ExceedanceRow, Limit};
pub use random_portfolios::RandomPortfolios;
pub use ranking::{PortfolioFigures, RandomPortfoliosResult, RandomPortfoliosRow, RankedPortfolio};
pub use record::Record;
pub use sampling::Arm;
pub use tally::MonteCarlo;
pub use utility::{Utility, UtilityResult, UtilityRow};
