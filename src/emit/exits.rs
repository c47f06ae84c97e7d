//! Frame states, and the ways out of native code that use them.

use std::mem::offset_of;

use balm_runtime::engine::native::{
    Activation, Bound, FrameState, Held, Pause, Routine, SIGNAL_THROW,
};
use balm_runtime::heap::Registers;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::Emitter;
use super::conditions::Test;
use super::state::Resident;
use crate::optimise::{Form, Home};

/// Registers that must be stored in words of the frame before a frame state is true.
type Stores = Vec<(usize, ir::Value)>;

#[derive(Default)]
pub struct Exits {
    /// The exit of the guards since the last side effect. They share it because the interpreter
    /// can safely do their instructions again.
    stretch: Option<Block>,
    unfilled: Vec<(Block, usize, Stores)>,
    pub stores_to_come: usize,
    pub counts_guards: bool,
    /// Each takes a frame state and a signal. The second first lets a THROW pass.
    leave: Option<Block>,
    on_signal: Option<Block>,
}

impl Exits {
    pub fn end_stretch(&mut self) {
        self.stretch = None;
    }
}

impl Emitter<'_, '_> {
    /// Where to go when a guess about the current instruction proves wrong.
    pub(super) fn guard_exit(&mut self) -> Block {
        let exit = self
            .exits
            .stretch
            .unwrap_or_else(|| self.exit(Pause::WrongGuess));
        self.exits.stretch = Some(exit);
        if self.exits.counts_guards {
            self.count_guard(exit);
        }
        exit
    }

    /// Takes `exit` if the guards have had their share of passes.
    fn count_guard(&mut self, exit: Block) {
        let counter = offset_of!(Registers, guards_to_pass);
        let left = self.load_register(counter);
        let left = self.ins().iadd_imm_s(left, -1);
        self.store_register(counter, left);
        let is_spent = self.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
        self.unless(Test::Flag(is_spent), exit);
    }

    /// Ends the path by giving the current instruction to the interpreter.
    pub(super) fn hand_over(&mut self) {
        let exit = self.exit(Pause::Before);
        self.ins().jump(exit, &[]);
        self.next = None;
    }

    pub(super) fn exit(&mut self, pause: Pause) -> Block {
        let (block, stores) = (self.cold_block(), self.missing_stores());
        let state = self.record_state(pause);
        self.exits.stores_to_come += stores.len();
        self.exits.unfilled.push((block, state, stores));
        block
    }

    /// The locals that are only in registers.
    pub(super) fn missing_stores(&mut self) -> Stores {
        let unsaved = |(&home, resident): (&Home, &Resident)| match (
            home,
            resident.memory,
            resident.value.known,
        ) {
            (Home::Local(local), None, None) => {
                Some((local, resident.value.unboxed.or(resident.value.tagged)?))
            }
            _ => None,
        };
        let locals: Stores = self.state.residents.iter().filter_map(unsaved).collect();
        locals
            .into_iter()
            .map(|(local, register)| (self.word_of(local), register))
            .collect()
    }

    /// Records the frame state that will hold once the missing stores are made.
    pub(super) fn record_state(&mut self, pause: Pause) -> usize {
        let activations = (0..self.activations.len())
            .map(|depth| self.describe(depth))
            .collect();
        self.states.push(FrameState { activations, pause });
        self.states.len() - 1
    }

    fn describe(&mut self, depth: usize) -> Activation {
        let activation = &self.activations[depth];
        let (code, pc, base) = (activation.code.clone(), activation.pc, activation.base);
        let bindings =
            activation
                .bindings()
                .into_iter()
                .map(|binding| match self.held(binding.local) {
                    _ if binding.name.is_mark() => {
                        Bound::Hidden(binding.name, binding.first_value(self.survey, &code).held())
                    }
                    held if binding.is_exposed => {
                        Bound::Shadowing(binding.name, held.expect("it has been bound"))
                    }
                    held => Bound::Hidden(binding.name, held.expect("it has been bound")),
                });
        let bindings = bindings.collect();
        let slots = (1..code.slots)
            .filter_map(|slot| Some((slot, self.held(base + slot)?)))
            .collect();
        Activation {
            code,
            pc,
            slots,
            bindings,
        }
    }

    fn held(&mut self, local: usize) -> Option<Held> {
        let resident = *self.state.residents.get(&Home::Local(local))?;
        Some(match (resident.value.known, resident.stored_form()) {
            (Some(known), _) => known.held(),
            (None, Form::Unboxed) => Held::Real(self.word_of(local)),
            (None, Form::Tagged) => Held::Item(self.word_of(local)),
        })
    }

    pub(super) fn leave_block(&mut self) -> Block {
        let block = self.exits.leave.unwrap_or_else(|| self.signal_taker());
        *self.exits.leave.insert(block)
    }

    /// For a call with no CATCH around it and no binding to undo.
    pub(super) fn on_signal_block(&mut self) -> Block {
        let block = self.exits.on_signal.unwrap_or_else(|| self.signal_taker());
        *self.exits.on_signal.insert(block)
    }

    fn signal_taker(&mut self) -> Block {
        let block = self.cold_block();
        self.builder.append_block_param(block, I64);
        self.builder.append_block_param(block, I64);
        block
    }

    pub(super) fn fill_exits(&mut self) {
        for (block, state, stores) in std::mem::take(&mut self.exits.unfilled) {
            self.builder.switch_to_block(block);
            stores
                .into_iter()
                .for_each(|(word, register)| self.store_word(word, register));
            let (leave, state, no_signal) = (
                self.leave_block(),
                self.constant(state as u64),
                self.constant(0),
            );
            self.ins().jump(leave, &[state.into(), no_signal.into()]);
        }
        if let Some(block) = self.exits.on_signal {
            self.builder.switch_to_block(block);
            let (state, signal) = (
                self.builder.block_params(block)[0],
                self.builder.block_params(block)[1],
            );
            let (pass, leave) = (self.cold_block(), self.leave_block());
            let is_throw = self
                .ins()
                .icmp_imm_s(IntCC::Equal, signal, SIGNAL_THROW.bits() as i64);
            self.ins()
                .brif(is_throw, pass, &[], leave, &[state.into(), signal.into()]);
            self.builder.switch_to_block(pass);
            self.ins().return_(&[signal]);
        }
        if let Some(block) = self.exits.leave {
            self.builder.switch_to_block(block);
            let (state, signal) = (
                self.builder.block_params(block)[0],
                self.builder.block_params(block)[1],
            );
            let call = self.call_gate(Routine::Leave, state, signal);
            let result = self.builder.inst_results(call)[0];
            self.ins().return_(&[result]);
        }
    }
}

impl Resident {
    /// The form in which it is at home, or will be once it is stored.
    pub fn stored_form(self) -> Form {
        self.memory.unwrap_or(if self.value.unboxed.is_some() {
            Form::Unboxed
        } else {
            Form::Tagged
        })
    }
}
