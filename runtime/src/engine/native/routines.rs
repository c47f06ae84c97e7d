//! The routines that native code calls, through its gate.

use std::cell::Cell;

use super::frames::Message;
use crate::engine::System;
use crate::engine::mbalm::{Code, CodeRef};
use crate::item::{BuiltinId, Item, Name};
use crate::store::{Outcome, Transfer, Unwind, stack_overflow};

/// The caller must go to [`Routine::Leave`], with the frame state of its call.
pub const SIGNAL_LEAVE: Item = Item::internal(Item::FIRST_SIGNAL);

/// A THROW to the innermost CATCH, with its value in the registers. The caller may deal with it.
pub const SIGNAL_THROW: Item = Item::internal(Item::FIRST_SIGNAL + 1);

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

    pub(super) fn address(self) -> usize {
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

/// # Safety
/// The words are as [`Routine::Perform`] says.
unsafe extern "C" fn perform(system: &mut System, instruction: usize, sources: usize) -> Item {
    let (code, pc) = (CodeRef::at(instruction >> 16).get(), instruction & 0xFFFF);
    let count = code.instructions[pc].sources().count();
    // SAFETY: the caller has stored that many items there.
    let sources = unsafe { std::slice::from_raw_parts(sources as *const Item, count) };
    let outcome = system.after_safepoint(sources, |system, sources| {
        system.perform_slowly(code, pc, sources)
    });
    system.deliver(outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
unsafe extern "C" fn call_leaf(system: &mut System, leaf: usize, arguments: usize) -> Item {
    // SAFETY: the caller has stored that many items there. They are used, or put in roots, before
    // anything collects.
    let arguments = unsafe { leaf_arguments(leaf, arguments) };
    let id = BuiltinId((leaf >> 16) as u32);
    let outcome = match system.registers().needs_attention() {
        true => system.attend_and_call(id, arguments),
        false => system.call_builtin(id, arguments),
    };
    system.deliver(outcome)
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
    system.deliver(outcome)
}

/// # Safety
/// The words are as [`Routine::CallLeaf`] says.
unsafe extern "C" fn yield_value(system: &mut System, leaf: usize, address: usize) -> Item {
    // SAFETY: the caller has stored that many items there. They are read at once.
    let arguments = unsafe { leaf_arguments(leaf, address) };
    let outcome = system.yield_value(arguments.first().map_or(Item::NIL, Cell::get));
    system.deliver(outcome)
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
    system.deliver(outcome)
}

extern "C" fn overflow(system: &mut System, _: usize, _: usize) -> Item {
    system.deliver(Err(stack_overflow()))
}

extern "C" fn leave(system: &mut System, state: usize, signal: usize) -> Item {
    let outcome = (signal != 0).then(|| system.take_result(Item::from_bits(signal as u64)));
    match system.leave_frame(state, outcome) {
        Message::Result(outcome) => system.deliver(outcome),
        hand_back => {
            system.native.message = Some(hand_back);
            SIGNAL_LEAVE
        }
    }
}

impl System {
    /// The routine that is just for a call of `builtin` on `count` values, if there is one.
    pub fn own_routine(&self, builtin: BuiltinId, count: usize) -> Option<Routine> {
        let own = [
            (Name::RESUME, Routine::Resume),
            (Name::YIELD, Routine::Yield),
        ];
        let (_, routine) = own.into_iter().find(|it| self.original(it.0) == builtin)?;
        self.builtin(builtin).accepts(count).then_some(routine)
    }

    /// Passes a safepoint, and then gives `body` the `items` as roots.
    #[inline(always)]
    fn after_safepoint(
        &mut self,
        items: &[Item],
        body: impl FnOnce(&mut System, &[Cell<Item>]) -> Outcome,
    ) -> Outcome {
        self.rooted_all(items, |system, roots| {
            system.safepoint()?;
            body(system, roots)
        })
    }

    /// Native code may have filled the heap with garbage since its last safepoint.
    #[cold]
    fn attend_and_call(&mut self, leaf: BuiltinId, arguments: &[Cell<Item>]) -> Outcome {
        let arguments = Vec::from_iter(arguments.iter().map(Cell::get));
        self.after_safepoint(&arguments, |system, arguments| {
            system.call_builtin(leaf, arguments)
        })
    }

    /// What to give a native frame of the innermost segment, whose call has ended in `outcome`.
    #[inline(always)]
    fn deliver(&mut self, outcome: Outcome) -> Item {
        let is_live = self.native.live.last() == Some(&(self.native.segments.len() - 1));
        match outcome {
            Ok(value) if is_live => value,
            _ => self.signal(outcome, is_live),
        }
    }

    #[inline(never)]
    fn signal(&mut self, outcome: Outcome, is_live: bool) -> Item {
        if let Err(Unwind(transfer)) = &outcome
            && let Transfer::Throw { value, depth } = **transfer
            && is_live
            && depth + 1 == self.catch_tags().len()
        {
            self.registers().thrown.set(value.bits());
            return SIGNAL_THROW;
        }
        self.native.message = Some(Message::Result(outcome));
        SIGNAL_LEAVE
    }

    fn take_result(&mut self, signal: Item) -> Outcome {
        match self.take_message(signal) {
            Message::Result(outcome) => outcome,
            Message::HandBack(..) => unreachable!("a frame is handed back only to Rust"),
        }
    }
}
