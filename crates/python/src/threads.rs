//! Work without the GIL, which Ctrl-C can leave at any moment.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use robfolio::Progress;

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Where work runs.
#[derive(Clone, Copy)]
pub enum Place {
    /// On the caller's thread: for work that is brief and starts no threads.
    Here,
    /// On the threads that all calls share.
    Shared,
    /// On a new thread: for work that brings its own pool.
    Apart,
}

/// Whether an estimator without a search takes a few milliseconds at most. Handing work that brief to another
/// thread would add much to its time.
pub fn is_small(rows: usize, assets: usize) -> bool {
    rows.max(assets).saturating_mul(assets.max(10).saturating_pow(2)) <= 10_000_000
}

#[derive(Default)]
struct Interrupt(AtomicBool);

impl Progress for Interrupt {
    fn cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The shared threads, and the process that has them. Rayon's global pool would hang the child of a
/// fork, which inherits the pool without its threads.
///
/// It is only locked under the GIL, so no fork finds it locked.
fn shared(_: Python<'_>) -> MutexGuard<'static, Option<(u32, ThreadPool)>> {
    static POOL: Mutex<Option<(u32, ThreadPool)>> = Mutex::new(None);
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

fn spawn_shared(py: Python<'_>, task: impl FnOnce() + Send + 'static) -> PyResult<()> {
    let mut slot = shared(py);
    let process = std::process::id();
    // A pool inherited through a fork must not be dropped, which would wait for its lost threads.
    std::mem::forget(slot.take_if(|(owner, _)| *owner != process));
    let (_, pool) = match &mut *slot {
        Some(known) => known,
        empty => {
            let pool = ThreadPoolBuilder::new().build().map_err(|error| {
                PyOSError::new_err(format!("cannot start threads ({error}); set RAYON_NUM_THREADS"))
            })?;
            empty.insert((process, pool))
        }
    };
    pool.spawn(task);
    Ok(())
}

/// Gives what `work` makes, or at once the exception of a signal handler. Work that is left behind
/// is told to stop, and its result is dropped.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    place: Place,
    work: impl FnOnce(&dyn Progress) -> T + Send + 'static,
) -> PyResult<T> {
    if let Place::Here = place {
        return Ok(py.detach(|| work(&robfolio::Silent)));
    }
    let interrupt = Arc::<Interrupt>::default();
    let (sender, mut receiver) = mpsc::sync_channel(1);
    let progress = Arc::clone(&interrupt);
    let task = move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&*progress)))));
    match place {
        Place::Apart => drop(std::thread::Builder::new().spawn(task)?),
        _ => spawn_shared(py, task)?,
    }
    loop {
        let receiver = &mut receiver;
        if let Ok(result) = py.detach(move || receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
            return Ok(result.unwrap_or_else(|panic| resume_unwind(panic)));
        }
        if let Err(error) = py.check_signals() {
            interrupt.0.store(true, Ordering::Relaxed);
            if let Place::Shared = place {
                // The next call gets new threads, so that it does not queue behind this work.
                shared(py).take();
            }
            return Err(error);
        }
    }
}
