//! A market's true moments, and correlated draws from them.

use rand_distr::{Distribution, StandardNormal};
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Moments, Stream};

use crate::Error;
use crate::error::{at_least, degenerate, require_memory};

pub(crate) fn normal(stream: &mut Stream) -> f64 {
    StandardNormal.sample(stream)
}

/// Returns as μ + Fz with FF' = Σ, for uncorrelated shocks z of variance 1.
#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub truth: Moments,
    /// F, assets by shocks. The first `factors` shocks are common factors.
    pub root: Mat<f64>,
    pub factors: usize,
}

/// The dimensions of a [`Model`], which are known before the costly work of building it.
pub(super) struct ModelSize {
    pub assets: usize,
    pub shocks: usize,
}

impl ModelSize {
    /// The size of what [`Model::given_or_standard`] would build, if that is possible.
    pub fn check(moments: Option<&Moments>, assets: usize, factors: usize) -> Result<Self, Error> {
        if let Some(given) = moments {
            let assets = given.assets().len();
            return Ok(Self { assets, shocks: assets });
        }
        at_least("--asset-count", 1, assets)?;
        at_least("the number of factors", 1, factors)?;
        require_memory("--asset-count", assets, assets.saturating_mul(4))?;
        require_memory("the number of factors", factors, assets)?;
        Ok(Self { assets, shocks: factors + assets })
    }
}
impl Model {
    /// The moments if there are any, and otherwise the standard market of that size. It takes O(p³)
    /// time, so callers first refuse what they can from [`ModelSize::check`].
    pub(super) fn given_or_standard(
        moments: Option<&Moments>,
        assets: usize,
        factors: usize,
    ) -> Result<Self, Error> {
        match moments {
            Some(given) => Self::given(given.clone()),
            None => Self::standard(assets, factors),
        }
    }

    /// The model with these moments, whose scatter may be singular but not indefinite.
    pub fn given(truth: Moments) -> Result<Self, Error> {
        let refuse = || degenerate("simulating", "the covariance matrix has a negative eigenvalue");
        let count = truth.assets().len();
        let scatter = truth.scatter();
        // Factoring the correlations keeps the test below free of the assets' scales.
        let correlation = truth.correlation();
        let unit = linalg::square_root(correlation.as_ref()).ok_or_else(refuse)?;
        let root = Mat::from_fn(count, count, |i, j| unit[(i, j)] * scatter[(i, i)].sqrt());
        // The square root drops negative eigenvalues, so a real one shows as a failure to rebuild
        // Σ.
        let rebuilt = linalg::gram(root.transpose(), 1.0);
        let is_off = |i: usize, j: usize| {
            let scale = (scatter[(i, i)] * scatter[(j, j)]).sqrt();
            (rebuilt[(i, j)] - scatter[(i, j)]).abs() > 1e-6 * scale
        };
        if (0..count).any(|j| (j..count).any(|i| is_off(i, j))) {
            return Err(refuse());
        }
        Ok(Self { truth, root, factors: 0 })
    }

    /// Daily stocks: volatilities rise evenly from 1% to 2.5%, and means are 0.025 of them. The first
    /// factor moves all assets; any others are sectors, which the assets join in turn.
    fn standard(assets: usize, factors: usize) -> Result<Self, Error> {
        let volatility = |i: usize| 0.01 + 0.015 * i as f64 / (assets - 1).max(1) as f64;
        let mut root = Mat::zeros(assets, factors + assets);
        for i in 0..assets {
            // The golden ratio spreads the loadings over 0.45 to 0.75 without regard to volatility.
            let market = 0.45 + 0.3 * ((i + 1) as f64 * 0.618_033_988_749_895).fract();
            let sector = if factors > 1 { 0.45 } else { 0.0 };
            root[(i, 0)] = volatility(i) * market;
            if factors > 1 {
                root[(i, 1 + i % (factors - 1))] = volatility(i) * sector;
            }
            root[(i, factors + i)] =
                volatility(i) * (1.0 - market * market - sector * sector).sqrt();
        }
        let names = (1..=assets).map(|number| format!("A{number}"));
        let means = (0..assets).map(|i| 0.025 * volatility(i)).collect();
        let truth = Moments::new(names, means, linalg::gram(root.transpose(), 1.0), 0)?;
        Ok(Self { truth, root, factors })
    }

    pub fn volatility(&self, asset: usize) -> f64 {
        self.truth.scatter()[(asset, asset)].sqrt()
    }

    /// Independent standard normal shocks, a column per period, so that more periods extend fewer.
    pub fn shocks(&self, periods: usize, stream: &mut Stream) -> Mat<f64> {
        let mut shocks = Mat::zeros(self.root.ncols(), periods);
        for period in 0..periods {
            shocks.col_as_slice_mut(period).fill_with(|| normal(stream));
        }
        shocks
    }

    /// Fz for each column z of `shocks`, as rows.
    pub fn deviations(&self, shocks: &Mat<f64>) -> Mat<f64> {
        linalg::multiply(shocks.transpose(), self.root.transpose())
    }

    /// μ + Fz for each column z of `shocks`, as rows.
    pub fn rows(&self, shocks: &Mat<f64>) -> Mat<f64> {
        let mut rows = self.deviations(shocks);
        for (asset, mean) in self.truth.location().iter().enumerate() {
            rows.col_as_slice_mut(asset).iter_mut().for_each(|value| *value += mean);
        }
        rows
    }

    pub fn gaussian_rows(&self, periods: usize, stream: &mut Stream) -> Mat<f64> {
        self.rows(&self.shocks(periods, stream))
    }
}
