//! What every call has in common, and calls of the runtime's routines.

use std::mem::offset_of;

use balm_runtime::engine::mbalm::{Instruction, Opcode};
use balm_runtime::engine::native::{Link, Pause, Routine};
use balm_runtime::heap::Registers;
use balm_runtime::item::{BuiltinId, tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Inst, InstBuilder, MemFlagsData, SourceLoc, UserStackMapEntry};

use super::Emitter;
use super::state::Value;
use crate::optimise::{Form, Home, Kinds};

/// A point at which the frame waits for a call.
pub struct Site {
    state: usize,
    /// The words of the frame that may hold addresses.
    roots: Vec<usize>,
}

impl Emitter<'_, '_> {
    /// Whether the stack is full or attention is wanted. In a loop the load must not be merged
    /// with an earlier one, since an interrupt changes the limit from outside.
    pub(super) fn poll_fails(&mut self, in_loop: bool) -> ir::Value {
        const _: () = assert!(offset_of!(Registers, stack_limit) == 0);
        let registers = self.ins().get_pinned_reg(I64);
        let limit = match in_loop {
            true => self
                .ins()
                .atomic_load(I64, MemFlagsData::trusted(), registers),
            false => self.load(registers, 0),
        };
        let stack_pointer = self.ins().get_stack_pointer(I64);
        self.ins()
            .icmp(IntCC::UnsignedLessThan, stack_pointer, limit)
    }

    /// Moves every local into the frame, from where it will be fetched after the call. What is
    /// known of the cells survives only a call that cannot change them.
    pub(super) fn spill(&mut self, pause: Pause, changes_cells: bool) -> Site {
        if pause == Pause::During {
            self.forget_dead_slots(self.current().flow.live_during[self.current().pc]);
        }
        self.missing_stores()
            .into_iter()
            .for_each(|(word, register)| self.store_word(word, register));
        let state = self.record_state(pause);
        self.exits.end_stretch();
        self.state.heap_top = None;
        self.state.fields.clear();
        self.state
            .residents
            .retain(|home, _| !changes_cells || matches!(home, Home::Local(_)));
        // A name or a file never moves, but is freed if the collector does not meet it.
        let traced = Kinds::POINTER | Kinds::NAME | Kinds::OTHER_IMMEDIATE;
        let mut roots = Vec::new();
        for (home, resident) in &mut self.state.residents {
            if let (Home::Local(local), None) = (home, resident.value.known) {
                resident.memory = Some(resident.stored_form());
                if resident.memory == Some(Form::Tagged) && resident.value.may_be(traced) {
                    roots.push(*local);
                }
            } else if matches!(home, Home::Local(_)) {
                resident.memory = None;
            }
            (resident.value.tagged, resident.value.unboxed) = (None, None);
        }
        Site {
            state,
            roots: roots.into_iter().map(|local| self.word_of(local)).collect(),
        }
    }

    /// Emits a call with its stack map. Its source location is how its frame state is found again.
    pub(super) fn call_at(
        &mut self,
        site: &Site,
        emit: impl FnOnce(&mut Self) -> Inst,
    ) -> ir::Value {
        self.builder.set_srcloc(SourceLoc::new(site.state as u32));
        let call = emit(self);
        self.builder.set_srcloc(SourceLoc::default());
        for &word in &site.roots {
            let entry = UserStackMapEntry {
                ty: I64,
                slot: self.frame.slot,
                offset: 8 * word as u32,
            };
            self.builder
                .func
                .dfg
                .append_user_stack_map_entry(call, entry);
        }
        self.builder.inst_results(call)[0]
    }

    /// Goes on if `result` is an item, and not a signal.
    pub(super) fn check_result(
        &mut self,
        site: &Site,
        result: ir::Value,
        may_throw: bool,
    ) -> Value {
        let (is_signal, onward) = (
            self.has_byte_tag(result, tag::INTERNAL),
            self.builder.create_block(),
        );
        let arguments = [self.constant(site.state as u64).into(), result.into()];
        if may_throw && self.innermost_catch().is_some() {
            let signalled = self.builder.create_block();
            self.ins().brif(is_signal, signalled, &[], onward, &[]);
            self.builder.switch_to_block(signalled);
            self.receive_throw(result, &arguments);
        } else {
            let must_unbind = self
                .activations
                .iter()
                .flat_map(|activation| activation.bindings())
                .any(|binding| binding.is_exposed);
            let signalled = if may_throw && !must_unbind {
                self.on_signal_block()
            } else {
                self.leave_block()
            };
            self.ins()
                .brif(is_signal, signalled, &arguments, onward, &[]);
        }
        self.builder.switch_to_block(onward);
        self.assert_assumptions();
        Value::unknown(result)
    }

    pub(super) fn call_gate(
        &mut self,
        routine: Routine,
        first: ir::Value,
        second: ir::Value,
    ) -> Inst {
        let address = self.load_register(offset_of!(Registers, routines) + 8 * routine as usize);
        let gate = self.gate;
        self.ins().call(gate, &[address, first, second])
    }

    /// Calls a routine that takes a word and the address of `items`.
    pub(super) fn call_routine(
        &mut self,
        site: &Site,
        routine: Routine,
        word: ir::Value,
        items: &[ir::Value],
    ) -> ir::Value {
        let outgoing = self.frame.outgoing;
        self.reserve_words(outgoing, items.len().max(1));
        let address = self.ins().stack_addr(I64, outgoing, 0);
        self.initialise(address, items);
        self.call_at(site, |emitter| emitter.call_gate(routine, word, address))
    }

    /// Calls a routine that takes nothing, and sees no variable.
    pub(super) fn call_plain_routine(&mut self, routine: Routine, pause: Pause) {
        let site = self.spill(pause, false);
        let nothing = self.constant(0);
        let result = self.call_routine(&site, routine, nothing, &[]);
        self.check_result(&site, result, false);
    }

    pub(super) fn current_instruction(&mut self) -> ir::Value {
        self.link(Link::Instruction(
            self.current().code.clone(),
            self.current().pc,
        ))
    }

    pub(super) fn source_words(&mut self, instruction: &Instruction) -> Vec<ir::Value> {
        let values: Vec<Value> = instruction
            .sources()
            .map(|source| self.read(source))
            .collect();
        values.into_iter().map(|value| self.word(value)).collect()
    }

    /// Leaves the whole of the current instruction to the runtime.
    pub(super) fn perform_slowly(&mut self, instruction: &Instruction) {
        let (code, pc) = (self.current().code.clone(), self.current().pc);
        let words = self.source_words(instruction);
        let sees_variables = match instruction.opcode() {
            Opcode::Callee | Opcode::Throw | Opcode::IfSubstring => false,
            Opcode::CallOnForms | Opcode::Interpret => true,
            _ => match code.builtin_at(pc).filter(|&id| self.survey.is_leaf(id)) {
                Some(leaf) => return self.call_leaf(leaf, &words),
                None => true,
            },
        };
        if sees_variables {
            self.expose_to(None);
        }
        let site = self.spill(Pause::During, sees_variables);
        let count = words.len();
        let own =
            (code.builtin_at(pc)).and_then(|id| Some((self.survey.own_routine(id, count)?, id)));
        let (routine, word) = match own {
            Some((routine, id)) => (routine, self.constant(Routine::leaf_word(id, count))),
            None => (Routine::Perform, self.current_instruction()),
        };
        let result = self.call_routine(&site, routine, word, &words);
        let result = self.check_result(&site, result, true);
        match instruction.opcode() {
            Opcode::Throw => self.end_path_unreachably(),
            _ => self.complete(result),
        }
    }

    pub(super) fn call_leaf(&mut self, leaf: BuiltinId, arguments: &[ir::Value]) {
        let site = self.spill(Pause::During, false);
        let leaf = self.constant(Routine::leaf_word(leaf, arguments.len()));
        let result = self.call_routine(&site, Routine::CallLeaf, leaf, arguments);
        let result = self.check_result(&site, result, false);
        self.complete(result);
    }
}
