//! Quadratic and second-order cone programs over a region, through Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettingsBuilder, DefaultSolution, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};
use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg;

use crate::Error;
use crate::region::{LinearRange, Region};
use crate::vector::{add_scaled, max_abs};

/// Σ coefficient·variable + constant.
#[derive(Debug, Clone, Default)]
pub(crate) struct Affine {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn variable(index: usize) -> Self {
        Self::default().plus(index, &[1.0], 1.0)
    }

    /// Adds factor·coefficients' of the variables from `first` on.
    pub fn plus(mut self, first: usize, coefficients: &[f64], factor: f64) -> Self {
        let terms = (first..).zip(coefficients).map(|(index, value)| (index, factor * value));
        self.terms.extend(terms.filter(|(_, value)| *value != 0.0));
        self
    }

    /// Rows whose norm is factor·√(x'Ax), for the variables x from `first` on.
    pub fn root(first: usize, matrix: MatRef<'_, f64>, factor: f64) -> Result<Vec<Self>, Error> {
        let root = linalg::square_root(matrix).ok_or(Error::Indefinite)?;
        // A singular matrix leaves columns of rounding, which only unsettle the solver.
        let noise = 1e-7 * root.norm_max();
        let columns = (0..root.ncols()).map(|j| root.col_as_slice(j));
        let columns = columns.filter(|column| max_abs(column) >= noise);
        Ok(columns.map(|column| Self::default().plus(first, column, factor)).collect())
    }
}

#[derive(Default)]
struct Triplets(Vec<usize>, Vec<usize>, Vec<f64>);

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.0.push(row);
        self.1.push(column);
        self.2.push(value);
    }

    fn matrix(self, rows: usize, columns: usize) -> CscMatrix<f64> {
        if self.2.is_empty() {
            return CscMatrix::zeros((rows, columns));
        }
        CscMatrix::new_from_triplets(rows, columns, self.0, self.1, self.2)
    }
}

/// min ½x'Px + c'x. The weights are the first variables. The caller scales all to about 1.
#[derive(Default)]
pub(crate) struct ConicProgram {
    cost: Vec<f64>,
    quadratic: Triplets,
    rows: Triplets,
    constants: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl ConicProgram {
    /// Weights within `region`.
    pub fn over(region: &Region<'_>) -> Self {
        let mut program = Self::default();
        program.variables(region.count());
        program.confine(region, Affine::constant);
        program
    }

    /// k times weights within `region`, with the index of k ≥ 0 (Charnes, Cooper 1962).
    pub fn homogeneous(region: &Region<'_>) -> (Self, usize) {
        let mut program = Self::default();
        let k = program.variables(region.count() + 1) + region.count();
        program.confine(region, |amount| Affine::default().plus(k, &[amount], 1.0));
        program.nonnegative(Affine::variable(k));
        (program, k)
    }

    fn confine(&mut self, region: &Region<'_>, amount: impl Fn(f64) -> Affine) {
        let ones = vec![1.0; region.count()];
        for LinearRange { first, coefficients, min, max } in region.linear_ranges() {
            if min == max {
                self.zero(amount(-min).plus(first, coefficients, 1.0));
                continue;
            }
            for (bound, sign) in [(min, 1.0), (max, -1.0)] {
                if bound.is_finite() {
                    self.nonnegative(amount(-sign * bound).plus(first, coefficients, sign));
                }
            }
        }
        if let Some(turnover) = region.turnover {
            let trades = self.distances(turnover.holdings.iter().map(|&held| amount(held)));
            self.nonnegative(amount(turnover.limit).plus(trades, &ones, -1.0));
        }
    }

    /// Adds variables uᵢ ≥ |wᵢ − originᵢ|, and gives the index of the first.
    pub fn distances(&mut self, origins: impl ExactSizeIterator<Item = Affine>) -> usize {
        let first = self.variables(origins.len());
        for (i, origin) in origins.enumerate() {
            for sign in [1.0, -1.0] {
                let mut side = Affine::constant(sign * origin.constant);
                side.terms.extend(origin.terms.iter().map(|&(j, value)| (j, sign * value)));
                self.nonnegative(side.plus(first + i, &[1.0], 1.0).plus(i, &[1.0], -sign));
            }
        }
        first
    }

    /// Adds `count` variables, and gives the index of the first.
    pub fn variables(&mut self, count: usize) -> usize {
        self.cost.resize(self.cost.len() + count, 0.0);
        self.cost.len() - count
    }

    pub fn add_cost(&mut self, first: usize, coefficients: &[f64], factor: f64) {
        add_scaled(&mut self.cost[first..], factor, coefficients);
    }

    /// Adds ½·factor·x'Ax for the variables x from `first` on.
    pub fn add_quadratic(&mut self, first: usize, matrix: MatRef<'_, f64>, factor: f64) {
        for j in 0..matrix.ncols() {
            (0..=j)
                .for_each(|i| self.quadratic.push(first + i, first + j, factor * matrix[(i, j)]));
        }
    }

    fn push(&mut self, entry: Affine) {
        let row = self.constants.len();
        entry.terms.into_iter().for_each(|(column, value)| self.rows.push(row, column, -value));
        self.constants.push(entry.constant);
    }

    pub fn zero(&mut self, entry: Affine) {
        self.push(entry);
        self.cones.push(SupportedConeT::ZeroConeT(1));
    }

    pub fn nonnegative(&mut self, entry: Affine) {
        self.push(entry);
        match self.cones.last_mut() {
            Some(SupportedConeT::NonnegativeConeT(size)) => *size += 1,
            _ => self.cones.push(SupportedConeT::NonnegativeConeT(1)),
        }
    }

    /// ‖body‖ ≤ head. Gives the place of its multiplier in the solution's `z`.
    pub fn cone(&mut self, head: Affine, body: Vec<Affine>) -> usize {
        let first = self.constants.len();
        self.cones.push(SupportedConeT::SecondOrderConeT(1 + body.len()));
        std::iter::once(head).chain(body).for_each(|entry| self.push(entry));
        first
    }

    /// The optimum. The caller has made sure that the program is feasible.
    pub fn solve(self) -> Result<DefaultSolution<f64>, Error> {
        let size = self.cost.len();
        let quadratic = self.quadratic.matrix(size, size);
        let rows = self.rows.matrix(self.constants.len(), size);
        with_retries(|attempt| {
            let mut settings = DefaultSettingsBuilder::default();
            attempt.configure(&mut settings);
            let settings = settings.build().map_err(Error::solver)?;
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
            accept(solver.solution.status).map(|()| solver.solution)
        })
    }
}

/// One way of running Clarabel.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    aim: f64,
    step: f64,
    equilibrate: bool,
}

impl Attempt {
    /// Aims beyond Clarabel's usual accuracy, and moves `AlmostSolved` up to that usual accuracy.
    pub fn configure(self, settings: &mut DefaultSettingsBuilder<f64>) {
        settings.verbose(false).max_step_fraction(self.step).equilibrate_enable(self.equilibrate);
        settings.tol_gap_abs(self.aim).tol_gap_rel(self.aim).tol_feas(self.aim);
        settings.reduced_tol_gap_abs(1e-8).reduced_tol_gap_rel(1e-8).reduced_tol_feas(1e-8);
    }
}

/// Runs `solve` with ever more cautious settings while it has numerical trouble.
pub(super) fn with_retries<T>(
    mut solve: impl FnMut(Attempt) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut result = solve(Attempt { aim: 1e-11, step: 0.99, equilibrate: true });
    for (aim, step, equilibrate) in [(1e-9, 0.9, false), (1e-8, 0.7, true)] {
        if matches!(result, Err(Error::Solver { .. })) {
            result = solve(Attempt { aim, step, equilibrate });
        }
    }
    result
}

/// Reads the status of a run that an [`Attempt`] configured.
pub(super) fn accept(status: SolverStatus) -> Result<(), Error> {
    match status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(()),
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
            Err(Error::unbounded())
        }
        other => Err(Error::solver(format!("Clarabel stopped with status {other:?}"))),
    }
}
