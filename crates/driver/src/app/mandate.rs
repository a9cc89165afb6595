//! From the options to the mandate: the constraints, and the means that they are solved on.

use robfolio_core::internal::text;

use super::command::Command;
use super::error::{Error, Result};
use super::history::History;
use super::options::{Group, MeanKind, MethodName, Scaling};
use super::run::Run;
use super::units;
use crate::io::nearest;
use crate::mandate::{AssetTable, Expectations, Means, Prior, Universe};
use crate::optimize::{Constraints, TradingCosts, Utility};
use crate::{Estimator, Mandate};

impl Run<'_> {
    /// The asset table matched to `assets`, which are the same throughout a run.
    fn mandate(&mut self, assets: &[String]) -> Result<Mandate> {
        if let Some(mandate) = &self.mandate {
            return Ok(mandate.clone());
        }
        let mandate = match self.side(&self.options.asset_table) {
            Some(source) => Mandate::read(assets, &source)?,
            None => Mandate::new(assets, &AssetTable::default())?,
        };
        self.warnings.extend_from_slice(mandate.warnings());
        Ok(self.mandate.insert(mandate).clone())
    }

    pub fn universe(&mut self, assets: &[String]) -> Result<Universe> {
        Ok(self.mandate(assets)?.universe().clone())
    }

    /// All limits on the weights of the assets of `history`.
    pub fn constraints(&mut self, history: &History) -> Result<Constraints> {
        let options = self.options;
        let assets = history.panel.assets();
        self.doubts = units::doubts(options, &history.panel, history.has_rows);
        let mut constraints = Constraints::new().allow_short(options.allow_short.or(false));
        constraints = options.min_weight.apply(constraints, Constraints::min_weight);
        constraints = options.max_weight.apply(constraints, Constraints::max_weight);
        constraints = options.max_turnover.apply(constraints, Constraints::max_turnover);
        for group in options.group.get().unwrap_or_default() {
            check_members(&group, assets)?;
            constraints = constraints.group(group.name, group.assets, group.min, group.max);
        }
        if !self.takes_mandate() {
            constraints.check()?;
            return Ok(constraints);
        }

        constraints = options.max_gross.apply(constraints, Constraints::max_gross);
        constraints = options.max_assets.apply(constraints, Constraints::max_assets);
        constraints = options.min_position.apply(constraints, Constraints::min_position);
        let year = history.year();
        if let Some(most) = options.max_tracking_error.per_period(Scaling::Volatility, year)? {
            constraints = constraints.max_tracking_error(most);
        }
        constraints = self.with_budget(constraints, history)?;
        let mut mandate = self.mandate(assets)?;
        let is_short = |least: Option<f64>| least.is_some_and(|least| least < 0.0);
        let may_sell_short = options.allow_short.on()
            || is_short(options.min_weight.get())
            || mandate.universe().min_weights().into_iter().any(is_short);
        if options.max_gross.peek().is_some_and(|&gross| gross > 1.0)
            && options.budget.peek().is_none()
            && !may_sell_short
        {
            self.warnings.push(
                "the portfolio is long only, so `max_gross` cannot bind; add `allow_short`".into(),
            );
        }
        for limit in options.limit.get().unwrap_or_default() {
            mandate = mandate.limit(limit.0.parse()?);
        }
        if options.cost_aware.on() {
            let costs = self.trading_costs(mandate.universe(), history)?;
            mandate = mandate.cost_aware(costs);
        }
        Ok(mandate.constraints(constraints)?)
    }

    /// A configuration may hold a mandate for other commands, of which a study only warns.
    pub fn takes_mandate(&self) -> bool {
        self.options.asset_table.fits(self.command)
    }

    fn with_budget(&self, constraints: Constraints, history: &History) -> Result<Constraints> {
        let options = self.options;
        let Some(budget) = options.budget.get() else { return Ok(constraints) };
        if budget.max <= 0.0 && !options.allow_short.on() {
            return Err(Error::usage(
                "a `budget` of 0 or less needs short positions; add `allow_short`, and `max_gross` \
                 to size the book",
            ));
        }
        let rate = match options.cash_rate.per_period(Scaling::Rate, history.year())? {
            Some(rate) => rate,
            None => options.risk_free.value_per_period(Scaling::Rate, history.year())?,
        };
        Ok(constraints.budget(budget.min, budget.max).cash_rate(rate))
    }

    fn trading_costs(&self, universe: &Universe, history: &History) -> Result<TradingCosts> {
        let options = self.options;
        if options.cost.peek().is_none() && universe.costs().iter().all(Option::is_none) {
            return Err(Error::usage(
                "`cost_aware` needs the costs; give `cost`, or a cost column in the `asset_table`",
            ));
        }
        let holding_period = if self.command == Command::Backtest || super::guard::is_asked(options)
        {
            options.every.value().typical_rows(history.panel.periods_per_year())
        } else {
            1
        };
        let horizon = options.horizon.or(holding_period);
        Ok(TradingCosts::new(options.cost.value()).horizon(horizon as f64))
    }

    /// What replaces or moves the estimated means, if anything does.
    pub fn expectations(&mut self, history: &History) -> Result<Option<Expectations>> {
        if !self.takes_mandate() {
            return Ok(None);
        }
        let options = self.options;
        let prior = match options.mean.get() {
            None | Some(MeanKind::Sample) => Prior::Estimated,
            Some(MeanKind::Shrunk) => Prior::Shrunk,
            Some(MeanKind::Equilibrium) => Prior::Equilibrium {
                risk_aversion: options.risk_aversion.single_or(Utility::DEFAULT_RISK_AVERSION)?,
                risk_free: options.risk_free.value_per_period(Scaling::Rate, history.year())?,
            },
        };
        let mut means = Means::new(prior);
        for view in options.view.get().unwrap_or_default() {
            means = means.view(view.0.parse()?);
        }
        let universe = self.universe(history.panel.assets())?;
        let expectations = means.resolve(&universe, history.year())?;
        self.warnings.extend_from_slice(expectations.warnings());
        if self.command == Command::Backtest
            && (universe.has_expected_returns() || options.view.peek().is_some())
        {
            self.warnings.push(
                "the same expected returns and views are used on every past date; if they were made \
                 knowing that past, the backtest flatters them"
                    .into(),
            );
        }
        Ok((!expectations.changes_nothing()).then_some(expectations))
    }

    /// A frontier runs through all expected returns, whatever its method.
    pub fn uses_means(&self, method: MethodName) -> bool {
        self.command == Command::Frontier
            || method.uses_means(self.options.min_return.peek().is_some())
    }

    /// Says so if the means were chosen with care, and none of `methods` looks at them.
    pub fn warn_of_idle_means(&mut self, methods: &[MethodName]) {
        let options = self.options;
        let is_chosen = options.view.peek().is_some()
            || options.mean.peek().is_some_and(|&kind| kind != MeanKind::Sample);
        if is_chosen && !methods.iter().any(|method| self.uses_means(*method)) {
            self.warnings.push(format!(
                "`mean` and `view` do not change the weights of {}; use `method=utility`, \
                 max-sharpe or max-return",
                text::list(methods)
            ));
        }
    }
}

/// `estimator` with the means of the mandate.
pub(super) fn with_means(
    estimator: Box<dyn Estimator>,
    expectations: Option<&Expectations>,
) -> Box<dyn Estimator> {
    match expectations {
        Some(expectations) => Box::new(expectations.clone().over(estimator)),
        None => estimator,
    }
}

fn check_members(group: &Group, assets: &[String]) -> Result<()> {
    let Some(stranger) = group.assets.iter().find(|asset| !assets.contains(asset)) else {
        return Ok(());
    };
    let hint = match nearest(stranger, assets.iter().map(String::as_str)) {
        Some(near) => format!("did you mean {near}?"),
        None => format!("the assets are {}", text::list(assets)),
    };
    Err(Error::data(format!("`group` {}: there is no {stranger}; {hint}", group.name)))
}
