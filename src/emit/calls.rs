//! Calls of procedures, and EVAL, which is a call of a form. From cheapest to dearest, a call is
//! a jump back, inlined, direct, or by way of the call cache.

use std::mem::offset_of;
use std::rc::Rc;

use balm_runtime::engine::mbalm::{
    Class, Code, Comparison, Fast, Instruction, IntegerOp, Machine, Opcode, Operand, Part, Seen,
};
use balm_runtime::engine::native::{EVAL_KEY, Link, Outline, Pause, Routine, key_offset};
use balm_runtime::heap::{CALL_CACHE_SIZE, CacheLine, Registers};
use balm_runtime::item::{BuiltinId, Item, Name};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::conditions::Test;
use super::instructions::Case;
use super::integers::small;
use super::state::Value;
use super::{Emitter, procedure_signature};
use crate::optimise::{Candidate, Caution, Facts, Home, Known};

impl Emitter<'_, '_> {
    pub(super) fn callee(&mut self, instruction: &Instruction) {
        let code = self.current().code.clone();
        let call = code.call_of(self.current().pc);
        let procedure = if self.expects(Seen::SLOW) {
            self.read(instruction.a)
        } else {
            self.guess(instruction.a, code.call_position(self.current().pc))
        };
        if self.code_called(procedure, call).is_some() || self.leaf_called(procedure).is_some() {
            self.write(instruction.b, procedure);
            self.next = instruction.target();
        } else {
            let has_slow_way = self.expects(Seen::SLOW) || procedure.known.is_some();
            self.try_cases(
                instruction,
                &[Case::Integers],
                has_slow_way,
                Self::lambda_callee,
            );
        }
    }

    fn lambda_callee(&mut self, instruction: &Instruction) -> Fast {
        let procedure = self.read(instruction.a);
        self.require(Test::is(procedure, Class::Pair))?;
        let kind = self.part(procedure, Part::Head);
        self.require(Test::identical(kind, Value::immediate(Name::LAMBDA.item())))?;
        self.write(instruction.b, procedure);
        self.next = instruction.target();
        Ok(())
    }

    /// The item at `operand`. If the call at `pc` has only ever reached one list, a guard makes it
    /// known.
    fn guess(&mut self, operand: Operand, pc: usize) -> Value {
        let (value, code) = (self.read(operand), self.current().code.clone());
        if value.known.is_none()
            && self.plan.caution < Caution::Certain
            && let Some(usual) = self.survey.usual_callee(&code, pc)
        {
            let expected = Value::known(self.survey.constant(&usual, 0));
            if self.require(Test::identical(value, expected)).is_ok() {
                return expected;
            }
        }
        value
    }

    /// The code that `call` runs when it is given `target`, if that is known.
    fn code_called(&mut self, target: Value, call: &Instruction) -> Option<Rc<Code>> {
        match call.opcode() {
            Opcode::Eval => self.survey.form_code(target.known?),
            _ => self.survey.procedure_code(target.known?, call.count() - 1),
        }
    }

    fn leaf_called(&mut self, target: Value) -> Option<BuiltinId> {
        let builtin = target.known?.as_immediate()?.as_builtin();
        builtin.filter(|&id| self.survey.is_leaf(id))
    }

    pub(super) fn call(&mut self, instruction: &Instruction) {
        let is_eval = instruction.opcode() == Opcode::Eval;
        let target = self.guess(instruction.a, self.current().pc);
        let arguments: Vec<Value> = instruction
            .sources()
            .skip(1)
            .map(|source| self.read(source))
            .collect();
        let callee = self.code_called(target, instruction);
        if let Some(leaf) = self.leaf_called(target).filter(|_| !is_eval) {
            let words: Vec<ir::Value> = arguments
                .into_iter()
                .map(|argument| self.word(argument))
                .collect();
            return self.call_leaf(leaf, &words);
        }
        match &callee {
            Some(callee) if !is_eval && self.is_self_tail_call(callee, instruction) => {
                self.start_again(arguments)
            }
            Some(callee) if self.inline(callee, &arguments).is_some() => {}
            _ => self.real_call(
                target,
                callee.as_ref(),
                &arguments,
                if is_eval { EVAL_KEY } else { arguments.len() },
            ),
        }
    }

    /// Within a block it is not one, since the block's variables stay in sight of the callee.
    fn is_self_tail_call(&self, callee: &Code, call: &Instruction) -> bool {
        let activation = self.current();
        let next = &activation.code.instructions[activation.pc + 1];
        let is_assigned = call.to.as_cell().is_some();
        let is_last = next.opcode() == Opcode::Return && next.a == call.to && !is_assigned;
        is_last && callee.id == activation.code.id && callee.scopes_at(activation.pc).count() == 1
    }

    /// Endless recursion is an error through tail calls too, so slot 0 counts them down.
    pub(super) fn start_tail_count(&mut self) {
        if self.plan.has_tail_loop(self.current().path) {
            let word = self.link(Link::TailCalls);
            self.put(
                Home::Local(self.current().base),
                Value::new(word, Facts::between(0, Item::SMALL_MAX)),
            );
        }
    }

    fn start_again(&mut self, arguments: Vec<Value>) {
        let (path, counter) = (self.current().path, Home::Local(self.current().base));
        if !self.plan.has_tail_loop(path) {
            self.plan.add_tail_loop(path);
            return self.end_path_unreachably();
        }
        let (left, exhausted) = (self.fetch(counter), self.cold_block());
        let state = self.state.clone();
        self.go_on_if(
            Test::Integers(Comparison::Unequal, left, small(0)),
            exhausted,
        );
        let left = self.fetch(counter);
        let left = self
            .arithmetic(IntegerOp::Subtract, left, small(1))
            .expect("the count is positive");
        self.put(
            counter,
            Value {
                facts: Facts::between(0, Item::SMALL_MAX),
                ..left
            },
        );
        for (parameter, argument) in self.current().bindings().into_iter().skip(1).zip(arguments) {
            let home = if parameter.is_exposed {
                Home::Cell(parameter.name)
            } else {
                Home::Local(parameter.local)
            };
            self.put(home, argument);
        }
        let pc = self.current().pc;
        self.turn(0);
        self.suspend_path(false);
        self.current_mut().pc = pc;
        self.resume(super::Edge {
            block: exhausted,
            state,
            is_cold: true,
        });
        self.call_plain_routine(Routine::Overflow, Pause::During);
        self.end_path_unreachably();
    }

    fn inline(&mut self, callee: &Rc<Code>, arguments: &[Value]) -> Option<()> {
        let evaluates = callee
            .instructions
            .iter()
            .any(|instruction| instruction.opcode() == Opcode::Eval);
        let is_runnable = |argument: &Value| match argument.known.map(Known::outline) {
            Some(Outline::Pair { is_procedure }) => is_procedure || evaluates,
            _ => false,
        };
        let path = self.plan.inline(Candidate {
            caller: self.current().path,
            pc: self.current().pc,
            callee,
            depth: self.activations.len(),
            recursion: self
                .activations
                .iter()
                .filter(|activation| activation.code.id == callee.id)
                .count(),
            has_known_procedure: arguments.iter().any(is_runnable),
            emitted: self.size,
        })?;
        self.remarks.inlined.push(callee.clone());
        self.forget_dead_slots(self.current().flow.live_during[self.current().pc]);
        self.open_activation(callee, path);
        self.bind_parameters(arguments.to_vec());
        self.run_activation();
        self.activations.pop();
        self.next = None;
        Some(())
    }

    /// `Return`: from the function, or to the instruction that an inlined callee stands for.
    pub(super) fn give_back(&mut self, from: Operand) {
        let result = self.read(from);
        if self.activations.len() == 1 {
            self.poll_before_returning();
        }
        self.unbind_all_but(0);
        if self.activations.len() == 1 {
            let word = self.word(result);
            self.ins().return_(&[word]);
            self.next = None;
            return;
        }
        let callee = self.activations.pop().expect("there are two");
        self.forget_locals_from(callee.base);
        self.complete(result);
        self.suspend_path(false);
        self.activations.push(callee);
    }

    /// The runtime makes the call if the callee has no native code or a safepoint is due. So a
    /// path checks the stack at its first call, and a procedure that calls nothing never does.
    fn real_call(
        &mut self,
        target: Value,
        callee: Option<&Rc<Code>>,
        arguments: &[Value],
        key: usize,
    ) {
        self.expose_to(callee);
        let words: Vec<ir::Value> = arguments
            .iter()
            .map(|&argument| self.word(argument))
            .collect();
        let target = target
            .known
            .map_or_else(|| self.boxed(target), Value::known);
        let site = self.spill(Pause::During, true);
        let (slow, done) = (self.cold_block(), self.builder.create_block());
        let own = self
            .own
            .filter(|_| callee.is_some_and(|callee| callee.id == self.activations[0].code.id));
        let needs_poll = !std::mem::replace(&mut self.state.polled, true);
        if needs_poll {
            let must_stop = self.poll_fails(false);
            self.unless(Test::Flag(must_stop), slow);
        }
        let result = match own {
            Some(own) => self.call_at(&site, |emitter| emitter.ins().call(own, &words)),
            None => {
                let entry = self.native_entry(target, callee, key, slow);
                let signature = self
                    .builder
                    .import_signature(procedure_signature(words.len()));
                self.call_at(&site, |emitter| {
                    emitter.ins().call_indirect(signature, entry, &words)
                })
            }
        };
        self.ins().jump(done, &[result.into()]);
        if needs_poll || own.is_none() {
            self.builder.switch_to_block(slow);
            let sources: Vec<ir::Value> = [self.word(target)].into_iter().chain(words).collect();
            let instruction = self.current_instruction();
            let result = self.call_routine(&site, Routine::Perform, instruction, &sources);
            self.ins().jump(done, &[result.into()]);
        }
        let result = self.continue_with(done, I64);
        let result = self.check_result(&site, result, true);
        self.complete(result);
    }

    /// The address of the callee's native code. If there is none to be had, goes to `slow`.
    fn native_entry(
        &mut self,
        target: Value,
        callee: Option<&Rc<Code>>,
        key: usize,
        slow: Block,
    ) -> ir::Value {
        let code = match callee {
            Some(callee) => self.link(Link::Code(callee.clone())),
            None => {
                const _: () = assert!(size_of::<CacheLine>() == 16);
                let (word, registers) = (self.word(target), self.ins().get_pinned_reg(I64));
                let distance = self
                    .ins()
                    .band_imm_s(word, 16 * (CALL_CACHE_SIZE as i64 - 1));
                let (line, cache) = (
                    self.ins().iadd(registers, distance),
                    offset_of!(Registers, call_cache),
                );
                let wanted = self.ins().iadd_imm_s(word, key_offset(key) as i64);
                let found = self.load(line, (cache + offset_of!(CacheLine, key)) as i32);
                let misses = self.ins().icmp(IntCC::NotEqual, wanted, found);
                self.unless(Test::Flag(misses), slow);
                self.load(line, (cache + offset_of!(CacheLine, code)) as i32)
            }
        };
        let entry = self.load(code, Code::ENTRY_OFFSET as i32);
        self.unless(Test::Flag(entry).negated(), slow);
        entry
    }
}
