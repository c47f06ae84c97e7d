//! Whole structures of pairs and vectors: copying them, and fitting them to patterns.

mod copying;
mod patterns;

use crate::engine::{Builtin, Intrinsic, Topic};

pub const TOPIC: Topic = Topic {
    title: "Structures and patterns",
    builtins: &[
        Builtin::leaf(
            "COPY(ITEM)",
            "A copy of ITEM that shares only atoms with it, and the keys of its tables. The copy of a FUNARG has variables of its own.",
            copying::copy,
        ),
        Builtin::leaf(
            "SUBST(NEW, OLD, ITEM)",
            "A copy of the pairs, vectors, blocks and tables of ITEM, with NEW for each head, tail, element or value that is EQUAL to OLD.",
            copying::substitute,
        ),
        Builtin::calling(
            "BREAKUP(PATTERN, ITEM)",
            "Assigns to each name in PATTERN the part of ITEM in the same position, and says whether all fits. Anything else in PATTERN, or an item after a quote mark, must be EQUAL to its part. It stops at the first misfit.",
            patterns::breakup,
        ).intrinsic(Intrinsic::Breakup),
        Builtin::calling(
            "CONSTRUCT(PATTERN)",
            "A copy of PATTERN with each name replaced by its value. An item after a quote mark stands for itself.",
            patterns::construct,
        ).intrinsic(Intrinsic::Construct),
    ],
};
