//! Arithmetic, and comparisons of numbers.

use super::operands::{assign, bounded, integer, numbers, real};
use crate::engine::mbalm::{
    Comparison, Fast, Instruction, IntegerOp, Machine, Numbers, Operand, RealFunction, RealOp,
};

#[inline(always)]
pub(super) fn arithmetic<M: Machine>(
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
pub(super) fn integer_arithmetic<M: Machine>(m: &mut M, i: &Instruction, op: IntegerOp) -> Fast {
    let (a, b) = (integer(m, i.a)?, integer(m, i.b)?);
    assign(m, i, |m| m.integer_op(op, a, b).map(|n| m.integer_value(n)))
}

#[inline(always)]
pub(super) fn square<M: Machine>(m: &mut M, i: &Instruction) -> Fast {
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
pub(super) fn change_sign<M: Machine>(m: &mut M, i: &Instruction, function: RealFunction) -> Fast {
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
pub(super) fn square_root<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Value> {
    let (x, zero) = (real(m, from)?, m.real_zero());
    let has_root = m.compare_reals(Comparison::AtLeast, x, zero);
    m.require(has_root)?;
    let root = m.real_function(RealFunction::SquareRoot, x);
    m.real_value(root)
}

#[inline(always)]
pub(super) fn whole_part<M: Machine>(m: &mut M, from: Operand) -> Fast<M::Value> {
    let n = match numbers(m, from, from)? {
        Numbers::Integers(n, _) => n,
        Numbers::Reals(x, _) => m.truncate(x)?,
    };
    Ok(m.integer_value(n))
}

#[inline(always)]
pub(super) fn against_zero<M: Machine>(m: &mut M, from: Operand, how: Comparison) -> Fast<M::Test> {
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
pub(super) fn compare<M: Machine>(m: &mut M, i: &Instruction, how: Comparison) -> Fast<M::Test> {
    Ok(match numbers(m, i.a, i.b)? {
        Numbers::Integers(a, b) => m.compare_integers(how, a, b),
        Numbers::Reals(a, b) => m.compare_reals(how, a, b),
    })
}
