//! The risk of what is held.

mod output;
mod page;

use robfolio_core::internal::text;

use crate::app::error::{Error, Result};
use crate::app::options::{EstimatorSpec, defaults};
use crate::app::output::{Findings, Subject, money, percent};
use crate::app::run::Run;
use crate::app::workload::Workload;
use crate::optimize::Portfolio;
use crate::risk::{Episode, Replay, TailRisk, TailRiskResult};
use crate::{Carry, Moments};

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
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let estimator = options.estimator.single_or(defaults::estimators(run.command).remove(0))?;
    let history = run.recent_history(std::slice::from_ref(&estimator))?;
    let today = run.today(&history.panel, false)?;
    let Some(weights) = today.decision().holdings.map(<[f64]>::to_vec) else {
        return Err(Error::usage("give `holdings` FILE: what is held, by asset"));
    };
    let returns = &today.rows.returns;
    Workload::of_one(returns.observations(), returns.assets().len()).check()?;
    let forecaster = run.estimator(&estimator, &history)?;
    let moments = forecaster.moments_at(&today.decision(), &mut Carry::new())?;
    let replay = Replay::new(returns, &weights)?;
    let level = options.var_level.value();
    let horizon = options.horizon.or(1);
    let tail = TailRisk::new().level(level).horizon(horizon).run(&replay)?;
    let measured = Measured {
        subject: Subject::from(returns),
        portfolio: Portfolio::new(&moments, weights),
        worst_periods: replay.worst_periods(WORST),
        worst_months: replay.worst_months(WORST),
        capital: options.capital.get(),
        estimator,
        moments,
        replay,
        level,
        horizon,
        tail,
    };
    run.warnings.extend_from_slice(measured.moments.warnings());
    run.warnings.extend_from_slice(&measured.tail.warnings);
    run.warnings.extend(measured.disagreement());
    Ok(Box::new(measured))
}

impl Measured {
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
