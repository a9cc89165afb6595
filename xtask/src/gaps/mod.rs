//! `cargo xtask gaps`: what gaps cost `tempered`, and what dropping rows or carrying prices would.

mod damage;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use robfolio::prelude::*;
use robfolio::{Stream, example};

use damage::{Damage, Damaged, Remedy};

/// The rows between two portfolios.
const HOLDING: usize = 21;

/// The name of each kind of damage, the share of assets that are young, and the share of days lost.
const DAMAGES: [(&str, Damage); 3] = [
    ("histories cut", Damage { young: 1.0 / 3.0, removed: 0.0 }),
    ("days removed", Damage { young: 0.0, removed: 0.05 }),
    ("both", Damage { young: 1.0 / 3.0, removed: 0.05 }),
];

const REMEDIES: [Remedy; 3] = [Remedy::Gaps, Remedy::DropRows, Remedy::CarryPrices];

#[derive(clap::Args)]
pub struct Options {
    /// Complete panels of daily prices; by default the example of currencies since 1999
    files: Vec<PathBuf>,
    /// The rows that each forecast sees
    #[arg(long, default_value_t = 500, value_parser = clap::value_parser!(u16).range(100..))]
    window: u16,
    /// The seed of the damage
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

/// A sum of squared returns, or a change in volatility: long only, and with short sales.
type Pair = [f64; 2];

pub fn run(options: &Options) -> Result<()> {
    let mut panels = Vec::new();
    for file in &options.files {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        panels.push((name, read(Source::path(file))?));
    }
    if panels.is_empty() {
        panels.push(("fx-long".into(), read(example::fx_long())?));
    }
    println!(
        "The change in the out-of-sample volatility of minimum variance on tempered, against that \
         on the complete panel:\nin percent, long only / with short sales.\n"
    );
    println!(
        "| damage | panel | with gaps | dropping rows | carrying prices |\n|---|---|---|---|---|"
    );
    let window = usize::from(options.window);
    let mut complete = Vec::new();
    for (name, returns) in &panels {
        let panel = Panel::from(returns.clone());
        let columns = Vec::from_iter(0..returns.assets().len());
        let seen = |end: usize| Ok(Some(panel.window(end - window..end, &columns)?));
        complete.push(squared_returns(returns, window, seen).with_context(|| name.clone())?);
    }
    for (label, damage) in DAMAGES {
        let mut distances = [[0.0; 2]; REMEDIES.len()];
        for ((name, returns), base) in panels.iter().zip(&complete) {
            let damaged = Damaged::new(returns, damage, Stream::new(options.seed, 0));
            let mut changes = [[0.0; 2]; REMEDIES.len()];
            for (place, remedy) in REMEDIES.into_iter().enumerate() {
                let seen = |end: usize| {
                    damaged.window(end - window..end, remedy, Stream::new(options.seed, end as u64))
                };
                let squares = squared_returns(returns, window, seen)?;
                for side in 0..2 {
                    changes[place][side] = 100.0 * ((squares[side] / base[side]).sqrt() - 1.0);
                    distances[place][side] += changes[place][side].abs() / panels.len() as f64;
                }
            }
            print_row(label, name, changes);
        }
        if panels.len() > 1 {
            print_row(label, "mean distance", distances);
        }
    }
    Ok(())
}

fn read(source: Source) -> Result<Returns> {
    Ok(Reader::new().read(&[source])?.returns()?.complete()?.0)
}

fn print_row(damage: &str, panel: &str, changes: [Pair; REMEDIES.len()]) {
    let cells = changes.map(|[long, short]| format!("{long:+.1} / {short:+.1}"));
    println!("| {damage} | {panel} | {} |", cells.join(" | "));
}

/// The sum of the squared true returns of portfolios that are chosen on what was `seen` before each
/// holding period. The weights stay fixed within one, and are equal if too little was seen.
fn squared_returns(
    returns: &Returns,
    window: usize,
    seen: impl Fn(usize) -> Result<Option<Returns>> + Sync,
) -> Result<Pair> {
    let rows = returns.observations();
    let assets = returns.assets().len();
    ensure!(rows > window, "there are only {rows} complete rows; lower --window");
    let hold = |start: usize| -> Result<Pair> {
        let forecast = seen(start)?.map(|window| Tempered::new().moments(&window));
        let moments = forecast.transpose().map_err(anyhow::Error::from_boxed)?;
        let mut squares = [0.0; 2];
        for (sum, allow_short) in squares.iter_mut().zip([false, true]) {
            let constraints = Constraints::new().allow_short(allow_short);
            let weights = match &moments {
                Some(moments) => {
                    let problem = Problem::new(moments).constraints(&constraints);
                    MinVariance::new().allocate(&problem)?.weights
                }
                None => vec![1.0 / assets as f64; assets],
            };
            for row in start..rows.min(start + HOLDING) {
                let earned = |asset: usize| weights[asset] * returns.column(asset)[row];
                *sum += (0..assets).map(earned).sum::<f64>().powi(2);
            }
        }
        Ok(squares)
    };
    let starts = Vec::from_iter((window..rows).step_by(HOLDING));
    let periods: Vec<Pair> = starts.into_par_iter().map(hold).collect::<Result<_>>()?;
    Ok([0, 1].map(|side| periods.iter().map(|squares| squares[side]).sum()))
}
