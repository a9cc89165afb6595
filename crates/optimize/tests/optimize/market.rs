//! Random problems, and small ones that can be solved by hand.

use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::{Moments, Returns, Stream};
use robfolio_optimize::{Allocator, Constraints, MinVariance, Problem};

use crate::limits::Limits;

pub fn normal(stream: &mut Stream) -> f64 {
    normal_quantile(stream.uniform())
}

/// One-factor returns with volatilities of 1% to 5%.
pub fn returns(stream: &mut Stream, rows: usize, assets: usize) -> Returns {
    let market: Vec<f64> = (0..rows).map(|_| normal(stream)).collect();
    let mut values = Mat::zeros(rows, assets);
    for j in 0..assets {
        let (size, beta) = (0.01 + 0.03 * stream.uniform(), 1.3 * stream.uniform() - 0.3);
        for i in 0..rows {
            values[(i, j)] = size * (0.1 + beta * market[i] + normal(stream));
        }
    }
    Returns::unnamed(values).unwrap()
}

/// Uncorrelated assets named A1, A2, …, from 100 observations.
pub fn uncorrelated(means: &[f64], volatilities: &[f64]) -> Moments {
    let variance = |i: usize, j| if i == j { volatilities[i].powi(2) } else { 0.0 };
    let scatter = Mat::from_fn(means.len(), means.len(), variance);
    Moments::new((1..=means.len()).map(|i| format!("A{i}")), means.to_vec(), scatter, 100).unwrap()
}

/// Two assets whose least variance, at 0.8 and 0.2, has return 0.012 and volatility √0.00008.
pub fn pair() -> Moments {
    uncorrelated(&[0.01, 0.02], &[0.01, 0.02])
}

/// Everything that a problem borrows.
#[derive(Clone)]
pub struct Case {
    pub returns: Returns,
    pub moments: Moments,
    pub resamples: Vec<Moments>,
    pub limits: Limits,
    constraints: Constraints,
    seed: u64,
}

impl Case {
    /// Two to twelve assets under random constraints.
    pub fn random(seed: u64) -> Self {
        let assets = 2 + Stream::new(seed, 0).below(11);
        Self::shaped(seed, 40 + 4 * assets, assets)
    }

    pub fn shaped(seed: u64, rows: usize, assets: usize) -> Self {
        let stream = &mut Stream::new(seed, 1);
        Self::of(returns(stream, rows, assets), Limits::random(stream, assets), seed)
    }

    pub fn long_only(seed: u64, rows: usize, assets: usize) -> Self {
        Self::of(returns(&mut Stream::new(seed, 1), rows, assets), Limits::long(assets), seed)
    }

    pub fn of(returns: Returns, limits: Limits, seed: u64) -> Self {
        let (moments, constraints) = (Moments::sample(&returns), limits.constraints());
        Self { returns, moments, resamples: Vec::new(), limits, constraints, seed }
    }

    /// With so many bootstrap resamples.
    pub fn resampled(mut self, count: usize) -> Self {
        self.resamples = (0..count).map(|index| Moments::sample(&self.resample(index))).collect();
        self
    }

    /// The rows of one bootstrap resample.
    pub fn resample(&self, index: usize) -> Returns {
        let rows = self.returns.observations();
        let mut stream = Stream::new(self.seed, 100 + index as u64);
        let picked: Vec<usize> = (0..rows).map(|_| stream.below(rows)).collect();
        self.returns.select_rows(&picked).unwrap()
    }

    /// With each return replaced by `change(row, column)`.
    pub fn changed(&self, change: impl Fn(usize, usize) -> f64) -> Self {
        let values = Mat::from_fn(self.returns.observations(), self.limits.count, change);
        let returns = self.returns.with_values(values).unwrap();
        Self::of(returns, self.limits.clone(), self.seed).resampled(self.resamples.len())
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem::new(&self.moments)
            .constraints(&self.constraints)
            .returns(&self.returns)
            .resamples(&self.resamples)
            .holdings(&self.limits.holdings)
    }

    pub fn least_volatility(&self) -> f64 {
        MinVariance::new().allocate(&self.problem()).unwrap().volatility
    }
}
