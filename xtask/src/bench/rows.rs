//! The work that is compared with peers.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use robfolio::Stream;
use robfolio::faer::Mat;
use robfolio::prelude::*;
use robfolio::realized::{Measure, Realized};
use robfolio::scatter::{self, Fit};
use robfolio::simulate::RandomPortfolios;

use super::contest::{Contest, Rival};
use super::data::{self, shared_market};
use super::peer::Package::{self, Python, R};
use super::timing::{Timing, time};
use crate::cells::{Design, steins_loss};

const ROBUSTBASE: &[Package] = &[R("robustbase")];
const RRCOV: &[Package] = &[R("rrcov")];
const SKLEARN: &[Package] = &[Python("scikit-learn")];

type Fitter = fn(&Returns, u64) -> Result<Fit, scatter::Error>;

pub fn all(seeds: u64) -> Vec<Contest> {
    let mut all = searches(seeds);
    all.extend(other_estimators());
    all.extend([cellwise(100, 10), cellwise(250, 20)]);
    all.push(daily_forecasts());
    all.extend(allocators());
    all.extend([
        study(1, 10.0),
        study(2, 18.0),
        rowcov(),
        reading(5, 1, Some(1.0), None),
        reading(50, 1, None, None),
        reading(140, 1, None, Some(1.5)),
        reading(140, 2, None, Some(1.5)),
    ]);
    all
}

/// The objective is ln det of the subset's covariance, or ln volume for MVE.
fn estimator(name: &str, (rows, assets): (usize, usize), runs: u64, fit: Fitter) -> Contest {
    Contest::new(format!("{name} {rows}x{assets}"), move |folder| {
        let returns = data::contaminated(rows, assets)?;
        data::write_matrices(&folder.join("data.csv"), [returns.values()])?;
        time(1, runs, |seed| {
            let raw = fit(&returns, seed)?.raw;
            Ok(raw.map_or(f64::NAN, |raw| raw.log_volume.unwrap_or(raw.log_det)))
        })
    })
}

fn searches(seeds: u64) -> Vec<Contest> {
    let mut all = Vec::new();
    for shape in [(32, 3), (40, 5), (78, 10), (250, 20), (1000, 20), (2500, 50), (100_000, 10)] {
        let is_long = shape.0 > 10_000;
        let target = if is_long { 20.0 } else { 40.0 };
        let r = Rival { runs: seeds, ..Rival::new(ROBUSTBASE, "mcd", target) };
        let runs = if shape.0 > 500 { 1 } else { seeds };
        let python = Rival { runs, ..Rival::new(SKLEARN, "mcd", 1.0) };
        all.push(
            estimator("mcd", shape, seeds, |x, seed| Mcd::new().seed(seed).fit(x))
                .against([r, python]),
        );
    }
    for (shape, target) in [((40, 5), 5.0), ((250, 20), 2.0)] {
        let rival = Rival { runs: seeds, ..Rival::new(RRCOV, "mve", target) };
        all.push(
            estimator("mve", shape, seeds, |x, seed| Mve::new().seed(seed).fit(x)).against([rival]),
        );
    }
    // FastPCS is not packaged, so covMcd stands in. FastPCS takes 7 and 1 times its time.
    for (shape, target) in [((32, 3), 2.4), ((250, 20), 12.6)] {
        let pcs: Fitter = |x, seed| Pcs::new().starts(500).seed(seed).fit(x);
        all.push(
            estimator("pcs", shape, 3, pcs).against([Rival::new(ROBUSTBASE, "mcd_time", target)]),
        );
    }
    all
}

fn other_estimators() -> Vec<Contest> {
    let deterministic = [(78, 10), (250, 20), (2500, 50)].map(|shape| {
        estimator("det-mcd", shape, 3, |x, _| DetMcd::new().fit(x))
            .against([Rival::new(ROBUSTBASE, "det_mcd", 10.0)])
    });
    let wide = (250, 100);
    let others =
        [
            estimator("mrcd", wide, 3, |x, _| Mrcd::new().fit(x))
                .against([Rival::new(RRCOV, "mrcd", 10.0)]),
            estimator("ogk", (250, 20), 3, |x, _| Ogk::new().fit(x))
                .against([Rival::new(RRCOV, "ogk", None)]),
            estimator("mve-trim", (250, 20), 3, |x, _| MveTrim::new().fit(x)),
            estimator("sample", wide, 3, |x, _| Sample::new().fit(x))
                .against([Rival::new(SKLEARN, "sample", None)]),
            estimator("shrinkage", wide, 3, |x, _| Shrinkage::new().fit(x)).against([Rival::new(
                &[R("corpcor")],
                "shrinkage",
                None,
            )]),
            estimator("ledoit-wolf", wide, 3, |x, _| LedoitWolf::new().fit(x))
                .against([Rival::new(SKLEARN, "ledoit_wolf", None)]),
            estimator("nonlinear", wide, 3, |x, _| Nonlinear::new().fit(x)),
        ];
    deterministic.into_iter().chain(others).collect()
}

/// A tenth of the cells are at ±5 standard deviations. The objective is Stein's loss.
fn cellwise(rows: usize, assets: usize) -> Contest {
    let ours = move |folder: &Path| {
        let returns = Design::spoiled(rows, assets).draw(0)?;
        data::write_matrices(&folder.join("data.csv"), [returns.values()])?;
        let loss = steins_loss(CellMcd::new().fit(&returns)?.fit.moments.scatter())?;
        time(1, 3, |_| Ok(CellMcd::new().fit(&returns).map(|_| loss)?))
    };
    let rival = Rival { runs: 1, ..Rival::new(&[Python("robpy")], "cell_mcd", 300.0) };
    Contest::new(format!("cell-mcd {rows}x{assets}"), ours).against([rival])
}

/// 250 days of 25 assets. We fit each day's 500 rows anew and also solve its portfolio. The peer,
/// CM-IEWMA, only forecasts, and updates its averages from one day to the next.
fn daily_forecasts() -> Contest {
    let ours = |folder: &Path| {
        let panel = shared_market(folder, 750, 25)?.into();
        let pipeline = Pipeline::new(Tempered::new(), MinVariance::new());
        time(1, 3, |_| {
            let result = Backtest::new().window(500).every(1).run(&panel, &[&pipeline], &Silent)?;
            ensure!(result.strategies[0].failures.is_empty(), "a window failed");
            Ok(f64::NAN)
        })
    };
    let rival = Rival { runs: 1, ..Rival::new(&[Python("cvxcovariance")], "cm_iewma", 100.0) };
    Contest::new("tempered backtest", ours).against([rival])
}

/// Minimum variance and ERC are timed from the covariance to the weights.
fn allocators() -> Vec<Contest> {
    let mut all = Vec::new();
    for assets in [20, 100, 471] {
        // The objective is the volatility in percent.
        let ours = move |folder: &Path| {
            let moments = Sample::new().fit(&shared_market(folder, 1440, assets)?)?.moments;
            time(1, 3, |_| {
                Ok(100.0 * MinVariance::new().allocate(&Problem::new(&moments))?.volatility)
            })
        };
        all.push(Contest::new(format!("min-variance {assets}"), ours).against([
            Rival::new(&[R("quadprog")], "min_variance", 2.0),
            Rival::new(&[Python("pyportfolioopt")], "min_variance", 2.0),
        ]));
    }
    for assets in [100, 471] {
        // The objective is the range of the shares of risk, over their mean.
        let ours = move |folder: &Path| {
            let moments = Sample::new().fit(&shared_market(folder, 1440, assets)?)?.moments;
            time(1, 3, |_| {
                let shares = Erc::new().allocate(&Problem::new(&moments))?.risk_contributions;
                let end = |pick: fn(f64, f64) -> f64| shares.iter().copied().fold(shares[0], pick);
                Ok((end(f64::max) - end(f64::min)) * assets as f64)
            })
        };
        let rival = Rival::new(&[Python("skfolio")], "erc", 100.0);
        all.push(Contest::new(format!("erc {assets}"), ours).against([rival]));
    }
    let ours = |folder: &Path| {
        let problem = ChanceProblem::new()?;
        problem.write(folder)?;
        problem.time(false)
    };
    all.push(Contest::new("chance 200x20", ours).against([Rival::new(
        &[Python("cvxpy")],
        "chance",
        100.0,
    )]));
    all
}

/// The highest return, no riskier than equal weights in all but 5 of 100 resamples.
pub struct ChanceProblem {
    returns: Returns,
    resamples: Vec<Vec<usize>>,
    cap: f64,
}

impl ChanceProblem {
    pub fn new() -> Result<Self> {
        let returns = data::clean(200, 20)?;
        let mut stream = Stream::new(0, 0);
        let resamples = (0..100).map(|_| (0..200).map(|_| stream.below(200)).collect()).collect();
        let cap = Sample::new().fit(&returns)?.moments.volatility(&[0.05; 20]);
        Ok(Self { returns, resamples, cap })
    }

    fn write(&self, folder: &Path) -> Result<()> {
        let rows = Mat::from_fn(100, 200, |resample, row| self.resamples[resample][row] as f64);
        data::write_matrices(&folder.join("resamples.csv"), [rows.as_ref()])?;
        data::write_matrices(&folder.join("data.csv"), [self.returns.values()])
    }

    /// With the resamples' covariances. The objective is their mean return in percent, negated.
    pub fn time(&self, all_cones: bool) -> Result<Timing> {
        let chance = Chance::new(Limit::Volatility(self.cap)).all_cones(all_cones);
        let pipeline = Pipeline::new(Sample::new(), chance).resample_rows(self.resamples.clone());
        let pooled =
            Sample::new().fit(&self.returns.select_rows(&self.resamples.concat())?)?.moments;
        time(1, 3, |_| {
            let portfolio = pipeline.allocate(&self.returns).map_err(anyhow::Error::from_boxed)?;
            Ok(-100.0 * pooled.expected_return(&portfolio.weights))
        })
    }
}

/// Sample, shrinkage and MCD minimum variance on portfolios of 5, in windows of 40, every 10 days.
pub fn random_portfolios(panel: &Panel, portfolios: usize) -> Result<()> {
    let sample = Pipeline::new(Sample::new(), MinVariance::new());
    let shrinkage = Pipeline::new(Shrinkage::new(), MinVariance::new());
    let mcd = Pipeline::new(Mcd::new().coverage(0.5), MinVariance::new());
    let study = RandomPortfolios::new().backtest(Backtest::new().window(40).every(10));
    study.size(5).portfolios(portfolios).run(panel, &[&sample, &shrinkage, &mcd], &Silent)?;
    Ok(())
}

/// 102 portfolios of 199 windows. R would take minutes, so it does 4 portfolios.
fn study(threads: usize, target: f64) -> Contest {
    let ours = move |folder: &Path| {
        let panel = shared_market(folder, 2030, 23)?.into();
        time(threads, 1, |_| random_portfolios(&panel, 102).map(|()| f64::NAN))
    };
    let packages = &[R("robustbase"), R("corpcor"), R("quadprog")];
    let rival = Rival { runs: 1, share: 4.0 / 102.0, ..Rival::new(packages, "study", target) };
    let name = if threads == 1 { "study".into() } else { format!("study, {threads} threads") };
    Contest::new(name, ours).against([rival])
}

fn rowcov() -> Contest {
    let ours = |folder: &Path| {
        let grid = data::grid(341, 32, 3)?;
        data::write_matrices(
            &folder.join("data.csv"),
            grid.days().iter().map(|day| day.returns()),
        )?;
        let rowcov = Realized::new().measure(Measure::RowcovMcd);
        time(1, 3, |_| Ok(rowcov.fit(&grid, &Silent).map(|_| f64::NAN)?))
    };
    Contest::new("rowcov 341x32x3", ours).against([Rival::new(ROBUSTBASE, "rowcov", 10.0)])
}

/// The targets are against pandas and against polars, which gets as many threads as we do.
fn reading(megabytes: usize, threads: usize, pandas: Option<f64>, polars: Option<f64>) -> Contest {
    let ours = move |folder: &Path| {
        let path = folder.join("prices.csv");
        data::write_prices(&path, 288 * megabytes, 471)?;
        time(threads, 3, |_| {
            Reader::new().read(&[Source::path(&path)]).map(|_| f64::NAN).context("reading")
        })
    };
    let name = format!("read {megabytes} MB");
    let polars = |task| Rival::new(&[Python("polars")], task, polars);
    if threads == 1 {
        let pandas = Rival::new(&[Python("pandas")], "read", pandas);
        Contest::new(name, ours).against([pandas, polars("read_polars")])
    } else {
        Contest::new(format!("{name}, 2 threads"), ours).against([polars("read_polars_on_two")])
    }
}
