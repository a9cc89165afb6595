//! How far apart a series' dates are.

use robfolio_core::Stamp;

/// The nominal step of each class of steps.
const DAYS: [i64; 6] = [0, 1, 7, 30, 91, 365];

/// Steps are in days, and 0 for intraday data.
#[derive(Clone, Copy)]
pub(super) enum Spacing {
    Usual(i64),
    /// Long runs of a finer step and of a coarser one.
    Changing(i64, i64),
    Irregular,
}

impl Spacing {
    /// A step is usual if it makes 70% of all. The spacing changes if two steps each have a run of
    /// eight, unless both are within `period` days.
    pub fn of(points: &[(Stamp, f64)], period: i64) -> Self {
        let class = |pair: &[(Stamp, f64)]| match pair[1].0.day_number() - pair[0].0.day_number() {
            0 => Some(0),
            1..=4 => Some(1),
            5..=10 => Some(2),
            25..=36 => Some(3),
            85..=97 => Some(4),
            355..=375 => Some(5),
            _ => None,
        };
        let (mut counts, mut longest, mut run) = ([0; 6], [0; 6], (None, 0));
        for class in points.windows(2).map(class) {
            run = (class, if run.0 == class { run.1 + 1 } else { 1 });
            if let Some(class) = class {
                counts[class] += 1;
                longest[class] = longest[class].max(run.1);
            }
        }
        let mut kept = (0..6).filter(|&class| longest[class] >= 8).map(|class| DAYS[class]);
        let is_usual =
            |&class: &usize| counts[class] >= 2 && 10 * counts[class] >= 7 * (points.len() - 1);
        match (kept.next(), kept.next_back()) {
            (Some(fine), Some(coarse)) if coarse > period => Self::Changing(fine, coarse),
            _ => (0..6).find(is_usual).map_or(Self::Irregular, |class| Self::Usual(DAYS[class])),
        }
    }
}

pub(super) fn spacing_name(days: i64) -> &'static str {
    match days {
        0 => "intraday",
        1 => "daily",
        7 => "weekly",
        30 => "monthly",
        91 => "quarterly",
        _ => "yearly",
    }
}
