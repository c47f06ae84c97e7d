//! Asking for attention from outside the running code: from a signal handler, or another thread.
//!
//! The one who rings sets a flag and then the stack limit. `attend` resets the limit and then
//! reads the flags, so no ring is lost.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::engine::System;
use crate::heap::{Registers, SharedRegisters};
use crate::store::interrupt;

/// A program that has ignored this many interrupts is stuck, say in writing to a full pipe.
const INTERRUPTS_TO_KILL: u8 = 3;

/// The address of the stack limit of the system that listens for Ctrl-C, or 0.
static LISTENING: AtomicUsize = AtomicUsize::new(0);

/// The address of a system's stack limit.
#[derive(Clone, Copy)]
pub(super) struct Doorbell(usize);

impl Doorbell {
    pub fn of(registers: &Registers) -> Doorbell {
        Doorbell(registers.stack_limit.as_ptr() as usize)
    }

    /// # Safety
    /// The registers must still exist.
    pub unsafe fn ring(self) {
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
    /// The exit status of a program that Ctrl-C has ended.
    pub const INTERRUPTED: u8 = 128 + libc::SIGINT as u8;

    /// Makes Ctrl-C interrupt this system, unless the process was started deaf to it. Where the
    /// interrupt `ends_program`, repeating it ends even a program that does not answer.
    pub fn listen_for_interrupts(&mut self, ends_program: bool) {
        self.debugging.listener = Some(Listener {
            _registers: self.registers().clone(),
        });
        LISTENING.store(Doorbell::of(self.registers()).0, Ordering::SeqCst);
        let handler: extern "C" fn(_) = if ends_program { insist } else { ask };
        // SAFETY: zero is a valid `sigaction`, and the handlers do only what a handler may.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(libc::SIGINT, std::ptr::null(), &mut action);
            if action.sa_sigaction != libc::SIG_IGN {
                // Without SA_RESTART, a read that is waiting returns.
                (action.sa_sigaction, action.sa_flags) = (handler as usize, 0);
                libc::sigaction(libc::SIGINT, &action, std::ptr::null_mut());
            }
        }
    }

    /// Makes whatever would interrupt this system interrupt `next`, until that passes it back.
    pub(in crate::engine) fn pass_interrupts_to(&mut self, next: &mut System) {
        let (own, theirs) = (
            Doorbell::of(self.registers()),
            Doorbell::of(next.registers()),
        );
        let _ = LISTENING.compare_exchange(own.0, theirs.0, Ordering::SeqCst, Ordering::SeqCst);
        next.debugging.interrupter = self.debugging.interrupter.take();
        if let Some(interrupter) = &next.debugging.interrupter {
            interrupter.ring_at(theirs);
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

extern "C" fn ask(_: libc::c_int) {
    deliver();
}

extern "C" fn insist(_: libc::c_int) {
    if deliver() >= INTERRUPTS_TO_KILL {
        // SAFETY: a handler may call `_exit`.
        unsafe { libc::_exit(System::INTERRUPTED.into()) };
    }
}

fn deliver() -> u8 {
    let unanswered = interrupt::request();
    if let address @ 1.. = LISTENING.load(Ordering::SeqCst) {
        // SAFETY: the `Listener` withdraws the address before it lets the registers go.
        unsafe { Doorbell(address).ring() };
    }
    unanswered
}
