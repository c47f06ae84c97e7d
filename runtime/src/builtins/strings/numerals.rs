//! Numbers to and from strings.

use crate::builtins::numbers::Number;
use crate::engine::{Args, Builtin, Topic};
use crate::item::Item;
use crate::store::{Outcome, Store};
use crate::text::{decimal, parse_number, printed};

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
            "The short string of NUMBER as it prints: `CHARACTER(7)` is `#7#`.",
            |store, args| {
                let characters: Vec<char> = numeral(store, args)?.chars().collect();
                Ok(store.heap.short_string(&characters)?)
            },
        ),
        Builtin::leaf(
            "NFROMS(STRING)",
            "The number that STRING spells, with any blanks around it, or NIL if it spells none.",
            |store, args| Ok(spelt_number(store, args)?.unwrap_or(Item::NIL)),
        ),
        Builtin::leaf(
            "MKNUM(STRING)",
            "As NFROMS, but it is an error if STRING spells no number: `MKNUM(#7#)` is 7.",
            |store, args| {
                spelt_number(store, args)?.ok_or_else(|| args.refuse(0, "the digits of a number"))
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

fn spelt_number(store: &mut Store, args: Args) -> Outcome<Option<Item>> {
    let mut text = String::from_iter(&*args.characters(0)?);
    // In a program a point needs a digit on each side, but here it can mean nothing else.
    if let Some((before, after)) = text.split_once('.') {
        let (point, is_digit) = (before.len(), |it: char| it.is_ascii_digit());
        match (before.ends_with(is_digit), after.starts_with(is_digit)) {
            (false, true) => text.insert(point, '0'),
            (true, false) => text.insert(point + 1, '0'),
            _ => {}
        }
    }
    parse_number(store, &text)
}
