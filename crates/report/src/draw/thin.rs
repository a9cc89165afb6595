//! Drops the points that would make no visible difference.

use std::collections::HashSet;

use super::path::Point;

const MOST_MARKERS: usize = 4000;

/// Keeps the ends of a line, and the highest and lowest point of each pass through a column of
/// pixels that is `step` wide. So no spike is lost.
pub(crate) fn line(points: &[Point], step: f64) -> Vec<Point> {
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    for run in points.chunk_by(|a, b| (a.0 / step).floor() == (b.0 / step).floor()) {
        let by_height = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
        let top = (0..run.len()).min_by(by_height).unwrap_or(0);
        let bottom = (0..run.len()).max_by(by_height).unwrap_or(0);
        kept.extend([run[top.min(bottom)], run[top.max(bottom)]]);
    }
    kept.extend(points.last());
    kept.dedup();
    kept
}

/// Keeps one point in each cell of the finest grid that leaves a few thousand. So a point that
/// stands alone is never lost.
pub(crate) fn markers(mut points: Vec<Point>) -> Vec<Point> {
    let mut cell = 1.0;
    loop {
        let mut seen = HashSet::new();
        points.retain(|(x, y)| seen.insert(((x / cell) as i64, (y / cell) as i64)));
        if points.len() <= MOST_MARKERS {
            return points;
        }
        cell *= 1.5;
    }
}
