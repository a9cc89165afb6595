//! The competitors, which share each sample's resamples.

use std::cell::Cell;

use robfolio::optimize::{Allocator, Chance, Limit, MaxReturn, Problem, Robust, Utility};
use robfolio::simulate::{Resampler, Resampling};
use robfolio::{Carry, Decision, Failure, Moments, Returns, Strategy, Target};

/// The tail of the value at risk.
pub const LEVEL: f64 = 0.05;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    Classical,
    /// The worst covariance within a 95% ellipsoid, for a cap on volatility.
    Ellipsoid,
    Chance {
        scheme: Resampling,
        count: usize,
        discard: f64,
    },
}

/// A cap on volatility, a limit on the loss, or a risk aversion.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    Volatility(f64),
    ValueAtRisk(f64),
    Utility(f64),
}

impl Method {
    /// The paper's basic variant.
    pub const BASE: Self = Self::bootstrap(100, 0.05);

    pub const fn bootstrap(count: usize, discard: f64) -> Self {
        Self::Chance { scheme: Resampling::Bootstrap, count, discard }
    }

    pub fn label(self) -> String {
        match self {
            Self::Classical => "classical".into(),
            Self::Ellipsoid => "ellipsoid".into(),
            Self::Chance { scheme, count, discard } => {
                format!("{} N = {count}, q = {discard}", format!("{scheme:?}").to_lowercase())
            }
        }
    }
}

impl Goal {
    pub fn value(self) -> f64 {
        let (Self::Volatility(value) | Self::ValueAtRisk(value) | Self::Utility(value)) = self;
        value
    }

    pub fn measure(self) -> &'static str {
        match self {
            Self::Volatility(_) => "volatility",
            Self::ValueAtRisk(_) => "value at risk",
            Self::Utility(_) => "utility",
        }
    }
}

pub struct Competitor {
    method: Method,
    allocator: Box<dyn Allocator>,
}

impl Competitor {
    pub fn new(method: Method, goal: Goal) -> Self {
        let limit = match goal {
            Goal::ValueAtRisk(loss) => Limit::value_at_risk(loss, LEVEL),
            _ => Limit::Volatility(goal.value()),
        };
        let allocator: Box<dyn Allocator> = match (method, goal) {
            (Method::Classical, Goal::Utility(psi)) => Box::new(Utility::new().risk_aversion(psi)),
            (Method::Classical, _) => Box::new(MaxReturn::new(limit)),
            (Method::Ellipsoid, _) => Box::new(Robust::new(goal.value()).mean_confidence(0.0)),
            (Method::Chance { discard, .. }, Goal::Utility(psi)) => {
                Box::new(Chance::utility(psi).discard(discard))
            }
            (Method::Chance { discard, .. }, _) => Box::new(Chance::new(limit).discard(discard)),
        };
        Self { method, allocator }
    }
}

impl Strategy for Competitor {
    fn name(&self) -> String {
        self.method.label()
    }

    fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        let moments = Moments::sample(decision.window);
        let problem = Problem::new(&moments);
        let portfolio = match self.method {
            Method::Chance { scheme, count, .. } => {
                let mut cache = RESAMPLE_CACHE.take();
                let resamples = cache.resamples(decision, scheme, count)?;
                let portfolio = self.allocator.allocate(&problem.resamples(resamples));
                RESAMPLE_CACHE.set(cache);
                portfolio?
            }
            _ => self.allocator.allocate(&problem)?,
        };
        Ok(Target::new(portfolio.weights).with_warnings(portfolio.warnings))
    }
}

thread_local! {
    /// A sample's arms run one after another on one thread, and drawing resamples anew for each
    /// would take longer than solving them.
    static RESAMPLE_CACHE: Cell<ResampleCache> = Cell::default();
}

/// The moments of the latest sample's resamples, as far as they have been asked for.
#[derive(Default)]
struct ResampleCache {
    sample: Option<Returns>,
    bootstrap: Vec<Moments>,
    normal: Vec<Moments>,
}

impl ResampleCache {
    fn resamples(
        &mut self,
        decision: &Decision<'_>,
        scheme: Resampling,
        count: usize,
    ) -> Result<&[Moments], Failure> {
        if self.sample.as_ref() != Some(decision.window) {
            *self = Self { sample: Some(decision.window.clone()), ..Self::default() };
        }
        let drawn =
            if scheme == Resampling::Normal { &mut self.normal } else { &mut self.bootstrap };
        if drawn.len() < count {
            let resampler = Resampler::new().scheme(scheme).seed(decision.period as u64);
            let resamples = resampler.fit(decision.window)?;
            for index in drawn.len()..count {
                drawn.push(Moments::sample(&resamples.get(index)?));
            }
        }
        Ok(&drawn[..count])
    }
}
