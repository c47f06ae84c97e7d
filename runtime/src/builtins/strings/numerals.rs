//! Numbers as strings.

use crate::builtins::common::Number;
use crate::engine::{Args, Builtin, Topic};
use crate::store::{Outcome, Store};
use crate::text::{decimal, printed};

/// Enough for the exact value of any real.
const MOST_DECIMALS: usize = 1074;

pub const TOPIC: Topic = Topic {
    title: "Numbers as text",
    builtins: &[
        Builtin::leaf(
            "SFROMN(NUMBER, DECIMALS?)",
            "The string of NUMBER as it prints, or rounded to exactly DECIMALS digits after the point.",
            |store, args| {
                let text = match args.optional(1) {
                    Some(_) => fixed_point(store, args)?,
                    None => numeral(store, args)?,
                };
                Ok(store.heap.string_from(&text)?.item())
            },
        ),
        Builtin::leaf(
            "CHARACTER(NUMBER)",
            "The short string of NUMBER as it prints.",
            |store, args| {
                let characters: Vec<char> = numeral(store, args)?.chars().collect();
                Ok(store.heap.short_string(&characters)?)
            },
        ),
    ],
};

fn numeral(store: &Store, args: Args) -> Outcome<String> {
    args.number(0)?;
    printed(store, args.get(0))
}

fn fixed_point(store: &Store, args: Args) -> Outcome<String> {
    let (number, decimals) = (args.number(0)?, args.integer_between(1, 0, MOST_DECIMALS)?);
    Ok(match number {
        Number::Real(x) if x.is_finite() => format!("{x:.decimals$}"),
        Number::Real(_) => numeral(store, args)?,
        Number::Integer(n) if decimals == 0 => decimal(n.value())?,
        Number::Integer(n) => format!("{}.{}", decimal(n.value())?, "0".repeat(decimals)),
    })
}
