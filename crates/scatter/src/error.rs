//! Why an estimate cannot be made.

use robfolio_core::Returns;
use robfolio_core::internal::text;

/// Data or settings that an estimator cannot work with.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are too few rows for this estimator and this many assets.
    #[error(
        "{estimator} needs at least {needed} observations for {}, but has {observations}; {}",
        text::count(*.assets, "asset"),
        more_rows(*.observations)
    )]
    #[non_exhaustive]
    TooFewObservations {
        /// The estimator's name.
        estimator: String,
        /// How many rows there are.
        observations: usize,
        /// How many assets there are.
        assets: usize,
        /// How many rows are needed.
        needed: usize,
    },
    /// So many rows lie on one hyperplane that the estimate would be singular.
    #[error(
        "{estimator} meets an exact fit: {} in at least {rows} of the {observations} observations, \
         which makes the scatter singular; leave {} out, or use `estimator={alternative}`",
        relation(.assets, *.constant),
        which(.assets, *.constant)
    )]
    #[non_exhaustive]
    ExactFit {
        /// The estimator's name.
        estimator: String,
        /// The assets that the hyperplane involves.
        assets: Vec<String>,
        /// Whether each of them is constant on those rows, as stale prices are.
        constant: bool,
        /// How many rows are known to lie on the hyperplane.
        rows: usize,
        /// How many rows there are.
        observations: usize,
        /// The name of an estimator that would work.
        alternative: &'static str,
    },
    /// An option is out of its range.
    #[error("{} must be {allowed}, but is {value}", text::flags_as_settings(option))]
    #[non_exhaustive]
    Setting {
        /// The option's flag, such as `--coverage`.
        option: &'static str,
        /// The value given.
        value: String,
        /// The values that would do.
        allowed: String,
    },
    /// An eigendecomposition did not converge.
    #[error(
        "the eigenvalues of these returns cannot be found; look for wild values, or use `estimator=shrinkage`"
    )]
    NoEigenvalues,
    /// The estimate is not a usable location and scatter.
    #[error(transparent)]
    Moments(#[from] robfolio_core::Error),
    /// Gaps leave an asset too few returns.
    #[error(
        "{estimator} needs at least {needed} returns of {asset} over one period each, but has \
         {returns}; leave it out, set a higher `min_history`, or use `estimator=tempered`"
    )]
    #[non_exhaustive]
    TooFewReturns {
        /// The estimator's name.
        estimator: String,
        /// The asset's name.
        asset: String,
        /// How many returns it has.
        returns: usize,
        /// How many are needed.
        needed: usize,
    },
}

impl Error {
    pub(crate) fn require_rows(
        estimator: &str,
        returns: &Returns,
        needed: usize,
    ) -> Result<(), Self> {
        let (observations, assets) = (returns.observations(), returns.assets().len());
        if observations >= needed {
            return Ok(());
        }
        Err(Self::TooFewObservations { estimator: estimator.into(), observations, assets, needed })
    }

    pub(crate) fn exact_fit(
        estimator: &str,
        returns: &Returns,
        assets: &[usize],
        rows: usize,
        constant: bool,
    ) -> Self {
        let observations = returns.observations();
        // Shrinking the correlations leaves a variance of zero as it is.
        let never_moves = |asset| returns.column(asset).windows(2).all(|pair| pair[0] == pair[1]);
        let lacks_variance = (0..returns.assets().len()).any(never_moves);
        Self::ExactFit {
            estimator: estimator.into(),
            assets: assets.iter().map(|&asset| returns.assets()[asset].clone()).collect(),
            constant,
            rows,
            observations,
            alternative: if lacks_variance { "ledoit-wolf" } else { "shrinkage" },
        }
    }
}

fn more_rows(observations: usize) -> &'static str {
    if observations < 3 {
        "give more rows"
    } else {
        "give more rows or fewer assets, or use `estimator=shrinkage` or `estimator=ledoit-wolf`"
    }
}

/// What a hyperplane says of its assets.
pub(crate) fn relation(assets: &[String], constant: bool) -> String {
    let verb = match (assets.len(), constant) {
        (1, _) => "has one and the same return",
        (_, true) => "each have one and the same return",
        (_, false) => "are linearly dependent",
    };
    format!("{} {verb}", text::list(assets))
}

fn which(assets: &[String], constant: bool) -> &'static str {
    match (assets.len(), constant) {
        (1, _) => "it",
        (_, true) => "them",
        (_, false) => "one of them",
    }
}
