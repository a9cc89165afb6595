//! A covariance matrix for each day of a grid.

mod bipower;
mod remarks;
mod rowcov;
mod season;

use rayon::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{DEFAULT_SEED, Estimator, Progress, Stamp};
use robfolio_scatter::{Consistency, Mcd, Pcs};

use crate::grid::MOST_NUMBERS;
use crate::{Error, Grid, GridDay};
use rowcov::Rowcov;

/// How a day's returns rᵢ become its covariance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Measure {
    /// Σrᵢrᵢ', jumps included.
    #[default]
    Rcov,
    /// Bipower covariation (Barndorff-Nielsen, Shephard), made positive semidefinite.
    Bipower,
    /// c·Σw(d²ᵢ)rᵢrᵢ' (Boudt, Croux, Laurent 2011), with distances from the local window's MCD.
    RowcovMcd,
    /// The same with distances from PCS.
    RowcovPcs,
}

/// ROWCov's weight for a squared distance d² beyond k = χ²(p, 1 − β).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Rejection {
    /// 0.
    #[default]
    Hard,
    /// k/d².
    Soft,
}

/// The settings of a realized measure. All but the measure concern ROWCov only.
#[derive(Debug, Clone)]
pub struct Realized {
    measure: Measure,
    rejection: Rejection,
    beta: f64,
    local_window: f64,
    deseasonalize: bool,
    coverage: f64,
    subset_size: Option<usize>,
    starts: Option<usize>,
    consistency: Option<Consistency>,
    seed: u64,
}

/// The daily covariances of a grid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Measured {
    /// The assets' names.
    pub assets: Vec<String>,
    /// One for each day of the grid.
    pub days: Vec<Day>,
    /// Days that needed another treatment, and rejections that pile up at one time of day.
    pub warnings: Vec<String>,
}

/// One day's measure.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Day {
    /// The day.
    pub date: Stamp,
    /// The number of intraday returns.
    pub observations: usize,
    /// The covariance of the log returns from open to close.
    pub covariance: Mat<f64>,
    /// The log returns since the previous close; none on the first day.
    pub overnight: Option<Vec<f64>>,
    /// The returns that ROWCov rejected. Other measures do not look for them.
    pub jumps: Vec<Jump>,
    /// Whether the measure could be taken as asked.
    pub treatment: Treatment,
}

/// A return beyond ROWCov's threshold.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Jump {
    /// The end of its interval.
    pub time: Stamp,
    /// Its robust distance from zero, not squared.
    pub distance: f64,
    /// The column of the asset that moved most for its volatility.
    pub asset: usize,
    /// Every asset's log return.
    pub returns: Vec<f64>,
}

/// What was done about a day with too few returns, or with an asset that hardly traded.
/// Later variants depart further from the measure asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Treatment {
    /// Nothing: the measure is as asked.
    Regular,
    /// Bipower covariation had negative eigenvalues, which were set to zero.
    Projected,
    /// Assets with mostly zero returns were left out of the distances.
    WithoutStale,
    /// Up to five earlier days were added to the local window.
    Widened,
    /// Nothing else worked, so the returns count in full, as in RCov.
    Unweighted,
}

impl Default for Realized {
    fn default() -> Self {
        Self {
            measure: Measure::default(),
            rejection: Rejection::default(),
            beta: 0.001,
            local_window: 1.0,
            deseasonalize: false,
            coverage: 0.75,
            subset_size: None,
            starts: None,
            consistency: None,
            seed: DEFAULT_SEED,
        }
    }
}

impl Realized {
    /// RCov; and for ROWCov, hard rejection at β = 0.001 in windows of one day, at coverage 0.75.
    pub fn new() -> Self {
        Self::default()
    }

    /// The measure.
    #[must_use]
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Hard or soft rejection.
    #[must_use]
    pub fn rejection(self, rejection: Rejection) -> Self {
        Self { rejection, ..self }
    }

    /// The share of Gaussian returns beyond the threshold, above 0 and at most 0.5.
    #[must_use]
    pub fn beta(self, beta: f64) -> Self {
        Self { beta, ..self }
    }

    /// The days over which volatility is taken as constant. Below 1, each day is cut into equal
    /// parts; above 1, the window ends with the day, so that no later return is used.
    #[must_use]
    pub fn local_window(self, days: f64) -> Self {
        Self { local_window: days, ..self }
    }

    /// Divides returns by a time-of-day scale, from earlier days only, before distances are taken.
    #[must_use]
    pub fn deseasonalize(self, deseasonalize: bool) -> Self {
        Self { deseasonalize, ..self }
    }

    /// The robust estimator's coverage, from 0.5 to 1.
    #[must_use]
    pub fn coverage(self, coverage: f64) -> Self {
        Self { coverage, ..self }
    }

    /// Its subset size in place of the coverage. A window with fewer returns is widened.
    #[must_use]
    pub fn subset_size(self, rows: usize) -> Self {
        Self { subset_size: Some(rows), ..self }
    }

    /// Its number of random starts.
    #[must_use]
    pub fn starts(self, starts: usize) -> Self {
        Self { starts: Some(starts), ..self }
    }

    /// Its consistency factor.
    #[must_use]
    pub fn consistency(self, consistency: Consistency) -> Self {
        Self { consistency: Some(consistency), ..self }
    }

    /// The seed of its random starts.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Measures every day, in parallel.
    pub fn fit(&self, grid: &Grid, progress: &dyn Progress) -> Result<Measured, Error> {
        self.check(grid)?;
        let rowcov = self.estimator().map(|estimator| Rowcov::new(self, grid, estimator));
        progress.start(grid.days().len() as u64);
        let measure_day = |(number, day): (usize, &GridDay)| {
            if progress.cancelled() {
                return Err(Error::Cancelled);
            }
            let (covariance, jumps, treatment) = match (&rowcov, self.measure) {
                (Some(rowcov), _) => rowcov.measure(number),
                (None, Measure::Bipower) => bipower::measure(day.returns()),
                (None, _) => (linalg::gram(day.returns(), 1.0), Vec::new(), Treatment::Regular),
            };
            progress.advance(1);
            let (date, observations) = (day.date(), day.times().len());
            let overnight = day.overnight().map(<[f64]>::to_vec);
            Ok(Day { date, observations, covariance, overnight, jumps, treatment })
        };
        let days: Vec<Day> =
            grid.days().par_iter().enumerate().map(measure_day).collect::<Result<_, _>>()?;
        if let Some(rowcov) = &rowcov
            && days.iter().all(|day| day.treatment >= Treatment::Widened)
        {
            return Err(Error::NoRobustDay { reason: rowcov.obstacle() });
        }
        let mut warnings = remarks::treatments(&days);
        warnings.extend(remarks::pile_up(grid, &days, self.deseasonalize));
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

    fn estimator(&self) -> Option<Box<dyn Estimator>> {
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
