//! Means that are ready to be put into any moments.

use robfolio_core::internal::linalg;
use robfolio_core::{Carry, Decision, Estimator, Failure, Moments, Returns};

use super::shrunk::shrunk;
use super::views::blend;
use crate::Error;
use crate::language::ResolvedView;
use crate::names::{Names, shown};
use crate::universe::scaled_like;

/// The means before any view. Lists are in the universe's order.
#[derive(Debug, Clone)]
pub(super) enum Start {
    Estimated,
    Own(Vec<f64>),
    Shrunk,
    Equilibrium { benchmark: Vec<f64>, risk_aversion: f64, risk_free: f64 },
}

/// [`Means`](crate::Means) with their names looked up and their units converted.
///
/// They apply to the moments of any part of the universe, as a backtest needs when assets come and
/// go. The benchmark and the labels of views then spread over the assets that are present. A view
/// that names an absent asset is passed over, with a warning.
#[derive(Debug, Clone)]
pub struct Expectations {
    pub(super) names: Names,
    pub(super) assets: usize,
    pub(super) start: Start,
    pub(super) views: Vec<ResolvedView>,
    pub(super) warnings: Vec<String>,
}

impl Expectations {
    /// Whether [`apply`](Self::apply) returns the moments as they are.
    pub fn changes_nothing(&self) -> bool {
        matches!(self.start, Start::Estimated) && self.views.is_empty()
    }

    /// What looks like a mistake in the means or the views, whatever the moments.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `moments` with these means. The covariance stays as it is.
    ///
    /// # Errors
    ///
    /// [`Error::Means`] if an asset is not in the universe, none is in the benchmark, views of
    /// confidence 1 contradict each other, or a view would change the return of cash.
    pub fn apply(&self, moments: &Moments) -> Result<Moments, Error> {
        if self.changes_nothing() {
            return Ok(moments.clone());
        }
        let members = self.members(moments.assets())?;
        let mut warnings = moments.warnings().to_vec();
        let pick = |values: &[f64]| members.iter().map(|&asset| values[asset]).collect();
        let mut means = match &self.start {
            Start::Estimated => moments.location().to_vec(),
            Start::Own(means) => pick(means),
            Start::Shrunk => shrunk(moments, &mut warnings)?,
            Start::Equilibrium { benchmark, risk_aversion, risk_free } => {
                let reason = "none of these assets is in the benchmark, so there is no equilibrium";
                let market = scaled_like(pick(benchmark), benchmark);
                let market = market.ok_or_else(|| Error::Means { reason: reason.into() })?;
                let covariances = linalg::apply(moments.scatter(), &market);
                covariances
                    .iter()
                    .map(|covariance| risk_free + risk_aversion * covariance)
                    .collect()
            }
        };
        let views = self.views_among(&members, &mut warnings);
        blend(&mut means, moments.scatter(), &views)?;
        let scatter = moments.scatter().to_owned();
        Ok(Moments::new(moments.assets(), means, scatter, moments.observations())?
            .with_effective_observations(moments.effective_observations())
            .with_warnings(warnings))
    }

    /// An estimator with the covariance of `estimator` and these means.
    pub fn over<E: Estimator>(&self, estimator: E) -> WithMeans<E> {
        WithMeans { estimator, expectations: self.clone() }
    }

    /// The place of each of `assets` in the universe.
    fn members(&self, assets: &[String]) -> Result<Vec<usize>, Error> {
        let member = |asset: &String| {
            self.names.find(asset).ok_or_else(|| Error::Means {
                reason: format!("{} is not among the assets that the means are for", shown(asset)),
            })
        };
        assets.iter().map(member).collect()
    }

    /// The views that can be stated on `members`, each with its portfolio.
    fn views_among(
        &self,
        members: &[usize],
        warnings: &mut Vec<String>,
    ) -> Vec<(&ResolvedView, Vec<f64>)> {
        let mut places = vec![None; self.assets];
        for (place, &asset) in members.iter().enumerate() {
            places[asset] = Some(place);
        }
        let mut views = Vec::new();
        for view in &self.views {
            match view.portfolio(&places, members.len()) {
                Some(portfolio) => views.push((view, portfolio)),
                None => warnings.push(format!(
                    "the view '{}' is passed over where an asset of it has no estimate",
                    shown(&view.name)
                )),
            }
        }
        views
    }
}

/// An [`Estimator`] whose means are replaced, from [`Expectations::over`]. It keeps the name of the
/// one inside.
#[derive(Debug, Clone)]
pub struct WithMeans<E> {
    estimator: E,
    expectations: Expectations,
}

impl<E: Estimator> Estimator for WithMeans<E> {
    fn name(&self) -> String {
        self.estimator.name()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.expectations.apply(&self.estimator.moments(returns)?)?)
    }

    fn carries(&self) -> bool {
        self.estimator.carries()
    }

    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        Ok(self.expectations.apply(&self.estimator.moments_after(returns, carry)?)?)
    }

    fn moments_at(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Moments, Failure> {
        Ok(self.expectations.apply(&self.estimator.moments_at(decision, carry)?)?)
    }

    fn uses_order(&self) -> bool {
        self.estimator.uses_order()
    }

    fn accepts_gaps(&self) -> bool {
        self.estimator.accepts_gaps()
    }
}
