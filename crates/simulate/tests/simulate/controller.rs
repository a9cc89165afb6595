//! Scaling a strategy by its own record.

use std::sync::{Arc, Mutex};

use robfolio_core::{Carry, Controller, Decision, Failure, Silent, Strategy, Target};
use robfolio_simulate::Backtest;

use crate::common::{all_close, panel};

type Log = Arc<Mutex<Vec<f64>>>;

/// Halves of two assets with a forecast volatility of 0.2, held at the given exposures in turn.
#[derive(Clone)]
struct Scripted {
    exposures: Vec<f64>,
    heard: Log,
}

impl Strategy for Scripted {
    fn name(&self) -> String {
        "scripted".into()
    }

    fn target(&self, _: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        Ok(Target::new(vec![0.5, 0.5]).with_volatility(0.2))
    }

    fn controller(&self) -> Option<Box<dyn Controller>> {
        Some(Box::new(self.clone()))
    }
}

impl Controller for Scripted {
    fn exposure(&mut self, target: &Target) -> f64 {
        assert_eq!(target.volatility, Some(0.2));
        self.exposures.remove(0)
    }

    fn observe(&mut self, unscaled_return: f64, net_return: f64) {
        self.heard.lock().unwrap().extend([unscaled_return, net_return]);
    }
}

#[test]
fn a_controller_scales_into_cash_and_hears_of_both_portfolios() {
    let panel = panel(&[[0.0, 0.0], [0.5, -0.5], [-0.2, 0.2], [0.1, 0.3], [0.0, 0.0], [0.1, 0.1]]);
    let strategy = Scripted { exposures: vec![0.5, 0.0, f64::NAN], heard: Log::default() };
    let backtest = Backtest::new().window(1).every(2).cost(0.01);
    let result = backtest.run(&panel, &[&strategy], &Silent).unwrap().strategies.remove(0);
    // The quarters become 3/8 and 1/8, and then 0.45 of the 0.95 that is left is sold.
    all_close(&result.returns, &[0.0, -0.05, 0.0, 0.0, 0.0], 1e-15);
    let sale = -0.01 * 0.45 / 0.95;
    let wanted = [0.0, -0.005, -0.1, -0.05, 0.2, sale, 0.0, 0.0, 0.1, 0.0];
    all_close(&strategy.heard.lock().unwrap(), &wanted, 1e-15);
    assert!(result.failures[0].reason.contains("exposure"));
}
