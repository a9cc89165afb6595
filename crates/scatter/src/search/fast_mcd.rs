//! The search for the subset of least determinant (Rousseeuw and Van Driessen 1999, "A fast
//! algorithm for the minimum covariance determinant estimator").
//!
//! [`explore`] gives every random start two concentration steps and keeps the ten best. On a large
//! table it does so in groups of rows, so that its cost does not grow with n. [`converge`] then
//! takes those few to local minima on all the rows. The result is not certain to be the global
//! minimum.

use std::ops::Range;

use robfolio_core::Stream;

use super::descent::descend;
use super::screen::{Objective, RowSampler, SHORTLISTED, STEPS, Screen};
use super::{Candidate, Subset, Table};
use crate::parallel::map_chunks;

/// The rows of a group, unless the assets need more.
const GROUP_ROWS: usize = 300;

/// The most groups.
const MOST_GROUPS: usize = 5;

/// The converged subsets that are also tried with exchanges.
const POLISHED: usize = 3;

/// Above this many rows, only the subset that is best after one step on all of them goes on.
const MANY_ROWS: usize = 5000;

/// The most promising subsets that `starts` random starts lead to, not yet converged.
pub fn explore(table: &Table, size: usize, starts: usize, seed: u64) -> Vec<Candidate> {
    let screen = |table: &Table, size: usize, starts: Range<usize>| {
        Screen { table, size, seed, starts, objective: Objective::Determinant }.run()
    };
    let observations = table.observations;
    let group = GROUP_ROWS.max(4 * table.assets);
    // The subset size that covers the same share of fewer rows.
    let size_within = |rows: usize| (rows * size).div_ceil(observations);
    if observations <= 2 * group || size_within(group) <= table.assets {
        return screen(table, size, 0..starts);
    }
    // Pool a random sample of the rows, shuffle it, and cut it into groups. The last stream of the
    // seed is one that no start uses.
    let groups = (observations / group).min(MOST_GROUPS);
    let mut pooled = Vec::new();
    let mut stream = Stream::new(seed, u64::MAX);
    RowSampler::new(observations).rows(
        &mut stream,
        observations.min(MOST_GROUPS * group),
        &mut pooled,
    );
    stream.choose(&mut pooled, usize::MAX);

    // Each group screens its share of the starts. Row numbers are then those of the pool.
    let mut candidates = Vec::new();
    for index in 0..groups {
        let part = |count: usize| index * count / groups..(index + 1) * count / groups;
        let rows = part(pooled.len());
        let group = table.select(&pooled[rows.clone()]);
        for mut candidate in screen(&group, size_within(rows.len()), part(starts)) {
            candidate.rows.iter_mut().for_each(|row| *row += rows.start);
            candidates.push(candidate);
        }
    }

    // The groups' best take further steps on the whole pool, and get the table's row numbers.
    let mut best = improve(&table.select(&pooled), 0.0, &candidates, &|subset| {
        for _ in 0..STEPS {
            subset.concentration_step(size_within(pooled.len()));
        }
    });
    for candidate in &mut best {
        candidate.rows.iter_mut().for_each(|row| *row = pooled[*row]);
    }
    best
}

/// Takes the candidates to their local minima. The best comes first.
pub fn converge(table: &Table, size: usize, candidates: &[Candidate]) -> Vec<Candidate> {
    if table.observations > MANY_ROWS {
        return vec![converge_leader(table, size, candidates)];
    }
    let mut best = improve(table, 0.0, candidates, &|subset| subset.concentrate(size));
    let leaders: Vec<Candidate> = best.drain(..POLISHED.min(best.len())).collect();
    best.extend(improve(table, 0.0, &leaders, &|subset| descend(subset, size)));
    ranked(best)
}

/// Gives each candidate one step on all the rows, and converges only the best.
///
/// The steps lead to nearly the same rows, so each subset's moments are an update of the previous
/// one's.
fn converge_leader(table: &Table, size: usize, candidates: &[Candidate]) -> Candidate {
    let mut start = Subset::new(table);
    let mut subset = Subset::new(table);
    let mut step = |subset: &mut _, place: usize| {
        start.fit(&candidates[place].rows);
        Subset::follow(subset, &mut start, size);
        subset.log_det()
    };
    let objectives = (0..candidates.len()).map(|place| (step(&mut subset, place), place));
    let leader = objectives.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, place)| place);
    step(&mut subset, leader);
    drop(start);
    descend(&mut subset, size);
    Candidate { objective: subset.log_det(), rows: subset.members() }
}

/// Fits each candidate, has `steps` work on it, and gives those of least determinant.
pub fn improve(
    table: &Table,
    ridge: f64,
    candidates: &[Candidate],
    steps: &(dyn Fn(&mut Subset) + Sync),
) -> Vec<Candidate> {
    let chunks = map_chunks(candidates.len(), 6 * table.cost(), &|chunk| {
        let mut subset = Subset::new(table);
        subset.ridge = ridge;
        let improved = |candidate: &Candidate| {
            subset.fit(&candidate.rows);
            steps(&mut subset);
            Candidate { objective: subset.log_det(), rows: subset.members() }
        };
        candidates[chunk].iter().map(improved).collect::<Vec<_>>()
    });
    ranked(chunks.into_iter().flatten().collect())
}

/// The best distinct candidates, best first.
fn ranked(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    candidates.sort_by(|a, b| a.objective.total_cmp(&b.objective));
    candidates.dedup_by(|a, b| a.rows == b.rows);
    candidates.truncate(SHORTLISTED);
    candidates
}

/// The exact solution for one asset: the run of `size` sorted values with the least variance.
pub fn univariate(table: &Table, size: usize) -> Vec<usize> {
    let mut sorted: Vec<(f64, usize)> =
        (0..table.observations).map(|row| (table.row(row)[1], row)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut least = f64::INFINITY;
    let mut best = 0;
    // Every run holds exactly one anchor. Its sums are built outwards from there, because a sliding
    // sum would lose its digits to cancellation once an outlier had passed through.
    for anchor in (size - 1..sorted.len()).step_by(size) {
        // Running sums of the offsets from the anchor, and of their squares.
        let add = |sums: &mut (f64, f64), &(value, _): &(f64, usize)| {
            let offset = value - sorted[anchor].0;
            *sums = (sums.0 + offset, sums.1 + offset * offset);
            Some(*sums)
        };
        let left: Vec<_> =
            sorted[..=anchor].iter().rev().take(size).scan((0.0, 0.0), add).collect();
        let right = sorted[anchor..].iter().scan((0.0, 0.0), add);
        for (shift, (left, right)) in left.iter().rev().zip(right).enumerate() {
            let squares = left.1 + right.1 - (left.0 + right.0).powi(2) / size as f64;
            if squares < least {
                least = squares;
                best = anchor + 1 + shift - size;
            }
        }
    }
    let mut rows: Vec<usize> = sorted[best..best + size].iter().map(|&(_, row)| row).collect();
    rows.sort_unstable();
    rows
}
