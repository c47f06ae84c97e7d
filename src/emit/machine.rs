//! The [`Machine`] that emits each step instead of doing it.

use balm_runtime::engine::mbalm::{
    Class, Comparison, Fast, IntegerOp, Machine, Numbers, Operand, Part, RealFunction, RealOp,
    Sequence, Slow,
};
use balm_runtime::item::{Entry, Item, Table, Text, tag};
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::Emitter;
use super::conditions::Test;
use super::hashing::{self, Found};
use super::instructions::Case;
use super::integers::small;
use super::sequences::LONGEST;
use super::state::Value;
use crate::optimise::{Facts, Kinds};

pub fn part_offset(part: Part) -> i32 {
    8 * i32::from(part == Part::Tail) - tag::PAIR as i32
}

impl Machine for Emitter<'_, '_> {
    type Value = Value;
    type Integer = Value;
    type Real = ir::Value;
    type Test = Test;
    type Entry = Found;

    fn get(&mut self, from: Operand) -> Value {
        self.read(from)
    }

    fn set(&mut self, to: Operand, value: Value) {
        self.write(to, value);
    }

    fn decide(&mut self, test: Test) {
        self.fork(test, true);
    }

    fn require(&mut self, test: Test) -> Fast {
        match test {
            Test::Always(true) => {}
            Test::Always(false) => return Err(Slow),
            _ => {
                let failure = self.failure();
                self.go_on_if(test, failure);
            }
        }
        Ok(())
    }

    fn is(&mut self, value: Value, class: Class) -> Test {
        match Test::is(value, class) {
            Test::Is(..) => Test::Is(self.boxed(value), class),
            settled => settled,
        }
    }

    fn identical(&mut self, a: Value, b: Value) -> Test {
        match Test::identical(a, b) {
            Test::Identical(..) => Test::Identical(self.boxed(a), self.boxed(b)),
            simpler => simpler,
        }
    }

    fn not(&mut self, test: Test) -> Test {
        test.negated()
    }

    fn either(&mut self, first: Test, second: Test) -> Test {
        first.or(second)
    }

    fn equal_by_words(&mut self, a: Value, b: Value) -> Fast<bool> {
        let no_other_number = |a: Value, b: Value| {
            a.is(Kinds::SMALL) && b.is(Kinds::SMALL | Kinds::PAIR | Kinds::SYMBOLIC)
        };
        if a.is(Kinds::SYMBOLIC)
            || b.is(Kinds::SYMBOLIC)
            || no_other_number(a, b)
            || no_other_number(b, a)
        {
            return Ok(true);
        } else if self.attempt.case != Case::Words {
            return Ok(false);
        }
        // A shift takes only the low six bits of its count.
        let (a, b) = (self.word(a), self.word(b));
        let (row, column) = (
            self.ins().ishl_imm_s(a, 3),
            self.ins().band_imm_s(b, tag::MASK as i64),
        );
        let (bit, table) = (
            self.ins().iadd(row, column),
            self.constant(Item::EQUAL_BY_WORDS),
        );
        let shifted = self.ins().ushr(table, bit);
        let words_decide = self.ins().band_imm_s(shifted, 1);
        self.require(Test::Flag(words_decide)).map(|()| true)
    }

    fn numbers(&mut self, a: Value, b: Value) -> Fast<Numbers<Self>> {
        if self.attempt.case == Case::Reals {
            return self.as_reals(a, b).map(|(x, y)| Numbers::Reals(x, y));
        }
        self.require(Test::small(a, b))?;
        Ok(Numbers::Integers(as_small(a), as_small(b)))
    }

    fn integer(&mut self, value: Value) -> Fast<Value> {
        self.require(Test::small(value, value))
            .map(|()| as_small(value))
    }

    fn integer_constant(&mut self, n: i32) -> Value {
        small(n.into())
    }

    fn integer_op(&mut self, op: IntegerOp, a: Value, b: Value) -> Fast<Value> {
        self.arithmetic(op, a, b)
    }

    fn compare_integers(&mut self, how: Comparison, a: Value, b: Value) -> Test {
        Test::integers(how, a, b)
    }

    fn integer_value(&mut self, n: Value) -> Value {
        n
    }

    fn real_zero(&mut self) -> ir::Value {
        self.ins().f64const(0.0)
    }

    fn real_op(&mut self, op: RealOp, a: ir::Value, b: ir::Value) -> ir::Value {
        match op {
            RealOp::Add => self.ins().fadd(a, b),
            RealOp::Subtract => self.ins().fsub(a, b),
            RealOp::Multiply => self.ins().fmul(a, b),
            RealOp::Divide => self.ins().fdiv(a, b),
        }
    }

    fn real_function(&mut self, function: RealFunction, x: ir::Value) -> ir::Value {
        match function {
            RealFunction::Negate => self.ins().fneg(x),
            RealFunction::Magnitude => self.ins().fabs(x),
            RealFunction::SquareRoot => self.ins().sqrt(x),
        }
    }

    fn compare_reals(&mut self, how: Comparison, a: ir::Value, b: ir::Value) -> Test {
        let code = match how {
            Comparison::Less => FloatCC::LessThan,
            Comparison::Greater => FloatCC::GreaterThan,
            Comparison::AtLeast => FloatCC::GreaterThanOrEqual,
            Comparison::AtMost => FloatCC::LessThanOrEqual,
            Comparison::Equal => FloatCC::Equal,
            Comparison::Unequal => FloatCC::NotEqual,
        };
        Test::Flag(self.ins().fcmp(code, a, b))
    }

    fn real_value(&mut self, x: ir::Value) -> Fast<Value> {
        Ok(Value::real(x))
    }

    fn widen(&mut self, n: Value) -> ir::Value {
        if let Some(n) = n.facts.exact() {
            return self.ins().f64const(n as f64);
        }
        let doubled = self.word(n);
        let n = self.ins().sshr_imm_s(doubled, 1);
        self.ins().fcvt_from_sint(F64, n)
    }

    fn truncate(&mut self, x: ir::Value) -> Fast<Value> {
        self.whole_part(x)
    }

    fn sequence(&mut self, _: Value) -> Sequence {
        match self.attempt.case {
            Case::Sequences(sequence) => sequence,
            _ => unreachable!("each try at a sequence is for one kind"),
        }
    }

    fn list_length(&mut self, value: Value) -> Value {
        self.count_pairs(value)
    }

    fn properties(&mut self, name: Value) -> Value {
        self.property_list(name)
    }

    fn associated(&mut self, key: Value, list: Value) -> Fast<Value> {
        Ok(self.search_entries(key, list))
    }

    fn part(&mut self, pair: Value, part: Part) -> Value {
        let pair = self.word(pair);
        self.item_field(pair, part_offset(part))
    }

    fn set_part(&mut self, pair: Value, part: Part, value: Value) -> Fast {
        let pair = self.word(pair);
        let is_watched = self.is_watched(pair);
        self.require(is_watched.negated())?;
        self.set_field(pair, part_offset(part), value);
        Ok(())
    }

    fn length(&mut self, vector: Value) -> Value {
        self.vector_length(vector)
    }

    fn reaches(&mut self, vector: Value, length: Value) -> Test {
        self.has_length(vector, length, Self::vector_length)
    }

    fn text_length(&mut self, text: Value) -> Value {
        Value::new(
            self.object_field(text, Text::LENGTH),
            Facts::between(0, LONGEST),
        )
    }

    fn occurs(&mut self, piece: Value, text: Value, skipped: Value, count: Value) -> Test {
        self.compare_characters(piece, text, skipped, count)
    }

    fn element(&mut self, vector: Value, index: Value) -> Fast<Value> {
        self.element_slot(vector, index)
            .map(|slot| self.read_element(slot))
    }

    fn set_element(&mut self, vector: Value, index: Value, value: Value) -> Fast {
        self.element_slot(vector, index)
            .map(|slot| self.write_element(slot, value))
    }

    fn key_count(&mut self, table: Value) -> Value {
        Value::new(
            self.object_field(table, Table::COUNT),
            Facts::between(0, LONGEST),
        )
    }

    fn entry(&mut self, table: Value, key: Value) -> Fast<Found> {
        Ok(self.search_chain(table, key))
    }

    fn exists(&mut self, entry: Found) -> Test {
        Test::Flag(entry)
    }

    fn entry_value(&mut self, entry: Found) -> Value {
        self.value_or_nil(entry)
    }

    fn set_entry_value(&mut self, entry: Found, value: Value) {
        self.store_item(value, entry, hashing::part_offset(Entry::VALUE));
    }

    fn is_record(&mut self, value: Value, record_type: Value) -> Test {
        Test::record(value, record_type)
    }

    fn field_count(&mut self, record_type: Value) -> Value {
        self.count_fields(record_type)
    }

    fn record_field(&mut self, record: Value, index: Value) -> Value {
        let slot = self.record_slot(record, index);
        self.read_element(slot)
    }

    fn set_record_field(&mut self, record: Value, index: Value, value: Value) {
        let slot = self.record_slot(record, index);
        self.write_element(slot, value);
    }

    fn has_captured(&mut self, closure: Value, count: Value) -> Test {
        self.has_length(closure, count, Self::count_captured)
    }

    fn captured(&mut self, closure: Value, index: Value) -> Value {
        let slot = self.captured_slot(closure, index);
        self.read_element(slot)
    }

    fn set_captured(&mut self, closure: Value, index: Value, value: Value) {
        let slot = self.captured_slot(closure, index);
        self.write_element(slot, value);
    }

    fn closure(&mut self, first_slot: Operand, captured: usize) -> Fast<Value> {
        let slots = self.slots_from(first_slot, 1 + captured);
        Ok(self.closure_of(slots[0], &slots[1..]))
    }

    fn cons(&mut self, head: Value, tail: Value) -> Fast<Value> {
        let words = [self.word(head), self.word(tail)];
        Ok(self.construct(&words, tag::PAIR, Kinds::PAIR))
    }

    fn blank_vector(&mut self, length: Value) -> Fast<Value> {
        Ok(self.vector_of_nils(length))
    }

    fn vector(&mut self, first_slot: Operand, count: usize) -> Fast<Value> {
        let elements = self.slots_from(first_slot, count);
        Ok(self.vector_of(&elements))
    }

    fn record(&mut self, first_slot: Operand, fields: usize) -> Fast<Value> {
        let slots = self.slots_from(first_slot, 1 + fields);
        Ok(self.record_of(slots[0], &slots[1..]))
    }
}

impl Emitter<'_, '_> {
    fn slots_from(&mut self, first: Operand, count: usize) -> Vec<Value> {
        (0..count)
            .map(|index| self.read(first.after(index)))
            .collect()
    }
}

fn as_small(value: Value) -> Value {
    Value {
        facts: value.facts.meet(Facts::of(Kinds::SMALL)),
        ..value
    }
}
