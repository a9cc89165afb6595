//! The time at ten times the rows, assets or replications.

use anyhow::Result;
use robfolio::prelude::*;
use robfolio::realized::{Decay, Forecaster};
use robfolio::scatter::CellMcd;

use super::data;
use super::portfolios::mandate_pipeline;
use super::rows::random_portfolios;
use super::timing::{print_ratio, seconds, time_alternately};

/// Rows and assets.
type Shape = (usize, usize);

pub fn measure() -> Result<()> {
    let mcd = |shape| fit(&Mcd::new(), shape);
    by_rows("mcd", (10_000, 10), mcd)?;
    by_rows("mcd", (100_000, 10), mcd)?;
    by_assets("mcd", (2500, 5), mcd)?;
    both_ways("cell-mcd", (250, 5), |shape| fit(&CellMcd::new(), shape))?;
    both_ways("tempered", (500, 47), |shape| fit(&Tempered::new(), shape))?;
    both_ways("reading", (1440, 471), read)?;
    both_ways("min-cvar", (500, 47), |shape| {
        allocate(shape, |_| Pipeline::new(Sample::new(), MinCvar::new()))
    })?;
    by_assets("hrp", (1440, 47), |shape| {
        allocate(shape, |_| Pipeline::new(Sample::new(), Hrp::new()))
    })?;
    by_assets("a mandate", (1440, 50), |shape| allocate(shape, mandate_pipeline))?;
    by_assets("at most 10 assets", (1440, 47), |shape| {
        let few = Constraints::new().max_assets(10);
        allocate(shape, |_| Pipeline::new(Sample::new(), MinVariance::new()).constraints(few))
    })?;
    by_rows("a daily backtest of mcd", (300, 5), |shape| {
        walk(shape, 1, |_| Pipeline::new(Mcd::new(), MinVariance::new()))
    })?;
    by_rows("ewma's fitted decay", (630, 74), |shape| {
        let fitted = |panel: &Panel| Forecaster::daily(panel).decay(Decay::Fit);
        walk(shape, 21, |panel| Pipeline::new(fitted(panel), Erc::new()))
    })?;
    let panel = data::clean(2030, 23)?.into();
    let study = |portfolios| seconds(1, || random_portfolios(&panel, portfolios));
    print_ratio("replications: study, 2 portfolios", time_alternately([2, 20], study)?);
    Ok(())
}

fn both_ways(work: &str, shape: Shape, timing: impl Fn(Shape) -> Result<f64>) -> Result<()> {
    by_rows(work, shape, &timing)?;
    by_assets(work, shape, &timing)
}

fn by_rows(work: &str, (rows, assets): Shape, timing: impl Fn(Shape) -> Result<f64>) -> Result<()> {
    let times = time_alternately([(rows, assets), (10 * rows, assets)], timing)?;
    print_ratio(&format!("rows: {work}, {rows}x{assets}"), times);
    Ok(())
}

fn by_assets(
    work: &str,
    (rows, assets): Shape,
    timing: impl Fn(Shape) -> Result<f64>,
) -> Result<()> {
    let times = time_alternately([(rows, assets), (rows, 10 * assets)], timing)?;
    print_ratio(&format!("assets: {work}, {rows}x{assets}"), times);
    Ok(())
}

fn fit(estimator: &dyn Estimator, (rows, assets): Shape) -> Result<f64> {
    let returns = data::contaminated(rows, assets)?;
    seconds(1, || estimator.moments(&returns).map_err(anyhow::Error::from_boxed))
}

fn read((rows, assets): Shape) -> Result<f64> {
    let file = tempfile::NamedTempFile::new()?;
    data::write_prices(file.path(), rows, assets)?;
    seconds(1, || Ok(Reader::new().read(&[Source::path(file.path())])?))
}

fn allocate((rows, assets): Shape, pipeline: impl FnOnce(&[String]) -> Pipeline) -> Result<f64> {
    let returns = data::clean(rows, assets)?;
    let pipeline = pipeline(returns.assets());
    seconds(1, || pipeline.allocate(&returns).map_err(anyhow::Error::from_boxed))
}

/// The pipeline is made anew in each run, since a forecaster remembers what it has fitted.
fn walk(
    (rows, assets): Shape,
    every: usize,
    pipeline: impl Fn(&Panel) -> Pipeline + Sync,
) -> Result<f64> {
    let window = 8 * assets;
    let panel = data::clean(window + rows, assets)?.into();
    let backtest = Backtest::new().window(window).every(every);
    seconds(1, || Ok(backtest.run(&panel, &[&pipeline(&panel)], &Silent)?))
}
