//! Whether a file's dates run forward, backward or out of order.

use crate::FileInfo;
use crate::cell::date::Moment;

/// The order of a file's dates, followed per asset.
#[derive(Default)]
pub(super) struct Course {
    last: Vec<Option<Moment>>,
    /// How many steps go forward, and the line of the first; then the same backward.
    steps: [(usize, usize); 2],
    intraday: bool,
}

impl Course {
    pub fn add(&mut self, asset: usize, moment: Moment, line: usize) {
        self.last.resize(self.last.len().max(asset + 1), None);
        let Some(last) = self.last[asset].replace(moment).filter(|last| *last != moment) else {
            return;
        };
        self.intraday |=
            last.stamp != moment.stamp && last.stamp.day_number() == moment.stamp.day_number();
        let (count, first) = &mut self.steps[usize::from(moment.instant() < last.instant())];
        (*count, *first) = (*count + 1, if *count == 0 { line } else { *first });
    }

    pub fn describe(&self, info: &mut FileInfo, warnings: &mut Vec<String>) {
        (info.intraday, info.newest_first) = (self.intraday, self.steps[1].0 > self.steps[0].0);
        if let (1.., line) = self.steps[usize::from(!info.newest_first)] {
            warnings.push(format!("{}: the dates are out of order, first at line {line}, and were sorted; check for a mistyped one", info.name));
        }
    }
}
