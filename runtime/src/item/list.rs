//! Pairs, and walks along lists that end even when the list does not.

use super::{Item, tag};

/// An item known to be a pair. The heap changes its parts, since it must see each store.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Pair(Item);

impl Pair {
    #[inline]
    pub(crate) fn at(address: *mut Item) -> Pair {
        Pair(Item(address as u64 + tag::PAIR))
    }

    #[inline]
    pub(crate) fn address(self) -> *mut Item {
        (self.0.0 - tag::PAIR) as *mut Item
    }

    #[inline]
    pub fn item(self) -> Item {
        self.0
    }

    #[inline]
    pub fn head(self) -> Item {
        // SAFETY: only the heap makes pairs, each of two words, and no item outside a root is used
        // after a collection.
        unsafe { *self.address() }
    }

    #[inline]
    pub fn tail(self) -> Item {
        // SAFETY: as for `head`.
        unsafe { *self.address().add(1) }
    }
}

impl From<Pair> for Item {
    #[inline]
    fn from(pair: Pair) -> Item {
        pair.0
    }
}

impl Item {
    #[inline]
    pub fn as_pair(self) -> Option<Pair> {
        self.is_pair().then_some(Pair(self))
    }

    #[inline]
    pub fn is_pair(self) -> bool {
        self.0 & tag::MASK == tag::PAIR
    }

    /// The pairs along the tails of a list. On a circular list it stops, having given each pair
    /// at least once.
    #[inline]
    pub fn pairs(self) -> impl Iterator<Item = Pair> {
        // Brent's method: a circle comes back to the checkpoint, which moves at each power of two.
        let (mut rest, mut checkpoint, mut steps) = (self, Item::NIL, 0usize);
        std::iter::from_fn(move || {
            let pair = rest.as_pair().filter(|_| rest != checkpoint)?;
            steps += 1;
            if steps.is_power_of_two() {
                checkpoint = rest;
            }
            rest = pair.tail();
            Some(pair)
        })
    }

    /// The heads of [`Item::pairs`].
    #[inline]
    pub fn elements(self) -> impl Iterator<Item = Item> {
        self.pairs().map(Pair::head)
    }

    /// The length of a list that ends in NIL; `None` for anything else.
    #[inline]
    pub fn list_length(self) -> Option<usize> {
        let (length, end) = self
            .pairs()
            .fold((0, self), |(length, _), pair| (length + 1, pair.tail()));
        end.is_nil().then_some(length)
    }

    /// The pairs of a list of exactly `N` elements.
    pub fn exactly<const N: usize>(self) -> Option<[Pair; N]> {
        let mut pairs = [Pair(Item::NIL); N];
        let mut rest = self;
        for pair in &mut pairs {
            *pair = rest.as_pair()?;
            rest = pair.tail();
        }
        rest.is_nil().then_some(pairs)
    }
}
