//! Ctrl-C, which must leave no file half written.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::progress::Bar;

static WRITING: Mutex<()> = Mutex::new(());

/// The status that shells give a process that SIGINT ended.
const INTERRUPTED: i32 = 130;

/// Makes Ctrl-C wait until the guard is dropped.
pub fn postpone() -> MutexGuard<'static, ()> {
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// On Ctrl-C, clears the bar and ends the process.
pub fn end_tidily(bar: Bar) {
    // This declines if the signal is ignored, as it is in a script's background jobs. After any
    // other failure Ctrl-C still ends the program, only less tidily.
    let _ = ctrlc::try_set_handler(move || {
        let _postponed = postpone();
        bar.clear();
        // A shell breaks off its loop only if the child died of the signal, not if it exited.
        #[cfg(unix)]
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
        std::process::exit(INTERRUPTED);
    });
}
