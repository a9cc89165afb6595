//! Telling totals and subtotals from holdings. Total SA and the Total Bond Market fund are held, so
//! a word alone seldom settles it: the amounts must add up too.

use robfolio_core::internal::text::{list, number};

use super::line::Holding;
use crate::Error;
use crate::side::headings::Measure;
use crate::side::lines::{is_surely_total, may_be_total};
use crate::text::shown;

/// A total may miss the sum of its lines by this share, as each was rounded.
const ROUNDING: f64 = 0.003;
/// Lines that add up to this many times their total count something twice.
const DOUBLED: f64 = 1.5;
/// No statement has more subtotals, and trying each of a long list would take quadratic time.
const MOST_TRIED: usize = 1000;

/// Takes out the lines that only add up others. Returns what the user should know of that.
pub(super) fn remove(
    file: &str,
    holdings: &mut Vec<Holding>,
    measures: &[Measure],
) -> Result<Vec<String>, Error> {
    let others = holdings.iter().filter(|holding| !is_surely_total(holding.name()));
    let weight: f64 = others.filter_map(|holding| holding.weight).sum();
    let is_whole = [1.0, 100.0].iter().any(|whole| (weight / whole - 1.0).abs() <= ROUNDING);
    let mut kept: Vec<Holding> = Vec::new();
    // Where the lines since the last total begin in `kept`.
    let mut section = 0;
    let mut tried = 0;
    let mut guessed = Vec::new();
    let mut notes = Vec::new();
    for (place, holding) in holdings.iter().enumerate() {
        let is_sure = is_surely_total(holding.name());
        if !is_sure && (is_whole || !is_candidate(holding)) {
            kept.push(holding.clone());
            continue;
        }
        let Some(&measure) = measures.iter().find(|&&measure| holding.amount(measure).is_some())
        else {
            continue;
        };
        tried += 1;
        if tried > MOST_TRIED {
            kept.extend((!is_sure).then(|| holding.clone()));
            continue;
        }
        let below = &holdings[place + 1..];
        let members = &below[..below.iter().position(is_candidate).unwrap_or(below.len())];
        let before_cash =
            &members[..members.iter().position(|line| line.is_cash).unwrap_or(members.len())];
        // One equal line is a coincidence, unless this one calls itself a total and that does not.
        let is_enough = |lines: &[Holding]| match lines {
            [only] => may_be_total(holding.name()) && !may_be_total(only.name()),
            _ => !lines.is_empty(),
        };
        let adds_up = |lines: &[Holding]| {
            let (sum, gross) = sums(lines, measure);
            let total = holding.amount(measure).unwrap_or(0.0);
            is_enough(lines) && (total - sum).abs() <= ROUNDING * gross
        };
        let heads_section = holding.lacks_ticker && (adds_up(members) || adds_up(before_cash));
        let is_total = adds_up(&kept[section..]) || adds_up(&kept) || heads_section;
        if !is_total && !is_sure {
            kept.push(holding.clone());
            continue;
        }
        if !is_sure && !holding.name().is_empty() {
            guessed.push(shown(holding.name()));
        }
        if !is_total && below.is_empty() && kept.len() > 1 && measure != Measure::Weight {
            let total = holding.amount(measure).unwrap_or(0.0);
            let sum = sums(&kept, measure).0;
            let fact = format!(
                "its total on line {} is {}, but the lines above add up to {}",
                holding.line,
                number(total),
                number(sum)
            );
            if measure == Measure::Value && total > 0.0 && sum > DOUBLED * total {
                let reason =
                    format!("{fact}; remove any lots or subtotals that repeat other lines");
                return Err(Error::file(file, reason));
            }
            notes.push(fact);
        }
        section = kept.len();
    }
    if !guessed.is_empty() {
        notes.push(format!("left out, as they add up other lines: {}", list(guessed)));
    }
    *holdings = kept;
    Ok(notes)
}

fn is_candidate(holding: &Holding) -> bool {
    may_be_total(holding.name())
        || holding.name().is_empty()
        || (holding.lacks_ticker && !holding.is_cash)
}

/// The net and the gross sum.
fn sums(lines: &[Holding], measure: Measure) -> (f64, f64) {
    let amounts = || lines.iter().filter_map(|line| line.amount(measure));
    (amounts().sum(), amounts().map(f64::abs).sum())
}
