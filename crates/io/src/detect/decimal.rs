//! Telling the decimal mark from the separator of thousands.

use super::Plan;
use super::body::Body;
use super::sample::look_ahead;
use crate::bytes::document::Document;
use crate::bytes::record::Record;
use crate::cell::number::Votes;
use crate::text::shown;
use crate::{DecimalMark, Error};

/// So many numbers outvote a mistyped one.
const QUORUM: usize = 25;

pub(super) fn settle(document: &Document, body: &Body, plan: &Plan) -> Result<DecimalMark, Error> {
    let (mut votes, mut doubtful_line) = (Votes::default(), None);
    let last_sampled = body.rows[body.rows.len() - 1].line;
    let mut add = |record: &Record| {
        for series in &plan.series {
            [Some(series.value), series.open]
                .into_iter()
                .flatten()
                .for_each(|column| votes.add(record.get(column)));
        }
        doubtful_line = doubtful_line.or(votes.doubtful.as_ref().map(|_| record.line));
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
    let (None, Some(field)) = (votes.winner(), &votes.doubtful) else {
        return Ok(votes.winner().unwrap_or(DecimalMark::Point));
    };
    // Semicolons go with decimal commas, and commas with decimal points.
    match (plan.dialect.separator, field.contains(','), votes.hundreds) {
        (b',', false, _) | (b',', true, true) => Ok(DecimalMark::Point),
        (b';', true, false) => Ok(DecimalMark::Comma),
        (b'\t' | b'|' | b' ', false, false) => Ok(DecimalMark::Point),
        _ => {
            let reason = format!(
                "'{}' can have decimals or thousands, and no other number settles it; give \
                 --decimal point or --decimal comma",
                shown(field)
            );
            Err(Error::line(&document.name, doubtful_line.unwrap_or(plan.start), None, reason))
        }
    }
}
