//! Expected returns other than the estimator's.

mod expectations;
mod risky;
mod shrunk;
mod views;

use robfolio_core::Year;
use robfolio_core::internal::text::number;

pub use expectations::{Expectations, WithMeans};

use crate::table::Known;
use crate::{Error, Universe, View};
use expectations::Start;

/// The means that views start from.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Prior {
    /// The table's `expected_return` if it has that column, and else the estimator's means.
    #[default]
    Estimated,
    /// Jorion's (1986) Bayes–Stein means (1 − φ)μ + φμ₀, where μ₀ is the mean of the
    /// minimum-variance portfolio, φ = (n + 2)/(n + 2 + T(μ − μ₀)'Σ⁻¹(μ − μ₀)), and T counts the
    /// rows. Σ is the estimator's, as it is. Cash keeps its own mean. For a singular Σ, n is the
    /// rank and the inverse is that of Moore and Penrose, taken on the correlations.
    Shrunk,
    /// r + ψΣb: the means at which the table's benchmark b is the best portfolio.
    Equilibrium {
        /// ψ, above 0.
        risk_aversion: f64,
        /// r, per period.
        risk_free: f64,
    },
}

/// Expected returns from a [`Prior`] and any number of [`View`]s, over any estimator.
///
/// Views move the prior μ as in Black and Litterman (1992), to μ + ΣP'(PΣP' + Ω)⁻¹(Q − Pμ). Each
/// view has a row in P and a return in Q. Ω is diagonal, with (PΣP')ₖₖ·(1 − c)/c for a confidence
/// c. Σ stays as it is, and may be singular.
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_mandate::{AssetTable, Means, Prior, Universe};
///
/// let scatter = mat![[4e-4, 0.0], [0.0, 1e-4]];
/// let moments = Moments::new(["stocks", "bonds"], vec![0.0, 0.0], scatter, 250)?;
/// let table = AssetTable::new(moments.assets())?.numbers("benchmark", [0.6, 0.4])?;
/// let universe = Universe::new(moments.assets(), &table)?;
///
/// let prior = Prior::Equilibrium { risk_aversion: 2.5, risk_free: 0.0 };
/// let means = Means::new(prior).view("stocks = 0.001 @ 0.5".parse()?).resolve(&universe, None)?;
/// // Halfway from 2.5 · 0.0004 · 0.6 to 0.001.
/// assert!((means.apply(&moments)?.location()[0] - 0.0008).abs() < 1e-15);
/// # Ok::<(), robfolio_mandate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
#[must_use]
pub struct Means {
    prior: Prior,
    views: Vec<View>,
}

impl Means {
    /// The prior, without views.
    pub fn new(prior: Prior) -> Self {
        Self { prior, views: Vec::new() }
    }

    /// Adds a view.
    pub fn view(mut self, view: View) -> Self {
        self.views.push(view);
        self
    }

    /// Looks up the names in `universe`, and converts yearly figures by `year`.
    ///
    /// # Errors
    ///
    /// If a view does not fit the universe, a figure is per year and there is no `year`, an
    /// equilibrium has no benchmark, or the table has expected returns and the prior is another.
    pub fn resolve(&self, universe: &Universe, year: Option<Year>) -> Result<Expectations, Error> {
        let start = self.start(universe, year)?;
        let views = self.views.iter().map(|view| view.resolve(universe, year));
        let views = views.collect::<Result<Vec<_>, Error>>()?;
        let mut warnings = Vec::new();
        if let Start::Own(means) = &start {
            warnings.extend(doubt_of_units(means, universe, year));
        }
        for note in views.iter().flat_map(|view| &view.notes) {
            if !warnings.contains(note) {
                warnings.push(note.clone());
            }
        }
        let names = universe.names.clone();
        Ok(Expectations { names, assets: universe.assets().len(), start, views, warnings })
    }

    fn start(&self, universe: &Universe, year: Option<Year>) -> Result<Start, Error> {
        let refusal = |setting, reason: &str| Error::Setting { setting, reason: reason.into() };
        match self.prior {
            Prior::Estimated => {
                Ok(universe.expected_returns(year)?.map_or(Start::Estimated, Start::Own))
            }
            _ if universe.has_expected_returns() => Err(refusal(
                "mean",
                "and the column expected_return of `asset_table` both set the means; drop one",
            )),
            Prior::Shrunk => Ok(Start::Shrunk),
            Prior::Equilibrium { risk_aversion, risk_free } => {
                if !(risk_aversion > 0.0 && risk_aversion.is_finite()) {
                    return Err(refusal("risk_aversion", "must be above 0 for an equilibrium"));
                }
                if !risk_free.is_finite() {
                    return Err(refusal("risk_free", "must be finite"));
                }
                let reason = "needs a column of weights headed benchmark in `asset_table`";
                let benchmark = universe.benchmark()?;
                let benchmark = benchmark.ok_or_else(|| refusal("mean=equilibrium", reason))?;
                Ok(Start::Equilibrium { benchmark, risk_aversion, risk_free })
            }
        }
    }
}

/// A warning if figures per year seem to have been given as figures per period.
fn doubt_of_units(means: &[f64], universe: &Universe, year: Option<Year>) -> Option<String> {
    let column = universe.filled(Known::ExpectedReturn)?;
    let entries = || universe.entries(column).flatten().filter(|entry| entry.number != Some(0.0));
    let per_period = entries().find(|entry| !entry.is_yearly)?;
    if entries().any(|entry| entry.is_yearly) {
        return Some(universe.table.note(&format!(
            "some expected returns are per year, but those without /yr, such as {}, are per period",
            number(per_period.number?)
        )));
    }
    let typical = means.iter().map(|mean| mean.abs()).sum::<f64>() / means.len() as f64;
    let yearly = typical * year?.periods();
    (yearly > 0.5).then(|| {
        universe.table.note(&format!(
            "its expected returns are per period, which makes them {}% a year on average; if they \
             are yearly, head them expected_return/yr",
            number((100.0 * yearly).round())
        ))
    })
}
