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

mod numbers;
mod operands;
mod predicates;
mod structures;

use crate::engine::mbalm::{
    Class, Comparison, Fast, Instruction, IntegerOp, Machine, Opcode, Part, RealFunction, RealOp,
    Slow,
};
use numbers::{
    against_zero, arithmetic, change_sign, compare, integer_arithmetic, square, square_root,
    whole_part,
};
use operands::{assign, both, expect, is, real, reject, test};
use predicates::{equal, is_atom, is_substring, same};
use structures::{
    blank_vector, capture, entry, field, index, indexing, is_record, record, replace_part,
    set_index, size, take_part, walk_list,
};

/// Does `instruction`, whose opcode is `opcode`, on `m`. One that is not simple is all `Slow`.
#[inline(always)]
pub fn perform<M: Machine>(m: &mut M, opcode: Opcode, instruction: &Instruction) -> Fast {
    let i = instruction;
    match opcode {
        Opcode::Move => assign(m, i, |m| Ok(m.get(i.a))),
        Opcode::Load => assign(m, i, |m| reject(m, i.a, Class::NoValue)),
        Opcode::CheckOverride => reject(m, i.a, Class::Procedure).map(drop),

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

        Opcode::Close => assign(m, i, |m| {
            expect(m, i.a, Class::Pair)?;
            m.closure(i.a, i.count() - 1)
        }),
        Opcode::Captured => assign(m, i, |m| {
            capture(m, i).map(|(closure, index)| m.captured(closure, index))
        }),
        Opcode::SetCaptured => {
            let ((closure, index), value) = (capture(m, i)?, m.get(i.to));
            m.set_captured(closure, index, value);
            Ok(())
        }

        Opcode::IfNil => test(m, |m| Ok(is(m, i.a, Class::Nil))),
        Opcode::IfPair => test(m, |m| Ok(is(m, i.a, Class::Pair))),
        Opcode::IfName => test(m, |m| Ok(is(m, i.a, Class::Name))),
        Opcode::IfVector => test(m, |m| Ok(is(m, i.a, Class::Vector))),
        Opcode::IfReal => test(m, |m| Ok(is(m, i.a, Class::Real))),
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
