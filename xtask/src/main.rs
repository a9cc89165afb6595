//! Contributors' commands, run as `cargo xtask COMMAND`.

mod reproduce;

use clap::Parser;

/// Contributors' commands.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Rerun the source papers' studies, and judge their claims
    Reproduce(reproduce::Options),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Reproduce(options) => reproduce::run(&options),
    }
}
