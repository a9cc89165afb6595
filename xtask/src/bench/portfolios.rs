//! Portfolios of a real fund's size and rules, beside the Python peers.

use std::path::Path;

use anyhow::ensure;
use robfolio::Silent;
use robfolio::optimize::TradingCosts;
use robfolio::prelude::*;

use super::contest::{Contest, Rival};
use super::data;
use super::peer::Package::Python;
use super::timing::time;
use crate::command_line;

const SECTORS: usize = 10;
const RISK_AVERSION: f64 = 20.0;

pub fn all() -> Vec<Contest> {
    vec![mandate(), hrp(), min_cvar(1440, 471), min_cvar(3500, 74), from_file()]
}

/// 130/30 with bounds, ten sectors and costs. peers.py states the same problem.
pub fn mandate_pipeline(assets: &[String]) -> Pipeline {
    let usual_weight = 1.0 / assets.len() as f64;
    let mut constraints = Constraints::new()
        .allow_short(true)
        .min_weight(-2.0 * usual_weight)
        .max_weight(5.0 * usual_weight)
        .max_gross(1.6)
        .costs(TradingCosts::new(0.001).horizon(21.0));
    for sector in 0..SECTORS {
        let members = assets.iter().skip(sector).step_by(SECTORS).cloned();
        constraints = constraints.group(format!("sector {sector}"), members, 0.05, 0.15);
    }
    let utility = Utility::new().risk_aversion(RISK_AVERSION);
    Pipeline::new(Sample::new(), utility).constraints(constraints)
}

/// Five years of monthly trades in 100 assets. Only the first month's holdings are the same on both
/// sides, as ours drift, so the objective is that month's utility in percent, negated.
fn mandate() -> Contest {
    let ours = |folder: &Path| {
        let returns = data::shared_market(folder, 500 + 60 * 21, 100)?;
        let first = Moments::sample(&returns.select_rows(&Vec::from_iter(0..500))?);
        let pipeline = mandate_pipeline(returns.assets());
        let panel = returns.into();
        time(1, 3, |_| {
            let result =
                Backtest::new().window(500).every(21).run(&panel, &[&pipeline], &Silent)?;
            let strategy = &result.strategies[0];
            ensure!(strategy.failures.is_empty(), "a window failed");
            let weights = &strategy.rebalancings[0].weights;
            let penalty = 0.5 * RISK_AVERSION * first.volatility(weights).powi(2);
            let cost = 0.001 / 21.0 * weights.iter().map(|weight| weight.abs()).sum::<f64>();
            Ok(100.0 * (penalty + cost - first.expected_return(weights)))
        })
    };
    let rival = Rival { runs: 1, ..Rival::new(&[Python("skfolio")], "mandate", 20.0) };
    Contest::new("mandate backtest", ours).against([rival])
}

/// From the covariance to the weights. It is a recipe, not an optimum, so there is no objective.
fn hrp() -> Contest {
    let ours = |folder: &Path| {
        let moments = Moments::sample(&data::shared_market(folder, 1440, 471)?);
        time(1, 3, |_| Ok(Hrp::new().allocate(&Problem::new(&moments)).map(|_| f64::NAN)?))
    };
    Contest::new("hrp 471", ours).against([
        Rival::new(&[Python("pyportfolioopt")], "hrp_pypfopt", 50.0),
        Rival::new(&[Python("skfolio")], "hrp_skfolio", 50.0),
    ])
}

/// The objective is the mean of the worst 5% of losses, in percent.
fn min_cvar(rows: usize, assets: usize) -> Contest {
    let ours = move |folder: &Path| {
        let returns = data::shared_market(folder, rows, assets)?;
        let pipeline = Pipeline::new(Sample::new(), MinCvar::new().level(0.05));
        time(1, 3, |_| {
            let portfolio = pipeline.allocate(&returns).map_err(anyhow::Error::from_boxed)?;
            Ok(100.0 * portfolio.conditional_value_at_risk.unwrap_or(f64::NAN))
        })
    };
    let rival = Rival::new(&[Python("scipy")], "min_cvar", 3.0);
    Contest::new(format!("min-cvar {rows}x{assets}"), ours).against([rival])
}

/// Long-only minimum variance on Ledoit and Wolf's estimate, from a file of 2500 × 3000 prices.
fn from_file() -> Contest {
    let ours = |folder: &Path| {
        let path = folder.join("prices.csv");
        data::write_prices(&path, 2501, 3000)?;
        time(1, 3, |_| {
            let mut job = command_line::job("optimize -e ledoit-wolf")?;
            job.files.push(path.clone());
            let mut json = Vec::new();
            job.run(&Silent)?.write(robfolio::app::Format::Json, &mut json)?;
            let result: serde_json::Value = serde_json::from_slice(&json)?;
            Ok(100.0 * result["volatility"].as_f64().unwrap_or(f64::NAN))
        })
    };
    let packages = &[Python("pyportfolioopt"), Python("pandas"), Python("scikit-learn")];
    let rival = Rival { runs: 1, ..Rival::new(packages, "from_file", 10.0) };
    Contest::new("file to weights", ours).against([rival])
}
