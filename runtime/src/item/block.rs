//! Blocks, which have a raw part and an item part, and the types that make records of them.

use super::object::handle;
use super::{Bits, Item, Object, Type};

handle!(
    /// A record type or NIL, a bit string or NIL, and then the items.
    Block
);
handle!(
    /// A name, and then those of the fields. It never changes.
    RecordType
);

impl Block {
    pub const TYPE: usize = 0;
    pub const RAW_PART: usize = 1;
    pub const FIRST_ITEM: usize = 2;

    /// A block that has one has an item for each of its fields.
    #[inline]
    pub fn record_type(self) -> Option<RecordType> {
        self.0.field(Block::TYPE).as_record_type()
    }

    #[inline]
    pub fn is_of(self, record_type: Item) -> bool {
        self.0.field(Block::TYPE) == record_type
    }

    pub fn raw_part(self) -> Option<Bits> {
        self.0.field(Block::RAW_PART).as_bits()
    }

    /// The number of its items.
    #[inline]
    pub fn length(self) -> usize {
        self.0.header().length() - Block::FIRST_ITEM
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<Item> {
        (index < self.length()).then(|| self.0.field(Block::FIRST_ITEM + index))
    }

    pub fn items(self) -> impl Iterator<Item = Item> {
        self.parts().skip(Block::FIRST_ITEM)
    }

    /// Its type, its raw part and its items.
    pub fn parts(self) -> impl Iterator<Item = Item> {
        (0..self.0.header().length()).map(move |index| self.0.field(index))
    }
}

impl RecordType {
    pub fn name(self) -> Item {
        self.0.field(0)
    }

    #[inline]
    pub fn field_count(self) -> usize {
        self.0.header().length() - 1
    }

    pub fn field_names(self) -> impl DoubleEndedIterator<Item = Item> {
        (0..self.field_count()).map(move |index| self.field_name(index))
    }

    pub fn field_name(self, index: usize) -> Item {
        self.0.field(1 + index)
    }
}

impl Item {
    #[inline]
    pub fn as_block(self) -> Option<Block> {
        self.as_typed(Type::BLOCK).map(Block)
    }

    #[inline]
    pub fn as_record_type(self) -> Option<RecordType> {
        self.as_typed(Type::RECORD_TYPE).map(RecordType)
    }
}
