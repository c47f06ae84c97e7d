//! Making a closed pipe an error, in a host program whose SIGPIPE would end it.

use std::{io, mem, ptr};

/// Runs `write` with SIGPIPE blocked in this thread, and discards the one that it raises. The
/// host's handler, mask and pending signals are left as they were.
pub(super) fn without_sigpipe(write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    // SAFETY: zero is a valid set, and each call is given sets that live until it returns.
    unsafe {
        let [mut sigpipe, mut mask]: [libc::sigset_t; 2] = mem::zeroed();
        libc::sigemptyset(&mut sigpipe);
        libc::sigaddset(&mut sigpipe, libc::SIGPIPE);
        libc::pthread_sigmask(libc::SIG_BLOCK, &sigpipe, &mut mask);
        let was_pending = libc::sigismember(&mask, libc::SIGPIPE) == 1 && is_pending();
        let written = write();
        if written.is_err() && !was_pending && is_pending() {
            libc::sigwait(&sigpipe, &mut 0);
        }
        libc::pthread_sigmask(libc::SIG_SETMASK, &mask, ptr::null_mut());
        written
    }
}

fn is_pending() -> bool {
    // SAFETY: zero is a valid set.
    unsafe {
        let mut pending: libc::sigset_t = mem::zeroed();
        libc::sigpending(&mut pending);
        libc::sigismember(&pending, libc::SIGPIPE) == 1
    }
}
