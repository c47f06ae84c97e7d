//! The state of the native engine, and how an outcome passes through native frames.

use std::cell::Cell;

use super::Compiler;
use crate::engine::stacks::CallStack;
use crate::item::Item;
use crate::store::{Outcome, Transfer, Unwind};

/// The caller must go to `Routine::Leave`, with the frame state of its call.
pub const SIGNAL_LEAVE: Item = Item::internal(Item::FIRST_SIGNAL);

/// A THROW to the innermost CATCH, with its value in the registers. The caller may deal with it.
pub const SIGNAL_THROW: Item = Item::internal(Item::FIRST_SIGNAL + 1);

pub(super) type Trampoline =
    unsafe extern "C" fn(registers: usize, code: usize, arguments: *const Cell<Item>) -> Item;

/// Why a call gave `SIGNAL_LEAVE`.
pub(super) enum Message {
    /// It ended so.
    Result(Outcome),
    /// The frame that was taken over goes back to the interpreter, at an instruction that may
    /// already have an outcome.
    HandBack(usize, Option<Outcome>),
}

#[derive(Default)]
pub(in crate::engine) struct NativeEngine {
    /// It is taken out while it compiles.
    pub(super) compiler: Option<Box<dyn Compiler>>,
    /// By arity.
    trampolines: Vec<Option<Trampoline>>,
    /// Nothing collects between the sending and the taking.
    message: Option<Message>,
    /// The slots and variables of the last frame to be taken over. They are no roots. A local would
    /// leak if its generator were abandoned.
    pub(super) handover: Vec<Item>,
}

impl NativeEngine {
    /// A compiler for an overlay of this system.
    pub fn sibling_compiler(&self) -> Option<Box<dyn Compiler>> {
        self.compiler.as_ref()?.sibling()
    }

    pub(super) fn prepare_trampoline(&mut self, compiler: &mut dyn Compiler, arity: usize) -> bool {
        if self.trampolines.len() <= arity {
            self.trampolines.resize(arity + 1, None);
        }
        if self.trampolines[arity].is_none() {
            // SAFETY: the trait promises the address of a function of this type.
            let convert = |address| unsafe { std::mem::transmute::<usize, Trampoline>(address) };
            self.trampolines[arity] = compiler.trampoline(arity).map(convert);
        }
        self.trampolines[arity].is_some()
    }

    #[inline(always)]
    pub(super) fn trampoline(&self, arity: usize) -> Trampoline {
        self.trampolines[arity].expect("it was made with the code")
    }

    /// The signal for a native frame whose call has failed, or whose segment has been deoptimised.
    #[inline(never)]
    pub(super) fn signal(&mut self, stack: &CallStack, outcome: Outcome) -> Item {
        if let Err(Unwind(transfer)) = &outcome
            && let Transfer::Throw { value, depth } = **transfer
            && stack.native.is_innermost_live()
            && depth + 1 == stack.catches.tags().len()
        {
            stack.catches.set_thrown(value);
            return SIGNAL_THROW;
        }
        self.send(Message::Result(outcome))
    }

    pub(super) fn send(&mut self, message: Message) -> Item {
        self.message = Some(message);
        SIGNAL_LEAVE
    }

    #[cold]
    pub(super) fn receive(&mut self, stack: &CallStack, signal: Item) -> Message {
        if signal == SIGNAL_THROW {
            return Message::Result(Err(stack.catches.thrown()));
        }
        self.message
            .take()
            .expect("the signal comes with a message")
    }
}
