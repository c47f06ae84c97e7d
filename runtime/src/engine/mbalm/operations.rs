//! The simple instructions, each described once for both the interpreter and the emitter.
//!
//! LITTLE Newsletter 29 turns an interpreter into a compiler by marking lines to be emitted
//! instead of executed. Here the mark is a type parameter: one [`Machine`] does each step, the
//! other emits native code that will. So the two cannot drift apart.
//!
//! A description covers the common cases. Wherever it meets another it gives up with [`Slow`],
//! always before it has changed anything, and the instruction's built-in takes over.
//!
//! All of this must be inlined into the interpreter's loop, so that its machine stays in registers.

use super::{Instruction, Opcode, Operand};

/// The case at hand is not one that the description covers.
#[derive(Debug)]
pub struct Slow;

pub type Fast<T = ()> = Result<T, Slow>;

/// Longer vectors are left to the built-in.
const INLINE_VECTOR_LIMIT: i32 = 256;

/// Longer lists, and so circular ones, are left to the built-in too.
pub const LIST_WALK_LIMIT: i64 = 1 << 24;

/// A set of items that a machine can recognise.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    Nil,
    NoValue,
    Pair,
    Name,
    Vector,
    Text,
    Table,
    Block,
    RecordType,
    /// A small integer, or an immediate that is no number.
    Plain,
    /// Has a header.
    Object,
    /// A small integer or an immediate real.
    ImmediateNumber,
    /// Anything that can take the place of a built-in.
    Procedure,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum IntegerOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Least,
    Greatest,
    And,
    Or,
    Xor,
    /// Left, or right for a negative count.
    Shift,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum RealOp {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum RealFunction {
    Negate,
    Magnitude,
    SquareRoot,
}

/// Only `Unequal` holds of a NaN.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Less,
    Greater,
    AtLeast,
    AtMost,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Part {
    Head,
    Tail,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sequence {
    Vector,
    Text,
    List,
    Table,
}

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

    fn cons(&mut self, head: Self::Value, tail: Self::Value) -> Fast<Self::Value>;
    fn blank_vector(&mut self, length: Self::Integer) -> Fast<Self::Value>;
    fn vector(&mut self, first_slot: Operand, count: usize) -> Fast<Self::Value>;
    /// The type is in the first slot, and the `fields` follow.
    fn record(&mut self, first_slot: Operand, fields: usize) -> Fast<Self::Value>;
}

/// Does `instruction`, whose opcode is `opcode`, on `m`. One that is not simple is all `Slow`.
#[inline(always)]
pub fn perform<M: Machine>(m: &mut M, opcode: Opcode, instruction: &Instruction) -> Fast {
    let i = instruction;
    match opcode {
        Opcode::Move => assign(m, i, |m| Ok(m.get(i.a))),
        Opcode::Load => assign(m, i, |m| reject(m, i.a, Class::NoValue)),
        Opcode::Vet => reject(m, i.a, Class::Procedure).map(drop),

        Opcode::Add => arithmetic(m, i, IntegerOp::Add, RealOp::Add),
        Opcode::Subtract => arithmetic(m, i, IntegerOp::Subtract, RealOp::Subtract),
        Opcode::Multiply => arithmetic(m, i, IntegerOp::Multiply, RealOp::Multiply),
        Opcode::Divide => arithmetic(m, i, IntegerOp::Divide, RealOp::Divide),
        Opcode::Power => square(m, i),
        Opcode::Remainder => integer_arithmetic(m, i, IntegerOp::Remainder),
        Opcode::Least => integer_arithmetic(m, i, IntegerOp::Least),
        Opcode::Greatest => integer_arithmetic(m, i, IntegerOp::Greatest),
        Opcode::BitAnd => integer_arithmetic(m, i, IntegerOp::And),
        Opcode::BitOr => integer_arithmetic(m, i, IntegerOp::Or),
        Opcode::BitXor => integer_arithmetic(m, i, IntegerOp::Xor),
        Opcode::Shift => integer_arithmetic(m, i, IntegerOp::Shift),
        Opcode::Negate => change_sign(m, i, RealFunction::Negate),
        Opcode::Magnitude => change_sign(m, i, RealFunction::Magnitude),
        Opcode::SquareRoot => assign(m, i, |m| square_root(m, i.a)),
        Opcode::ToReal => assign(m, i, |m| real(m, i.a).and_then(|x| m.real_value(x))),
        Opcode::ToInteger => assign(m, i, |m| whole_part(m, i.a)),

        Opcode::Head => take_part(m, i, Part::Head),
        Opcode::Tail => take_part(m, i, Part::Tail),
        Opcode::SetHead => replace_part(m, i, Part::Head),
        Opcode::SetTail => replace_part(m, i, Part::Tail),
        Opcode::Cons => assign(m, i, |m| both(m, i, |m, a, b| m.cons(a, b))),
        Opcode::Index => assign(m, i, |m| index(m, i)),
        Opcode::Lookup => assign(m, i, |m| {
            let (key, list) = (expect(m, i.a, Class::Name)?, m.get(i.b));
            m.associated(key, list)
        }),
        Opcode::Property => assign(m, i, |m| {
            let (name, key) = (expect(m, i.a, Class::Name)?, expect(m, i.b, Class::Name)?);
            let list = m.properties(name);
            m.associated(key, list)
        }),
        Opcode::SetIndex => set_index(m, i),
        Opcode::Size => assign(m, i, |m| size(m, i.a)),
        Opcode::BlankVector => assign(m, i, |m| blank_vector(m, i.a)),
        Opcode::Vector => assign(m, i, |m| m.vector(i.a, i.count())),
        Opcode::Record => assign(m, i, |m| record(m, i.a, i.count() - 1)),
        Opcode::Field => assign(m, i, |m| {
            field(m, i.a).map(|(record, index)| m.record_field(record, index))
        }),
        Opcode::SetField => assign(m, i, |m| {
            let ((record, index), value) = (field(m, i.a)?, m.get(i.a.after(3)));
            m.set_record_field(record, index, value);
            Ok(value)
        }),

        Opcode::IfNil => test(m, |m| Ok(is(m, i.a, Class::Nil))),
        Opcode::IfPair => test(m, |m| Ok(is(m, i.a, Class::Pair))),
        Opcode::IfName => test(m, |m| Ok(is(m, i.a, Class::Name))),
        Opcode::IfVector => test(m, |m| Ok(is(m, i.a, Class::Vector))),
        Opcode::IfAtom => test(m, |m| is_atom(m, i.a)),
        Opcode::IfNumber => test(m, |m| {
            reject(m, i.a, Class::Object).map(|a| m.is(a, Class::ImmediateNumber))
        }),
        Opcode::IfZero => test(m, |m| against_zero(m, i.a, Comparison::Equal)),
        Opcode::IfNotZero => test(m, |m| against_zero(m, i.a, Comparison::Unequal)),
        Opcode::IfNegative => test(m, |m| against_zero(m, i.a, Comparison::Less)),
        Opcode::IfNotNegative => test(m, |m| against_zero(m, i.a, Comparison::AtLeast)),
        Opcode::IfLess => test(m, |m| compare(m, i, Comparison::Less)),
        Opcode::IfGreater => test(m, |m| compare(m, i, Comparison::Greater)),
        Opcode::IfAtLeast => test(m, |m| compare(m, i, Comparison::AtLeast)),
        Opcode::IfAtMost => test(m, |m| compare(m, i, Comparison::AtMost)),
        Opcode::IfEqual => test(m, |m| equal(m, i)),
        Opcode::IfUnequal => test(m, |m| equal(m, i).map(|equal| m.not(equal))),
        Opcode::IfSame => test(m, |m| same(m, i)),
        Opcode::IfRecord => test(m, |m| is_record(m, i.a, i.b)),
        Opcode::IfKey => test(m, |m| entry(m, i).map(|entry| m.exists(entry))),
        Opcode::IfIdentical => test(m, |m| Ok(both(m, i, |m, a, b| m.identical(a, b)))),
        Opcode::IfSubstring => test(m, |m| is_substring(m, i)),
        Opcode::IfList => test(m, |m| Ok(walk_list(m, i.a).1)),
        Opcode::IfProcedure => test(m, |m| Ok(is(m, i.a, Class::Procedure))),
        Opcode::IfReaches => test(m, |m| {
            indexing(m, i).map(|(vector, length)| m.reaches(vector, length))
        }),
        _ => Err(Slow),
    }
}

#[inline(always)]
fn assign<M: Machine>(
    m: &mut M,
    i: &Instruction,
    compute: impl FnOnce(&mut M) -> Fast<M::Value>,
) -> Fast {
    let value = compute(m)?;
    m.set(i.to, value);
    Ok(())
}

#[inline(always)]
fn test<M: Machine>(m: &mut M, compute: impl FnOnce(&mut M) -> Fast<M::Test>) -> Fast {
    let test = compute(m)?;
    m.decide(test);
    Ok(())
}

#[inline(always)]
fn both<M: Machine, T>(
    m: &mut M,
    i: &Instruction,
    step: impl FnOnce(&mut M, M::Value, M::Value) -> T,
) -> T {
    let (a, b) = (m.get(i.a), m.get(i.b));
    step(m, a, b)
}

#[inline(always)]
fn numbers<M: Machine>(m: &mut M, a: Operand, b: Operand) -> Fast<Numbers<M>> {
    let (a, b) = (m.get(a), m.get(b));
    m.numbers(a, b)
}

#[inline(always)]
fn is<M: Machine>(m: &mut M, from: Operand, class: Class) -> M::Test {
    let value = m.get(from);
    m.is(value, class)
}

/// The item at `from`, which must be of `class`.
#[inline(always)]
fn expect<M: Machine>(m: &mut M, from: Operand, class: Class) -> Fast<M::Value> {
    let fits = is(m, from, class);
    m.require(fits)?;
    Ok(m.get(from))
}

/// The item at `from`, which must not be of `class`.
#[inline(always)]
fn reject<M: Machine>(m: &mut M, from: Operand, class: Class) -> Fast<M::Value> {
    let fits = is(m, from, class);
    let differs = m.not(fits);
    m.require(differs)?;
    Ok(m.get(from))
}

#[inline(always)]
fn integer<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Integer> {
    let value = m.get(from);
    m.integer(value)
}

/// The number at `from`, as a real.
#[inline(always)]
fn real<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Real> {
    Ok(match numbers(m, from, from)? {
        Numbers::Integers(n, _) => m.widen(n),
        Numbers::Reals(x, _) => x,
    })
}

#[inline(always)]
fn arithmetic<M: Machine>(
    m: &mut M,
    i: &Instruction,
    on_integers: IntegerOp,
    on_reals: RealOp,
) -> Fast {
    let result = match numbers(m, i.a, i.b)? {
        Numbers::Integers(a, b) => {
            let n = m.integer_op(on_integers, a, b)?;
            m.integer_value(n)
        }
        Numbers::Reals(a, b) => {
            if on_reals == RealOp::Divide {
                let zero = m.real_zero();
                let can_divide = m.compare_reals(Comparison::Unequal, b, zero);
                m.require(can_divide)?;
            }
            let x = m.real_op(on_reals, a, b);
            m.real_value(x)?
        }
    };
    m.set(i.to, result);
    Ok(())
}

#[inline(always)]
fn integer_arithmetic<M: Machine>(m: &mut M, i: &Instruction, op: IntegerOp) -> Fast {
    let (a, b) = (integer(m, i.a)?, integer(m, i.b)?);
    assign(m, i, |m| m.integer_op(op, a, b).map(|n| m.integer_value(n)))
}

#[inline(always)]
fn square<M: Machine>(m: &mut M, i: &Instruction) -> Fast {
    integer(m, i.b).and_then(|exponent| bounded(m, exponent, Comparison::Equal, 2))?;
    assign(m, i, |m| match numbers(m, i.a, i.a)? {
        Numbers::Integers(n, _) => m
            .integer_op(IntegerOp::Multiply, n, n)
            .map(|n| m.integer_value(n)),
        Numbers::Reals(x, _) => {
            let square = m.real_op(RealOp::Multiply, x, x);
            m.real_value(square)
        }
    })
}

#[inline(always)]
fn change_sign<M: Machine>(m: &mut M, i: &Instruction, function: RealFunction) -> Fast {
    let result = match numbers(m, i.a, i.a)? {
        Numbers::Integers(n, _) => {
            let zero = m.integer_constant(0);
            let mut result = m.integer_op(IntegerOp::Subtract, zero, n)?;
            if function == RealFunction::Magnitude {
                result = m.integer_op(IntegerOp::Greatest, n, result)?;
            }
            m.integer_value(result)
        }
        Numbers::Reals(x, _) => {
            let result = m.real_function(function, x);
            m.real_value(result)?
        }
    };
    m.set(i.to, result);
    Ok(())
}

#[inline(always)]
fn square_root<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Value> {
    let (x, zero) = (real(m, from)?, m.real_zero());
    let has_root = m.compare_reals(Comparison::AtLeast, x, zero);
    m.require(has_root)?;
    let root = m.real_function(RealFunction::SquareRoot, x);
    m.real_value(root)
}

#[inline(always)]
fn whole_part<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Value> {
    let n = match numbers(m, from, from)? {
        Numbers::Integers(n, _) => n,
        Numbers::Reals(x, _) => m.truncate(x)?,
    };
    Ok(m.integer_value(n))
}

#[inline(always)]
fn take_part<M: Machine>(m: &mut M, i: &Instruction, part: Part) -> Fast {
    assign(m, i, |m| {
        expect(m, i.a, Class::Pair).map(|pair| m.part(pair, part))
    })
}

#[inline(always)]
fn replace_part<M: Machine>(m: &mut M, i: &Instruction, part: Part) -> Fast {
    let (pair, value) = (expect(m, i.a, Class::Pair)?, m.get(i.b));
    assign(m, i, |m| m.set_part(pair, part, value).map(|()| pair))
}

#[inline(always)]
fn indexing<M: Machine>(m: &mut M, i: &Instruction) -> Fast<(M::Value, M::Integer)> {
    Ok((expect(m, i.a, Class::Vector)?, integer(m, i.b)?))
}

#[inline(always)]
fn is_for_table<M: Machine>(m: &mut M, from: Operand) -> bool {
    let value = m.get(from);
    m.sequence(value) == Sequence::Table
}

#[inline(always)]
fn entry<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Entry> {
    let (key, table) = (expect(m, i.b, Class::Plain)?, expect(m, i.a, Class::Table)?);
    m.entry(table, key)
}

#[inline(always)]
fn index<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Value> {
    if is_for_table(m, i.a) {
        return entry(m, i).map(|entry| m.entry_value(entry));
    }
    indexing(m, i).and_then(|(vector, index)| m.element(vector, index))
}

#[inline(always)]
fn set_index<M: Machine>(m: &mut M, i: &Instruction) -> Fast {
    if is_for_table(m, i.a) {
        let entry = entry(m, i)?;
        let (exists, value) = (m.exists(entry), m.get(i.to));
        return m.require(exists).map(|()| m.set_entry_value(entry, value));
    }
    let ((vector, index), value) = (indexing(m, i)?, m.get(i.to));
    m.set_element(vector, index, value)
}

#[inline(always)]
fn is_record<M: Machine>(m: &mut M, from: Operand, of_type: Operand) -> Fast<M::Test> {
    let (record_type, value) = (expect(m, of_type, Class::RecordType)?, m.get(from));
    Ok(m.is_record(value, record_type))
}

/// Requires that `n` compare so with the number of fields of the record type at `from`.
#[inline(always)]
fn within_type<M: Machine>(m: &mut M, n: M::Integer, how: Comparison, from: Operand) -> Fast {
    let count = expect(m, from, Class::RecordType).map(|record_type| m.field_count(record_type))?;
    let fits = m.compare_integers(how, n, count);
    m.require(fits)
}

/// The record and the index in the slots from `first` on, which have its type between them.
#[inline(always)]
fn field<M: Machine>(m: &mut M, first: Operand) -> Fast<(M::Value, M::Integer)> {
    let fits = is_record(m, first, first.after(1))?;
    m.require(fits)?;
    let index = integer(m, first.after(2))?;
    bounded(m, index, Comparison::AtLeast, 1)?;
    within_type(m, index, Comparison::AtMost, first.after(1))?;
    Ok((m.get(first), index))
}

#[inline(always)]
fn record<M: Machine>(m: &mut M, first: Operand, fields: usize) -> Fast<M::Value> {
    let given = m.integer_constant(fields as i32);
    within_type(m, given, Comparison::Equal, first)?;
    m.record(first, fields)
}

#[inline(always)]
fn size<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Value> {
    let value = m.get(from);
    let length = match m.sequence(value) {
        Sequence::Vector => expect(m, from, Class::Vector).map(|vector| m.length(vector))?,
        Sequence::Text => expect(m, from, Class::Text).map(|text| m.text_length(text))?,
        Sequence::Table => expect(m, from, Class::Table).map(|table| m.key_count(table))?,
        Sequence::List => {
            let (length, is_list) = walk_list(m, from);
            m.require(is_list).map(|()| length)?
        }
    };
    Ok(m.integer_value(length))
}

#[inline(always)]
fn walk_list<M: Machine>(m: &mut M, from: Operand) -> (M::Integer, M::Test) {
    let value = m.get(from);
    let (length, zero) = (m.list_length(value), m.integer_constant(0));
    (
        length,
        m.compare_integers(Comparison::AtLeast, length, zero),
    )
}

/// Requires that `n` compare so with `bound`.
#[inline(always)]
fn bounded<M: Machine>(m: &mut M, n: M::Integer, how: Comparison, bound: i32) -> Fast {
    let bound = m.integer_constant(bound);
    let within = m.compare_integers(how, n, bound);
    m.require(within)
}

/// Covers a stretch that lies wholly within its string.
#[inline(always)]
fn is_substring<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Test> {
    let (text, piece) = (expect(m, i.a, Class::Text)?, expect(m, i.b, Class::Text)?);
    for (from, least) in [(i.a.after(1), 1), (i.a.after(2), 0)] {
        integer(m, from).and_then(|n| bounded(m, n, Comparison::AtLeast, least))?;
    }
    let (start, count, one) = (
        integer(m, i.a.after(1))?,
        integer(m, i.a.after(2))?,
        m.integer_constant(1),
    );
    let (skipped, length) = (
        m.integer_op(IntegerOp::Subtract, start, one)?,
        m.text_length(text),
    );
    let room = m.integer_op(IntegerOp::Subtract, length, skipped)?;
    let fits = m.compare_integers(Comparison::AtMost, count, room);
    m.require(fits)?;
    Ok(m.occurs(piece, text, skipped, count))
}

#[inline(always)]
fn blank_vector<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Value> {
    let length = integer(m, from)?;
    bounded(m, length, Comparison::AtLeast, 0)?;
    bounded(m, length, Comparison::AtMost, INLINE_VECTOR_LIMIT)?;
    m.blank_vector(length)
}

#[inline(always)]
fn is_atom<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Test> {
    let value = reject(m, from, Class::Object)?;
    let is_pair = m.is(value, Class::Pair);
    Ok(m.not(is_pair))
}

#[inline(always)]
fn against_zero<M: Machine>(m: &mut M, from: Operand, how: Comparison) -> Fast<M::Test> {
    Ok(match numbers(m, from, from)? {
        Numbers::Integers(n, _) => {
            let zero = m.integer_constant(0);
            m.compare_integers(how, n, zero)
        }
        Numbers::Reals(x, _) => {
            let zero = m.real_zero();
            m.compare_reals(how, x, zero)
        }
    })
}

#[inline(always)]
fn compare<M: Machine>(m: &mut M, i: &Instruction, how: Comparison) -> Fast<M::Test> {
    Ok(match numbers(m, i.a, i.b)? {
        Numbers::Integers(a, b) => m.compare_integers(how, a, b),
        Numbers::Reals(a, b) => m.compare_reals(how, a, b),
    })
}

#[inline(always)]
fn equal<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Test> {
    if both(m, i, |m, a, b| m.equal_by_words(a, b))? {
        return Ok(both(m, i, |m, a, b| m.identical(a, b)));
    }
    compare(m, i, Comparison::Equal)
}

/// Only two objects can be the same without being identical, and vectors and blocks cannot.
#[inline(always)]
fn same<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Test> {
    let [a_is_plain, b_is_plain] = [i.a, i.b].map(|from| {
        let is_object = is(m, from, Class::Object);
        m.not(is_object)
    });
    let (one_is_plain, a_is_vector) = (m.either(a_is_plain, b_is_plain), is(m, i.a, Class::Vector));
    let (words_decide, a_is_block) = (
        m.either(one_is_plain, a_is_vector),
        is(m, i.a, Class::Block),
    );
    let words_decide = m.either(words_decide, a_is_block);
    m.require(words_decide)?;
    Ok(both(m, i, |m, a, b| m.identical(a, b)))
}
