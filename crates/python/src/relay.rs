//! A backtest or a score in parts, one for each strategy or estimator, for a cluster.
//!
//! Every machine runs the same job. A worker solves the windows of one strategy and writes down its
//! answers. The client then runs the job on those answers, so the accounts, the guard and the
//! verdict are made by the same code, from the same numbers, as on one machine.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use robfolio::app::Relay;
use robfolio::simulate::{self, Scores, Scoring};
use robfolio::{
    Carry, Controller, Decision, Estimator, Failure, Panel, Progress, Strategy, Target,
};

/// A target's weights, warnings and volatility, or why there is none. Numbers go by their bits,
/// since JSON has no NaN.
type Answer = Result<(Vec<u64>, Vec<String>, Option<u64>), String>;

/// One strategy's answers by period, in the order in which it was asked.
type Answers = BTreeMap<usize, VecDeque<Answer>>;

/// What the job is run for.
pub enum Role {
    /// To check it, and to learn how many parts it has.
    Count,
    /// To work out the part at that place.
    Solve(usize),
    /// To make the result of all the parts.
    Join(Vec<String>),
}

pub struct Parts {
    role: Role,
    count: OnceLock<usize>,
    answers: Mutex<Answers>,
    marks: OnceLock<String>,
}

impl Parts {
    pub fn new(role: Role) -> Self {
        Self { role, count: OnceLock::new(), answers: Mutex::default(), marks: OnceLock::new() }
    }

    /// The number of parts, once the job has got as far as its strategies or estimators.
    pub fn count(&self) -> Option<usize> {
        self.count.get().copied()
    }

    /// The part that was worked out.
    pub fn solved(&self) -> String {
        match self.marks.get() {
            Some(marks) => marks.clone(),
            None => serde_json::json!(*lock(&self.answers)).to_string(),
        }
    }

    /// `progress`, which also cancels the job once its parts are counted, if that is all it is for.
    pub fn progress<'a>(&'a self, progress: &'a dyn Progress) -> impl Progress + 'a {
        UntilCounted { parts: self, progress }
    }
}

struct UntilCounted<'a> {
    parts: &'a Parts,
    progress: &'a dyn Progress,
}

impl Progress for UntilCounted<'_> {
    fn cancelled(&self) -> bool {
        let is_counted = matches!(self.parts.role, Role::Count) && self.parts.count().is_some();
        is_counted || self.progress.cancelled()
    }
}

fn lock(answers: &Mutex<Answers>) -> MutexGuard<'_, Answers> {
    answers.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Relay for Parts {
    fn strategies<'a>(&'a self, own: &[&'a dyn Strategy]) -> Vec<Box<dyn Strategy + 'a>> {
        self.count.get_or_init(|| own.len());
        let mut relayed: Vec<Box<dyn Strategy + 'a>> = Vec::new();
        for (place, &strategy) in own.iter().enumerate() {
            let task = match &self.role {
                Role::Solve(wanted) if *wanted == place => Task::Record(&self.answers),
                Role::Solve(_) | Role::Count => Task::Skip,
                Role::Join(parts) => {
                    let answers = parts.get(place).and_then(|part| serde_json::from_str(part).ok());
                    Task::Replay(Mutex::new(answers.unwrap_or_default()))
                }
            };
            relayed.push(Box::new(Relayed { strategy, task }));
        }
        relayed
    }

    fn scores(
        &self,
        scoring: &Scoring,
        panel: &Panel,
        estimators: &[&dyn Estimator],
        progress: &dyn Progress,
    ) -> Result<Scores, simulate::Error> {
        match &self.role {
            Role::Join(parts) => {
                // One that cannot be read has no windows, which the join refuses.
                let parts = parts.iter().map(|part| serde_json::from_str(part).unwrap_or_default());
                return scoring.join(panel, estimators, parts.collect());
            }
            Role::Solve(place) => {
                let marks = scoring.part(panel, estimators, *place, progress)?;
                self.marks.get_or_init(|| serde_json::json!(marks).to_string());
            }
            Role::Count => {}
        }
        self.count.get_or_init(|| estimators.len());
        Err(simulate::Error::Cancelled)
    }
}

enum Task<'a> {
    Skip,
    Record(&'a Mutex<Answers>),
    Replay(Mutex<Answers>),
}

struct Relayed<'a> {
    strategy: &'a dyn Strategy,
    task: Task<'a>,
}

impl Strategy for Relayed<'_> {
    fn name(&self) -> String {
        self.strategy.name()
    }

    fn target(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Target, Failure> {
        match &self.task {
            Task::Skip => Err("another worker solves it".into()),
            Task::Record(answers) => {
                let target = self.strategy.target(decision, carry);
                let answer = target.as_ref().map(pack).map_err(ToString::to_string);
                lock(answers).entry(decision.period).or_default().push_back(answer);
                target
            }
            Task::Replay(answers) => {
                let answer = lock(answers).get_mut(&decision.period).and_then(VecDeque::pop_front);
                unpack(answer.ok_or("its worker sent no weights; give all the same release")?)
            }
        }
    }

    fn uses_holdings(&self) -> bool {
        self.strategy.uses_holdings()
    }

    fn carries(&self) -> bool {
        self.strategy.carries()
    }

    fn accepts_gaps(&self) -> bool {
        self.strategy.accepts_gaps()
    }

    fn max_turnover(&self) -> Option<f64> {
        self.strategy.max_turnover()
    }

    fn own_periods(&self, panel: &Panel) -> Option<Vec<usize>> {
        self.strategy.own_periods(panel)
    }

    fn controller(&self) -> Option<Box<dyn Controller>> {
        self.strategy.controller()
    }
}

fn pack(target: &Target) -> (Vec<u64>, Vec<String>, Option<u64>) {
    let weights = target.weights.iter().map(|weight| weight.to_bits()).collect();
    (weights, target.warnings.clone(), target.volatility.map(f64::to_bits))
}

fn unpack(answer: Answer) -> Result<Target, Failure> {
    let (weights, warnings, volatility) = answer?;
    let mut target = Target::new(weights.into_iter().map(f64::from_bits).collect());
    target.warnings = warnings;
    target.volatility = volatility.map(f64::from_bits);
    Ok(target)
}
