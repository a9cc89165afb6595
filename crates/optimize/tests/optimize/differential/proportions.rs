//! The allocators that set only proportions.

use robfolio_core::internal::linalg::dot;
use robfolio_optimize::{
    Allocator, Equal, Erc, Error, InverseVolatility, MaxDiversification, Portfolio, Problem,
};

use super::oracle::{Answer, Formulation, Risk, best_ratio, covariances, gross, scaled};
use super::trial::{Check, Trial, Verdict};
use crate::limits::Limits;

/// The sum nearest to 1 that the budget allows, unless such a method has to refuse the mandate.
fn invested(trial: &Trial) -> Option<f64> {
    let mandate = &trial.case.limits.mandate;
    let sum = 1f64.clamp(mandate.budget.0, mandate.budget.1);
    (sum > 0.0 && mandate.cost_rates.is_empty()).then_some(sum)
}

fn judge_unsupported(result: Result<Portfolio, Error>) -> Check {
    match result {
        Err(Error::Unsupported { .. }) => Ok(Verdict::Refused),
        other => Err(format!("gave {other:?} for costs or a neutral book")),
    }
}

pub fn equal(trial: &Trial) -> Check {
    let result = Equal::new().allocate(&trial.case.problem());
    let Some(sum) = invested(trial) else { return judge_unsupported(result) };
    let count = trial.case.limits.count;
    let weights = vec![sum / count as f64; count];
    match (result, trial.case.limits.hold(&weights, 1e-7)) {
        (Ok(portfolio), true) if portfolio.weights == weights => Ok(Verdict::Solved),
        (Err(Error::Breach { .. }), false) => Ok(Verdict::Refused),
        (result, is_allowed) => Err(format!("gave {result:?}; allowed: {is_allowed}")),
    }
}

/// The limits, without short sales.
fn long_part(trial: &Trial) -> Limits {
    let mut limits = trial.case.limits.clone();
    limits.lower = limits.lower.max(0.0);
    limits.mandate.bounds.iter_mut().for_each(|(_, floor, _)| *floor = floor.max(0.0));
    limits
}

/// The answer must be the `free` weights if they are allowed. Otherwise it must minimise
/// ½σ²(w) − λΣ ln wᵢ for some λ, and so the linear program of that function's gradient.
fn judge_shares(trial: &Trial, allocator: &dyn Allocator, risk: &Risk, free: &[f64]) -> Check {
    let result = allocator.allocate(&trial.case.problem());
    let Some(sum) = invested(trial) else { return judge_unsupported(result) };
    let mut limits = long_part(trial);
    let portfolio = match result {
        Ok(portfolio) => portfolio,
        Err(error) => {
            return match (&error, Formulation::default().solve(&limits, trial.scale)) {
                (Error::Conflict { .. }, Answer::Infeasible) => Ok(Verdict::Refused),
                (_, answer) => Err(format!("refused with \"{error}\" on {}", answer.kind())),
            };
        }
    };
    let weights = &portfolio.weights;
    if !limits.hold(weights, 1e-7) {
        return Err(format!("{weights:?} break the constraints"));
    }
    let reached: f64 = weights.iter().sum();
    if (reached - sum).abs() > 1e-6 {
        let mut nearer = limits.clone();
        let step = (sum - reached).clamp(-1e-3, 1e-3);
        nearer.mandate.budget = (reached + step, reached + step);
        if let Answer::Optimal(_) = Formulation::default().solve(&nearer, trial.scale) {
            return Err(format!("invests {reached}, where a sum nearer to {sum} can be had"));
        }
    }
    let free = scaled(reached, free);
    if limits.hold(&free, 1e-7) {
        let is_free = weights.iter().zip(&free).all(|(a, b)| (a - b).abs() < 1e-12);
        return if is_free {
            Ok(Verdict::Solved)
        } else {
            Err(format!("{weights:?} are not free"))
        };
    }
    if portfolio.warnings.is_empty() {
        return Err("left its shares without a word".into());
    }
    // The logarithm has no gradient at 0, so such an asset is held where it is.
    for asset in (0..limits.count).filter(|&i| weights[i] < 1e-8) {
        limits.mandate.bounds.insert(0, (asset, 0.0, weights[asset]));
    }
    limits.mandate.budget = (reached, reached);
    let marginal = covariances(risk, weights);
    let variance = dot(&marginal, weights);
    // What the program can gain, which is convex in λ, as a share of the objective's size.
    let gain = |lambda: f64| {
        let size = variance + lambda * limits.count as f64;
        let pull = |i: usize| if weights[i] < 1e-8 { 0.0 } else { lambda / weights[i] };
        let descent: Vec<f64> = (0..limits.count).map(|i| (pull(i) - marginal[i]) / size).collect();
        let bare = Limits { mandate: limits.mandate.without_earnings(), ..limits.clone() };
        match Formulation::highest(descent.clone(), [], 0.0).solve(&bare, 1.0) {
            Answer::Optimal(best) => dot(&descent, &best) - dot(&descent, weights),
            _ => f64::INFINITY,
        }
    };
    // An asset that no limit touches contributes exactly λ, which usually spares the search.
    let contributions = weights.iter().zip(&marginal).map(|(weight, slope)| weight * slope);
    if contributions.filter(|&lambda| lambda > 0.0).any(|lambda| gain(lambda) < 1e-4) {
        return Ok(Verdict::Solved);
    }
    let mut low = variance.ln() - 20.0;
    let mut high = variance.ln() + 15.0;
    for _ in 0..40 {
        let third = (high - low) / 3.0;
        let left = gain((low + third).exp());
        let right = gain((high - third).exp());
        if left.min(right) < 1e-4 {
            return Ok(Verdict::Solved);
        }
        if left < right { high -= third } else { low += third }
    }
    Err(format!("{weights:?} are optimal for no λ; {} can be gained", gain(low.exp())))
}

pub fn erc(trial: &Trial) -> Check {
    let count = trial.case.limits.count;
    let risk = Risk::volatility(&trial.case.returns);
    let weights = match Erc::new().allocate(&Problem::new(&trial.case.moments)) {
        Ok(portfolio) => portfolio.weights,
        // There is such a portfolio exactly if every long one has some risk.
        Err(error) => {
            let calmest =
                Formulation::least(vec![risk.clone()]).solve(&Limits::long(count), trial.scale);
            return match (&error, calmest) {
                (Error::Singular { .. }, Answer::Optimal(w))
                    if risk.of(&w) < 1e-6 * trial.scale =>
                {
                    Ok(Verdict::Refused)
                }
                _ => Err(format!("refused with \"{error}\"")),
            };
        }
    };
    let variance = risk.of(&weights).powi(2);
    for (weight, covariance) in weights.iter().zip(covariances(&risk, &weights)) {
        let share = weight * covariance / variance;
        if *weight <= 0.0 || (share * count as f64 - 1.0).abs() > 1e-6 {
            return Err(format!("a weight of {weight} has {share} of the risk"));
        }
    }
    judge_shares(trial, &Erc::new(), &risk, &weights)
}

fn volatilities(trial: &Trial) -> Vec<f64> {
    let rows = Risk::volatility(&trial.case.returns).rows;
    let of = |i: usize| rows.iter().map(|row| row[i] * row[i]).sum::<f64>().sqrt();
    (0..trial.case.limits.count).map(of).collect()
}

pub fn inverse_volatility(trial: &Trial) -> Check {
    let volatilities = volatilities(trial);
    if volatilities.iter().any(|&volatility| volatility < 1e-10 * trial.scale) {
        return match InverseVolatility::new().allocate(&Problem::new(&trial.case.moments)) {
            Err(Error::Singular { .. }) => Ok(Verdict::Refused),
            other => Err(format!("gave {other:?} for a riskless asset")),
        };
    }
    let inverses: Vec<f64> = volatilities.iter().map(|volatility| volatility.recip()).collect();
    let count = inverses.len();
    let alone = |i: usize| (0..count).map(|j| f64::from(i == j) * volatilities[i]).collect();
    let uncorrelated = Risk { rows: (0..count).map(alone).collect(), ..Risk::default() };
    let free = scaled(gross(&inverses).recip(), &inverses);
    judge_shares(trial, &InverseVolatility::new(), &uncorrelated, &free)
}

pub fn max_diversification(trial: &Trial) -> Check {
    let result = MaxDiversification::new().allocate(&trial.case.problem());
    let Some(sum) = invested(trial) else { return judge_unsupported(result) };
    let mut limits = trial.case.limits.clone();
    limits.mandate.budget = (sum, sum);
    if let Answer::Infeasible = Formulation::default().solve(&limits, trial.scale) {
        let sum = result.as_ref().map_or(sum, |portfolio| portfolio.weights.iter().sum());
        limits.mandate.budget = (sum, sum);
    }
    let volatilities = volatilities(trial);
    let risk = Risk::volatility(&trial.case.returns);
    let answer = best_ratio(&limits, &volatilities, &risk, trial.scale, None);
    let (best, is_levered) = match &answer {
        Answer::Optimal(x) => {
            let (position, rest) = x.split_at(limits.count);
            (dot(&volatilities, position) / trial.scale, rest[0] < 1e-3 * gross(position))
        }
        Answer::Unbounded => (f64::INFINITY, false),
        _ => return Ok(Verdict::Undecided),
    };
    match result {
        Ok(portfolio) => {
            trial.check_feasible(&portfolio.weights, &Formulation::default())?;
            let ratio = dot(&volatilities, &portfolio.weights) / risk.of(&portfolio.weights);
            if ratio < best * (1.0 - 1e-4) {
                return Err(format!("has a ratio of {ratio}, where {best} can be had"));
            }
            Ok(Verdict::Solved)
        }
        Err(Error::Missing { .. }) if best <= 1e-6 => Ok(Verdict::Refused),
        Err(Error::Unbounded { .. }) if is_levered => Ok(Verdict::Refused),
        // Beyond this the best portfolio is riskless but for rounding.
        Err(Error::Singular { .. }) if best > 1e3 => Ok(Verdict::Refused),
        Err(error) => trial.judge_refusal(&error, &answer),
    }
}
