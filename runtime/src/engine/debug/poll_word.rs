//! Asking for attention from outside the running code: from a signal handler, or another thread.
//!
//! The one who rings sets a flag and then the stack limit. `attend` resets the limit and then
//! reads the flags, so no ring is lost.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::signals;
use crate::engine::System;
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

impl Drop for Listener {
    fn drop(&mut self) {
        LISTENING.store(0, Ordering::SeqCst);
    }
}

impl System {
    /// Makes Ctrl-C interrupt this system, and the other fatal signals end it in good order. Where
    /// Ctrl-C `ends_program`, repeating it ends even a program that does not answer.
    pub fn listen_for_signals(&mut self, ends_program: bool) {
        self.debugging.listener = Some(Listener {
            _registers: self.registers().clone(),
        });
        LISTENING.store(PollWord::of(self.registers()).0, Ordering::SeqCst);
        signals::catch_all(ends_program);
    }

    /// Makes whatever would interrupt this system interrupt `next`, until that passes it back.
    pub(in crate::engine) fn pass_interrupts_to(&mut self, next: &mut System) {
        let (own, theirs) = (
            PollWord::of(self.registers()),
            PollWord::of(next.registers()),
        );
        let _ = LISTENING.compare_exchange(own.0, theirs.0, Ordering::SeqCst, Ordering::SeqCst);
        next.debugging.interrupter = self.debugging.interrupter.take();
        if let Some(interrupter) = &next.debugging.interrupter {
            interrupter.redirect_to(theirs);
        }
        if interrupt::is_requested() {
            next.registers().request_attention();
        }
    }

    /// The stack limit, read so that the compiler cannot assume it to stay the same.
    #[inline(always)]
    pub(in crate::engine) fn stack_limit(&self) -> &AtomicUsize {
        // SAFETY: the word is aligned, and lives as long as the system.
        unsafe { AtomicUsize::from_ptr(self.registers().stack_limit.as_ptr()) }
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
