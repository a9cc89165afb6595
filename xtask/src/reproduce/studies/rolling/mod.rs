//! Minimum variance on random sets of five stocks, rebuilt every two weeks from the last eight.

mod claims;
mod recorded;

use anyhow::Result;
use robfolio::io::{Cell, Reader, Table};
use robfolio::optimize::{Constraints, MinVariance};
use robfolio::report::{Axis, Boxes};
use robfolio::scatter::{Mcd, Sample, Shrinkage};
use robfolio::simulate::{
    Backtest, Market, PortfolioFigures, RandomPortfolios, RandomPortfoliosResult, Summary,
};
use robfolio::{Panel, Pipeline, Returns, Silent, Strategy};

use crate::reproduce::data::{Setup, describe, read};
use crate::reproduce::outcome::Outcome;
use recorded::{SEGMENTS, Segment};

pub const FOLDERS: [&str; 2] = ["gpw-daily/large", "gpw-daily/mid"];

const ESTIMATORS: [&str; 3] = ["sample", "MCD", "shrinkage"];
const SAMPLE: usize = 0;
const MCD: usize = 1;
const SHRINKAGE: usize = 2;

/// The paper's number of portfolios.
const PORTFOLIOS: usize = 102;

/// One segment's study, with or without short sales.
struct Ranked {
    segment: &'static Segment,
    is_short: bool,
    result: RandomPortfoliosResult,
}

pub fn run(setup: &Setup) -> Result<Outcome> {
    let portfolios = setup.size(30, PORTFOLIOS);
    let mut outcome = Outcome::default();
    for (segment, folder) in SEGMENTS.iter().zip(FOLDERS) {
        let (returns, label) = load(setup, segment, folder)?;
        claims::of_series(&mut outcome, setup, segment, &returns)?;
        for is_short in [true, false] {
            let ranked = Ranked::new(segment, returns.clone().into(), is_short, portfolios)?;
            if is_short {
                claims::of_risk(&mut outcome, setup, &ranked)?;
                claims::of_costs(&mut outcome, &ranked)?;
            }
            claims::against_independent(&mut outcome, &ranked)?;
            outcome.table(ranked.key(), ranked.table());
            outcome.figure(ranked.key(), ranked.boxes().note(&label));
            let named = |warning| format!("{}: {warning}", ranked.name());
            outcome.warnings.extend(ranked.result.warnings.iter().map(named));
        }
        outcome.data += &format!("{label}. ");
    }
    outcome.data += &format!(
        "{portfolios} portfolios a segment. Risk is the standard deviation of two-week returns. \
         The claims are tested with short sales, as the paper's formula has it."
    );
    Ok(outcome)
}

fn load(setup: &Setup, segment: &Segment, folder: &str) -> Result<(Returns, String)> {
    let (returns, name) = match setup.source(folder) {
        Some(source) => {
            (read(&Reader::new().from("2000-07-03").to("2008-08-16"), source)?, folder.into())
        }
        None => {
            let market = Market::new().asset_count(segment.firms).factors(4).student_t(4.0);
            let returns = market.periods(2038).seed(segment.firms as u64).run()?.returns;
            (returns, format!("Synthetic Student-t days, {}", segment.name))
        }
    };
    let label = describe(&name, &returns);
    Ok((returns, label))
}

impl Ranked {
    fn new(segment: &'static Segment, panel: Panel, is_short: bool, count: usize) -> Result<Self> {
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

    fn key(&self) -> String {
        format!("{}-{}", self.segment.name, if self.is_short { "short" } else { "long" })
    }

    fn name(&self) -> String {
        let rule = if self.is_short { "short sales" } else { "long only" };
        format!("{} firms, {rule}", self.segment.name)
    }

    /// One estimator's figure in every portfolio.
    fn each(&self, estimator: usize, figure: fn(&PortfolioFigures) -> f64) -> Vec<f64> {
        self.result.portfolios.iter().map(|own| figure(&own.strategies[estimator])).collect()
    }

    fn risks(&self, estimator: usize) -> Vec<f64> {
        self.each(estimator, |figures| figures.volatility)
    }

    /// The paper's tables 1 and 2, with costs and failed windows beside them.
    fn table(&self) -> Table {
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

    fn boxes(&self) -> Boxes {
        let title = format!("Risk of random portfolios: {}", self.name());
        let boxes = Boxes::new(title, Axis::percent("Standard deviation of two-week returns"));
        let add = |boxes: Boxes, (estimator, name)| boxes.sample(name, self.risks(estimator));
        ESTIMATORS.into_iter().enumerate().fold(boxes, add)
    }
}
