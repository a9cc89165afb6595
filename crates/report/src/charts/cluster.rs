//! An order of assets in which the correlated ones are neighbours.

use robfolio_core::faer::Mat;

/// The leaves of the average-linkage tree of a symmetric similarity matrix, found in quadratic time
/// by following chains of nearest neighbours (Murtagh 1983).
pub(super) fn order(mut similarity: Mat<f64>) -> Vec<usize> {
    let count = similarity.nrows();
    let mut clusters: Vec<Vec<usize>> = (0..count).map(|asset| vec![asset]).collect();
    let mut chain: Vec<usize> = Vec::new();
    loop {
        // Merging keeps the lower index, so the first cluster always lives.
        let tip = chain.pop().unwrap_or(0);
        let others = (0..count).filter(|&other| other != tip && !clusters[other].is_empty());
        let likeness = |other: usize| similarity[(other, tip)];
        let Some(nearest) = others.max_by(|&a, &b| likeness(a).total_cmp(&likeness(b))) else {
            return clusters.concat();
        };
        // Two clusters that are each other's nearest can be merged at once.
        match chain.pop_if(|previous| likeness(*previous) >= likeness(nearest)) {
            Some(previous) => {
                merge(&mut similarity, &mut clusters, tip.min(previous), tip.max(previous));
            }
            None => chain.extend([tip, nearest]),
        }
        // Rounding in an average can bring a chain back to a cluster that has since been merged.
        chain.retain(|&cluster| !clusters[cluster].is_empty());
    }
}

fn merge(similarity: &mut Mat<f64>, clusters: &mut [Vec<usize>], kept: usize, gone: usize) {
    let members = std::mem::take(&mut clusters[gone]);
    let share = members.len() as f64 / (members.len() + clusters[kept].len()) as f64;
    clusters[kept].extend(members);
    for other in 0..clusters.len() {
        let own = similarity[(other, kept)];
        let average = own + share * (similarity[(other, gone)] - own);
        similarity[(other, kept)] = average;
        similarity[(kept, other)] = average;
    }
}
