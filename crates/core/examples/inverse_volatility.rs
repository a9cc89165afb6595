//! A strategy of one's own: weights in proportion to 1/σ.

use robfolio_core::{Carry, Decision, Failure, Moments, Returns, Strategy, Target};

struct InverseVolatility;

impl Strategy for InverseVolatility {
    fn name(&self) -> String {
        "inverse-volatility".into()
    }

    fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        let moments = Moments::sample(decision.window);
        let mut weights = Vec::new();
        for (i, asset) in moments.assets().iter().enumerate() {
            match moments.scatter()[(i, i)] {
                0.0 => return Err(format!("{asset} did not move").into()),
                variance => weights.push(variance.sqrt().recip()),
            }
        }
        let total: f64 = weights.iter().sum();
        Ok(Target::new(weights.iter().map(|weight| weight / total).collect()))
    }
}

fn main() -> Result<(), Failure> {
    let rows = [[0.01, 0.002], [-0.02, 0.001], [0.03, -0.001], [0.0, 0.003]];
    let window = Returns::from_rows(["stocks", "bonds"], &rows)?;
    let target = InverseVolatility.target(&Decision::new(&window), &mut Carry::new())?;
    println!("{:?}: {:.3?}", window.assets(), target.weights);
    Ok(())
}
