//! The library's exceedance and utility studies on the competitors.

use anyhow::Result;
use robfolio::simulate::{
    Arm, Exceedance, ExceedanceResult, ExceedanceRow, Limit, MonteCarlo, Record, Utility,
    UtilityResult,
};
use robfolio::{Pipeline, Returns, Silent};

use super::method::{Competitor, Goal, LEVEL, Method};
use crate::reproduce::estimate::Estimate;

/// The risk aversions of the paper's table 1.
const AVERSIONS: [f64; 6] = [0.01, 0.1, 1.0, 10.0, 50.0, 100.0];

/// What identifies an arm.
pub type Key = (Method, Goal);

/// An exceedance study of all arms on the same samples.
pub struct Trials {
    pub keys: Vec<Key>,
    pub result: ExceedanceResult,
    /// Each sample as a study of its own, from which two arms' paired difference follows.
    singles: Vec<ExceedanceResult>,
}

impl Trials {
    /// Runs each of `wanted` once, however often it is listed.
    pub fn run(population: &Returns, wanted: &[Key], samples: usize) -> Result<Self> {
        let is_first = |&place: &usize| !wanted[..place].contains(&wanted[place]);
        let keys: Vec<Key> = (0..wanted.len()).filter(is_first).map(|at| wanted[at]).collect();
        let competitors: Vec<_> = keys.iter().map(|key| Competitor::new(key.0, key.1)).collect();
        let mut arms = Vec::new();
        for (&(method, goal), competitor) in keys.iter().zip(&competitors) {
            let limit = match goal {
                Goal::ValueAtRisk(loss) => Limit::ValueAtRisk { loss, level: LEVEL },
                _ => Limit::Volatility(goal.value()),
            };
            arms.push(Arm::new(method.label(), limit, competitor));
        }
        let study = Exceedance::new().samples(samples).infeasible_when(Pipeline::is_infeasible);
        let records = study.run_range(population, &arms, 0..samples, &Silent)?;
        let labels: Vec<_> = arms.iter().map(Arm::key).collect();
        let result = study.summarize(&labels, &records)?;
        let single = |record: Record| {
            let alone = Record::new(0, record.values, Vec::new());
            Exceedance::new().samples(1).summarize(&labels, &[alone])
        };
        let singles = records.into_iter().map(single).collect::<Result<_, _>>()?;
        Ok(Self { keys, result, singles })
    }

    fn place(&self, key: Key) -> usize {
        self.keys.iter().position(|own| *own == key).expect("the grids hold every claim's arm")
    }

    pub fn row(&self, key: Key) -> &ExceedanceRow {
        &self.result.results[self.place(key)]
    }

    /// One arm's figure less another's, over the samples that both solved.
    pub fn difference(
        &self,
        figure: fn(&ExceedanceRow) -> Option<MonteCarlo>,
        keys: [Key; 2],
    ) -> Option<Estimate> {
        let places = keys.map(|key| self.place(key));
        Estimate::mean(self.singles.iter().filter_map(|single| {
            let [first, second] = places.map(|place| figure(&single.results[place]));
            Some(first?.value - second?.value)
        }))
    }
}

/// For each risk aversion, the classical portfolio and then the chance-constrained one.
pub fn utility(population: &Returns, samples: usize) -> Result<UtilityResult> {
    let pair = |psi| {
        [Method::Classical, Method::BASE]
            .map(|method| (method.label(), psi, Competitor::new(method, Goal::Utility(psi))))
    };
    let competitors: Vec<_> = AVERSIONS.into_iter().flat_map(pair).collect();
    let arms: Vec<_> =
        competitors.iter().map(|(name, psi, own)| Arm::new(name, *psi, own)).collect();
    Ok(Utility::new().samples(samples).run(population, &arms, &Silent)?)
}
