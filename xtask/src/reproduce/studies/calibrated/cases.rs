//! The populations that the calibrated cap is tried on.

use anyhow::Result;
use robfolio::io::{Frequency, Reader};
use robfolio::optimize::{Allocator, MinVariance, Problem};
use robfolio::simulate::{Market, OutlierShape, Outliers};
use robfolio::{Moments, Returns, Stream};

use crate::reproduce::data::{Setup, read};
use crate::reproduce::studies::rolling::FOLDERS;

pub const UNIVERSE: &str = "sp500-daily.csv";

/// The chance-constrained paper's caps on weekly volatility.
const CAPS: [f64; 2] = [0.04, 0.055];

/// About what those are to the least volatility of its population.
const MULTIPLES: [f64; 2] = [1.4, 2.0];

/// Rows enough for a synthetic population to have its distribution's tails.
const ROWS: usize = 50_000;

/// So many sets of 20 stocks are drawn from the universe, for each span.
const DRAWS: u64 = 3;

pub struct Case {
    pub name: String,
    /// What the weights are judged on.
    pub population: Returns,
    /// What the samples come from, if the regime has changed since.
    pub past: Option<Returns>,
    pub caps: [f64; 2],
}

impl Case {
    fn new(name: impl Into<String>, population: Returns) -> Result<Self> {
        let moments = Moments::sample(&population);
        let least = MinVariance::new().allocate(&Problem::new(&moments))?.volatility;
        let caps = MULTIPLES.map(|multiple| multiple * least);
        Ok(Self { name: name.into(), population, past: None, caps })
    }

    /// The case after a change of regime: samples still come from the old population.
    fn judged_on(self, population: Returns) -> Self {
        Self { past: Some(self.population), population, ..self }
    }
}

pub fn all(setup: &Setup) -> Result<Vec<Case>> {
    let (weekly, _) = setup.weekly()?;
    let alike = Market::new().moments(Moments::sample(&weekly)).periods(ROWS);
    let draw = |market: Market| market.run().map(|simulation| simulation.returns);
    let mut cases = Vec::new();
    for (name, population) in [
        (if setup.is_real() { "Warsaw weeks" } else { "Synthetic weeks" }, weekly),
        ("Gaussian", draw(alike.clone())?),
        ("Student-t, ν = 5", draw(alike.clone().student_t(5.0))?),
        ("Student-t, ν = 3", draw(alike.clone().student_t(3.0))?),
    ] {
        let case = Case::new(name, population)?;
        cases.push(if setup.is_real() { Case { caps: CAPS, ..case } } else { case });
    }

    let Some((universe, warsaw)) = setup.source(UNIVERSE).zip(setup.source(FOLDERS[1])) else {
        let rare = Outliers::new().share(0.002).shape(OutlierShape::Shifted).distance(40.0);
        cases.push(Case::new("Gaussian with rare crashes", draw(alike.clone().outliers(rare))?)?);
        let calm = draw(alike)?;
        let stormy = calm.with_values(calm.values() * 1.5)?;
        cases.push(Case::new("Gaussian, then half as volatile again", calm)?.judged_on(stormy));
        return Ok(cases);
    };
    let days = read(&Reader::new().from("2000-07-03").to("2008-08-16"), warsaw)?;
    cases.push(Case::new("Warsaw mid-size firms, days", days)?);

    let span = |from: &str, to: &str| Reader::new().from(from).to(to);
    let calm = span("2015-01-05", "2019-12-31");
    let whole = span("2015-01-05", "2020-09-22");
    let calm_days = read(&calm, universe.clone())?;
    for (name, all) in [
        ("days to 2019", calm_days.clone()),
        ("weeks to 2019", read(&calm.frequency(Frequency::Weekly), universe.clone())?),
        ("days with 2020", read(&whole, universe.clone())?),
    ] {
        for draw in 0..DRAWS {
            cases.push(Case::new(format!("S&P set {}, {name}", draw + 1), pick(&all, draw)?)?);
        }
    }
    let crisis = read(&span("2019-12-31", "2020-09-22"), universe)?;
    let change = Case::new("S&P set 1, days to 2019, judged on 2020", pick(&calm_days, 0)?)?;
    cases.push(change.judged_on(pick(&crisis, 0)?));
    Ok(cases)
}

/// Random set number `draw` of 20 stocks.
fn pick(universe: &Returns, draw: u64) -> Result<Returns> {
    let mut columns = Vec::from_iter(0..universe.assets().len());
    Ok(universe.select_columns(Stream::new(0, draw).choose(&mut columns, 20))?)
}
