//! The defaults that differ by command. All others are in the table of options.

use super::names::{EstimatorName, EstimatorSpec, MethodName};
use crate::app::command::Command;
use crate::simulate::{Contamination, Exceedance};

/// Those of `study utility`.
pub(crate) const RISK_AVERSIONS: [f64; 3] = [1.0, 10.0, 100.0];

/// Those of `simulate --market student-t`. Other markets are Gaussian unless they are given.
pub(crate) const DEGREES: f64 = 5.0;

/// None where each method has its own.
pub(crate) fn estimators(command: Command) -> Vec<EstimatorSpec> {
    let names: &[&str] = match command {
        Command::Estimate => &["mcd"],
        Command::Risk => &["tempered"],
        Command::Score => &["sample", "shrinkage", "iewma", "tempered"],
        Command::RandomPortfolios => &["sample", "shrinkage", "mcd"],
        Command::Contamination => &["sample", "mcd", "pcs", "ogk"],
        // With one estimator for all, the methods alone make the difference.
        Command::Exceedance | Command::Utility => &["sample"],
        _ => &[],
    };
    names.iter().map(|&name| EstimatorName::Listed(name).into()).collect()
}

pub(crate) fn methods(command: Command) -> Vec<MethodName> {
    match command {
        Command::Exceedance => vec![MethodName::MaxReturn, MethodName::Chance],
        Command::Utility => vec![MethodName::Utility, MethodName::Chance],
        _ => vec![MethodName::MinVariance],
    }
}

pub(crate) fn samples(command: Command) -> usize {
    match command {
        Command::Contamination => Contamination::DEFAULT_SAMPLES,
        _ => Exceedance::DEFAULT_SAMPLES,
    }
}
