//! Each estimator on one-factor returns with a tenth of outliers: `cargo bench --bench scatter`.
//!
//! Large shapes use every thread, unless `RAYON_NUM_THREADS=1` is set.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use robfolio::faer::Mat;
use robfolio::prelude::*;
use robfolio::scatter::internal::Concentration;
use robfolio::{Carry, Stream};

/// Observations and assets.
type Shape = (usize, usize);

fn values((rows, assets): Shape) -> Mat<f64> {
    let mut stream = Stream::new(1, 0);
    let draws = Mat::from_fn(rows, assets + 1, |_, _| {
        (-2.0 * stream.uniform().ln()).sqrt() * (std::f64::consts::TAU * stream.uniform()).cos()
    });
    Mat::from_fn(rows, assets, |i, j| {
        (0.6 * draws[(i, assets)] + 0.8 * draws[(i, j)]) * if i % 10 == 0 { 0.05 } else { 0.01 }
    })
}

fn label((rows, assets): Shape) -> String {
    format!("{rows}x{assets}")
}

fn estimators(criterion: &mut Criterion) -> Result<(), Failure> {
    let cases: &[(&dyn Estimator, &[Shape])] = &[
        (&Sample::new(), &[(40, 5), (250, 471)]),
        (&Shrinkage::new(), &[(40, 5), (250, 471)]),
        (&LedoitWolf::new(), &[(40, 5), (250, 471)]),
        (&Nonlinear::new(), &[(250, 20), (250, 471), (500, 471)]),
        (&Tempered::new(), &[(40, 5), (500, 25), (1000, 25), (500, 471)]),
        (&Iewma::new(), &[(500, 25), (500, 471)]),
        (
            &Mcd::new(),
            &[(32, 3), (40, 5), (78, 10), (250, 20), (1000, 20), (2500, 50), (100_000, 10)],
        ),
        (&DetMcd::new(), &[(78, 10), (250, 20), (2500, 50)]),
        (&Mve::new(), &[(40, 5), (250, 20)]),
        (&MveTrim::new(), &[(40, 5), (250, 20)]),
        (&Pcs::new().starts(500), &[(32, 3), (250, 20)]),
        (&Ogk::new(), &[(250, 20), (250, 100)]),
        (&Mrcd::new(), &[(250, 100)]),
        (&CellMcd::new(), &[(100, 10), (250, 20), (1000, 50)]),
    ];
    for (estimator, shapes) in cases {
        let mut group = criterion.benchmark_group(estimator.name());
        group.sampling_mode(SamplingMode::Flat);
        for &shape in *shapes {
            let returns = Returns::unnamed(values(shape))?;
            estimator.moments(&returns)?;
            group.bench_function(label(shape), |bench| bench.iter(|| estimator.moments(&returns)));
        }
    }
    Ok(())
}

/// Its throughput is in floating-point operations.
fn concentration_step(criterion: &mut Criterion) -> Result<(), Failure> {
    let (shape, size) = ((2500, 50), 1887);
    let (returns, rows) = (Returns::unnamed(values(shape))?, Vec::from_iter(0..size));
    let concentration = Concentration::new(&returns, size)?;
    criterion
        .benchmark_group("concentration-step")
        .throughput(Throughput::Elements(((shape.0 + size) * shape.1 * shape.1) as u64))
        .bench_function(label(shape), |bench| bench.iter(|| concentration.step(&rows)));
    Ok(())
}

/// A run of daily windows, of which the first is always fitted cold.
fn rolling_mcd(criterion: &mut Criterion) -> Result<(), Failure> {
    const WINDOWS: usize = 32;
    let mut group = criterion.benchmark_group("rolling-mcd");
    group.sampling_mode(SamplingMode::Flat);
    for shape @ (rows, assets) in [(40, 5), (250, 20)] {
        let all = values((rows + WINDOWS, assets));
        let window = |first| Returns::unnamed(all.subrows(first, rows).to_owned());
        let windows = (0..WINDOWS).map(window).collect::<Result<Vec<_>, _>>()?;
        for (name, mcd) in [("cold", Mcd::new()), ("warm", Mcd::new().warm_start(true))] {
            let roll = || {
                let mut carry = Carry::new();
                windows
                    .iter()
                    .try_for_each(|window| mcd.moments_after(window, &mut carry).map(drop))
            };
            roll()?;
            group.bench_function(BenchmarkId::new(name, label(shape)), |bench| bench.iter(roll));
        }
    }
    Ok(())
}

fn main() -> Result<(), Failure> {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    estimators(&mut criterion)?;
    concentration_step(&mut criterion)?;
    rolling_mcd(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
