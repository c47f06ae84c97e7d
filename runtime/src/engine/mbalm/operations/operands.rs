//! Getting operands, requiring things of them, and delivering results.

use crate::engine::mbalm::{Class, Comparison, Fast, Instruction, Machine, Numbers, Operand};

#[inline(always)]
pub(super) fn assign<M: Machine>(
    m: &mut M,
    i: &Instruction,
    compute: impl FnOnce(&mut M) -> Fast<M::Value>,
) -> Fast {
    let value = compute(m)?;
    m.set(i.to, value);
    Ok(())
}

#[inline(always)]
pub(super) fn test<M: Machine>(m: &mut M, compute: impl FnOnce(&mut M) -> Fast<M::Test>) -> Fast {
    let test = compute(m)?;
    m.decide(test);
    Ok(())
}

#[inline(always)]
pub(super) fn both<M: Machine, T>(
    m: &mut M,
    i: &Instruction,
    step: impl FnOnce(&mut M, M::Value, M::Value) -> T,
) -> T {
    let (a, b) = (m.get(i.a), m.get(i.b));
    step(m, a, b)
}

#[inline(always)]
pub(super) fn numbers<M: Machine>(m: &mut M, a: Operand, b: Operand) -> Fast<Numbers<M>> {
    let (a, b) = (m.get(a), m.get(b));
    m.numbers(a, b)
}

#[inline(always)]
pub(super) fn is<M: Machine>(m: &mut M, from: Operand, class: Class) -> M::Test {
    let value = m.get(from);
    m.is(value, class)
}

/// The item at `from`, which must be of `class`.
#[inline(always)]
pub(super) fn expect<M: Machine>(m: &mut M, from: Operand, class: Class) -> Fast<M::Value> {
    let fits = is(m, from, class);
    m.require(fits)?;
    Ok(m.get(from))
}

/// The item at `from`, which must not be of `class`.
#[inline(always)]
pub(super) fn reject<M: Machine>(m: &mut M, from: Operand, class: Class) -> Fast<M::Value> {
    let fits = is(m, from, class);
    let differs = m.not(fits);
    m.require(differs)?;
    Ok(m.get(from))
}

#[inline(always)]
pub(super) fn integer<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Integer> {
    let value = m.get(from);
    m.integer(value)
}

/// The number at `from`, as a real.
#[inline(always)]
pub(super) fn real<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Real> {
    Ok(match numbers(m, from, from)? {
        Numbers::Integers(n, _) => m.widen(n),
        Numbers::Reals(x, _) => x,
    })
}

/// Requires that `n` compare so with `bound`.
#[inline(always)]
pub(super) fn bounded<M: Machine>(m: &mut M, n: M::Integer, how: Comparison, bound: i32) -> Fast {
    let bound = m.integer_constant(bound);
    let within = m.compare_integers(how, n, bound);
    m.require(within)
}
