//! Vectors, strings and lists: their lengths, bounds and contents.

use balm_runtime::engine::mbalm::{Class, Comparison, Fast, LIST_WALK_LIMIT, Machine, Part, Slow};
use balm_runtime::heap::Registers;
use balm_runtime::item::{Header, Item, Text, Type, tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::Emitter;
use super::conditions::Test;
use super::integers::small;
use super::machine::part_offset;
use super::state::Value;
use crate::optimise::Facts;

/// No list, string or vector has more elements than there are addresses.
pub const LONGEST: i64 = 1 << 48;

/// From an object's item to the word at `index` in its contents.
pub const fn field_offset(index: usize) -> i32 {
    8 * (1 + index as i32) - tag::OBJECT as i32
}

/// From a string's buffer, past its header and its count, to its characters.
const CHARACTERS_OFFSET: i32 = field_offset(1);

pub enum Element {
    /// An object, and an offset from it.
    Fixed(ir::Value, i32),
    /// An address within one, and an offset from that.
    Computed(ir::Value, i32),
}

impl Emitter<'_, '_> {
    pub(super) fn element_slot(&mut self, vector: Value, index: Value) -> Fast<Element> {
        if vector.facts.least_length < index.facts.high || index.facts.low < 1 {
            self.check_index(vector, index)?;
        }
        Ok(self.slot_after(vector, 0, index))
    }

    /// The slot of `object` that is at `index`, counted from 1, once `skipped` are left out.
    pub(super) fn slot_after(&mut self, object: Value, skipped: usize, index: Value) -> Element {
        self.assert_within(object, skipped, index);
        let (object, offset) = (self.word(object), field_offset(skipped) - 8);
        if let Some(index @ ..0x100_0000) = index.facts.exact() {
            return Element::Fixed(object, offset + 8 * index as i32);
        }
        let doubled = self.word(index);
        let bytes = self.ins().ishl_imm_s(doubled, 2);
        Element::Computed(self.ins().iadd(object, bytes), offset)
    }

    pub(super) fn read_element(&mut self, element: Element) -> Value {
        match element {
            Element::Fixed(object, offset) => self.item_field(object, offset),
            Element::Computed(address, offset) => Value::unknown(self.load(address, offset)),
        }
    }

    pub(super) fn write_element(&mut self, element: Element, value: Value) {
        match element {
            Element::Fixed(object, offset) => self.set_field(object, offset, value),
            Element::Computed(address, offset) => {
                self.store_item(value, address, offset);
                self.state
                    .fields
                    .retain(|field| (field.offset - offset) % 8 != 0);
            }
        }
    }

    fn check_index(&mut self, vector: Value, index: Value) -> Fast {
        let length = self.length(vector);
        if index.facts.high < 1 || length.facts.high < 1 {
            return Err(Slow);
        } else if index.facts.low >= 1 {
            self.require(Test::integers(Comparison::AtMost, index, length))?;
        } else {
            let (doubled, limit) = (self.word(index), self.word(length));
            let from_zero = self.ins().iadd_imm_s(doubled, -2);
            let is_within = self.ins().icmp(IntCC::UnsignedLessThan, from_zero, limit);
            self.require(Test::Flag(is_within))?;
        }
        let checked = Facts::between(
            index.facts.low.max(1),
            index.facts.high.min(length.facts.high),
        );
        self.state.refine(index, checked);
        self.state.refine(vector, Facts::at_least(checked.low));
        Ok(())
    }

    /// Whether a vector or a closure, whose length `measure` gives, has at least `length` items.
    pub(super) fn has_length(
        &mut self,
        object: Value,
        length: Value,
        measure: fn(&mut Self, Value) -> Value,
    ) -> Test {
        if object.facts.least_length >= length.facts.high {
            return Test::Always(true);
        }
        match Test::integers(Comparison::AtLeast, measure(self, object), length) {
            settled @ Test::Always(_) => settled,
            test => Test::Reaches(object, length.facts.low, Box::new(test)),
        }
    }

    pub(super) fn vector_length(&mut self, vector: Value) -> Value {
        if let Some(length) = vector.known_length(Type::VECTOR) {
            return small(length);
        }
        let vector = self.word(vector);
        let high_half = self
            .ins()
            .uload32(MemFlagsData::trusted(), vector, 4 - tag::OBJECT as i32);
        Value::new(high_half, Facts::between(0, Header::MAX_LENGTH as i64))
    }

    pub(super) fn count_pairs(&mut self, list: Value) -> Value {
        let [step, end, done] = [(); 3].map(|()| self.builder.create_block());
        let (list, zero) = (self.word(list), self.constant(0));
        self.ins().jump(step, &[list.into(), zero.into()]);
        let rest = self.builder.append_block_param(step, I64);
        let doubled = self.continue_with(step, I64);
        let is_pair = self.has_tag(rest, tag::PAIR);
        self.unless(Test::Flag(is_pair).negated(), end);
        let (tail, more) = (
            self.load(rest, part_offset(Part::Tail)),
            self.ins().iadd_imm_s(doubled, 2),
        );
        let is_short = self
            .ins()
            .icmp_imm_s(IntCC::SignedLessThan, doubled, 2 * LIST_WALK_LIMIT);
        self.ins()
            .brif(is_short, step, &[tail.into(), more.into()], end, &[]);
        self.builder.switch_to_block(end);
        let (is_nil, refusal) = (self.is_item(rest, Item::NIL), self.word(small(-1)));
        self.ins()
            .brif(is_nil, done, &[doubled.into()], done, &[refusal.into()]);
        Value::new(
            self.continue_with(done, I64),
            Facts::between(-1, LIST_WALK_LIMIT),
        )
    }

    pub(super) fn property_list(&mut self, name: Value) -> Value {
        // A name is its index times 256 plus a tag, and the tag is less than 32.
        let (name, registers) = (self.word(name), self.ins().get_pinned_reg(I64));
        let distance = self.ins().ushr_imm_s(name, 5);
        let address = self.ins().iadd(registers, distance);
        Value::unknown(self.load(address, Registers::PROPERTIES_OFFSET as i32))
    }

    pub(super) fn search_entries(&mut self, key: Value, list: Value) -> Value {
        let [step, found, end, done] = [(); 4].map(|()| self.builder.create_block());
        let (key, list, failure) = (self.word(key), self.word(list), self.failure());
        let limit = self.constant(LIST_WALK_LIMIT as u64);
        self.ins().jump(step, &[list.into(), limit.into()]);
        let rest = self.builder.append_block_param(step, I64);
        let steps_left = self.continue_with(step, I64);
        self.unless(Test::Is(Value::unknown(rest), Class::Pair).negated(), end);
        let entry = self.load(rest, part_offset(Part::Head));
        self.unless(
            Test::Is(Value::unknown(entry), Class::Pair).negated(),
            failure,
        );
        let its_key = self.load(entry, part_offset(Part::Head));
        self.unless(
            Test::Identical(Value::unknown(its_key), Value::unknown(key)),
            found,
        );
        let (tail, fewer) = (
            self.load(rest, part_offset(Part::Tail)),
            self.ins().iadd_imm_s(steps_left, -1),
        );
        self.ins()
            .brif(fewer, step, &[tail.into(), fewer.into()], failure, &[]);
        self.builder.switch_to_block(found);
        let value = self.load(entry, part_offset(Part::Tail));
        self.ins().jump(done, &[value.into()]);
        self.builder.switch_to_block(end);
        let is_nil = self.is_item(rest, Item::NIL);
        self.ins().brif(is_nil, done, &[rest.into()], failure, &[]);
        Value::unknown(self.continue_with(done, I64))
    }

    pub(super) fn object_field(&mut self, object: Value, index: usize) -> ir::Value {
        let object = self.word(object);
        self.load(object, field_offset(index))
    }

    pub(super) fn compare_characters(
        &mut self,
        piece: Value,
        text: Value,
        skipped: Value,
        count: Value,
    ) -> Test {
        let [step, differs, done] = [(); 3].map(|()| self.builder.create_block());
        let length = self.text_length(piece);
        self.unless(Test::integers(Comparison::Unequal, length, count), differs);
        // A doubled number of characters, doubled again, is a number of bytes.
        let [skipped, size] = [skipped, count]
            .map(|n| self.word(n))
            .map(|n| self.ins().iadd(n, n));
        let [piece, text] = [piece, text].map(|string| self.object_field(string, Text::BUFFER));
        let (text, zero, yes) = (
            self.ins().iadd(text, skipped),
            self.constant(0),
            self.ins().iconst(I8, 1),
        );
        self.ins()
            .brif(size, step, &[zero.into()], done, &[yes.into()]);
        let offset = self.continue_with(step, I64);
        let [ours, theirs] = [piece, text].map(|buffer| {
            let address = self.ins().iadd(buffer, offset);
            self.ins()
                .load(I32, MemFlagsData::trusted(), address, CHARACTERS_OFFSET)
        });
        let is_different = self.ins().icmp(IntCC::NotEqual, ours, theirs);
        self.unless(Test::Flag(is_different), differs);
        let next = self.ins().iadd_imm_s(offset, 4);
        let has_more = self.ins().icmp(IntCC::UnsignedLessThan, next, size);
        self.ins()
            .brif(has_more, step, &[next.into()], done, &[yes.into()]);
        self.builder.switch_to_block(differs);
        let no = self.ins().iconst(I8, 0);
        self.ins().jump(done, &[no.into()]);
        Test::Flag(self.continue_with(done, I8))
    }
}
