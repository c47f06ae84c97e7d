//! Making lists and vectors, and picking a part of one.

use std::ops::Range;

use crate::engine::Args;
use crate::heap::{Allocated, Heap};
use crate::item::{Item, Pair};
use crate::store::Outcome;

/// Makes a list from its first element to its last. Nothing may collect while it is held.
pub struct ListBuilder {
    first: Item,
    last: Option<Pair>,
}

impl ListBuilder {
    pub const EMPTY: ListBuilder = ListBuilder {
        first: Item::NIL,
        last: None,
    };

    #[inline]
    pub fn push(&mut self, heap: &mut Heap, element: Item) -> Allocated<Pair> {
        let pair = heap.cons(element, Item::NIL)?;
        self.attach(heap, pair.item());
        self.last = Some(pair);
        Ok(pair)
    }

    /// The list, with `rest` as its last tail.
    #[inline]
    pub fn finish(mut self, heap: &mut Heap, rest: Item) -> Item {
        self.attach(heap, rest);
        self.first
    }

    #[inline]
    fn attach(&mut self, heap: &mut Heap, rest: Item) {
        match self.last {
            Some(last) => heap.set_tail(last, rest),
            None => self.first = rest,
        }
    }
}

/// A list of `elements`, last first.
#[inline]
pub fn reversed(heap: &mut Heap, mut elements: impl Iterator<Item = Item>) -> Allocated<Item> {
    elements.try_fold(Item::NIL, |rest, element| {
        Ok(heap.cons(element, rest)?.item())
    })
}

/// Whether `item` starts as a list does. How it ends takes a walk to find out.
pub fn starts_list(item: Item) -> bool {
    item.is_nil() || item.is_pair()
}

/// A vector of `length` elements, which are the first of `elements`.
#[inline]
pub fn vector_of(
    heap: &mut Heap,
    length: usize,
    elements: impl Iterator<Item = Item>,
) -> Allocated<Item> {
    let vector = heap.blank_vector(length)?;
    for (index, element) in (0..length).zip(elements) {
        heap.set_element(vector, index, element);
    }
    Ok(vector.item())
}

/// The indices, counted from 0, that the second and third arguments pick from `length` elements.
pub fn subrange(args: Args, length: usize) -> Outcome<Range<usize>> {
    let start = args.integer_between(1, 1, length + 1)? - 1;
    let count = args.integer_between(2, 0, length - start)?;
    Ok(start..start + count)
}
