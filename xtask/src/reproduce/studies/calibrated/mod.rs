//! This project's calibrated cap: where it keeps its promise, and where it does not.

mod cases;

use anyhow::{Context, Result};
use robfolio::io::{Cell, Table};
use robfolio::optimize::{self, MaxReturn};
use robfolio::report::{Axis, Bars};
use robfolio::scatter::Sample;
use robfolio::simulate::{Arm, Calibrated, Exceedance, ExceedanceRow, Limit, MonteCarlo};
use robfolio::{Carry, Decision, Failure, Pipeline, Returns, Silent, Strategy, Stream, Target};

use crate::reproduce::data::Setup;
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::results::StudyResults;
use crate::reproduce::summary;
use cases::Case;
pub use cases::UNIVERSE;

/// The target, at a breach probability of 5%.
const MOST_BREACHES: f64 = 0.07;
const LEAST_SOLVED: f64 = 0.95;
const LEAST_RETURN: f64 = 0.8;

const HEADER: [&str; 7] =
    ["population", "cap", "classical breaches", "breaches", "solved", "return", "target"];

/// A pipeline that draws its sample from an earlier regime, if there is one.
struct FromPastRegime<'a>(Pipeline, Option<&'a Returns>);

impl Strategy for FromPastRegime<'_> {
    fn name(&self) -> String {
        self.0.name()
    }

    fn target(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Target, Failure> {
        let Some(past) = self.1 else { return self.0.target(decision, carry) };
        let mut stream = Stream::new(1, decision.period as u64);
        let rows = (0..decision.window.observations()).map(|_| stream.below(past.observations()));
        let sample = past.select_rows(&Vec::from_iter(rows))?;
        let mut earlier = Decision::new(&sample);
        earlier.period = decision.period;
        self.0.target(&earlier, carry)
    }
}

/// The calibrated cap's figures, beside the classical one's breaches.
struct Score {
    classical: Estimate,
    breaches: Estimate,
    solved: Estimate,
    /// The share of the classical portfolio's true mean return.
    kept: Estimate,
}

impl Score {
    fn new(classical: &ExceedanceRow, calibrated: &ExceedanceRow) -> Option<Self> {
        let unsolved = Estimate::from(calibrated.infeasible);
        let solved = 1.0 - unsolved.value - calibrated.failed.value;
        let (own, whole): (MonteCarlo, MonteCarlo) =
            (calibrated.mean_return?, classical.mean_return?);
        Some(Self {
            classical: classical.exceedance?.into(),
            breaches: calibrated.exceedance?.into(),
            solved: Estimate::monte_carlo(solved, unsolved.error),
            // The two returns move together, so their errors in quadrature are an upper bound.
            kept: Estimate::monte_carlo(
                own.value / whole.value,
                own.error?.hypot(whole.error?) / whole.value.abs(),
            ),
        })
    }

    fn verdict(&self) -> String {
        let misses = [
            ("breaches", self.breaches.value > MOST_BREACHES),
            ("solved", self.solved.value < LEAST_SOLVED),
            ("return", self.kept.value < LEAST_RETURN),
        ];
        let missed: Vec<_> = misses.iter().filter(|miss| miss.1).map(|miss| miss.0).collect();
        if missed.is_empty() { "met".into() } else { format!("missed: {}", missed.join(", ")) }
    }
}

fn score(case: &Case, cap: f64, samples: usize, warnings: &mut Vec<String>) -> Result<Score> {
    let classical = Pipeline::new(Sample::new(), MaxReturn::new(optimize::Limit::Volatility(cap)));
    let calibrated = Pipeline::calibrated(Sample::new(), Calibrated::new().max_risk(cap));
    let strategies = [classical, calibrated].map(|own| FromPastRegime(own, case.past.as_ref()));
    let arms = strategies.each_ref().map(|own| Arm::new(own.name(), Limit::Volatility(cap), own));
    let study = Exceedance::new().samples(samples).infeasible_when(Pipeline::is_infeasible);
    let result = study.run(&case.population, &arms, &Silent)?;
    warnings.extend(result.warnings.iter().map(|warning| format!("{}: {warning}", case.name)));
    Score::new(&result.results[0], &result.results[1])
        .with_context(|| format!("hardly a sample of {} could be solved at {cap}", case.name))
}

pub fn run(setup: &Setup) -> Result<StudyResults> {
    let cases = cases::all(setup)?;
    let samples = setup.quick_or_full(100, 1000);
    let mut results = StudyResults::new(format!(
        "{samples} samples of 200 rows from each population, long only, at a breach probability of \
         5%. The target is at most 7% breaches among the solved samples, at least 95% solved, and \
         at least 80% of the classical portfolio's true mean return."
    ));
    let mut rows = Vec::new();
    let mut tight = Vec::new();
    for case in &cases {
        for (level, cap) in ["tight", "loose"].into_iter().zip(case.caps) {
            let score = score(case, cap, samples, &mut results.warnings)?;
            let figures = [score.classical, score.breaches, score.solved, score.kept];
            for (figure, what) in figures.into_iter().zip(&HEADER[2..]) {
                let key = format!("{}, {level}: {what}", case.name);
                results.add_finding(&key, &key, Unit::Percent(1), figure);
            }
            let [classical, breaches, solved, kept] =
                figures.map(|figure| Unit::Percent(1).show_estimate(figure));
            let name = case.name.clone();
            let cap = Unit::Percent(2).show(cap);
            rows.push([name, cap, classical, breaches, solved, kept, score.verdict()]);
            if level == "tight" {
                tight.push(score);
            }
        }
    }
    let mut table = Table::new(HEADER).title("The calibrated cap");
    for row in &rows {
        table.push(row.iter().map(Cell::from));
    }
    results.table("breaches", table);
    results.addendum = summary::table(HEADER, rows.into_iter());
    let names = cases.iter().map(|case| &case.name);
    let bars = Bars::new("Breaches of the tighter cap", Axis::percent("Solved samples"), names)
        .series("classical", tight.iter().map(|score| score.classical.value))
        .series("calibrated", tight.iter().map(|score| score.breaches.value))
        .reference(0.05, "5%")
        .note(if setup.is_real() {
            "Market data and synthetic markets"
        } else {
            "Synthetic markets"
        });
    results.figure("breaches", bars);
    Ok(results)
}
