//! Times from Rust the calls that `overhead.py` makes from Python.
//!
//! It reads returns from the file in its argument. For each line of standard input, `fit NAME` or
//! `COMMAND NAME`, it makes the call once and prints the seconds taken.

use std::hint::black_box;
use std::time::Instant;

use robfolio::app::{Command, Job};
use robfolio::prelude::*;

fn call(command: &str, name: &str, returns: &Returns) -> Result<(), Failure> {
    if let Some(command) = Command::named(command) {
        let mut job = Job::new(command);
        job.options.set(command, "input", &["returns".into()])?;
        job.options.set(command, "estimator", &[name.into()])?;
        if command == Command::Backtest {
            job.options.set(command, "window", &["120".into()])?;
        }
        let index = returns.index().map(<[_]>::to_vec);
        job.memory.data.push(Source::table(returns.assets(), index, returns.values().to_owned()));
        black_box(job.run(&Silent)?);
        return Ok(());
    }
    let half = (returns.observations() + returns.assets().len()) / 2 + 1;
    black_box(match name {
        "mcd" => Mcd::new().subset_size(half).fit(returns),
        "det-mcd" => DetMcd::new().fit(returns),
        "mve" => Mve::new().fit(returns),
        "ogk" => Ogk::new().fit(returns),
        "mrcd" => Mrcd::new().fit(returns),
        "ledoit-wolf" => LedoitWolf::new().fit(returns),
        _ => return Err(format!("{name} is not timed").into()),
    }?);
    Ok(())
}

fn main() -> Result<(), Failure> {
    let path = std::env::args().nth(1).ok_or("give a file of returns")?;
    let panel = Reader::new().input(Input::Returns).read(&[Source::path(path)])?.returns()?;
    let (returns, _) = panel.complete()?;
    for line in std::io::stdin().lines() {
        let line = line?;
        let (command, name) = line.split_once(' ').ok_or("give a command and an estimator")?;
        let start = Instant::now();
        call(command, name, &returns)?;
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
