//! One awkward market under random constraints, and the judging of an answer on it.

use std::fmt;

use robfolio_core::faer::Mat;
use robfolio_core::{Returns, Stream};
use robfolio_optimize::{Error, Portfolio};

use super::oracle::{Answer, Formulation, Risk, gross, least_risk_of_an_unlimited_trade};
use crate::limits::Limits;
use crate::mandate::random_mandate;
use crate::market::{Case, normal, returns};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    Solved,
    Refused,
    /// The oracle has no verdict to trust. The allocator's answer was still feasible.
    Undecided,
}

pub type Check = Result<Verdict, String>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Plain,
    Cash,
    /// Cash, whose returns come from compounded prices and so differ by rounding.
    CashFromPrices,
    Twins,
    /// Twins, one of which charges a fee.
    ShareClasses,
    NearTwins,
    Basket,
    /// An asset and its inverse, which together are riskless.
    Hedge,
    UnlikeVolatilities,
    FewRows,
    /// Every asset has a negative mean.
    Losing,
    ManyAssets,
}

const KINDS: [Kind; 12] = {
    use Kind::*;
    [
        Plain,
        Cash,
        CashFromPrices,
        Twins,
        ShareClasses,
        NearTwins,
        Basket,
        Hedge,
        UnlikeVolatilities,
        FewRows,
        Losing,
        ManyAssets,
    ]
};

pub struct Trial {
    pub case: Case,
    pub kind: Kind,
    /// The root mean square of the assets' volatilities.
    pub scale: f64,
    seed: u64,
    has_mandate: bool,
}

fn market(kind: Kind, stream: &mut Stream) -> Returns {
    let assets = if kind == Kind::ManyAssets { 16 + stream.below(20) } else { 3 + stream.below(7) };
    let rows = if kind == Kind::FewRows { 3 + stream.below(assets - 2) } else { 20 + 3 * assets };
    let plain = returns(stream, rows, assets);
    let values = plain.values();
    let rate: f64 = [0.0, 1e-4, 1e-3][stream.below(3)];
    let noise = 10f64.powf(-4.0 - 6.0 * stream.uniform());
    let price = |row: usize| 100.0 * (1.0 + rate).powi(row as i32);
    let changed = Mat::from_fn(rows, assets, |i, j| match (kind, j) {
        (Kind::Cash, 0) => rate,
        (Kind::CashFromPrices, 0) => price(i + 1) / price(i) - 1.0,
        (Kind::Twins, 0) => values[(i, 1)],
        (Kind::ShareClasses, 0) => values[(i, 1)] - 1e-4,
        (Kind::NearTwins, 0 | 4) => values[(i, 1)] + noise * normal(stream),
        (Kind::Basket, 0) => 0.3 * values[(i, 1)] + 0.7 * values[(i, 2)],
        (Kind::Hedge, 0) => rate - values[(i, 1)],
        (Kind::UnlikeVolatilities, _) => values[(i, j)] * [1e-3, 1.0, 0.03][j % 3],
        (Kind::Losing, _) => values[(i, j)] - 0.02,
        _ => values[(i, j)],
    });
    Returns::unnamed(changed).unwrap()
}

/// Random limits, with more of what is rare among them: unlimited short sales, a group that holds
/// just the odd asset, and groups with one end.
fn limits(stream: &mut Stream, assets: usize) -> Limits {
    let mut limits = Limits::random(stream, assets);
    match stream.below(8) {
        0 => limits = Limits::long(assets),
        1 => limits = Limits { groups: limits.groups, ..Limits::short(assets) },
        2 => {
            limits = Limits::short(assets);
            let first = (0..assets).map(|i| f64::from(i == 0)).collect();
            limits.groups.push((first, 0.1, [0.1, 0.4][stream.below(2)]));
        }
        _ => {}
    }
    for (_, min, max) in &mut limits.groups {
        match stream.below(8) {
            0 => *min = f64::NEG_INFINITY,
            1 => *max = f64::INFINITY,
            _ => {}
        }
    }
    limits
}

/// What tolerances are relative to: the gross exposure, with any cash.
fn exposure(weights: &[f64]) -> f64 {
    gross(weights).max(1.0)
}

impl Trial {
    pub fn new(seed: u64) -> Self {
        Self::drawn(seed, KINDS[seed as usize % KINDS.len()], false)
    }

    /// The same market, under the further terms of a mandate.
    pub fn with_mandate(seed: u64) -> Self {
        Self::drawn(seed, KINDS[seed as usize % KINDS.len()], true)
    }

    /// The trial of the same seed on another kind of market.
    pub fn of_kind(&self, kind: Kind) -> Self {
        Self::drawn(self.seed, kind, self.has_mandate)
    }

    fn drawn(seed: u64, kind: Kind, has_mandate: bool) -> Self {
        let stream = &mut Stream::new(seed, 1);
        let returns = market(kind, stream);
        let assets = returns.assets().len();
        let limits =
            if has_mandate { random_mandate(stream, &returns) } else { limits(stream, assets) };
        let case = Case::of(returns, limits, seed).resampled(6);
        let variances: f64 = (0..assets).map(|i| case.moments.scatter()[(i, i)]).sum();
        Self { case, kind, scale: (variances / assets as f64).sqrt(), seed, has_mandate }
    }

    /// The draws for an allocator's settings.
    pub fn stream(&self) -> Stream {
        Stream::new(self.seed, 2)
    }

    pub fn solve(&self, formulation: &Formulation) -> Answer {
        formulation.solve(&self.case.limits, self.scale)
    }

    /// A cap on all of `risks`, which is out of reach one time in six.
    pub fn cap(&self, risks: &[Risk]) -> f64 {
        let least_risk = Formulation::least(risks.to_vec());
        let least = match self.solve(&least_risk) {
            Answer::Optimal(weights) => -least_risk.objective(&self.case.limits, &weights),
            _ => 0.0,
        };
        let stream = &mut self.stream();
        let step = least
            .abs()
            .max(self.scale * if self.kind == Kind::UnlikeVolatilities { 1e-3 } else { 0.1 });
        let can_fall = least.abs() > 1e-4 * self.scale;
        match stream.below(6) {
            0 if can_fall => least - 0.1 * least.abs(),
            _ => least + step * (0.02 + 2.0 * stream.uniform()),
        }
    }

    /// Judges an allocator's `result` for the problem that `formulation` states.
    pub fn judge(&self, result: &Result<Portfolio, Error>, formulation: &Formulation) -> Check {
        let answer = self.solve(formulation);
        match result {
            Ok(portfolio) => self.judge_weights(&portfolio.weights, formulation, &answer),
            Err(error) => self.judge_refusal(error, &answer),
        }
    }

    pub fn judge_weights(
        &self,
        weights: &[f64],
        formulation: &Formulation,
        answer: &Answer,
    ) -> Check {
        self.check_feasible(weights, formulation)?;
        let best = match answer {
            Answer::Optimal(best) => best,
            Answer::Unbounded if !self.is_ill_posed() => {
                return Err("answered, but it is unbounded".into());
            }
            _ => return Ok(Verdict::Undecided),
        };
        let ours = formulation.objective(&self.case.limits, weights);
        let theirs = formulation.objective(&self.case.limits, best);
        // A variance that is right to 1e-10 gives a volatility near 0 only to 1e-5.
        let is_riskless = formulation.reward.is_empty() && ours.abs() <= 1e-5 * self.scale;
        if theirs - ours > 1e-4 * theirs.abs() + 1e-6 * self.scale * exposure(best) && !is_riskless
        {
            return Err(format!("reaches {ours:e}, where {theirs:e} can be had"));
        }
        Ok(Verdict::Solved)
    }

    pub fn check_feasible(&self, weights: &[f64], formulation: &Formulation) -> Result<(), String> {
        if !self.case.limits.hold(weights, 1e-7 * exposure(weights)) {
            return Err(format!("{weights:?} break the constraints"));
        }
        let excess = formulation.excess(&self.case.limits, weights);
        if excess > 1e-6 * self.scale * exposure(weights) {
            return Err(format!("passes its limit by {excess:e}"));
        }
        Ok(())
    }

    pub fn judge_refusal(&self, error: &Error, answer: &Answer) -> Check {
        match (error, answer) {
            (Error::Limit { .. }, Answer::Infeasible)
            | (Error::Unbounded { .. }, Answer::Unbounded) => Ok(Verdict::Refused),
            (Error::Singular { .. }, _)
                if self.has_riskless_trade(&Risk::volatility(&self.case.returns)) =>
            {
                Ok(Verdict::Refused)
            }
            (Error::Limit { .. } | Error::Unbounded { .. }, Answer::Unknown) => {
                Ok(Verdict::Undecided)
            }
            (Error::Unbounded { .. } | Error::Singular { .. }, _) if self.is_ill_posed() => {
                Ok(Verdict::Undecided)
            }
            _ => Err(format!("refused with \"{error}\", but the oracle says {}", answer.kind())),
        }
    }

    /// Whether the limits allow a trade of any size that has no `risk`, so that no optimum is the
    /// only one.
    pub fn has_riskless_trade(&self, risk: &Risk) -> bool {
        least_risk_of_an_unlimited_trade(&self.case.limits, risk, self.scale) <= 2e-5 * self.scale
    }

    /// With unlimited short sales of near twins the optimum levers their difference ten thousand
    /// times or more. Floating point can then neither keep a limit nor tell that from no optimum.
    pub fn is_ill_posed(&self) -> bool {
        let risk = Risk::volatility(&self.case.returns);
        self.kind == Kind::NearTwins
            && least_risk_of_an_unlimited_trade(&self.case.limits, &risk, self.scale)
                <= 3e-4 * self.scale
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Limits { count, lower, upper, groups, turnover, mandate, .. } = &self.case.limits;
        write!(
            f,
            "seed {}, {:?}, {count} assets in {lower:.2}..{upper:.2}, ",
            self.seed, self.kind
        )?;
        write!(f, "{} groups, turnover {turnover:.2?}", groups.len())?;
        if self.has_mandate {
            write!(
                f,
                ", budget {:?} at {}, gross {:.2?}",
                mandate.budget, mandate.cash_rate, mandate.gross
            )?;
            write!(
                f,
                ", {} scores, tracking {}",
                mandate.scores.len(),
                mandate.tracking.is_some()
            )?;
            write!(f, ", costs {}", !mandate.cost_rates.is_empty())?;
        }
        Ok(())
    }
}
