//! Measurements that need no peer.

use anyhow::{Context, Result};
use robfolio::Carry;
use robfolio::faer::linalg::matmul::matmul;
use robfolio::faer::{Accum, Mat, Par};
use robfolio::prelude::*;
use robfolio::scatter::internal::Concentration;

use super::rows::{ChanceProblem, random_portfolios};
use super::timing::{print_ratio, seconds, time_alternately};
use super::{data, growth, memory};

/// A heading, by whose start it is selected, and the function that prints its rows.
type Measurement = (&'static str, fn() -> Result<()>);

pub const ALL: [Measurement; 7] = [
    ("step: a concentration step against matrix multiplication (target: half)", concentration_step),
    ("lazy: lazy cones against all cones (target: 10×)", lazy_cones),
    ("warm: --warm-start against cold fits in a daily backtest (target: 5×)", warm_start),
    ("tempered: its time over that of nonlinear (target: at most 3×)", tempered),
    ("threads: two against one (target: 1.7×)", threads),
    ("growth: the time at ten times the size (target for rows: at most 12×)", growth::measure),
    ("memory: the peak of a process (target: 5× the numbers + 50 MB)", memory::measure),
];

fn concentration_step() -> Result<()> {
    let rows = 2500;
    let assets = 50;
    let size = 1887;
    let returns = data::contaminated(rows, assets)?;
    let concentration = Concentration::new(&returns, size)?;
    let subset = Vec::from_iter(0..size);
    let square = data::clean(512, 512)?;
    let [step, product] = time_alternately([true, false], |is_step| {
        let square = square.values();
        let mut product = Mat::zeros(512, 512);
        seconds(1, || {
            if is_step {
                concentration.step(&subset)?;
            } else {
                matmul(&mut product, Accum::Replace, square, square, 1.0, Par::Seq);
            }
            Ok(())
        })
    })?;
    let step = ((rows + size) * assets * assets) as f64 / step / 1e9;
    let peak = 2.0 * 512_f64.powi(3) / product / 1e9;
    println!("  2500x50: {step:.1} of {peak:.1} GFLOP/s, {:.0}%", 100.0 * step / peak);
    Ok(())
}

fn lazy_cones() -> Result<()> {
    let problem = ChanceProblem::new()?;
    print_ratio(
        "chance 200x20",
        time_alternately([false, true], |all| Ok(problem.time(all)?.seconds))?,
    );
    Ok(())
}

fn backtest(panel: &Panel, window: usize, mcd: impl Estimator + 'static) -> Result<()> {
    let pipeline = Pipeline::new(mcd, MinVariance::new());
    Backtest::new().window(window).every(1).run(panel, &[&pipeline], &Silent)?;
    Ok(())
}

/// Records ln det of every window that a backtest fits.
struct LoggingMcd(Mcd, std::sync::mpsc::Sender<f64>);

impl Estimator for LoggingMcd {
    fn name(&self) -> String {
        self.0.name()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        self.moments_after(returns, &mut Carry::new())
    }

    fn carries(&self) -> bool {
        self.0.carries()
    }

    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        let fit = self.0.fit_after(returns, carry)?;
        self.1.send(fit.raw.context("MCD has a raw fit")?.log_det)?;
        Ok(fit.moments)
    }
}

fn warm_start() -> Result<()> {
    const WINDOWS: usize = 256;
    for (window, assets) in [(40, 5), (120, 10), (250, 20)] {
        let panel = data::contaminated(window + WINDOWS, assets)?.into();
        let objective = |warm| -> Result<f64> {
            let (sender, objectives) = std::sync::mpsc::channel();
            backtest(&panel, window, LoggingMcd(Mcd::new().warm_start(warm), sender))?;
            Ok(objectives.try_iter().sum::<f64>() / WINDOWS as f64)
        };
        let warm = objective(true)?;
        let cold = objective(false)?;
        let timing = |warm| seconds(1, || backtest(&panel, window, Mcd::new().warm_start(warm)));
        let name = format!("{window}x{assets}, ln det {warm:.4} for {cold:.4}");
        print_ratio(&name, time_alternately([true, false], timing)?);
    }
    Ok(())
}

fn tempered() -> Result<()> {
    let returns = data::clean(500, 471)?;
    let estimators: [&dyn Estimator; 2] = [&Nonlinear::new(), &Tempered::new()];
    let timing = |estimator: &dyn Estimator| {
        seconds(1, || estimator.moments(&returns).map_err(anyhow::Error::from_boxed))
    };
    print_ratio("500x471", time_alternately(estimators, timing)?);
    Ok(())
}

fn threads() -> Result<()> {
    let daily = data::contaminated(1000, 10)?.into();
    let wide = data::clean(2030, 23)?.into();
    let walk = |threads| seconds(threads, || backtest(&daily, 120, Mcd::new()));
    print_ratio("backtest, mcd", time_alternately([2, 1], walk)?);
    let study = |threads| seconds(threads, || random_portfolios(&wide, 20));
    print_ratio("random-portfolios study", time_alternately([2, 1], study)?);
    Ok(())
}
