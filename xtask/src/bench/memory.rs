//! The peak memory of commands, each in a process of its own.

use std::path::Path;
use std::process::Command as Process;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use robfolio::Silent;
use robfolio::app::{Command, Format, Job};

use super::data;
use super::timing::format_seconds;

/// Linux's account of this process.
const STATUS: &str = "/proc/self/status";

/// Runs `FILE COMMAND option=a,b …` as the command line would, and prints the peak in kilobytes.
pub fn report_peak(words: &[String]) -> Result<()> {
    let [file, command, options @ ..] = words else { anyhow::bail!("give a file and a command") };
    let mut job = Job::new(Command::named(command).context("no such command")?);
    job.files.push(file.into());
    for (name, values) in options.iter().filter_map(|option| option.split_once('=')) {
        job.options.set(
            job.command,
            name,
            &values.split(',').map(Into::into).collect::<Vec<_>>(),
        )?;
    }
    job.run(&Silent)?.write(Format::Json, &mut std::io::sink())?;
    let status = std::fs::read_to_string(STATUS)?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no VmHWM")?;
    println!("{}", peak.trim_end_matches("kB").trim());
    Ok(())
}

/// Runs a command in a child process, and prints its peak beside the megabytes `allowed`.
fn print_peak(file: &Path, data: &str, allowed: f64, command: &str, options: &str) -> Result<()> {
    let mut process = Process::new(std::env::current_exe()?);
    let start = Instant::now();
    process.args(["bench", "--peak-of"]).arg(file).arg(command).args(options.split(' '));
    let output = process.output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    // Linux's kB are of 1,024 bytes.
    let peak = String::from_utf8(output.stdout)?.trim().parse::<f64>()? * 1.024e-3;
    let work = format!("{data}: {command} {options}");
    let time = format_seconds(start.elapsed().as_secs_f64());
    println!("  {work:<68} {peak:>4.0} of {allowed:>3.0} MB {time:>8}");
    Ok(())
}

pub fn measure() -> Result<()> {
    if !Path::new(STATUS).exists() {
        println!("  measured on Linux only");
        return Ok(());
    }
    let file = tempfile::NamedTempFile::new()?;
    let prices = |rows: usize, assets: usize, runs: &[(&str, &str)]| {
        data::write_prices(file.path(), rows, assets)?;
        let data = format!("{rows}x{assets}");
        let allowed = 50.0 + 40e-6 * (rows * assets) as f64;
        runs.iter().try_for_each(|run| print_peak(file.path(), &data, allowed, run.0, run.1))
    };
    prices(1440, 471, &[("inspect", ""), ("backtest", "estimator=ledoit-wolf every=63")])?;
    prices(14_400, 471, &[("inspect", ""), ("estimate", "estimator=shrinkage")])?;
    prices(100_000, 10, &[("estimate", "estimator=mcd")])?;
    prices(250, 20, &[("estimate", "starts=500"), ("estimate", "starts=50000")])?;
    let studies = ["max-risk=0.01 samples=200", "max-risk=0.01 samples=2000"];
    prices(624, 20, &studies.map(|options| ("study exceedance", options)))?;
    data::write_trades(file.path(), 100)?;
    print_peak(file.path(), "10 million trades", 200.0, "realized", "interval=5m")
}
