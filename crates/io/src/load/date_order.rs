//! Whether a file's dates run forward, backward or out of order.

use crate::FileInfo;
use crate::cell::date::Moment;

/// The order of a file's dates, followed per asset.
#[derive(Default)]
pub(super) struct DateOrder {
    /// Each asset's latest date.
    last: Vec<Option<Moment>>,
    forward: Steps,
    backward: Steps,
    intraday: bool,
}

/// The steps from one date to the next that go in one direction.
#[derive(Default)]
struct Steps {
    count: usize,
    first_line: Option<usize>,
}

impl DateOrder {
    pub fn add(&mut self, asset: usize, moment: Moment, line: usize) {
        self.last.resize(self.last.len().max(asset + 1), None);
        let Some(last) = self.last[asset].replace(moment).filter(|last| *last != moment) else {
            return;
        };
        self.intraday |=
            last.stamp != moment.stamp && last.stamp.day_number() == moment.stamp.day_number();
        let is_backward = moment.instant() < last.instant();
        let steps = if is_backward { &mut self.backward } else { &mut self.forward };
        steps.count += 1;
        steps.first_line.get_or_insert(line);
    }

    /// Notes the prevailing order in `info`, and warns of any step against it.
    pub fn describe(&self, info: &mut FileInfo, warnings: &mut Vec<String>) {
        info.intraday = self.intraday;
        info.newest_first = self.backward.count > self.forward.count;
        let contrary = if info.newest_first { &self.forward } else { &self.backward };
        if let Some(line) = contrary.first_line {
            warnings.push(format!(
                "{}: the dates are out of order, first at line {line}, and were sorted; check for \
                 a mistyped one",
                info.name
            ));
        }
    }
}
