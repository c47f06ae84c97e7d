//! The order of numbers. As in IEEE arithmetic, a NaN is in no order with anything.

use std::cmp::Ordering;

use crate::builtins::common::Number;
use crate::engine::{Args, Builtin, Opcode, Topic};
use crate::store::{Outcome, Store, interrupt};

pub const TOPIC: Topic = Topic {
    title: "Comparing numbers",
    builtins: &[
        Builtin::leaf("LESSP(A, B)", "Whether A is less than B.", |_, args| {
            holds(args, args.number(1), Ordering::is_lt)
        })
        .instruction(Opcode::IfLess),
        Builtin::leaf(
            "GREATERP(A, B)",
            "Whether A is greater than B.",
            |_, args| holds(args, args.number(1), Ordering::is_gt),
        )
        .instruction(Opcode::IfGreater),
        Builtin::leaf("NLESSP(A, B)", "Whether A is at least B.", |_, args| {
            holds(args, args.number(1), Ordering::is_ge)
        })
        .instruction(Opcode::IfAtLeast),
        Builtin::leaf("NGREATERP(A, B)", "Whether A is at most B.", |_, args| {
            holds(args, args.number(1), Ordering::is_le)
        })
        .instruction(Opcode::IfAtMost),
        Builtin::leaf("ZEROP(NUMBER)", "Whether NUMBER is zero.", |_, args| {
            Ok(args.number(0)?.is_zero().into())
        })
        .instruction(Opcode::IfZero),
        Builtin::leaf(
            "NZEROP(NUMBER)",
            "Whether NUMBER is not zero.",
            |_, args| Ok((!args.number(0)?.is_zero()).into()),
        )
        .instruction(Opcode::IfNotZero),
        Builtin::leaf(
            "MINUSP(NUMBER)",
            "Whether NUMBER is less than zero.",
            |_, args| holds(args, Ok(Number::ZERO), Ordering::is_lt),
        )
        .instruction(Opcode::IfNegative),
        Builtin::leaf(
            "NMINUSP(NUMBER)",
            "Whether NUMBER is at least zero.",
            |_, args| holds(args, Ok(Number::ZERO), Ordering::is_ge),
        )
        .instruction(Opcode::IfNotNegative),
        Builtin::leaf(
            "MIN(NUMBER, OTHER...)",
            "The least of the numbers, or a NaN if one is among them.",
            |store, args| extreme(store, args, Ordering::Less),
        )
        .instruction(Opcode::Least),
        Builtin::leaf(
            "MAX(NUMBER, OTHER...)",
            "The greatest of the numbers, or a NaN if one is among them.",
            |store, args| extreme(store, args, Ordering::Greater),
        )
        .instruction(Opcode::Greatest),
    ],
};

/// Whether the first argument has that order with `other`, whose error takes second place.
#[inline(always)]
fn holds(args: Args, other: Outcome<Number>, wanted: fn(Ordering) -> bool) -> Outcome {
    Ok(args.number(0)?.compare(other?).is_some_and(wanted).into())
}

fn extreme(store: &mut Store, args: Args, better: Ordering) -> Outcome {
    let mut best = args.number(0)?;
    for index in 1..args.count() {
        interrupt::check()?;
        let rival = args.number(index)?;
        if rival.compare(best) == Some(better) || matches!(rival, Number::Real(x) if x.is_nan()) {
            best = rival;
        }
    }
    best.item(store)
}
