//! A balanced fund's and an equity fund's least risk, on classical and on robust estimates.

mod claims;
mod figures;

use anyhow::{Error, Result, ensure};
use rayon::prelude::*;
use robfolio::faer::Mat;
use robfolio::io::Reader;
use robfolio::optimize::{Constraints, MinVariance, Portfolio};
use robfolio::scatter::{Consistency, Mcd, Mve, MveTrim, Sample};
use robfolio::simulate::{Backtest, Market};
use robfolio::{Estimator, Moments, Pipeline, Returns, Silent};

use crate::reproduce::data::{Setup, describe, read, stocks};
use crate::reproduce::outcome::Outcome;

pub const FILE: &str = "gpw-monthly-13.csv";

/// The first so many assets are stocks, and the rest are bonds.
const STOCKS: usize = 11;

/// The last two follow the paper's own recipes.
const NAMES: [&str; 5] = ["ML", "MVE", "MCD", "MVE by trimming", "MCD scaled by the median"];
const ML: usize = 0;
const MVE: usize = 1;
const MCD: usize = 2;

fn estimator(place: usize, seed: u64) -> Box<dyn Estimator> {
    let mcd = Mcd::new().coverage(0.5).seed(seed);
    match place {
        ML => Box::new(Sample::new().maximum_likelihood(true)),
        MVE => Box::new(Mve::new().coverage(0.5).seed(seed)),
        MCD => Box::new(mcd),
        3 => Box::new(MveTrim::new().coverage(0.5)),
        _ => Box::new(mcd.consistency(Consistency::Median)),
    }
}

struct Fund {
    name: &'static str,
    constraints: Constraints,
    /// The least risk under ML, MVE and MCD: in the paper, and from R's rrcov and robustbase.
    paper: [f64; 3],
    independent: [f64; 3],
}

/// One estimator's minimum-variance portfolio for one fund.
struct Judged {
    /// From all months, for each seed of the random starts.
    in_sample: Vec<Portfolio>,
    /// Each month's return under the weights from all other months.
    left_out: Vec<f64>,
    /// The volatility of the last 24 months under the weights from the 36 before each.
    walk_forward: Option<f64>,
}

pub fn run(setup: &Setup) -> Result<Outcome> {
    let (returns, label) = load(setup)?;
    let seeds = setup.size(10, 50);
    let mut outcome = Outcome::new(format!(
        "{label}, at coverage 0.5. Risk is monthly volatility. In sample it is the mean over \
         {seeds} seeds of the random starts; out of sample, each month is left out in turn."
    ));
    for fund in funds(returns.assets()) {
        let judge = |place| fund.judge(&returns, place, seeds);
        let judged: Vec<Judged> = (0..NAMES.len()).map(judge).collect::<Result<_>>()?;
        claims::of_fund(&mut outcome, &fund, &judged)?;
        outcome.table(fund.name, figures::table(&fund, &judged));
        let frontiers = figures::frontiers(&fund, &returns)?.note(&label);
        outcome.figure(format!("frontiers-{}", fund.name), frontiers);
    }
    outcome.figure("boxes", figures::boxes(&returns).note(&label));
    let fit = Mcd::new().coverage(0.5).fit(&returns)?;
    outcome.figure("distances", figures::distances(&fit, &returns).note(&label));
    outcome.warnings.extend(fit.warnings);
    Ok(outcome)
}

fn load(setup: &Setup) -> Result<(Returns, String)> {
    let (returns, name) = match setup.source(FILE) {
        Some(source) => (read(&Reader::new(), source)?, format!("{FILE}, in place of the paper's")),
        None => {
            let alike = stocks(STOCKS + 2, 5.0)?;
            let size = |asset: usize| if asset < STOCKS { 1.0 } else { 0.12 };
            let location = (0..).zip(alike.location()).map(|(i, mean)| size(i) * mean).collect();
            let scatter = Mat::from_fn(STOCKS + 2, STOCKS + 2, |i, j| {
                size(i) * size(j) * alike.scatter()[(i, j)]
            });
            let market = Market::new().moments(Moments::new(alike.assets(), location, scatter, 0)?);
            (market.student_t(4.0).periods(60).run()?.returns, "Synthetic Student-t months".into())
        }
    };
    ensure!(returns.assets().len() > STOCKS, "{FILE} must have {STOCKS} stocks and then the bonds");
    let label = describe(&name, &returns);
    Ok((returns, label))
}

fn funds(assets: &[String]) -> [Fund; 2] {
    let (stocks, bonds) = assets.split_at(STOCKS);
    let with_stocks = |least, most| Constraints::new().group("stocks", stocks, least, most);
    [
        Fund {
            name: "balanced",
            constraints: with_stocks(0.0, 0.6).group("bonds", bonds, 0.0, 0.6),
            paper: [0.0226, 0.0184, 0.0137],
            independent: [0.0297, 0.0244, 0.0248],
        },
        Fund {
            name: "equity",
            constraints: with_stocks(0.7, 1.0),
            paper: [0.0513, 0.0420, 0.0317],
            independent: [0.0424, 0.0356, 0.0391],
        },
    ]
}

impl Fund {
    fn judge(&self, returns: &Returns, place: usize, seeds: u64) -> Result<Judged> {
        let pipeline = |seed| {
            Pipeline::new(estimator(place, seed), MinVariance::new())
                .constraints(self.constraints.clone())
        };
        let allocate =
            |seed, rows: &Returns| pipeline(seed).allocate(rows).map_err(Error::from_boxed);
        let months = returns.observations();
        let without = |month: usize| -> Result<f64> {
            let others: Vec<usize> = (0..months).filter(|&other| other != month).collect();
            let weights = allocate(0, &returns.select_rows(&others)?)?.weights;
            Ok((0..)
                .zip(weights)
                .map(|(asset, weight)| weight * returns.column(asset)[month])
                .sum())
        };
        let backtest = Backtest::new().window(36).every(1);
        let walked = backtest.run(&returns.clone().into(), &[&pipeline(0)], &Silent)?;
        Ok(Judged {
            in_sample: (0..seeds).map(|seed| allocate(seed, returns)).collect::<Result<_>>()?,
            left_out: (0..months).into_par_iter().map(without).collect::<Result<_>>()?,
            walk_forward: walked.strategies[0].metrics.map(|metrics| metrics.volatility),
        })
    }
}

impl Judged {
    fn risks(&self) -> impl Iterator<Item = f64> {
        self.in_sample.iter().map(|portfolio| portfolio.volatility)
    }
}
