//! The maximally predictable portfolio.

mod regression;

use robfolio_core::Returns;
use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::{apply, dot};
use robfolio_core::internal::text::count;

use self::regression::Regression;
use crate::error::{require, require_share};
use crate::solve::pencil::ScatterRange;
use crate::{Algorithm, Allocator, Error, Portfolio, Problem};

/// max w'V̂w / w'Vw, with V̂ the covariance of the returns fitted on lagged factors and V that of
/// the returns (Lo, MacKinlay 1997). Without factors, the assets' own returns serve.
///
/// The weights are scaled to Σ|wᵢ| = 1 with Σwᵢ ≥ 0. They sell short and are not fully invested
/// whatever the constraints say, and any bound, group or turnover limit is refused.
#[derive(Debug, Clone)]
#[must_use]
pub struct Predictable {
    lag: usize,
    algorithm: Algorithm,
    holdout: f64,
}

impl Default for Predictable {
    fn default() -> Self {
        Self { lag: 1, algorithm: Algorithm::Cholesky, holdout: 0.3 }
    }
}

/// Returns beside the factors that came `lag` periods before them.
#[derive(Clone, Copy)]
struct Pairs<'a> {
    returns: MatRef<'a, f64>,
    factors: MatRef<'a, f64>,
}

impl Pairs<'_> {
    fn rows(self, first: usize, count: usize) -> Self {
        Self {
            returns: self.returns.subrows(first, count),
            factors: self.factors.subrows(first, count),
        }
    }
}

impl Predictable {
    /// With a lag of 1, by the Cholesky reduction.
    pub fn new() -> Self {
        Self::default()
    }

    /// The periods by which the factors lead the returns. 0 needs factors of their own.
    pub fn lag(mut self, lag: usize) -> Self {
        self.lag = lag;
        self
    }

    /// The route to the leading eigenvector.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// The share of the rows, at the end, on which the out-of-sample R² is measured: 0.3 by
    /// default, 0 for none. The weights that are returned use all rows.
    pub fn holdout(mut self, share: f64) -> Self {
        self.holdout = share;
        self
    }

    fn pair<'a>(&self, returns: &'a Returns, factors: &'a Returns) -> Result<Pairs<'a>, Error> {
        let rows = returns.observations();
        let dates = returns.index().zip(factors.index());
        let differing = dates.and_then(|(a, b)| a.iter().zip(b).position(|(a, b)| a != b));
        let reason = if factors.observations() != rows {
            format!("they have {}, the returns {rows}", count(factors.observations(), "row"))
        } else if let Some(row) = differing {
            let (theirs, ours) = (factors.row_label(row), returns.row_label(row));
            format!("they have {theirs} where the returns have {ours}")
        } else if rows.saturating_sub(self.lag) < 3 {
            let purpose = format!("predictable with --lag {}", self.lag);
            return Err(Error::Observations {
                purpose,
                needed: self.lag.saturating_add(3),
                found: rows,
            });
        } else {
            let paired = rows - self.lag;
            let returns = returns.values().subrows(self.lag, paired);
            return Ok(Pairs { returns, factors: factors.values().subrows(0, paired) });
        };
        Err(Error::Mismatch { what: "factors", reason })
    }

    fn fit(&self, pairs: Pairs<'_>) -> Result<(Vec<f64>, Regression, ScatterRange), Error> {
        let regression = Regression::fit(pairs.returns, pairs.factors);
        let range = ScatterRange::of(regression.total.as_ref())?;
        if regression.rank == 0 {
            return Err(Error::Mismatch { what: "factors", reason: "none of them varies".into() });
        }
        // With fewer rows some portfolio is fitted exactly, whatever the data.
        if pairs.returns.nrows() <= regression.rank + range.rank() {
            let (assets, factors) = (pairs.returns.ncols(), pairs.factors.ncols());
            return Err(Error::Observations {
                purpose: format!(
                    "predicting {} from {}",
                    count(assets, "asset"),
                    count(factors, "factor")
                ),
                needed: assets + factors + 1 + self.lag,
                found: pairs.returns.nrows() + self.lag,
            });
        }
        let weights = range.maximise(regression.explained.as_ref(), self.algorithm)?;
        Ok((weights, regression, range))
    }

    /// 1 − Σ(return − forecast)² / Σ(return − earlier mean)² on the held-out rows.
    fn out_of_sample(&self, pairs: Pairs<'_>) -> Result<f64, Error> {
        let rows = pairs.returns.nrows();
        let held = ((self.holdout * rows as f64).ceil() as usize).min(rows - 2);
        let (weights, regression, _) = self.fit(pairs.rows(0, rows - held))?;
        let later = pairs.rows(rows - held, held);
        let forecasts = apply(later.factors, &apply(regression.loadings.as_ref(), &weights));
        let (intercept, mean) =
            (dot(&regression.intercepts, &weights), dot(&regression.means, &weights));
        let (mut missed, mut varied) = (0.0, 0.0);
        for (earned, forecast) in apply(later.returns, &weights).iter().zip(forecasts) {
            missed += (earned - intercept - forecast).powi(2);
            varied += (earned - mean).powi(2);
        }
        let flat = || Error::Mismatch { what: "last rows", reason: "they do not vary".into() };
        Some(1.0 - missed / varied).filter(|share| share.is_finite()).ok_or_else(flat)
    }
}

impl Allocator for Predictable {
    fn name(&self) -> String {
        "predictable".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_share("the holdout", self.holdout)
    }

    fn needs_returns(&self) -> bool {
        true
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        problem.refuse_constraints(self.name())?;
        let returns = problem.scenarios(self.name())?;
        let valid = self.lag > 0 || problem.factors.is_some();
        require("--lag", self.lag as f64, valid, "at least 1 without --factors")?;
        let factors = problem.factors.unwrap_or(returns);
        let pairs = self.pair(returns, factors)?;
        let (weights, regression, range) = self.fit(pairs)?;
        let mut portfolio = Portfolio::new(problem.moments, weights);
        portfolio.warnings.extend(range.warning());
        let idle = factors.assets().len() - regression.rank;
        if idle > 0 && problem.factors.is_some() {
            let idle = count(idle, "factor");
            portfolio.warnings.push(format!("left out {idle}: constant, or a mix of the others"));
        }
        match (self.holdout > 0.0).then(|| self.out_of_sample(pairs)).transpose() {
            Ok(share) => portfolio.out_of_sample_r_squared = share,
            Err(error) => portfolio.warnings.push(format!(
                "the R² is in sample only, which flatters it: without the last rows, {error}"
            )),
        }
        portfolio.r_squared = Some(regression.r_squared(&portfolio.weights));
        portfolio.factor_model = Some(regression.model(factors.assets()));
        Ok(portfolio)
    }
}
