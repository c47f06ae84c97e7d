//! Integers as strings of bits, in two's complement with the sign repeated for ever.

use std::ops::{BitAnd, BitOr, BitXor};

use dashu_int::IBig;

use crate::builtins::bit_strings;
use crate::builtins::common::check_length;
use crate::engine::{Args, Builtin, Opcode, Topic};
use crate::item::Item;
use crate::store::{Outcome, Store, interrupt};

pub const TOPIC: Topic = Topic {
    title: "Bits",
    builtins: &[
        Builtin::leaf(
            "LOGAND(INTEGER...)",
            "The integer with the bits that are in all of the integers, taken in two's complement. It also takes bit strings of one length, as LOGOR and LOGXOR do, and gives a new one.",
            |store, args| fold(store, args, IBig::NEG_ONE, IBig::bitand, u64::bitand),
        ).instruction(Opcode::BitAnd),
        Builtin::leaf(
            "LOGOR(INTEGER...)",
            "The integer with the bits that are in any of the integers.",
            |store, args| fold(store, args, IBig::ZERO, IBig::bitor, u64::bitor),
        ).instruction(Opcode::BitOr),
        Builtin::leaf(
            "LOGXOR(INTEGER...)",
            "The integer with the bits that are in an odd number of the integers.",
            |store, args| fold(store, args, IBig::ZERO, IBig::bitxor, u64::bitxor),
        ).instruction(Opcode::BitXor),
        Builtin::leaf(
            "LEFTSHIFT(INTEGER, COUNT)",
            "INTEGER shifted left by COUNT bits. A negative COUNT shifts it right, rounding down.",
            shift,
        ).instruction(Opcode::Shift),
    ],
};

#[inline]
fn fold(
    store: &mut Store,
    args: Args,
    mut bits: IBig,
    combine: impl Fn(IBig, IBig) -> IBig,
    combine_words: impl Fn(u64, u64) -> u64,
) -> Outcome {
    if let Some(first) = args.optional(0).and_then(Item::as_bits) {
        return bit_strings::combine(store, args, first, combine_words);
    }
    for index in 0..args.count() {
        interrupt::check()?;
        bits = combine(bits, args.any_integer(index)?.value());
    }
    Ok(store.heap.big_integer(&bits)?)
}

fn shift(store: &mut Store, args: Args) -> Outcome {
    let (n, count) = (args.any_integer(0)?, args.any_integer(1)?.saturated());
    let distance = count.unsigned_abs() as usize;
    let shifted = if count < 0 || n.saturated() == 0 {
        n.value() >> distance.min(n.bits())
    } else {
        check_length(store, args, n.bits() + distance)?;
        n.value() << distance
    };
    Ok(store.heap.big_integer(&shifted)?)
}
