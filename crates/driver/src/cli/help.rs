//! What `--help` says beyond each option's own line.

use robfolio::app::{Command, Spec};

pub const ABOUT: &str = "Robust covariance estimation and portfolio construction";
pub const STUDY: &str = "Compare methods over many replications";
pub const FIRST_STEPS: &str = "\
Examples:
  robfolio inspect --example fx
  robfolio estimate --example fx -e mcd --report outliers.html
  robfolio backtest --example fx-long -e tempered,shrinkage:window=250 --window 1000 --every 21

To forecast risk, try -e tempered first; to find outliers, -e mcd.
Numbers are fractions per period of the data: 0.04 on weekly prices is 4% a week.
Returns, rates and volatilities may also be given per year: 4%/yr.
Exit status: 0 done, 1 bad data or no solution, 2 bad usage.";

const DATA: Option<&str> = Some("Files or folders of prices, or - for standard input");

/// Headings of options, each with the command whose help lists them.
const READING: (&str, &str) = ("Data", "inspect");
const DETECTION: (&str, &str) = ("What detection cannot settle", "inspect");
const ESTIMATOR: (&str, &str) = ("Estimator", "estimate");
const LIMITS: (&str, &str) = ("Limits", "optimize");
const METHOD: (&str, &str) = ("Method", "optimize");
const CONSTRAINTS: (&str, &str) = ("Constraints", "optimize");
const MANDATE: (&str, &str) = ("Mandate", "optimize");
const TRADING: (&str, &str) = ("Windows and trading", "backtest");
const GUARD: (&str, &str) = ("Guard", "backtest");
const INTRADAY: (&str, &str) = ("Intraday", "realized");

/// Which of a command's options are shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    /// For `-h`, which fits a screen.
    Common,
    /// For `--help`: all but those that another command's help explains.
    Own,
    /// For completions.
    All,
}

/// The options that `-h` shows, the most wanted first.
pub fn common(command: Command) -> Vec<&'static str> {
    let names = match command {
        Command::Inspect => {
            "example assets from to frequency input date-format sheet output report"
        }
        Command::Estimate => "estimator example assets from to window coverage output report",
        Command::Optimize => {
            "estimator method example max-weight asset-table limit holdings capital cost output report"
        }
        Command::Frontier => "estimator example window points allow-short max-weight output report",
        Command::Realized => "measure interval session timezone assets from to output report",
        Command::Backtest => {
            "estimator method example window every cost rank-by guard-var output report"
        }
        Command::Score => "estimator example window every output report",
        Command::Risk => "holdings capital var-level horizon asset-table example output report",
        Command::RandomPortfolios => "estimator example size portfolios window every output report",
        Command::Exceedance => "max-risk method example samples sample-size output report",
        Command::Utility => "risk-aversion method example samples sample-size output report",
        Command::Contamination => "estimator shares shapes asset-count samples output report",
        Command::Merge => "format output report",
        Command::Simulate => "market asset-count periods seed output truth",
        Command::SampleSize => "asset-count discards breach beta",
    };
    names.split(' ').collect()
}

pub struct Page {
    pub about: &'static str,
    /// What the arguments are, if there are any.
    pub files: Option<&'static str>,
    /// The options that are accepted, and listed elsewhere.
    elsewhere: &'static [(&'static str, &'static str)],
    examples: &'static [&'static str],
}

impl Page {
    /// Whether `--help` lists the option here.
    pub fn lists(&self, spec: &Spec) -> bool {
        !self.elsewhere.iter().any(|(heading, _)| spec.heading.starts_with(heading))
    }

    pub fn footer(&self, listing: Listing) -> String {
        let mut commands: Vec<&str> = self.elsewhere.iter().map(|pair| pair.1).collect();
        commands.dedup();
        let also = match commands.split_last() {
            _ if listing == Listing::Common => String::new(),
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
    let walk = &[DETECTION, ESTIMATOR, LIMITS, METHOD, CONSTRAINTS, MANDATE, INTRADAY];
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
            "Choose a portfolio, and list the orders",
            DATA,
            &[READING, DETECTION, ESTIMATOR, TRADING, GUARD, INTRADAY],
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
        Command::Score => page(
            "Score covariance forecasts on the periods that follow them",
            DATA,
            &[DETECTION, ESTIMATOR, INTRADAY],
            &[
                "score --example fx --window 500 --report scores.html",
                "score --example fx -e tempered,tempered:memory=2,shrinkage:window=250 --window 500",
            ],
        ),
        Command::Risk => page(
            "Measure the risk of what you hold",
            DATA,
            &[DETECTION, ESTIMATOR, INTRADAY],
            &[
                "optimize --example fx -m erc -o held.csv",
                "risk --example fx --holdings held.csv --capital 1000000 --report risk.html",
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
