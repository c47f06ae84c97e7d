//! How a frame goes on after an instruction that the interpreter's loop did not finish: one left
//! to a routine, one that ended in a transfer, or one that native code was in the middle of.

use super::frame::Addressing;
use super::{Frame, Progress};
use crate::engine::System;
use crate::engine::code::{Code, Opcode, Role, Scope, ScopeKind, Seen, Then};
use crate::engine::stacks::marks::Arrival;
use crate::engine::xlisp::run_block_from;
use crate::item::{Item, Name};
use crate::store::{Outcome, Unwind};

impl System {
    /// Runs a frame to its end, from the instruction at `pc`, or from its `outcome` if it has one.
    #[cold]
    pub(in crate::engine) fn resume(
        &mut self,
        frame: Frame,
        pc: usize,
        outcome: Option<Outcome>,
    ) -> Outcome {
        match self.pick_up(frame, pc, outcome) {
            Progress::At(pc) => self.run(frame, pc),
            Progress::Done(outcome) => outcome,
        }
    }

    /// Where [`System::resume`] would start.
    pub(in crate::engine) fn pick_up(
        &mut self,
        frame: Frame,
        pc: usize,
        outcome: Option<Outcome>,
    ) -> Progress {
        let progress = match outcome {
            Some(outcome) => self.complete(
                frame,
                &Addressing::new(self.registers(), frame),
                pc,
                outcome,
            ),
            None => Progress::At(pc),
        };
        match progress {
            Progress::At(pc) => self.go_on_at(frame, pc),
            done => done,
        }
    }

    /// Does with `outcome` what the instruction at `pc` does with its result.
    #[inline]
    pub(super) fn complete(
        &mut self,
        frame: Frame,
        operands: &Addressing,
        pc: usize,
        outcome: Outcome,
    ) -> Progress {
        let value = match outcome {
            Ok(value) => value,
            Err(unwind) => return self.recover(frame, pc, unwind),
        };
        let instruction = &frame.code.instructions[pc];
        if let Some(destination) = instruction.destination() {
            operands.at(destination).set(value);
        }
        if !instruction.is_conditional() {
            return Progress::At(pc + 1);
        }
        let jumps = value.is_nil() != instruction.sense();
        instruction.note(if jumps { Seen::JUMPED } else { Seen::FELL });
        Progress::At(if jumps {
            instruction.to.number()
        } else {
            pc + 1
        })
    }

    /// A turn of a loop that has something else to do before it starts again at `head`.
    pub(super) fn turn_slowly(&mut self, frame: Frame, head: usize) -> Progress {
        match self.safepoint() {
            Ok(()) => self.try_on_stack_replacement(frame, head),
            Err(unwind) => self.recover(frame, head, unwind),
        }
    }

    /// Gives the form that starts at `pc` to the list interpreter, and goes on after its code.
    pub(super) fn fall_back(&mut self, frame: Frame, operands: &Addressing, pc: usize) -> Progress {
        debug_assert_eq!(frame.code.instructions[pc].dispatch.get(), Opcode::Deferred);
        let fallback = &frame.code.fallbacks[&pc];
        match (self.interpret(fallback.form.get()), fallback.then) {
            (Err(unwind), _) => return self.recover(frame, pc, unwind),
            (Ok(value), Then::Store(to)) => operands.at(to).set(value),
            (Ok(value), Then::Jump { when, target }) if value.is_nil() != when => {
                return Progress::At(target);
            }
            (Ok(value), Then::Return) => {
                self.stack.bindings.unbind(frame.code.bindings_at(pc));
                return Progress::Done(Ok(value));
            }
            (Ok(_), Then::Discard | Then::Jump { .. }) => {}
        }
        Progress::At(fallback.next)
    }

    /// Adds to an error what is known of the instruction at `pc`.
    pub(in crate::engine) fn locate_in(&self, code: &Code, pc: usize, unwind: Unwind) -> Unwind {
        let origin = code.origins[pc];
        self.locate_at(self.locate(unwind, origin.call), origin.place)
    }

    /// Takes a transfer out through the scopes that are open at `pc`, until one of them ends it.
    #[cold]
    fn recover(&mut self, frame: Frame, pc: usize, unwind: Unwind) -> Progress {
        let operands = Addressing::new(self.registers(), frame);
        let located = self.locate_in(frame.code, pc, unwind);
        let mut unwind = match self.offer(located, frame.code.origins[pc].call.callee) {
            Ok(value) => return self.replace_form(frame, &operands, pc, value),
            Err(unwind) => unwind,
        };
        for scope in frame.code.scopes_at(pc) {
            let outcome = match &scope.kind {
                ScopeKind::Whole => break,
                ScopeKind::Variables { .. } => Err(unwind),
                ScopeKind::Catch => self.stack.catches.receive(unwind),
                ScopeKind::Block(starts) => match unwind.arrive() {
                    Ok(Arrival::Continue(statements)) => {
                        match starts
                            .iter()
                            .find(|(tail, _)| operands.at(*tail).get() == statements)
                        {
                            Some(&(_, start)) => return self.go_on_at(frame, start),
                            None => {
                                // No analysis of this code foresaw what these statements look at.
                                self.deoptimise_all();
                                run_block_from(self, statements)
                            }
                        }
                    }
                    Ok(Arrival::Leave(value)) => Ok(value),
                    Err(passing) => Err(passing),
                },
            };
            match outcome {
                Ok(value) => return finish_scope(scope, &operands, value),
                Err(passing) => unwind = passing,
            }
            match scope.kind {
                ScopeKind::Catch => self.stack.catches.pop(),
                _ => self.stack.bindings.unbind(scope.bindings.len()),
            }
        }
        self.stack
            .bindings
            .unbind(frame.code.scopes[0].bindings.len());
        Progress::Done(frame.code.pass_boundary(unwind))
    }

    /// Goes on as if the form that failed at `pc` had given `value`.
    fn replace_form(
        &mut self,
        frame: Frame,
        operands: &Addressing,
        pc: usize,
        value: Item,
    ) -> Progress {
        let instructions = &frame.code.instructions;
        let (pc, outcome) = match instructions[pc].opcode() {
            Opcode::Callee => {
                let call = instructions.element_offset(frame.code.call_of(pc));
                (call.expect("the call is in the same code"), Ok(value))
            }
            // The form is the SUBSTR, and the comparison is still to come.
            Opcode::IfSubstring => {
                let sides = [value.into(), operands.at(instructions[pc].b).clone()];
                (
                    pc,
                    self.call_builtin(self.builtins.required(Name::EQUAL), &sides),
                )
            }
            _ => (pc, Ok(value)),
        };
        self.complete(frame, operands, pc, outcome)
    }

    /// It is a safepoint. A GO that arrives from elsewhere may close a loop, and native code may
    /// have left because a collection is due.
    fn go_on_at(&mut self, frame: Frame, start: usize) -> Progress {
        match self.safepoint() {
            Ok(()) => Progress::At(start),
            Err(unwind) => self.recover(frame, start, unwind),
        }
    }
}

fn finish_scope(scope: &Scope, operands: &Addressing, value: Item) -> Progress {
    operands.at(scope.result).set(value);
    Progress::At(scope.exit)
}

impl Code {
    /// What a transfer becomes on leaving a frame of this code.
    pub(in crate::engine) fn pass_boundary(&self, unwind: Unwind) -> Outcome {
        match self.role {
            Role::Procedure => unwind.leave_procedure(),
            _ => Err(unwind),
        }
    }
}
