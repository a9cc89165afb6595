//! One quadratic objective over a region: by the active-set method, or else by Clarabel.

use robfolio_core::Moments;
use robfolio_core::faer::MatRef;

use super::conic::ConicProgram;
use super::pieces::PiecewiseProgram;
use super::riskless_trades::{explain_failure, refuse_unlimited_riskless_trade};
use super::terms::Program;
use crate::Error;
use crate::region::{Region, Tracking};
use crate::vector::{add_product, max_abs, positive_or_one, scaled};

/// min ½w'Hw + c'w + factor·(the region's costs).
pub(crate) struct Quadratic<'a> {
    pub hessian: MatRef<'a, f64>,
    pub linear: Vec<f64>,
    /// 0 for an objective that pays no costs.
    pub cost_factor: f64,
}

impl<'a> Quadratic<'a> {
    /// ½w'Σw, with no costs.
    pub fn variance(scatter: MatRef<'a, f64>) -> Self {
        Self { hessian: scatter, linear: vec![0.0; scatter.nrows()], cost_factor: 0.0 }
    }

    /// ½(w − b)'Σ(w − b) but for a constant, with no costs.
    pub fn tracking_variance(tracking: &Tracking<'a>) -> Self {
        let mut objective = Self::variance(tracking.scatter);
        add_product(&mut objective.linear, tracking.scatter, &scaled(-1.0, &tracking.benchmark));
        objective
    }

    /// The objective times `aversion`, plus the costs, has the same optimum as the result.
    pub fn paying_costs(self, aversion: f64) -> Self {
        Self { cost_factor: aversion.recip(), ..self }
    }

    /// The optimum within `region`, which is looked for first around the weights `near`.
    pub fn solve(&self, region: &Region<'_>, near: &[f64]) -> Result<Vec<f64>, Error> {
        match self.by_active_set(region, near) {
            Some(weights) => Ok(weights),
            None => self.by_clarabel(region, None),
        }
    }

    /// As [`solve`](Self::solve) for the scatter of `moments`, which is refused if it leaves no
    /// single optimum.
    pub fn solve_uniquely(
        &self,
        moments: &Moments,
        region: &Region<'_>,
        near: &[f64],
    ) -> Result<Vec<f64>, Error> {
        if let Some(weights) = self.by_active_set(region, near) {
            return Ok(weights);
        }
        refuse_unlimited_riskless_trade(moments, region, &[])?;
        self.by_clarabel(region, None).map_err(|error| explain_failure(error, moments, region))
    }

    /// The optimum among the weights that earn at least `least` under `means`, after costs. Some
    /// must earn more.
    pub fn solve_earning(
        &self,
        region: &Region<'_>,
        means: &[f64],
        least: f64,
    ) -> Result<Vec<f64>, Error> {
        self.by_clarabel(region, Some((means, least)))
    }

    /// The optimum, unless the method stalls or a limit on tracking error binds.
    pub fn by_active_set(&self, region: &Region<'_>, near: &[f64]) -> Option<Vec<f64>> {
        let program = PiecewiseProgram {
            region,
            hessian: self.hessian,
            linear: &self.linear,
            cost_factor: self.cost_factor,
        };
        // Costs keep most weights where they are, and a limit on turnover near there.
        let paid = region.costs.as_ref().filter(|_| self.cost_factor > 0.0);
        let held = paid.map(|costs| &costs.holdings[..]);
        let held = held.or(region.turnover.map(|turnover| turnover.holdings));
        let optimum = program.solve(Vec::new(), region.fitted(held.unwrap_or(near))).ok()?;
        let weights = region.clip_to_bounds(optimum.x);
        region.breach(&weights).is_none().then_some(weights)
    }

    fn by_clarabel(
        &self,
        region: &Region<'_>,
        floor: Option<(&[f64], f64)>,
    ) -> Result<Vec<f64>, Error> {
        let count = region.count();
        let curvature = (0..count).map(|i| self.hessian[(i, i)]).sum::<f64>() / count as f64;
        let slope = max_abs(&self.linear).max(self.cost_factor * region.largest_cost());
        let size = positive_or_one(curvature.max(slope));
        let mut program = ConicProgram::over(region)?;
        program.add_quadratic(0, self.hessian, 1.0 / size);
        program.add_cost(0, &self.linear, 1.0 / size);
        if self.cost_factor > 0.0 {
            program.pay_costs(region, self.cost_factor / size);
        }
        if let Some((means, least)) = floor {
            let surplus = program.add_return_above(region, means, region.cash_rate, least);
            program.require_nonnegative(surplus.times(region.return_scale(means).recip()));
        }
        Ok(region.snap_to_bounds(program.solve()?.x[..count].to_vec()))
    }
}
