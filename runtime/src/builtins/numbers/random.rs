//! Random numbers, which are not fit for secrets.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::builtins::common::Integer;
use crate::engine::{Builtin, Topic};
use crate::item::Item;

pub const TOPIC: Topic = Topic {
    title: "Random numbers",
    builtins: &[
        Builtin::leaf(
            "RANDOM(N?)",
            "A random integer from 1 to N, or without N a real that is at least 0 and less than 1. Every run draws the same numbers until SETSEED is called. Another release may draw others.",
            |store, args| match args.optional(0) {
                Some(_) => {
                    let most = args.integer_between(0, 1, Item::SMALL_MAX as usize)?;
                    Ok(Item::count(store.random.usize(1..=most)))
                }
                None => Ok(store.heap.real(store.random.f64())?),
            },
        ),
        Builtin::leaf(
            "SETSEED(SEED?)",
            "Starts RANDOM on the sequence that belongs to the integer SEED, or without SEED on one that differs from run to run. It gives the seed.",
            |store, args| {
                let seed = match args.optional(0) {
                    Some(_) => args.any_integer(0)?,
                    None => Integer::Small(fastrand::i64(0..=Item::SMALL_MAX)),
                };
                store.random.seed(match seed {
                    Integer::Small(n) => n as u64,
                    Integer::Big(big) => FxBuildHasher.hash_one((big.sign(), big.words())),
                });
                Ok(seed.item())
            },
        ),
    ],
};
