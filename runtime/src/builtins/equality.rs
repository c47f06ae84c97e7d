//! The two kinds of sameness, and the order that SORT uses by default.

use super::common::{equal, order};
use crate::engine::{Builtin, Intrinsic, Opcode, Topic};
use crate::item::Item;

pub const TOPIC: Topic = Topic {
    title: "Comparing items",
    builtins: &[
        Builtin::leaf(
            "EQUAL(A, B)",
            "Whether A and B are numbers of the same value, or are alike in every part.",
            |store, args| Ok(equal(store, args.get(0), args.get(1))?.into()),
        ).intrinsic(Intrinsic::Equal),
        Builtin::leaf(
            "NEQUAL(A, B)",
            "Whether A and B are not EQUAL.",
            |store, args| Ok((!equal(store, args.get(0), args.get(1))?).into()),
        ).intrinsic(Intrinsic::Unequal),
        Builtin::leaf(
            "EQ(A, B)",
            "Whether A and B are the very same item. Numbers of one type, and short strings, are the same if their values are.",
            |_, args| Ok(args.get(0).is_same(args.get(1)).into()),
        ).instruction(Opcode::IfSame),
        Builtin::leaf(
            "COMPARE(A, B)",
            "-1, 0 or 1 as A comes before, with or after B. They are two numbers, two names, or two strings, long or short. Text goes by the codes of its characters.",
            |store, args| {
                let (a, b) = (args.get(0), args.get(1));
                match order(store, a, b) {
                    Some(order) => Ok(Item::from(order as i32)),
                    None if order(store, a, a).is_none() => {
                        Err(args.refuse(0, "a number, a name or a string"))
                    }
                    None => Err(args.refuse(1, "an item of the same kind as A")),
                }
            },
        ),
    ],
};
