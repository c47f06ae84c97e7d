//! Finding a plain key in a hash table, whose layout `item/table.rs` of the runtime describes.

use balm_runtime::item::{Entry, Hash, Item, Table};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::Emitter;
use super::conditions::Test;
use super::sequences::field_offset;
use super::state::Value;

/// The address to which a [`part_offset`] is added, or 0 if there is no such entry.
pub type Found = ir::Value;

pub fn part_offset(part: usize) -> i32 {
    field_offset(0) - 8 * part as i32
}

impl Emitter<'_, '_> {
    pub(super) fn search_chain(&mut self, table: Value, key: Value) -> Found {
        let [step, compare, other, done] = [(); 4].map(|()| self.builder.create_block());
        let (key, failure, flags) = (self.word(key), self.failure(), MemFlagsData::trusted());
        let high_half = self.ins().ushr_imm_s(key, i64::from(Hash::FOLD));
        let folded = self.ins().bxor(key, high_half);
        let product = self.ins().imul_imm_s(folded, Hash::MULTIPLIER as i64);
        let hash = self.ins().ushr_imm_s(product, i64::from(64 - Hash::BITS));
        let (vector, first) = (
            self.object_field(table, Table::ENTRIES),
            self.first_in_chain(table, hash),
        );
        self.ins().jump(step, &[first.into()]);

        let position = self.continue_with(step, I64);
        self.ins()
            .brif(position, compare, &[], done, &[position.into()]);
        self.builder.switch_to_block(compare);
        let bytes = self.ins().ishl_imm_s(position, 3);
        let entry = self.ins().iadd(vector, bytes);
        let its_key = self.load(entry, part_offset(Entry::KEY));
        let is_wanted = self.ins().icmp(IntCC::Equal, its_key, key);
        self.ins()
            .brif(is_wanted, done, &[entry.into()], other, &[]);

        self.builder.switch_to_block(other);
        let link = part_offset(Entry::LINK);
        let [doubled, its_hash] =
            [link, link + 4].map(|half| self.ins().uload32(flags, entry, half));
        let next = self.ins().ushr_imm_s(doubled, 1);
        let may_be_equal = self.ins().icmp(IntCC::Equal, its_hash, hash);
        self.ins()
            .brif(may_be_equal, failure, &[], step, &[next.into()]);
        self.continue_with(done, I64)
    }

    fn first_in_chain(&mut self, table: Value, hash: ir::Value) -> ir::Value {
        let buckets = self.object_field(table, Table::BUCKETS);
        let bits = self.load(buckets, field_offset(0));
        let count = self.ins().ushr_imm_s(bits, 5);
        let scaled = self.ins().imul(hash, count);
        let index = self.ins().ushr_imm_s(scaled, i64::from(Hash::BITS));
        let bytes = self.ins().ishl_imm_s(index, 2);
        let address = self.ins().iadd(buckets, bytes);
        self.ins()
            .uload32(MemFlagsData::trusted(), address, field_offset(1))
    }

    pub(super) fn value_or_nil(&mut self, entry: Found) -> Value {
        let [absent, done] = [(); 2].map(|()| self.builder.create_block());
        self.unless(Test::Flag(entry).negated(), absent);
        let value = self.load(entry, part_offset(Entry::VALUE));
        self.ins().jump(done, &[value.into()]);
        self.builder.switch_to_block(absent);
        let nil = self.constant(Item::NIL.bits());
        self.ins().jump(done, &[nil.into()]);
        Value::unknown(self.continue_with(done, I64))
    }
}
