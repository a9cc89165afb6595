//! An option's line of help, which may depend on the command.

use super::defaults;
use super::setting::Spec;
use crate::app::command::Command;
use crate::app::estimators::ESTIMATORS;
use crate::optimize::SampleSize as Size;

impl Spec {
    /// What it does, with its default.
    pub fn help(&self) -> String {
        with_default(self.purpose, self.default.as_deref())
    }

    /// The same for one command.
    pub fn help_in(&self, command: Command) -> String {
        use Command::{
            Contamination, Estimate, Exceedance, Frontier, Optimize, Risk, SampleSize, Utility,
        };
        let all = self.choices.join(", ");
        let listed = Vec::from_iter(ESTIMATORS.iter().map(|listed| listed.name)).join(", ");
        let own_default = self.default.clone();
        let (purpose, default) = match (self.name.as_str(), command) {
            ("estimator", _) => {
                let names = match command {
                    Estimate | Exceedance | Utility | Contamination => listed,
                    _ => all,
                };
                let list =
                    if matches!(command, Estimate | Optimize | Risk) { "" } else { "A list of " };
                let first = match command {
                    Exceedance | Utility | Contamination => "",
                    _ => "To forecast risk, try tempered first. ",
                };
                let default = commas(defaults::estimators(command));
                (
                    format!("{list}{names}. {first}NAME:key=value sets an option of one alone"),
                    default.or(Some("shrinkage; sample to resample".into())),
                )
            }
            ("method", Optimize) => (all, commas(defaults::methods(command))),
            ("method", Frontier) => ("min-variance (default) or resampled".into(), None),
            ("method", _) => (format!("A list of {all}"), commas(defaults::methods(command))),
            ("window", Optimize) => {
                ("Use only the last N rows".into(), Some("all; with a guard 250".into()))
            }
            ("window", Estimate | Frontier | Risk) => {
                ("Use only the last N rows".into(), Some("all".into()))
            }
            ("every", Command::Score) => {
                ("Periods that each forecast is scored on".into(), own_default)
            }
            ("every", Optimize) => (
                "With a guard: periods between its past rebalancings, or month".into(),
                own_default,
            ),
            ("rank-by", _) => (self.purpose.into(), Some("volatility; with a guard sharpe".into())),
            ("horizon", Risk) => ("Periods that a loss is over".into(), Some("1".into())),
            ("capital", Risk) => ("The portfolio's value, for amounts in money".into(), None),
            ("asset-table", Risk) => ("A row per asset, with labels to sum risk by".into(), None),
            ("max-risk" | "max-var", Exceedance) => (format!("{}; a list", self.purpose), None),
            ("risk-aversion", Utility) => {
                ("A list of risk aversions".into(), commas(defaults::RISK_AVERSIONS))
            }
            ("degrees", Command::Simulate) => {
                (self.purpose.into(), Some(format!("{} for student-t", defaults::DEGREES)))
            }
            ("samples", _) => (self.purpose.into(), commas([defaults::samples(command)])),
            ("breach", SampleSize) => (
                "The share of resamples that may break the limit".into(),
                commas([Size::DEFAULT_BREACH]),
            ),
            ("beta", SampleSize) => {
                ("The chance that the guarantee fails".into(), commas([Size::DEFAULT_BETA]))
            }
            ("format", Command::Simulate) => {
                ("csv, json or table".into(), Some("csv, or as -o ends".into()))
            }
            _ => return self.help(),
        };
        with_default(&purpose, default.as_deref())
    }
}

fn with_default(purpose: &str, default: Option<&str>) -> String {
    match default {
        Some(default) => format!("{purpose} [default: {default}]"),
        None => purpose.into(),
    }
}

/// `a,b`, unless there is nothing.
fn commas(items: impl IntoIterator<Item = impl ToString>) -> Option<String> {
    let words: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    (!words.is_empty()).then(|| words.join(","))
}
