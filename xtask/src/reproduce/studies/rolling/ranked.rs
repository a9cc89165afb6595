//! The three estimators, ranked over the random portfolios of one segment.

use anyhow::Result;
use robfolio::io::{Cell, Table};
use robfolio::optimize::{Constraints, MinVariance};
use robfolio::report::{Axis, Boxes};
use robfolio::scatter::{Mcd, Sample, Shrinkage};
use robfolio::simulate::{
    Backtest, PortfolioFigures, RandomPortfolios, RandomPortfoliosResult, Summary,
};
use robfolio::{Panel, Pipeline, Silent, Strategy};

use super::recorded::Segment;

pub const ESTIMATORS: [&str; 3] = ["sample", "MCD", "shrinkage"];
pub const SAMPLE: usize = 0;
pub const MCD: usize = 1;
pub const SHRINKAGE: usize = 2;

/// The paper's number of portfolios.
pub const PORTFOLIOS: usize = 102;

/// One segment's study, with or without short sales.
pub struct Ranked {
    pub segment: &'static Segment,
    pub is_short: bool,
    pub result: RandomPortfoliosResult,
}

impl Ranked {
    pub fn new(
        segment: &'static Segment,
        panel: Panel,
        is_short: bool,
        count: usize,
    ) -> Result<Self> {
        let pipelines = [
            Pipeline::new(Sample::new(), MinVariance::new()),
            Pipeline::new(Mcd::new().coverage(0.5), MinVariance::new()),
            Pipeline::new(Shrinkage::new(), MinVariance::new()),
        ]
        .map(|pipeline| pipeline.constraints(Constraints::new().allow_short(is_short)));
        let strategies = pipelines.each_ref().map(|pipeline| pipeline as &dyn Strategy);
        let backtest = Backtest::new().window(40).every(10).cost(0.002);
        let study = RandomPortfolios::new().backtest(backtest).size(5).portfolios(count);
        Ok(Self { segment, is_short, result: study.run(&panel, &strategies, &Silent)? })
    }

    pub fn key(&self) -> String {
        format!("{}-{}", self.segment.name, if self.is_short { "short" } else { "long" })
    }

    pub fn name(&self) -> String {
        let rule = if self.is_short { "short sales" } else { "long only" };
        format!("{} firms, {rule}", self.segment.name)
    }

    /// One estimator's figure in every portfolio.
    pub fn each(&self, estimator: usize, figure: fn(&PortfolioFigures) -> f64) -> Vec<f64> {
        self.result.portfolios.iter().map(|own| figure(&own.strategies[estimator])).collect()
    }

    pub fn risks(&self, estimator: usize) -> Vec<f64> {
        self.each(estimator, |figures| figures.volatility)
    }

    /// The paper's tables 1 and 2, with costs and failed windows beside them.
    pub fn table(&self) -> Table {
        let header = ["mean rank", "rank sum", "risk", "its sd", "net risk", "turnover", "failed"];
        let mut table = Table::new(["estimator"].into_iter().chain(header)).title(self.name());
        for (estimator, row) in self.result.strategies.iter().enumerate() {
            let net = Summary::of(&self.each(estimator, |figures| figures.net_volatility));
            table.push([
                Cell::from(ESTIMATORS[estimator]),
                row.mean_rank.value.into(),
                (row.mean_rank.value * self.result.portfolios.len() as f64).into(),
                row.mean_volatility.value.into(),
                Summary::of(&self.risks(estimator)).map(|risk| risk.standard_deviation).into(),
                net.map(|risk| risk.mean).into(),
                row.mean_turnover.value.into(),
                row.failed_windows.into(),
            ]);
        }
        table
    }

    pub fn boxes(&self) -> Boxes {
        let title = format!("Risk of random portfolios: {}", self.name());
        let mut boxes = Boxes::new(title, Axis::percent("Standard deviation of two-week returns"));
        for (estimator, name) in ESTIMATORS.into_iter().enumerate() {
            boxes = boxes.sample(name, self.risks(estimator));
        }
        boxes
    }
}
