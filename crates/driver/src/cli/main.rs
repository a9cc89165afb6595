//! The command line.

mod arguments;
mod help;
mod interrupt;
mod progress;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use arguments::Request;
use progress::Bar;
use robfolio::app::{Error, Kind, Outputs, with_flags};
use robfolio::io::printable;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell("error", &error.message);
            ExitCode::from(if error.kind == Kind::Usage { 2 } else { 1 })
        }
    }
}

fn run() -> Result<(), Error> {
    let (job, config) = match arguments::parse()? {
        Request::Run { job, config } => (job, config),
        Request::Completions(shell) => {
            return print(|to| to.write_all(&arguments::completions(shell)));
        }
    };
    let outputs = Outputs::new(&job, config.as_deref())?;
    let bar = Bar::new();
    interrupt::end_tidily(bar.clone());
    let outcome = job.run(&bar);
    bar.clear();
    let outcome = outcome?;
    outcome.warnings().iter().for_each(|warning| tell("warning", warning));
    {
        let _postponed = interrupt::postpone();
        outputs.write(&outcome)?;
    }
    if outputs.prints() { print(|to| outcome.write(outputs.format, to)) } else { Ok(()) }
}

/// Writes to standard output. A reader that has seen enough, as `head` has, is no error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error { kind: Kind::File, message: format!("cannot write the result: {error}") })
        }
        _ => Ok(()),
    }
}

fn tell(label: &str, message: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{label}: {}", printable(&with_flags(message)));
}
