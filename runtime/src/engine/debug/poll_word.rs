//! Asking for attention from outside the running code: from a signal handler, or another thread.
//!
//! Every safepoint polls one word, the stack limit. Whoever wants attention sets a flag and then
//! *arms* that word. The safepoint resets the word and then reads the flags, so no request is lost.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::heap::{Registers, SharedRegisters};
use crate::store::interrupt;

/// The address of the stack limit of the system that listens for Ctrl-C, or 0.
static LISTENING: AtomicUsize = AtomicUsize::new(0);

/// The address of a system's stack limit.
#[derive(Clone, Copy)]
pub(super) struct PollWord(usize);

impl PollWord {
    pub fn of(registers: &Registers) -> PollWord {
        PollWord(registers.stack_limit.as_ptr() as usize)
    }

    /// If Ctrl-C arms this, makes it arm `next` instead.
    pub fn pass_signals_to(self, next: PollWord) {
        let _ = LISTENING.compare_exchange(self.0, next.0, Ordering::SeqCst, Ordering::SeqCst);
    }

    /// # Safety
    /// The registers must still exist.
    pub unsafe fn arm(self) {
        // SAFETY: the word is aligned, and the caller vouches for its life.
        let limit = unsafe { AtomicUsize::from_ptr(self.0 as *mut usize) };
        limit.store(Registers::ATTENTION, Ordering::SeqCst);
    }
}

/// Keeps the registers alive for as long as the signal handler knows their address.
pub(super) struct Listener {
    _registers: SharedRegisters,
}

impl Listener {
    pub fn new(registers: &SharedRegisters) -> Listener {
        LISTENING.store(PollWord::of(registers).0, Ordering::SeqCst);
        Listener {
            _registers: registers.clone(),
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        LISTENING.store(0, Ordering::SeqCst);
    }
}

/// Interrupts the system that listens, and gives how many interrupts now wait. It is safe in a
/// signal handler.
pub(super) fn deliver() -> u8 {
    let unanswered = interrupt::request();
    if let address @ 1.. = LISTENING.load(Ordering::SeqCst) {
        // SAFETY: the `Listener` withdraws the address before it lets the registers go.
        unsafe { PollWord(address).arm() };
    }
    unanswered
}
