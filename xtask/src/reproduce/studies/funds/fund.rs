//! The funds, the estimators, and how each estimator does for a fund.

use anyhow::{Error, Result};
use rayon::prelude::*;
use robfolio::optimize::{Constraints, MinVariance, Portfolio};
use robfolio::scatter::{Consistency, Mcd, Mve, MveTrim, Sample};
use robfolio::simulate::Backtest;
use robfolio::{Estimator, Pipeline, Returns, Silent};

/// The first so many assets are stocks, and the rest are bonds.
pub const STOCKS: usize = 11;

/// The last two follow the paper's own recipes.
pub const NAMES: [&str; 5] = ["ML", "MVE", "MCD", "MVE by trimming", "MCD scaled by the median"];
pub const ML: usize = 0;
pub const MVE: usize = 1;
pub const MCD: usize = 2;

pub fn estimator(place: usize, seed: u64) -> Box<dyn Estimator> {
    let mcd = Mcd::new().coverage(0.5).seed(seed);
    match place {
        ML => Box::new(Sample::new().maximum_likelihood(true)),
        MVE => Box::new(Mve::new().coverage(0.5).seed(seed)),
        MCD => Box::new(mcd),
        3 => Box::new(MveTrim::new().coverage(0.5)),
        _ => Box::new(mcd.consistency(Consistency::Median)),
    }
}

pub struct Fund {
    pub name: &'static str,
    pub constraints: Constraints,
    /// The paper's least risk under ML, MVE and MCD.
    pub paper: [f64; 3],
}

/// One estimator's minimum-variance portfolio for one fund.
pub struct Judged {
    /// From all months, for each seed of the random starts.
    pub in_sample: Vec<Portfolio>,
    /// Each month's return under the weights from all other months.
    pub left_out: Vec<f64>,
    /// The volatility of the last 24 months under the weights from the 36 before each.
    pub walk_forward: Option<f64>,
}

pub fn funds(assets: &[String]) -> [Fund; 2] {
    let (stocks, bonds) = assets.split_at(STOCKS);
    let with_stocks = |least, most| Constraints::new().group("stocks", stocks, least, most);
    [
        Fund {
            name: "balanced",
            constraints: with_stocks(0.0, 0.6).group("bonds", bonds, 0.0, 0.6),
            paper: [0.0226, 0.0184, 0.0137],
        },
        Fund {
            name: "equity",
            constraints: with_stocks(0.7, 1.0),
            paper: [0.0513, 0.0420, 0.0317],
        },
    ]
}

impl Fund {
    pub fn judge(&self, returns: &Returns, place: usize, seeds: u64) -> Result<Judged> {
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
        let backtested = backtest.run(&returns.clone().into(), &[&pipeline(0)], &Silent)?;
        Ok(Judged {
            in_sample: (0..seeds).map(|seed| allocate(seed, returns)).collect::<Result<_>>()?,
            left_out: (0..months).into_par_iter().map(without).collect::<Result<_>>()?,
            walk_forward: backtested.strategies[0].metrics.map(|metrics| metrics.volatility),
        })
    }
}

impl Judged {
    pub fn risks(&self) -> impl Iterator<Item = f64> {
        self.in_sample.iter().map(|portfolio| portfolio.volatility)
    }
}
