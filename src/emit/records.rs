//! Records. A record's type never changes, so one check of it lasts as long as the item is held.

use balm_runtime::item::{Block, Header, Item, Type, tag};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::Emitter;
use super::conditions::Test;
use super::integers::small;
use super::sequences::{Element, field_offset};
use super::state::Value;
use crate::optimise::{Facts, Kinds};

impl Emitter<'_, '_> {
    /// Whether a block is of `record_type`. Any other item goes to `no`.
    pub(super) fn has_record_type(
        &mut self,
        value: Value,
        record_type: Value,
        no: ir::Block,
    ) -> ir::Value {
        let word = self.word(value);
        if !value.is(Kinds::BLOCK) {
            let is_block = self.is_object_of(word, Type::BLOCK, no);
            self.unless(Test::Flag(is_block).negated(), no);
        }
        let (actual, wanted) = (
            self.load(word, field_offset(Block::TYPE)),
            self.word(record_type),
        );
        self.ins().icmp(IntCC::Equal, actual, wanted)
    }

    pub(super) fn count_fields(&mut self, record_type: Value) -> Value {
        if let Some(length) = record_type.known_length(Type::RECORD_TYPE) {
            return small(length - 1);
        }
        let names = self.vector_length(record_type);
        let doubled = self.word(names);
        let fields = self.ins().iadd_imm_s(doubled, -2);
        Value::new(fields, Facts::between(0, names.facts.high))
    }

    pub(super) fn record_slot(&mut self, record: Value, index: Value) -> Element {
        self.slot_after(record, Block::FIRST_ITEM, index)
    }

    pub(super) fn record_of(&mut self, record_type: Value, items: &[Value]) -> Value {
        let header = Header::new(Type::BLOCK, Block::FIRST_ITEM + items.len());
        let mut words = vec![self.constant(header.bits())];
        let before_items = [record_type, Value::immediate(Item::NIL)];
        words.extend(
            before_items
                .iter()
                .chain(items)
                .map(|&part| self.word(part)),
        );
        let mut record = self.construct(&words, tag::OBJECT, Kinds::BLOCK);
        record.facts = Facts::record(record_type.known);
        record
    }
}
