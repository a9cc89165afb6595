//! The daily backtest under each measure.

use anyhow::{Error, Result};
use robfolio::optimize::{Erc, MinVariance};
use robfolio::realized::{Decay, Forecaster, Grid, Measure, Measured, Realized};
use robfolio::simulate::{Backtest, Performance, Summary};
use robfolio::{EqualWeights, ExPost, Panel, Pipeline, Silent, Strategy};

/// The three measures, and then the strategy that needs none.
pub const NAMES: [&str; 4] = ["RCov", "ROWCov-MCD", "ROWCov-PCS", "equal weights"];
pub const RCOV: usize = 0;
pub const ROBUST: [usize; 2] = [1, 2];
pub const EQUAL: usize = 3;

/// The paper's tables are for the first of each.
pub const COVERAGES: [f64; 2] = [0.75, 0.5];
pub const DECAYS: [f64; 3] = [0.05, 0.1, 0.2];

const WARM_UP: usize = 30;

#[derive(Debug, Clone, Copy)]
pub enum Rule {
    MinVariance,
    Erc,
}

/// A grid's daily returns, and its RCov, ROWCov-MCD and ROWCov-PCS.
pub struct Measures<'a> {
    grid: &'a Grid,
    coverage: f64,
    pub panel: Panel,
    pub measured: Vec<Measured>,
}

/// One rule's strategies, in the order of [`NAMES`].
pub struct Backtested {
    pub rule: Rule,
    pub coverage: f64,
    pub decay: f64,
    pub strategies: Vec<Performance>,
    /// Each strategy, judged by each measure.
    pub ex_post: Vec<Vec<ExPost>>,
    pub warnings: Vec<String>,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Self::MinVariance => "minimum variance",
            Self::Erc => "ERC",
        }
    }
}

impl<'a> Measures<'a> {
    pub fn new(grid: &'a Grid, coverage: f64) -> Result<Self> {
        let fit = |measure| Realized::new().measure(measure).coverage(coverage).fit(grid, &Silent);
        let measures = [Measure::Rcov, Measure::RowcovMcd, Measure::RowcovPcs];
        let measured = measures.into_iter().map(fit).collect::<Result<_, _>>()?;
        Ok(Self { grid, coverage, panel: grid.daily_returns()?.into(), measured })
    }

    pub fn walk(&self, rule: Rule, decay: f64) -> Result<Backtested> {
        let mut pipelines = Vec::new();
        for (name, measured) in NAMES.into_iter().zip(&self.measured) {
            let forecaster = Forecaster::realized(self.grid, measured)?.decay(Decay::Fixed(decay));
            pipelines.push(match rule {
                Rule::MinVariance => Pipeline::forecast(name, forecaster, MinVariance::new()),
                Rule::Erc => Pipeline::forecast(name, forecaster, Erc::new()),
            });
        }
        let mut strategies: Vec<_> = pipelines.iter().map(|own| own as &dyn Strategy).collect();
        strategies.push(&EqualWeights);
        let backtest = Backtest::new().window(WARM_UP).every(1);
        let result = backtest.run(&self.panel, &strategies, &Silent)?;
        let judge = |strategy| {
            self.measured.iter().map(|days| ExPost::of(strategy, &self.panel, days)).collect()
        };
        let ex_post: Result<_, _> = result.strategies.iter().map(judge).collect();
        Ok(Backtested {
            rule,
            coverage: self.coverage,
            decay,
            ex_post: ex_post.map_err(Error::from_boxed)?,
            strategies: result.strategies,
            warnings: result.warnings,
        })
    }
}

impl Backtested {
    pub fn returns(&self, strategy: usize) -> &[f64] {
        &self.strategies[strategy].returns
    }

    pub fn risk(&self, strategy: usize) -> f64 {
        Summary::of(self.returns(strategy)).map_or(f64::NAN, |days| days.standard_deviation)
    }
}
