//! The separator of a table that may be mostly words, or words alone.

use std::collections::HashMap;

use crate::bytes::record::{Dialect, Record};
use crate::cell::Kind;

/// The lines that are looked at, and the bytes of each.
const SAMPLED_LINES: usize = 200;
const SAMPLED_BYTES: usize = 2000;

/// The first of tab, semicolon, bar and comma that suits the lines over half as well as the best of
/// them. Commas and blanks also stand inside cells, so they come last.
pub(super) fn detect<'a>(lines: impl Iterator<Item = &'a str>) -> Dialect {
    let start = |line: &'a str| &line[..line.floor_char_boundary(SAMPLED_BYTES)];
    let lines: Vec<&str> = lines.take(SAMPLED_LINES).map(start).collect();
    let dialects = [false, true]
        .map(|wrapped| [b'\t', b';', b'|', b','].map(|separator| Dialect { separator, wrapped }));
    let scored: Vec<(Dialect, usize)> =
        dialects.as_flattened().iter().map(|&dialect| (dialect, score(&lines, dialect))).collect();
    let best = scored.iter().map(|&(_, score)| score).max().unwrap_or(0);
    let blanks = Dialect { separator: b' ', wrapped: false };
    let Some(&(dialect, reached)) = scored.iter().find(|&&(_, score)| 2 * score > best) else {
        return blanks;
    };
    let commas_are_in_numbers = dialect.separator == b','
        && lines.iter().all(|line| has_commas_only_between_digits(line))
        && score(&lines, blanks) >= reached;
    if commas_are_in_numbers { blanks } else { dialect }
}

/// The lines that split into the commonest number of cells, plus those that yield a number.
fn score(lines: &[&str], dialect: Dialect) -> usize {
    let mut widths = HashMap::new();
    let mut with_numbers = 0;
    let mut record = Record::default();
    for line in lines {
        if record.split("", 0, line, dialect).is_err() || record.filled() < 2 {
            continue;
        }
        *widths.entry(record.len()).or_insert(0) += 1;
        with_numbers += usize::from(record.fields().any(|cell| Kind::of(cell) == Kind::Number));
    }
    widths.into_values().max().unwrap_or(0) + with_numbers
}

fn has_commas_only_between_digits(line: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    line.match_indices(',')
        .all(|(at, _)| line[..at].ends_with(is_digit) && line[at + 1..].starts_with(is_digit))
}
