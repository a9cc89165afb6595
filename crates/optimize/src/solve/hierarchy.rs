//! The two steps of hierarchical risk parity: ordering the assets by a tree of their correlations,
//! and dividing the capital down that order.

use robfolio_core::faer::MatRef;

use crate::region::Region;
use crate::vector::column;

/// The leaves of the tree that `method` builds on the distances √((1 − ρ)/2), with the older
/// cluster of each merge first. `inverses` has each asset's 1/σ.
pub(crate) fn leaf_order(
    scatter: MatRef<'_, f64>,
    inverses: &[f64],
    method: kodama::Method,
) -> Vec<usize> {
    let count = inverses.len();
    let mut distances = Vec::with_capacity(count * (count - 1) / 2);
    for (i, inverse) in inverses.iter().enumerate() {
        let later = column(scatter, i)[i + 1..].iter().zip(&inverses[i + 1..]);
        let correlations = later.map(|(covariance, other)| covariance * inverse * other);
        distances.extend(correlations.map(|rho| (0.5 * (1.0 - rho)).clamp(0.0, 1.0).sqrt()));
    }
    let tree = kodama::linkage(&mut distances, count, method);
    // Assets are the clusters from 0, and merge k makes cluster count + k.
    let mut order = Vec::with_capacity(count);
    let mut waiting = vec![2 * count - 2];
    while let Some(cluster) = waiting.pop() {
        match cluster.checked_sub(count) {
            None => order.push(cluster),
            Some(merge) => {
                let step = &tree[merge];
                waiting.push(step.cluster1.max(step.cluster2));
                waiting.push(step.cluster1.min(step.cluster2));
            }
        }
    }
    order
}

/// Halves the `order` again and again, and gives each half capital in inverse proportion to its
/// variance, as far as the bounds of its assets allow.
pub(crate) fn bisect(scatter: MatRef<'_, f64>, order: &[usize], region: &Region<'_>) -> Vec<f64> {
    let sum_over =
        |bounds: &[f64], assets: &[usize]| assets.iter().map(|&i| bounds[i]).sum::<f64>();
    let mut weights = vec![0.0; order.len()];
    let mut waiting = vec![(order, region.invested())];
    while let Some((assets, capital)) = waiting.pop() {
        if let [asset] = assets {
            weights[*asset] = capital;
            continue;
        }
        let (first, second) = assets.split_at(assets.len() / 2);
        let first_variance = cluster_variance(scatter, first);
        let second_variance = cluster_variance(scatter, second);
        let total = first_variance + second_variance;
        // Two halves that are each a perfect hedge are equally safe.
        let share = if total > 0.0 { second_variance / total } else { 0.5 };
        let least = sum_over(&region.lower, first).max(capital - sum_over(&region.upper, second));
        let most = sum_over(&region.upper, first).min(capital - sum_over(&region.lower, second));
        let for_first = (share * capital).max(least).min(most);
        waiting.push((first, for_first));
        waiting.push((second, capital - for_first));
    }
    region.clip_to_bounds(weights)
}

/// The variance of the `assets`, held in inverse proportion to their own variances.
fn cluster_variance(scatter: MatRef<'_, f64>, assets: &[usize]) -> f64 {
    let sizes: Vec<f64> = assets.iter().map(|&i| scatter[(i, i)].recip()).collect();
    let total: f64 = sizes.iter().sum();
    let mut variance = 0.0;
    for (&j, size) in assets.iter().zip(&sizes) {
        let covariances = column(scatter, j);
        let with_all: f64 = assets.iter().zip(&sizes).map(|(&i, size)| covariances[i] * size).sum();
        variance += size / total * with_all / total;
    }
    variance.max(0.0)
}
