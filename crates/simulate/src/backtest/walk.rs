//! One strategy's way through the schedule.

use rayon::prelude::*;
use robfolio_core::{Carry, Decision, Progress, Strategy, Target};

use super::ledger::Ledger;
use super::schedule::{Schedule, Slot};
use super::{Backtest, FailedWindow, Metrics, Performance};
use crate::Error;
use crate::decide::decide;
use crate::digest::Digest;
use crate::error::check_cancelled;

/// So many windows in a row share a [`Carry`], whatever the number of threads.
const CHAIN: usize = 32;

/// The weights of one window, or why there are none.
type Answer = Result<Target, String>;

pub(super) fn walk(
    settings: &Backtest,
    schedule: &Schedule<'_>,
    strategy: &dyn Strategy,
    progress: &dyn Progress,
) -> Result<Performance, Error> {
    let solver = Solver { schedule, strategy, window: settings.window, progress };
    let assets = schedule.panel.assets().len();
    let mut ledger = Ledger::new(strategy.name(), assets, schedule.rows.clone(), settings.cost);
    let mut solved = if strategy.uses_holdings() { Vec::new() } else { solver.all()? }.into_iter();
    let (mut carry, mut digest) = (Carry::new(), Digest::default());
    for (number, slot) in schedule.slots.iter().enumerate() {
        let has_bought = !ledger.record.rebalancings.is_empty();
        let answer = match solved.next() {
            Some(answer) => answer,
            None => solver.one(number, has_bought.then_some(&ledger.held), &mut carry)?,
        };
        let row = slot.rows.start;
        let target = match answer {
            Ok(target) => {
                target.warnings.iter().for_each(|warning| digest.add(row, warning));
                Some(spread(&target.weights, slot, assets))
            }
            Err(reason) => {
                let date = schedule.panel.row_label(row);
                ledger.record.failures.push(FailedWindow { row, date, reason });
                None
            }
        };
        ledger.hold(schedule.panel, slot.rows.clone(), target);
    }
    let mut record = ledger.record;
    record.metrics = Metrics::of(&record, settings.risk_free, 1.0 - ledger.kept);
    record.warnings = record.describe(schedule.panel, &digest);
    Ok(record)
}

/// The weights of a slot's assets, placed among all assets.
fn spread(weights: &[f64], slot: &Slot, assets: usize) -> Vec<f64> {
    let mut all = vec![0.0; assets];
    slot.columns.iter().zip(weights).for_each(|(&column, &weight)| all[column] = weight);
    all
}

struct Solver<'a> {
    schedule: &'a Schedule<'a>,
    strategy: &'a dyn Strategy,
    window: usize,
    progress: &'a dyn Progress,
}

impl Solver<'_> {
    /// Every window, in parallel chains.
    fn all(&self) -> Result<Vec<Answer>, Error> {
        let numbers: Vec<usize> = (0..self.schedule.slots.len()).collect();
        let chains: Vec<Vec<Answer>> = numbers
            .par_chunks(if self.strategy.carries() { CHAIN } else { 1 })
            .with_max_len(if self.strategy.carries() { 1 } else { 4 })
            .map(|chain| {
                let mut carry = Carry::new();
                chain.iter().map(|&number| self.one(number, None, &mut carry)).collect()
            })
            .collect::<Result<_, _>>()?;
        Ok(chains.into_iter().flatten().collect())
    }

    fn one(&self, number: usize, held: Option<&[f64]>, carry: &mut Carry) -> Result<Answer, Error> {
        check_cancelled(self.progress)?;
        let slots = &self.schedule.slots;
        let (row, columns) = (slots[number].rows.start, &slots[number].columns);
        let is_chained = self.strategy.carries() && !number.is_multiple_of(CHAIN);
        if !is_chained || slots[number - 1].columns != *columns {
            *carry = Carry::new();
        }
        let answer = if columns.is_empty() {
            Err("no asset has a full window of returns".into())
        } else {
            let window = self.schedule.panel.window(row - self.window..row, columns)?;
            let holdings: Option<Vec<f64>> =
                held.map(|held| columns.iter().map(|&column| held[column]).collect());
            let mut decision = Decision::new(&window).at(row, columns);
            decision.holdings = holdings.as_deref();
            decide(self.strategy, &decision, carry).map_err(|failure| failure.to_string())
        };
        self.progress.advance(1);
        Ok(answer)
    }
}
