//! The allocators that work from means and covariances.

use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::chi_square_quantile;
use robfolio_core::internal::linalg::{dot, eigen};
use robfolio_core::internal::summary::quantile;
use robfolio_core::{Moments, Returns};
use robfolio_optimize::*;

use super::oracle::{Answer, Formulation, Risk, best_ratio, gross, means, scaled};
use super::trial::{Check, Trial, Verdict};
use crate::support::Z;

fn volatility(trial: &Trial) -> Risk {
    Risk::volatility(&trial.case.returns)
}

fn expected(trial: &Trial) -> Vec<f64> {
    means(&trial.case.returns)
}

/// A cap on volatility must be positive.
fn volatility_cap(trial: &Trial, risks: &[Risk]) -> f64 {
    trial.cap(risks).max(1e-4 * trial.scale)
}

/// Minus the expected return after costs.
fn net_loss(trial: &Trial) -> Risk {
    Risk { pays_costs: true, ..Risk::loss(expected(trial)) }
}

fn least_volatility_at(trial: &Trial, least_return: f64) -> Formulation {
    let capped = vec![(net_loss(trial), -least_return)];
    Formulation { capped, ..Formulation::least(vec![volatility(trial)]) }
}

/// A least volatility is weighed against costs as a variance.
fn against_costs(trial: &Trial, least: Formulation) -> Formulation {
    if trial.case.limits.mandate.cost_rates.is_empty() {
        return least;
    }
    Formulation { slope: 0.0, aversion: aversion(trial), ..least }
}

pub fn min_variance(trial: &Trial) -> Check {
    let result = MinVariance::new().risk_aversion(aversion(trial)).allocate(&trial.case.problem());
    trial.judge(&result, &against_costs(trial, Formulation::least(vec![volatility(trial)])))
}

pub fn min_return(trial: &Trial) -> Check {
    let least = -trial.cap(&[net_loss(trial)]) + 0.002 * trial.scale;
    let allocator = MinVariance::new().min_return(least).risk_aversion(aversion(trial));
    let result = allocator.allocate(&trial.case.problem());
    trial.judge(&result, &against_costs(trial, least_volatility_at(trial, least)))
}

pub fn min_tracking(trial: &Trial) -> Check {
    let result = MinTracking::new().risk_aversion(aversion(trial)).allocate(&trial.case.problem());
    let error = Risk { origin: trial.case.limits.mandate.benchmark.clone(), ..volatility(trial) };
    trial.judge(&result, &against_costs(trial, Formulation::least(vec![error])))
}

pub fn tracking_return(trial: &Trial) -> Check {
    match MaxReturn::tracking().allocate(&trial.case.problem()) {
        Err(Error::Missing { .. }) if trial.case.limits.mandate.tracking.is_none() => {
            Ok(Verdict::Refused)
        }
        result => trial.judge(&result, &Formulation::highest(expected(trial), [], 0.0)),
    }
}

pub fn max_return(trial: &Trial) -> Check {
    let cap = volatility_cap(trial, &[volatility(trial)]);
    let result = MaxReturn::new(Limit::Volatility(cap)).allocate(&trial.case.problem());
    trial.judge(&result, &Formulation::highest(expected(trial), [volatility(trial)], cap))
}

pub fn gaussian_var(trial: &Trial) -> Check {
    let risks = [Risk::value_at_risk(&trial.case.returns, Z)];
    let cap = trial.cap(&risks);
    let result = MaxReturn::new(Limit::value_at_risk(cap, 0.05)).allocate(&trial.case.problem());
    trial.judge(&result, &Formulation::highest(expected(trial), risks, cap))
}

fn aversion(trial: &Trial) -> f64 {
    10f64.powf(3.0 * trial.stream().uniform())
}

pub fn utility(trial: &Trial) -> Check {
    let aversion = aversion(trial);
    let result = Utility::new().risk_aversion(aversion).allocate(&trial.case.problem());
    let penalised = vec![volatility(trial)];
    trial.judge(
        &result,
        &Formulation { reward: expected(trial), penalised, aversion, ..Formulation::default() },
    )
}

pub fn max_sharpe(trial: &Trial) -> Check {
    let limits = &trial.case.limits;
    let has_cash = limits.mandate.budget != (1.0, 1.0);
    let rate = if has_cash {
        limits.mandate.cash_rate
    } else {
        [0.0, 0.0, 2e-4, 2e-3][trial.stream().below(4)]
    };
    let excess: Vec<f64> = expected(trial).iter().map(|mean| mean - rate).collect();
    let risk = volatility(trial);
    let result = MaxSharpe::new().risk_free(rate).allocate(&trial.case.problem());
    if let Ok(portfolio) = &result {
        trial.check_feasible(&portfolio.weights, &Formulation::default())?;
    }
    let solve = |multiple| best_ratio(&trial.case.limits, &excess, &risk, trial.scale, multiple);
    let surplus =
        |position: &[f64], multiple| dot(&excess, position) - limits.cost(position, multiple);
    let answer = solve(None);
    let endless_leverage_reaches = |ratio: f64| matches!(solve(Some(0.0)), Answer::Optimal(y) if surplus(&y[..limits.count], 0.0) / trial.scale >= ratio - 1e-7 * ratio.max(1.0));
    let (best, has_moderate_leverage) = match &answer {
        Answer::Optimal(x) => {
            let (position, rest) = x.split_at(excess.len());
            (surplus(position, rest[0]) / trial.scale, rest[0] > 1e-3 * gross(position))
        }
        Answer::Unbounded => (f64::INFINITY, true),
        _ if matches!(result, Err(Error::Solver { .. })) => (f64::NAN, true),
        _ => return Ok(Verdict::Undecided),
    };
    match result {
        Ok(portfolio) => {
            let ratio = surplus(&portfolio.weights, 1.0) / risk.of(&portfolio.weights);
            if ratio < best * (1.0 - 1e-4) - 1e-6 {
                return Err(format!("has a ratio of {ratio}, where {best} can be had"));
            }
            Ok(Verdict::Solved)
        }
        Err(Error::RiskFree { .. }) if best <= 1e-6 => Ok(Verdict::Refused),
        Err(Error::Unbounded { .. })
            if !has_moderate_leverage && endless_leverage_reaches(best) =>
        {
            Ok(Verdict::Refused)
        }
        // Beyond this the best portfolio is riskless but for rounding.
        Err(Error::Singular { .. }) if best > 100.0 => Ok(Verdict::Refused),
        Err(error) => trial.judge_refusal(&error, &answer),
    }
}

pub fn frontier(trial: &Trial) -> Check {
    let calmest = Formulation::least(vec![volatility(trial)]);
    let points = match Frontier::new().points(4).run(&trial.case.problem()) {
        Ok(frontier) => frontier.points,
        Err(error) => return trial.judge_refusal(&error, &trial.solve(&calmest)),
    };
    let mut verdict = trial.judge(&Ok(points[0].clone()), &calmest)?;
    for point in &points[1..3] {
        let earned = point.expected_return - trial.case.limits.cost(&point.weights, 1.0);
        let judged = trial.judge(&Ok(point.clone()), &least_volatility_at(trial, earned))?;
        if judged == Verdict::Undecided {
            verdict = judged;
        }
    }
    let highest = Formulation::highest(expected(trial), [], 0.0);
    match trial.solve(&highest) {
        Answer::Unbounded => trial.check_feasible(&points[3].weights, &highest)?,
        answer => drop(trial.judge_weights(&points[3].weights, &highest, &answer)?),
    }
    Ok(verdict)
}

/// Judges `robust` as max μ'w − aσ(w)/√n with σ²(w)(1 + b√(2/n)) ≤ v².
fn ellipsoids(trial: &Trial, shape: Uncertainty, reward: Vec<f64>, risk: Risk, rows: f64) -> Check {
    let assets = reward.len() as f64;
    // A low confidence lets the means count, so that the answer is not always minimum variance.
    let confidence = [1e-4, 0.05, 0.95][trial.stream().below(3)];
    let slope = (chi_square_quantile(assets, confidence) / rows).sqrt();
    let b = chi_square_quantile(assets * (assets + 1.0) / 2.0, 0.95).sqrt();
    let worst = [risk.clone().times((1.0 + b * (2.0 / rows).sqrt()).sqrt())];
    let cap = volatility_cap(trial, &worst);
    let robust = Robust::new(cap).uncertainty(shape).mean_confidence(confidence);
    let formulation =
        Formulation { penalised: vec![risk], slope, ..Formulation::highest(reward, worst, cap) };
    trial.judge(&robust.allocate(&trial.case.problem()), &formulation)
}

pub fn ellipsoid(trial: &Trial) -> Check {
    let rows = trial.case.returns.observations() as f64;
    ellipsoids(trial, Uncertainty::Ellipsoid, expected(trial), volatility(trial), rows)
}

/// The posterior pools the sample with p + 2 rows that have equal means and no correlations.
pub fn bayes(trial: &Trial) -> Check {
    let sample_means = expected(trial);
    let assets = sample_means.len();
    let rows = (trial.case.returns.observations() + assets + 2) as f64;
    let share = (assets + 2) as f64 / rows;
    let grand_mean = sample_means.iter().sum::<f64>() / assets as f64;
    let apart: Vec<f64> = sample_means.iter().map(|mean| grand_mean - mean).collect();
    let mut risk = volatility(trial).times((1.0 - share).sqrt());
    for i in 0..assets {
        let alone: Vec<f64> = (0..assets).map(|j| f64::from(i == j)).collect();
        risk.rows.push(scaled(share.sqrt() * volatility(trial).of(&alone), &alone));
    }
    risk.rows.push(scaled((share * (1.0 - share)).sqrt(), &apart));
    let reward =
        sample_means.iter().zip(&apart).map(|(mean, apart)| mean + share * apart).collect();
    ellipsoids(trial, Uncertainty::Bayes, reward, risk, rows)
}

/// Rows whose squared norm is the quadratic form of `entry`, with its negative eigenvalues at 0.
fn convex_rows(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let (values, vectors) = eigen(Mat::from_fn(size, size, entry).as_ref()).unwrap();
    (0..size).map(|j| scaled(values[j].max(0.0).sqrt(), vectors.col_as_slice(j))).collect()
}

pub fn boxed(trial: &Trial) -> Check {
    let case = &trial.case;
    let assets = case.limits.count;
    // The centre and the half-width of a figure's central half, widened to hold the estimate.
    let interval = |figure: &dyn Fn(&Moments) -> f64| {
        let mut values: Vec<f64> = case.resamples.iter().map(figure).collect();
        let low = quantile(&mut values, 0.25).min(figure(&case.moments));
        let high = quantile(&mut values, 0.75).max(figure(&case.moments));
        (0.5 * (low + high), 0.5 * (high - low))
    };
    let (reward, size_cost) = (0..assets).map(|i| interval(&|one| one.location()[i])).unzip();
    let covariance = |i: usize, j: usize| interval(&|one| one.scatter()[(i, j)]);
    let mut risk = Risk::default();
    if case.limits.lower < 0.0 {
        risk.rows = convex_rows(assets, |i, j| covariance(i, j).0);
        risk.size_rows = convex_rows(assets, |i, j| covariance(i, j).1);
    } else {
        risk.rows = convex_rows(assets, |i, j| covariance(i, j).0 + covariance(i, j).1);
    }
    let cap = 1.15 * volatility_cap(trial, &[Risk { size_rows: Vec::new(), ..risk.clone() }]);
    let robust =
        Robust::new(cap).uncertainty(Uncertainty::Box).mean_confidence(0.5).scatter_confidence(0.5);
    let formulation = Formulation { size_cost, ..Formulation::highest(reward, [risk], cap) };
    let result = robust.allocate(&case.problem());
    match (&result, trial.solve(&formulation)) {
        // The program may overstate |w| where that lowers the convex bound, so that the bound at
        // the true |w| is above the cap. What must hold is the box's own worst case.
        (Ok(portfolio), answer) if case.limits.lower < 0.0 => {
            let weights = &portfolio.weights;
            let term = |i: usize, j: usize| {
                let (centre, width) = covariance(i, j);
                centre * weights[i] * weights[j] + width * (weights[i] * weights[j]).abs()
            };
            let variance: f64 = (0..assets * assets).map(|k| term(k / assets, k % assets)).sum();
            if variance.sqrt() > cap + 1e-6 * trial.scale * gross(weights).max(1.0) {
                return Err(format!("has a worst volatility of {}, above {cap}", variance.sqrt()));
            }
            trial.judge_weights(
                weights,
                &Formulation { capped: Vec::new(), ..formulation },
                &answer,
            )
        }
        _ => trial.judge(&result, &formulation),
    }
}

/// One resample, since a mean of optima that are not unique cannot be compared.
pub fn resampled(trial: &Trial) -> Check {
    let rows = trial.case.resample(0);
    let risk = Risk::volatility(&rows);
    let cap = volatility_cap(trial, std::slice::from_ref(&risk));
    let problem = trial.case.problem().resamples(&trial.case.resamples[..1]);
    let result = Resampled::new(Limit::Volatility(cap)).allocate(&problem);
    if matches!(result, Err(Error::Singular { .. })) && trial.has_riskless_trade(&risk) {
        return Ok(Verdict::Refused);
    }
    let within_cap = Formulation::highest(means(&rows), [risk.clone()], cap);
    match trial.solve(&within_cap) {
        Answer::Infeasible => trial.judge(&result, &Formulation::least(vec![risk])),
        _ => trial.judge(&result, &within_cap),
    }
}

/// An answer must be optimal for the resamples that it kept, of which there must be five of six.
/// A limit may be refused only if it cannot be met in all six, and no optimum only if five have
/// none.
fn judge_chance(
    trial: &Trial,
    chance: Chance,
    risks: &[Risk],
    formulate: impl Fn(Vec<f64>, Vec<Risk>) -> Formulation,
) -> Check {
    let all_means: Vec<Vec<f64>> =
        (0..risks.len()).map(|j| means(&trial.case.resample(j))).collect();
    let mean_of =
        |i: usize| all_means.iter().map(|means| means[i]).sum::<f64>() / risks.len() as f64;
    let without = |dropped: &[usize]| {
        let kept = (0..risks.len()).filter(|j| !dropped.contains(j)).map(|j| risks[j].clone());
        formulate((0..trial.case.limits.count).map(mean_of).collect(), kept.collect())
    };
    let result = chance.discard(0.2).allocate(&trial.case.problem());
    let dropped = match &result {
        Ok(portfolio) => portfolio.discarded.clone().unwrap(),
        Err(Error::Unbounded { .. }) => {
            let is_unbounded =
                |j: &usize| matches!(trial.solve(&without(&[*j])), Answer::Unbounded);
            (0..risks.len()).find(is_unbounded).into_iter().collect()
        }
        Err(_) => Vec::new(),
    };
    if dropped.len() > 1 {
        return Err(format!("dropped {dropped:?}"));
    }
    trial.judge(&result, &without(&dropped))
}

fn resampled_risks(trial: &Trial, risk: impl Fn(&Returns) -> Risk) -> Vec<Risk> {
    (0..trial.case.resamples.len()).map(|j| risk(&trial.case.resample(j))).collect()
}

pub fn chance(trial: &Trial) -> Check {
    let risks = resampled_risks(trial, Risk::volatility);
    let cap = volatility_cap(trial, &risks);
    judge_chance(trial, Chance::new(Limit::Volatility(cap)), &risks, |reward, kept| {
        Formulation::highest(reward, kept, cap)
    })
}

pub fn chance_var(trial: &Trial) -> Check {
    let risks = resampled_risks(trial, |rows| Risk::value_at_risk(rows, Z));
    let cap = trial.cap(&risks);
    judge_chance(trial, Chance::new(Limit::value_at_risk(cap, 0.05)), &risks, |reward, kept| {
        Formulation::highest(reward, kept, cap)
    })
}

pub fn chance_utility(trial: &Trial) -> Check {
    let aversion = aversion(trial);
    let risks = resampled_risks(trial, Risk::volatility);
    judge_chance(trial, Chance::utility(aversion), &risks, |reward, penalised| Formulation {
        reward,
        penalised,
        aversion,
        ..Formulation::default()
    })
}
