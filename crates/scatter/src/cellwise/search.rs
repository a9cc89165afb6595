//! Concentration steps: choose the flags for the model, and take one EM step for the flags.
//!
//! The penalties and the ridge rest on each asset's variance given the others, which the start
//! overstates. So the steps come in rounds, each with the variances that the last one ended with.
//! Within a round the objective is fixed, and each step lowers it unless the coverage binds.

use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::internal::linalg;

use super::cells::Cells;
use super::row::Row;
use crate::Error;
use crate::incomplete::{Conditional, Overlap, Precision, lift_eigenvalues};

/// The share of clean normal cells that is meant to be flagged.
const FLAGGED_SHARE: f64 = 0.01;

/// The paper's bound on the least eigenvalue of the standardised scatter.
const LEAST_RIDGE: f64 = 1e-4;

/// A penalty rests on no smaller variance. Otherwise flagging a cell would be so cheap for twins
/// that either would always go with the other.
const LEAST_PENALTY_VARIANCE: f64 = 0.01;

/// The paper asks for so many rows per asset. With fewer, a one-factor prior joins them.
pub const ROWS_PER_ASSET: usize = 5;

/// The prior's weight, in rows, for each row that is lacking.
const PRIOR_PER_LACKING_ROW: f64 = 0.25;

/// Rounds end when the variances given the other assets change by less than this share on average.
const SETTLED: f64 = 0.03;
const MOST_ROUNDS: usize = 6;

/// When the steps of a round end.
struct Effort {
    /// The least fall of the objective per row. An estimate's own noise is about p²/2n of these.
    tolerance: f64,
    most_steps: usize,
}

const ROUGH: Effort = Effort { tolerance: 3e-2, most_steps: 8 };
const FINE: Effort = Effort { tolerance: 1e-4, most_steps: 50 };

/// A model of the standardised cells, and the flags that go with it.
#[derive(Debug)]
pub struct Solution {
    pub location: Vec<f64>,
    pub scatter: Mat<f64>,
    pub precision: Precision,
    /// Period by period, whether a cell is missing or flagged.
    pub is_hidden: Vec<bool>,
    /// The assets with more bad cells than may be flagged.
    pub crowded: Vec<usize>,
    /// The standardised residual beyond which a cell is flagged if the rest of its row is kept.
    pub cutoff: f64,
}

impl Solution {
    /// The assets that the others replicate to within the ridge.
    pub fn replicated(&self) -> impl Iterator<Item = usize> {
        let is_replicated = |&j: &usize| self.precision.matrix[(j, j)].recip() < 4.0 * LEAST_RIDGE;
        (0..self.location.len()).filter(is_replicated)
    }

    /// Each asset's variance given all the others.
    fn variances(&self) -> Vec<f64> {
        (0..self.location.len()).map(|j| self.precision.matrix[(j, j)].recip()).collect()
    }
}

/// The cellwise MCD of `cells`, of which there may be none.
pub fn solve(cells: &Cells, coverage: f64) -> Result<Solution, Error> {
    let cutoff = normal_quantile(1.0 - FLAGGED_SHARE / 2.0);
    let (scatter, one_factor) = start(cells, cutoff)?;
    let mut solution = Solution {
        location: vec![0.0; cells.assets()],
        precision: invert(&scatter)?,
        scatter,
        is_hidden: cells.is_missing.clone(),
        crowded: Vec::new(),
        cutoff,
    };
    if cells.assets() == 0 {
        return Ok(solution);
    }
    let lost = lost_variance(FLAGGED_SHARE.min(1.0 - coverage));
    for _ in 1..MOST_ROUNDS {
        let before = solution.variances();
        Round::begin(cells, &one_factor, lost, &mut solution).run(&mut solution, &ROUGH)?;
        let changes =
            solution.variances().into_iter().zip(before).map(|(new, old)| (new / old).ln());
        if changes.map(f64::abs).sum::<f64>() < SETTLED * cells.assets() as f64 {
            break;
        }
    }
    Round::begin(cells, &one_factor, lost, &mut solution).run(&mut solution, &FINE)?;
    Ok(solution)
}

/// The share of a normal variance that is lost when the outer `share` of the values count as
/// average ones: E[(z² − 1)·1(|z| > c)] = 2cφ(c).
fn lost_variance(share: f64) -> f64 {
    if share <= 0.0 {
        return 0.0;
    }
    let cutoff = normal_quantile(1.0 - share / 2.0);
    2.0 * cutoff * (-cutoff * cutoff / 2.0).exp() / std::f64::consts::TAU.sqrt()
}

/// The correlations of each pair's cells within the `cutoff`, made definite, and their one factor.
fn start(cells: &Cells, cutoff: f64) -> Result<(Mat<f64>, Mat<f64>), Error> {
    let assets = cells.assets();
    if assets == 0 {
        return Ok((Mat::new(), Mat::new()));
    }
    let is_usual = |row: usize, asset: usize| {
        !cells.is_missing[row * assets + asset] && cells.values[(asset, row)].abs() <= cutoff
    };
    let coverage = Mat::from_fn(cells.rows(), assets, |row, asset| f64::from(is_usual(row, asset)));
    let values = Mat::from_fn(cells.rows(), assets, |i, j| coverage[(i, j)] * cells.values[(j, i)]);
    let overlap =
        Overlap::new(&values, &coverage, &vec![1.0; cells.rows()]).ok_or(Error::NoEigenvalues)?;
    let (mut eigenvalues, vectors) =
        linalg::eigen(overlap.correlation.as_ref()).ok_or(Error::NoEigenvalues)?;
    lift_eigenvalues(&mut eigenvalues);
    let loading = |k: usize, j: usize| vectors[(j, k)] * eigenvalues[k].max(LEAST_RIDGE).sqrt();
    let scatter = linalg::gram(Mat::from_fn(assets, assets, loading).as_ref(), 1.0);
    Ok((scatter, overlap.one_factor))
}

fn invert(scatter: &Mat<f64>) -> Result<Precision, Error> {
    Precision::of(scatter.as_ref()).ok_or(Error::NoEigenvalues)
}

/// Adds the share `lost` of each asset's variance given the others to `sums`, for each cell that
/// it has. A plain diagonal would count as rows in which a young asset ignored the others' moves,
/// and so would weaken its correlations.
fn add_ridge(cells: &Cells, lost: f64, solution: &Solution, sums: &mut Mat<f64>) {
    let ridge = |variance: f64| (lost * variance).max(LEAST_RIDGE);
    let ridges: Vec<f64> = solution.variances().into_iter().map(ridge).collect();
    let mut conditional = Conditional::new(&solution.precision);
    let patterns: Vec<&[bool]> = cells.is_missing.chunks(cells.assets()).collect();
    for run in patterns.chunk_by(|first, second| first == second) {
        conditional.hide_only(run[0]);
        conditional.add_noise(&ridges, run.len() as f64, sums);
    }
}

/// One objective: the paper's, plus ν·ln det Σ + tr(Σ⁻¹·`prior`).
struct Round<'a> {
    cells: &'a Cells,
    /// The price of flagging each cell, less the ln 2π that keeping it costs too.
    penalties: Vec<f64>,
    /// What is added to the rows' sums of squares and products: the ridge, and ν rows of one factor.
    prior: Mat<f64>,
    /// ν.
    prior_rows: f64,
}

impl<'a> Round<'a> {
    /// Sets the objective by the `solution` so far, and chooses its flags anew. `lost` is the share
    /// of each asset's variance given the others that the ridge makes up for.
    fn begin(cells: &'a Cells, one_factor: &Mat<f64>, lost: f64, solution: &mut Solution) -> Self {
        let assets = cells.assets();
        let lacking = (ROWS_PER_ASSET * assets).saturating_sub(cells.least_count());
        let prior_rows = PRIOR_PER_LACKING_ROW * lacking as f64;
        let scales: Vec<f64> = (0..assets).map(|j| solution.scatter[(j, j)].sqrt()).collect();
        let mut prior = Mat::from_fn(assets, assets, |i, j| {
            prior_rows * one_factor[(i, j)] * (scales[i] * scales[j])
        });
        add_ridge(cells, lost, solution, &mut prior);
        let penalties = vec![0.0; cells.is_missing.len()];
        let mut round = Self { cells, penalties, prior, prior_rows };
        round.restart(solution);
        round
    }

    /// Sets the penalties, and gives each row the better flags of two starts. From no flags, cells
    /// that are wrong together vouch for each other. From flags on all far cells, a crash that fits
    /// the correlations stays flagged.
    fn restart(&mut self, solution: &mut Solution) {
        let cells = self.cells;
        let cutoff = solution.cutoff;
        let mut row = Row::new(cells, &solution.location, &solution.precision);
        let mut costs = vec![0.0; cells.assets()];
        let mut is_far = vec![false; cells.assets()];
        for period in 0..cells.rows() {
            let is_missing = &cells.is_missing[cells.span_of(period)];
            let is_hidden = &mut solution.is_hidden[cells.span_of(period)];
            let penalties = &mut self.penalties[cells.span_of(period)];
            row.load(period, is_missing);
            for (asset, penalty) in penalties.iter_mut().enumerate() {
                // Given the cells that this row has, so that a gap does not make suspects of them.
                let variance = row.conditional.variance(asset).max(LEAST_PENALTY_VARIANCE);
                *penalty = cutoff * cutoff + variance.ln();
                let reach = cutoff * solution.scatter[(asset, asset)].sqrt();
                is_far[asset] = is_missing[asset] || row.filled[asset].abs() > reach;
            }
            row.descend(penalties, &mut costs);
            row.store(is_hidden);
            if is_far != is_missing && is_far != is_hidden {
                let objective = row.objective(penalties);
                row.load(period, &is_far);
                row.descend(penalties, &mut costs);
                if row.objective(penalties) < objective {
                    row.store(is_hidden);
                }
            }
        }
    }

    /// Ends on a choice of flags, so that they are those of the model.
    fn run(&self, solution: &mut Solution, effort: &Effort) -> Result<(), Error> {
        // An asset that has the share f of the rows moves only that share of its way in one step.
        let share = self.cells.least_count() as f64 / self.cells.rows() as f64;
        let tolerance = effort.tolerance * share * share;
        let mut last_objective = f64::INFINITY;
        for step in 0..=effort.most_steps {
            self.flag(solution);
            let (objective, location, scatter) = self.refit(solution);
            if last_objective - objective < tolerance || step == effort.most_steps {
                break;
            }
            last_objective = objective;
            solution.precision = invert(&scatter)?;
            solution.location = location;
            solution.scatter = scatter;
        }
        Ok(())
    }

    /// Improves each row's flags, and then clears those of an asset's that exceed its allowance.
    fn flag(&self, solution: &mut Solution) {
        let cells = self.cells;
        let mut row = Row::new(cells, &solution.location, &solution.precision);
        let mut costs = vec![0.0; cells.is_missing.len()];
        for period in 0..cells.rows() {
            let span = cells.span_of(period);
            row.load(period, &solution.is_hidden[span.clone()]);
            row.descend(&self.penalties[span.clone()], &mut costs[span.clone()]);
            row.store(&mut solution.is_hidden[span]);
        }
        solution.crowded.clear();
        for (asset, &most) in cells.most_flagged.iter().enumerate() {
            let own = (asset..costs.len()).step_by(cells.assets());
            let mut flagged: Vec<usize> =
                own.filter(|&cell| solution.is_hidden[cell] && !cells.is_missing[cell]).collect();
            if flagged.len() > most {
                flagged.sort_by(|&a, &b| costs[b].total_cmp(&costs[a]));
                for &cell in &flagged[most..] {
                    solution.is_hidden[cell] = false;
                }
                solution.crowded.push(asset);
            }
        }
    }

    /// The objective per row of the `solution`, and the location and scatter after one EM step.
    fn refit(&self, solution: &Solution) -> (f64, Vec<f64>, Mat<f64>) {
        let cells = self.cells;
        let assets = cells.assets();
        let precision = &solution.precision;
        let weight = cells.rows() as f64 + self.prior_rows;
        let trace = |j| linalg::dot(precision.matrix.col_as_slice(j), self.prior.col_as_slice(j));
        let mut objective = weight * precision.log_det + (0..assets).map(trace).sum::<f64>();

        let mut row = Row::new(cells, &solution.location, precision);
        let mut filled = Mat::zeros(assets, cells.rows());
        let mut sums = self.prior.clone();
        for period in 0..cells.rows() {
            row.load(period, &solution.is_hidden[cells.span_of(period)]);
            objective += row.objective(&self.penalties[cells.span_of(period)]);
            filled.col_as_slice_mut(period).copy_from_slice(&row.filled);
            row.conditional.add_covariance(1.0, &mut sums);
        }
        let (shift, centred) = linalg::centre(filled.transpose());
        let products = linalg::gram(centred.as_ref(), 1.0);
        let scatter = Mat::from_fn(assets, assets, |i, j| {
            (products[(i, j)] + (sums[(i, j)] + sums[(j, i)]) / 2.0) / weight
        });
        let location = solution.location.iter().zip(shift).map(|(old, shift)| old + shift);
        (objective / cells.rows() as f64, location.collect(), scatter)
    }
}
