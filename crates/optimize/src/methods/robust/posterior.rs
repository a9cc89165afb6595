//! The normal-inverse-Wishart update (Meucci 2005).

use robfolio_core::Moments;
use robfolio_core::faer::Mat;
use robfolio_core::internal::summary::mean;

use super::worst_case::derived_moments;
use crate::Error;

/// Equal means and no correlations, worth p + 2 rows: the fewest that give the prior a mean.
pub(super) fn neutral_prior(moments: &Moments) -> Result<Moments, Error> {
    let count = moments.assets().len();
    let variances = |i, j| if i == j { moments.scatter()[(i, i)] } else { 0.0 };
    let location = vec![mean(moments.location()); count];
    derived_moments(moments, location, Mat::from_fn(count, count, variances), count + 2)
}

/// The moments of the sample pooled with `prior_rows` rows that have the `prior`'s.
///
/// With s the prior's share of all rows and d = μ₀ − μ: μ + sd, and sΣ₀ + (1 − s)Σ + s(1 − s)dd'.
pub(super) fn update(
    prior: &Moments,
    prior_rows: f64,
    moments: &Moments,
) -> Result<Moments, Error> {
    let share = prior_rows / (prior_rows + moments.effective_observations());
    let means = moments.location();
    let apart: Vec<f64> = prior.location().iter().zip(means).map(|(a, b)| a - b).collect();
    let location = means.iter().zip(&apart).map(|(mean, apart)| mean + share * apart).collect();
    let scatter = Mat::from_fn(means.len(), means.len(), |i, j| {
        // The last term is the variance between the two means.
        share * prior.scatter()[(i, j)]
            + (1.0 - share) * (moments.scatter()[(i, j)] + share * (apart[i] * apart[j]))
    });
    derived_moments(moments, location, scatter, moments.observations())
}
