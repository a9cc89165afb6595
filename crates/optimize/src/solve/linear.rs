//! Linear and integer programs over a region, through good_lp.

use good_lp::solvers::microlp::{MicroLpProblem, MicroLpSolution};
use good_lp::{
    Constraint, Expression, ProblemVariables, ResolutionError, Solution, SolverModel, Variable,
    VariableDefinition, variable,
};
use robfolio_core::internal::linalg::dot;

use super::cones::Optimum;
use super::conic::{Attempt, accept};
use super::vector::{largest, or_one};
use crate::Error;
use crate::region::Region;

/// A minimisation whose first variables are weights within a region.
pub(crate) struct Linear {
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
    let program = Linear::new(region);
    let weights = program.weights.clone();
    let objective = combine(&weights, reward.iter().copied(), -1.0 / or_one(largest(reward)));
    let solution = program.simplex(objective)?.ok_or_else(Linear::infeasible)?;
    Ok(dot(&values(&solution, &weights), reward))
}

impl Linear {
    pub fn new(region: &Region<'_>) -> Self {
        let mut variables = ProblemVariables::new();
        let weights =
            variables.add_vector(variable().min(region.lower).max(region.upper), region.count());
        let budget = weights.iter().sum::<Expression>().eq(1.0);
        let mut program = Self { weights, variables, constraints: vec![budget] };
        for (_, row) in &region.groups {
            let sum = combine(&program.weights, row.coefficients.iter().copied(), 1.0);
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

    /// The program for microlp, which takes integers.
    pub fn model(self, objective: Expression) -> MicroLpProblem {
        self.variables.minimise(objective).using(good_lp::microlp).with_all(self.constraints)
    }

    /// An optimal vertex; `None` if the program is infeasible.
    pub fn simplex(self, objective: Expression) -> Result<Option<MicroLpSolution>, Error> {
        match self.model(objective).solve() {
            Ok(solution) => Ok(Some(solution)),
            Err(ResolutionError::Infeasible) => Ok(None),
            Err(ResolutionError::Unbounded) => Err(Error::unbounded()),
            Err(other) => Err(Error::solver(other)),
        }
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
    ) -> Result<Optimum, Error> {
        let unsolved = self.variables.minimise(objective);
        let mut model = unsolved.using(good_lp::clarabel).with_all(self.constraints);
        attempt.configure(model.settings());
        let solution = model.solve().map_err(Error::solver)?;
        // good_lp calls an unbounded program solved.
        accept(solution.inner().status)?;
        let duals = &solution.inner().z;
        let multipliers = duals[duals.len() - count..].to_vec();
        Ok(Optimum { weights: values(&solution, &self.weights), multipliers })
    }
}
