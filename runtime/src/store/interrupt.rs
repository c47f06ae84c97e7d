//! Ctrl-C, as a flag that belongs to the process.
//!
//! Running BALM code sees it at its next safepoint. A built-in that can take long calls [`check`]
//! as it goes, or hands its work to [`patiently`].

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::{Fault, FaultKind, Outcome, Unwind};

const POLLING_INTERVAL: Duration = Duration::from_millis(5);

static UNANSWERED: AtomicU8 = AtomicU8::new(0);

/// Asks for an interrupt, and gives how many now wait. It is safe in a signal handler.
pub(crate) fn request() -> u8 {
    let count = UNANSWERED.load(Ordering::SeqCst).saturating_add(1);
    UNANSWERED.store(count, Ordering::SeqCst);
    count
}

#[inline]
pub fn is_requested() -> bool {
    UNANSWERED.load(Ordering::Relaxed) > 0
}

/// Whether an interrupt was waiting. It waits no longer.
pub fn take() -> bool {
    UNANSWERED.swap(0, Ordering::SeqCst) > 0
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
    take();
    Fault::new(FaultKind::Interrupt, "interrupted").into()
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
    // If no thread can start, the sender is dropped, which is noticed below.
    let _ = thread::Builder::new().spawn(move || sender.send(work()));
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
