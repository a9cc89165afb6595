//! A strategy's controller, and the unscaled portfolio that it learns from.

use std::ops::Range;

use robfolio_core::{Controller, Panel, Strategy, Target};

use super::book::Book;
use super::performance::Performance;
use crate::decide::LARGEST_WEIGHT;

pub(super) struct Control {
    controller: Box<dyn Controller>,
    /// The targets held in full. At an exposure of 0 the real book would teach nothing.
    pub unscaled: Book,
}

impl Control {
    pub fn of(strategy: &dyn Strategy, assets: usize) -> Option<Self> {
        Some(Self { controller: strategy.controller()?, unscaled: Book::new(assets) })
    }

    /// The multiple of `target` to hold, or why the window fails.
    pub fn exposure(&mut self, target: &Target) -> Result<f64, String> {
        let exposure = self.controller.exposure(target);
        if (0.0..=LARGEST_WEIGHT).contains(&exposure) {
            Ok(exposure)
        } else {
            Err(format!("the exposure came back as {exposure:e}"))
        }
    }

    /// Tells the controller of the `rows` that `record` has just been through.
    pub fn observe(&mut self, panel: &Panel, rows: Range<usize>, record: &Performance) {
        for row in rows {
            let unscaled = self.unscaled.drift(panel, row).gain;
            self.controller.observe(unscaled, record.net_returns[row - record.rows.start]);
        }
    }
}
