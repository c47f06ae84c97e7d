//! Interrupting one system from another thread.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::poll_word::PollWord;
use crate::engine::System;
use crate::heap::SharedRegisters;
use crate::store::interrupt::Flag;

/// Stops what one system is running, from any thread.
#[derive(Clone)]
pub struct Interrupter {
    flag: Arc<Flag>,
    /// `None` once the system has gone.
    poll_word: Arc<Mutex<Option<PollWord>>>,
}

/// The system's end of its [`Interrupter`]s, which keeps the registers that they ring in.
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
            // SAFETY: the line takes this lock, and withdraws the poll_word, before it lets go.
            unsafe { poll_word.arm() };
        }
    }

    /// Follows control to an overlay, or back from it before it can be dropped.
    pub(super) fn redirect_to(&self, poll_word: PollWord) {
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
    pub fn to(system: &mut System) -> InterruptLine {
        let registers = system.registers().clone();
        let interrupter = Interrupter {
            flag: Arc::default(),
            poll_word: Arc::new(Mutex::new(Some(PollWord::of(&registers)))),
        };
        system.debugging.interrupter = Some(interrupter.clone());
        InterruptLine {
            interrupter,
            registers,
        }
    }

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
