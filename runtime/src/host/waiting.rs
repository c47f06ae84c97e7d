//! Waiting for another process, in a way that an interrupt always ends.
//!
//! Testing for an interrupt and then blocking would lose one that came in between. So nothing
//! blocks for longer than [`SLICE`] without testing again. That also serves an interrupt that comes
//! from another thread, with no signal.

use std::cell::Cell;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::time::{Duration, Instant};
use std::{error, fmt, io, thread};

use crate::store::interrupt;

const SLICE: Duration = Duration::from_millis(50);

/// How long after an interrupt a slow reader still has to take some output.
const GRACE: Duration = Duration::from_secs(1);

/// The time between tries at what gives no sign when it is ready.
const RETRY_INTERVAL: Duration = Duration::from_millis(5);

thread_local! {
    /// When a reader last used up its grace. The next output may be bound for the same one.
    static LAST_GIVEN_UP: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Why a wait ended. `ErrorKind::Interrupted` would not do, as the standard library retries that.
#[derive(Debug)]
struct Interruption;

impl fmt::Display for Interruption {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("interrupted")
    }
}

impl error::Error for Interruption {}

pub(super) fn is_interruption(error: &io::Error) -> bool {
    (error.get_ref()).is_some_and(|cause| cause.is::<Interruption>())
}

/// Fails if an interrupt is waiting, and leaves it to be answered.
pub(super) fn check_interrupt() -> io::Result<()> {
    match interrupt::is_requested() {
        true => Err(io::Error::other(Interruption)),
        false => Ok(()),
    }
}

pub(super) fn pause() -> io::Result<()> {
    thread::sleep(RETRY_INTERVAL);
    check_interrupt()
}

pub(super) fn is_readable(descriptor: BorrowedFd) -> bool {
    is_ready(descriptor, libc::POLLIN, Duration::ZERO)
}

pub(super) fn until_readable(descriptor: BorrowedFd) -> io::Result<()> {
    loop {
        check_interrupt()?;
        if is_ready(descriptor, libc::POLLIN, SLICE) {
            return Ok(());
        }
    }
}

pub(super) fn until_writable(descriptor: BorrowedFd) -> io::Result<()> {
    let mut interrupted = None;
    while !is_ready(descriptor, libc::POLLOUT, SLICE) {
        if interrupt::is_requested()
            && (interrupted.get_or_insert_with(Instant::now).elapsed() > GRACE
                || LAST_GIVEN_UP.get().is_some_and(|it| it.elapsed() < GRACE))
        {
            LAST_GIVEN_UP.set(Some(Instant::now()));
            return Err(io::Error::other(Interruption));
        }
    }
    Ok(())
}

/// A descriptor that has failed is ready too: using it gives the reason.
fn is_ready(descriptor: BorrowedFd, events: libc::c_short, limit: Duration) -> bool {
    let mut entry = libc::pollfd {
        fd: descriptor.as_raw_fd(),
        events,
        revents: 0,
    };
    // SAFETY: there is one entry.
    match unsafe { libc::poll(&mut entry, 1, limit.as_millis() as libc::c_int) } {
        -1 => io::Error::last_os_error().kind() != io::ErrorKind::Interrupted,
        count => count > 0,
    }
}
