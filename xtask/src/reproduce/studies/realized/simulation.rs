//! The paper's last claim, for which it gives no figures: that robust measures gain on simulated
//! data with outliers.

use anyhow::Result;
use robfolio::Stream;
use robfolio::io::{Cell, Table};
use robfolio::realized::{Grid, Measured, Sampling};
use robfolio::report::{Axis, Bars};
use robfolio::simulate::{IntradaySimulation, JumpDiffusion};

use super::walk::{Measures, Rule};
use super::{COVERAGES, DECAYS, EQUAL, NAMES, RCOV, ROBUST};
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::outcome::Outcome;

const DAYS: usize = 120;

/// Outliers a day, and their size in daily volatilities: the jump diffusion's defaults.
const RATE: f64 = 0.2;
const SIZE: f64 = 1.0;

/// A jump stays in the price, and so is risk. A bad print is gone by the next bar.
#[derive(Clone, Copy, PartialEq)]
enum Outliers {
    None,
    Jumps,
    BadPrints,
}

const MARKETS: [(&str, Outliers); 3] = [
    ("no outliers", Outliers::None),
    ("jumps", Outliers::Jumps),
    ("bad prints", Outliers::BadPrints),
];

/// For each measure: its error against the true covariance, and minimum variance's risk on it.
type Scores = [[f64; 2]; EQUAL];

pub fn grid(market: &IntradaySimulation) -> Result<Grid> {
    let mut sampler = Sampling::new().sampler()?;
    for (asset, quotes) in market.truth.assets().iter().zip(&market.quotes) {
        quotes.iter().try_for_each(|&quote| sampler.push(asset, quote))?;
    }
    Ok(sampler.finish(market.truth.assets())?)
}

/// Spoils one asset's price, on some days, in a bar before the last.
fn misprint(market: &mut IntradaySimulation, mut stream: Stream) {
    let bars = market.quotes[0].len() / DAYS;
    for day in 0..DAYS {
        if stream.uniform() < RATE {
            let (asset, bar) = (stream.below(market.quotes.len()), stream.below(bars - 1));
            let size = SIZE * market.truth.scatter()[(asset, asset)].sqrt();
            market.quotes[asset][day * bars + bar].price *=
                size.copysign(stream.uniform() - 0.5).exp();
        }
    }
}

/// The mean over days of ‖V − Σ‖ / ‖Σ‖, in Frobenius' norm.
fn error(measured: &Measured, market: &IntradaySimulation) -> f64 {
    let days = measured.days.iter().zip(&market.days);
    let misses = days.map(|(day, truth)| {
        (&day.covariance - &truth.covariance).norm_l2() / truth.covariance.norm_l2()
    });
    misses.sum::<f64>() / DAYS as f64
}

fn replicate(outliers: Outliers, seed: u64) -> Result<Scores> {
    let rate = if outliers == Outliers::Jumps { RATE } else { 0.0 };
    let mut market =
        JumpDiffusion::new().days(DAYS).jump_rate(rate).jump_size(SIZE).seed(seed).run()?;
    if outliers == Outliers::BadPrints {
        misprint(&mut market, Stream::new(seed, 0));
    }
    let grid = grid(&market)?;
    let measures = Measures::new(&grid, COVERAGES[0])?;
    let walked = measures.walk(Rule::MinVariance, DECAYS[0])?;
    Ok(std::array::from_fn(|place| [error(&measures.measured[place], &market), walked.risk(place)]))
}

pub fn run(outcome: &mut Outcome, replications: u64) -> Result<()> {
    let mut table = Table::new(["market", "measure", "error of the covariance", "risk"])
        .title(format!("Simulated markets of {DAYS} days"));
    let mut errors = [const { Vec::new() }; EQUAL];
    for (name, outliers) in MARKETS {
        let scores = (0..replications).map(|seed| replicate(outliers, seed));
        let scores: Vec<Scores> = scores.collect::<Result<_>>()?;
        for (place, errors) in errors.iter_mut().enumerate() {
            let [error, risk] = [0, 1].map(|k| Estimate::mean(scores.iter().map(|s| s[place][k])));
            let shown =
                |mean: Option<_>, unit: Unit| Cell::from(mean.map(|m| unit.show_estimate(m)));
            let figures = [shown(error, Unit::Percent(1)), shown(risk, Unit::Percent(3))];
            table.push([name.into(), NAMES[place].into()].into_iter().chain(figures));
            errors.extend(error.map(|error| error.value));
        }
        for (k, what) in ["the covariance's error", "the least risk"].into_iter().enumerate() {
            for robust in ROBUST {
                let gain = Estimate::mean(scores.iter().map(|s| 1.0 - s[robust][k] / s[RCOV][k]));
                let key = format!("simulated, {name}: {} lowers {what}", NAMES[robust]);
                let finding =
                    outcome.find(&key, format!("{key} by a share of"), Unit::Percent(2), gain);
                if outliers != Outliers::None {
                    finding.claim("a gain", Claim::POSITIVE);
                }
            }
        }
    }
    let title = "Error of the daily covariance on simulated markets";
    let bars = Bars::new(title, Axis::percent("Relative error"), MARKETS.map(|(name, _)| name));
    let add = |bars: Bars, (name, errors)| bars.series(name, errors);
    outcome.figure("simulation", NAMES.into_iter().zip(errors).fold(bars, add));
    outcome.table("simulation", table);
    Ok(())
}
