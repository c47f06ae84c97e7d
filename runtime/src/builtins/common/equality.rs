//! EQUAL, the default order, and finding a key in a table.
//!
//! They are together because keys are compared by EQUAL, and two tables by looking up their keys.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::characters::Characters;
use super::cycles::CycleDetector;
use super::number::Number;
use crate::item::{Entry, Hash, Item, Table, View};
use crate::store::{Fault, FaultKind, Outcome, Store, Unwind, hashing, interrupt};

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
    comparison.contents(a, b, CycleWatch::START)
}

/// CycleWatches the first structure until it circles, and then the second. One circle is harmless,
/// since the other structure ends the walk.
#[derive(Clone, Copy)]
struct CycleWatch {
    cycles: CycleDetector,
    first_has_circled: bool,
}

impl CycleWatch {
    const START: CycleWatch = CycleWatch {
        cycles: CycleDetector::START,
        first_has_circled: false,
    };

    #[inline(always)]
    fn enter(&mut self, a: Item, b: Item) -> Outcome<()> {
        let watched = if self.first_has_circled { b } else { a };
        if self.cycles.circles_at(watched) && std::mem::replace(&mut self.first_has_circled, true) {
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
const STEPS_BEFORE_MEMOISING: usize = 1 << 23;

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
    fn parts(&mut self, a: Item, b: Item, watch: CycleWatch) -> Outcome<bool> {
        self.steps += 1;
        if a.is_equal_only_if_identical(b) {
            return Ok(a == b);
        }
        if self.known_equal.is_some() && self.recalls(a, b) {
            return Ok(true);
        }
        let start = self.steps;
        let are_equal = self.contents(a, b, watch)?;
        if are_equal && self.steps > STEPS_BEFORE_MEMOISING && self.steps - start > COSTLY_STEPS {
            self.remember(a, b);
            self.steps = start.max(STEPS_BEFORE_MEMOISING);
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

    fn contents(&mut self, mut a: Item, mut b: Item, mut watch: CycleWatch) -> Outcome<bool> {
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
    fn all(
        &mut self,
        parts: impl Iterator<Item = (Item, Item)>,
        watch: CycleWatch,
    ) -> Outcome<bool> {
        for (x, y) in parts {
            if !self.parts(x, y, watch)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether each key of `x` has an EQUAL value in `y`.
    #[inline(never)]
    fn is_within(&mut self, x: Table, y: Table, watch: CycleWatch) -> Outcome<bool> {
        for entry in x.entries() {
            match find_key(self.store, y, x.key(entry))? {
                Some(found) if self.parts(x.value(entry), y.value(found), watch)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}

/// Whether `entry` is a pair whose head is EQUAL to `key`.
#[inline]
pub fn has_key(store: &Store, entry: Item, key: Item) -> Outcome<bool> {
    entry
        .as_pair()
        .map_or(Ok(false), |entry| equal(store, entry.head(), key))
}

/// The entry of `table` for `key`.
#[inline]
pub fn find_key(store: &Store, table: Table, key: Item) -> Outcome<Option<Entry>> {
    find_hashed(store, table, key, hash_in(store, table, key))
}

/// Gives `key` its `value` in `table`, in a new entry if need be.
#[inline]
pub fn put_key(store: &mut Store, table: Table, key: Item, value: Item) -> Outcome<()> {
    let hash = hash_in(store, table, key);
    match find_hashed(store, table, key, hash)? {
        Some(entry) => store.heap.set_value(table, entry, value),
        None => {
            store.heap.add_entry(table, hash, key, value)?;
            if !key.is_plain() {
                hashing::relieve_crowding(&store.heap, table, hash);
            }
        }
    }
    Ok(())
}

/// The hash of `key`, for which it also makes `table` ready.
#[inline(always)]
fn hash_in(store: &Store, table: Table, key: Item) -> Hash {
    if key.is_plain() {
        Hash::of_word(key.bits())
    } else if table.is_by_identity() {
        store.heap.follow_keys(table, hashing::by_identity);
        hashing::by_identity(key)
    } else {
        hashing::by_contents(table, key)
    }
}

#[inline(always)]
fn find_hashed(store: &Store, table: Table, key: Item, hash: Hash) -> Outcome<Option<Entry>> {
    for entry in table.candidates(hash) {
        let other = table.key(entry);
        if key.is_same(other) || (!table.is_by_identity() && equal(store, key, other)?) {
            return Ok(Some(entry));
        }
    }
    Ok(None)
}
