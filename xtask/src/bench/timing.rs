//! Timing a call, by the rule that the peers' scripts follow too.

use std::time::Instant;

use anyhow::Result;

/// Runs go on until they have taken so many seconds.
const BUDGET_SECONDS: f64 = 0.5;

/// The outcome of several runs of one piece of work.
#[derive(Clone, Copy)]
pub struct Timing {
    /// The median of the runs.
    pub seconds: f64,
    /// The mean over the runs that were asked for.
    pub objective: Option<f64>,
}

impl Timing {
    /// From the seconds and the objective, or NaN, of at least `asked` runs.
    pub fn of(runs: &[(f64, f64)], asked: u64) -> Self {
        let mut seconds: Vec<f64> = runs.iter().map(|run| run.0).collect();
        seconds.sort_by(f64::total_cmp);
        let mean = runs.iter().take(asked as usize).map(|run| run.1).sum::<f64>() / asked as f64;
        Self {
            seconds: seconds[(runs.len() - 1) / 2],
            objective: Some(mean).filter(|x| !x.is_nan()),
        }
    }
}

/// Calls `work` with the seeds 0, 1, … at least `asked` times. It returns its objective, or NaN.
pub fn time(
    threads: usize,
    asked: u64,
    mut work: impl FnMut(u64) -> Result<f64> + Send,
) -> Result<Timing> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| {
        let mut runs = Vec::new();
        let mut spent = 0.0;
        while (runs.len() as u64) < asked || spent < BUDGET_SECONDS {
            let start = Instant::now();
            let objective = work(runs.len() as u64)?;
            let seconds = start.elapsed().as_secs_f64();
            spent += seconds;
            runs.push((seconds, objective));
        }
        Ok(Timing::of(&runs, asked))
    })
}

/// The median seconds of a call.
pub fn seconds<T>(threads: usize, mut work: impl FnMut() -> Result<T> + Send) -> Result<f64> {
    let run = |_| work().map(std::hint::black_box).map(|_| f64::NAN);
    Ok(time(threads, 1, run)?.seconds)
}

/// The least of four timings of each case. They take turns, since a shared machine's speed drifts.
pub fn time_alternately<C: Copy>(
    cases: [C; 2],
    timing: impl Fn(C) -> Result<f64>,
) -> Result<[f64; 2]> {
    let mut least = [f64::INFINITY; 2];
    for side in [0, 1].repeat(4) {
        least[side] = least[side].min(timing(cases[side])?);
    }
    Ok(least)
}

/// Three digits and a unit.
pub fn format_seconds(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

/// Two times, and the second over the first.
pub fn print_ratio(name: &str, [first, second]: [f64; 2]) {
    println!(
        "  {name:<40} {:>8} {:>8} {:>7.2}×",
        format_seconds(first),
        format_seconds(second),
        second / first
    );
}
