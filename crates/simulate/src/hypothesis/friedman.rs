//! Friedman's analysis of variance by ranks.

use robfolio_core::internal::distributions::chi_square_tail;
use robfolio_core::internal::text::number;

use super::TestResult;
use crate::Error;
use crate::error::{degenerate, require_pair, require_rows, require_series};

const PURPOSE: &str = "Friedman's test";

/// Ranks from 1 for the least value. Equal values share the mean of their ranks.
pub(crate) fn ranks(values: &[f64]) -> Vec<f64> {
    let rank = |value: &f64| {
        let below = values.iter().filter(|&other| other < value).count();
        let equal = values.iter().filter(|&other| other == value).count();
        below as f64 + (equal + 1) as f64 / 2.0
    };
    values.iter().map(rank).collect()
}

/// Tests that k treatments rank alike, from a row of k values for each of n blocks.
///
/// χ² = (k − 1) Σⱼ(Rⱼ − n(k+1)/2)² / Σᵢⱼ(rᵢⱼ − (k+1)/2)² on k − 1 degrees of freedom, for ranks r and
/// rank sums R. This form allows for ties; if all blocks are wholly tied it is 0.
///
/// # Errors
///
/// If there are fewer than two blocks or treatments, the blocks differ in length, or a value is NaN
/// or huge.
///
/// # Examples
///
/// ```
/// let risks = [[0.2, 0.3, 0.1], [0.5, 0.6, 0.4], [0.2, 0.4, 0.1]];
/// assert_eq!(robfolio_simulate::friedman(&risks)?.statistic, 6.0);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
pub fn friedman(blocks: &[impl AsRef<[f64]>]) -> Result<TestResult, Error> {
    require_rows(PURPOSE, 2, blocks.len())?;
    let first = blocks[0].as_ref();
    let middle = (first.len() + 1) as f64 / 2.0;
    let mut excesses = vec![0.0; first.len()];
    let mut spread = 0.0;
    for block in blocks {
        require_pair(PURPOSE, 0, first, block.as_ref())?;
        for (excess, rank) in excesses.iter_mut().zip(ranks(block.as_ref())) {
            *excess += rank - middle;
            spread += (rank - middle).powi(2);
        }
    }
    chi_square_test(&excesses, spread)
}

/// [`friedman`] from the treatments' rank sums over `blocks` blocks without ties, as papers print them.
///
/// # Errors
///
/// If there are fewer than two blocks or treatments, or the sums do not add up to nk(k + 1)/2.
pub fn friedman_from_rank_sums(rank_sums: &[f64], blocks: usize) -> Result<TestResult, Error> {
    require_rows(PURPOSE, 2, blocks)?;
    require_series(PURPOSE, 0, rank_sums)?;
    let n = blocks as f64;
    let k = rank_sums.len() as f64;
    let found = rank_sums.iter().sum::<f64>();
    let expected = n * k * (k + 1.0) / 2.0;
    if (found - expected).abs() > 1e-9 * expected {
        let [found, expected] = [found, expected].map(number);
        return Err(degenerate(
            PURPOSE,
            format!("the rank sums add up to {found}, not {expected}"),
        ));
    }
    let excesses: Vec<f64> = rank_sums.iter().map(|sum| sum - expected / k).collect();
    chi_square_test(&excesses, n * k * (k * k - 1.0) / 12.0)
}

/// The test from each rank sum's excess over its expectation, and the ranks' sum of squares about
/// their mean.
fn chi_square_test(excesses: &[f64], spread: f64) -> Result<TestResult, Error> {
    if excesses.len() < 2 {
        return Err(degenerate(PURPOSE, "there are not two treatments to rank"));
    }
    let degrees = (excesses.len() - 1) as f64;
    let squares: f64 = excesses.iter().map(|excess| excess * excess).sum();
    let statistic = if spread > 0.0 { degrees * squares / spread } else { 0.0 };
    Ok(TestResult { statistic, p_value: chi_square_tail(degrees, statistic) })
}
