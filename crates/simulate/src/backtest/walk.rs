//! One strategy's way through the schedule.
//!
//! Estimating and allocating is nearly all of the work, and needs only the window, so it is done
//! ahead and in parallel. The accounts then run in order. Whatever depends on what is held is
//! solved there: every window of a strategy that asks for its holdings, and any window in a halt.
//! So is the exposure of a strategy that has a controller or a guard.

use rayon::prelude::*;
use robfolio_core::internal::text;
use robfolio_core::{Carry, Decision, Progress, Strategy, Target};

use super::book::{Book, Costs};
use super::control::Control;
use super::guard::Guard;
use super::ledger::{Ledger, Order};
use super::performance::{Basis, FailedWindow, NextPortfolio, Performance};
use super::schedule::{Schedule, Slot};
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
    pub opening: &'a Book,
    pub costs: &'a Costs,
    pub guard: Option<Guard>,
    pub basis: Basis,
}

/// All that a walk carries from one slot to the next.
struct State<'a> {
    ledger: Ledger<'a>,
    control: Option<Control<'a>>,
    carry: Carry,
    /// The strategy's own warnings.
    said: Digest,
    /// How often the strategy was asked.
    windows: usize,
}

impl<'a> Walk<'a> {
    pub fn run(&self) -> Result<Performance, Error> {
        let mut state = self.start();
        for (number, solved) in self.solve_ahead()?.into_iter().enumerate() {
            self.step(&mut state, number, solved)?;
        }
        Ok(self.finish(state))
    }

    /// Walks up to the last slot, which holds for no row, and gives its weights. They are traded
    /// from `held`, if that is given, and otherwise from what the walk has come to hold.
    pub fn run_to_today(&self, held: Option<Book>) -> Result<NextPortfolio, Error> {
        let Schedule { panel, slots, .. } = self.schedule;
        let mut state = self.start();
        let mut ahead = self.solve_ahead()?;
        let solved_today = ahead.pop().flatten();
        let today = ahead.len();
        for (number, solved) in ahead.into_iter().enumerate() {
            self.step(&mut state, number, solved)?;
        }

        if let Some(control) = state.control.as_mut().filter(|_| !self.schedule.completes_holding) {
            control.forget_unfinished_holding();
        }
        let slot = &slots[today];
        if let Some(held) = held {
            if let Some(control) = &mut state.control {
                control.follow(&held);
            }
            state.ledger.book = held;
        }
        let answer = self.answer(&mut state, today, solved_today)?;
        let target = answer.map_err(|reason| Error::Failed(reason.into()))?;
        let book = &state.ledger.book;
        let (weights, sizing) = match &mut state.control {
            Some(control) => control.scale(book, slot),
            None => (book.around_frozen(&target.weights, slot), None),
        };
        let frozen = frozen_holdings(book, slot, panel.assets());
        let guarded = self.guard.zip(sizing);
        let warnings = guarded.map_or(Vec::new(), |(guard, sizing)| sizing.warnings(&guard));
        Ok(NextPortfolio { weights, sizing, frozen, record: self.finish(state), warnings })
    }

    fn start(&self) -> State<'a> {
        let rows = self.schedule.rows.clone();
        State {
            ledger: Ledger::new(self.strategy.name(), rows, self.opening, self.costs),
            control: Control::of(
                self.strategy,
                self.guard,
                self.schedule,
                self.opening,
                self.costs,
            ),
            carry: Carry::new(),
            said: Digest::default(),
            windows: 0,
        }
    }

    /// Decides, trades and holds for one slot.
    fn step(
        &self,
        state: &mut State<'_>,
        number: usize,
        solved: Option<Answer>,
    ) -> Result<(), Error> {
        let panel = self.schedule.panel;
        let slot = &self.schedule.slots[number];
        let row = slot.rows.start;
        let mut target = None;
        if slot.decides {
            state.windows += 1;
            match self.answer(state, number, solved)? {
                Ok(found) => {
                    found.warnings.iter().for_each(|warning| state.said.add(row, warning));
                    target = Some(found);
                }
                Err(reason) => {
                    let date = panel.row_label(row);
                    state.ledger.record.failures.push(FailedWindow { row, date, reason });
                    state.ledger.book.is_stuck = true;
                    if let Some(control) = &mut state.control {
                        control.unscaled.is_stuck = true;
                    }
                }
            }
        }

        let book = &state.ledger.book;
        let order = match (target, &mut state.control) {
            (Some(target), None) => Order::Rebalance(book.around_frozen(&target.weights, slot)),
            (Some(_), Some(control)) => Order::Rebalance(control.scale(book, slot).0),
            // Windows fail most in a crash, which is no time for the guard to stand still.
            (None, Some(control)) if control.is_on_guard() => {
                Order::Resize(control.scale(book, slot).0)
            }
            (None, _) => Order::Keep,
        };
        state.ledger.hold(panel, slot.rows.clone(), order);
        if let Some(control) = &mut state.control {
            control.observe(slot, &mut state.ledger.record);
        }
        Ok(())
    }

    /// The strategy's answer, which a control has taken note of. A scaled strategy decides from its
    /// unscaled holdings, so its targets are those that it would have without scaling.
    fn answer(
        &self,
        state: &mut State<'_>,
        number: usize,
        solved: Option<Answer>,
    ) -> Result<Answer, Error> {
        let book = state.control.as_ref().map_or(&state.ledger.book, |control| &control.unscaled);
        let answer = match solved {
            Some(answer) => answer,
            None => self.solve_from(book, number, &mut state.carry)?,
        };
        let Some(control) = &mut state.control else { return Ok(answer) };
        let slot = &self.schedule.slots[number];
        Ok(answer.and_then(|target| control.adopt(&target, slot).map(|()| target)))
    }

    fn finish(&self, state: State<'_>) -> Performance {
        let mut record = state.ledger.close(self.basis);
        // Cash alone puts no promise to the test.
        let has_invested = record.invested.contains(&true);
        record.guard = state.control.and_then(Control::into_record).filter(|_| has_invested);
        record.warnings =
            record.describe(self.schedule.panel, &state.said, state.windows, self.basis.risk_free);
        record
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
                let slot = &slots[number];
                answers.push(if slot.decides && slot.halted.is_empty() {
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
        let frozen = frozen_holdings(book, slot, self.schedule.panel.assets());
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
            position.proceeds = book.free_to_reinvest(slot) / free;
            position.forced_sales = book.forced_sales(slot);
        }
        if self.strategy.max_turnover().is_some_and(|limit| limit < position.forced_sales) {
            self.progress.advance(1);
            *carry = Carry::new();
            return Ok(Err(format!(
                "{:.1}% of `holdings` is outside the universe and must be sold, which is more than \
                 `max_turnover` allows; raise it, or add those assets to the data",
                100.0 * position.forced_sales
            )));
        }
        let answer = self.solve(number, &position, carry)?;
        let sold = position.forced_sales;
        let answer = answer.map_err(|reason| {
            if sold > 0.0 && reason.contains("`max_turnover`") {
                format!(
                    "after selling the {:.1}% that is outside the universe: {reason}",
                    100.0 * sold
                )
            } else {
                reason
            }
        });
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
        let slots = &self.schedule.slots;
        let slot = &slots[number];
        let is_chained = self.strategy.carries()
            && !number.is_multiple_of(CHAIN)
            && slots[number - 1].columns == slot.columns
            && slots[number - 1].halted == slot.halted;
        if !is_chained {
            *carry = Carry::new();
        }
        let answer = if slot.columns.is_empty() {
            Err(format!("no asset that can be traded has {}", self.schedule.requirement()))
        } else {
            let window = self.schedule.window_of(slot)?;
            let mut decision = Decision::new(&window).at(slot.period, &slot.columns);
            decision.holdings = position.holdings.as_deref();
            decision.frozen = position.frozen;
            decision.proceeds = position.proceeds;
            decision.forced_sales = position.forced_sales;
            decide(self.strategy, &decision, carry).map_err(|failure| failure.to_string())
        };
        self.progress.advance(1);
        Ok(answer)
    }
}

/// The halted assets that are held, with their weights.
fn frozen_holdings(book: &Book, slot: &Slot, assets: &[String]) -> Vec<(String, f64)> {
    let held = slot.halted.iter().filter(|&&column| book.weights[column] != 0.0);
    held.map(|&column| (assets[column].clone(), book.weights[column])).collect()
}

/// What a [`Decision`] is told of the book.
#[derive(Default)]
struct Position<'a> {
    holdings: Option<Vec<f64>>,
    frozen: &'a [(String, f64)],
    proceeds: f64,
    forced_sales: f64,
}
