//! Robust correlations of pairs of columns (Gnanadesikan and Kettenring 1972).

use robfolio_core::faer::Mat;

use crate::kernels::scale::{Scale, ScaleWorkspace};
use crate::parallel::map_chunks;

/// (σ(x + y)² − σ(x − y)²)/4 for each pair of standardised columns, and 1 on the diagonal.
pub fn correlations(values: &Mat<f64>, scale: Scale) -> Mat<f64> {
    let (rows, assets) = values.shape();
    let pairs = || (0..assets).flat_map(|j| (0..j).map(move |i| (i, j)));
    let entries = map_chunks(assets * (assets - 1) / 2, 500 * rows, &|chunk| {
        let mut workspace = ScaleWorkspace::default();
        let mut combined = vec![0.0; rows];
        let entry = |(i, j)| {
            let [sum, difference] = [1.0, -1.0].map(|sign| {
                let columns = values.col_as_slice(i).iter().zip(values.col_as_slice(j));
                combined.iter_mut().zip(columns).for_each(|(cell, (x, y))| *cell = x + sign * y);
                workspace.of(scale, &combined)
            });
            (sum * sum - difference * difference) / 4.0
        };
        pairs().skip(chunk.start).take(chunk.len()).map(entry).collect::<Vec<_>>()
    });
    let mut matrix = Mat::identity(assets, assets);
    for ((i, j), entry) in pairs().zip(entries.into_iter().flatten()) {
        (matrix[(i, j)], matrix[(j, i)]) = (entry, entry);
    }
    matrix
}
