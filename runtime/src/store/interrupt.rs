//! Interrupts: Ctrl-C, which belongs to the process, and each embedded system's own `Flag`.
//!
//! A running program sees one at its next safepoint. A built-in that can take long calls [`check`]
//! as it goes, or hands its work to [`patiently`].

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::{Fault, FaultKind, Outcome, Unwind};

const POLLING_INTERVAL: Duration = Duration::from_millis(5);

static UNANSWERED: AtomicU8 = AtomicU8::new(0);

/// Whether the process's interrupt can no longer be answered, so that no program can go on.
static IS_LASTING: AtomicBool = AtomicBool::new(false);

/// How many flags are raised. While none is, nobody need look for the one that is heeded.
static RAISED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The flag of the system that this thread is running.
    static HEEDED: RefCell<Option<Arc<Flag>>> = const { RefCell::new(None) };
}

/// An interrupt for one system.
#[derive(Default)]
pub(crate) struct Flag(AtomicBool);

impl Flag {
    pub fn raise(&self) {
        RAISED.fetch_add(1, Ordering::SeqCst);
        if self.0.swap(true, Ordering::SeqCst) {
            RAISED.fetch_sub(1, Ordering::SeqCst);
        }
    }

    /// Gives whether it was raised.
    pub fn lower(&self) -> bool {
        let was_raised = self.0.swap(false, Ordering::SeqCst);
        RAISED.fetch_sub(was_raised.into(), Ordering::SeqCst);
        was_raised
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    /// Runs `body`, for which this flag is as good as Ctrl-C.
    pub fn heed<T>(self: &Arc<Flag>, body: impl FnOnce() -> T) -> T {
        let outer = HEEDED.replace(Some(self.clone()));
        let result = body();
        HEEDED.set(outer);
        result
    }
}

#[cold]
fn ask_heeded(question: fn(&Flag) -> bool) -> bool {
    HEEDED.with_borrow(|flag| flag.as_deref().is_some_and(question))
}

/// Asks for an interrupt, and gives how many now wait. It is safe in a signal handler.
pub(crate) fn request() -> u8 {
    let count = UNANSWERED.load(Ordering::SeqCst).saturating_add(1);
    UNANSWERED.store(count, Ordering::SeqCst);
    count
}

/// From now on, an interrupt that is asked for waits for ever. It is safe in a signal handler.
pub(crate) fn make_lasting() {
    IS_LASTING.store(true, Ordering::SeqCst);
}

/// Runs `body`. If it `is_hasty`, it runs as if an interrupt were waiting, and so waits little.
pub fn in_haste<T>(is_hasty: bool, body: impl FnOnce() -> T) -> T {
    if !is_hasty {
        return body();
    }
    let flag = Arc::new(Flag::default());
    flag.raise();
    let result = flag.heed(body);
    flag.lower();
    result
}

#[inline]
pub fn is_requested() -> bool {
    UNANSWERED.load(Ordering::Relaxed) > 0
        || (RAISED.load(Ordering::Relaxed) > 0 && ask_heeded(Flag::is_raised))
}

/// Whether an interrupt was waiting. It waits no longer.
pub fn take() -> bool {
    IS_LASTING.load(Ordering::SeqCst)
        || UNANSWERED.swap(0, Ordering::SeqCst) > 0
        || (RAISED.load(Ordering::SeqCst) > 0 && ask_heeded(Flag::lower))
}

#[inline]
pub fn check() -> Outcome<()> {
    if is_requested() {
        Err(answer())
    } else {
        Ok(())
    }
}

/// The error with which work stops for the interrupt that is waiting.
#[cold]
pub(crate) fn answer() -> Unwind {
    answering_fault().into()
}

pub fn answering_fault() -> Fault {
    take();
    Fault::new(FaultKind::Interrupt, "interrupted")
}

/// The result of one library call that cannot be stopped. If it `is_long`, it runs on a thread of
/// its own, which an interrupt leaves to finish unheard.
#[inline]
pub fn patiently<T: Send + 'static>(
    is_long: bool,
    work: impl FnOnce() -> T + Send + 'static,
) -> Outcome<T> {
    if is_long { on_thread(work) } else { Ok(work()) }
}

#[cold]
fn on_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Outcome<T> {
    let (sender, receiver) = mpsc::channel();
    // The work is handed over afterwards, so that it can be done here if no thread can start.
    let (employer, employee) = mpsc::channel::<Box<dyn FnOnce() -> T + Send>>();
    let serve = move || employee.recv().map(|work| sender.send(work()));
    if thread::Builder::new().spawn(serve).is_err() {
        return Ok(work());
    }
    let _ = employer.send(Box::new(work));
    loop {
        match receiver.recv_timeout(POLLING_INTERVAL) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => check()?,
            Err(RecvTimeoutError::Disconnected) => {
                let message = "the machine has no room for so long a calculation";
                return Err(Fault::new(FaultKind::Heap, message).into());
            }
        }
    }
}
