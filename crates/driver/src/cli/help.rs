//! What `--help` says beyond each option's own line.

use robfolio::app::{Command, Spec, scatter_names};

pub const ABOUT: &str = "Robust covariance estimation and portfolio construction";
pub const STUDY: &str = "Compare methods over many replications";
pub const FIRST_STEPS: &str = "\
Examples:
  robfolio inspect --example fx
  robfolio estimate --example fx -e mcd --report outliers.html
  robfolio backtest --example fx -e sample,shrinkage,mcd --window 120 --every 20 --cost 0.002

Numbers are fractions per period of the data: 0.04 on weekly prices is 4% a week.
Returns, rates and volatilities may also be given per year: 4%/yr.
Exit status: 0 done, 1 bad data or no solution, 2 bad usage.";

const DATA: Option<&str> = Some("Files or folders of prices, or - for standard input");

/// Headings of options, each with the command whose help lists them.
const DETECTION: (&str, &str) = ("What detection cannot settle", "inspect");
const ESTIMATOR: (&str, &str) = ("Estimator", "estimate");
const LIMITS: (&str, &str) = ("Limits", "optimize");
const METHOD: (&str, &str) = ("Method", "optimize");
const CONSTRAINTS: (&str, &str) = ("Constraints", "optimize");
const INTRADAY: (&str, &str) = ("Intraday", "realized");

pub struct Page {
    pub about: &'static str,
    /// What the arguments are, if there are any.
    pub files: Option<&'static str>,
    /// The options that are accepted, and listed elsewhere.
    elsewhere: &'static [(&'static str, &'static str)],
    examples: &'static [&'static str],
}

impl Page {
    pub fn leaves_out(&self, spec: &Spec) -> bool {
        self.elsewhere.iter().any(|(heading, _)| spec.heading.starts_with(heading))
    }

    pub fn footer(&self) -> String {
        let mut commands: Vec<&str> = self.elsewhere.iter().map(|pair| pair.1).collect();
        commands.dedup();
        let also = match commands.split_last() {
            None => String::new(),
            Some((last, [])) => format!("It also takes the reading options of {last}.\n\n"),
            Some((last, others)) => {
                format!(
                    "It also takes the options of {} and {last}; see their help.\n\n",
                    others.join(", ")
                )
            }
        };
        let examples = self.examples.iter().map(|example| format!("\n  robfolio {example}"));
        format!("{also}Examples:{}", examples.collect::<String>())
    }
}

pub fn page(command: Command) -> Page {
    let page = |about, files, elsewhere, examples| Page { about, files, elsewhere, examples };
    let walk = &[DETECTION, ESTIMATOR, LIMITS, METHOD, CONSTRAINTS, INTRADAY];
    let sampling = &[DETECTION, ESTIMATOR, METHOD, CONSTRAINTS];
    match command {
        Command::Inspect => page(
            "Show what was read, and how",
            DATA,
            &[],
            &[
                "inspect --example fx",
                "inspect --example fx --assets USD,CHF --frequency monthly -o clean.csv",
            ],
        ),
        Command::Estimate => page(
            "Estimate location and scatter, and find outliers",
            DATA,
            &[DETECTION],
            &[
                "estimate --example fx --report outliers.html",
                "estimate --example fx -e pcs --coverage 0.9 --format json",
            ],
        ),
        Command::Optimize => page(
            "Choose a portfolio",
            DATA,
            &[DETECTION, ESTIMATOR, INTRADAY],
            &[
                "optimize --example fx -e mcd --max-weight 0.3",
                "optimize --example fx --from 2017 -m chance --max-risk 0.004",
            ],
        ),
        Command::Frontier => page(
            "Trace the efficient frontier",
            DATA,
            &[DETECTION, ESTIMATOR, INTRADAY],
            &[
                "frontier --example fx -e sample,mve,mcd --report frontier.html",
                "frontier --example fx -m resampled --points 10",
            ],
        ),
        Command::Realized => page(
            "Measure each day's covariance from intraday prices",
            DATA,
            &[DETECTION],
            &[
                "simulate --market jump-diffusion --periods 60 -o bars.csv",
                "realized bars.csv --measure rowcov-mcd --deseasonalize --report days.html",
            ],
        ),
        Command::Backtest => page(
            "Compare estimators and methods out of sample",
            DATA,
            walk,
            &[
                "backtest --example fx -e sample,shrinkage,mcd --window 120 --every 20 --cost 0.002",
                "backtest --example fx -e ewma -m min-variance,erc --report backtest.html",
            ],
        ),
        Command::RandomPortfolios => page(
            "Rank estimators by backtests on random sets of assets",
            DATA,
            walk,
            &["study random-portfolios --example fx --portfolios 20 --window 120 --every 60"],
        ),
        Command::Exceedance => page(
            "Count how often each method's risk limit is broken",
            DATA,
            sampling,
            &["study exceedance --example fx --max-risk 0.004,0.005 --samples 50"],
        ),
        Command::Utility => page(
            "Score each method's portfolios by their true utility",
            DATA,
            sampling,
            &["study utility --example fx --risk-aversion 10,100 --samples 50"],
        ),
        Command::Contamination => page(
            "Measure estimators against planted outliers",
            Some("Prices whose moments the synthetic market takes [default: a built-in market]"),
            &[DETECTION, ESTIMATOR],
            &["study contamination -e sample,mcd,pcs --shares 0,0.2 --samples 10"],
        ),
        Command::Merge => page(
            "Join the parts of a study",
            Some("The parts that --range wrote"),
            &[],
            &[
                "study contamination -e sample,ogk --samples 10 --range 0..5 -o a.json",
                "study contamination -e sample,ogk --samples 10 --range 5..10 -o b.json",
                "merge a.json b.json",
            ],
        ),
        Command::Simulate => page(
            "Write synthetic prices and their true parameters",
            None,
            &[],
            &["simulate --market contaminated --share 0.2 -o prices.csv --truth truth.json"],
        ),
        Command::SampleSize => page(
            "Count the resamples that a chance constraint needs",
            None,
            &[],
            &["sample-size --asset-count 20 --discards 5"],
        ),
    }
}

/// An option's line, where it depends on the command.
pub fn option(command: Command, spec: &Spec) -> String {
    use Command::*;
    let scatter = || scatter_names().collect::<Vec<_>>().join(", ");
    let all = || spec.choices.join(", ");
    match (spec.name.as_str(), command) {
        ("estimator", Estimate) => format!("{} [default: mcd]", scatter()),
        ("estimator", Optimize) => format!("{} [default: shrinkage; sample to resample]", all()),
        ("estimator", Frontier | Backtest) => format!("A list of {} [default: as optimize]", all()),
        ("estimator", RandomPortfolios) => {
            format!("A list of {} [default: sample,shrinkage,mcd]", all())
        }
        ("estimator", Contamination) => {
            format!("A list of {} [default: sample,mcd,pcs,ogk]", scatter())
        }
        ("estimator", _) => format!("A list of {} [default: sample]", scatter()),
        ("method", Optimize) => format!("{} [default: min-variance]", all()),
        ("method", Frontier) => "min-variance (default) or resampled".into(),
        ("method", Exceedance) => format!("A list of {} [default: max-return,chance]", all()),
        ("method", Utility) => format!("A list of {} [default: utility,chance]", all()),
        ("method", _) => format!("A list of {} [default: min-variance]", all()),
        ("max-risk" | "max-var", Exceedance) => format!("{}; a list", spec.help),
        ("risk-aversion", Utility) => "A list of risk aversions [default: 1,10,100]".into(),
        ("samples", Contamination) => "Samples [default: 100]".into(),
        ("breach", SampleSize) => {
            "The share of resamples that may break the limit [default: 0.05]".into()
        }
        ("beta", SampleSize) => "The chance that the guarantee fails [default: 0.001]".into(),
        ("format", Simulate) => "csv, json or table [default: csv, or as -o ends]".into(),
        _ => spec.help.into(),
    }
}
