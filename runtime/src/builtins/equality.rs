//! The two kinds of sameness, and the order that SORT uses by default.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::numbers::Number;
use super::strings::Characters;
use super::tables;
use super::trail::Trail;
use crate::engine::{Builtin, Topic};
use crate::item::{Item, Table, View};
use crate::store::{Fault, FaultKind, Outcome, Store, Unwind, interrupt};

pub const TOPIC: Topic = Topic {
    title: "Comparing items",
    builtins: &[
        Builtin::leaf(
            "EQUAL(A, B)",
            "Whether A and B are numbers of the same value, or are alike in every part.",
            |store, args| Ok(equal(store, args.get(0), args.get(1))?.into()),
        ),
        Builtin::leaf(
            "NEQUAL(A, B)",
            "Whether A and B are not EQUAL.",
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
    if a.is_equal_only_if_identical(b) {
        return Ok(a == b);
    }
    let mut comparison = Comparison {
        store,
        steps: 0,
        known_equal: None,
    };
    comparison.contents(a, b, Watch::START)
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

/// A comparison remembers nothing until it has taken this many steps, so few pay for looking.
const PATIENCE: usize = 1 << 23;

/// From then on, two parts that took more steps than this are not compared again.
const COSTLY_STEPS: usize = 4096;

/// Shared parts can be reached in exponentially many ways, so costly results are remembered.
struct Comparison<'a> {
    store: &'a Store,
    /// The work so far, less that which is remembered.
    steps: usize,
    known_equal: Option<FxHashSet<(Item, Item)>>,
}

impl Comparison<'_> {
    #[inline(always)]
    fn parts(&mut self, a: Item, b: Item, watch: Watch) -> Outcome<bool> {
        self.steps += 1;
        if a.is_equal_only_if_identical(b) {
            return Ok(a == b);
        }
        if self.known_equal.is_some() && self.recalls(a, b) {
            return Ok(true);
        }
        let start = self.steps;
        let are_equal = self.contents(a, b, watch)?;
        if are_equal && self.steps > PATIENCE && self.steps - start > COSTLY_STEPS {
            self.remember(a, b);
            self.steps = start.max(PATIENCE);
        }
        Ok(are_equal)
    }

    #[inline(never)]
    fn recalls(&self, a: Item, b: Item) -> bool {
        (self.known_equal.as_ref()).is_some_and(|known| known.contains(&(a, b)))
    }

    #[cold]
    fn remember(&mut self, a: Item, b: Item) {
        self.known_equal.get_or_insert_default().insert((a, b));
    }

    fn contents(&mut self, mut a: Item, mut b: Item, mut watch: Watch) -> Outcome<bool> {
        self.store.check_stack()?;
        interrupt::check()?;
        while let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) {
            if x == y {
                return Ok(true);
            }
            watch.enter(a, b)?;
            if !self.parts(x.head(), y.head(), watch)? {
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
                self.all(x.elements().zip(y.elements()), watch)
            }
            (View::Block(x), View::Block(y)) if x != y && x.length() == y.length() => {
                watch.enter(a, b)?;
                self.all(x.parts().zip(y.parts()), watch)
            }
            (View::Table(x), View::Table(y)) if x != y && x.count() == y.count() => {
                watch.enter(a, b)?;
                Ok(x.is_by_identity() == y.is_by_identity() && self.is_within(x, y, watch)?)
            }
            (View::Bits(x), View::Bits(y)) => {
                Ok(x.length() == y.length() && x.words() == y.words())
            }
            _ => Ok(a.is_same(b)),
        }
    }

    #[inline]
    fn all(&mut self, parts: impl Iterator<Item = (Item, Item)>, watch: Watch) -> Outcome<bool> {
        for (x, y) in parts {
            if !self.parts(x, y, watch)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether each key of `x` has an EQUAL value in `y`.
    #[inline(never)]
    fn is_within(&mut self, x: Table, y: Table, watch: Watch) -> Outcome<bool> {
        for entry in x.entries() {
            match tables::find(self.store, y, x.key(entry))? {
                Some(found) if self.parts(x.value(entry), y.value(found), watch)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}
