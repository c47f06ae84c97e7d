//! The MBALM interpreter.

use std::cell::Cell;

use smallvec::SmallVec;

use super::direct::Direct;
use super::frame::Addressing;
use super::{Frame, Progress, Slow, perform};
use crate::engine::System;
use crate::engine::code::{
    Code, CodeRef, Instruction, Opcode, Operand, Scope, ScopeKind, Seen, Shape,
};
use crate::item::{BuiltinId, Closure, Item, Name};
use crate::store::{Convention, Outcome};

impl System {
    /// Runs a code block on its arguments, natively if it can. They are read before any collection.
    #[inline(always)]
    pub(in crate::engine) fn invoke(&mut self, code: CodeRef, values: &[Cell<Item>]) -> Outcome {
        let code = code.get();
        if code.entry().get() != 0 || (code.tiering.count_call() && self.compile_entry(code)) {
            let outcome = self.call_native(code, values);
            return self.attend_if_asked(outcome);
        }
        let height = self.stack.values.height();
        let frame = Frame::over(code, self.stack.values.extend(code.slots)?);
        if let Some(((mark, _), parameters)) = code.scopes[0].bindings.split_first() {
            self.stack
                .bindings
                .push_mark(*mark, code.constants[0].get());
            for (&(name, _), value) in parameters.iter().zip(values) {
                self.stack.bindings.bind(name, value.get());
            }
        }
        let outcome = match self.safepoint() {
            Ok(()) => self.run(frame, 0),
            Err(unwind) => self.resume(frame, 0, Some(Err(unwind))),
        };
        self.stack.values.cut(height);
        // A long run of returns would otherwise have no safepoint.
        self.attend_if_asked(outcome)
    }

    /// Runs a frame from `pc` to its end.
    #[inline(never)]
    pub(super) fn run(&mut self, frame: Frame, pc: usize) -> Outcome {
        let operands = Addressing::new(self.registers(), frame);
        let first = frame.code.instructions.as_ptr();
        let mut next = first.wrapping_add(pc);
        loop {
            // SAFETY: every jump is to an instruction, and the last one does not fall through.
            let instruction = unsafe { &*next };
            next = next.wrapping_add(1);
            let target = || first.wrapping_add(instruction.to.number());
            let outcome = match instruction.dispatch.get() {
                Opcode::Pass => continue,
                Opcode::Jump => {
                    next = target();
                    continue;
                }
                Opcode::Loop if !frame.code.tiering.count_turn() && !self.stack.poll_fails() => {
                    next = target();
                    continue;
                }
                Opcode::Loop => None,
                Opcode::Enter => {
                    self.enter_scope(&frame.code.scopes[instruction.b.number()], &operands);
                    continue;
                }
                Opcode::Leave => {
                    let scope = &frame.code.scopes[instruction.b.number()];
                    match scope.kind {
                        ScopeKind::Catch => self.stack.catches.pop(),
                        _ => self.stack.bindings.unbind(scope.bindings.len()),
                    }
                    continue;
                }
                Opcode::Return => {
                    let value = operands.at(instruction.a).get();
                    self.stack.bindings.unbind(instruction.b.number());
                    return Ok(value);
                }
                Opcode::Callee if is_lambda_or_closure(operands.at(instruction.a).get()) => {
                    operands
                        .at(instruction.b)
                        .set(operands.at(instruction.a).get());
                    instruction.note(Seen::JUMPED);
                    next = target();
                    continue;
                }
                Opcode::Callee => None,
                opcode @ (Opcode::Call | Opcode::Eval) => {
                    let slots = operands.spread(instruction.a, instruction.count());
                    let (called, values) = (slots[0].get(), &slots[1..]);
                    let cached = match opcode {
                        Opcode::Eval => self.code_cache.calls().form(called),
                        _ => self.code_cache.calls().procedure(called, values.len()),
                    };
                    let outcome = match cached {
                        Some(code) => {
                            instruction.note(Seen::LAMBDAS);
                            note_callee(frame.code, instruction, called, code);
                            Some(self.invoke(code, values))
                        }
                        None if opcode == Opcode::Eval => None,
                        None => self.call_cached_closure(frame.code, instruction, slots),
                    };
                    if let Some(Ok(value)) = outcome {
                        operands.at(instruction.to).set(value);
                        continue;
                    }
                    outcome
                }
                opcode => {
                    let mut machine = Direct {
                        heap: &mut self.store.heap,
                        operands: &operands,
                        instruction,
                        jumps: false,
                    };
                    match perform(&mut machine, opcode, instruction) {
                        Ok(()) if machine.jumps => {
                            instruction.note(Seen::JUMPED);
                            next = target();
                            continue;
                        }
                        Ok(()) => continue,
                        Err(Slow) => None,
                    }
                }
            };
            let pc = (std::ptr::from_ref(instruction) as usize - first as usize)
                / size_of::<Instruction>();
            match self.step_slowly(frame, &operands, pc, outcome) {
                Progress::At(pc) => next = first.wrapping_add(pc),
                Progress::Done(outcome) => return outcome,
            }
        }
    }

    #[inline(always)]
    fn enter_scope(&mut self, scope: &Scope, operands: &Addressing) {
        let mut bindings = &scope.bindings[..];
        if let ScopeKind::Block(_) = scope.kind {
            self.stack
                .bindings
                .push_mark(bindings[0].0, operands.at(bindings[0].1).get());
            bindings = &bindings[1..];
        }
        for &(name, first_value) in bindings {
            self.stack
                .bindings
                .bind(name, operands.at(first_value).get());
        }
    }

    /// Makes a `Call` of a closure or its wrapper, if the call cache has the code. The first of
    /// the `slots`, which held the procedure, becomes the closure's own argument.
    #[inline(never)]
    fn call_cached_closure(
        &mut self,
        caller: &Code,
        call: &Instruction,
        slots: &[Cell<Item>],
    ) -> Option<Outcome> {
        let (way, closure) = way_of_calling(slots[0].get());
        let list = closure?.procedure().item();
        let code = self.code_cache.calls().procedure(list, slots.len())?;
        call.note(way);
        note_callee(caller, call, list, code);
        slots[0].set(closure?.item());
        Some(self.invoke(code, slots))
    }

    /// Notes what `call` has been given, when the call cache has not said which code that is.
    fn note_uncached_callee(&self, caller: &Code, call: &Instruction, called: Item) {
        let site = &caller.callees[call.b.number()];
        if let Some(id) = site.only()
            && self
                .code_cache
                .get(id)
                .is_none_or(|usual| usual.source().item() != called)
        {
            site.note_polymorphic();
        }
    }

    /// Finishes the instruction at `pc`, doing it first unless it has an `outcome` already.
    #[inline(never)]
    fn step_slowly(
        &mut self,
        frame: Frame,
        operands: &Addressing,
        pc: usize,
        outcome: Option<Outcome>,
    ) -> Progress {
        let instruction = &frame.code.instructions[pc];
        let outcome = match (outcome, instruction.dispatch.get()) {
            (Some(outcome), _) => outcome,
            (None, Opcode::Loop) => return self.turn_slowly(frame, instruction.to.number()),
            (None, Opcode::Deferred) => return self.fall_back(frame, operands, pc),
            (None, opcode) => {
                instruction.note(Seen::SLOW);
                match opcode.shape() {
                    Shape::Spread => self.perform_slowly(
                        frame.code,
                        pc,
                        operands.spread(instruction.a, instruction.count()),
                    ),
                    _ => {
                        let sources = instruction
                            .sources()
                            .map(|source| operands.at(source).clone());
                        self.perform_slowly(frame.code, pc, &sources.collect::<SmallVec<[_; 4]>>())
                    }
                }
            }
        };
        self.complete(frame, operands, pc, outcome)
    }

    /// The whole meaning of an instruction that does not end its frame's bindings or jump by
    /// itself, given the `values` of its sources. Native code comes here too. The values need be
    /// roots only for a call.
    pub(in crate::engine) fn perform_slowly(
        &mut self,
        code: &Code,
        pc: usize,
        values: &[Cell<Item>],
    ) -> Outcome {
        let instruction = &code.instructions[pc];
        let value = |index: usize| values[index].get();
        let name = || {
            instruction
                .a
                .as_cell()
                .expect("the instruction names a variable")
        };
        match instruction.opcode() {
            Opcode::Load => Err(self.no_value(name())),
            Opcode::CheckOverride => {
                self.check_override(name(), value(0));
                Ok(Item::NIL)
            }
            Opcode::Catch => self.stack.push_catch(value(0)).map(|()| Item::NIL),
            Opcode::ReturnOut => Err(self.leave(value(0))),
            Opcode::Go => Err(self.go(value(0), value(1).as_name())),
            Opcode::Throw => Err(self.throw(value(0), value(1))),
            Opcode::Callee => {
                let procedure = self.callee(instruction.a, value(0))?;
                Ok(if self.convention(procedure)? == Convention::Forms {
                    Item::NIL
                } else {
                    procedure
                })
            }
            Opcode::CallOnForms => {
                let procedure = self.callee(instruction.a, value(0))?;
                self.call_with_list(procedure, value(1))
            }
            Opcode::Call => {
                let (way, closure) = way_of_calling(value(0));
                instruction.note(way);
                let list = closure.map_or(value(0), |closure| closure.procedure().item());
                self.note_uncached_callee(code, instruction, list);
                self.call(value(0), &values[1..])
            }
            Opcode::CallBuiltin => {
                self.call_builtin(BuiltinId(instruction.b.number() as u32), values)
            }
            Opcode::Eval => {
                self.note_uncached_callee(code, instruction, value(0));
                self.evaluate(value(0))
            }
            Opcode::IfSubstring => self.rooted([value(3)], |system, [other]| {
                let substring =
                    system.call_builtin(system.builtins.required(Name::SUBSTR), &values[..3])?;
                system.call_builtin(
                    system.builtins.required(Name::EQUAL),
                    &[Cell::new(substring), other.clone()],
                )
            }),
            Opcode::Interpret => self.interpret(value(0)),
            _ => self.call_builtin(
                code.builtin_at(pc).expect("a built-in defines every other"),
                values,
            ),
        }
    }

    /// The procedure that a call means, when its operator `operand` holds `value`.
    fn callee(&mut self, operand: Operand, value: Item) -> Outcome {
        match operand.as_cell() {
            Some(name) => self.procedure_given(name, value),
            None => Ok(value),
        }
    }
}

#[inline(always)]
fn is_lambda_or_closure(item: Item) -> bool {
    Convention::of_list(item) == Some(Convention::Values) || item.as_closure().is_some()
}

/// What a `Call` is to note of `procedure`, and the closure that it passes its values to, if any.
#[inline(always)]
fn way_of_calling(procedure: Item) -> (Seen, Option<Closure>) {
    match (procedure.as_closure(), Convention::of_list(procedure)) {
        (Some(closure), _) => (Seen::CLOSURES, Some(closure)),
        (_, Some(Convention::Values)) if let Some(closure) = procedure.wrapped_closure() => {
            (Seen::WRAPPERS, Some(closure))
        }
        _ => (Seen::LAMBDAS, None),
    }
}

#[inline(always)]
fn note_callee(caller: &Code, call: &Instruction, called: Item, callee: CodeRef) {
    let site = &caller.callees[call.b.number()];
    site.note(callee.get().id);
    // An entry point is not its list, so native code could not recognise it by that.
    if called != callee.get().constants[0].get() {
        site.note_polymorphic();
    }
}
