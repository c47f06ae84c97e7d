//! Entering a break loop.
//!
//! An error is still inside its bindings when it first reaches an engine, which offers it here.
//! Every native frame is then deoptimised, so the loop finds the binding stack just as the
//! interpreters would have left it, and needs to know nothing of engines.

use std::rc::Rc;

use crate::engine::{Intrinsic, Opcode, System};
use crate::item::{Item, Name};
use crate::store::{Fault, FaultKind, Outcome, Unwind, interrupt};

/// Talks to the user while the program waits. The program goes on with what it gives.
pub type BreakLoop = Rc<dyn Fn(&mut System, Cause) -> Outcome>;

/// Why a program has stopped.
pub enum Cause {
    /// It called BREAK, perhaps with a message.
    Request(Option<String>),
    /// Ctrl-C reached it at a safepoint. It can go on, and needs no value.
    Interrupt,
    /// A form failed. Only if it `is_replaceable` may the break loop give a value.
    Error { fault: Fault, is_replaceable: bool },
}

#[derive(Default)]
pub(super) struct Breaks {
    break_loop: Option<BreakLoop>,
    is_automatic: bool,
    pub level: Level,
}

/// What belongs to the command that was typed at the innermost prompt.
#[derive(Default)]
pub(super) struct Level {
    /// How much of the binding stack was there before it.
    base: usize,
    /// How many ERRORSETs it is inside.
    pub errorsets: usize,
}

impl System {
    pub fn set_break_loop(&mut self, break_loop: BreakLoop) {
        self.debugging.breaks.break_loop = Some(break_loop);
    }

    /// Lets BREAK work in an overlay.
    pub(in crate::engine) fn share_break_loop(&self, overlay: &mut System) {
        let break_loop = &self.debugging.breaks.break_loop;
        overlay.debugging.breaks.break_loop.clone_from(break_loop);
    }

    /// Whether errors and Ctrl-C enter the break loop, as BREAK does.
    pub fn breaks_automatically(&self) -> bool {
        let breaks = &self.debugging.breaks;
        breaks.is_automatic && breaks.break_loop.is_some()
    }

    pub fn break_automatically(&mut self, is_wanted: bool) {
        self.debugging.breaks.is_automatic = is_wanted;
    }

    /// Runs `body` for a caller that deals with its errors, which therefore do not break.
    pub fn catching_errors(&mut self, body: impl FnOnce(&mut System) -> Outcome) -> Outcome {
        self.debugging.breaks.level.errorsets += 1;
        let outcome = body(self);
        self.debugging.breaks.level.errorsets -= 1;
        if outcome.is_err() {
            self.release_stacks();
        }
        outcome
    }

    /// Runs the break loop. It may collect.
    pub fn suspend(&mut self, cause: Cause) -> Outcome {
        let Some(break_loop) = self.debugging.breaks.break_loop.clone() else {
            let fault = Fault::new(FaultKind::Control, "BREAK has no terminal to stop at");
            return Err(fault.help("run the program with `balm -i`").into());
        };
        self.deoptimise_all();
        let level = Level {
            base: self.bindings.len(),
            errorsets: 0,
        };
        let outer = std::mem::replace(&mut self.debugging.breaks.level, level);
        let outcome = break_loop(self, cause);
        self.debugging.breaks.level = outer;
        outcome
    }

    /// Lets a command that was typed in a break loop use the lexical variables of the procedure
    /// that has stopped. It does not collect.
    pub(in crate::engine) fn in_scope_of_break(&mut self, command: Item) -> Outcome {
        if self.bindings.len() != self.debugging.breaks.level.base {
            return Ok(command);
        }
        let innermost_first = self.bindings.iter().rev().map(|binding| binding.name);
        let mut bound =
            Vec::from_iter(innermost_first.take_while(|&it| it != Name::PROCEDURE_MARK));
        bound.reverse();
        self.converted_among(&bound, command)
    }

    /// Whether [`System::offer`] will want the frames that `fault` is in. With the stack or the
    /// heap full, a break loop would have no room to work.
    pub(in crate::engine) fn may_break_for(&self, fault: &Fault) -> bool {
        let is_in_errorset = self.debugging.breaks.level.errorsets > 0;
        self.breaks_automatically()
            && fault.is_fresh
            && match fault.kind {
                FaultKind::Stack | FaultKind::Heap => false,
                FaultKind::Interrupt => true,
                _ => !is_in_errorset,
            }
    }

    /// Gives the break loop its chance at an error that has been located, in a form headed by
    /// `callee`. A value is to be that of the form, but a test gives only TRUE or NIL.
    #[cold]
    pub(in crate::engine) fn offer(&mut self, mut unwind: Unwind, callee: Option<Name>) -> Outcome {
        let Some(fault) = unwind.fault_mut().filter(|fault| self.may_break_for(fault)) else {
            return Err(unwind);
        };
        fault.is_fresh = false;
        self.deoptimise_all();
        // A mistake in the command itself leaves nothing to look at.
        let own = &self.bindings[self.debugging.breaks.level.base..];
        if own.iter().all(|binding| binding.name == Name::EVAL_MARK) {
            return Err(unwind);
        }
        let builtin = callee.and_then(|name| self.facts(name)?.builtin);
        let intrinsic = builtin.and_then(|id| self.builtin(id).intrinsic);
        let is_replaceable =
            fault.kind != FaultKind::Control && intrinsic.is_none_or(Intrinsic::is_replaceable);
        let is_test = intrinsic
            .and_then(Intrinsic::opcode)
            .is_some_and(Opcode::is_test);
        let value = self.suspend(Cause::Error {
            fault: fault.clone(),
            is_replaceable,
        })?;
        Ok(if is_test {
            (!value.is_nil()).into()
        } else {
            value
        })
    }

    /// What a safepoint does about Ctrl-C.
    pub(in crate::engine) fn answer_interrupt(&mut self) -> Outcome<()> {
        match self.breaks_automatically() {
            true => self.suspend(Cause::Interrupt).map(drop),
            false => Err(interrupt::answer()),
        }
    }
}
