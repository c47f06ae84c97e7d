//! CATCH and THROW. A THROW to the innermost CATCH never leaves native code: it is a jump if that
//! CATCH is in the same function, and otherwise a signal that each frame passes on.

use std::mem::offset_of;

use balm_runtime::engine::mbalm::{Fast, Instruction, Machine, Operand, ScopeKind};
use balm_runtime::engine::native::SIGNAL_THROW;
use balm_runtime::heap::Registers;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder};

use super::Emitter;
use super::state::Value;
use crate::optimise::{Facts, Kinds};

const CATCH_TOP: usize = offset_of!(Registers, catch_top);

impl Emitter<'_, '_> {
    /// The depth of each open CATCH's activation, and its exit and result, innermost first.
    fn catches(&self) -> impl Iterator<Item = (usize, usize, Operand)> {
        self.activations
            .iter()
            .enumerate()
            .rev()
            .flat_map(|(depth, activation)| {
                let scopes = activation
                    .code
                    .scopes_at(activation.pc)
                    .filter(|scope| matches!(scope.kind, ScopeKind::Catch));
                scopes.map(move |scope| (depth, scope.exit, scope.result))
            })
    }

    pub(super) fn innermost_catch(&self) -> Option<(usize, usize, Operand)> {
        self.catches().next()
    }

    pub(super) fn catch(&mut self, tag: Operand) {
        // The stack of tags is as large as the machine stack, so this keeps it from overflowing.
        self.reserve_words(self.frame.outgoing, self.catches().count() + 1);
        let tag = self.read(tag);
        let (tag, top) = (self.word(tag), self.load_register(CATCH_TOP));
        self.store(tag, top, 0);
        self.move_catch_top(1);
    }

    pub(super) fn move_catch_top(&mut self, tags: i64) {
        let top = self.load_register(CATCH_TOP);
        let top = self.ins().iadd_imm_s(top, 8 * tags);
        self.exits.end_stretch();
        self.store_register(CATCH_TOP, top);
    }

    pub(super) fn throw(&mut self, instruction: &Instruction) -> Fast {
        let (tag, value) = (self.read(instruction.a), self.read(instruction.b));
        // It polls on behalf of the frames that it will end, which only pass the signal on.
        self.leave_if_attention_is_wanted();
        let top = self.load_register(CATCH_TOP);
        let innermost = Value::new(self.load(top, -8), Facts::of(Kinds::CELL));
        let is_for_innermost = self.identical(tag, innermost);
        self.require(is_for_innermost)?;
        self.unwind_to_catch(value);
        Ok(())
    }

    /// Ends the path of a `signal` from a call within a CATCH. `leaving` is what it takes to leave.
    pub(super) fn receive_throw(&mut self, signal: ir::Value, leaving: &[BlockArg]) {
        let (state, next) = (self.state.clone(), self.next);
        let (thrown, leave) = (self.builder.create_block(), self.leave_block());
        let is_throw = self.is_item(signal, SIGNAL_THROW);
        self.ins().brif(is_throw, thrown, &[], leave, leaving);
        self.builder.switch_to_block(thrown);
        self.assert_assumptions();
        let value = self.load_register(offset_of!(Registers, thrown));
        self.unwind_to_catch(Value::unknown(value));
        (self.state, self.next) = (state, next);
    }

    /// Undoes the bindings within the innermost CATCH, and ends the path by giving it `value`.
    fn unwind_to_catch(&mut self, value: Value) {
        let catch = self.innermost_catch();
        let mut left = Vec::new();
        while self.activations.len() > catch.map_or(0, |(depth, ..)| depth + 1) {
            self.unbind_all_but(0);
            self.forget_locals_from(self.current().base);
            left.extend(self.activations.pop());
        }
        if let Some((_, exit, result)) = catch {
            self.unbind_all_but(self.current().code.bindings_at(exit));
            self.write(result, value);
            self.next = Some(exit);
            self.suspend_path(false);
        } else {
            let (value, signal) = (self.word(value), self.constant(SIGNAL_THROW.bits()));
            self.store_register(offset_of!(Registers, thrown), value);
            self.ins().return_(&[signal]);
            self.next = None;
        }
        self.activations.extend(left.into_iter().rev());
    }
}
