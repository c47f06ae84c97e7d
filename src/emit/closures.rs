//! Making closures and looking inside them. A closure's list never changes, so once that is known
//! it stays known for as long as the closure is held.

use std::mem::offset_of;

use balm_runtime::engine::mbalm::{Class, Fast, Machine, Part, Seen};
use balm_runtime::heap::{MISSES_PER_FILL, Registers, WRAPPER_CACHE_SIZE, WrapperLine};
use balm_runtime::item::{Closure, Header, Item, Name, Type, tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::Emitter;
use super::conditions::Test;
use super::integers::small;
use super::sequences::{Element, field_offset};
use super::state::{Field, Value};
use crate::optimise::{Facts, Kinds};

const CACHED_WRAPPER: i32 = offset_of!(Registers, wrapper_cache) as i32;
const CACHED_CLOSURE: i32 = CACHED_WRAPPER + offset_of!(WrapperLine, closure) as i32;
const _: () = assert!(offset_of!(WrapperLine, wrapper) == 0 && size_of::<WrapperLine>() == 16);

impl Emitter<'_, '_> {
    /// If the closure is called at once and inlined, its code reads nothing back from it.
    pub(super) fn closure_of(&mut self, procedure: Value, captured: &[Value]) -> Value {
        let header = Header::new(Type::CLOSURE, Closure::FIRST_CAPTURED + captured.len());
        let mut words = vec![self.constant(header.bits())];
        let before = [procedure, Value::immediate(Item::NIL)];
        words.extend(before.iter().chain(captured).map(|&part| self.word(part)));
        let mut closure = self.construct(&words, tag::OBJECT, Kinds::CLOSURE);
        closure.facts =
            Facts::closure(procedure.known).meet(Facts::at_least(captured.len() as i64));

        let base = self.word(closure);
        let offsets = (Closure::FIRST_CAPTURED..).map(field_offset);
        for (offset, value) in offsets.zip(captured.iter().copied()) {
            self.remember_field(Field {
                base,
                offset,
                value,
            });
        }
        closure
    }

    pub(super) fn count_captured(&mut self, closure: Value) -> Value {
        let before = Closure::FIRST_CAPTURED as i64;
        if let Some(length) = closure.known_length(Type::CLOSURE) {
            return small(length - before);
        }
        let length = self.vector_length(closure);
        let doubled = self.word(length);
        let count = self.ins().iadd_imm_s(doubled, -2 * before);
        Value::new(count, Facts::between(0, length.facts.high))
    }

    pub(super) fn captured_slot(&mut self, closure: Value, index: Value) -> Element {
        self.slot_after(closure, Closure::FIRST_CAPTURED, index)
    }

    pub(super) fn procedure_of(&mut self, closure: Value) -> Value {
        let list = self.object_field(closure, Closure::PROCEDURE);
        Value::new(list, Facts::of(Kinds::PAIR))
    }

    pub(super) fn require_lambda(&mut self, procedure: Value) -> Fast {
        let kind = self.required_part(procedure, Part::Head)?;
        self.require(Test::identical(kind, Value::immediate(Name::LAMBDA.item())))
    }

    pub(super) fn require_closure(&mut self, value: Value) -> Fast<Value> {
        let is_closure = self.is(value, Class::Closure);
        self.require(is_closure)?;
        let facts = value.facts.meet(Facts::closure(None));
        Ok(Value { facts, ..value })
    }

    /// The closure that `target` is or wraps, as `way` says.
    pub(super) fn require_way(&mut self, way: Seen, target: Value) -> Fast<Value> {
        match way {
            Seen::CLOSURES => self.require_closure(target),
            _ => self.require_wrapper(target),
        }
    }

    /// The closure in a wrapper that takes values, by way of the wrapper cache.
    fn require_wrapper(&mut self, wrapper: Value) -> Fast<Value> {
        let is_pair = self.is(wrapper, Class::Pair);
        self.require(is_pair)?;
        let (failure, word) = (self.failure(), self.word(wrapper));
        let [miss, done] = [(); 2].map(|()| self.builder.create_block());
        let line = self.cache_line(word, WRAPPER_CACHE_SIZE);
        let cached = self.load(line, CACHED_WRAPPER);
        let differs = self.ins().icmp(IntCC::NotEqual, cached, word);
        self.unless(Test::Flag(differs), miss);
        let closure = self.load(line, CACHED_CLOSURE);
        self.ins().jump(done, &[closure.into()]);

        self.builder.switch_to_block(miss);
        let wrapper = Value::new(word, Facts::of(Kinds::PAIR));
        if let Some((pairs, closure)) = self.speculate(failure, |it| it.take_wrapper_apart(wrapper))
        {
            let (fill, counter) = (self.cold_block(), offset_of!(Registers, wrapper_misses));
            let misses = self.load_register(counter);
            let misses = self.ins().iadd_imm_s(misses, 1);
            self.store_register(counter, misses);
            let is_skipped = self.ins().band_imm_s(misses, MISSES_PER_FILL - 1);
            self.ins()
                .brif(is_skipped, done, &[closure.into()], fill, &[]);
            self.builder.switch_to_block(fill);
            self.cache_wrapper(line, pairs, closure);
            self.ins().jump(done, &[closure.into()]);
        }
        Ok(Value::new(
            self.continue_with(done, I64),
            Facts::closure(None),
        ))
    }

    /// No program can observe these stores, so an exit from before them is still good.
    fn cache_wrapper(&mut self, line: ir::Value, pairs: [ir::Value; 4], closure: ir::Value) {
        let (registers, yes) = (self.ins().get_pinned_reg(I64), self.ins().iconst(I8, 1));
        let (flags, is_used) = (
            MemFlagsData::trusted(),
            offset_of!(Registers, has_cached_wrappers),
        );
        for pair in pairs {
            let mark = self.watch_mark(pair);
            self.ins().store(flags, yes, mark, 0);
        }
        self.ins().store(flags, yes, registers, is_used as i32);
        self.ins().store(flags, pairs[0], line, CACHED_WRAPPER);
        self.ins().store(flags, closure, line, CACHED_CLOSURE);
    }

    /// The four pairs of a wrapper, and its closure. It follows `Item::wrapped_closure`.
    fn take_wrapper_apart(&mut self, wrapper: Value) -> Fast<([ir::Value; 4], ir::Value)> {
        self.require_lambda(wrapper)?;
        let second = self.part(wrapper, Part::Tail);
        let third = self.required_part(second, Part::Tail)?;
        let end = self.required_part(third, Part::Tail)?;
        self.require(Test::is_nil(end))?;
        let (parameters, call) = (self.part(second, Part::Head), self.part(third, Part::Head));
        let operands = self.required_part(call, Part::Tail)?;
        let is_shared = self.identical(operands, parameters);
        self.require(is_shared)?;
        let closure = self.part(call, Part::Head);
        self.require_closure(closure)?;
        Ok((
            [wrapper, second, third, call].map(|it| self.word(it)),
            self.word(closure),
        ))
    }

    fn required_part(&mut self, pair: Value, part: Part) -> Fast<Value> {
        let is_pair = self.is(pair, Class::Pair);
        self.require(is_pair).map(|()| self.part(pair, part))
    }
}
