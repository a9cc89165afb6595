//! A covariance matrix for each day of a grid.

mod bipower;
mod results;
mod rowcov;
mod season;
mod settings;
mod warnings;

use rayon::prelude::*;
use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Progress};
use robfolio_scatter::{Mcd, Pcs};

use crate::Error;
use crate::grid::{Grid, GridDay, MOST_NUMBERS};
use results::DayEstimate;
pub use results::{Day, Jump, Measured, Treatment};
use rowcov::Rowcov;
pub use settings::{Measure, Realized, Rejection};

impl Realized {
    /// Measures every day, in parallel.
    ///
    /// # Errors
    ///
    /// - [`Error::Setting`] if a setting is out of its range.
    /// - [`Error::NoRobustDay`] if ROWCov can fit no day within its own local windows.
    /// - [`Error::TooLarge`] if the daily matrices would not fit in memory.
    /// - [`Error::Cancelled`] if `progress` asks to stop.
    pub fn fit(&self, grid: &Grid, progress: &dyn Progress) -> Result<Measured, Error> {
        self.check(grid)?;
        let rowcov = self.estimator().map(|estimator| Rowcov::new(self, grid, estimator));
        progress.start(grid.days().len() as u64);
        let measure_day = |(number, day): (usize, &GridDay)| {
            if progress.cancelled() {
                return Err(Error::Cancelled);
            }
            let DayEstimate { covariance, jumps, treatment } = match (&rowcov, self.measure) {
                (Some(rowcov), _) => rowcov.measure(number),
                (None, Measure::Bipower) => bipower::measure(day.returns()),
                (None, _) => {
                    DayEstimate::without_jumps(linalg::gram(day.returns(), 1.0), Treatment::Regular)
                }
            };
            progress.advance(1);
            let date = day.date();
            let observations = day.times().len();
            let overnight = day.overnight().map(<[f64]>::to_vec);
            Ok(Day { date, observations, covariance, overnight, jumps, treatment })
        };
        let days: Vec<Day> =
            grid.days().par_iter().enumerate().map(measure_day).collect::<Result<_, _>>()?;
        if let Some(rowcov) = &rowcov
            && days.iter().all(|day| day.treatment >= Treatment::Widened)
        {
            return Err(Error::NoRobustDay { reason: rowcov.failure_reason() });
        }
        let mut warnings = warnings::treatments(&days);
        warnings.extend(warnings::pile_up(grid, &days, self.deseasonalize));
        Ok(Measured { assets: grid.assets().to_vec(), days, warnings })
    }

    fn check(&self, grid: &Grid) -> Result<(), Error> {
        if !(1e-12..=0.5).contains(&self.beta) {
            return Err(Error::setting("--beta", "from 1e-12 to 0.5", self.beta));
        }
        if !(0.001..=1000.0).contains(&self.local_window) {
            return Err(Error::setting("--local-window", "0.001 to 1000 days", self.local_window));
        }
        if !(0.5..=1.0).contains(&self.coverage) {
            return Err(Error::setting("--coverage", "from 0.5 to 1", self.coverage));
        }
        if self.starts == Some(0) {
            return Err(Error::setting("--starts", "at least 1", 0));
        }
        if grid.assets().len().pow(2).saturating_mul(grid.days().len()) > MOST_NUMBERS {
            return Err(Error::TooLarge { limit: MOST_NUMBERS });
        }
        Ok(())
    }

    /// The robust estimator of ROWCov. Other measures have none.
    fn estimator(&self) -> Option<Box<dyn Estimator>> {
        // The two builders have the same methods, but no trait in common.
        macro_rules! configured {
            ($builder:expr) => {{
                let mut estimator = $builder.coverage(self.coverage).seed(self.seed);
                if let Some(rows) = self.subset_size {
                    estimator = estimator.subset_size(rows);
                }
                if let Some(starts) = self.starts {
                    estimator = estimator.starts(starts);
                }
                if let Some(consistency) = self.consistency {
                    estimator = estimator.consistency(consistency);
                }
                Some(Box::new(estimator))
            }};
        }
        match self.measure {
            Measure::Rcov | Measure::Bipower => None,
            Measure::RowcovMcd => configured!(Mcd::new()),
            Measure::RowcovPcs => configured!(Pcs::new()),
        }
    }
}
