//! The two kinds of sameness, and the order that SORT uses by default.

use std::cmp::Ordering;

use super::numbers::Number;
use super::strings::Characters;
use super::tables;
use super::trail::Trail;
use crate::engine::{Builtin, Topic};
use crate::item::{Item, Table, View, tag};
use crate::store::{Fault, FaultKind, Outcome, Store, Unwind, interrupt};

pub const TOPIC: Topic = Topic {
    title: "Comparing items",
    builtins: &[
        Builtin::leaf(
            "EQUAL(A, B)",
            "Whether A and B are numbers of the same value, or are alike in every part. Written `A EQ B`.",
            |store, args| Ok(equal(store, args.get(0), args.get(1))?.into()),
        ),
        Builtin::leaf(
            "NEQUAL(A, B)",
            "Whether A and B are not EQUAL. Written `A NE B`.",
            |store, args| Ok((!equal(store, args.get(0), args.get(1))?).into()),
        ),
        Builtin::leaf(
            "EQ(A, B)",
            "Whether A and B are the very same item. Numbers of one type, and short strings, are the same if their values are.",
            |_, args| Ok(args.get(0).is_same(args.get(1)).into()),
        ),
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

/// The order of two numbers, two names or two strings.
#[inline]
pub fn order(store: &Store, a: Item, b: Item) -> Option<Ordering> {
    if let Some(a) = Number::of(a) {
        a.compare(Number::of(b)?)
    } else if let Some(a) = a.as_name() {
        Some(store.names.text(a).cmp(store.names.text(b.as_name()?)))
    } else {
        Some(Characters::of(a)?.cmp(&Characters::of(b)?))
    }
}

/// EQUAL. It fails only if it would go round circles in both, or runs out of stack.
#[inline]
pub fn equal(store: &Store, a: Item, b: Item) -> Outcome<bool> {
    equal_below(store, a, b, Watch::START)
}

/// Watches the first structure until it circles, and then the second. One circle is harmless,
/// since the other structure ends the walk.
#[derive(Clone, Copy)]
struct Watch {
    trail: Trail,
    first_has_circled: bool,
}

impl Watch {
    const START: Watch = Watch {
        trail: Trail::START,
        first_has_circled: false,
    };

    #[inline(always)]
    fn enter(&mut self, a: Item, b: Item) -> Outcome<()> {
        let watched = if self.first_has_circled { b } else { a };
        if self.trail.circles_at(watched) && std::mem::replace(&mut self.first_has_circled, true) {
            return Err(both_circular(a));
        }
        Ok(())
    }
}

#[cold]
fn both_circular(part: Item) -> Unwind {
    let message = "EQUAL cannot compare two circular structures, such as";
    Fault::new(FaultKind::Argument, message).about(part).into()
}

#[inline(always)]
fn equal_below(store: &Store, a: Item, b: Item, watch: Watch) -> Outcome<bool> {
    let low_bits = |item: Item| item.bits() & tag::MASK;
    if Item::EQUAL_BY_WORDS >> (low_bits(a) * 8 + low_bits(b)) & 1 == 1 {
        return Ok(a == b);
    }
    equal_contents(store, a, b, watch)
}

fn equal_contents(store: &Store, mut a: Item, mut b: Item, mut watch: Watch) -> Outcome<bool> {
    store.check_stack()?;
    interrupt::check()?;
    while let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) {
        if x == y {
            return Ok(true);
        }
        watch.enter(a, b)?;
        if !equal_below(store, x.head(), y.head(), watch)? {
            return Ok(false);
        }
        (a, b) = (x.tail(), y.tail());
    }
    if let (Some(x), Some(y)) = (Number::of(a), Number::of(b)) {
        return Ok(x.compare(y) == Some(Ordering::Equal));
    }
    match (a.view(), b.view()) {
        (View::Text(x), View::Text(y)) => Ok(x.chars() == y.chars()),
        (View::Vector(x), View::Vector(y)) if x != y && x.length() == y.length() => {
            watch.enter(a, b)?;
            all_equal(store, x.elements().zip(y.elements()), watch)
        }
        (View::Block(x), View::Block(y)) if x != y && x.length() == y.length() => {
            watch.enter(a, b)?;
            all_equal(store, x.parts().zip(y.parts()), watch)
        }
        (View::Table(x), View::Table(y)) if x != y && x.count() == y.count() => {
            watch.enter(a, b)?;
            Ok(x.is_by_identity() == y.is_by_identity() && is_within(store, x, y, watch)?)
        }
        (View::Bits(x), View::Bits(y)) => Ok(x.length() == y.length() && x.words() == y.words()),
        _ => Ok(a.is_same(b)),
    }
}

#[inline]
fn all_equal(
    store: &Store,
    parts: impl Iterator<Item = (Item, Item)>,
    watch: Watch,
) -> Outcome<bool> {
    for (x, y) in parts {
        if !equal_below(store, x, y, watch)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether each key of `x` has an EQUAL value in `y`.
#[inline(never)]
fn is_within(store: &Store, x: Table, y: Table, watch: Watch) -> Outcome<bool> {
    for entry in x.entries() {
        match tables::find(store, y, x.key(entry))? {
            Some(found) if equal_below(store, x.value(entry), y.value(found), watch)? => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}
