//! The peak memory of commands, each in a process of its own.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use robfolio::Silent;
use robfolio::app::Format;

use super::data;
use super::timing::format_seconds;
use crate::command_line;

/// Linux's account of this process.
const STATUS: &str = "/proc/self/status";

/// Runs a line as the command line would, and prints the peak in kilobytes.
pub fn report_peak(line: &str) -> Result<()> {
    command_line::job(line)?.run(&Silent)?.write(Format::Json, &mut std::io::sink())?;
    let status = std::fs::read_to_string(STATUS)?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no VmHWM")?;
    println!("{}", peak.trim_end_matches("kB").trim());
    Ok(())
}

/// Runs a command in a child process, and prints its peak beside the megabytes `allowed`.
fn print_peak(file: &Path, data: &str, allowed: f64, line: &str) -> Result<()> {
    let mut process = Command::new(std::env::current_exe()?);
    let start = Instant::now();
    let file = shlex::try_quote(file.to_str().context("a path that is no text")?)?;
    let output = process.args(["bench", "--peak-of", &format!("{line} {file}")]).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    // Linux's kB are of 1,024 bytes.
    let peak = String::from_utf8(output.stdout)?.trim().parse::<f64>()? * 1.024e-3;
    let work = format!("{data}: {line}");
    let time = format_seconds(start.elapsed().as_secs_f64());
    println!("  {work:<90} {peak:>4.0} of {allowed:>3.0} MB {time:>8}");
    Ok(())
}

pub fn measure() -> Result<()> {
    if !Path::new(STATUS).exists() {
        println!("  measured on Linux only");
        return Ok(());
    }
    let file = tempfile::NamedTempFile::new()?;
    let prices = |rows: usize, assets: usize, lines: &[&str]| {
        data::write_prices(file.path(), rows, assets)?;
        let data = format!("{rows}x{assets}");
        let allowed = 50.0 + 40e-6 * (rows * assets) as f64;
        lines.iter().try_for_each(|line| print_peak(file.path(), &data, allowed, line))
    };
    let on_many_assets = [
        "inspect",
        "backtest -e ledoit-wolf --every 63",
        "backtest -e tempered --window 500 --every 63 --guard-var 0.002",
        "optimize -e tempered -m hrp",
        "optimize -e tempered --allow-short --max-gross 1.6 --max-weight 0.02",
        "optimize -e tempered --max-assets 30",
    ];
    prices(1440, 471, &on_many_assets)?;
    prices(14_400, 471, &["inspect", "estimate -e shrinkage", "estimate -e tempered"])?;
    prices(100_000, 10, &["estimate -e mcd"])?;
    prices(2500, 50, &["estimate -e cell-mcd"])?;
    prices(250, 20, &["estimate --starts 500", "estimate --starts 50000"])?;
    let study = |samples| format!("study exceedance --max-risk 0.01 --samples {samples}");
    prices(624, 20, &[&study(200), &study(2000)])?;
    data::write_trades(file.path(), 100)?;
    print_peak(file.path(), "10 million trades", 200.0, "realized --interval 5m")
}
