//! Contributors' commands, run as `cargo xtask COMMAND`.

use clap::Parser;

/// Contributors' commands.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {}

fn main() -> anyhow::Result<()> {
    match Command::try_parse()? {}
}
