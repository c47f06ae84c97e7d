//! Running the debugging tools on a system.
//!
//! An error is still inside its bindings when it first reaches an engine, which offers it here.
//! Every native frame is then deoptimised, so a break loop finds the binding stack just as the
//! interpreters would have left it, and needs to know nothing of engines.

use std::io;

use super::{BreakLoop, System};
use crate::engine::Stage;
use crate::engine::code::{Opcode, Role};
use crate::engine::code_cache::CacheEntry;
use crate::engine::debug::{
    Breaks, Cause, DisplayNames, Profile, StackFrame, lists_run_by, stack_frames,
};
use crate::engine::declarations::Intrinsic;
use crate::engine::lexical::convert_among;
use crate::item::{Item, Name, Pair};
use crate::store::{Fault, FaultKind, Outcome, Unwind, interrupt};

impl System {
    pub fn set_break_loop(&mut self, break_loop: BreakLoop) {
        self.break_loop = Some(break_loop);
    }

    /// Lets BREAK work in an overlay.
    pub(in crate::engine) fn share_break_loop(&self, overlay: &mut System) {
        overlay.break_loop.clone_from(&self.break_loop);
    }

    /// Whether errors and Ctrl-C enter the break loop, as BREAK does.
    pub fn breaks_automatically(&self) -> bool {
        self.breaks.is_automatic() && self.break_loop.is_some()
    }

    pub fn break_automatically(&mut self, is_wanted: bool) {
        self.breaks.set_automatic(is_wanted);
    }

    /// Runs `body` for a caller that deals with its errors, which therefore do not break.
    pub fn catching_errors(&mut self, body: impl FnOnce(&mut System) -> Outcome) -> Outcome {
        self.stack.nesting.errorsets += 1;
        let outcome = body(self);
        self.stack.nesting.errorsets -= 1;
        if outcome.is_err() {
            self.release_stacks();
        }
        outcome
    }

    /// Runs the break loop. It may collect.
    pub fn suspend(&mut self, cause: Cause) -> Outcome {
        let Some(break_loop) = self.break_loop.clone() else {
            let fault = Fault::new(FaultKind::Control, "BREAK has no terminal to stop at");
            return Err(fault.help("run the program with `balm -i`").into());
        };
        self.deoptimise_all();
        let base = self.breaks.replace_base(self.stack.bindings.len());
        let errorsets = std::mem::take(&mut self.stack.nesting.errorsets);
        let outcome = break_loop(self, cause);
        self.stack.nesting.errorsets = errorsets;
        self.breaks.replace_base(base);
        outcome
    }

    /// Lets a command that was typed in a break loop use the lexical variables of the procedure
    /// that has stopped. It does not collect.
    pub(in crate::engine) fn in_scope_of_break(&mut self, command: Item) -> Outcome {
        let bound = self.breaks.names_in_scope(&self.stack.bindings);
        convert_among(&mut self.store, &self.builtins, &bound, command)
    }

    /// Whether [`System::offer`] will want the frames that `fault` is in.
    pub(in crate::engine) fn may_break_for(&self, fault: &Fault) -> bool {
        self.breaks_automatically() && Breaks::suits(fault, self.stack.nesting.errorsets > 0)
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
        if !self.breaks.command_has_frames(&self.stack.bindings) {
            return Err(unwind);
        }
        let builtin = callee.and_then(|name| self.builtins.original(name));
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
    pub(super) fn answer_interrupt(&mut self) -> Outcome<()> {
        match self.breaks_automatically() {
            true => self.suspend(Cause::Interrupt).map(drop),
            false => Err(interrupt::answer()),
        }
    }

    /// The frames, innermost first. Each has the values that its own code would see.
    pub fn stack_frames(&mut self) -> impl Iterator<Item = StackFrame> {
        self.deoptimise_all();
        let (boundary, _) = self.generators.innermost_boundary();
        stack_frames(&self.store.names, &self.stack.bindings, boundary)
    }

    pub fn display_names(&self) -> DisplayNames<'_> {
        DisplayNames::new(&self.store, &self.stack.bindings)
    }

    pub fn start_tracing(&mut self, procedure: Pair) {
        if !self.traces.include(procedure) {
            let name = self.display_names().of_procedure(procedure);
            self.traces.add(procedure, name);
            self.forbid_compiling_traced();
        }
    }

    pub fn stop_tracing(&mut self, procedure: Pair) {
        if self.traces.include(procedure) {
            self.traces.remove(procedure);
            for list in lists_run_by(procedure) {
                // An edit may have given a wrapper another closure, whose code must stay known.
                if let Some(CacheEntry::Uncompilable) = self.code_cache.entry(list, Role::Procedure)
                {
                    self.code_cache.remove_entry(list, Role::Procedure);
                }
            }
            self.forbid_compiling_traced();
        }
    }

    /// Sends every later call of a traced procedure to the list interpreter.
    fn forbid_compiling_traced(&mut self) {
        let role = Role::Procedure;
        for list in self.traces.procedures().into_iter().flat_map(lists_run_by) {
            if let Some(CacheEntry::Compiled(code)) = self.code_cache.remove_entry(list, role) {
                self.retire(&code);
            }
            (self.code_cache).set_entry(&self.store.heap, list, role, CacheEntry::Uncompilable);
        }
    }

    /// Runs `body`, and says where its time went. A profile already under way misses that time.
    pub fn profile<T>(&mut self, body: impl FnOnce(&mut System) -> T) -> io::Result<(T, Profile)> {
        self.profiler.start(self.store.heap.registers())?;
        let result = body(self);
        Ok((result, self.profiler.finish()))
    }

    /// Shows `text`, if `stage` is the one that was asked for.
    pub fn dump(&self, stage: Stage, text: impl FnOnce(&System) -> String) {
        let text = self.listings.offer(stage, || text(self));
        if text.is_some_and(|text| !self.host.write_dump(&text)) {
            // The next safepoint ends the program.
            self.registers().request_attention();
        }
    }
}
