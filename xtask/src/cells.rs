//! `cargo xtask cells`: the accuracy of `cell-mcd` on normal data with bad and missing cells.

use anyhow::{Context, Result};
use rayon::prelude::*;
use robfolio::Stream;
use robfolio::faer::{Mat, MatRef};
use robfolio::prelude::*;
use robfolio::scatter::internal::Precision;

/// The correlation of neighbouring assets.
const NEIGHBOURS: f64 = 0.9;

#[derive(clap::Args)]
pub struct Options {
    /// The samples behind each figure
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(2..))]
    samples: u64,
}

/// Standard normal assets that are correlated as 0.9^|i − j|, with some cells spoiled.
#[derive(Clone, Copy)]
pub struct Design {
    pub rows: usize,
    pub assets: usize,
    /// The chance that a cell is replaced by ± the `distance`.
    pub bad: f64,
    pub distance: f64,
    pub missing: f64,
}

impl Design {
    /// With a tenth of the cells at ±5.
    pub fn spoiled(rows: usize, assets: usize) -> Self {
        Self { rows, assets, bad: 0.1, distance: 5.0, missing: 0.0 }
    }

    fn clean(rows: usize, assets: usize) -> Self {
        Self { bad: 0.0, ..Self::spoiled(rows, assets) }
    }

    /// All designs of one shape share the clean values of a `sample`.
    pub fn draw(self, sample: u64) -> Result<Returns> {
        let mut stream = Stream::new(0, sample);
        let mut values = Mat::zeros(self.rows, self.assets);
        for row in 0..self.rows {
            let mut clean = normal(&mut stream);
            for asset in 0..self.assets {
                let is_bad = stream.uniform() < self.bad;
                let bad = self.distance.copysign(stream.uniform() - 0.5);
                let is_missing = stream.uniform() < self.missing;
                let seen = if is_bad { bad } else { clean };
                values[(row, asset)] = if is_missing { f64::NAN } else { seen };
                let shock = normal(&mut stream);
                clean = NEIGHBOURS * clean + (1.0 - NEIGHBOURS * NEIGHBOURS).sqrt() * shock;
            }
        }
        let panel = Panel::new((0..self.assets).map(|asset| format!("A{asset}")), values)?;
        Ok(panel.window_with_gaps(0..self.rows, &Vec::from_iter(0..self.assets))?)
    }
}

/// Σ(λ − ln λ − 1) over the eigenvalues of a `scatter` relative to the truth of a [`Design`].
pub fn steins_loss(scatter: MatRef<'_, f64>) -> Result<f64> {
    let assets = scatter.ncols();
    let truth = Mat::from_fn(assets, assets, |i, j| NEIGHBOURS.powi(i.abs_diff(j) as i32));
    let truth = Precision::of(truth.as_ref()).context("the truth is singular")?;
    let row_trace = |i| (0..assets).map(|j| truth.matrix[(i, j)] * scatter[(i, j)]).sum::<f64>();
    let trace: f64 = (0..assets).map(row_trace).sum();
    Ok(trace - (log_det(scatter)? - truth.log_det) - assets as f64)
}

fn log_det(scatter: MatRef<'_, f64>) -> Result<f64> {
    Ok(Precision::of(scatter).context("the scatter is singular")?.log_det)
}

/// A standard normal value, by Box and Muller's method.
fn normal(stream: &mut Stream) -> f64 {
    (-2.0 * stream.uniform().ln()).sqrt() * (std::f64::consts::TAU * stream.uniform()).cos()
}

pub fn run(options: &Options) -> Result<()> {
    print_losses(options.samples)?;
    println!();
    print_clean_figures(options.samples)
}

fn print_losses(samples: u64) -> Result<()> {
    let spoiled = Design::spoiled(250, 20);
    let designs = [
        ("clean", Design::clean(250, 20)),
        ("10% at ±2", Design { distance: 2.0, ..spoiled }),
        ("10% at ±3", Design { distance: 3.0, ..spoiled }),
        ("10% at ±5", spoiled),
        ("10% at ±5, and 5% missing", Design { missing: 0.05, ..spoiled }),
        ("20% at ±5", Design { bad: 0.2, ..spoiled }),
    ];
    println!("Stein's loss on 250 rows of 20 assets, ± one standard error\n");
    println!("| cells | cell-mcd | det-mcd | sample |\n|---|---|---|---|");
    let estimators: [&dyn Estimator; 3] = [&CellMcd::new(), &DetMcd::new(), &Sample::new()];
    for (name, design) in designs {
        let mut cells = Vec::new();
        for estimator in estimators {
            if design.missing > 0.0 && !estimator.accepts_gaps() {
                cells.push(String::new());
                continue;
            }
            let loss = |sample| {
                let moments = estimator.moments(&design.draw(sample)?);
                steins_loss(moments.map_err(anyhow::Error::from_boxed)?.scatter())
            };
            let losses: Vec<f64> = (0..samples).into_par_iter().map(loss).collect::<Result<_>>()?;
            let count = samples as f64;
            let mean = losses.iter().sum::<f64>() / count;
            let squares: f64 = losses.iter().map(|loss| (loss - mean).powi(2)).sum();
            cells.push(format!("{mean:.2} ± {:.2}", (squares / (count - 1.0) / count).sqrt()));
        }
        println!("| {name} | {} |", cells.join(" | "));
    }
    Ok(())
}

fn print_clean_figures(samples: u64) -> Result<()> {
    println!("cell-mcd on clean data. Variances are over the sample's\n");
    println!("| n × p | cells flagged | mean variance | generalised variance |\n|---|---|---|---|");
    for (rows, assets) in [(40, 5), (100, 10), (100, 20), (250, 20), (2000, 5), (60, 40)] {
        let figures = |sample| -> Result<[f64; 3]> {
            let returns = Design::clean(rows, assets).draw(sample)?;
            let found = CellMcd::new().fit(&returns)?;
            let own = sizes(&found.fit.moments)?;
            let plain = sizes(&Moments::sample(&returns))?;
            let share = found.outliers.len() as f64 / (rows * assets) as f64;
            Ok([100.0 * share, own[0] / plain[0], own[1] / plain[1]])
        };
        let all: Vec<[f64; 3]> =
            (0..samples).into_par_iter().map(figures).collect::<Result<_>>()?;
        let [share, mean, generalised] =
            [0, 1, 2].map(|k| all.iter().map(|one| one[k]).sum::<f64>() / samples as f64);
        println!("| {rows} × {assets} | {share:.2}% | {mean:.3} | {generalised:.3} |");
    }
    Ok(())
}

/// The arithmetic and the geometric mean of the eigenvalues.
fn sizes(moments: &Moments) -> Result<[f64; 2]> {
    let scatter = moments.scatter();
    let assets = scatter.ncols();
    let trace: f64 = (0..assets).map(|j| scatter[(j, j)]).sum();
    Ok([trace / assets as f64, (log_det(scatter)? / assets as f64).exp()])
}
