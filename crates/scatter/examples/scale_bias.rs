//! Each estimator's mean variance on clean normal data, over that of the sample covariance.

use rayon::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::{Estimator, Failure, Moments, Returns, Stream};
use robfolio_scatter::*;

/// Observations and assets.
const SHAPES: [(usize, usize); 6] = [(20, 3), (40, 5), (100, 5), (100, 20), (250, 20), (2000, 5)];

/// The values drawn for each shape.
const DRAWS: usize = 200_000;

fn trace(moments: &Moments) -> f64 {
    moments.scatter().diagonal().column_vector().sum()
}

fn ratio(estimator: &dyn Estimator, (rows, assets): (usize, usize)) -> Result<f64, Failure> {
    let traces = |sample: usize| {
        let mut stream = Stream::new(1, sample as u64);
        let values = Mat::from_fn(rows, assets, |_, _| normal_quantile(stream.uniform()));
        let returns = Returns::unnamed(values)?;
        Ok([trace(&estimator.moments(&returns)?), trace(&Moments::sample(&returns))])
    };
    let samples = (0..DRAWS / (rows * assets)).into_par_iter();
    let traces: Vec<[f64; 2]> = samples.map(traces).collect::<Result<_, Failure>>()?;
    let total = |place: usize| traces.iter().map(|pair| pair[place]).sum::<f64>();
    Ok(total(0) / total(1))
}

fn main() -> Result<(), Failure> {
    let estimators: [(&str, &dyn Estimator); 10] = [
        ("ledoit-wolf", &LedoitWolf::new()),
        ("mcd", &Mcd::new()),
        ("mcd, coverage 0.5", &Mcd::new().coverage(0.5)),
        ("mcd, median consistency", &Mcd::new().consistency(Consistency::Median)),
        ("det-mcd", &DetMcd::new()),
        ("pcs", &Pcs::new().starts(100)),
        ("mve", &Mve::new()),
        ("mve-trim", &MveTrim::new()),
        ("ogk", &Ogk::new()),
        ("mrcd", &Mrcd::new()),
    ];
    println!("| n × p | {} |", SHAPES.map(|(n, p)| format!("{n} × {p}")).join(" | "));
    println!("|---|{}", "---|".repeat(SHAPES.len()));
    for (name, estimator) in estimators {
        print!("| {name} |");
        for shape in SHAPES {
            print!(" {:.2} |", ratio(estimator, shape)?);
        }
        println!();
    }
    Ok(())
}
