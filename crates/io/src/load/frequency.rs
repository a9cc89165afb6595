//! One row per day, week or month.

use robfolio_core::Stamp;

use crate::dataset::matrix;
use crate::gaps::Gaps;
use crate::{Dataset, Error, Frequency, Input};

impl Frequency {
    /// The usual number of days in a period.
    pub(super) fn days(self) -> i64 {
        match self {
            Self::Daily => 1,
            Self::Weekly => 7,
            Self::Monthly => 30,
        }
    }

    /// A number that the times of one period share.
    pub(super) fn period(self, stamp: Stamp) -> i64 {
        match self {
            Self::Daily => stamp.day_number(),
            Self::Weekly => stamp.day_number() - i64::from(stamp.weekday()),
            Self::Monthly => stamp.day_number() - i64::from(stamp.date().2),
        }
    }
}

/// Takes each period's last price, or compounds its returns if none is missing.
pub(super) fn coarsen(data: &mut Dataset, frequency: Frequency) -> Result<(), Error> {
    let Some(index) = &data.index else { return Ok(()) };
    let mut bounds = vec![0];
    for period in index.chunk_by(|a, b| frequency.period(*a) == frequency.period(*b)) {
        bounds.push(bounds[bounds.len() - 1] + period.len());
    }
    let ends: Vec<Stamp> = bounds[1..].iter().map(|&end| index[end - 1].midnight()).collect();
    let long_steps = ends
        .windows(2)
        .filter(|pair| pair[1].day_number() - pair[0].day_number() >= 3 * frequency.days() + 2);
    if 2 * long_steps.count() >= ends.len().max(2) {
        data.warnings.push(
            "the data are coarser than `frequency` asks for, and keep their own periods".into(),
        );
    }
    data.values = matrix(ends.len(), data.assets.len(), |row, column| {
        match (data.input, &data.values.col_as_slice(column)[bounds[row]..bounds[row + 1]]) {
            (Input::Prices, prices) => {
                prices.iter().copied().rfind(|price| !price.is_nan()).unwrap_or(f64::NAN)
            }
            (_, returns) => returns.iter().fold(0.0, |sum, next| sum + next + sum * next),
        }
    })?;
    for gaps in &mut data.gaps {
        *gaps = coarse_gaps(gaps, &bounds, data.input);
    }
    data.index = Some(ends);
    data.intraday = false;
    Ok(())
}

/// A period has a price if any of its rows has one, and a return only if all have.
fn coarse_gaps(fine: &Gaps, bounds: &[usize], input: Input) -> Gaps {
    let mut coarse = Gaps::default();
    for (period, ends) in bounds.windows(2).enumerate() {
        let rows = ends[0]..ends[1];
        let needed = if input == Input::Prices { rows.len() } else { 1 };
        if fine.count_within(&rows) >= needed {
            coarse.push(period);
        }
    }
    coarse
}
