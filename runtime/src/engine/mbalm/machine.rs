//! The steps from which every simple instruction is made.

use super::{Class, Comparison, IntegerOp, Operand, Part, RealFunction, RealOp, Sequence};

/// The case at hand is not one that the description covers.
#[derive(Debug)]
pub struct Slow;

pub type Fast<T = ()> = Result<T, Slow>;

/// Longer lists, and so circular ones, are left to the built-in too.
pub const LIST_WALK_LIMIT: i64 = 1 << 24;

/// Two numbers, made alike.
pub enum Numbers<M: Machine> {
    Integers(M::Integer, M::Integer),
    Reals(M::Real, M::Real),
}

pub trait Machine: Sized {
    type Value: Copy;
    /// A small integer.
    type Integer: Copy;
    type Real: Copy;
    type Test;
    /// The entry of a table that has a key, or the lack of one.
    type Entry: Copy;

    fn get(&mut self, from: Operand) -> Self::Value;
    fn set(&mut self, to: Operand, value: Self::Value);
    /// Ends a test instruction, by jumping or not as its sense says.
    fn decide(&mut self, test: Self::Test);
    fn require(&mut self, test: Self::Test) -> Fast;

    fn is(&mut self, value: Self::Value, class: Class) -> Self::Test;
    fn identical(&mut self, a: Self::Value, b: Self::Value) -> Self::Test;
    fn not(&mut self, test: Self::Test) -> Self::Test;
    fn either(&mut self, first: Self::Test, second: Self::Test) -> Self::Test;
    /// Whether `a` and `b` are known to be EQUAL exactly if they are identical. If not, they are
    /// next tried as numbers.
    fn equal_by_words(&mut self, a: Self::Value, b: Self::Value) -> Fast<bool>;

    fn numbers(&mut self, a: Self::Value, b: Self::Value) -> Fast<Numbers<Self>>;
    fn integer(&mut self, value: Self::Value) -> Fast<Self::Integer>;
    fn integer_constant(&mut self, n: i32) -> Self::Integer;
    /// Gives up if the result is not a small integer.
    fn integer_op(
        &mut self,
        op: IntegerOp,
        a: Self::Integer,
        b: Self::Integer,
    ) -> Fast<Self::Integer>;
    fn compare_integers(
        &mut self,
        how: Comparison,
        a: Self::Integer,
        b: Self::Integer,
    ) -> Self::Test;
    fn integer_value(&mut self, n: Self::Integer) -> Self::Value;
    fn real_zero(&mut self) -> Self::Real;
    fn real_op(&mut self, op: RealOp, a: Self::Real, b: Self::Real) -> Self::Real;
    fn real_function(&mut self, function: RealFunction, x: Self::Real) -> Self::Real;
    fn compare_reals(&mut self, how: Comparison, a: Self::Real, b: Self::Real) -> Self::Test;
    fn real_value(&mut self, x: Self::Real) -> Fast<Self::Value>;
    fn widen(&mut self, n: Self::Integer) -> Self::Real;
    fn truncate(&mut self, x: Self::Real) -> Fast<Self::Integer>;

    /// What to try `value` as. It may still prove to be something else.
    fn sequence(&mut self, value: Self::Value) -> Sequence;
    /// -1 unless `value` is a list that ends in NIL within [`LIST_WALK_LIMIT`].
    fn list_length(&mut self, value: Self::Value) -> Self::Integer;

    // These take items that the description has already required to be of the right class.
    fn properties(&mut self, name: Self::Value) -> Self::Value;
    /// The tail of the first entry of `list` whose head is the name `key`, or NIL. Gives up on an
    /// entry that is no pair, and where `list_length` would.
    fn associated(&mut self, key: Self::Value, list: Self::Value) -> Fast<Self::Value>;
    fn part(&mut self, pair: Self::Value, part: Part) -> Self::Value;
    /// Gives up on a pair that code was compiled from.
    fn set_part(&mut self, pair: Self::Value, part: Part, value: Self::Value) -> Fast;
    fn length(&mut self, vector: Self::Value) -> Self::Integer;
    fn reaches(&mut self, vector: Self::Value, length: Self::Integer) -> Self::Test;
    fn text_length(&mut self, text: Self::Value) -> Self::Integer;
    /// Whether `piece` is the `count` characters of `text` after the first `skipped`, which exist.
    fn occurs(
        &mut self,
        piece: Self::Value,
        text: Self::Value,
        skipped: Self::Integer,
        count: Self::Integer,
    ) -> Self::Test;
    /// Gives up unless `index` is from 1 to the length.
    fn element(&mut self, vector: Self::Value, index: Self::Integer) -> Fast<Self::Value>;
    fn set_element(
        &mut self,
        vector: Self::Value,
        index: Self::Integer,
        value: Self::Value,
    ) -> Fast;

    fn key_count(&mut self, table: Self::Value) -> Self::Integer;
    /// Takes a plain key, and gives up on meeting another with its hash, which may be EQUAL to it.
    fn entry(&mut self, table: Self::Value, key: Self::Value) -> Fast<Self::Entry>;
    fn exists(&mut self, entry: Self::Entry) -> Self::Test;
    /// NIL unless the entry exists.
    fn entry_value(&mut self, entry: Self::Entry) -> Self::Value;
    fn set_entry_value(&mut self, entry: Self::Entry, value: Self::Value);

    fn is_record(&mut self, value: Self::Value, record_type: Self::Value) -> Self::Test;
    fn field_count(&mut self, record_type: Self::Value) -> Self::Integer;
    fn record_field(&mut self, record: Self::Value, index: Self::Integer) -> Self::Value;
    fn set_record_field(&mut self, record: Self::Value, index: Self::Integer, value: Self::Value);

    /// Whether `closure` has captured at least `count` items.
    fn has_captured(&mut self, closure: Self::Value, count: Self::Integer) -> Self::Test;
    fn captured(&mut self, closure: Self::Value, index: Self::Integer) -> Self::Value;
    fn set_captured(&mut self, closure: Self::Value, index: Self::Integer, value: Self::Value);

    fn cons(&mut self, head: Self::Value, tail: Self::Value) -> Fast<Self::Value>;
    fn blank_vector(&mut self, length: Self::Integer) -> Fast<Self::Value>;
    fn vector(&mut self, first_slot: Operand, count: usize) -> Fast<Self::Value>;
    /// The type is in the first slot, and the `fields` follow.
    fn record(&mut self, first_slot: Operand, fields: usize) -> Fast<Self::Value>;
    /// The procedure's list is in the first slot, and the `captured` items follow.
    fn closure(&mut self, first_slot: Operand, captured: usize) -> Fast<Self::Value>;
}
