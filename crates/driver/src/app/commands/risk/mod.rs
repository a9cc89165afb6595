//! The risk of what is held.

mod output;
mod page;

use robfolio_core::internal::text;

use crate::app::error::{Error, Result};
use crate::app::options::{EstimatorSpec, defaults};
use crate::app::output::{Composition, Findings, Subject, money, percent};
use crate::app::rows::Rows;
use crate::app::run::Run;
use crate::app::tuning::Scope;
use crate::app::workload::Workload;
use crate::io::Positions;
use crate::optimize::Portfolio;
use crate::risk::{Episode, Replay, TailRisk, TailRiskResult};
use crate::{Carry, Estimator, Moments, Panel};

/// The worst periods and months that are listed.
const WORST: usize = 5;

/// Volatilities that differ by more than this factor tell different stories.
const DISAGREEMENT: f64 = 1.5;

struct Measured {
    subject: Subject,
    estimator: EstimatorSpec,
    /// The holdings that have a current price, under the estimate.
    portfolio: Portfolio,
    moments: Moments,
    replay: Replay,
    level: f64,
    horizon: usize,
    tail: TailRiskResult,
    worst_periods: Vec<Episode>,
    worst_months: Vec<Episode>,
    capital: Option<f64>,
    /// Per period, against the asset table's benchmark.
    tracking_error: Option<f64>,
    composition: Composition,
    unmeasured: Vec<Unmeasured>,
}

/// A holding whose risk is in none of the figures.
struct Unmeasured {
    asset: String,
    weight: Option<f64>,
    reason: &'static str,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let estimator = options.estimator.single_or(defaults::estimators(run.command).remove(0))?;
    let history = run.recent_history(std::slice::from_ref(&estimator))?;
    let Some(positions) = run.positions(&history)? else {
        return Err(Error::usage("give `holdings` FILE: weights, shares or money by asset"));
    };
    let accepts_gaps = Scope::new(&estimator, options)?.accepts_gaps();
    let (rows, unmeasured) = measurable(run, &history.panel, &positions, accepts_gaps)?;
    let returns = &rows.returns;
    Workload::of_one(returns.observations(), returns.assets().len()).check()?;

    let forecaster = run.estimator(&estimator, &history)?;
    let moments = forecaster.moments_at(&rows.decision(), &mut Carry::new())?;
    let weights: Vec<f64> = rows.columns.iter().map(|&column| positions.weights[column]).collect();
    let replay = Replay::across_gaps(returns, &weights, &moments)?;
    let portfolio = Portfolio::new(&moments, weights);
    let level = options.var_level.value();
    let horizon = options.horizon.or(1);
    let tail = TailRisk::new().level(level).horizon(horizon).run(&replay)?;
    let measured = Measured {
        subject: Subject::from(returns),
        composition: Composition::of(&portfolio, &run.universe(history.panel.assets())?),
        worst_periods: replay.worst_periods(WORST),
        worst_months: replay.worst_months(WORST),
        capital: positions.capital,
        tracking_error: tracking_error(run, &history.panel, &positions, &*forecaster)?,
        portfolio,
        unmeasured,
        estimator,
        moments,
        replay,
        level,
        horizon,
        tail,
    };
    run.warnings.extend_from_slice(measured.moments.warnings());
    run.warnings.extend(measured.unmeasured_warning());
    run.warnings.extend_from_slice(measured.replay.warnings());
    run.warnings.extend_from_slice(&measured.tail.warnings);
    run.warnings.extend(measured.disagreement());
    Ok(Box::new(measured))
}

/// The rows of the assets that are held and have a current price. Other assets play no part, so that
/// adding one to the files changes no figure.
fn measurable(
    run: &mut Run<'_>,
    panel: &Panel,
    positions: &Positions,
    accepts_gaps: bool,
) -> Result<(Rows, Vec<Unmeasured>)> {
    let held = (0..panel.assets().len()).filter(|&column| positions.weights[column] != 0.0);
    let (halted, quoted): (Vec<usize>, Vec<usize>) =
        held.partition(|&column| panel.is_halted(panel.observations(), column));
    let lacking = |column: usize, reason| Unmeasured {
        asset: panel.assets()[column].clone(),
        weight: Some(positions.weights[column]),
        reason,
    };
    let mut unmeasured: Vec<Unmeasured> =
        halted.into_iter().map(|column| lacking(column, "no current price")).collect();
    for outside in &positions.outside {
        let asset = outside.asset.clone();
        unmeasured.push(Unmeasured { asset, weight: outside.weight, reason: "not in the data" });
    }
    if quoted.is_empty() {
        let names = text::list(unmeasured.iter().map(Unmeasured::describe));
        return Err(Error::data(format!(
            "nothing in `holdings` has a current price in the data{}{names}; the data have {}",
            if names.is_empty() { "" } else { ": " },
            text::list(panel.assets())
        )));
    }
    // The warning of the young is left to that of all that is not measured.
    let (columns, young) = run.needs(accepts_gaps).admit(panel, quoted, &mut Vec::new())?;
    unmeasured.extend(young.into_iter().map(|column| lacking(column, "too little history")));
    Ok((Rows::of(panel, columns, accepts_gaps, &mut run.warnings)?, unmeasured))
}

/// It needs an estimate of its own, since the benchmark has assets that are not held.
fn tracking_error(
    run: &mut Run<'_>,
    panel: &Panel,
    positions: &Positions,
    estimator: &dyn Estimator,
) -> Result<Option<f64>> {
    let Some(benchmark) = run.universe(panel.assets())?.benchmark()? else { return Ok(None) };
    let active = |column: usize| positions.weights[column] - benchmark[column];
    let differing = (0..panel.assets().len()).filter(|&column| active(column) != 0.0);
    let (halted, quoted): (Vec<usize>, Vec<usize>) =
        differing.partition(|&column| panel.is_halted(panel.observations(), column));
    if !halted.is_empty() {
        let names = text::list(halted.iter().map(|&column| &panel.assets()[column]));
        run.warnings
            .push(format!("the tracking error leaves out {names}, without a current price"));
    }
    if quoted.is_empty() {
        return Ok(Some(0.0));
    }
    let mut warnings = Vec::new();
    let accepts_gaps = estimator.accepts_gaps();
    let (columns, _) = run.needs(accepts_gaps).admit(panel, quoted, &mut warnings)?;
    let rows = Rows::of(panel, columns, accepts_gaps, &mut warnings)?;
    run.warnings
        .extend(warnings.iter().map(|warning| format!("for the tracking error: {warning}")));
    let moments = estimator.moments_at(&rows.decision(), &mut Carry::new())?;
    let weights: Vec<f64> = rows.columns.iter().map(|&column| active(column)).collect();
    Ok(Some(moments.volatility(&weights)))
}

impl Unmeasured {
    fn describe(&self) -> String {
        let Self { asset, reason, .. } = self;
        match self.weight {
            Some(weight) => format!("{asset} ({}, {reason})", percent(weight)),
            None => format!("{asset} ({reason})"),
        }
    }
}

impl Measured {
    fn unmeasured_warning(&self) -> Option<String> {
        let names = text::list(self.unmeasured.iter().map(Unmeasured::describe));
        (!names.is_empty())
            .then(|| format!("these holdings count as cash in every figure of risk: {names}"))
    }

    /// `day`, or `10 days`.
    fn span(&self) -> String {
        match self.horizon {
            1 => self.subject.period().into(),
            periods => text::count(periods, self.subject.period()),
        }
    }

    /// `99%`, as a risk analyst names a tail of 1%.
    fn confidence(&self) -> String {
        format!("{}%", (1e8 * (1.0 - self.level)).round() / 1e6)
    }

    /// A share of the portfolio, with its worth in money if that is known.
    fn amount(&self, share: f64) -> String {
        match self.capital {
            Some(capital) => format!("{} ({})", money(share * capital), percent(share)),
            None => percent(share),
        }
    }

    fn disagreement(&self) -> Option<String> {
        let estimated = self.portfolio.volatility;
        let filtered = self.tail.volatility;
        (estimated.max(filtered) > DISAGREEMENT * estimated.min(filtered)).then(|| {
            format!(
                "the volatility is {} by {}, but {} by the portfolio's own recent returns, which the \
                 value at risk rests on; reckon with the higher one",
                self.subject.volatility(estimated),
                self.estimator,
                self.subject.volatility(filtered)
            )
        })
    }
}
