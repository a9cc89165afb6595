//! Linear and integer programs, through good_lp's microlp.
//!
//! The simplex method is quick and ends on a vertex, where weights are exactly on their bounds. But
//! microlp pivots on entries as small as 1e-10, so nearly equal columns can make it return a point
//! that is not feasible, call a sound program infeasible or unbounded, or cycle. It is therefore
//! given a time limit, its answer is checked, and all but a checked optimum goes to Clarabel.
//!
//! A limit on tracking error is a cone, which the simplex method does not see. If its vertex breaks
//! that, it fails the check, and Clarabel solves with the cone.

use std::sync::mpsc;
use std::time::Duration;

use good_lp::solvers::microlp::{MicroLpProblem, MicroLpSolution};
use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, SolverModel, WithInitialSolution,
    variable,
};

use super::affine::Affine;
use super::conic::ConicProgram;
use super::deadline::Deadline;
use super::terms::{Cone, Program};
use crate::Error;
use crate::region::Region;
use crate::vector::max_abs;

/// By how much a point may miss a constraint, as a share of its largest entry or of 1.
const FEASIBILITY: f64 = 1e-9;

/// The simplex method is taken to be cycling after these seconds, and so many more per row and
/// coefficient. That is some tens of times what a sound run takes.
const SIMPLEX_SECONDS: f64 = 2.0;
const SIMPLEX_SECONDS_PER_STEP: f64 = 1e-7;

/// How long after its deadline an integer search is still waited for.
const OVERRUN_SECONDS: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
struct Variable {
    min: f64,
    max: f64,
    cost: f64,
    /// For a binary variable, its value in the first solution to try.
    binary_start: Option<bool>,
}

/// min c'x, with bounds on x and affine functions of it that are zero or not negative.
#[derive(Debug, Clone, Default)]
pub(crate) struct LinearProgram {
    variables: Vec<Variable>,
    zero: Vec<Affine>,
    nonnegative: Vec<Affine>,
    cone: Option<Cone>,
    /// Whether the objective is known to have a floor.
    is_bounded: bool,
}

impl Program for LinearProgram {
    fn add_positive_part(&mut self, floor: Affine) -> usize {
        let part = self.add_variable(0.0, f64::INFINITY);
        self.require_nonnegative(floor.times(-1.0).plus_variable(part, 1.0));
        part
    }

    fn amount(&self, value: f64) -> Affine {
        Affine::constant(value)
    }

    fn add_to_objective(&mut self, entry: &Affine, factor: f64) {
        for &(variable, coefficient) in &entry.terms {
            self.variables[variable].cost += factor * coefficient;
        }
    }
}

/// How the search of an integer program ended. None of it has been checked.
pub(crate) enum IntegerSearch {
    /// The best point found, with its relative gap to the best bound if there is one.
    Found {
        point: Vec<f64>,
        gap: Option<f64>,
    },
    Infeasible,
    /// The time ran out before there was any point.
    OutOfTime,
    /// Numerical trouble.
    Failed,
}

/// Weights within `region` of the greatest net return under `means`, or [`Error::Unbounded`].
pub(crate) fn highest(region: &Region<'_>, means: &[f64]) -> Result<Vec<f64>, Error> {
    let mut program = LinearProgram::over(region)?;
    program.seek_return(region, means, region.return_scale(means));
    let mut weights = program.solve()?;
    weights.truncate(region.count());
    Ok(weights)
}

impl LinearProgram {
    /// A program whose first variables are weights within the bounds of `region`, and no more.
    pub fn over_bounds(region: &Region<'_>) -> Self {
        let mut program = Self::default();
        for (&floor, &cap) in region.lower.iter().zip(&region.upper) {
            program.add_variable(floor, cap);
        }
        program
    }

    /// A program whose first variables are weights within `region`.
    pub fn over(region: &Region<'_>) -> Result<Self, Error> {
        let mut program = Self { is_bounded: region.is_bounded(), ..Self::over_bounds(region) };
        for row in region.rows() {
            program.require_between(&row.coefficients, row.min, row.max);
        }
        if let Some(turnover) = region.turnover {
            let trades = program.add_trades(turnover.holdings);
            let ones = vec![1.0; region.count()];
            program.require_nonnegative(Affine::constant(turnover.limit).plus(trades, &ones, -1.0));
        }
        if let Some(gross) = region.gross {
            let exposure = program.add_gross_exposure(region);
            program.require_nonnegative(Affine::constant(gross.limit).plus_affine(&exposure, -1.0));
        }
        if let Some((tracking, limit)) = region.tracking_limit() {
            program.cone = Some(program.tracking_cone(tracking, limit)?);
        }
        Ok(program)
    }

    /// Adds a variable between `min` and `max`, which may be infinite, and gives its index.
    pub fn add_variable(&mut self, min: f64, max: f64) -> usize {
        self.variables.push(Variable { min, max, cost: 0.0, binary_start: None });
        self.variables.len() - 1
    }

    /// Adds a variable that is 0 or 1, with its value in the first solution to try.
    pub fn add_binary(&mut self, start: bool) -> usize {
        let index = self.add_variable(0.0, 1.0);
        self.variables[index].binary_start = Some(start);
        index
    }

    /// Adds variables uᵢ ≥ |wᵢ − holdingsᵢ|, and gives the index of the first.
    pub fn add_trades(&mut self, holdings: &[f64]) -> usize {
        let first = self.variables.len();
        for (i, &held) in holdings.iter().enumerate() {
            let trade = self.add_variable(0.0, f64::INFINITY);
            for sign in [1.0, -1.0] {
                let slack =
                    Affine::constant(sign * held).plus_variable(i, -sign).plus_variable(trade, 1.0);
                self.require_nonnegative(slack);
            }
        }
        first
    }

    /// Adds factor·coefficients'x to the objective, for the variables x from `first` on.
    pub fn add_cost(&mut self, first: usize, coefficients: &[f64], factor: f64) {
        for (variable, coefficient) in self.variables[first..].iter_mut().zip(coefficients) {
            variable.cost += factor * coefficient;
        }
    }

    pub fn require_nonnegative(&mut self, entry: Affine) {
        self.nonnegative.push(entry);
    }

    /// min ≤ coefficients'x ≤ max, for the first variables x. Either end may be infinite.
    pub fn require_between(&mut self, coefficients: &[f64], min: f64, max: f64) {
        if min == max {
            self.zero.push(Affine::constant(-min).plus(0, coefficients, 1.0));
            return;
        }
        if min.is_finite() {
            self.require_nonnegative(Affine::constant(-min).plus(0, coefficients, 1.0));
        }
        if max.is_finite() {
            self.require_nonnegative(Affine::constant(max).plus(0, coefficients, -1.0));
        }
    }

    /// The optimum, or [`Error::Unbounded`]. The caller has made sure that the program is feasible.
    pub fn solve(&self) -> Result<Vec<f64>, Error> {
        match self.simplex(Deadline::NEVER) {
            Ok(point) => Ok(point),
            Err(_) => self.interior_point(Deadline::NEVER),
        }
    }

    /// The optimum of a program that may be infeasible, and then gives `None`.
    pub fn solve_if_feasible(&self, deadline: Deadline) -> Result<Option<Vec<f64>>, Error> {
        let verdict = match self.simplex(deadline) {
            Ok(point) => return Ok(Some(point)),
            Err(verdict) => verdict,
        };
        // Only a point that passes the check overturns a verdict of infeasible.
        match self.interior_point(deadline) {
            Ok(point) if self.admits(&point) => Ok(Some(point)),
            _ if verdict == ResolutionError::Infeasible => Ok(None),
            other => other.map(Some),
        }
    }

    /// Branch and bound, which ends by the `deadline`.
    pub fn search_integers(&self, deadline: Deadline) -> IntegerSearch {
        let (model, columns) = self.for_microlp();
        let starts = self.variables.iter().zip(&columns).filter_map(|(variable, column)| {
            variable.binary_start.map(|start| (column.positive, f64::from(start)))
        });
        let model = model.with_initial_solution(starts).with_time_limit(deadline.seconds_left());
        // microlp reads the clock only every thousand pivots, which take long in a large program.
        // On a thread of its own it can be left behind, to end at its next reading.
        let (sender, receiver) = mpsc::channel();
        if std::thread::Builder::new().spawn(move || sender.send(model.solve()).is_ok()).is_err() {
            return IntegerSearch::Failed;
        }
        let patience = Duration::from_secs_f64(deadline.seconds_left() + OVERRUN_SECONDS);
        match receiver.recv_timeout(patience) {
            Ok(Ok(solution)) => {
                let point = read_point(&solution, &columns);
                let is_proven = matches!(solution.status(), SolutionStatus::Optimal);
                let gap = if is_proven { Some(0.0) } else { solution.into_inner().gap() };
                IntegerSearch::Found { point, gap: gap.filter(|gap| gap.is_finite()) }
            }
            Ok(Err(ResolutionError::Infeasible)) => IntegerSearch::Infeasible,
            // good_lp uses `Other` only for a time limit that left no solution.
            Ok(Err(ResolutionError::Other(_))) | Err(mpsc::RecvTimeoutError::Timeout) => {
                IntegerSearch::OutOfTime
            }
            Ok(Err(_)) | Err(mpsc::RecvTimeoutError::Disconnected) => IntegerSearch::Failed,
        }
    }

    /// An optimal vertex that passes the check, or the verdict that is not to be trusted.
    fn simplex(&self, deadline: Deadline) -> Result<Vec<f64>, ResolutionError> {
        let rows = self.zero.len() + self.nonnegative.len();
        let coefficients: usize =
            self.zero.iter().chain(&self.nonnegative).map(|row| row.terms.len()).sum();
        let seconds =
            SIMPLEX_SECONDS + SIMPLEX_SECONDS_PER_STEP * rows as f64 * coefficients as f64;
        let (model, columns) = self.for_microlp();
        let solution = model.with_time_limit(deadline.at_most(seconds).seconds_left()).solve()?;
        let point = read_point(&solution, &columns);
        if matches!(solution.status(), SolutionStatus::Optimal) && self.admits(&point) {
            return Ok(point);
        }
        Err(ResolutionError::Other("the answer fails its check"))
    }

    fn interior_point(&self, deadline: Deadline) -> Result<Vec<f64>, Error> {
        let mut conic = ConicProgram::empty(self.is_bounded);
        conic.add_variables(self.variables.len());
        for entry in &self.zero {
            conic.require_zero(entry.clone());
        }
        for entry in &self.nonnegative {
            conic.require_nonnegative(entry.clone());
        }
        for (i, &Variable { min, max, cost, .. }) in self.variables.iter().enumerate() {
            conic.add_cost(i, &[cost], 1.0);
            if min == max {
                conic.require_zero(Affine::constant(-min).plus_variable(i, 1.0));
                continue;
            }
            if min.is_finite() {
                conic.require_nonnegative(Affine::constant(-min).plus_variable(i, 1.0));
            }
            if max.is_finite() {
                conic.require_nonnegative(Affine::constant(max).plus_variable(i, -1.0));
            }
        }
        if let Some(Cone { head, body }) = self.cone.clone() {
            conic.require_norm_within(head, body);
        }
        Ok(conic.solve_by(deadline)?.x)
    }

    /// Whether `point` meets every bound and row, recomputed from the program itself.
    fn admits(&self, point: &[f64]) -> bool {
        let slack = FEASIBILITY * max_abs(point).max(1.0);
        let is_within = |(variable, &value): (&Variable, &f64)| {
            value.is_finite() && value >= variable.min - slack && value <= variable.max + slack
        };
        self.variables.iter().zip(point).all(is_within)
            && self.zero.iter().all(|row| row.at(point).abs() <= slack)
            && self.nonnegative.iter().all(|row| row.at(point) >= -slack)
            && self.cone.iter().all(|Cone { head, body }| {
                let squares: f64 = body.iter().map(|row| row.at(point).powi(2)).sum();
                squares.sqrt() <= head.at(point) + slack
            })
    }

    fn for_microlp(&self) -> (MicroLpProblem, Vec<Column>) {
        let mut definitions = ProblemVariables::new();
        let columns: Vec<Column> = self
            .variables
            .iter()
            .map(|variable| Column::define(variable, &mut definitions))
            .collect();
        let expression = |affine: &Affine| {
            let mut sum = Expression::with_capacity(affine.terms.len());
            for &(index, coefficient) in &affine.terms {
                sum.add_mul(coefficient, columns[index].positive);
                if let Some(negative) = columns[index].negative {
                    sum.add_mul(-coefficient, negative);
                }
            }
            sum + affine.constant
        };
        let costs: Vec<f64> = self.variables.iter().map(|variable| variable.cost).collect();
        let objective = expression(&Affine::default().plus(0, &costs, 1.0));
        let model = definitions
            .minimise(objective)
            .using(good_lp::microlp)
            .with_all(self.zero.iter().map(|row| expression(row).eq(0.0)))
            .with_all(self.nonnegative.iter().map(|row| expression(&row.times(-1.0)).leq(0.0)));
        (model, columns)
    }
}

/// One of our variables among microlp's: a positive part, less a negative one if it is free.
///
/// microlp pivots on a free variable even when that gains nothing, as with a repeated asset. It
/// then calls the program unbounded, or never ends.
struct Column {
    positive: good_lp::Variable,
    negative: Option<good_lp::Variable>,
}

impl Column {
    fn define(ours: &Variable, definitions: &mut ProblemVariables) -> Self {
        if ours.binary_start.is_some() {
            return Self { positive: definitions.add(variable().binary()), negative: None };
        }
        if ours.min.is_finite() || ours.max.is_finite() {
            return Self {
                positive: definitions.add(variable().min(ours.min).max(ours.max)),
                negative: None,
            };
        }
        let positive = definitions.add(variable().min(0.0));
        Self { positive, negative: Some(definitions.add(variable().min(0.0))) }
    }
}

fn read_point(solution: &MicroLpSolution, columns: &[Column]) -> Vec<f64> {
    let value = |column: &Column| {
        solution.value(column.positive) - column.negative.map_or(0.0, |part| solution.value(part))
    };
    columns.iter().map(value).collect()
}
