//! The [`Machine`] that does each step at once, and notes what it met for the optimiser.

use std::cell::Cell;

use super::frame::Addressing;
use super::{
    Class, Comparison, Fast, Instruction, IntegerOp, LIST_WALK_LIMIT, Machine, Numbers, Operand,
    Part, RealFunction, RealOp, Seen, Sequence, Slow,
};
use crate::heap::Heap;
use crate::item::{Block, Closure, Entry, Hash, Item, RecordType, Table, Text};

pub(super) struct Direct<'a> {
    pub heap: &'a mut Heap,
    pub operands: &'a Addressing,
    pub instruction: &'a Instruction,
    pub jumps: bool,
}

/// A small integer, still doubled as it is in an item.
#[derive(Clone, Copy)]
pub(super) struct Doubled(i64);

impl Machine for Direct<'_> {
    type Value = Item;
    type Integer = Doubled;
    type Real = f64;
    type Test = bool;
    type Entry = Option<(Table, Entry)>;

    #[inline(always)]
    fn get(&mut self, from: Operand) -> Item {
        self.operands.at(from).get()
    }

    #[inline(always)]
    fn set(&mut self, to: Operand, value: Item) {
        self.operands.at(to).set(value);
    }

    #[inline(always)]
    fn decide(&mut self, test: bool) {
        self.jumps = test == self.instruction.sense();
        if !self.jumps {
            self.instruction.note(Seen::FELL);
        }
    }

    #[inline(always)]
    fn require(&mut self, test: bool) -> Fast {
        if test { Ok(()) } else { Err(Slow) }
    }

    #[inline(always)]
    fn is(&mut self, value: Item, class: Class) -> bool {
        class.contains(value)
    }

    #[inline(always)]
    fn identical(&mut self, a: Item, b: Item) -> bool {
        a == b
    }

    #[inline(always)]
    fn not(&mut self, test: bool) -> bool {
        !test
    }

    #[inline(always)]
    fn either(&mut self, first: bool, second: bool) -> bool {
        first || second
    }

    #[inline(always)]
    fn equal_by_words(&mut self, a: Item, b: Item) -> Fast<bool> {
        // Two small integers are left to be noted as such.
        let words_decide = (a.bits() | b.bits()) & 1 == 1 && a.is_equal_only_if_identical(b);
        if words_decide {
            self.instruction.note(Seen::WORDS);
        }
        Ok(words_decide)
    }

    #[inline(always)]
    fn numbers(&mut self, a: Item, b: Item) -> Fast<Numbers<Self>> {
        if (a.bits() | b.bits()) & 1 == 0 {
            self.instruction.note(Seen::INTEGERS);
            return Ok(Numbers::Integers(
                Doubled(a.bits() as i64),
                Doubled(b.bits() as i64),
            ));
        }
        if let (Some(a), Some(b)) = (a.as_immediate_real(), b.as_immediate_real()) {
            self.instruction.note(Seen::REALS);
            return Ok(Numbers::Reals(a, b));
        }
        let (seen, a, b) = match (a.as_real(), b.as_real()) {
            (Some(a), Some(b)) => (Seen::REALS, a, b),
            (Some(a), None) => (Seen::REAL_AND_INTEGER, a, b.as_small().ok_or(Slow)? as f64),
            (None, Some(b)) => (Seen::INTEGER_AND_REAL, a.as_small().ok_or(Slow)? as f64, b),
            (None, None) => return Err(Slow),
        };
        self.instruction.note(seen);
        Ok(Numbers::Reals(a, b))
    }

    #[inline(always)]
    fn integer(&mut self, value: Item) -> Fast<Doubled> {
        value
            .as_small()
            .map(|_| Doubled(value.bits() as i64))
            .ok_or(Slow)
    }

    #[inline(always)]
    fn integer_constant(&mut self, n: i32) -> Doubled {
        Doubled(i64::from(n) * 2)
    }

    #[inline(always)]
    fn integer_op(
        &mut self,
        op: IntegerOp,
        Doubled(a): Doubled,
        Doubled(b): Doubled,
    ) -> Fast<Doubled> {
        let result = match op {
            IntegerOp::Add => a.checked_add(b),
            IntegerOp::Subtract => a.checked_sub(b),
            IntegerOp::Multiply => a.checked_mul(b >> 1),
            IntegerOp::Divide => a
                .checked_div(b)
                .and_then(|quotient| quotient.checked_mul(2)),
            IntegerOp::Remainder => a.checked_rem(b),
            IntegerOp::Least => Some(a.min(b)),
            IntegerOp::Greatest => Some(a.max(b)),
            IntegerOp::And => Some(a & b),
            IntegerOp::Or => Some(a | b),
            IntegerOp::Xor => Some(a ^ b),
            IntegerOp::Shift => match b >> 1 {
                left @ 0..=63 => Some(a << left).filter(|shifted| shifted >> left == a),
                right @ -63..0 => Some((a >> -right) & !1),
                _ => None,
            },
        };
        result.map(Doubled).ok_or(Slow)
    }

    #[inline(always)]
    fn compare_integers(&mut self, how: Comparison, a: Doubled, b: Doubled) -> bool {
        how.holds(a.0, b.0)
    }

    #[inline(always)]
    fn integer_value(&mut self, n: Doubled) -> Item {
        Item::from_bits(n.0 as u64)
    }

    #[inline(always)]
    fn real_zero(&mut self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn real_op(&mut self, op: RealOp, a: f64, b: f64) -> f64 {
        match op {
            RealOp::Add => a + b,
            RealOp::Subtract => a - b,
            RealOp::Multiply => a * b,
            RealOp::Divide => a / b,
        }
    }

    #[inline(always)]
    fn real_function(&mut self, function: RealFunction, x: f64) -> f64 {
        match function {
            RealFunction::Negate => -x,
            RealFunction::Magnitude => x.abs(),
            RealFunction::SquareRoot => x.sqrt(),
        }
    }

    #[inline(always)]
    fn compare_reals(&mut self, how: Comparison, a: f64, b: f64) -> bool {
        how.holds(a, b)
    }

    #[inline(always)]
    fn real_value(&mut self, x: f64) -> Fast<Item> {
        self.heap.real(x).map_err(|_| Slow)
    }

    #[inline(always)]
    fn widen(&mut self, n: Doubled) -> f64 {
        (n.0 >> 1) as f64
    }

    #[inline(always)]
    fn truncate(&mut self, x: f64) -> Fast<Doubled> {
        (x.abs() < Item::SMALL_MAX as f64)
            .then(|| Doubled(x as i64 * 2))
            .ok_or(Slow)
    }

    #[inline(always)]
    fn sequence(&mut self, value: Item) -> Sequence {
        let (seen, sequence) = match (value.as_vector(), value.as_text()) {
            (Some(_), _) => (Seen::VECTORS, Sequence::Vector),
            (_, Some(_)) => (Seen::STRINGS, Sequence::Text),
            _ if value.as_table().is_some() => (Seen::TABLES, Sequence::Table),
            _ => (Seen::LISTS, Sequence::List),
        };
        self.instruction.note(seen);
        sequence
    }

    #[inline(always)]
    fn list_length(&mut self, mut rest: Item) -> Doubled {
        let mut length = 0;
        while let Some(pair) = rest.as_pair().filter(|_| length < LIST_WALK_LIMIT) {
            (rest, length) = (pair.tail(), length + 1);
        }
        Doubled(if rest.is_nil() { 2 * length } else { -2 })
    }

    #[inline(always)]
    fn reaches(&mut self, vector: Item, length: Doubled) -> bool {
        self.length(vector).0 >= length.0
    }

    #[inline(always)]
    fn text_length(&mut self, text: Item) -> Doubled {
        Doubled(required_text(text).length() as i64 * 2)
    }

    #[inline(always)]
    fn occurs(&mut self, piece: Item, text: Item, skipped: Doubled, count: Doubled) -> bool {
        let text = required_text(text);
        let stretch = &text.chars()[skipped.0 as usize / 2..][..count.0 as usize / 2];
        stretch.iter().eq(required_text(piece).chars())
    }

    #[inline(always)]
    fn properties(&mut self, name: Item) -> Item {
        let name = name.as_name().expect("it was required to be a name");
        self.heap.registers().properties(name).get()
    }

    #[inline(always)]
    fn associated(&mut self, key: Item, mut rest: Item) -> Fast<Item> {
        for _ in 0..LIST_WALK_LIMIT {
            let Some(pair) = rest.as_pair() else {
                return rest.is_nil().then_some(rest).ok_or(Slow);
            };
            let entry = pair.head().as_pair().ok_or(Slow)?;
            if entry.head() == key {
                return Ok(entry.tail());
            }
            rest = pair.tail();
        }
        Err(Slow)
    }

    #[inline(always)]
    fn part(&mut self, pair: Item, part: Part) -> Item {
        let pair = pair.as_pair().expect("it was required to be a pair");
        match part {
            Part::Head => pair.head(),
            Part::Tail => pair.tail(),
        }
    }

    #[inline(always)]
    fn set_part(&mut self, pair: Item, part: Part, value: Item) -> Fast {
        let pair = pair
            .as_pair()
            .filter(|&pair| !self.heap.is_watched(pair))
            .ok_or(Slow)?;
        match part {
            Part::Head => self.heap.set_head(pair, value),
            Part::Tail => self.heap.set_tail(pair, value),
        }
        Ok(())
    }

    #[inline(always)]
    fn length(&mut self, vector: Item) -> Doubled {
        Doubled(
            vector
                .as_vector()
                .expect("it was required to be a vector")
                .length() as i64
                * 2,
        )
    }

    #[inline(always)]
    fn element(&mut self, vector: Item, index: Doubled) -> Fast<Item> {
        vector
            .as_vector()
            .and_then(|vector| vector.get(position(index)))
            .ok_or(Slow)
    }

    #[inline(always)]
    fn set_element(&mut self, vector: Item, index: Doubled, value: Item) -> Fast {
        let vector = vector
            .as_vector()
            .filter(|vector| position(index) < vector.length())
            .ok_or(Slow)?;
        self.heap.set_element(vector, position(index), value);
        Ok(())
    }

    #[inline(always)]
    fn key_count(&mut self, table: Item) -> Doubled {
        Doubled(required_table(table).count() as i64 * 2)
    }

    #[inline(always)]
    fn entry(&mut self, table: Item, key: Item) -> Fast<Self::Entry> {
        let table = required_table(table);
        match table.candidates(Hash::of_word(key.bits())).next() {
            Some(entry) if table.key(entry) != key => Err(Slow),
            found => Ok(found.map(|entry| (table, entry))),
        }
    }

    #[inline(always)]
    fn exists(&mut self, entry: Self::Entry) -> bool {
        entry.is_some()
    }

    #[inline(always)]
    fn entry_value(&mut self, entry: Self::Entry) -> Item {
        entry.map_or(Item::NIL, |(table, entry)| table.value(entry))
    }

    #[inline(always)]
    fn set_entry_value(&mut self, entry: Self::Entry, value: Item) {
        let (table, entry) = entry.expect("it was required to exist");
        self.heap.set_value(table, entry, value);
    }

    #[inline(always)]
    fn is_record(&mut self, value: Item, record_type: Item) -> bool {
        value
            .as_block()
            .is_some_and(|block| block.is_of(record_type))
    }

    #[inline(always)]
    fn field_count(&mut self, record_type: Item) -> Doubled {
        Doubled(required_type(record_type).field_count() as i64 * 2)
    }

    #[inline(always)]
    fn record_field(&mut self, record: Item, index: Doubled) -> Item {
        let field = required_block(record).get(position(index));
        field.expect("the index was required to be a field's")
    }

    #[inline(always)]
    fn set_record_field(&mut self, record: Item, index: Doubled, value: Item) {
        self.heap
            .set_item(required_block(record), position(index), value);
    }

    #[inline(always)]
    fn has_captured(&mut self, closure: Item, count: Doubled) -> bool {
        required_closure(closure).length() as i64 * 2 >= count.0
    }

    #[inline(always)]
    fn captured(&mut self, closure: Item, index: Doubled) -> Item {
        let item = required_closure(closure).get(position(index));
        item.expect("the index was required to be within the closure")
    }

    #[inline(always)]
    fn set_captured(&mut self, closure: Item, index: Doubled, value: Item) {
        (self.heap).set_captured(required_closure(closure), position(index), value);
    }

    #[inline(always)]
    fn closure(&mut self, first_slot: Operand, captured: usize) -> Fast<Item> {
        let procedure = self.get(first_slot).as_pair().ok_or(Slow)?;
        let captured = self.operands.spread(first_slot.after(1), captured);
        let closure = self.heap.closure(procedure, captured.iter().map(Cell::get));
        closure.map(Item::from).map_err(|_| Slow)
    }

    #[inline(always)]
    fn cons(&mut self, head: Item, tail: Item) -> Fast<Item> {
        self.heap.cons(head, tail).map(Item::from).map_err(|_| Slow)
    }

    #[inline(always)]
    fn blank_vector(&mut self, length: Doubled) -> Fast<Item> {
        self.heap
            .blank_vector(length.0 as usize / 2)
            .map(Item::from)
            .map_err(|_| Slow)
    }

    #[inline(always)]
    fn vector(&mut self, first_slot: Operand, count: usize) -> Fast<Item> {
        let vector = self.heap.blank_vector(count).map_err(|_| Slow)?;
        for (index, slot) in self.operands.spread(first_slot, count).iter().enumerate() {
            self.heap.set_element(vector, index, slot.get());
        }
        Ok(vector.into())
    }

    #[inline(always)]
    fn record(&mut self, first_slot: Operand, fields: usize) -> Fast<Item> {
        let record_type = required_type(self.get(first_slot));
        let record = self.heap.blank_record(record_type).map_err(|_| Slow)?;
        for index in 0..fields {
            let item = self.get(first_slot.after(1 + index));
            self.heap.set_item(record, index, item);
        }
        Ok(record.into())
    }
}

#[inline(always)]
fn required_table(item: Item) -> Table {
    item.as_table().expect("it was required to be a table")
}

#[inline(always)]
fn required_block(item: Item) -> Block {
    item.as_block().expect("it was required to be a record")
}

#[inline(always)]
fn required_closure(item: Item) -> Closure {
    item.as_closure().expect("it was required to be a closure")
}

#[inline(always)]
fn required_type(item: Item) -> RecordType {
    item.as_record_type()
        .expect("it was required to be a record type")
}

#[inline(always)]
fn required_text(item: Item) -> Text {
    item.as_text().expect("it was required to be a string")
}

/// An index counted from 0, which is huge if it was below 1.
#[inline(always)]
fn position(index: Doubled) -> usize {
    ((index.0 >> 1) - 1) as usize
}
