//! Linear and integer programs over a region, through good_lp.

use std::collections::HashMap;

use good_lp::solvers::microlp::MicroLpProblem;
use good_lp::{
    Constraint, Expression, IntoAffineExpression, ProblemVariables, ResolutionError, Solution,
    SolverModel, Variable, VariableDefinition, variable,
};
use robfolio_core::internal::linalg::dot;

use super::cones::PrimalDual;
use super::conic::{Attempt, accept};
use crate::Error;
use crate::region::Region;
use crate::vector::{max_abs, positive_or_one};

/// A minimisation whose first variables are weights within a region.
pub(crate) struct LinearProgram {
    pub weights: Vec<Variable>,
    variables: ProblemVariables,
    constraints: Vec<Constraint>,
}

/// factor·Σ coefficient·variable.
pub(crate) fn combine(
    variables: &[Variable],
    coefficients: impl IntoIterator<Item = f64>,
    factor: f64,
) -> Expression {
    let mut sum = Expression::with_capacity(variables.len() + 2);
    for (&variable, coefficient) in variables.iter().zip(coefficients) {
        if coefficient != 0.0 {
            sum.add_mul(factor * coefficient, variable);
        }
    }
    sum
}

pub(crate) fn values(solution: &impl Solution, variables: &[Variable]) -> Vec<f64> {
    variables.iter().map(|&variable| solution.value(variable)).collect()
}

/// The greatest reward'w within `region`.
pub(crate) fn highest(region: &Region<'_>, reward: &[f64]) -> Result<f64, Error> {
    let program = LinearProgram::new(region);
    let weights = program.weights.clone();
    let objective =
        combine(&weights, reward.iter().copied(), -1.0 / positive_or_one(max_abs(reward)));
    let solution = program.simplex(objective)?.ok_or_else(LinearProgram::infeasible)?;
    Ok(dot(&values(&solution, &weights), reward))
}

impl LinearProgram {
    pub fn new(region: &Region<'_>) -> Self {
        let mut variables = ProblemVariables::new();
        let weight = |i: usize| {
            // Well clear of what turnover allows, so that a bounded region has no free variable.
            let reach = region.turnover.map(|t| t.holdings[i].min(region.upper[i]) - t.limit - 1.0);
            let lower = reach.filter(|_| region.lower[i].is_infinite()).unwrap_or(region.lower[i]);
            variables.add(variable().min(lower).max(region.upper[i]))
        };
        let weights: Vec<Variable> = (0..region.count()).map(weight).collect();
        let mut program = Self { weights, variables, constraints: Vec::new() };
        for row in region.rows() {
            let sum = combine(&program.weights, row.coefficients.iter().copied(), 1.0);
            if row.min == row.max {
                program.require(sum.eq(row.min));
                continue;
            }
            if row.min.is_finite() {
                program.require(sum.clone().geq(row.min));
            }
            if row.max.is_finite() {
                program.require(sum.leq(row.max));
            }
        }
        if let Some(turnover) = region.turnover {
            let traded = program.traded(turnover.holdings);
            program.require(traded.leq(turnover.limit));
        }
        program
    }

    /// An expression that is at least Σ|wᵢ − hᵢ|, and can equal it.
    pub fn traded(&mut self, holdings: &[f64]) -> Expression {
        let trades = self.variables.add_vector(variable().min(0.0), holdings.len());
        for ((&trade, &weight), &held) in trades.iter().zip(&self.weights).zip(holdings) {
            self.constraints.extend([(weight - trade).leq(held), (weight + trade).geq(held)]);
        }
        trades.iter().sum()
    }

    pub fn variable(&mut self, definition: VariableDefinition) -> Variable {
        self.variables.add(definition)
    }

    pub fn require(&mut self, constraint: Constraint) {
        self.constraints.push(constraint);
    }

    /// The program for microlp, which takes integers. No variable may be free.
    pub fn model(self, objective: Expression) -> MicroLpProblem {
        self.variables.minimise(objective).using(good_lp::microlp).with_all(self.constraints)
    }

    /// An optimal vertex; `None` if the program is infeasible.
    pub fn simplex(
        mut self,
        mut objective: Expression,
    ) -> Result<Option<HashMap<Variable, f64>>, Error> {
        let originals: Vec<Variable> =
            self.variables.iter_variables_with_def().map(|(x, _)| x).collect();
        let negatives = self.split_free_variables(&mut objective);
        match self.model(objective).solve() {
            Ok(solution) => {
                let negative = |x| negatives.get(&x).map_or(0.0, |&part| solution.value(part));
                Ok(Some(
                    originals.into_iter().map(|x| (x, solution.value(x) - negative(x))).collect(),
                ))
            }
            Err(ResolutionError::Infeasible) => Ok(None),
            Err(ResolutionError::Unbounded) => Err(Error::unbounded()),
            Err(other) => Err(Error::solver(other)),
        }
    }

    /// Writes each free variable as a positive part less a negative one, and gives the latter.
    ///
    /// microlp pivots on a free variable even when that gains nothing, as with a repeated asset. It
    /// then calls the program unbounded, or never ends.
    fn split_free_variables(&mut self, objective: &mut Expression) -> HashMap<Variable, Variable> {
        let mut free = Vec::new();
        for (x, definition) in std::mem::take(&mut self.variables).iter_variables_with_def() {
            let is_free = definition.get_min().is_infinite() && definition.get_max().is_infinite();
            free.extend(is_free.then_some(x));
            self.variables.add(if is_free { variable().min(0.0) } else { definition.clone() });
        }
        let negatives: HashMap<Variable, Variable> =
            free.into_iter().map(|x| (x, self.variable(variable().min(0.0)))).collect();
        let split = |whole: &Expression| {
            let mut parts = whole.clone();
            for (x, coefficient) in whole.linear_coefficients() {
                negatives.get(&x).into_iter().for_each(|&part| parts.add_mul(-coefficient, part));
            }
            parts
        };
        *objective = split(objective);
        for constraint in &mut self.constraints {
            let parts = split(constraint.expression());
            *constraint = if constraint.is_equality() { parts.eq(0.0) } else { parts.leq(0.0) };
        }
        negatives
    }

    /// The error for a program that was known to be feasible.
    pub fn infeasible() -> Error {
        Error::solver("microlp found no point within constraints that leave next to no room")
    }

    /// The optimum by Clarabel, with the multipliers of the last `count` constraints.
    pub(super) fn with_multipliers(
        self,
        objective: Expression,
        count: usize,
        attempt: Attempt,
    ) -> Result<PrimalDual, Error> {
        let unsolved = self.variables.minimise(objective);
        let mut model = unsolved.using(good_lp::clarabel).with_all(self.constraints);
        attempt.configure(model.settings());
        let solution = model.solve().map_err(Error::solver)?;
        // good_lp calls an unbounded program solved.
        accept(solution.inner().status)?;
        let duals = &solution.inner().z;
        let multipliers = duals[duals.len() - count..].to_vec();
        Ok(PrimalDual { weights: values(&solution, &self.weights), multipliers })
    }
}
