//! The heap, inline: bump allocation and the write barrier. Neither ever calls the runtime. Each
//! only asks for attention, which the next safepoint gives.

use std::mem::offset_of;

use balm_runtime::engine::native::Pause;
use balm_runtime::heap::Registers;
use balm_runtime::item::{Header, Item, Type, tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData};

use super::Emitter;
use super::conditions::Test;
use super::state::{Resident, Value};
use crate::optimise::{Facts, Form, Kinds};

/// A blank vector up to this long is filled without a loop.
const UNROLLED_LENGTH: i64 = 16;

impl Emitter<'_, '_> {
    /// Boxing a real and remembering a slot cannot be refused when their space is full, so a
    /// safepoint must follow soon. None need follow a return, since the frames of a deep recursion
    /// may all end in a row. So a frame that may have done either, or may box as it ends, polls.
    pub(super) fn poll_before_returning(&mut self) {
        let is_unboxed = |resident: &Resident| {
            resident.value.unboxed.is_some() || resident.memory == Some(Form::Unboxed)
        };
        if self.may_pass_heap_limit || self.state.residents.values().any(is_unboxed) {
            self.leave_if_attention_is_wanted();
        }
    }

    /// The interpreter passes a safepoint, and then does the current instruction.
    pub(super) fn leave_if_attention_is_wanted(&mut self) {
        let (must_stop, exit) = (self.poll_fails(false), self.exit(Pause::Before));
        self.unless(Test::Flag(must_stop), exit);
    }

    /// The address of `size` fresh bytes. With no `failure` to go to, it may use the slack.
    pub(super) fn allocate(&mut self, size: ir::Value, failure: Option<Block>) -> ir::Value {
        let start = self
            .state
            .heap_top
            .unwrap_or_else(|| self.load_register(offset_of!(Registers, heap_top)));
        let end = self.ins().iadd(start, size);
        let (past_limit, onward) = (self.cold_block(), self.builder.create_block());
        let is_over = self.exceeds(end, offset_of!(Registers, heap_limit));
        self.ins().brif(is_over, past_limit, &[], onward, &[]);
        self.builder.switch_to_block(past_limit);
        let allocations_past_limit =
            self.load_register(offset_of!(Registers, allocations_past_limit));
        let allocations_past_limit = self.ins().iadd_imm_s(allocations_past_limit, 1);
        self.store_register(
            offset_of!(Registers, allocations_past_limit),
            allocations_past_limit,
        );
        self.request_attention();
        match failure {
            Some(failure) => {
                let is_full = self.exceeds(end, offset_of!(Registers, heap_end));
                self.ins().brif(is_full, failure, &[], onward, &[])
            }
            None => {
                self.may_pass_heap_limit = true;
                self.ins().jump(onward, &[])
            }
        };
        self.builder.switch_to_block(onward);
        self.store_register(offset_of!(Registers, heap_top), end);
        self.state.heap_top = Some(end);
        start
    }

    fn exceeds(&mut self, address: ir::Value, register: usize) -> ir::Value {
        let limit = self.load_register(register);
        self.ins().icmp(IntCC::UnsignedGreaterThan, address, limit)
    }

    fn request_attention(&mut self) {
        let attention = self.constant(Registers::ATTENTION as u64);
        self.store_register(offset_of!(Registers, stack_limit), attention);
    }

    pub(super) fn initialise(&mut self, address: ir::Value, words: &[ir::Value]) {
        for (index, &word) in words.iter().enumerate() {
            self.ins()
                .store(MemFlagsData::trusted(), word, address, 8 * index as i32);
        }
    }

    /// A new pair or object that consists of `words`.
    pub(super) fn construct(&mut self, words: &[ir::Value], tag: u64, kinds: Kinds) -> Value {
        let (size, failure) = (self.constant(8 * words.len() as u64), self.failure());
        let address = self.allocate(size, Some(failure));
        self.initialise(address, words);
        Value::new(self.ins().iadd_imm_s(address, tag as i64), Facts::of(kinds))
    }

    pub(super) fn vector_of(&mut self, elements: &[Value]) -> Value {
        let mut words = vec![self.constant(Header::new(Type::VECTOR, elements.len()).bits())];
        words.extend(elements.iter().map(|&element| self.word(element)));
        self.construct(&words, tag::OBJECT, Kinds::VECTOR)
    }

    pub(super) fn vector_of_nils(&mut self, length: Value) -> Value {
        if let Some(length @ ..=UNROLLED_LENGTH) = length.facts.exact() {
            return self.vector_of(&vec![Value::immediate(Item::NIL); length as usize]);
        }
        let (doubled, failure) = (self.word(length), self.failure());
        let bytes = self.ins().ishl_imm_s(doubled, 2);
        let size = self.ins().iadd_imm_s(bytes, 8);
        let address = self.allocate(size, Some(failure));
        // The loop goes down as far as the header's word, so that it need not test for no elements.
        let (fill, done) = (self.builder.create_block(), self.builder.create_block());
        self.ins().jump(fill, &[bytes.into()]);
        let offset = self.continue_with(fill, I64);
        let (slot, nil) = (
            self.ins().iadd(address, offset),
            self.constant(Item::NIL.bits()),
        );
        self.initialise(slot, &[nil]);
        let lower = self.ins().iadd_imm_s(offset, -8);
        self.ins().brif(offset, fill, &[lower.into()], done, &[]);
        self.builder.switch_to_block(done);
        let high_half = self.ins().ishl_imm_s(doubled, 32);
        let header = self
            .ins()
            .bor_imm_s(high_half, Header::new(Type::VECTOR, 0).bits() as i64);
        self.initialise(address, &[header]);
        Value::new(
            self.ins().iadd_imm_s(address, tag::OBJECT as i64),
            Facts::of(Kinds::VECTOR),
        )
    }

    /// Stores `value` in the slot of a pair or a vector that is `offset` from `address`.
    pub(super) fn store_item(&mut self, value: Value, address: ir::Value, offset: i32) {
        let word = match value {
            Value {
                known: None,
                tagged: None,
                unboxed: Some(x),
                ..
            } => self.box_real(x, |emitter, boxed| emitter.remember(boxed, address, offset)),
            _ => {
                let word = self.word(value);
                if value.may_be(Kinds::POINTER) {
                    self.remember(word, address, offset);
                }
                word
            }
        };
        self.store(word, address, offset);
    }

    /// The write barrier. A number that looks like a young address is remembered too, harmlessly.
    fn remember(&mut self, word: ir::Value, address: ir::Value, offset: i32) {
        self.may_pass_heap_limit = true;
        let (record, done) = (self.cold_block(), self.builder.create_block());
        let is_young = self.in_nursery(word);
        self.unless(Test::Flag(is_young).negated(), done);
        let holder_is_young = self.in_nursery(address);
        self.ins().brif(holder_is_young, done, &[], record, &[]);
        self.builder.switch_to_block(record);
        let top = self.load_register(offset_of!(Registers, remembered_top));
        let (slot, next) = (
            self.ins().iadd_imm_s(address, i64::from(offset)),
            self.ins().iadd_imm_s(top, 8),
        );
        self.initialise(top, &[slot]);
        self.store_register(offset_of!(Registers, remembered_top), next);
        let is_full = self.exceeds(next, offset_of!(Registers, remembered_limit));
        self.unless(Test::Flag(is_full).negated(), done);
        self.request_attention();
        self.ins().jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    fn in_nursery(&mut self, address: ir::Value) -> ir::Value {
        let start = self.load_register(offset_of!(Registers, nursery_start));
        let distance = self.ins().isub(address, start);
        let size = self.load_register(offset_of!(Registers, nursery_size));
        self.ins().icmp(IntCC::UnsignedLessThan, distance, size)
    }

    /// Whether a store in `pair` must be left to the runtime.
    pub(super) fn is_watched(&mut self, pair: ir::Value) -> Test {
        let mark = self.watch_mark(pair);
        Test::Flag(self.ins().uload8(I64, MemFlagsData::trusted(), mark, 0))
    }

    /// The address of the byte that says whether `pair` is watched.
    pub(super) fn watch_mark(&mut self, pair: ir::Value) -> ir::Value {
        let bias = self.load_register(offset_of!(Registers, watch_bias));
        let index = self.ins().ushr_imm_s(pair, 4);
        self.ins().iadd(bias, index)
    }
}
