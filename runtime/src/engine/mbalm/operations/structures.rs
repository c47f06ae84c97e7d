//! Pairs, vectors, strings, tables, records and closures.

use super::operands::{assign, bounded, expect, integer};
use crate::engine::mbalm::{
    Class, Comparison, Fast, Instruction, Machine, Operand, Part, Sequence,
};

/// Longer vectors are left to the built-in.
const INLINE_VECTOR_LIMIT: i32 = 256;

#[inline(always)]
pub(super) fn take_part<M: Machine>(m: &mut M, i: &Instruction, part: Part) -> Fast {
    assign(m, i, |m| {
        expect(m, i.a, Class::Pair).map(|pair| m.part(pair, part))
    })
}

#[inline(always)]
pub(super) fn replace_part<M: Machine>(m: &mut M, i: &Instruction, part: Part) -> Fast {
    let (pair, value) = (expect(m, i.a, Class::Pair)?, m.get(i.b));
    assign(m, i, |m| m.set_part(pair, part, value).map(|()| pair))
}

#[inline(always)]
pub(super) fn indexing<M: Machine>(m: &mut M, i: &Instruction) -> Fast<(M::Value, M::Integer)> {
    Ok((expect(m, i.a, Class::Vector)?, integer(m, i.b)?))
}

#[inline(always)]
pub(super) fn is_for_table<M: Machine>(m: &mut M, from: Operand) -> bool {
    let value = m.get(from);
    m.sequence(value) == Sequence::Table
}

#[inline(always)]
pub(super) fn entry<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Entry> {
    let (key, table) = (expect(m, i.b, Class::Plain)?, expect(m, i.a, Class::Table)?);
    m.entry(table, key)
}

#[inline(always)]
pub(super) fn index<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Value> {
    if is_for_table(m, i.a) {
        return entry(m, i).map(|entry| m.entry_value(entry));
    }
    indexing(m, i).and_then(|(vector, index)| m.element(vector, index))
}

#[inline(always)]
pub(super) fn set_index<M: Machine>(m: &mut M, i: &Instruction) -> Fast {
    if is_for_table(m, i.a) {
        let entry = entry(m, i)?;
        let (exists, value) = (m.exists(entry), m.get(i.to));
        return m.require(exists).map(|()| m.set_entry_value(entry, value));
    }
    let ((vector, index), value) = (indexing(m, i)?, m.get(i.to));
    m.set_element(vector, index, value)
}

#[inline(always)]
pub(super) fn is_record<M: Machine>(m: &mut M, from: Operand, of_type: Operand) -> Fast<M::Test> {
    let (record_type, value) = (expect(m, of_type, Class::RecordType)?, m.get(from));
    Ok(m.is_record(value, record_type))
}

/// Requires that `n` compare so with the number of fields of the record type at `from`.
#[inline(always)]
pub(super) fn within_type<M: Machine>(
    m: &mut M,
    n: M::Integer,
    how: Comparison,
    from: Operand,
) -> Fast {
    let count = expect(m, from, Class::RecordType).map(|record_type| m.field_count(record_type))?;
    let fits = m.compare_integers(how, n, count);
    m.require(fits)
}

/// The record and the index in the slots from `first` on, which have its type between them.
#[inline(always)]
pub(super) fn field<M: Machine>(m: &mut M, first: Operand) -> Fast<(M::Value, M::Integer)> {
    let fits = is_record(m, first, first.after(1))?;
    m.require(fits)?;
    let index = integer(m, first.after(2))?;
    bounded(m, index, Comparison::AtLeast, 1)?;
    within_type(m, index, Comparison::AtMost, first.after(1))?;
    Ok((m.get(first), index))
}

#[inline(always)]
pub(super) fn record<M: Machine>(m: &mut M, first: Operand, fields: usize) -> Fast<M::Value> {
    let given = m.integer_constant(fields as i32);
    within_type(m, given, Comparison::Equal, first)?;
    m.record(first, fields)
}

/// A closure, and the index of an item that it has captured.
#[inline(always)]
pub(super) fn capture<M: Machine>(m: &mut M, i: &Instruction) -> Fast<(M::Value, M::Integer)> {
    let (closure, index) = (expect(m, i.a, Class::Closure)?, integer(m, i.b)?);
    bounded(m, index, Comparison::AtLeast, 1)?;
    let fits = m.has_captured(closure, index);
    m.require(fits).map(|()| (closure, index))
}

#[inline(always)]
pub(super) fn size<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Value> {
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
pub(super) fn walk_list<M: Machine>(m: &mut M, from: Operand) -> (M::Integer, M::Test) {
    let value = m.get(from);
    let (length, zero) = (m.list_length(value), m.integer_constant(0));
    (
        length,
        m.compare_integers(Comparison::AtLeast, length, zero),
    )
}

#[inline(always)]
pub(super) fn blank_vector<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Value> {
    let length = integer(m, from)?;
    bounded(m, length, Comparison::AtLeast, 0)?;
    bounded(m, length, Comparison::AtMost, INLINE_VECTOR_LIMIT)?;
    m.blank_vector(length)
}
