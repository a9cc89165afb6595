//! One strategy's way through the schedule.
//!
//! Estimating and allocating is nearly all of the work, and needs only the window, so it is done
//! ahead and in parallel. The accounts then run in order. Whatever depends on what is held is
//! solved there: every window of a strategy that asks for its holdings, and any window in a halt.
//! So is the exposure of a strategy that has a controller.

use rayon::prelude::*;
use robfolio_core::internal::text;
use robfolio_core::{Carry, Decision, Progress, Strategy, Target};

use super::book::Book;
use super::control::Control;
use super::ledger::Ledger;
use super::performance::{FailedWindow, Metrics, Performance};
use super::schedule::Schedule;
use crate::Error;
use crate::decide::decide;
use crate::digest::Digest;
use crate::error::check_cancelled;

/// So many windows in a row share a [`Carry`], whatever the number of threads.
const CHAIN: usize = 32;

/// With less than this share of the value free to trade, there is nothing to rebalance.
#[doc(hidden)]
pub const LEAST_FREE_SHARE: f64 = 1e-9;

/// The weights of one window, or why there are none.
type Answer = Result<Target, String>;

pub(super) struct Walk<'a> {
    pub schedule: &'a Schedule<'a>,
    pub strategy: &'a dyn Strategy,
    pub progress: &'a dyn Progress,
    pub cost: f64,
    pub risk_free: f64,
}

impl Walk<'_> {
    pub fn run(&self) -> Result<Performance, Error> {
        let Schedule { panel, rows, slots, .. } = self.schedule;
        let mut ledger =
            Ledger::new(self.strategy.name(), panel.assets().len(), rows.clone(), self.cost);
        let mut control = Control::of(self.strategy, panel.assets().len());
        let mut carry = Carry::new();
        let mut digest = Digest::default();
        for (number, solved) in self.solve_ahead()?.into_iter().enumerate() {
            let slot = &slots[number];
            let row = slot.rows.start;
            let answer = match solved {
                Some(answer) => answer,
                None => self.solve_from(&ledger.book, number, &mut carry)?,
            };
            let scaled = answer.and_then(|target| {
                let exposure = control.as_mut().map_or(Ok(1.0), |one| one.exposure(&target))?;
                Ok((target, exposure))
            });
            let weights = match scaled {
                Ok((target, exposure)) => {
                    target.warnings.iter().for_each(|warning| digest.add(row, warning));
                    if let Some(control) = &mut control {
                        control.unscaled.rebalance(&target.weights, slot);
                    }
                    Some(ledger.book.around_frozen(&target.weights, slot, exposure))
                }
                Err(reason) => {
                    let date = panel.row_label(row);
                    ledger.record.failures.push(FailedWindow { row, date, reason });
                    None
                }
            };
            ledger.hold(panel, slot.rows.clone(), weights);
            if let Some(control) = &mut control {
                control.observe(panel, slot.rows.clone(), &ledger.record);
            }
        }
        let mut record = ledger.record;
        record.metrics = Metrics::of(&record, self.risk_free, 1.0 - ledger.kept_overall);
        record.warnings = record.describe(panel, &digest);
        Ok(record)
    }

    /// The answer for each slot that does not depend on the holdings, in parallel chains.
    fn solve_ahead(&self) -> Result<Vec<Option<Answer>>, Error> {
        let slots = &self.schedule.slots;
        if self.strategy.uses_holdings() {
            return Ok(vec![None; slots.len()]);
        }
        let solve_chain = |chain: &[usize]| {
            let mut carry = Carry::new();
            let mut answers = Vec::with_capacity(chain.len());
            for &number in chain {
                answers.push(if slots[number].halted.is_empty() {
                    Some(self.solve(number, &Position::default(), &mut carry)?)
                } else {
                    None
                });
            }
            Ok(answers)
        };
        let numbers: Vec<usize> = (0..slots.len()).collect();
        let chains: Vec<Vec<Option<Answer>>> = numbers
            .par_chunks(if self.strategy.carries() { CHAIN } else { 1 })
            .with_max_len(if self.strategy.carries() { 1 } else { 4 })
            .map(solve_chain)
            .collect::<Result<_, Error>>()?;
        Ok(chains.into_iter().flatten().collect())
    }

    /// The answer for the part of `book` that is not frozen.
    fn solve_from(&self, book: &Book, number: usize, carry: &mut Carry) -> Result<Answer, Error> {
        let slot = &self.schedule.slots[number];
        let assets = self.schedule.panel.assets();
        let frozen: Vec<(String, f64)> = (slot.halted.iter())
            .filter(|&&column| book.weights[column] != 0.0)
            .map(|&column| (assets[column].clone(), book.weights[column]))
            .collect();
        let free = book.free_share(slot);
        let halt = || {
            let names = text::list(frozen.iter().map(|(asset, _)| asset));
            format!("{:.1}% of the value is frozen in {names}", 100.0 * (1.0 - free))
        };
        if free < LEAST_FREE_SHARE {
            self.progress.advance(1);
            *carry = Carry::new();
            // That all is frozen is no failure. More than all, as with short sales, leaves a debt.
            return Ok(if free > -LEAST_FREE_SHARE {
                Ok(Target::new(vec![0.0; slot.columns.len()]))
            } else {
                Err(format!("{}, which leaves nothing to allocate", halt()))
            });
        }

        let mut position = Position { frozen: &frozen, ..Position::default() };
        if self.strategy.uses_holdings() && book.is_open {
            let held = slot.columns.iter().map(|&column| book.weights[column] / free);
            position.holdings = Some(held.collect());
            position.proceeds = (book.proceeds + book.forced_sales(slot)) / free;
        }
        let answer = self.solve(number, &position, carry)?;
        if frozen.is_empty() {
            return Ok(answer);
        }
        Ok(answer.map_err(|reason| format!("{}, and as shares of the rest: {reason}", halt())))
    }

    fn solve(
        &self,
        number: usize,
        position: &Position<'_>,
        carry: &mut Carry,
    ) -> Result<Answer, Error> {
        check_cancelled(self.progress)?;
        let Schedule { panel, slots, window, .. } = self.schedule;
        let slot = &slots[number];
        let is_chained = self.strategy.carries()
            && !number.is_multiple_of(CHAIN)
            && slots[number - 1].columns == slot.columns
            && slots[number - 1].halted == slot.halted;
        if !is_chained {
            *carry = Carry::new();
        }
        let answer = if slot.columns.is_empty() {
            Err("no asset that can be traded has a full window of returns".into())
        } else {
            let row = slot.rows.start;
            let window = panel.window(row - window..row, &slot.columns)?;
            let mut decision = Decision::new(&window).at(row, &slot.columns);
            decision.holdings = position.holdings.as_deref();
            decision.frozen = position.frozen;
            decision.proceeds = position.proceeds;
            decide(self.strategy, &decision, carry).map_err(|failure| failure.to_string())
        };
        self.progress.advance(1);
        Ok(answer)
    }
}

/// What a [`Decision`] is told of the book.
#[derive(Default)]
struct Position<'a> {
    holdings: Option<Vec<f64>>,
    frozen: &'a [(String, f64)],
    proceeds: f64,
}
