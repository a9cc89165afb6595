//! Telling the decimal mark from the separator of thousands.

use super::body::Body;
use super::plan::Plan;
use super::sample::look_ahead;
use crate::bytes::document::Document;
use crate::bytes::record::Record;
use crate::cell::number::DecimalVotes;
use crate::text::shown;
use crate::{DecimalMark, Error};

/// So many numbers outvote a mistyped one.
const QUORUM: usize = 25;

/// The decimal mark, by a vote of the numbers that can be read in only one way. If there are none,
/// the separator of the fields decides, or else the user must.
pub(super) fn settle(document: &Document, body: &Body, plan: &Plan) -> Result<DecimalMark, Error> {
    let mut votes = DecimalVotes::default();
    let mut doubtful_line = None;
    let last_sampled = body.rows[body.rows.len() - 1].line;
    // Counts a row's votes, and says whether more are needed.
    let mut add = |record: &Record| {
        for series in &plan.series {
            votes.add(record.get(series.value));
            if let Some(open) = series.open {
                votes.add(record.get(open));
            }
        }
        if votes.doubtful.is_some() {
            doubtful_line.get_or_insert(record.line);
        }
        // Between commas, 1.234 has a decimal point. Should a later number deny that, it is refused.
        let is_plain = |field: &String| plan.dialect.separator == b',' && !field.contains(',');
        let is_sampled = record.line >= last_sampled;
        let is_settled =
            is_sampled && votes.count() == 0 && votes.doubtful.as_ref().is_some_and(is_plain);
        votes.count() < QUORUM && !is_settled
    };
    if body.rows.iter().all(|row| add(row)) {
        look_ahead(document, plan.dialect, last_sampled + 1, add)?;
    }
    if let Some(mark) = votes.winner() {
        return Ok(mark);
    }
    let Some(field) = &votes.doubtful else { return Ok(DecimalMark::Point) };
    // Semicolons go with decimal commas, and commas with decimal points.
    match (plan.dialect.separator, field.contains(','), votes.hundreds) {
        (b',', false, _) | (b',', true, true) => Ok(DecimalMark::Point),
        (b';', true, false) => Ok(DecimalMark::Comma),
        (b'\t' | b'|' | b' ', false, false) => Ok(DecimalMark::Point),
        _ => {
            let reason = format!(
                "'{}' can have decimals or thousands, and no other number settles it; give \
                 `decimal=point` or `decimal=comma`",
                shown(field)
            );
            Err(Error::line(&document.name, doubtful_line.unwrap_or(plan.start), None, reason))
        }
    }
}
