//! Tests of kind and of equality.

use super::numbers::compare;
use super::operands::{both, bounded, expect, integer, is, reject};
use crate::engine::mbalm::{Class, Comparison, Fast, Instruction, IntegerOp, Machine, Operand};

/// Covers a stretch that lies wholly within its string.
#[inline(always)]
pub(super) fn is_substring<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Test> {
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
pub(super) fn is_atom<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Test> {
    let value = reject(m, from, Class::Object)?;
    let is_pair = m.is(value, Class::Pair);
    Ok(m.not(is_pair))
}

#[inline(always)]
pub(super) fn equal<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Test> {
    if both(m, i, |m, a, b| m.equal_by_words(a, b))? {
        return Ok(both(m, i, |m, a, b| m.identical(a, b)));
    }
    compare(m, i, Comparison::Equal)
}

/// Only objects and reals can be the same without being identical, and vectors and blocks cannot.
#[inline(always)]
pub(super) fn same<M: Machine>(m: &mut M, i: &Instruction) -> Fast<M::Test> {
    let [a_is_plain, b_is_plain] = [i.a, i.b].map(|from| {
        let may_differ = is(m, from, Class::ObjectOrReal);
        m.not(may_differ)
    });
    let (one_is_plain, a_is_vector) = (m.either(a_is_plain, b_is_plain), is(m, i.a, Class::Vector));
    let (words_decide, a_is_block) = (
        m.either(one_is_plain, a_is_vector),
        is(m, i.a, Class::Block),
    );
    let words_decide = m.either(words_decide, a_is_block);
    let are_identical = both(m, i, |m, a, b| m.identical(a, b));
    let words_decide = m.either(words_decide, are_identical);
    m.require(words_decide)?;
    Ok(both(m, i, |m, a, b| m.identical(a, b)))
}
