//! Pairs of assets that were never seen together.

use robfolio_core::Returns;
use robfolio_core::internal::text;

/// A warning that names the pairs among `columns` whose histories share no period. A carried price
/// counts as history, since its catch-up move says how the asset moved.
pub fn strangers_warning(returns: &Returns, columns: &[usize]) -> Option<String> {
    let rows = returns.observations();
    // Each incomplete asset, with a bit for each row that it has.
    let mut histories = Vec::new();
    for &column in columns.iter().filter(|&&column| returns.has_gaps_in(column)) {
        let mut bits = vec![0_u64; rows.div_ceil(64)];
        for row in (0..rows).filter(|&row| !returns.is_absent(row, column)) {
            bits[row / 64] |= 1 << (row % 64);
        }
        histories.push((&returns.assets()[column], bits));
    }
    let mut pairs = Vec::new();
    for (place, (first, own)) in histories.iter().enumerate() {
        for (second, other) in &histories[place + 1..] {
            if own.iter().zip(other).all(|(own, other)| own & other == 0) {
                pairs.push(format!("{first} with {second}"));
            }
        }
    }
    (!pairs.is_empty()).then(|| {
        format!(
            "some assets share no period, so their correlation is only inferred from the others: {}",
            text::list(pairs)
        )
    })
}
