//! Small operations on slices.

use robfolio_core::faer::MatRef;

/// target += factor·source.
#[inline(always)]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// max |xᵢ|.
#[inline]
pub(crate) fn max_abs(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most })
}

/// Σ|wᵢ|.
pub(crate) fn gross_exposure(weights: &[f64]) -> f64 {
    weights.iter().map(|weight| weight.abs()).sum()
}

/// Σ|aᵢ − bᵢ|.
pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

/// factor·x.
pub(crate) fn scaled(factor: f64, values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| factor * value).collect()
}

/// `value` if it is positive, else 1: a scale that can always be divided by.
pub(crate) fn positive_or_one(value: f64) -> f64 {
    if value > 0.0 { value } else { 1.0 }
}

/// A column of an owned matrix.
#[inline(always)]
pub(crate) fn column<'a>(matrix: MatRef<'a, f64>, j: usize) -> &'a [f64] {
    matrix.col(j).try_as_col_major().expect("owned matrices are column major").as_slice()
}

/// target += Ax, skipping the zeros of x, of which a long portfolio has many.
#[inline(always)]
pub(crate) fn add_product(target: &mut [f64], matrix: MatRef<'_, f64>, x: &[f64]) {
    for (j, &factor) in x.iter().enumerate().filter(|(_, factor)| **factor != 0.0) {
        add_scaled(target, factor, column(matrix, j));
    }
}

/// The mean of vectors of one length.
pub(crate) fn average<'a>(vectors: impl ExactSizeIterator<Item = &'a [f64]>) -> Vec<f64> {
    let count = vectors.len() as f64;
    let mut sum = Vec::new();
    for vector in vectors {
        sum.resize(vector.len(), 0.0);
        add_scaled(&mut sum, 1.0, vector);
    }
    sum.iter().map(|total| total / count).collect()
}

/// The `count` candidates with the largest values, largest first; ties go to the lower index.
pub(crate) fn indices_of_largest(
    values: &[f64],
    candidates: impl Iterator<Item = usize>,
    count: usize,
) -> Vec<usize> {
    let mut order: Vec<usize> = candidates.collect();
    let by_value = |a: &usize, b: &usize| values[*b].total_cmp(&values[*a]).then(a.cmp(b));
    if count < order.len() {
        order.select_nth_unstable_by(count, by_value);
        order.truncate(count);
    }
    order.sort_unstable_by(by_value);
    order
}
