//! Small strategies and estimators, and checks that all topics use.

use std::fmt::Debug;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use proptest::test_runner::{Config, RngSeed};
use robfolio_core::internal::{linalg, summary};
use robfolio_core::{
    Carry, Decision, Estimator, Failure, Moments, Panel, Progress, Returns, Strategy, Target,
};
use robfolio_simulate::{Error, Market};

pub fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub fn close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn all_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(&found, &expected)| close(found, expected, tolerance));
}

#[track_caller]
pub fn refused(result: Result<impl Debug, Error>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "'{message}' does not say '{words}'");
}

#[track_caller]
pub fn says(warnings: &[String], words: &str) {
    assert!(warnings.iter().any(|line| line.contains(words)), "{warnings:?} do not say '{words}'");
}

pub fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

pub fn returns(assets: usize, periods: usize, seed: u64) -> Returns {
    Market::new().asset_count(assets).periods(periods).seed(seed).run().unwrap().returns
}

pub fn panel<const P: usize>(rows: &[[f64; P]]) -> Panel {
    let values = robfolio_core::faer::Mat::from_fn(rows.len(), P, |i, j| rows[i][j]);
    Panel::new(["X", "Y", "Z"].into_iter().take(P), values).unwrap()
}

type Decide = dyn Fn(&Decision<'_>, &mut Carry) -> Result<Target, Failure> + Send + Sync;

/// A strategy from a closure.
pub struct Rule {
    decide: Box<Decide>,
    pub uses_holdings: bool,
    pub carries: bool,
    pub accepts_gaps: bool,
    pub max_turnover: Option<f64>,
}

impl Rule {
    pub fn new(
        decide: impl Fn(&Decision<'_>, &mut Carry) -> Result<Target, Failure> + Send + Sync + 'static,
    ) -> Self {
        Self {
            decide: Box::new(decide),
            uses_holdings: false,
            carries: false,
            accepts_gaps: false,
            max_turnover: None,
        }
    }

    pub fn fixed(weights: &[f64]) -> Self {
        let weights = weights.to_vec();
        Self::new(move |_, _| Ok(Target::new(weights.clone())))
    }

    /// Long or short by the window's mean, and so sensitive to every value in it.
    pub fn momentum() -> Self {
        Self::new(|decision, _| {
            let count = decision.window.assets().len();
            let tilt = |j| 0.2 + (100.0 * summary::mean(decision.window.column(j))).tanh() / 2.0;
            Ok(Target::new((0..count).map(tilt).collect()))
        })
    }

    pub fn min_variance() -> Self {
        Self::new(|decision, _| min_variance(&Moments::sample(decision.window)).map(Target::new))
    }
}

impl Strategy for Rule {
    fn name(&self) -> String {
        "rule".into()
    }

    fn target(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Target, Failure> {
        (self.decide)(decision, carry)
    }

    fn uses_holdings(&self) -> bool {
        self.uses_holdings
    }

    fn carries(&self) -> bool {
        self.carries
    }

    fn accepts_gaps(&self) -> bool {
        self.accepts_gaps
    }

    fn max_turnover(&self) -> Option<f64> {
        self.max_turnover
    }
}

/// Σ⁻¹b.
pub fn solve(moments: &Moments, mut b: Vec<f64>) -> Result<Vec<f64>, Failure> {
    let factor = linalg::cholesky(moments.scatter()).ok_or("the covariance is singular")?;
    linalg::solve_cholesky(factor.as_ref(), &mut b);
    Ok(b)
}

/// With short sales.
pub fn min_variance(moments: &Moments) -> Result<Vec<f64>, Failure> {
    let weights = solve(moments, vec![1.0; moments.assets().len()])?;
    let total: f64 = weights.iter().sum();
    Ok(weights.iter().map(|weight| weight / total).collect())
}

/// An estimator from a function.
pub struct Fit(pub fn(&Returns) -> Result<Moments, Failure>);

pub const SAMPLE: Fit = Fit(|returns| Ok(Moments::sample(returns)));

impl Estimator for Fit {
    fn name(&self) -> String {
        "fit".into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        self.0(returns)
    }
}

/// Counts steps, and cancels at `limit` of them.
pub struct Counter {
    announced: AtomicU64,
    done: AtomicU64,
    limit: u64,
}

impl Counter {
    pub fn until(limit: u64) -> Self {
        Self { announced: 0.into(), done: 0.into(), limit }
    }

    /// The steps announced and the steps done.
    pub fn steps(&self) -> (u64, u64) {
        (self.announced.load(Relaxed), self.done.load(Relaxed))
    }
}

impl Progress for Counter {
    fn start(&self, steps: u64) {
        self.announced.fetch_add(steps, Relaxed);
    }

    fn advance(&self, steps: u64) {
        self.done.fetch_add(steps, Relaxed);
    }

    fn cancelled(&self) -> bool {
        self.done.load(Relaxed) >= self.limit
    }
}
