//! Under `--assert-facts`: code that hands all that the emitter believes to [`super::beliefs`], so
//! that a wrong belief fails at once, and not only when it happens to change a result.
//!
//! An assertion neither collects, nor boxes, nor changes the emitter's state. So the IR around it
//! is what it would have been without it.

use std::cell::Cell;
use std::rc::Rc;

use balm_runtime::engine::System;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, StackSlot};
use cranelift_frontend::FunctionBuilder;

use super::Emitter;
use super::beliefs::{self, Access, Assertion, Belief, Place};
use super::state::{Field, Resident, Value, empty_slot};
use crate::optimise::{Facts, Form, Home, Kinds};

pub struct Assertions {
    /// The code has their addresses.
    made: Vec<Rc<Assertion>>,
    /// Holds the registers that one of them is about.
    registers: StackSlot,
    /// How much of the IR they are.
    pub instructions: usize,
}

impl Assertions {
    pub fn new(builder: &mut FunctionBuilder) -> Assertions {
        Assertions {
            made: Vec::new(),
            registers: empty_slot(builder),
            instructions: 0,
        }
    }
}

/// The beliefs of one assertion, and the registers that they name by position.
#[derive(Default)]
struct Draft {
    beliefs: Vec<Belief>,
    access: Option<Access>,
    registers: Vec<ir::Value>,
}

impl Draft {
    fn position(&mut self, register: ir::Value) -> usize {
        let known = self.registers.iter().position(|&it| it == register);
        known.unwrap_or_else(|| {
            self.registers.push(register);
            self.registers.len() - 1
        })
    }

    fn add(&mut self, value: Value, in_memory: Option<Place>) {
        let mut places = Vec::from_iter(in_memory);
        for (register, form) in [(value.tagged, Form::Tagged), (value.unboxed, Form::Unboxed)] {
            places.extend(register.map(|it| Place::Register(self.position(it), form)));
        }
        self.beliefs.push(Belief {
            facts: value.facts,
            known: value.known,
            places,
        });
    }
}

impl Emitter<'_, '_> {
    /// Checks what is believed of every local, every cell and every remembered slot.
    pub(super) fn assert_facts(&mut self) {
        if self.assertions.is_none() {
            return;
        }
        let mut draft = Draft::default();
        for (home, Resident { value, memory }) in self.state.residents.clone() {
            let in_memory = match home {
                Home::Cell(name) => Some(Place::Cell(name)),
                Home::Local(local) => memory.map(|form| Place::Frame(self.word_of(local), form)),
            };
            draft.add(value, in_memory);
        }
        for &Field {
            base,
            offset,
            value,
        } in &self.state.fields
        {
            let base = draft.position(base);
            draft.add(value, Some(Place::Slot(base, offset as isize)));
        }
        self.assert(draft);
    }

    /// Checks an `index`, counted from 1 after the `skipped` slots, whose guard may be left out.
    pub(super) fn assert_within(&mut self, object: Value, skipped: usize, index: Value) {
        if self.assertions.is_some() {
            let mut draft = Draft::default();
            let [object, index] = [object, index].map(|value| draft.position(self.word(value)));
            draft.access = Some(Access {
                object,
                skipped,
                index,
            });
            self.assert(draft);
        }
    }

    pub(super) fn assert_unreachable(&mut self) {
        let mut draft = Draft::default();
        draft.add(Value::described(Facts::of(Kinds::NONE)), None);
        self.assert(draft);
    }

    /// Checks that the function is still valid. Only the runtime breaks an assumption, so it is
    /// enough to do so on entry and after each call.
    pub(super) fn assert_assumptions(&mut self) {
        self.call_verifier(beliefs::verify_assumptions, Draft::default());
    }

    fn assert(&mut self, draft: Draft) {
        self.call_verifier(beliefs::verify, draft);
    }

    fn call_verifier(
        &mut self,
        verifier: unsafe extern "C" fn(&mut System, &Assertion, *const u64) -> u64,
        mut draft: Draft,
    ) {
        let Some(mut assertions) = self.assertions.take() else {
            return;
        };
        let (before, frame) = (self.builder.func.dfg.num_insts(), self.frame.slot);
        let frame = self.ins().stack_addr(I64, frame, 0);
        let assertion = Rc::new(Assertion {
            code: self.current().code.clone(),
            pc: self.current().pc,
            is_inlined: self.activations.len() > 1,
            frame: draft.position(frame),
            heap_top: self.state.heap_top.map(|top| draft.position(top)),
            beliefs: draft.beliefs,
            access: draft.access,
            has_run: Cell::new(false),
        });
        self.reserve_words(assertions.registers, draft.registers.len());
        let registers = self.ins().stack_addr(I64, assertions.registers, 0);
        self.initialise(registers, &draft.registers);
        let [verifier, address] =
            [verifier as usize, Rc::as_ptr(&assertion) as usize].map(|it| self.constant(it as u64));
        let gate = self.gate;
        self.ins().call(gate, &[verifier, address, registers]);
        assertions.made.push(assertion);
        assertions.instructions += self.builder.func.dfg.num_insts() - before;
        self.assertions = Some(assertions);
    }
}
