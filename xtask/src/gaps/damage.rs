//! Complete returns with prices taken away, and three ways to make do.

use std::ops::Range;

use anyhow::Result;
use robfolio::faer::Mat;
use robfolio::{Panel, Returns, Stream};

/// The fewest rows that a cut history keeps.
const SHORTEST_HISTORY: usize = 60;

/// The fewest rows that `tempered` takes.
const LEAST_ROWS: usize = 3;

#[derive(Clone, Copy)]
pub struct Damage {
    /// The chance that an asset's history in a window is cut to a random length.
    pub young: f64,
    /// The chance that an asset has no price on a day.
    pub removed: f64,
}

#[derive(Clone, Copy)]
pub enum Remedy {
    /// The estimator is told which cells had no quote.
    Gaps,
    /// Only the dates on which every asset has a price are kept.
    DropRows,
    /// A missing price is the last one, or before a listing the first one.
    CarryPrices,
}

/// A panel with days removed. Histories are cut anew in each window.
pub struct Damaged<'a> {
    complete: &'a Returns,
    young: f64,
    /// The returns of carried prices.
    carried: Mat<f64>,
    /// For each asset, the rows without a price.
    unquoted: Vec<Vec<usize>>,
    /// The rows in which every asset has a price.
    shared_rows: Vec<usize>,
    /// The returns from one such row to the next, in the row of the later.
    shared: Mat<f64>,
}

impl<'a> Damaged<'a> {
    pub fn new(complete: &'a Returns, damage: Damage, mut stream: Stream) -> Self {
        let (rows, assets) = complete.values().shape();
        let mut is_shared = vec![true; rows];
        let mut carried = complete.values().to_owned();
        let mut unquoted = Vec::new();
        for asset in 0..assets {
            let has_price: Vec<bool> =
                (0..rows).map(|_| stream.uniform() >= damage.removed).collect();
            carry(carried.col_as_slice_mut(asset), &has_price);
            let lost = Vec::from_iter((0..rows).filter(|&row| !has_price[row]));
            for &row in &lost {
                is_shared[row] = false;
            }
            unquoted.push(lost);
        }
        let mut shared = complete.values().to_owned();
        for asset in 0..assets {
            carry(shared.col_as_slice_mut(asset), &is_shared);
        }
        let shared_rows = (0..rows).filter(|&row| is_shared[row]).collect();
        Self { complete, young: damage.young, carried, unquoted, shared_rows, shared }
    }

    /// What an estimator is given of these `rows`; `None` if too few are left. The same `stream`
    /// cuts the same histories.
    pub fn window(
        &self,
        rows: Range<usize>,
        remedy: Remedy,
        mut stream: Stream,
    ) -> Result<Option<Returns>> {
        let assets = self.complete.assets();
        let cut = |_| {
            let is_young = stream.uniform() < self.young;
            if is_young { stream.below(rows.len() - SHORTEST_HISTORY + 1) } else { 0 }
        };
        let lacking: Vec<usize> = (0..assets.len()).map(cut).collect();
        let with_unlisted = |filler: f64| {
            let mut values = self.carried.subrows(rows.start, rows.len()).to_owned();
            for (asset, &count) in lacking.iter().enumerate() {
                values.col_as_slice_mut(asset)[..count].fill(filler);
            }
            values
        };
        match remedy {
            Remedy::Gaps => {
                let mut cells = Vec::new();
                for (asset, lost) in self.unquoted.iter().enumerate() {
                    let within = lost.iter().filter(|&row| rows.contains(row));
                    cells.extend(within.map(|row| (row - rows.start, asset)));
                }
                let panel = Panel::new(assets, with_unlisted(f64::NAN))?.with_missing(cells)?;
                Ok(Some(panel.window_with_gaps(0..rows.len(), &Vec::from_iter(0..assets.len()))?))
            }
            Remedy::CarryPrices => Ok(Some(Returns::new(assets, with_unlisted(0.0))?)),
            Remedy::DropRows => {
                let listed = rows.start + lacking.iter().max().unwrap_or(&0)..rows.end;
                let kept: Vec<usize> =
                    self.shared_rows.iter().copied().filter(|row| listed.contains(row)).collect();
                if kept.len() < LEAST_ROWS {
                    return Ok(None);
                }
                let values =
                    Mat::from_fn(kept.len(), assets.len(), |i, j| self.shared[(kept[i], j)]);
                Ok(Some(Returns::new(assets, values)?))
            }
        }
    }
}

/// Turns simple `returns` into those of a price that is carried where there is none.
fn carry(returns: &mut [f64], has_price: &[bool]) {
    let mut behind = 0.0;
    for (value, &has_price) in returns.iter_mut().zip(has_price) {
        behind += *value + behind * *value;
        *value = if has_price { std::mem::take(&mut behind) } else { 0.0 };
    }
}
