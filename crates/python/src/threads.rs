//! Work without the GIL, which Ctrl-C can leave at any moment.
//!
//! Only the caller's thread ever runs Python. Work that needs a user's code sends it a question and
//! waits. So that code sees the caller's signals, warning filters and debugger, and once the call
//! has raised, there is nobody left to ask.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use robfolio::{Failure, Progress};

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
    /// On a new pool: for work that waits for a user's code. That code may call robfolio, and
    /// would wait for ever behind such work on the shared threads.
    OwnPool,
}

/// Something to do with the user's code, which is the argument.
type Question = Box<dyn FnOnce(&Bound<'_, PyAny>) -> PyResult<()> + Send>;

enum Event {
    Asked(Question),
    Finished,
}

/// Where the caller's thread waits.
pub struct Inbox {
    sender: Sender<Event>,
    receiver: Mutex<Receiver<Event>>,
}

impl Inbox {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { sender, receiver: Mutex::new(receiver) }
    }

    pub fn caller(&self) -> Caller {
        Caller(self.sender.clone())
    }

    fn next(&self) -> Option<Event> {
        let receiver = self.receiver.lock().unwrap_or_else(PoisonError::into_inner);
        receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS).ok()
    }
}

/// The caller's thread, as the work sees it.
#[derive(Clone)]
pub struct Caller(Sender<Event>);

impl Caller {
    /// The answer to `question`. There is none if it raises, which ends the whole call, or if the
    /// call has ended already.
    pub fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T> + Send + 'static,
    ) -> Result<T, Failure> {
        let (reply, answer) = mpsc::sync_channel(1);
        let asked = Event::Asked(Box::new(move |code| {
            drop(reply.send(question(code)?));
            Ok(())
        }));
        // A question that nobody will read is dropped, and `reply` with it.
        drop(self.0.send(asked));
        answer.recv().map_err(|_| "the call was interrupted".into())
    }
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

fn new_pool() -> PyResult<ThreadPool> {
    ThreadPoolBuilder::new().build().map_err(|error| {
        PyOSError::new_err(format!("cannot start threads ({error}); set RAYON_NUM_THREADS"))
    })
}

fn spawn_shared(py: Python<'_>, task: impl FnOnce() + Send + 'static) -> PyResult<()> {
    let mut slot = shared(py);
    let process = std::process::id();
    // A pool inherited through a fork must not be dropped, which would wait for its lost threads.
    std::mem::forget(slot.take_if(|(owner, _)| *owner != process));
    let (_, pool) = match &mut *slot {
        Some(known) => known,
        empty => empty.insert((process, new_pool()?)),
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
    run_and_answer(py.None().bind(py), Inbox::new(), place, work)
}

/// As [`run`] on other threads, and meanwhile puts the questions that reach `inbox` to `code`. An
/// exception in an answer ends the call as Ctrl-C does.
pub fn run_and_answer<T: Send + 'static>(
    code: &Bound<'_, PyAny>,
    inbox: Inbox,
    place: Place,
    work: impl FnOnce(&dyn Progress) -> T + Send + 'static,
) -> PyResult<T> {
    let py = code.py();
    let interrupt = Arc::<Interrupt>::default();
    let progress = Arc::clone(&interrupt);
    let (sender, result) = mpsc::sync_channel(1);
    let events = inbox.sender.clone();
    let task = move || {
        drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&*progress)))));
        drop(events.send(Event::Finished));
    };
    match place {
        Place::Shared => spawn_shared(py, task)?,
        Place::OwnPool => new_pool()?.spawn(task),
        Place::Here | Place::Apart => drop(std::thread::Builder::new().spawn(task)?),
    }
    if let Err(error) = answer_until_finished(code, &inbox) {
        interrupt.0.store(true, Ordering::Relaxed);
        if let Place::Shared = place {
            // The next call gets new threads, so that it does not queue behind this work.
            shared(py).take();
        }
        return Err(error);
    }
    let made = result.recv().expect("the result is sent before the news of it");
    Ok(made.unwrap_or_else(|panic| resume_unwind(panic)))
}

fn answer_until_finished(code: &Bound<'_, PyAny>, inbox: &Inbox) -> PyResult<()> {
    let py = code.py();
    loop {
        let event = py.detach(|| inbox.next());
        py.check_signals()?;
        match event {
            Some(Event::Asked(question)) => question(code)?,
            Some(Event::Finished) => return Ok(()),
            None => {}
        }
    }
}
