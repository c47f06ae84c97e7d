//! The routines that native code calls, through its gate.

use std::cell::Cell;

use super::state::Message;
use crate::engine::System;
use crate::engine::code::{Code, CodeRef};
use crate::engine::declarations::Builtins;
use crate::heap::Registers;
use crate::item::{BuiltinId, Item, Name};
use crate::store::{Outcome, stack_overflow};

/// Each takes the system and two words, and gives an item or a signal.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Routine {
    /// Does any instruction the slow way. It takes [`Routine::instruction_word`], and the address
    /// of the values of the instruction's sources.
    Perform,
    /// Calls a leaf built-in. It takes [`Routine::leaf_word`], and the address of the arguments.
    CallLeaf,
    /// As [`Routine::CallLeaf`], for RESUME and for YIELD. After a change of stack the processor
    /// mispredicts every return, so these go there with no frame in between.
    Resume,
    Yield,
    /// A safepoint whose comparison has failed.
    Attend,
    /// Signals that the stack is full, for tail calls that have used up their share of it.
    Overflow,
    /// Finishes the calling frame in the interpreter, and gives what that frame must return. It
    /// takes the index of a frame state, and the signal if a call gave one or else 0.
    Leave,
}

impl Routine {
    pub(super) const ALL: [Routine; 7] = [
        Routine::Perform,
        Routine::CallLeaf,
        Routine::Resume,
        Routine::Yield,
        Routine::Attend,
        Routine::Overflow,
        Routine::Leave,
    ];

    pub fn instruction_word(code: &Code, pc: usize) -> u64 {
        (CodeRef::of(code).address() as u64) << 16
            | u64::from(u16::try_from(pc).expect("native code is short"))
    }

    pub fn leaf_word(builtin: BuiltinId, count: usize) -> u64 {
        u64::from(builtin.0) << 16 | count as u64
    }

    /// The routine that is just for a call of `builtin` on `count` values, if there is one.
    pub(super) fn for_call(
        builtins: &Builtins,
        builtin: BuiltinId,
        count: usize,
    ) -> Option<Routine> {
        let own = [
            (Name::RESUME, Routine::Resume),
            (Name::YIELD, Routine::Yield),
        ];
        let (_, routine) = own
            .into_iter()
            .find(|it| builtins.required(it.0) == builtin)?;
        builtins.get(builtin).accepts(count).then_some(routine)
    }

    fn address(self) -> usize {
        let routine: unsafe extern "C" fn(&mut System, usize, usize) -> Item = match self {
            Routine::Perform => perform,
            Routine::CallLeaf => call_leaf,
            Routine::Resume => resume,
            Routine::Yield => yield_value,
            Routine::Attend => attend,
            Routine::Overflow => overflow,
            Routine::Leave => leave,
        };
        routine as usize
    }
}

/// Puts the address of each routine where native code finds it.
pub(in crate::engine) fn publish_routines(registers: &Registers) {
    for routine in Routine::ALL {
        registers.routines[routine as usize].set(routine.address());
    }
}

/// # Safety
/// The words are as [`Routine::Perform`] says.
unsafe extern "C" fn perform(system: &mut System, instruction: usize, sources: usize) -> Item {
    let (code, pc) = (CodeRef::at(instruction >> 16).get(), instruction & 0xFFFF);
    let count = code.instructions[pc].sources().count();
    // SAFETY: the caller has stored that many items there.
    let sources = unsafe { std::slice::from_raw_parts(sources as *const Item, count) };
    let outcome = after_safepoint(system, sources, |system, sources| {
        system.perform_slowly(code, pc, sources)
    });
    deliver(system, outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
unsafe extern "C" fn call_leaf(system: &mut System, leaf: usize, arguments: usize) -> Item {
    // SAFETY: the caller has stored that many items there. They are used, or put in roots, before
    // anything collects.
    let arguments = unsafe { leaf_arguments(leaf, arguments) };
    let id = BuiltinId((leaf >> 16) as u32);
    let outcome = match system.registers().needs_attention() {
        true => attend_and_call(system, id, arguments),
        false => system.call_builtin(id, arguments),
    };
    deliver(system, outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
unsafe extern "C" fn resume(system: &mut System, leaf: usize, address: usize) -> Item {
    // SAFETY: the caller has stored that many items there. They are read at once.
    let arguments = unsafe { leaf_arguments(leaf, address) };
    let Some(generator) = arguments[0].get().as_generator() else {
        // SAFETY: the words are the same. The built-in only makes its error.
        return unsafe { call_leaf(system, leaf, address) };
    };
    let value = arguments.get(1).map_or(Item::NIL, Cell::get);
    let outcome = system.resume_generator(generator, value);
    deliver(system, outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
unsafe extern "C" fn yield_value(system: &mut System, leaf: usize, address: usize) -> Item {
    // SAFETY: the caller has stored that many items there. They are read at once.
    let arguments = unsafe { leaf_arguments(leaf, address) };
    let outcome = system.yield_value(arguments.first().map_or(Item::NIL, Cell::get));
    deliver(system, outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
#[inline(always)]
unsafe fn leaf_arguments<'call>(leaf: usize, address: usize) -> &'call [Cell<Item>] {
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(address as *const Cell<Item>, leaf & 0xFFFF) }
}

extern "C" fn attend(system: &mut System, _: usize, _: usize) -> Item {
    let outcome = system.attend().map(|()| Item::NIL);
    deliver(system, outcome)
}

extern "C" fn overflow(system: &mut System, _: usize, _: usize) -> Item {
    deliver(system, Err(stack_overflow()))
}

extern "C" fn leave(system: &mut System, state: usize, signal: usize) -> Item {
    let outcome = (signal != 0).then(|| take_result(system, Item::from_bits(signal as u64)));
    match system.leave_frame(state, outcome) {
        Message::Result(outcome) => deliver(system, outcome),
        hand_back => system.native.send(hand_back),
    }
}

/// Passes a safepoint, and then gives `body` the `items` as roots.
#[inline(always)]
fn after_safepoint(
    system: &mut System,
    items: &[Item],
    body: impl FnOnce(&mut System, &[Cell<Item>]) -> Outcome,
) -> Outcome {
    system.rooted_all(items, |system, roots| {
        system.safepoint()?;
        body(system, roots)
    })
}

/// Native code may have filled the heap with garbage since its last safepoint.
#[cold]
fn attend_and_call(system: &mut System, leaf: BuiltinId, arguments: &[Cell<Item>]) -> Outcome {
    let arguments = Vec::from_iter(arguments.iter().map(Cell::get));
    after_safepoint(system, &arguments, |system, arguments| {
        system.call_builtin(leaf, arguments)
    })
}

/// What to give a native frame of the innermost segment, whose call has ended in `outcome`.
#[inline(always)]
fn deliver(system: &mut System, outcome: Outcome) -> Item {
    match outcome {
        Ok(value) if system.stack.native.is_innermost_live() => value,
        _ => system.native.signal(&system.stack, outcome),
    }
}

fn take_result(system: &mut System, signal: Item) -> Outcome {
    match system.native.receive(&system.stack, signal) {
        Message::Result(outcome) => outcome,
        Message::HandBack(..) => unreachable!("a frame is handed back only to Rust"),
    }
}
