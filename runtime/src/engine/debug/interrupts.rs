//! Interrupting one system, by a signal or from another thread.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::poll_word::{Listener, PollWord};
use super::signals;
use crate::heap::SharedRegisters;
use crate::store::interrupt::{self, Flag};

/// The ways by which one system can be interrupted.
pub struct Interrupts {
    registers: SharedRegisters,
    listener: Option<Listener>,
    interrupter: Option<Interrupter>,
}

impl Interrupts {
    pub(in crate::engine) fn new(registers: &SharedRegisters) -> Interrupts {
        Interrupts {
            registers: registers.clone(),
            listener: None,
            interrupter: None,
        }
    }

    /// Makes Ctrl-C interrupt this system, and the other fatal signals end it in good order. Where
    /// Ctrl-C `ends_program`, repeating it ends even a program that does not answer.
    pub fn listen_for_signals(&mut self, ends_program: bool) {
        // To drop a listener is to stop listening, so any earlier one goes first.
        self.listener = None;
        self.listener = Some(Listener::new(&self.registers));
        signals::catch_all(ends_program);
    }

    /// Lets other threads interrupt this system.
    pub fn open_line(&mut self) -> InterruptLine {
        let interrupter = Interrupter {
            flag: Arc::default(),
            poll_word: Arc::new(Mutex::new(Some(PollWord::of(&self.registers)))),
        };
        self.interrupter = Some(interrupter.clone());
        InterruptLine {
            interrupter,
            registers: self.registers.clone(),
        }
    }

    /// Makes whatever would interrupt this system interrupt `next`, until that passes it back.
    pub(in crate::engine) fn pass_to(&mut self, next: &mut Interrupts) {
        let theirs = PollWord::of(&next.registers);
        PollWord::of(&self.registers).pass_signals_to(theirs);
        next.interrupter = self.interrupter.take();
        if let Some(interrupter) = &next.interrupter {
            interrupter.redirect_to(theirs);
        }
        if interrupt::is_requested() {
            next.registers.request_attention();
        }
    }
}

/// Stops what one system is running, from any thread.
#[derive(Clone)]
pub struct Interrupter {
    flag: Arc<Flag>,
    /// `None` once the system has gone.
    poll_word: Arc<Mutex<Option<PollWord>>>,
}

/// The system's end of its [`Interrupter`]s, which keeps the registers that they write to.
pub struct InterruptLine {
    interrupter: Interrupter,
    registers: SharedRegisters,
}

impl Interrupter {
    /// Makes the system's present call fail soon, or else its next one. No program can catch
    /// that, and the system stays usable. It does nothing once the system has been dropped.
    pub fn interrupt(&self) {
        if let Some(poll_word) = &*self.poll_word() {
            self.flag.raise();
            // SAFETY: the line takes this lock, and withdraws the address, before it lets go.
            unsafe { poll_word.arm() };
        }
    }

    /// Follows control to an overlay, or back from it before it can be dropped.
    fn redirect_to(&self, poll_word: PollWord) {
        if let Some(current) = &mut *self.poll_word() {
            *current = poll_word;
        }
    }

    fn poll_word(&self) -> MutexGuard<'_, Option<PollWord>> {
        self.poll_word
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Interrupter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Interrupter").finish_non_exhaustive()
    }
}

impl InterruptLine {
    pub fn interrupter(&self) -> Interrupter {
        self.interrupter.clone()
    }

    /// Runs `body`, which uses the system, so that it hears the interrupts.
    pub fn listen<T>(&self, body: impl FnOnce() -> T) -> T {
        let flag = &self.interrupter.flag;
        if flag.is_raised() {
            self.registers.request_attention();
        }
        flag.heed(body)
    }
}

impl Drop for InterruptLine {
    fn drop(&mut self) {
        *self.interrupter.poll_word() = None;
        self.interrupter.flag.lower();
    }
}
