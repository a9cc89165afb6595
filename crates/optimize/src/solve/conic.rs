//! Linear, quadratic and second-order cone programs, through Clarabel's interior-point method.
//!
//! It is slower than pivoting, and its answers lie a hair inside their bounds. But it takes
//! singular and nearly dependent data, and always ends, so it is the last resort of every other
//! solver.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSettingsBuilder, DefaultSolution, DefaultSolver, IPSolver,
    SolverStatus, SupportedConeT,
};
use robfolio_core::faer::{Mat, MatRef};

use super::affine::Affine;
use super::deadline::Deadline;
use super::terms::{Cone, Program, norm_rows};
use crate::Error;
use crate::region::{LinearRange, Region};
use crate::vector::{add_scaled, max_abs};

/// Clarabel's usual accuracy. An answer that falls short of a higher aim must still have this.
const USUAL_ACCURACY: f64 = 1e-8;

/// A slope of the objective below this may be rounding.
const LEAST_DESCENT: f64 = 1e-5;

/// One way of running Clarabel.
struct Attempt {
    /// The gap and the residuals at which it stops.
    accuracy: f64,
    /// The share of the way to the cones' boundary that a step may go.
    step_fraction: f64,
    /// Whether it rescales the rows and columns, which the callers have scaled already.
    equilibrate: bool,
    /// What it adds to the diagonal of its Newton systems.
    regularization: f64,
}

/// Tried in turn while there is numerical trouble. The first aims beyond the usual accuracy, and
/// the next two take shorter steps. Two more are for free weights in linear programs: with no bound
/// or curvature on their diagonal, the Newton systems are singular but for the regularization. The
/// last settles for the accuracy to which answers are checked, as near twins can stall at that.
const ATTEMPTS: [Attempt; 6] = [
    Attempt { accuracy: 1e-11, step_fraction: 0.99, equilibrate: true, regularization: 1e-8 },
    Attempt { accuracy: 1e-9, step_fraction: 0.9, equilibrate: false, regularization: 1e-8 },
    Attempt { accuracy: 1e-8, step_fraction: 0.7, equilibrate: true, regularization: 1e-8 },
    Attempt { accuracy: 1e-11, step_fraction: 0.99, equilibrate: true, regularization: 1e-7 },
    Attempt { accuracy: 1e-9, step_fraction: 0.9, equilibrate: true, regularization: 1e-6 },
    Attempt { accuracy: 1e-7, step_fraction: 0.7, equilibrate: true, regularization: 1e-8 },
];

impl Attempt {
    fn settings(&self, deadline: Deadline) -> Result<DefaultSettings<f64>, Error> {
        let least_accuracy = self.accuracy.max(USUAL_ACCURACY);
        DefaultSettingsBuilder::default()
            .verbose(false)
            .time_limit(deadline.seconds_left())
            .max_step_fraction(self.step_fraction)
            .equilibrate_enable(self.equilibrate)
            .static_regularization_constant(self.regularization)
            .tol_gap_abs(self.accuracy)
            .tol_gap_rel(self.accuracy)
            .tol_feas(self.accuracy)
            .reduced_tol_gap_abs(least_accuracy)
            .reduced_tol_gap_rel(least_accuracy)
            .reduced_tol_feas(least_accuracy)
            .build()
            .map_err(Error::solver)
    }
}

/// The entries of a sparse matrix, in any order.
#[derive(Clone, Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    /// Each entry's row, column and value.
    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.values.len()).map(|k| (self.rows[k], self.columns[k], self.values[k]))
    }

    /// The rows, but for those of zeros, of the symmetric matrix whose upper triangle this is.
    fn symmetric_rows(&self, size: usize) -> Vec<Affine> {
        let mut rows = vec![Affine::default(); size];
        for (i, j, value) in self.entries() {
            if value != 0.0 {
                rows[i].terms.push((j, value));
                rows[j].terms.extend((i != j).then_some((i, value)));
            }
        }
        rows.retain(|row| !row.terms.is_empty());
        rows
    }

    fn to_matrix(&self, rows: usize, columns: usize) -> CscMatrix<f64> {
        if self.values.is_empty() {
            return CscMatrix::zeros((rows, columns));
        }
        CscMatrix::new_from_triplets(
            rows,
            columns,
            self.rows.clone(),
            self.columns.clone(),
            self.values.clone(),
        )
    }
}

/// min ½x'Px + c'x, with affine functions of x in cones. The caller scales all to about 1.
#[derive(Clone, Default)]
pub(crate) struct ConicProgram {
    cost: Vec<f64>,
    /// The upper triangle of P.
    quadratic: Triplets,
    /// A in Clarabel's form, which has b − Ax in the cones.
    rows: Triplets,
    /// b in that form.
    constants: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
    /// Whether the objective is known to have a floor, so that "unbounded" can only be a mistake.
    is_bounded: bool,
    /// The variable k of a [homogeneous](Self::homogeneous) program.
    multiple: Option<usize>,
    /// Which weights are fixed at 0. They are left out of every row, so that a few assets selected
    /// from many make a small program.
    is_excluded: Vec<bool>,
}

impl Program for ConicProgram {
    fn add_positive_part(&mut self, floor: Affine) -> usize {
        let part = self.add_variables(1);
        self.require_nonnegative(Affine::variable(part));
        self.require_nonnegative(floor.times(-1.0).plus_variable(part, 1.0));
        part
    }

    fn amount(&self, value: f64) -> Affine {
        match self.multiple {
            Some(multiple) => Affine::default().plus_variable(multiple, value),
            None => Affine::constant(value),
        }
    }

    fn add_to_objective(&mut self, entry: &Affine, factor: f64) {
        for &(variable, coefficient) in &entry.terms {
            self.cost[variable] += factor * coefficient;
        }
    }
}

impl ConicProgram {
    /// A program without variables.
    pub fn empty(is_bounded: bool) -> Self {
        Self { is_bounded, ..Self::default() }
    }

    /// A program whose first variables are weights within `region`.
    pub fn over(region: &Region<'_>) -> Result<Self, Error> {
        let mut program = Self::empty(region.is_bounded());
        program.add_variables(region.count());
        program.confine(region)?;
        Ok(program)
    }

    /// A program whose first variables are k times weights within `region`, and the index of
    /// k ≥ 0. This turns a ratio into a convex objective (Charnes, Cooper 1962).
    pub fn homogeneous(region: &Region<'_>) -> Result<(Self, usize), Error> {
        let mut program = Self::default();
        program.add_variables(region.count());
        let multiple = program.add_variables(1);
        program.multiple = Some(multiple);
        program.confine(region)?;
        program.require_nonnegative(Affine::variable(multiple));
        Ok((program, multiple))
    }

    /// Adds the region's constraints.
    fn confine(&mut self, region: &Region<'_>) -> Result<(), Error> {
        for LinearRange { first, coefficients, min, max } in region.linear_ranges() {
            // Two opposed inequalities would leave no interior for the method to move in.
            if min == max {
                self.require_zero(self.amount(-min).plus(first, coefficients, 1.0));
                continue;
            }
            if min.is_finite() {
                self.require_nonnegative(self.amount(-min).plus(first, coefficients, 1.0));
            }
            if max.is_finite() {
                self.require_nonnegative(self.amount(max).plus(first, coefficients, -1.0));
            }
        }
        if let Some(turnover) = region.turnover {
            let holdings: Vec<Affine> =
                turnover.holdings.iter().map(|&held| self.amount(held)).collect();
            let trades = self.add_distances(holdings.into_iter());
            let ones = vec![1.0; region.count()];
            self.require_nonnegative(self.amount(turnover.limit).plus(trades, &ones, -1.0));
        }
        let bounds = region.lower.iter().zip(&region.upper);
        self.is_excluded = bounds.map(|(&floor, &cap)| floor == 0.0 && cap == 0.0).collect();
        if let Some(gross) = region.gross {
            let exposure = self.add_gross_exposure(region);
            self.require_nonnegative(self.amount(gross.limit).plus_affine(&exposure, -1.0));
        }
        if let Some((tracking, limit)) = region.tracking_limit() {
            let Cone { head, body } = self.tracking_cone(tracking, limit)?;
            self.require_norm_within(head, body);
        }
        Ok(())
    }

    fn excludes(&self, variable: usize) -> bool {
        self.is_excluded.get(variable) == Some(&true)
    }

    /// Rows whose Euclidean norm is factor·√(w'Σw).
    pub fn volatility_rows(
        &self,
        scatter: MatRef<'_, f64>,
        factor: f64,
    ) -> Result<Vec<Affine>, Error> {
        let kept: Vec<usize> = (0..scatter.nrows()).filter(|&i| !self.excludes(i)).collect();
        if kept.len() == scatter.nrows() || kept.is_empty() {
            return norm_rows(0, scatter, factor);
        }
        let part = Mat::from_fn(kept.len(), kept.len(), |i, j| scatter[(kept[i], kept[j])]);
        let mut rows = norm_rows(0, part.as_ref(), factor)?;
        for (variable, _) in rows.iter_mut().flat_map(|row| &mut row.terms) {
            *variable = kept[*variable];
        }
        Ok(rows)
    }

    /// Adds variables uᵢ ≥ |wᵢ − originᵢ|, and gives the index of the first.
    pub fn add_distances(&mut self, origins: impl ExactSizeIterator<Item = Affine>) -> usize {
        let first = self.add_variables(origins.len());
        for (i, origin) in origins.enumerate() {
            for sign in [1.0, -1.0] {
                let slack =
                    origin.times(sign).plus_variable(first + i, 1.0).plus_variable(i, -sign);
                self.require_nonnegative(slack);
            }
        }
        first
    }

    /// Adds `count` free variables, and gives the index of the first.
    pub fn add_variables(&mut self, count: usize) -> usize {
        let first = self.cost.len();
        self.cost.resize(first + count, 0.0);
        first
    }

    /// Adds factor·coefficients'x to the objective, for the variables x from `first` on.
    pub fn add_cost(&mut self, first: usize, coefficients: &[f64], factor: f64) {
        add_scaled(&mut self.cost[first..], factor, coefficients);
    }

    /// Adds ½·factor·x'Ax to the objective, for the variables x from `first` on.
    pub fn add_quadratic(&mut self, first: usize, matrix: MatRef<'_, f64>, factor: f64) {
        for j in 0..matrix.ncols() {
            for i in 0..=j {
                if !self.excludes(first + i) && !self.excludes(first + j) {
                    self.quadratic.push(first + i, first + j, factor * matrix[(i, j)]);
                }
            }
        }
    }

    /// Gives the row's index, which is also that of its multiplier in the solution's `z`.
    fn push_row(&mut self, entry: Affine) -> usize {
        let row = self.constants.len();
        for (column, value) in entry.terms {
            if !self.excludes(column) {
                self.rows.push(row, column, -value);
            }
        }
        self.constants.push(entry.constant);
        row
    }

    pub fn require_zero(&mut self, entry: Affine) {
        self.push_row(entry);
        self.cones.push(SupportedConeT::ZeroConeT(1));
    }

    /// Gives the index of its multiplier in the solution's `z`.
    pub fn require_nonnegative(&mut self, entry: Affine) -> usize {
        match self.cones.last_mut() {
            Some(SupportedConeT::NonnegativeConeT(size)) => *size += 1,
            _ => self.cones.push(SupportedConeT::NonnegativeConeT(1)),
        }
        self.push_row(entry)
    }

    /// ‖body‖ ≤ head. Gives the index of its multiplier in the solution's `z`.
    pub fn require_norm_within(&mut self, head: Affine, body: Vec<Affine>) -> usize {
        self.cones.push(SupportedConeT::SecondOrderConeT(1 + body.len()));
        let first = self.push_row(head);
        for entry in body {
            self.push_row(entry);
        }
        first
    }

    /// The optimum, or [`Error::Unbounded`]. The caller has made sure that the program is feasible.
    pub fn solve(self) -> Result<DefaultSolution<f64>, Error> {
        self.solve_by(Deadline::NEVER)
    }

    /// As [`solve`](Self::solve), which fails once the `deadline` has passed.
    pub fn solve_by(self, deadline: Deadline) -> Result<DefaultSolution<f64>, Error> {
        match self.attempt_all(deadline) {
            // Iterates that run off to infinity often end in numerical trouble, and not in a
            // verdict.
            Err(Error::Solver { .. }) if self.has_improving_ray(deadline) => {
                Err(Error::unbounded())
            }
            other => other,
        }
    }

    /// Whether some direction stays within the cones for ever and lowers the objective.
    ///
    /// Without its constants the program is a cone of such directions. Cut to a box it is feasible
    /// and bounded, which is far easier to solve than an unbounded program is to recognise.
    fn has_improving_ray(&self, deadline: Deadline) -> bool {
        if self.is_bounded {
            return false;
        }
        let mut rays = Self { quadratic: Triplets::default(), is_bounded: true, ..self.clone() };
        rays.constants.fill(0.0);
        for variable in 0..self.cost.len() {
            for sign in [1.0, -1.0] {
                rays.require_nonnegative(Affine::constant(1.0).plus_variable(variable, sign));
            }
        }
        // Curvature turns any descent around, so the direction must have none.
        for row in self.quadratic.symmetric_rows(self.cost.len()) {
            rays.require_zero(row);
        }
        rays.attempt_all(deadline).is_ok_and(|solution| solution.obj_val < -LEAST_DESCENT)
    }

    /// Whether Px + c + A'z = 0, so that the multipliers prove x optimal.
    ///
    /// Clarabel measures this against the size of x and z. Those of an unbounded program can be so
    /// large that any residual passes, and it is then called solved.
    fn is_stationary(&self, solution: &DefaultSolution<f64>) -> bool {
        let mut gradient = self.cost.clone();
        for (i, j, value) in self.quadratic.entries() {
            gradient[i] += value * solution.x[j];
            if i != j {
                gradient[j] += value * solution.x[i];
            }
        }
        let slack = LEAST_DESCENT * max_abs(&gradient).max(1.0);
        for (row, column, value) in self.rows.entries() {
            gradient[column] += value * solution.z[row];
        }
        max_abs(&gradient) <= slack
    }

    fn attempt_all(&self, deadline: Deadline) -> Result<DefaultSolution<f64>, Error> {
        let size = self.cost.len();
        let quadratic = self.quadratic.to_matrix(size, size);
        let rows = self.rows.to_matrix(self.constants.len(), size);
        let mut status = SolverStatus::MaxTime;
        for attempt in &ATTEMPTS {
            if deadline.has_passed() {
                break;
            }
            let settings = attempt.settings(deadline)?;
            let mut solver = DefaultSolver::new(
                &quadratic,
                &self.cost,
                &rows,
                &self.constants,
                &self.cones,
                settings,
            )
            .map_err(Error::solver)?;
            solver.solve();
            status = solver.solution.status;
            match status {
                SolverStatus::Solved | SolverStatus::AlmostSolved => {
                    if self.is_bounded || self.is_stationary(&solver.solution) {
                        return Ok(solver.solution);
                    }
                    status = SolverStatus::NumericalError;
                }
                // A feasible program whose dual is infeasible is unbounded.
                SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible
                    if !self.is_bounded =>
                {
                    return Err(Error::unbounded());
                }
                _ => {}
            }
        }
        Err(Error::solver(format!("Clarabel stopped with status {status:?}")))
    }
}
