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

/// The maximally predictable portfolio: the one whose return lagged factors explain best.
///
/// max w'V̂w / w'Vw, with V̂ the covariance of the returns as fitted on the factors, and V that of
/// the returns. The ratio is the portfolio's [`r_squared`](Portfolio::r_squared).
///
/// Without the problem's [`factors`](Problem::factors()), the assets' own returns serve. The
/// weights are scaled to Σ|wᵢ| = 1 with Σwᵢ ≥ 0. They sell short and are not fully invested,
/// whatever the constraints say. A maximised R² flatters even noise, so the portfolio also has an
/// [`out_of_sample_r_squared`](Portfolio::out_of_sample_r_squared).
///
/// Sources: Lo and MacKinlay, "Maximizing Predictability in the Stock and Bond Markets" (1997);
/// Jarek, "Analiza portfela o maksymalnej przewidywalności", for the algorithms.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`lag`](Self::lag) | 1 | at least 1, or 0 with factors |
/// | [`algorithm`](Self::algorithm) | [`Algorithm::Cholesky`] | |
/// | [`holdout`](Self::holdout) | 0.3 | at least 0, below 1 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Missing`] without the problem's [`returns`](Problem::returns()).
/// - [`Error::Unsupported`] for any bound, group or limit on turnover.
/// - [`Error::Mismatch`] if the factors are not of the returns' rows, or none of them varies.
/// - [`Error::Observations`] if there are so few rows that some portfolio is fitted exactly.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, Returns};
/// use robfolio_optimize::{Allocator, Predictable, Problem};
///
/// // The follower repeats what the leader did a period earlier, so it is wholly predictable.
/// let leader = |t: i32| 0.01 * f64::from(t * t).sin();
/// let rows: Vec<[f64; 2]> = (1..60).map(|t| [leader(t), leader(t - 1)]).collect();
/// let returns = Returns::from_rows(["leader", "follower"], &rows)?;
/// let moments = Moments::sample(&returns);
///
/// let portfolio = Predictable::new().allocate(&Problem::new(&moments).returns(&returns))?;
/// assert!((portfolio.weights[1] - 1.0).abs() < 1e-9);
/// assert!(portfolio.out_of_sample_r_squared > Some(0.999));
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Predictable {
    lag: usize,
    algorithm: Algorithm,
    holdout: f64,
}

impl Default for Predictable {
    fn default() -> Self {
        Self { lag: Self::DEFAULT_LAG, algorithm: Self::DEFAULT_ALGORITHM, holdout: 0.3 }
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

/// The most predictable portfolio of some rows, and what it was found from.
struct Fit {
    weights: Vec<f64>,
    regression: Regression,
    range: ScatterRange,
}

impl Predictable {
    #[doc(hidden)]
    pub const DEFAULT_LAG: usize = 1;
    #[doc(hidden)]
    pub const DEFAULT_ALGORITHM: Algorithm = Algorithm::Cholesky;

    /// With a lag of 1, by the Cholesky reduction.
    pub fn new() -> Self {
        Self::default()
    }

    /// The periods by which the factors lead the returns; 1 by default. 0 needs factors of their
    /// own.
    pub fn lag(mut self, lag: usize) -> Self {
        self.lag = lag;
        self
    }

    /// The route to the leading eigenvector; [`Algorithm::Cholesky`] by default.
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
        check_same_rows(returns, factors)?;
        let rows = returns.observations();
        let paired = rows.saturating_sub(self.lag);
        if paired < 3 {
            let purpose = format!("predictable with `lag` {}", self.lag);
            return Err(Error::Observations {
                purpose,
                needed: self.lag.saturating_add(3),
                found: rows,
            });
        }
        Ok(Pairs {
            returns: returns.values().subrows(self.lag, paired),
            factors: factors.values().subrows(0, paired),
        })
    }

    fn fit(&self, pairs: Pairs<'_>) -> Result<Fit, Error> {
        let regression = Regression::fit(pairs.returns, pairs.factors);
        let range = ScatterRange::of(regression.total.as_ref())?;
        if regression.rank == 0 {
            return Err(Error::Mismatch { what: "factors", reason: "none of them varies".into() });
        }
        // With fewer rows some portfolio is fitted exactly, whatever the data.
        if pairs.returns.nrows() <= regression.rank + range.rank() {
            let assets = pairs.returns.ncols();
            let factors = pairs.factors.ncols();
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
        Ok(Fit { weights, regression, range })
    }

    /// 1 − Σ(return − forecast)² / Σ(return − earlier mean)² on the held-out rows.
    fn out_of_sample(&self, pairs: Pairs<'_>) -> Result<f64, Error> {
        let rows = pairs.returns.nrows();
        let held_out = ((self.holdout * rows as f64).ceil() as usize).min(rows - 2);
        let Fit { weights, regression, .. } = self.fit(pairs.rows(0, rows - held_out))?;
        let later = pairs.rows(rows - held_out, held_out);
        let exposures = apply(regression.loadings.as_ref(), &weights);
        let forecasts = apply(later.factors, &exposures);
        let intercept = dot(&regression.intercepts, &weights);
        let earlier_mean = dot(&regression.means, &weights);
        let mut residual_squares = 0.0;
        let mut total_squares = 0.0;
        for (earned, forecast) in apply(later.returns, &weights).iter().zip(forecasts) {
            residual_squares += (earned - intercept - forecast).powi(2);
            total_squares += (earned - earlier_mean).powi(2);
        }
        let r_squared = 1.0 - residual_squares / total_squares;
        if !r_squared.is_finite() {
            return Err(Error::Mismatch { what: "last rows", reason: "they do not vary".into() });
        }
        Ok(r_squared)
    }
}

/// Refuses factors with another number of rows than the returns, or with other dates.
fn check_same_rows(returns: &Returns, factors: &Returns) -> Result<(), Error> {
    let refuse = |reason| Err(Error::Mismatch { what: "factors", reason });
    let rows = returns.observations();
    if factors.observations() != rows {
        return refuse(format!(
            "they have {}, the returns {rows}",
            count(factors.observations(), "row")
        ));
    }
    if let Some(return_dates) = returns.index()
        && let Some(factor_dates) = factors.index()
        && let Some(row) = return_dates.iter().zip(factor_dates).position(|(a, b)| a != b)
    {
        return refuse(format!(
            "they have {} where the returns have {}",
            factors.row_label(row),
            returns.row_label(row)
        ));
    }
    Ok(())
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
        require("--lag", self.lag as f64, valid, "at least 1 without `factors`")?;
        let factors = problem.factors.unwrap_or(returns);
        let pairs = self.pair(returns, factors)?;
        let Fit { weights, regression, range } = self.fit(pairs)?;
        let mut portfolio = problem.unconstrained(weights)?;
        portfolio.warnings.extend(range.warning());
        let idle = factors.assets().len() - regression.rank;
        if idle > 0 && problem.factors.is_some() {
            let idle = count(idle, "factor");
            portfolio.warnings.push(format!("left out {idle}: constant, or a mix of the others"));
        }
        if self.holdout > 0.0 {
            match self.out_of_sample(pairs) {
                Ok(r_squared) => portfolio.out_of_sample_r_squared = Some(r_squared),
                Err(error) => portfolio.warnings.push(format!(
                    "the R² is in sample only, which flatters it: without the last rows, {error}"
                )),
            }
        }
        portfolio.r_squared = Some(regression.r_squared(&portfolio.weights));
        portfolio.factor_model = Some(regression.into_model(factors.assets()));
        Ok(portfolio)
    }
}
