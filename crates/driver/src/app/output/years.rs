//! Figures by calendar year.

use std::ops::Range;

use crate::{Panel, Stamp};

/// Daily data may lack so many days at either end of a year, for a weekend and its holidays.
const DAYS_CLOSED: f64 = 4.0;

/// The rows of a walk that end in one calendar year.
pub(crate) struct CalendarYear {
    pub year: i32,
    pub rows: Range<usize>,
    /// False if the walk starts or ends within the year.
    pub is_whole: bool,
}

impl CalendarYear {
    /// The years that `rows` touch; none if the panel has no dates.
    pub fn all(panel: &Panel, rows: Range<usize>) -> Vec<Self> {
        let Some(index) = panel.index() else { return Vec::new() };
        let year_of = |stamp: &Stamp| stamp.date().0;
        let spacing = panel.periods_per_year().map_or(0.0, |periods| 366.0 / periods);
        let ends_its_year = |stamp: Stamp| {
            let last = Stamp::from_date(year_of(&stamp), 12, 31).unwrap_or(stamp);
            ((last.day_number() - stamp.day_number()) as f64) < spacing.max(DAYS_CLOSED)
        };
        let mut years = Vec::new();
        let mut start = rows.start;
        for dates in index[rows.clone()].chunk_by(|a, b| year_of(a) == year_of(b)) {
            let year = year_of(&dates[0]);
            let end = start + dates.len();
            let has_start = start > 0 && year_of(&index[start - 1]) < year;
            let has_end = end < rows.end || ends_its_year(index[end - 1]);
            years.push(Self { year, rows: start..end, is_whole: has_start && has_end });
            start = end;
        }
        years
    }

    /// `2013`, or `2012 (part)`.
    pub fn label(&self) -> String {
        format!("{}{}", self.year, if self.is_whole { "" } else { " (part)" })
    }
}
