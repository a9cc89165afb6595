//! All that an allocator may use.

use robfolio_core::internal::{linalg, text};
use robfolio_core::{Moments, Returns};

use crate::region::{Costs, Region};
use crate::risk::typical_volatility;
use crate::solve::conflict;
use crate::solve::selection::{self, Candidate, Solves};
use crate::{Constraints, Error, FeasibleSet, LimitUse, Portfolio};

static LONG_ONLY: Constraints = Constraints::new();

/// A negative eigenvalue up to this share of the mean variance is rounding.
const ROUNDING: f64 = 1e-8;

/// What an [`Allocator`](crate::Allocator) works from: an estimate, constraints, and whatever else
/// its method needs.
///
/// It only borrows, so it is cheap to copy and change. Every part lists the assets in the order of
/// the moments. Nothing is checked until an allocator uses it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
#[must_use]
pub struct Problem<'a> {
    /// The estimate: the expected returns μ and the covariance Σ.
    pub moments: &'a Moments,
    /// What the weights may be.
    pub constraints: &'a Constraints,
    /// The rows behind the estimate, as scenarios.
    pub returns: Option<&'a Returns>,
    /// The estimates from resamples of those rows.
    pub resamples: &'a [Moments],
    /// Predictors, a row per row of the returns.
    pub factors: Option<&'a Returns>,
    /// The weights held now.
    pub holdings: Option<&'a [f64]>,
}

impl<'a> Problem<'a> {
    /// Fully invested and long only, with nothing but `moments`.
    pub fn new(moments: &'a Moments) -> Self {
        let constraints = &LONG_ONLY;
        Self { moments, constraints, returns: None, resamples: &[], factors: None, holdings: None }
    }

    /// Sets the constraints.
    pub fn constraints(mut self, constraints: &'a Constraints) -> Self {
        self.constraints = constraints;
        self
    }

    /// Sets the scenarios, oldest first.
    pub fn returns(mut self, returns: &'a Returns) -> Self {
        self.returns = Some(returns);
        self
    }

    /// Sets the resamples' estimates.
    pub fn resamples(mut self, resamples: &'a [Moments]) -> Self {
        self.resamples = resamples;
        self
    }

    /// Sets the predictors. Row t is of the same period as row t of the returns: the allocator
    /// applies the lag.
    pub fn factors(mut self, factors: &'a Returns) -> Self {
        self.factors = Some(factors);
        self
    }

    /// Sets what turnover and costs are measured from. What the holdings leave of 1 is cash.
    pub fn holdings(mut self, holdings: &'a [f64]) -> Self {
        self.holdings = Some(holdings);
        self
    }

    /// The constraints as numbers, for an [`Allocator`](crate::Allocator) of your own. Some
    /// portfolio is known to meet them, but for the number and the least size of positions.
    ///
    /// # Errors
    ///
    /// - [`Error::Setting`] if a constraint is out of its range.
    /// - [`Error::Missing`] or [`Error::Mismatch`] if a limit on turnover lacks its holdings, or
    ///   an active limit or one on tracking error its benchmark.
    /// - [`Error::Conflict`] if no portfolio meets the constraints.
    pub fn feasible_set(&self) -> Result<FeasibleSet, Error> {
        self.region().map(FeasibleSet::of)
    }

    /// The portfolio of the `weights` that the allocator named `method` chose, if they meet the
    /// constraints to a relative 10⁻⁷. It is how an [`Allocator`](crate::Allocator) of your own
    /// ends.
    ///
    /// # Errors
    ///
    /// Those of [`feasible_set`](Self::feasible_set), and:
    /// - [`Error::Mismatch`] unless there is one finite weight per asset.
    /// - [`Error::Breach`] if the weights break a constraint, which it names.
    /// - [`Error::Indefinite`] if the scatter gives them a negative variance.
    pub fn portfolio(&self, method: &str, weights: Vec<f64>) -> Result<Portfolio, Error> {
        let region = self.region()?;
        self.check_one_per_asset("weights", &weights)?;
        self.fixed(&region, method, weights)
    }

    /// Where `weights` stand in each limit, though they may break it, and their tracking error if
    /// there is a benchmark.
    #[doc(hidden)]
    pub fn usage(&self, weights: &[f64]) -> Result<(Vec<LimitUse>, Option<f64>), Error> {
        self.constraints.check()?;
        self.check_one_per_asset("weights", weights)?;
        let region = Region::of(self.moments, self.constraints, self.checked_holdings()?)?;
        let tracking_error = region.tracking.as_ref().map(|tracking| tracking.error_of(weights));
        Ok((region.usage(weights), tracking_error))
    }

    /// The feasible weights, which are known not to be an empty set.
    pub(crate) fn region(&self) -> Result<Region<'a>, Error> {
        self.constraints.check()?;
        let holdings = self.checked_holdings()?;
        let region = Region::of(self.moments, self.constraints, holdings)?;
        if region.tracking_limit().is_some() {
            check_scatter(self.moments)?;
        }
        conflict::check_feasible(&region)?;
        Ok(region)
    }

    /// The feasible weights, for a method that goes on to use the scatter.
    pub(crate) fn region_for_scatter(&self) -> Result<Region<'a>, Error> {
        let region = self.region()?;
        if region.tracking_limit().is_none() {
            check_scatter(self.moments)?;
        }
        Ok(region)
    }

    /// Refuses costs, for a method that has no objective in which to pay them.
    pub(crate) fn refuse_costs(&self, method: String) -> Result<(), Error> {
        match self.constraints.costs {
            Some(_) => Err(Error::Unsupported { method, constraint: Costs::FLAG.into() }),
            None => Ok(()),
        }
    }

    /// What the long portfolio of a method that sets only proportions sums to.
    pub(crate) fn invested(&self, region: &Region<'_>, method: String) -> Result<f64, Error> {
        self.refuse_costs(method.clone())?;
        if region.invested() > 0.0 {
            return Ok(region.invested());
        }
        Err(Error::Unsupported { method, constraint: region.named_rows[0].origin.label() })
    }

    /// The portfolio that `solve` finds in `region`, which it gives with its objective's value.
    /// Under a limit on the number or the size of positions, it is the one of the highest value
    /// among those that it finds for choices of the assets.
    pub(crate) fn select(
        &self,
        region: &Region<'_>,
        solves: Solves,
        solve: impl Fn(&Region<'_>) -> Result<(Portfolio, f64), Error>,
    ) -> Result<Portfolio, Error> {
        if region.positions.flag().is_none() {
            return Ok(solve(region)?.0);
        }
        let candidate = |choice: &Region<'_>| {
            let (portfolio, merit) = solve(choice)?;
            Ok(Candidate { weights: portfolio.weights.clone(), merit, answer: portfolio })
        };
        let (mut portfolio, warning) = selection::search(self.moments, region, solves, &candidate)?;
        if let Some(breach) = region.breach(&portfolio.weights) {
            return Err(Error::solver(format!("its answer breaks {breach}")));
        }
        portfolio.limits = region.usage(&portfolio.weights);
        portfolio.warnings.extend(warning);
        Ok(portfolio)
    }

    /// Refuses every constraint that was set, for a method whose weights do not sum to 1.
    pub(crate) fn refuse_constraints(&self, method: String) -> Result<(), Error> {
        let region = Region::of(self.moments, self.constraints, &[])?;
        match region.first_flag() {
            Some(flag) => Err(Error::Unsupported { method, constraint: flag.into() }),
            None => Ok(()),
        }
    }

    /// The portfolio of a method that has refused all constraints. There may still be a benchmark.
    pub(crate) fn unconstrained(&self, weights: Vec<f64>) -> Result<Portfolio, Error> {
        let mut portfolio = Portfolio::new(self.moments, weights);
        if self.constraints.benchmark.is_some() {
            self.constraints.check()?;
            let region = Region::of(self.moments, self.constraints, &[])?;
            portfolio.tracking_error =
                region.tracking.map(|tracking| tracking.error_of(&portfolio.weights));
            portfolio.warnings.extend(region.warnings);
        }
        Ok(portfolio)
    }

    /// The portfolio of a solver's `weights`. A broken constraint is the solver's fault.
    pub(crate) fn solved(
        &self,
        region: &Region<'_>,
        weights: Vec<f64>,
    ) -> Result<Portfolio, Error> {
        match region.breach(&weights) {
            Some(breach) => Err(Error::solver(format!("its answer breaks {breach}"))),
            None => self.describe(region, weights),
        }
    }

    /// The portfolio of a method that cannot adapt its `weights`, if they happen to be allowed.
    pub(crate) fn fixed(
        &self,
        region: &Region<'_>,
        method: &str,
        weights: Vec<f64>,
    ) -> Result<Portfolio, Error> {
        match region.breach(&weights) {
            Some(breach) => Err(Error::Breach { method: method.into(), breach }),
            None => self.describe(region, weights),
        }
    }

    fn describe(&self, region: &Region<'_>, weights: Vec<f64>) -> Result<Portfolio, Error> {
        let mut portfolio = Portfolio::new(self.moments, weights);
        // A method that has no use for the scatter has not checked it.
        if portfolio.volatility.is_nan() {
            return Err(Error::Indefinite);
        }
        let weights = &portfolio.weights;
        portfolio.expected_return += region.interest(weights);
        portfolio.tracking_error =
            region.tracking.as_ref().map(|tracking| tracking.error_of(weights));
        portfolio.trading_cost =
            self.constraints.costs.as_ref().map(|costs| costs.horizon * region.cost(weights));
        portfolio.limits = region.usage(weights);
        if portfolio.gross_exposure == 0.0 {
            let warning = "the portfolio is all cash, which `budget` allows and the method prefers";
            portfolio.warnings.push(warning.into());
        }
        portfolio.warnings.extend_from_slice(&region.warnings);
        Ok(portfolio)
    }

    /// The holdings if the constraints need them, and otherwise none.
    fn checked_holdings(&self) -> Result<&'a [f64], Error> {
        if !self.constraints.needs_holdings() {
            return Ok(&[]);
        }
        let Some(holdings) = self.holdings else {
            // Costs alone are then those of buying from cash.
            if self.constraints.max_turnover.is_none() {
                return Ok(&[]);
            }
            let need = "the weights held now; give them with `holdings`";
            return Err(Error::Missing { user: "--max-turnover".into(), need });
        };
        self.check_one_per_asset("holdings", holdings)?;
        Ok(holdings)
    }

    fn check_one_per_asset(&self, what: &'static str, values: &[f64]) -> Result<(), Error> {
        let assets = self.moments.assets();
        if values.len() != assets.len() {
            let reason =
                format!("expected {} (one per asset), but got {}", assets.len(), values.len());
            return Err(Error::Mismatch { what, reason });
        }
        if let Some(i) = values.iter().position(|value| !value.is_finite()) {
            let reason = format!("that of {} is not a finite number", assets[i]);
            return Err(Error::Mismatch { what, reason });
        }
        Ok(())
    }

    /// The returns, which the method named `user` cannot do without.
    pub(crate) fn scenarios(&self, user: String) -> Result<&'a Returns, Error> {
        let need = "the returns themselves, not only their moments";
        let returns = self.returns.ok_or(Error::Missing { user, need })?;
        self.check_same_assets("returns", returns.assets())?;
        Ok(returns)
    }

    /// The resamples, which the method named `user` cannot do without.
    pub(crate) fn resampled(&self, user: String) -> Result<&'a [Moments], Error> {
        if self.resamples.is_empty() {
            return Err(Error::Missing { user, need: "at least one resample; set `resamples`" });
        }
        for resample in self.resamples {
            self.check_same_assets("resamples", resample.assets())?;
            check_scatter(resample)?;
        }
        Ok(self.resamples)
    }

    pub(crate) fn check_same_assets(
        &self,
        what: &'static str,
        found: &[String],
    ) -> Result<(), Error> {
        let expected = self.moments.assets();
        // Resamples share their names with the estimate, which spares comparing them.
        if std::ptr::eq(expected, found) || expected == found {
            return Ok(());
        }
        let reason = match expected.iter().zip(found).find(|(a, b)| a != b) {
            Some((expected, found)) => format!("{found} stands where the moments have {expected}"),
            None => format!(
                "the moments have {}, not {}",
                text::count(expected.len(), "asset"),
                found.len()
            ),
        };
        Err(Error::Mismatch { what, reason })
    }
}

/// Refuses a scatter that is indefinite, or zero for want of rows.
pub(crate) fn check_scatter(moments: &Moments) -> Result<(), Error> {
    let mut shifted = moments.scatter().to_owned();
    let count = shifted.nrows();
    let found = moments.observations();
    if found < 2 && (0..count).all(|i| shifted[(i, i)] == 0.0) {
        return Err(Error::Observations { purpose: "a covariance".into(), needed: 2, found });
    }
    // A singular scatter is allowed. With a little on its diagonal it has a Cholesky factor too.
    let shift = ROUNDING * typical_volatility(moments).powi(2);
    for i in 0..count {
        shifted[(i, i)] += shift;
    }
    match linalg::cholesky(shifted.as_ref()) {
        Some(_) => Ok(()),
        None => Err(Error::Indefinite),
    }
}
