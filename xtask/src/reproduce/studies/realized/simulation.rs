//! The paper's last claim, for which it gives no figures: that robust measures gain on simulated
//! data with outliers.

use anyhow::Result;
use robfolio::Stream;
use robfolio::io::{Cell, Table};
use robfolio::realized::Measured;
use robfolio::report::{Axis, Bars};
use robfolio::simulate::{IntradaySimulation, JumpDiffusion};

use super::walk::{COVERAGES, DECAYS, EQUAL, Measures, NAMES, RCOV, ROBUST, Rule};
use crate::grid::intraday_grid;
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;

const DAYS: usize = 120;

/// Outliers a day, and their size in daily volatilities: the jump diffusion's defaults.
const RATE: f64 = 0.2;
const SIZE: f64 = 1.0;

/// A jump stays in the price, and so is risk. A bad print is gone by the next bar.
#[derive(Clone, Copy, PartialEq)]
enum OutlierKind {
    None,
    Jumps,
    BadPrints,
}

const MARKETS: [(&str, OutlierKind); 3] = [
    ("no outliers", OutlierKind::None),
    ("jumps", OutlierKind::Jumps),
    ("bad prints", OutlierKind::BadPrints),
];

/// For each measure: its error against the true covariance, and minimum variance's risk on it.
type Scores = [[f64; 2]; EQUAL];

/// Spoils one asset's price, on some days, in a bar before the last.
fn misprint(market: &mut IntradaySimulation, mut stream: Stream) {
    let bars = market.quotes[0].len() / DAYS;
    for day in 0..DAYS {
        if stream.uniform() < RATE {
            let asset = stream.below(market.quotes.len());
            let bar = stream.below(bars - 1);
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

fn replicate(outliers: OutlierKind, seed: u64) -> Result<Scores> {
    let rate = if outliers == OutlierKind::Jumps { RATE } else { 0.0 };
    let mut market =
        JumpDiffusion::new().days(DAYS).jump_rate(rate).jump_size(SIZE).seed(seed).run()?;
    if outliers == OutlierKind::BadPrints {
        misprint(&mut market, Stream::new(seed, 0));
    }
    let grid = intraday_grid(&market)?;
    let measures = Measures::new(&grid, COVERAGES[0])?;
    let backtested = measures.walk(Rule::MinVariance, DECAYS[0])?;
    Ok(std::array::from_fn(|place| {
        [error(&measures.measured[place], &market), backtested.risk(place)]
    }))
}

pub fn run(results: &mut StudyResults, replications: u64) -> Result<()> {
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
                let finding = results.add_finding(
                    &key,
                    format!("{key} by a share of"),
                    Unit::Percent(2),
                    gain,
                );
                if outliers != OutlierKind::None {
                    finding.claim("a gain", Claim::POSITIVE);
                }
            }
        }
    }
    let title = "Error of the daily covariance on simulated markets";
    let mut bars = Bars::new(title, Axis::percent("Relative error"), MARKETS.map(|(name, _)| name));
    for (name, errors) in NAMES.into_iter().zip(errors) {
        bars = bars.series(name, errors);
    }
    results.figure("simulation", bars);
    results.table("simulation", table);
    Ok(())
}
